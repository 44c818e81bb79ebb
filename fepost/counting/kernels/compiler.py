"""How kernels are compiled.

They make no arrays and count no references to them, which is slow to compile and slow in loops.
Python makes all that they fill or work in.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from fepost.counting.kernel_cache import KernelCache
from fepost.counting.kernels.linking import EntryCompiler, InnerCompiler, once_for_all_constants

Function = TypeVar("Function", bound=Callable[..., Any])

_ALWAYS = {
    "_nrt": False,
    "nogil": True,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": False,
}
_INNER = {**_ALWAYS, "no_cpython_wrapper": True, "pipeline_class": InnerCompiler}


def entry_kernel(function: Function) -> Function:
    """Compiled on first use, cached, and free of the interpreter lock so that threads scale.

    Only such a kernel may be called from Python.
    """
    compiled = numba.njit(pipeline_class=EntryCompiler, **_ALWAYS)(function)
    compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def kernel(function: Function, **options: Any) -> Function:
    """For other kernels to call."""
    compiled = numba.njit(**{**_INNER, **options})(function)
    return cast(Function, once_for_all_constants(compiled))


def vector_kernel(function: Function, **options: Any) -> Function:
    """A kernel on finite numbers whose sums may be reordered, so that they use vector lanes."""
    return kernel(function, fastmath={"reassoc", "contract", "nnan", "nsz"}, **options)


def small_kernel(function: Function) -> Function:
    """A few lines that are copied into every kernel that calls them."""
    return kernel(function, forceinline=True)


@contextmanager
def on_compile(callback: Callable[[], object]) -> Iterator[None]:
    """Calls back, perhaps from another thread, whenever a kernel is not found in the cache."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            callback()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield

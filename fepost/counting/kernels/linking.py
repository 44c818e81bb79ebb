"""Shortcuts in compiling, which together save about half of its time.

They lean on numba's inner workings, whose version is therefore bounded. None changes a result.
"""

import gc
from types import SimpleNamespace
from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Optimising is left until an entry kernel is whole."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _ForLinking(_Unoptimised):
    """LLVM code that an entry kernel takes in, and that never runs by itself.

    numba would copy in all that it calls, and optimise that again, at every level of calls.
    """

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        self._ensure_finalized()
        return 0

    @property
    def codegen(self) -> Any:
        return SimpleNamespace(set_env=lambda name, environment: None)


class _ForRunning(_Unoptimised):
    """An entry kernel's code, which takes in that of every kernel below it once."""

    def add_linking_library(self, library: Any) -> None:
        if library not in self._linking_libraries:
            super().add_linking_library(library)
            for called in library._linking_libraries if isinstance(library, _ForLinking) else ():
                self.add_linking_library(called)

    def _optimize_final_module(self) -> None:
        # numba's first round of passes is for counted references, of which there are none.
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class InnerCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _ForLinking(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


class EntryCompiler(Compiler):  # type: ignore[misc]
    """Compiling makes so many objects that looking for garbage among them would take a tenth."""

    def compile_extra(self, function: Any) -> Any:
        self.state.library = _ForRunning(self.state.targetctx.codegen(), function.__qualname__)
        self.state.library.enable_object_caching()
        collects = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collects:
                gc.enable()


def once_for_all_constants(compiled: Any) -> Any:
    """numba would compile a kernel anew for each whole number that a caller writes out."""
    template = compiled.get_call_template
    compiled.get_call_template = lambda kinds, named: template(tuple(map(unliteral, kinds)), named)
    return compiled

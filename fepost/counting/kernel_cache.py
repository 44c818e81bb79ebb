"""Compiled kernels on the disk. Nothing that goes wrong here stops a run: it compiles again.

numba's own cache fails on a damaged file and on a full disk, has paths too long for Windows, and
keeps a kernel after a change to one that it calls in another file. This one uses numba's private
interface, so pyproject.toml bounds numba's version.
"""

import hashlib
import inspect
import os
import pickle
import secrets
import stat
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_PACKAGE = Path(__file__).parents[1]
_CHECKSUM = hashlib.sha256().digest_size


class KernelCache(NullCache):  # type: ignore[misc]
    """One file for each signature of a kernel. It begins with a checksum, since it gets run."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)  # all else that numba sets up is for compiling, and takes long
        name = self._file_name(signature, context.codegen())
        for folder in _folders():
            with suppress(Exception):  # pickle and LLVM have errors of their own
                stored = (folder / name).read_bytes()
                checksum, content = stored[:_CHECKSUM], stored[_CHECKSUM:]
                if checksum == _checksum(name, content):
                    compiled_for, parts = pickle.loads(content)
                    if compiled_for == signature:  # two types may print alike
                        return CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses, which hold in this process only
            return
        name = self._file_name(signature, compiled.codegen)
        content = dumps((signature, compiled._reduce()))
        for folder in _folders():
            with suppress(OSError):
                _write(folder / name, _checksum(name, content) + content)
                return
        _warn(next(_folders()).parent)

    def _file_name(self, signature: Any, codegen: Any) -> str:
        function = self._function
        identity = (
            (function.__module__, function.__qualname__, function.__code__.co_firstlineno),
            _source(inspect.getfile(function)),
            [dumps(cell.cell_contents) for cell in function.__closure__ or ()],
            signature,
            codegen.magic_tuple(),  # the system and the processor
            (sys.implementation.cache_tag, numba.__version__, numba.config.BOUNDSCHECK),
        )
        return hashlib.sha256(repr(identity).encode()).hexdigest()[:20]


def _checksum(name: str, content: bytes) -> bytes:
    return hashlib.sha256(name.encode() + content).digest()


def _write(path: Path, content: bytes) -> None:
    """Other processes may be reading it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f"{secrets.token_hex(6)}.part")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


@cache
def _warn(place: Path) -> None:
    warnings.warn(
        f"The compiled code cannot be kept in {place}, so the next run compiles again. "
        "Free some space there, or name another folder in NUMBA_CACHE_DIR.",
        RuntimeWarning,
        stacklevel=1,
    )


@cache
def _source(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()


@cache
def _folder_name() -> str:
    """It changes with any kernel's source."""
    sources = "".join(_source(str(path)) for path in sorted(_PACKAGE.rglob("kernels/*.py")))
    return f"fepost-{hashlib.sha256(sources.encode()).hexdigest()[:12]}"


def _folders() -> Iterator[Path]:
    return (place / _folder_name() for place in _places())


def _places() -> Iterator[Path]:
    """The one that the user names, or else all that may serve, the best first."""
    if numba.config.CACHE_DIR:
        yield Path(numba.config.CACHE_DIR).absolute()
        return
    yield _PACKAGE / "__pycache__"
    with suppress(RuntimeError):  # there may be no home
        named = os.getenv("XDG_CACHE_HOME") or os.getenv("LOCALAPPDATA")
        yield Path(named or Path.home() / ".cache")
    # Cached code gets run, so a temporary folder serves only if nobody else can write to it.
    with suppress(OSError, AttributeError):  # Windows has no getuid
        user = os.getuid()
        private = Path(tempfile.gettempdir(), f"fepost-of-{user}")
        private.mkdir(mode=0o700, exist_ok=True)
        status = private.lstat()
        if stat.S_ISDIR(status.st_mode) and status.st_uid == user and not status.st_mode & 0o077:
            yield private

"""Runs pyvista, meshio, h5py and SciPy's MATLAB reader in a child process.

On a damaged file they may crash or take all memory, and meshio may exit. None of that
reaches the caller. The child is kept for the next file, as starting it takes longer than most.
"""

import atexit
import faulthandler
import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

from fepost_readers.errors import InputError
from fepost_readers.files import DAMAGED, reading, require_file
from fepost_readers.meshes import libraries
from fepost_readers.meshes.raw import RawMesh

# Limits of the child: so much for any file, and more for each byte of it.
_SECONDS, _SECONDS_A_BYTE = 60, 2e-6
_MEMORY, _MEMORY_A_BYTE = 2**30, 200
_LARGE_MESH = 200_000

Answer = TypeVar("Answer")


class _Child:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self.lock = threading.Lock()

    def ask(self, request: tuple[Any, ...]) -> object:
        if self.process is None or self.process.poll() is not None:
            self.stop()
            paths = list(map(str, sys.path))
            start = f"import sys; sys.path[:] = {paths!a}; import {__name__} as m; m.serve()"
            pipe = subprocess.PIPE
            self.process = subprocess.Popen(
                [sys.executable, "-c", start], stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL
            )
        assert self.process.stdin and self.process.stdout
        answer: object = InputError("the library that reads it crashed or hung", DAMAGED)
        try:
            # On Windows, a pipe to a child that has died gives no BrokenPipeError.
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump(request, self.process.stdin)
                self.process.stdin.flush()
                answer = pickle.load(self.process.stdout)
        finally:
            # A child that met a fault is not trusted again, and a large one gives its memory back.
            large = isinstance(answer, RawMesh) and len(answer.points) > _LARGE_MESH
            if isinstance(answer, InputError) or large:
                self.stop()
        return answer

    def stop(self) -> None:
        if (process := self.process) is not None:
            self.process = None
            process.kill()
            with suppress(OSError), process:
                pass  # leaving the block closes the pipes and waits


_children: dict[int, _Child] = {}
"""By process, since a fork must not share its parent's."""


def load(path: Path, state: int = -1) -> RawMesh:
    return call(libraries.load, path, state)


def call(function: Callable[..., Answer], path: Path, *arguments: object) -> Answer:
    """`function(path, *arguments)` in the child. It must be a function of a module."""
    with reading(path):
        require_file(path)
        child = _children.setdefault(os.getpid(), _Child())
        with child.lock:
            answer = child.ask((function, path.absolute(), *arguments))
        if isinstance(answer, InputError):
            raise answer
    return cast(Answer, answer)


@atexit.register
def _stop() -> None:
    if child := _children.get(os.getpid()):
        child.stop()


def serve() -> None:
    """The child's loop. It ends when the parent closes the pipe."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # the libraries print
    with suppress(EOFError):
        while True:
            function, path, *arguments = pickle.load(sys.stdin.buffer)
            try:
                _set_limits(path)
                answer = function(path, *arguments)
            except InputError as error:
                answer = error
            except (Exception, SystemExit) as error:  # meshio raises whatever happens to occur
                answer = InputError(
                    f"it cannot be read ({type(error).__name__}: {str(error)[:200]})", DAMAGED
                )
            faulthandler.cancel_dump_traceback_later()
            pickle.dump(answer, answers, protocol=5)
            answers.flush()
            del answer  # it may be large, and the next request far off


def _set_limits(path: Path) -> None:
    """XDMF and multi-block files keep their data in other files nearby."""
    files = [path]
    if path.suffix.lower() in (".xdmf", ".xmf", ".vtm"):
        files += [
            *path.parent.glob("*.h*5"),
            *path.parent.glob("*.bin"),
            *path.with_suffix("").glob("*"),
        ]
    size = sum(file.stat().st_size for file in files)
    faulthandler.dump_traceback_later(_SECONDS + _SECONDS_A_BYTE * size, exit=True)
    if sys.platform == "linux":
        import resource

        # The libraries' threads reserve some memory for each core.
        limit = _MEMORY + 2**26 * (os.cpu_count() or 1) + _MEMORY_A_BYTE * size
        hard = resource.getrlimit(resource.RLIMIT_DATA)[1]
        limit = limit if hard == resource.RLIM_INFINITY else min(limit, hard)
        resource.setrlimit(resource.RLIMIT_DATA, (limit, hard))

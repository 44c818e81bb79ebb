"""How long work reports its progress."""

import threading
from collections.abc import Callable

Progress = Callable[[str, int, int], None]
"""Takes the stage, the work done in it, and its total, which is 0 if unknown."""


def silent(stage: str, done: int, total: int) -> None:
    """Reports nothing."""


class Counter:
    """Adds up work that is reported in pieces, from any thread."""

    def __init__(self, progress: Progress, total: int) -> None:
        self._progress, self._total, self._done = progress, total, 0
        self._lock = threading.Lock()

    def advance(self, stage: str, more: int) -> None:
        with self._lock:
            self._done += more
            self._progress(stage, self._done, self._total)

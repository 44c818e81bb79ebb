"""Work on all cores."""

import os
from collections.abc import Callable, Iterator, Sequence
from multiprocessing.pool import ThreadPool
from typing import TypeVar

from fepost_readers.errors import InputError

Task = TypeVar("Task")
Done = TypeVar("Done")


def in_threads(work: Callable[[Task], Done], tasks: Sequence[Task]) -> Iterator[Done]:
    # Even one task goes to a thread: only a waiting main thread hears Ctrl-C at once.
    with ThreadPool(max(min(thread_count(), len(tasks)), 1)) as pool:
        yield from pool.imap(work, tasks)


def thread_count() -> int:
    if asked := os.environ.get("FEPOST_THREADS") or os.environ.get("NUMBA_NUM_THREADS"):
        if not asked.strip().isdecimal() or int(asked) < 1:
            problem = f"'{asked}' is no number of threads"
            raise InputError(problem, "Set it to 1 or more, or unset it.", place="FEPOST_THREADS")
        return int(asked)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1

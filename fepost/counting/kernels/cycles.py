"""The tables that counting fills and works in."""

from typing import Any, NamedTuple

import numpy as np

from fepost.counting.kernels.compiler import small_kernel
from fepost.counting.kernels.lanes import new_signals
from fepost_readers.arrays import Floats, Ints


class Cycles(NamedTuple):
    """Room for counted cycles. A signal has at most one more than it has samples."""

    ranges: Floats
    highs: Floats
    counts: Floats
    peaks: Floats
    """The companion signal's largest value over each cycle's whole closed loop."""


class Scratch(NamedTuple):
    """Rows for one signal's reversals, for their times, and for what is made of them."""

    levels: Floats
    times: Ints


REVERSALS, SPARE, OPENED, TURNED, EVERY_TIME = range(5)


def new_scratch(samples: int, kind: Any, timed: bool = True) -> Scratch:
    """Only a count with a companion is timed."""
    times = new_signals(5, samples, np.int32)
    if timed:
        times[EVERY_TIME, :samples] = np.arange(samples, dtype=np.int32)
    return Scratch(new_signals(4, samples, kind), times)


@small_kernel
def record(cycles: Cycles, at: int, one: float, other: float, count: float, peak: float) -> int:
    cycles.ranges[at], cycles.highs[at] = abs(one - other), max(one, other)
    cycles.counts[at], cycles.peaks[at] = count, peak
    return at + 1

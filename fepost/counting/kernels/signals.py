"""The cycles of many signals, each a weighted sum of the loads."""

from typing import NamedTuple

import numpy as np

from fepost.counting.kernels.compiler import entry_kernel, kernel, small_kernel
from fepost.counting.kernels.cycles import Cycles, Scratch, new_scratch
from fepost.counting.kernels.history import (
    RANDOM,
    SPECTRUM,
    Layout,
    Loads,
    cached_samples,
    superpose,
    superpose_part,
)
from fepost.counting.kernels.lanes import new_signals
from fepost.counting.kernels.rainflow import count_duty, find_reversals
from fepost_readers.arrays import Floats, Ints

MOST_TOGETHER, SAMPLES_TOGETHER = 24, 6_000_000


class Superposed(NamedTuple):
    """Some signals in time, each with the bounds of its segments."""

    signals: Floats
    bounds: Ints


def count_signals(
    unit_signals: Floats, paired: bool, loads: Loads, layout: Layout
) -> tuple[Cycles, Ints, Floats]:
    """The cycles of (signals, loads), and `ends` and `extents` as in `count_duty` for each.

    If `paired`, every second row is the companion of the one before it.
    """
    number, kind = len(unit_signals) // (1 + paired), loads.values.dtype
    together = 1 if paired else max(min(MOST_TOGETHER, SAMPLES_TOGETHER // loads.samples), 3)
    signals = new_signals(together + paired, loads.samples, kind)
    held = Superposed(signals, np.tile(layout.bounds, (together, 1)))
    groups, scratch = len(layout.repeats), new_scratch(loads.samples, kind, paired)
    ends, extents = np.zeros((number, groups + 1), np.int64), np.empty((number, groups, 2))
    moving = int(unit_signals[:: 1 + paired].any(axis=1).sum())
    room = moving * (loads.samples // 16) + number * groups + loads.samples  # a guess
    table, done = np.empty((len(Cycles._fields), room), kind), 0
    given = np.ascontiguousarray(unit_signals, float), paired, loads, layout, held, scratch
    while (done := _count(*given, Cycles(*table), ends, extents, done)) < number:
        used, full = ends[done, 0], table
        table = np.empty((len(full), used + full.shape[1] + loads.samples), kind)
        table[:, :used] = full[:, :used]
    return Cycles(*table[:, : ends.max(initial=0)]), ends, extents


@entry_kernel
def _count(
    unit_signals: Floats,
    paired: bool,
    loads: Loads,
    layout: Layout,
    held: Superposed,
    scratch: Scratch,
    cycles: Cycles,
    ends: Ints,
    extents: Floats,
    done: int,
) -> int:
    """Goes on after those that are `done` for as long as there is room, and says how far."""
    together = len(held.bounds)
    for number in range(done, len(ends)):
        row = (number - done) % together
        if paired:
            superpose(unit_signals[2 * number : 2 * number + 2], loads, held.signals)
        elif row == 0:
            group = unit_signals[number : number + together]
            _superpose_reversals(group, loads, layout, scratch, held)
        ends[number, 0] = ends[number - 1, -1] if number else 0
        if ends[number, 0] + held.bounds[row, -1] >= len(cycles.ranges):
            return number
        signal, companion = held.signals[row], held.signals[1, : loads.samples if paired else 0]
        own = Layout(
            held.bounds[row], layout.kinds, layout.repeats, layout.counts, layout.has_random
        )
        count_duty(signal, companion, own, scratch, cycles, ends[number], extents[number])
    return len(ends)


@kernel
def _superpose_reversals(
    unit_signals: Floats, loads: Loads, layout: Layout, scratch: Scratch, held: Superposed
) -> None:
    """Without the samples within rises and falls, so that the loads stay cached for all signals.

    A random piece keeps them, since its variance is needed.
    """
    stretch, untimed, bounds = scratch.levels[0], scratch.times[0, :0], held.bounds
    step = cached_samples(loads)
    for segment in range(len(layout.kinds)):
        begin, end, kind = layout.bounds[segment], layout.bounds[segment + 1], layout.kinds[segment]
        for row in range(len(unit_signals)):
            bounds[row, segment + 1] = bounds[row, segment]
        for start in range(begin, end, step):
            part = stretch[: min(step, end - start)]
            for row in range(len(unit_signals)):
                unit, kept = unit_signals[row], held.signals[row, bounds[row, segment + 1] :]
                if kind <= SPECTRUM or (kind == RANDOM and not _is_zero(unit)):
                    superpose_part(unit, loads, start, kept[: len(part)])
                    bounds[row, segment + 1] += len(part)
                elif start == begin or not _is_zero(unit):
                    superpose_part(unit, loads, start, part)
                    bounds[row, segment + 1] += find_reversals(part, kept, untimed, untimed)


@small_kernel
def _is_zero(unit: Floats) -> bool:
    load = 0
    while load < len(unit) and unit[load] == 0:
        load += 1
    return load == len(unit)

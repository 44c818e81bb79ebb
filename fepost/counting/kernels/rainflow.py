"""Four-point rainflow counting, unbinned.

A plateau is one point, and the ends of a signal are reversals. Samples must be finite, in
signals made by `new_signals`. The usual stack is slow, since the processor cannot predict when
a cycle closes. So sweeps first remove the inner cycles, and the stack counts what they leave.
"""

import math

import numpy as np

from fepost.counting.kernels.compiler import kernel, small_kernel
from fepost.counting.kernels.cycles import (
    EVERY_TIME,
    OPENED,
    REVERSALS,
    SPARE,
    TURNED,
    Cycles,
    Scratch,
    record,
)
from fepost.counting.kernels.gaussian import corrected
from fepost.counting.kernels.history import OPEN, RANDOM, SPECTRUM, Layout, extent, wave_extent
from fepost.counting.kernels.lanes import LANES, above, keep
from fepost.counting.kernels.loops import at_crossing, first_reaching, peak_between
from fepost_readers.arrays import Floats, Ints


@kernel
def count_duty(
    signal: Floats,
    companion: Floats,
    layout: Layout,
    scratch: Scratch,
    cycles: Cycles,
    ends: Ints,
    extents: Floats,
) -> None:
    """Counts each segment, then adds the one transition that spans them all.

    The cycles of group g (a segment, or last the transition) go to the places from ends[g] to
    ends[g + 1], where the caller sets ends[0]; its lowest and highest value go to extents[g].
    The companion may be empty; then no peaks are found.
    """
    segments = len(layout.kinds)
    transitions = layout.repeats[segments]
    lowest, highest, duty_peak, wave = np.inf, -np.inf, -np.inf, 0
    for segment in range(segments):
        start, stop = layout.bounds[segment], layout.bounds[segment + 1]
        kind, repeats, found = layout.kinds[segment], layout.repeats[segment], ends[segment]
        values, peak = signal[start:stop], 0.0
        if len(companion) > 0 and transitions > 0:
            peak = extent(companion[start:stop], kind)[1]
        if kind <= SPECTRUM:
            for at in range(start, stop, 3):
                low, high = wave_extent(signal, at)
                own_peak = wave_extent(companion, at)[1] if len(companion) > 0 else 0.0
                found = record(cycles, found, low, high, repeats * layout.counts[wave], own_peak)
                wave += 1
            low, high = extent(values, kind)
        else:
            levels, times = scratch.levels[REVERSALS], scratch.times[REVERSALS]
            left = find_reversals(
                values, levels, scratch.times[EVERY_TIME, : len(companion)], times
            )
            left, found = _sweep(values, companion, start, left, repeats, scratch, cycles, found)
            low, high = extent(levels[:left], kind)
            first = _first_at(levels[:left], high) if kind != OPEN else -1
            found = _stack(values, companion, start, left, first, repeats, scratch, cycles, found)
            if kind == RANDOM:
                along, before = companion[start:stop], ends[segment]
                found, low, high = corrected(
                    layout.has_random,
                    values,
                    along,
                    segment,
                    repeats,
                    scratch,
                    cycles,
                    before,
                    found,
                )
        ends[segment + 1], extents[segment, 0], extents[segment, 1] = found, low, high
        lowest, highest, duty_peak = min(lowest, low), max(highest, high), max(duty_peak, peak)
    found = ends[segments]
    if transitions > 0:
        found = record(cycles, found, lowest, highest, transitions, duty_peak)
    ends[segments + 1], extents[segments, 0], extents[segments, 1] = found, lowest, highest


@kernel
def find_reversals(signal: Floats, levels: Floats, every_time: Ints, times: Ints) -> int:
    """Peaks and valleys in turn, and their times unless `every_time` is empty.

    A plateau within a rise leaves a pair without range.
    """
    steps, found = len(signal) - 1, 0
    rose = ~above(signal, 1, 0) & 1  # so that the first sample turns
    for start in range(0, steps, LANES):
        rises = above(signal, start + 1, start)
        turns = (rises ^ (rises << 1 | rose)) & _first_bits(steps - start)
        rose = rises >> (LANES - 1)
        if len(every_time) > 0:
            keep(every_time, start, turns, times, found)
        found = keep(signal, start, turns, levels, found)
    levels[found] = signal[steps]
    if len(every_time) > 0:
        times[found] = steps
    return found + 1


@kernel
def _sweep(
    signal: Floats,
    companion: Floats,
    offset: int,
    left: int,
    repeats: float,
    scratch: Scratch,
    cycles: Cycles,
    found: int,
) -> tuple[int, int]:
    """Removes every B, C that lies within its neighbours A and D, for as long as that pays."""
    while left > 2 * LANES:
        # Each sweep moves the reversals to the other row, so two bring them back.
        before = left
        for row in (REVERSALS, SPARE):
            left, pairs = _split_off_inner_pairs(scratch, row, left, len(companion) > 0)
            found = _record_pairs(signal, companion, offset, pairs, repeats, scratch, cycles, found)
        if 5 * left > 4 * before:
            break
    return left, found


@kernel
def _split_off_inner_pairs(scratch: Scratch, row: int, left: int, timed: bool) -> tuple[int, int]:
    levels, rest = scratch.levels[row], scratch.levels[1 - row]
    times, rest_times = scratch.times[row], scratch.times[1 - row]
    opened, turned = scratch.levels[OPENED], scratch.levels[TURNED]
    opened_at, turned_at = scratch.times[OPENED], scratch.times[TURNED]
    rest[0], rest_times[0], kept, pairs, carried = levels[0], times[0], 1, 0, 0
    for b in range(1, left, LANES):
        a, c, d = b - 1, b + 1, b + 2
        dips = above(levels, c, a) & ~above(levels, c, b) & ~above(levels, b, d)
        bumps = above(levels, a, c) & ~above(levels, b, c) & ~above(levels, d, b)
        inner = (dips | bumps) & _first_bits(left - d)  # no two of them are neighbours
        others = ~(inner | inner << 1 | carried) & _first_bits(left - b)
        carried = inner >> (LANES - 1)
        if timed:
            keep(times, b, inner, opened_at, pairs)
            keep(times, c, inner, turned_at, pairs)
            keep(times, b, others, rest_times, kept)
        keep(levels, b, inner, opened, pairs)
        pairs = keep(levels, c, inner, turned, pairs)
        kept = keep(levels, b, others, rest, kept)
    return kept, pairs


@kernel
def _record_pairs(
    signal: Floats,
    companion: Floats,
    offset: int,
    pairs: int,
    repeats: float,
    scratch: Scratch,
    cycles: Cycles,
    found: int,
) -> int:
    opened, turned = scratch.levels[OPENED], scratch.levels[TURNED]
    ranges, highs, counts = cycles.ranges[found:], cycles.highs[found:], cycles.counts[found:]
    for pair in range(pairs):
        ranges[pair] = abs(opened[pair] - turned[pair])
        highs[pair] = opened[pair] if opened[pair] > turned[pair] else turned[pair]
        counts[pair] = repeats if opened[pair] != turned[pair] else 0.0
    if len(companion) > 0:
        # Where each pair turned gives way to where its loop closes.
        opened_at, closed_at = scratch.times[OPENED], scratch.times[TURNED]
        peaks = cycles.peaks[found:]
        # Three short loops run faster than one long one, whose steps would wait for each other.
        for pair in range(pairs):
            sign = math.copysign(1, opened[pair] - turned[pair])
            if opened[pair] != turned[pair]:
                closed_at[pair] = first_reaching(signal, closed_at[pair], sign, opened[pair])
        for pair in range(pairs):
            peaks[pair] = peak_between(
                companion, offset + opened_at[pair], offset + closed_at[pair]
            )
        for pair in range(pairs):
            at_close = at_crossing(signal, companion, offset, closed_at[pair], opened[pair])
            peak = at_close if at_close > peaks[pair] else peaks[pair]
            peaks[pair] = peak if opened[pair] != turned[pair] else 0
    return found + pairs


@small_kernel
def _first_bits(count: int) -> int:
    return (1 << min(max(count, 0), LANES)) - 1


@kernel
def _stack(
    signal: Floats,
    companion: Floats,
    offset: int,
    left: int,
    first: int,
    repeats: float,
    scratch: Scratch,
    cycles: Cycles,
    found: int,
) -> int:
    """ASTM E1049 on the reversals that are left; it finds the cycles of the four-point rule.

    A repeating signal is followed once round from its highest reversal, `first`, and so leaves
    no residue. With first < 0 it is followed from end to end, and the residue is half cycles.
    """
    # stack[i] waits to be closed; between[i] is the companion's peak from it to the next.
    levels, times = scratch.levels[REVERSALS], scratch.times[REVERSALS]
    stack, between = scratch.levels[OPENED], scratch.levels[TURNED]
    closed, first = first >= 0, max(first, 0)
    stack[0] = last = levels[first]
    depth, sign, time, found_before = 1, -1.0, times[first], found
    peak = companion[offset + time] if len(companion) > 0 else 0.0
    for step in range(1, left + 1 if closed else left):
        at = first + step if first + step < left else first + step - left
        level = levels[at]
        if sign * level < sign * last:
            if closed or depth > 1 or last != stack[0]:
                if depth > 0:
                    between[depth - 1] = peak
                    peak = companion[offset + time] if len(companion) > 0 else 0.0
                stack[depth], depth = last, depth + 1
            sign = -sign
        if at == 0:
            time = -1  # the step from the signal's end to its start
        while depth > 1 and sign * level >= sign * stack[depth - 2]:
            opened, turned, loop_peak = stack[depth - 2], stack[depth - 1], 0.0
            if depth == 2 and not closed:
                found = record(cycles, found, opened, turned, repeats / 2, between[0])
                stack[0], depth = turned, 1
                continue
            if len(companion) > 0:
                reached = first_reaching(signal, time, sign, opened)
                run = peak_between(companion, offset + time + 1, offset + reached)
                at_close = at_crossing(signal, companion, offset, reached, opened)
                loop_peak = max(peak, between[depth - 2], run, at_close)
                peak = max(loop_peak, between[depth - 3]) if depth > 2 else at_close
                time = reached - 1
            found, depth = record(cycles, found, opened, turned, repeats, loop_peak), depth - 2
        if len(companion) > 0:
            peak = max(peak, peak_between(companion, offset + time + 1, offset + times[at] + 1))
            time = times[at]
        last = level

    if closed and found > found_before:  # a plateau at the top belongs to the largest loop
        cycles.peaks[found - 1] = max(cycles.peaks[found - 1], peak)
    if not closed and last != stack[depth - 1]:
        stack[depth], between[depth - 1] = last, peak
        for at in range(depth):
            found = record(cycles, found, stack[at], stack[at + 1], repeats / 2, between[at])
    return found


@kernel
def _first_at(levels: Floats, level: float) -> int:
    first = 0
    while first < len(levels) - 1 and levels[first] != level:
        first += 1
    return first

"""The cycles of a Gaussian signal, freed of most of the chance in a short sample of it.

A sample has more or fewer large cycles than its process by chance, and none of the rare ones that
a long life brings. But Rice's formula says how often the process crosses each level, and a sample
that crosses a level too often has too many cycles of that amplitude in the same proportion. So

    cycles above an amplitude = those counted * crossings by Rice / crossings counted.

Where the sample runs out of cycles, the crossings alone go on. This rule is fepost's own.
All amplitudes and levels here are in standard deviations from the mean.
"""

import math

import numpy as np

from fepost.counting.kernels.compiler import kernel, vector_kernel
from fepost.counting.kernels.cycles import Cycles, Scratch, record
from fepost.loading.segment import PIECES
from fepost_readers.arrays import Floats

STEP, CLASSES = 0.125, 48
FIRST_CLASS = 8  # smaller cycles mostly ride on larger ones, and stay as they are counted
FEWEST_ABOVE = 12  # cycles above an amplitude, for their number to be trusted
TAIL_CYCLES, TAIL_STEP = 200, 0.125  # in amplitude^2 / 2; the last is e^-25 times as frequent
FAR_APART = math.pi / 4  # large cycles for each crossing, once high peaks come singly


@kernel
def corrected(
    has_random: bool | None,
    signal: Floats,
    companion: Floats,
    piece: int,
    repeats: float,
    scratch: Scratch,
    cycles: Cycles,
    first: int,
    end: int,
) -> tuple[int, float, float]:
    """Weights the cycles from `first` to `end` and adds the tail.

    Returns their new end, and the lowest and highest value to be expected in the whole life.
    """
    if has_random is None:  # see `Layout`
        return end, 0.0, 0.0
    mean, deviation, step = _statistics(signal)
    if not (deviation > 1e-6 * abs(mean) and 0 < step < 2 * deviation):
        return end, mean, mean
    # Rice's formula for a signal that is sampled: it misses a little of every peak.
    turn = math.asin(step / deviation / 2)
    crossings = len(signal) * turn / math.pi
    deviation /= math.sqrt(1 + math.tan(turn) ** 2 / 3)
    extreme = deviation * math.sqrt(2 * math.log(max(crossings * PIECES * max(repeats, 1), 2)))

    above, crossed, weights = scratch.levels[0], scratch.levels[1], scratch.levels[2]
    _census(cycles, first, end, mean, deviation, above, crossed)
    top = FIRST_CLASS
    while top < CLASSES - 1 and min(above[top + 1], crossed[top + 1]) >= FEWEST_ABOVE:
        top += 1
    if min(above[top], crossed[top]) < 1:
        return end, mean - extreme, mean + extreme

    start, share = top * STEP, above[top] / crossed[top]
    placed, added = share * crossings * _rice(start), end
    for level in range(CLASSES):
        weights[level] = level < top
    for level in range(top - 1, 0, -1):
        counted = above[level] - above[level + 1]
        per_crossing = above[level] / max(crossed[level], 1.0)
        if counted == 0:  # as in a band so narrow that the sample is nearly a sine wave
            passing = crossings * (_rice(level * STEP) - _rice((level + 1) * STEP))
            count, amplitude = min(per_crossing, 1.0) * passing, (level + 0.5) * STEP * deviation
            added = record(cycles, added, mean - amplitude, mean + amplitude, repeats * count, 0.0)
            placed += count
        elif level >= FIRST_CLASS:
            wanted = per_crossing * crossings * _rice(level * STEP)
            weights[level], placed = max(wanted - placed, 0.0) / counted, max(wanted, placed)

    # Each piece has its steps elsewhere, so that together they meet a cut-off finely.
    low, high = start**2 / 2, start**2 / 2 + TAIL_STEP * (piece % PIECES + 1) / PIECES
    for _ in range(TAIL_CYCLES):
        count = _tail(math.sqrt(2 * low), start, share) - _tail(math.sqrt(2 * high), start, share)
        count, amplitude = repeats * crossings * count, deviation * math.sqrt(low + high)
        added = record(cycles, added, mean - amplitude, mean + amplitude, count, 0.0)
        low, high = high, high + TAIL_STEP

    # The companion rises in the added cycles as it does in the largest that were counted.
    centre = _statistics(companion)[0] if len(companion) > 0 else 0.0
    peaks = ranges = 0.0
    for cycle in range(first, end):
        level = _class_of(cycles.ranges[cycle] / 2, deviation)
        cycles.counts[cycle] *= weights[level]
        if level >= top and len(companion) > 0:
            peaks, ranges = peaks + cycles.peaks[cycle] - centre, ranges + cycles.ranges[cycle]
    for cycle in range(end, added if len(companion) > 0 else end):
        cycles.peaks[cycle] = centre + cycles.ranges[cycle] * peaks / ranges
    return added, mean - extreme, mean + extreme


@kernel
def _rice(level: float) -> float:
    """Upward crossings of a level, for each one of the mean."""
    return math.exp(-level * level / 2)


@kernel
def _tail(amplitude: float, start: float, share: float) -> float:
    """Cycles above an amplitude. At `start`, there were `share` of them for each crossing.

    A ripple on a slow wave crosses a level many times in one large cycle. The higher the level,
    the shorter the wave stays there, so the share grows in proportion.
    """
    return min(share * amplitude / start, max(share, FAR_APART)) * _rice(amplitude)


@kernel
def _census(
    cycles: Cycles,
    first: int,
    end: int,
    mean: float,
    deviation: float,
    above: Floats,
    crossed: Floats,
) -> None:
    """For the foot of each class: the cycles above it, and the crossings of it and its negative."""
    for level in range(CLASSES):
        above[level] = crossed[level] = 0
    for cycle in range(first, end):
        high = cycles.highs[cycle] - mean
        low = high - cycles.ranges[cycle]
        above[_class_of(cycles.ranges[cycle] / 2, deviation)] += 1
        # A cycle crosses every level below its high end, but for those below its low end too.
        crossed[_class_of(abs(high), deviation)] += math.copysign(0.5, high)
        crossed[_class_of(abs(low), deviation)] -= math.copysign(0.5, low)
    for level in range(CLASSES - 2, -1, -1):
        above[level] += above[level + 1]
        crossed[level] += crossed[level + 1]


@kernel
def _class_of(amplitude: float, deviation: float) -> int:
    return int(min(amplitude * (1 / (deviation * STEP)), CLASSES - 1))


@vector_kernel
def _statistics(signal: Floats) -> tuple[float, float, float]:
    """The mean, the standard deviation, and that of the step from one sample to the next."""
    origin, later = np.float64(signal[0]), signal[1:]
    total, squares, steps = 0.0, 0.0, (origin - signal[-1]) ** 2
    for time in range(len(later)):
        value, step = later[time] - origin, np.float64(later[time] - signal[time])
        total, squares, steps = total + value, squares + value * value, steps + step * step
    mean = total / len(signal)
    variance = max(squares / len(signal) - mean * mean, 0.0)
    return origin + mean, math.sqrt(variance), math.sqrt(steps / len(signal))

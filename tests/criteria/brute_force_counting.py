"""S-N curves and rainflow counting in plain Python. Nothing here is shared with fepost."""

from dataclasses import dataclass, replace
from itertools import pairwise
from math import inf

import numpy as np


@dataclass(frozen=True)
class Line:
    """An S-N curve of two slopes. `knee` and `cutoff` are in cycles."""

    fat: float
    slope: float
    knee: float = inf
    slope_after: float = 1.0
    cutoff: float = inf

    def times(self, factor):
        return replace(self, fat=self.fat * factor)

    def strength(self, cycles):
        cycles = min(cycles, self.cutoff)
        at_knee = self.fat * (2e6 / min(cycles, self.knee)) ** (1 / self.slope)
        return at_knee * min(1, self.knee / cycles) ** (1 / self.slope_after)

    def damage(self, stress_range):
        """Of one cycle."""
        damage = (stress_range / self.fat) ** self.slope / 2e6
        if damage < 1 / self.knee:
            damage = (stress_range / self.strength(self.knee)) ** self.slope_after / self.knee
        return damage if damage >= 1 / self.cutoff else 0.0


@dataclass(frozen=True)
class Cycle:
    """The extremes of the counted signal, and those of a companion during the cycle."""

    low: float
    high: float
    count: float
    other_low: float
    other_high: float

    @property
    def range(self):
        return self.high - self.low


def count(signal, other=None, residue="repeat"):
    """Four-point rainflow. A repeating signal is started and ended at its maximum."""
    signal = np.asarray(signal).tolist()
    other = signal if other is None else np.asarray(other).tolist()
    if residue == "repeat":
        top = signal.index(max(signal))
        signal, other = (x[top:] + x[: top + 1] for x in (signal, other))
    cycles, stack = [], []
    for index in _reversals(signal):
        stack.append(index)
        while len(stack) >= 4:
            a, b, c, d = (signal[i] for i in stack[-4:])
            if abs(b - c) > min(abs(a - b), abs(c - d)):
                break
            during = _during_loop(signal, other, stack[-3], stack[-2])
            cycles.append(Cycle(min(b, c), max(b, c), 1, min(during), max(during)))
            del stack[-3:-1]
    for first, last in pairwise(stack):
        during = other if residue == "repeat" else other[first : last + 1]
        low, high = sorted((signal[first], signal[last]))
        cycles.append(Cycle(low, high, 0.5, min(during), max(during)))
    return cycles


def _reversals(signal):
    kept = [0]
    for index, value in enumerate(signal):
        step = value - signal[kept[-1]]
        if len(kept) > 1 and step * (signal[kept[-1]] - signal[kept[-2]]) > 0:
            kept[-1] = index
        elif step:
            kept.append(index)
    return kept


def _during_loop(signal, other, opening, turn):
    """The companion from the opening reversal until the signal regains that level."""
    level, end = signal[opening], turn
    while (signal[end] - level) * (signal[turn] - level) > 0:
        end += 1
    share = (level - signal[end - 1]) / (signal[end] - signal[end - 1])
    return [*other[opening:end], other[end - 1] + share * (other[end] - other[end - 1])]

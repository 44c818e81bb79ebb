"""Miner sums on a curve of two slopes with a cut-off, and the credit for mean stress."""

import math
from functools import partial
from typing import NamedTuple

from fepost.counting.kernels.compiler import entry_kernel, small_kernel, vector_kernel
from fepost.resistance.corrections import MeanStressRule
from fepost.resistance.curve import REFERENCE_CYCLES, SNCurve
from fepost_readers.arrays import Floats, Ints

# The figures of a MeanStressRule, in their order.
Credit = tuple[float, float, float, float]
NO_CREDIT: Credit = (1.0, 1.0, 0.0, 1.0)

LARGEST_RATIO = 1e6  # of a range to the knee's; beyond it, a power might overflow


class Figures(NamedTuple):
    """An S-N curve as the kernels take it."""

    knee_range: float
    knee: float
    """Cycles."""
    slope: float
    slope_after: float
    cutoff_range: float
    """Zero if there is no cut-off."""


def figures(curve: SNCurve) -> Figures:
    cutoff_range = float(curve.strength(curve.cutoff)) if curve.cutoff < math.inf else 0.0
    slope = float(curve.slope)
    if curve.knee >= curve.cutoff:
        return Figures(float(curve.fat), REFERENCE_CYCLES, slope, slope, cutoff_range)
    knee_range = float(curve.strength(curve.knee))
    return Figures(knee_range, float(curve.knee), slope, float(curve.slope_after), cutoff_range)


@vector_kernel
def miner_sum(ranges: Floats, counts: Floats, scale: float, curve: Figures) -> float:
    """The sum of counts over endurances, with every range times `scale`."""
    knee_range, knee, slope, slope_after, cutoff_range = curve
    scale, cutoff, total = scale / knee_range, cutoff_range / knee_range, 0.0
    # The usual slopes stand here as constants, which makes their loops several times faster.
    if slope == 3 and slope_after == 5:
        return _whole_power_sum(ranges, counts, scale, cutoff, 3, 5) / knee
    if slope == 5 and slope_after == 9:
        return _whole_power_sum(ranges, counts, scale, cutoff, 5, 9) / knee
    if slope == 3 and slope_after == 3:
        return _whole_power_sum(ranges, counts, scale, cutoff, 3, 3) / knee
    first, second = int(slope), int(slope_after)
    if first == slope and second == slope_after and 3 <= first <= second <= 10:
        return _whole_power_sum(ranges, counts, scale, cutoff, first, second) / knee
    for cycle in range(len(ranges)):
        ratio = min(ranges[cycle] * scale, LARGEST_RATIO)
        if ratio >= cutoff and ratio > 0:
            total += counts[cycle] * math.pow(ratio, slope if ratio > 1 else slope_after)
    return total / knee


@partial(vector_kernel, forceinline=True)
def _whole_power_sum(
    ranges: Floats, counts: Floats, scale: float, cutoff: float, first: int, second: int
) -> float:
    total = 0.0
    for cycle in range(len(ranges)):
        ratio = min(ranges[cycle] * scale, LARGEST_RATIO)
        above, below = _whole_power(ratio, first), _whole_power(ratio, second)
        damage = counts[cycle] * (above if ratio > 1 else below)
        total += damage if ratio >= cutoff else 0.0
    return total


@small_kernel
def _whole_power(base: float, exponent: int) -> float:
    """For exponents from 3 to 10. Unlike pow(), this runs in vector lanes."""
    square, beyond = base * base, exponent - 3
    power = square * (square if beyond & 1 else base)
    return power * (square if beyond & 2 else 1.0) * (square * square if beyond & 4 else 1.0)


@entry_kernel
def miner_sums(
    ranges: Floats, counts: Floats, ends: Ints, scale: Floats, curves: Floats, sums: Floats
) -> None:
    """Fills (points, groups). `curves` is (points or 1, groups or 1, 5); NaN skips a point."""
    for point in range(sums.shape[0]):
        if math.isnan(scale[point]):
            continue
        for group in range(sums.shape[1]):
            start, stop = ends[point, group], ends[point, group + 1]
            row = curves[point % curves.shape[0], group % curves.shape[1]]
            curve = Figures(row[0], row[1], row[2], row[3], row[4])
            sums[point, group] = miner_sum(
                ranges[start:stop], counts[start:stop], scale[point], curve
            )


def credit_of(rule: MeanStressRule | None) -> Credit:
    """The rule as the kernels take it."""
    if rule is None:
        return NO_CREDIT
    return (
        float(rule.compressive_share),
        float(rule.factor_at_zero),
        float(rule.factor_slope),
        float(rule.largest_factor),
    )


@entry_kernel
def credit_mean_stress(ranges: Floats, highs: Floats, credit: Credit) -> None:
    """Reduces the normal stress ranges of a stress-relieved joint, in place."""
    compressive_share, factor_at_zero, factor_slope, largest_factor = credit
    for cycle in range(len(ranges)):
        high, low = highs[cycle], highs[cycle] - ranges[cycle]
        if compressive_share != 1:
            ranges[cycle] -= (1 - compressive_share) * (min(high, 0.0) - min(low, 0.0))
        if largest_factor != 1:
            # A cycle all in compression lies beyond every R of a cycle with some tension.
            factor = factor_at_zero - factor_slope * (low / high) if high > 0 else largest_factor
            ranges[cycle] /= min(max(factor, 1.0), largest_factor)

"""Damage and utilisation on one plane of one point, under variable amplitude."""

import math
from typing import NamedTuple

import numpy as np

from fepost.counting.kernels.compiler import kernel, vector_kernel
from fepost.counting.kernels.cycles import Cycles, Scratch, new_scratch
from fepost.counting.kernels.history import Layout, Loads, Weights, resolve
from fepost.counting.kernels.lanes import new_signals
from fepost.counting.kernels.miner import NO_CREDIT, Credit, Figures, credit_mean_stress, miner_sum
from fepost.counting.kernels.rainflow import count_duty
from fepost.criteria.planes.kernels.stress import (
    NORMAL,
    TERM_LIMIT,
    Equation,
    blend,
    effective_range,
    golden_probe,
    narrow,
    peak_term,
    shear_multiple,
    steepest_tilt,
    surface_weights,
)
from fepost_readers.arrays import Floats, Ints

NOTHING = -1e9  # stands for the logarithm of zero
MANY_CYCLES = 500


class DamageLaw(NamedTuple):
    """Everything that turns the cycles of a plane into damage."""

    equation: Equation
    curve: Figures
    allowed_sum: float
    credit: Credit


class Bench(NamedTuple):
    """One point's stress history, and the cycles that were last counted on it."""

    history: Floats
    signals: Floats
    layout: Layout
    scratch: Scratch
    cycles: Cycles
    ends: Ints
    extents: Floats
    effective: Floats
    strength: Floats
    """(1,) the point's factor on the curve."""


class Tally(NamedTuple):
    """The cycles that were last counted on a bench, and what it takes to rate them."""

    ranges: Floats
    peaks: Floats
    counts: Floats
    effective: Floats
    """Room for the criterion's ranges."""
    strength: float
    law: DamageLaw
    sin_alpha: float


def new_bench(loads: Loads, layout: Layout, strength: float = 1.0) -> Bench:
    samples, groups, kind = loads.samples, len(layout.repeats), loads.values.dtype
    room = new_signals(5, samples, kind)
    room[3] = 0  # the peaks, which are read even where none are counted
    return Bench(
        new_signals(3, samples, kind),
        new_signals(2, samples, kind),
        layout,
        new_scratch(samples, kind),
        Cycles(room[0], room[1], room[2], room[3]),
        np.zeros(groups + 1, np.int64),
        np.zeros((groups, 2)),
        room[4],
        np.full(1, strength),
    )


@kernel
def count(bench: Bench, law: DamageLaw, theta: float, alpha: float) -> None:
    """Counts the normal stress at theta, or the shear signal of theta and alpha."""
    samples, (counted, normal) = bench.layout.bounds[-1], signal_weights(law.equation, theta, alpha)
    resolve(bench.history, counted, bench.signals[0, :samples])
    if uses_peaks(law.equation):
        resolve(bench.history, normal, bench.signals[1, :samples])
    count_on_bench(bench, law)


@kernel
def signal_weights(equation: Equation, theta: float, alpha: float) -> tuple[Weights, Weights]:
    """Of the signal to count, and of the normal stress."""
    normal, shear = surface_weights(theta)
    if equation.counts == NORMAL:
        return normal, normal
    return blend(shear, math.cos(alpha), normal, math.sin(alpha)), normal


@kernel
def count_on_bench(bench: Bench, law: DamageLaw) -> None:
    """Counts the first of `bench.signals`, with the second as its companion."""
    samples, cycles = bench.layout.bounds[-1], bench.cycles
    signal = bench.signals[0, :samples]
    companion = bench.signals[1, : samples if uses_peaks(law.equation) else 0]
    count_duty(signal, companion, bench.layout, bench.scratch, cycles, bench.ends, bench.extents)
    if law.credit != NO_CREDIT:
        credit_mean_stress(cycles.ranges[: bench.ends[-1]], cycles.highs, law.credit)


@kernel
def uses_peaks(equation: Equation) -> bool:
    return equation.peak_weight > 0 and equation.peak_floor < equation.peak_ceiling


@kernel
def tally_of(bench: Bench, law: DamageLaw, alpha: float) -> Tally:
    (ranges, _, counts, peaks), effective = bench.cycles, bench.effective[: bench.ends[-1]]
    return Tally(ranges, peaks, counts, effective, bench.strength[0], law, math.sin(alpha))


@vector_kernel
def damage(tally: Tally, tilt: float, scale: float, limit: float) -> float:
    """For all loads times `scale`. It leaves the criterion's ranges in `tally.effective`."""
    ranges, peaks, counts, effective, strength, law, sin_alpha = tally
    equation = law.equation
    multiple = 1 - tilt if equation.counts == NORMAL else shear_multiple(sin_alpha, tilt)
    for cycle in range(len(effective)):
        term = peak_term(equation, scale * peaks[cycle], tilt)
        effective[cycle] = effective_range(equation, scale * multiple * ranges[cycle], term, limit)
    return miner_sum(effective, counts, 1 / strength, law.curve) / law.allowed_sum


@kernel
def score(tally: Tally, tilt: float, scale: float) -> float:
    """The logarithm of the damage. Planes without any rank lower, by their largest range."""
    done = damage(tally, tilt, scale, TERM_LIMIT)
    if done > 0:
        return math.log(done)
    largest = 0.0
    for cycle in range(len(tally.effective)):
        largest = max(largest, tally.effective[cycle])
    return tally.law.curve.slope * math.log(largest) - 1000 if largest > 0 else NOTHING


@kernel
def worst_tilt(tally: Tally, scale: float, guess: float) -> tuple[float, float]:
    """The tilt of most damage as a fraction v, for sin^2 phi = v^2 steepest, and its score.

    With a `guess` above zero and many cycles, whose sum is smooth, one parabola is tried first.
    """
    steepest = steepest_tilt(tally.sin_alpha)
    if tally.law.equation.peak_weight == 0 or steepest < 1e-9:
        return 1.0, score(tally, steepest, scale)
    is_smooth = guess > 0 and len(tally.effective) > MANY_CYCLES
    if is_smooth:
        step = 0.08 * guess
        below = score(tally, (guess - step) ** 2 * steepest, scale)
        centre = score(tally, guess**2 * steepest, scale)
        beyond = score(tally, (guess + step) ** 2 * steepest, scale)
        slope, bend = (beyond - below) / 2, 2 * centre - below - beyond
        if abs(slope) < 2 * bend < 0.5:
            return guess + step * slope / bend, centre + slope**2 / bend / 2
    bracket = (0.0, 1.0, 0.618, score(tally, 0.618**2 * steepest, scale))
    for _ in range(7 if is_smooth else 10 if guess > 0 else 20):
        probe = golden_probe(bracket)
        bracket = narrow(bracket, probe, score(tally, probe**2 * steepest, scale))
    return bracket[2], bracket[3]


@kernel
def log_utilisation(tally: Tally, tilt: float, at_unit_scale: float, tolerance: float) -> float:
    """-log s, where s is the largest factor on the loads at which the score is at most zero."""
    if at_unit_scale == NOTHING:
        return NOTHING
    _, _, slope, slope_after, cutoff = tally.law.curve
    if slope == slope_after and cutoff == 0 and is_homogeneous(tally.law.equation):
        return at_unit_scale / slope
    low, high, place, value, gradient = -np.inf, np.inf, 0.0, at_unit_scale, slope
    for attempt in range(80):
        low, high = (place, high) if value <= 0 else (low, place)
        following = place - value / gradient if value > -900 else place + 0.5 * 2**attempt
        if abs(value) < tolerance:
            return -following
        if high - low < max(tolerance / 10, 1e-5):  # a cut-off makes the damage jump
            break
        if not low < following < high or (attempt > 4 and attempt % 2 and high - low < np.inf):
            following = (low + high) / 2
        following = min(following, 200.0)
        next_value = score(tally, tilt, math.exp(following))
        secant = (next_value - value) / (following - place)
        place, value, gradient = following, next_value, secant if 0.02 < secant < 60 else slope
    return -low


@kernel
def is_homogeneous(equation: Equation) -> bool:
    """Twice the loads give twice the range."""
    return equation.peak_floor == 0 and equation.peak_ceiling == np.inf


@kernel
def limit_binds(tally: Tally, tilt: float) -> bool:
    """Whether the limit on the peak term takes 1 % or more off the damage."""
    if tally.law.equation.peak_weight == 0:
        return False
    # The worst plane often lies just where the limit starts, so compare with a little less.
    return damage(tally, tilt, 1.0, 1e30) > 1.01 * damage(tally, tilt, 1.0, 0.99 * TERM_LIMIT)

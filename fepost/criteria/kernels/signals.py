"""Cycles and extremes of given signals at many points."""

import numpy as np

from fepost.criteria.kernels.compiler import entry_kernel, kernel
from fepost.criteria.kernels.history import (
    CLOSED,
    HARMONIC,
    Layout,
    Loads,
    extent,
    resolve,
    superpose,
)
from fepost.criteria.kernels.lanes import new_signals
from fepost.criteria.kernels.rainflow import Cycles, count_duty, new_scratch
from fepost_readers.arrays import Floats, Ints

PHASES = 240


@entry_kernel
def count_components(
    unit_stress: Floats, loads: Loads, layout: Layout, cycles: Cycles, ends: Ints, extents: Floats
) -> None:
    """Counts sigma_perp, sigma_par and tau.

    `ends` is (3, points, groups + 1) and `extents` (3, points, groups, 2); see `count_duty`.
    """
    history = new_signals(3, loads.samples, loads.values.dtype)
    scratch, found = new_scratch(loads.samples, loads.values.dtype), 0
    for point in range(len(unit_stress)):
        superpose(unit_stress[point], loads, history)
        for component in range(3):
            signal, own_ends = history[component], ends[component, point]
            own_ends[0] = found
            count_duty(
                signal, signal[:0], layout, scratch, cycles, own_ends, extents[component, point]
            )
            found = own_ends[-1]


@entry_kernel
def count_loops(
    unit_stress: Floats,
    weights: Floats,
    loads: Loads,
    layout: Layout,
    cycles: Cycles,
    ends: Ints,
    extents: Floats,
) -> None:
    """Counts the signal of weights[point, 0], with that of weights[point, 1] as its companion.

    `ends` is (points, groups + 1) and `extents` (points, groups, 2); see `count_duty`.
    """
    history = new_signals(3, loads.samples, loads.values.dtype)
    signals = new_signals(2, loads.samples, loads.values.dtype)
    scratch, found = new_scratch(loads.samples, loads.values.dtype), 0
    for point in range(len(unit_stress)):
        superpose(unit_stress[point], loads, history)
        for which in range(2):
            own = weights[point, which]
            resolve(history, (own[0], own[1], own[2]), signals[which, : loads.samples])
        ends[point, 0] = found
        count_duty(signals[0], signals[1], layout, scratch, cycles, ends[point], extents[point])
        found = ends[point, -1]


@entry_kernel
def whole_ranges(unit_stress: Floats, weights: Floats, loads: Loads, layout: Layout) -> Floats:
    """(points, signals) the range over the whole duty of each signal of weights[point]."""
    history = new_signals(3, loads.samples, loads.values.dtype)
    signal = new_signals(1, loads.samples, loads.values.dtype)[0, : loads.samples]
    ranges = np.empty(weights.shape[:2])
    for point in range(len(unit_stress)):
        superpose(unit_stress[point], loads, history)
        for which in range(weights.shape[1]):
            own, lowest, highest = weights[point, which], np.inf, -np.inf
            resolve(history, (own[0], own[1], own[2]), signal)
            for segment in range(len(layout.kinds)):
                values = signal[layout.bounds[segment] : layout.bounds[segment + 1]]
                low, high = extent(values, layout.kinds[segment])
                lowest, highest = min(lowest, low), max(highest, high)
            ranges[point, which] = highest - lowest
    return ranges


@entry_kernel
def peak_principal_directions(unit_stress: Floats, loads: Loads, layout: Layout) -> Floats:
    """The angle from x to the first principal stress, at the moment when that is highest."""
    history = new_signals(3, loads.samples, loads.values.dtype)
    period = new_signals(3, PHASES, loads.values.dtype)
    sine, cosine = np.empty(PHASES), np.empty(PHASES)
    for phase in range(PHASES):
        sine[phase] = np.sin(2 * np.pi * phase / PHASES)
        cosine[phase] = np.cos(2 * np.pi * phase / PHASES)
    angles = np.zeros(len(unit_stress))
    for point in range(len(unit_stress)):
        superpose(unit_stress[point], loads, history)
        highest = -np.inf
        for segment in range(len(layout.kinds)):
            start, stop = layout.bounds[segment], layout.bounds[segment + 1]
            if layout.kinds[segment] == HARMONIC:
                for component in range(3):
                    mean, of_sine, of_cosine = history[component, start:stop]
                    for phase in range(PHASES):
                        swing = of_sine * sine[phase] + of_cosine * cosine[phase]
                        period[component, phase] = mean + swing
                peak, angle = _principal_peak(period, 0, PHASES, layout.kinds[segment])
            else:
                peak, angle = _principal_peak(history, start, stop, layout.kinds[segment])
            if peak > highest:
                highest, angles[point] = peak, angle
    return angles


@kernel
def _principal_peak(history: Floats, start: int, stop: int, kind: int) -> tuple[float, float]:
    at, lowest, peak = start, np.inf, -np.inf
    for time in range(start, stop):
        stress = _first_principal(history, time)
        lowest = min(lowest, stress)
        if stress > peak:
            at, peak = time, stress
    before, after = max(at - 1, start), min(at + 1, stop - 1)
    if kind in (HARMONIC, CLOSED):
        before, after = (before if at > start else stop - 1), (after if at < stop - 1 else start)
        if peak - _first_principal(history, before) <= 1e-9 * (peak - lowest) and at == start:
            before = max(before - 1, start)  # a period given with both its ends
        if peak - _first_principal(history, after) <= 1e-9 * (peak - lowest) and at == stop - 1:
            after = min(after + 1, stop - 1)

    # The direction turns while the stress stands at its peak. Where the samples trace a smooth
    # curve, a parabola therefore places the peak between them.
    rise, fall = peak - _first_principal(history, before), peak - _first_principal(history, after)
    smooth = 0 < max(rise, fall) < 0.005 * (peak - lowest)
    part = abs(rise - fall) / (rise + fall) / 2 if smooth else 0.0
    other = after if rise > fall else before
    perp = (1 - part) * history[0, at] + part * history[0, other]
    par = (1 - part) * history[1, at] + part * history[1, other]
    tau = (1 - part) * history[2, at] + part * history[2, other]
    return peak, np.arctan2(2 * tau, perp - par) / 2


@kernel
def _first_principal(history: Floats, time: int) -> float:
    perp, par, tau = history[0, time], history[1, time], history[2, time]
    return float((perp + par) / 2 + np.sqrt(((perp - par) / 2) ** 2 + tau**2))

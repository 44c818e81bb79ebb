"""The direction of the first principal stress, at the moment when that is highest."""

import numpy as np

from fepost.counting.kernels.compiler import entry_kernel, kernel
from fepost.counting.kernels.history import HARMONIC, OPEN, SPECTRUM, Layout, Loads, superpose
from fepost.counting.kernels.lanes import new_signals
from fepost_readers.arrays import Floats

PHASES = 240


def peak_principal_directions(unit_stress: Floats, loads: Loads, layout: Layout) -> Floats:
    """(points,) its angle from x."""
    history, period = (new_signals(3, n, loads.values.dtype) for n in (loads.samples, PHASES))
    phases, angles = 2 * np.pi * np.arange(PHASES) / PHASES, np.zeros(len(unit_stress))
    components = np.ascontiguousarray(unit_stress.mT)
    _directions(components, loads, layout, np.sin(phases), np.cos(phases), history, period, angles)
    return angles


@entry_kernel
def _directions(
    components: Floats,
    loads: Loads,
    layout: Layout,
    sine: Floats,
    cosine: Floats,
    history: Floats,
    period: Floats,
    angles: Floats,
) -> None:
    for point in range(len(components)):
        superpose(components[point], loads, history)
        highest = -np.inf
        for segment in range(len(layout.kinds)):
            start, stop = layout.bounds[segment], layout.bounds[segment + 1]
            if layout.kinds[segment] == HARMONIC:
                for component in range(3):
                    mean, of_sine, of_cosine = history[component, start : start + 3]
                    for phase in range(PHASES):
                        swing = of_sine * sine[phase] + of_cosine * cosine[phase]
                        period[component, phase] = mean + swing
                peak, angle = _principal_peak(period, 0, PHASES, layout.kinds[segment])
            elif layout.kinds[segment] == SPECTRUM:
                peak, angle = _principal_peak_of_spectrum(history, start, stop, period)
            else:
                peak, angle = _principal_peak(history, start, stop, layout.kinds[segment])
            if peak > highest:
                highest, angles[point] = peak, angle


@kernel
def _principal_peak_of_spectrum(
    history: Floats, start: int, stop: int, spare: Floats
) -> tuple[float, float]:
    """Its cycles are straight lines, so the peak is at an end of one."""
    highest, angle = -np.inf, 0.0
    for at in range(start, stop, 3):
        for sign in (-1, 1):
            for component in range(3):
                spare[component, 0] = history[component, at] + sign * history[component, at + 1]
            if _first_principal(spare, 0) > highest:
                highest, angle = _principal_peak(spare, 0, 1, OPEN)
    return highest, angle


@kernel
def _principal_peak(history: Floats, start: int, stop: int, kind: int) -> tuple[float, float]:
    at, lowest, peak = start, np.inf, -np.inf
    for time in range(start, stop):
        stress = _first_principal(history, time)
        lowest = min(lowest, stress)
        if stress > peak:
            at, peak = time, stress
    before, after = max(at - 1, start), min(at + 1, stop - 1)
    if kind != OPEN:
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

"""Superposition: from load values to the stress history of one point."""

from typing import Any, Literal, NamedTuple

import numpy as np

from fepost.counting.kernels.compiler import kernel, small_kernel, vector_kernel
from fepost.counting.kernels.lanes import LANES, new_signals
from fepost.loading import Duty
from fepost.loading.segment import WAVES, suits_single_precision
from fepost_readers.arrays import Floats, Ints

HARMONIC, SPECTRUM, CLOSED, OPEN, RANDOM = range(5)
"""The first two hold sine waves, of three samples each. The first wave of a HARMONIC segment
gives its extremes, whatever follows."""
CODES = {
    "harmonic": HARMONIC,
    "distribution": HARMONIC,
    "spectrum": SPECTRUM,
    "closed": CLOSED,
    "open": OPEN,
    "random": RANDOM,
}
LONG_HISTORY = 30_000
CACHED_VALUES = 60_000  # of the loads, which then serve several signals

Weights = tuple[float, float, float]
"""Of sigma_perp, sigma_par and tau in a signal."""


class Layout(NamedTuple):
    """A duty's segments, laid end to end along one time axis."""

    bounds: Ints
    kinds: Ints
    repeats: Floats
    """For each segment, and last for the transitions between them."""
    counts: Floats
    """For each sine wave in turn, its cycles in one repeat of its segment."""
    has_random: Literal[True] | None = None
    """None in place of False, since numba then does not compile the rule for such segments."""


class Loads(NamedTuple):
    """A duty's load values along that axis."""

    samples: int
    driven: Ints
    values: Floats
    """(driven loads, samples)"""
    states: Ints
    """(samples,) in an FE run, the load that is the sample's stress, else -1. Empty without any."""


Packed = tuple[Loads, Layout]


def pack(duty: Duty) -> Packed:
    """The duty as the plain arrays that kernels take."""
    segments = duty.segments
    bounds = np.cumsum([0, *(segment.samples for segment in segments)], dtype=np.int64)
    driven = sorted({load for part in segments if part.values is not None for load in part.loads})
    values = new_signals(max(len(driven), 1), int(bounds[-1]), _precision(duty))
    values[:] = 0
    has_states = any(segment.values is None for segment in segments)
    states = np.full(bounds[-1] if has_states else 0, -1, np.int64)
    for segment, start in zip(segments, bounds, strict=False):
        if segment.values is None:
            states[start : start + segment.samples] = segment.loads
        else:
            rows = np.searchsorted(driven, segment.loads)
            values[rows, start : start + segment.samples] = segment.values
    kinds = np.array([CODES[segment.kind] for segment in segments], np.int64)
    repeats = np.array([*(segment.repeats for segment in segments), duty.transitions or 0], float)
    loads = Loads(int(bounds[-1]), np.array(driven, np.int64), values, states)
    counts = [segment.waves[1] for segment in segments if segment.kind in WAVES]
    of_waves = np.concatenate([np.empty(0), *counts])
    return loads, Layout(bounds, kinds, repeats, of_waves, True if RANDOM in kinds else None)


def _precision(duty: Duty) -> type[np.floating[Any]]:
    """Single precision is twice as fast, and serves where every load's swing keeps five digits."""
    if duty.samples <= LONG_HISTORY or any(part.values is None for part in duty.segments):
        return np.float64
    loads = (load for part in duty.segments if part.values is not None for load in part.values)
    return np.float32 if all(map(suits_single_precision, loads)) else np.float64


@small_kernel
def cached_samples(loads: Loads) -> int:
    """So many are superposed at a time."""
    return LANES * min(max(CACHED_VALUES // (LANES * len(loads.values)), 2), 32)


@kernel
def superpose(unit_signals: Floats, loads: Loads, history: Floats) -> None:
    """history (signals, samples) = unit signals (signals, loads) times the load values."""
    step = cached_samples(loads)
    for start in range(0, loads.samples, step):
        stop = min(start + step, loads.samples)
        for row in range(len(unit_signals)):
            superpose_part(unit_signals[row], loads, start, history[row, start:stop])


@vector_kernel
def superpose_part(unit: Floats, loads: Loads, start: int, stress: Floats) -> None:
    """The same for one signal, from the sample `start` for as long as `stress` is."""
    for row in range(0, len(loads.values), 6):  # six at a time keep the sum in a register
        a, of_a = _load(unit, loads, row, start)
        b, of_b = _load(unit, loads, row + 1, start)
        c, of_c = _load(unit, loads, row + 2, start)
        d, of_d = _load(unit, loads, row + 3, start)
        e, of_e = _load(unit, loads, row + 4, start)
        f, of_f = _load(unit, loads, row + 5, start)
        for t in range(len(stress)):
            total = of_a * a[t] + of_b * b[t] + of_c * c[t]
            total += of_d * d[t] + of_e * e[t] + of_f * f[t]
            stress[t] = stress[t] + total if row else total
    for t, state in enumerate(loads.states[start : start + len(stress)]):
        if state >= 0:
            stress[t] = unit[state]


@small_kernel
def _load(unit: Floats, loads: Loads, row: int, start: int) -> tuple[Floats, Any]:
    """One load's values and its unit stress, which is zero past the last load."""
    if row >= len(loads.driven):
        return loads.values[0, start:], loads.values.dtype.type(0)
    return loads.values[row, start:], loads.values.dtype.type(unit[loads.driven[row]])


@vector_kernel
def resolve(history: Floats, weights: tuple[float, float, float], signal: Floats) -> None:
    """signal = a weighted sum of sigma_perp, sigma_par and tau."""
    kind = signal.dtype.type
    a, b, c = kind(weights[0]), kind(weights[1]), kind(weights[2])
    for time in range(len(signal)):
        signal[time] = a * history[0, time] + b * history[1, time] + c * history[2, time]


@small_kernel
def wave_extent(signal: Floats, at: int) -> tuple[float, float]:
    """The lowest and highest value of the sine wave whose three samples start there."""
    amplitude = np.sqrt(signal[at + 1] * signal[at + 1] + signal[at + 2] * signal[at + 2])
    return signal[at] - amplitude, signal[at] + amplitude


@kernel
def extent(signal: Floats, kind: int) -> tuple[float, float]:
    """The lowest and highest value of one segment."""
    if kind == HARMONIC:
        return wave_extent(signal, 0)
    low = high = signal[0]
    if kind == SPECTRUM:
        for at in range(0, len(signal), 3):
            mean, amplitude = signal[at], abs(signal[at + 1])
            low, high = min(low, mean - amplitude), max(high, mean + amplitude)
        return low, high
    for time in range(len(signal)):
        low, high = min(low, signal[time]), max(high, signal[time])
    return low, high


@small_kernel
def dot(weights: Weights, stress: Floats) -> float:
    return float(weights[0] * stress[0] + weights[1] * stress[1] + weights[2] * stress[2])

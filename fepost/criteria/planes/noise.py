"""A law for the damage of steady noise on any plane, fitted to counts of the duty itself.

    size of (range + k peak) = size of the signal + k (mean + deviation h(correlation))

The mean and the deviation are those of the normal stress, and the correlation is between that and
the counted signal. The law and its measured error guide a search. No result is taken from it.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.counting.counter import CycleCounter
from fepost.counting.once import once_for_each
from fepost.counting.shocks import Skeleton, noise_and_skeleton
from fepost.criteria.planes.candidates import Planes, best_tilt, stress_weights
from fepost.criteria.planes.kernels.grid import SIZE_POWER
from fepost.criteria.planes.kernels.stress import Equation
from fepost.loading import Duty
from fepost_readers.arrays import Floats

FEWEST_SAMPLES = 10_000
FEWEST_CYCLES = 60  # that share the damage; with fewer, it jumps too far from plane to plane
PROBES = 48
POWERS = SIZE_POWER, 7.0  # between the slopes of a weld's curve, and of unwelded metal's
MIXES = np.array([0.3, 0.7])  # the values of k at which the law is fitted
LARGEST_ERROR = 0.015  # with more, the general search needs no more counts


class PointLaw(NamedTuple):
    """The law at some points. Its matrices act on the weights of sigma_perp, sigma_par and tau."""

    sizes: Floats
    deviations: Floats
    """(points, 3, 3) each. The size or the deviation is the length of the product."""
    means: Floats
    """(points, 1, 3)"""
    h: tuple[float, ...]
    peak_weight: float
    unit: Floats
    """(points,) of the sizes, as the kernels report them."""

    def on(self, angles: Floats) -> Planes:
        """With nothing from the skeleton."""
        counted, normal, sin_alpha = stress_weights(angles)
        size, signal = _length(self.sizes @ counted), self.deviations @ counted
        signal /= _length(signal)[:, None]
        swing, mean = self.deviations @ normal, self.means @ normal
        deviation = _length(swing)
        square = ((signal * swing).sum(axis=1) / deviation) ** 2
        peak = mean[:, 0] + deviation * (self.h[0] + square * (self.h[1] + square * self.h[2]))
        # Under compression, fewer and fewer loops have a peak above zero.
        term = self.peak_weight * (peak + np.sqrt(peak**2 + (0.3 * deviation) ** 2)) / 2

        divisor, flatness, fraction = best_tilt(size, term, sin_alpha)
        total = size / divisor + term * flatness
        per_size = (flatness / total)[:, None]
        return Planes(
            angles,
            tilt_fraction=fraction[:, None],
            size=total[:, None],
            signal=signal,
            peak=self.peak_weight * swing * per_size,
            shares=np.stack([term, self.peak_weight * mean[:, 0]], axis=1) * per_size,
            skeleton=np.zeros(angles.shape),
        )


@dataclass(frozen=True, eq=False)
class NoiseLaw:
    """Its matrices act on a signal's weights on the loads."""

    sizes: Floats
    deviations: Floats
    means: Floats
    h: tuple[float, ...]
    """The factors on the powers 0, 2 and 4 of the correlation."""
    power: float
    """The exponent of its sizes."""
    to_checked_size: float
    """The factor from such a size to the one that the kernels report."""
    error: float
    """The root mean square of the share by which it missed the counted sizes."""
    cycles: float
    """How many share its damage."""
    skeleton: Skeleton | None
    """What the duty has besides its noise."""

    def at(self, unit_stress: Floats, equation: Equation) -> PointLaw:
        """In single precision, and so in units of each point's own largest size."""
        sizes, deviations = (
            _three_rows(own @ unit_stress) for own in (self.sizes, self.deviations)
        )
        unit = abs(sizes).max(axis=(1, 2), keepdims=True).clip(1e-300)
        parts = sizes, deviations * self.h[0], (self.means @ unit_stress)[:, None]
        sizes, deviations, means = ((part / unit).astype(np.float32) for part in parts)
        h = tuple(factor / self.h[0] for factor in self.h)
        return PointLaw(
            sizes,
            deviations,
            means,
            h,
            equation.peak_weight,
            equation.factor * self.to_checked_size * unit.ravel(),
        )


def noise_law(duty: Duty, slope: float, fewest_cycles: float = FEWEST_CYCLES) -> NoiseLaw | None:
    """For a curve of this first slope; None unless the duty, but for a skeleton, follows a law."""
    law = _laws(duty).get(POWERS[int(slope > POWERS[0])])
    if law and (law.skeleton or (law.error < LARGEST_ERROR and law.cycles > fewest_cycles)):
        return law
    return None


@once_for_each
def _laws(duty: Duty) -> dict[float, NoiseLaw]:
    if duty.samples < FEWEST_SAMPLES or (parts := noise_and_skeleton(duty)) is None:
        return {}
    counter, skeleton = CycleCounter(parts[0]), parts[1]
    if (fit := counter.fit) is None:
        return {}
    times = [segment.repeats * segment.samples for segment in counter.duty.segments]
    means = np.average(counter.moments(np.eye(len(duty.loads))[None])[0][0, :-1], 0, times)

    # Pairs of a signal and a companion, of equal deviation and any correlation.
    signal, other = np.random.default_rng(0).normal(size=(2, PROBES, len(fit.coordinates)))
    signal /= _length(signal)[:, None]
    companion = signal + np.linspace(0, 2, PROBES)[:, None] * other
    companion /= _length(companion)[:, None]
    square = (signal * companion).sum(axis=1) ** 2
    weights = np.stack([signal, companion, 0 * signal], axis=1) @ fit.to_loads
    probes = np.array([_counted_sizes(counter, pair, pair[1] @ means) for pair in weights])

    laws, forms = {}, [own / np.trace(own) for own in fit.forms]
    for which, (power, form) in enumerate(
        zip(POWERS, (forms[0] + forms[1], forms[1]), strict=True)
    ):
        (sizes, of_mean, cycles), root = probes[:, which].swapaxes(0, 1), np.linalg.cholesky(form).T
        of_signal = _length(signal @ root.T)
        terms = np.array([[of_signal, k + 0 * square, k * square, k * square**2] for k in MIXES])
        terms = terms.transpose(2, 0, 1).reshape(sizes.size, -1) / sizes.reshape(-1, 1)
        scale, *h = factors = np.linalg.lstsq(terms, np.ones(len(terms)), rcond=1e-6)[0]
        # The fit of the sizes has had more probes, and its error is some six such deviations.
        error = max(math.sqrt(np.mean((terms @ factors - 1) ** 2)), fit.error / 6)
        if min(scale, h[0]) > 0:
            laws[power] = NoiseLaw(
                sizes=scale * root @ fit.coordinates,
                deviations=fit.coordinates,
                means=of_mean.mean() * means,
                h=tuple(map(float, h)),
                power=power,
                to_checked_size=float(np.mean(probes[:, 0, 0] / sizes)),
                error=error,
                cycles=float(np.median(cycles[:, 0])),
                skeleton=skeleton,
            )
    return laws


def _counted_sizes(counter: CycleCounter, pair: Floats, mean: float) -> Floats:
    """(powers, 3, mixes) the size without the companion's mean, what a unit of that mean would
    add to it, and the number of cycles that share it."""
    loops = counter.loops(np.ascontiguousarray(pair.T)[None], np.eye(3)[:1], np.eye(3)[1:2])
    ranges, found = loops.ranges + MIXES[:, None] * (loops.peaks - mean).clip(0), []
    for power in POWERS:
        slopes = loops.counts * ranges ** (power - 1)
        damages = slopes * ranges
        sizes = damages.sum(axis=1) ** (1 / power)
        cycles = damages.sum(axis=1) ** 2 / (damages**2).sum(axis=1)
        found.append([sizes, slopes.sum(axis=1) / sizes ** (power - 1), cycles])
    return np.array(found)


def _three_rows(matrices: Floats) -> Floats:
    """(points, 3, 3) that give every vector the same length as these (points, n, 3) do."""
    padded = np.concatenate([matrices, np.zeros((len(matrices), 2, 3))], axis=1)
    return np.asarray(np.linalg.qr(padded, mode="r"))


def _length(vectors: Floats) -> Floats:
    """Along the second axis, and never quite zero."""
    return np.asarray(np.sqrt((vectors * vectors).sum(axis=1)) + 1e-12)

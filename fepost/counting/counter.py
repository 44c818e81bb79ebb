"""The one way from a duty to its cycles. Criteria ask here, and see no samples."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.counting.counted import Counted, count_components, count_each, count_loops
from fepost.counting.kernels.history import Packed, pack
from fepost.counting.kernels.principal import peak_principal_directions
from fepost.counting.once import once_for_each
from fepost.counting.sizes import (
    EXPONENTS,
    MOST_FITTED_LOADS,
    SizeFit,
    fit_sizes,
    sizes_of,
    sizes_of_largest,
)
from fepost.loading import Duty
from fepost_readers.arrays import Floats

SAMPLES_AT_ONCE = 5_000_000  # signals times samples whose cycles are held to take their sizes


@dataclass(frozen=True, eq=False)
class CycleCounter:
    """Counts what is linear in a duty's loads, given by its value per unit load.

    Cycles come in groups: one for each segment of the duty, and last the transitions.
    """

    duty: Duty

    @cached_property
    def packed(self) -> Packed:
        """For kernels that count on their own, as the plane search does."""
        return pack(self.duty)

    @property
    def repeats(self) -> Floats:
        """(groups,)"""
        return self.packed[1].repeats

    @property
    def is_sine(self) -> bool:
        """The whole duty is one sine wave, for which everything has a closed form."""
        kinds = [segment.kind for segment in self.duty.segments]
        return kinds == ["harmonic"] and not self.duty.transitions

    def components(self, unit_stress: Floats) -> list[Counted]:
        """The cycles of sigma_perp, sigma_par and tau, from (points, loads, 3)."""
        return count_components(unit_stress, *self.packed)

    def signal(self, unit_signal: Floats) -> Counted:
        """The cycles of one signal at each point, from (points, loads)."""
        return count_each(unit_signal, *self.packed)

    def loops(self, unit_stress: Floats, signal: Floats, companion: Floats) -> Counted:
        """One weighted sum of the components, with the peak of another in each of its cycles."""
        return count_loops(unit_stress, signal, companion, *self.packed)

    def sizes(self, unit_signals: Floats, most: Floats | None = None) -> Floats:
        """(..., exponents) from (..., loads), of all cycles or of the (...) `most` largest."""
        flat = unit_signals.reshape(-1, unit_signals.shape[-1])
        sizes = np.empty((len(flat), len(EXPONENTS)))
        at_once = max(SAMPLES_AT_ONCE // self.duty.samples, 3)
        for start in range(0, len(flat), at_once):
            part = slice(start, start + at_once)
            if most is None:
                sizes[part] = sizes_of(self.signal(flat[part]))
            else:
                own = np.broadcast_to(most, unit_signals.shape[:-1]).flat[part]
                sizes[part] = sizes_of_largest(self.signal(flat[part]), own)
        return sizes.reshape(*unit_signals.shape[:-1], len(EXPONENTS))

    def sizes_of_loads(self, slope: float) -> Floats:
        """(loads,) the size of each by itself, in a duty without FE runs."""
        (loads, layout), sizes = self.packed, np.zeros(len(self.duty.loads))
        for row, load in enumerate(loads.driven):  # so as not to superpose all the others
            own = loads._replace(driven=np.zeros(1, np.int64), values=loads.values[row : row + 1])
            sizes[load] = count_each(np.ones((1, 1)), own, layout).size(slope)[0]
        return sizes

    def estimate(self, unit_signals: Floats) -> tuple[Floats, float]:
        """Sizes without counting, for weighted sums of (points, loads, n) signals.

        Returns Q (points, exponents, n, n), such that the sum with the weights w has about the size
        sqrt(w Q w), and the share by which that may be wrong: 0 for a sine, and inf if unknown.
        """
        if self.is_sine:
            amplitudes = self.sine_wave(unit_signals)[:, 1:]
            of_repeats = self.repeats[0] ** (2 / EXPONENTS[:, None, None])
            return 4 * (amplitudes.mT @ amplitudes)[:, None] * of_repeats, 0.0
        if (fit := self.fit) is None:
            return np.stack([self.spread(unit_signals)] * len(EXPONENTS), axis=1), np.inf
        reduced = (fit.coordinates @ unit_signals)[:, None]
        return reduced.mT @ fit.forms @ reduced, fit.error

    def sine_wave(self, unit_signals: Floats) -> Floats:
        """(points, 3, n) the mean, and the factors on sine and cosine, if the duty is a sine."""
        segment = self.duty.segments[0]
        assert segment.values is not None
        return np.ascontiguousarray(segment.values.T @ unit_signals[:, segment.loads])

    def peak_principal_directions(self, unit_stress: Floats) -> Floats:
        """The angle from x to the first principal stress, at the moment when that is highest."""
        return peak_principal_directions(unit_stress, *self.packed)

    def moments(self, unit_signals: Floats) -> tuple[Floats, Floats]:
        """Mean (points, groups, n) and covariance (points, groups, n, n) over time.

        Variance is blind to what does the damage. It may guide a search, and must decide nothing.
        """
        own = [segment.moments(unit_signals) for segment in self.duty.segments]
        means, covariances = (np.stack(part, axis=1) for part in zip(*own, strict=True))
        # The transitions run through all segments.
        centre = means.mean(axis=1, keepdims=True)
        between = np.einsum("pgi,pgj->pij", means - centre, means - centre) / len(own)
        whole = (covariances.mean(axis=1) + between)[:, None]
        return np.concatenate([means, centre], axis=1), np.concatenate([covariances, whole], axis=1)

    def spread(self, unit_signals: Floats) -> Floats:
        """(points, n, n) the covariance, with each group weighted as its repeats are in a size."""
        weights = (self.repeats / self.repeats.max()) ** (2 / EXPONENTS.mean())
        return np.asarray(np.einsum("g,pgij->pij", weights, self.moments(unit_signals)[1]))

    @property
    def fit(self) -> SizeFit | None:
        """It costs some hundred counts, and serves every weld and criterion."""
        return _fit(self.duty)


@once_for_each
def _fit(duty: Duty) -> SizeFit | None:
    if len(duty.loads) > MOST_FITTED_LOADS:
        return None
    counter = CycleCounter(duty)
    return fit_sizes(counter.sizes, counter.spread(np.eye(len(duty.loads))[None])[0])

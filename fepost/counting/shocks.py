"""A long duty as steady noise and a skeleton: the few samples that are no part of that noise.

The skeleton holds shocks, sine waves and short events. It is counted in a small part of the time
that the whole duty takes, and so can guide a search. No result is taken from it.
"""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from fepost.counting.kernels.history import CLOSED, RANDOM, Packed
from fepost.counting.kernels.lanes import new_signals
from fepost.counting.kernels.records import record_times
from fepost.counting.sizes import whitening
from fepost.loading import Duty
from fepost.loading.segment import WAVES
from fepost_readers.arrays import Floats, Ints, Mask

SHORT = 300  # samples of an event or between shocks that are kept whole
RECORDS = 300  # about so many are kept of a longer stretch
LARGEST_SHARE = 1 / 6  # of the duty's samples, for a skeleton to be worth counting
SAMPLES_FOR_MOMENTS = 200_000
# Records are looked for in all directions of the stress. Most hangs on them where the signal is a
# shear in the surface, so there they are looked for closely, all round a circle.
CIRCLE = np.array([(np.cos(angle), np.sin(angle), 0) for angle in np.radians(range(0, 360, 10))])
SHEARS = np.array([[1.0, -1, 0], [0, 0, 1]])
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True, eq=False)
class Stretch:
    """Noise beside a shock.

    The shock's own cycle ends at its extreme. And several cycles of the noise, one within the
    other, take the shock's peak into their loops. They turn at records: peaks that top all
    between them and the shock.
    """

    loads: Ints
    values: Floats
    start: int
    mean: Floats
    covariance: Floats

    def records(self, unit_stress: Floats, directions: int) -> Ints:
        """Their times, for about so many directions of this stress."""
        unit = unit_stress[self.loads].T
        return self.start + np.concatenate(
            [self._records(unit, _all_round(directions)), self._records(SHEARS @ unit, CIRCLE)]
        )

    def _records(self, signals: Floats, directions: Floats) -> Ints:
        to_round = whitening(signals @ self.covariance @ signals.T)[1]
        rank = len(to_round)
        weights = np.concatenate([to_round @ signals, np.zeros((3 - rank, len(self.loads)))])
        directions = directions * (np.arange(3) < rank)  # a path may be flat, or a line
        lengths = np.linalg.norm(directions, axis=1)
        path = weights.astype(self.values.dtype) @ self.values  # a long history is not copied
        path -= (weights @ self.mean)[:, None]
        return record_times(path, directions[lengths > 0] / lengths[lengths > 0, None])


def _all_round(number: int) -> Floats:
    """(number, 3) unit vectors, spread evenly along a spiral."""
    height, bearing = 1 - (2 * np.arange(number) + 1) / number, GOLDEN_ANGLE * np.arange(number)
    radius = np.sqrt(1 - height**2)
    return np.stack([height, radius * np.cos(bearing), radius * np.sin(bearing)], axis=1)


@dataclass(frozen=True, eq=False)
class Skeleton:
    times: Ints
    """Along the packed duty."""
    stretches: list[Stretch]

    def at_point(self, unit_stress: Floats, duty: Packed, directions: int) -> Packed:
        """The duty at these times alone, and at those of the point's records."""
        loads, layout = duty
        records = [stretch.records(unit_stress, directions) for stretch in self.stretches]
        times = np.unique(np.concatenate([self.times, *records]))
        values = new_signals(len(loads.values), len(times), loads.values.dtype)
        values[:, : len(times)] = loads.values[:, times]
        return loads._replace(samples=len(times), values=values), layout._replace(
            bounds=np.searchsorted(times, layout.bounds),
            kinds=np.where(layout.kinds == RANDOM, CLOSED, layout.kinds),
        )


def noise_and_skeleton(duty: Duty) -> tuple[Duty, Skeleton | None] | None:
    """None if the duty is not of that kind. It needs no skeleton if it is all noise."""
    noise, kept, gaps, start = [], [], [], 0
    for segment in duty.segments:
        if (values := segment.values) is None:
            return None
        if segment.kind in WAVES or segment.samples <= SHORT:
            kept.append(start + np.arange(segment.samples))
        else:
            shocks = np.empty(0, int) if segment.kind == "random" else _shocks(values)
            quiet = replace(segment, values=np.delete(values, shocks, 1)) if len(shocks) else None
            noise.append(quiet or segment)
            kept.append(start + np.r_[0, shocks])  # no segment may be empty
            between = pairwise(np.r_[-1, shocks, segment.samples])
            for before, after in between if quiet or duty.transitions else ():
                if after - before > SHORT:
                    gaps.append((segment.loads, values[:, before + 1 : after], start + before + 1))
                else:
                    kept.append(start + np.arange(before + 1, after))
        start += segment.samples
    if tuple(noise) == duty.segments and not duty.transitions:
        return duty, None
    times = np.unique(np.concatenate(kept))
    if len(times) + RECORDS * len(gaps) > LARGEST_SHARE * duty.samples:
        return None
    skeleton = Skeleton(times, [Stretch(*gap, *_moments(gap[1])) for gap in gaps])
    return replace(duty, segments=tuple(noise), transitions=0.0), skeleton


def _shocks(values: Floats) -> Ints:
    """Samples further out than Gaussian noise ever is: for one load, by 6 deviations."""
    is_shock = np.zeros(values.shape[1], bool)
    for _ in range(4):  # the larger ones hide the smaller
        mean, covariance = _moments(values, is_shock)
        to_round = whitening(covariance)[1]
        limit = 20 + len(to_round) + 10 * np.sqrt(2 * len(to_round))
        found = ~is_shock & (_squared_swing(values, mean, to_round) > limit)
        if not found.any():
            break
        is_shock |= found
    return np.flatnonzero(is_shock)


def _moments(values: Floats, without: Mask | None = None) -> tuple[Floats, Floats]:
    every = 1 + values.shape[1] // SAMPLES_FOR_MOMENTS
    few = values[:, ::every] if without is None else values[:, ::every][:, ~without[::every]]
    # Taken from the first sample, a constant channel has no variance at all, not even noise.
    return few.mean(axis=1, dtype=float), np.atleast_2d(np.cov(few - few[:, :1]))


def _squared_swing(values: Floats, mean: Floats, to_round: Floats) -> Floats:
    """(samples,) the squared distance from the mean, in deviations."""
    squared = np.zeros(values.shape[1])
    for way in to_round.astype(values.dtype):  # one at a time, for memory's sake
        squared += (way @ values - way @ mean) ** 2
    return squared

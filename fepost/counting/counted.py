"""Rainflow cycles of one signal at many points, and sums over them."""

from dataclasses import dataclass, field, replace

import numpy as np

from fepost.counting.kernels.history import Layout, Loads
from fepost.counting.kernels.miner import figures, miner_sums
from fepost.counting.kernels.signals import count_signals
from fepost.resistance import SNCurve
from fepost_readers.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Counted:
    """The cycles fall into groups: one for each segment of the duty, and last the transitions."""

    ranges: Floats
    highs: Floats
    counts: Floats
    peaks: Floats
    ends: Ints
    """(points, groups + 1) a group's cycles lie between two of these."""
    extents: Floats
    """(points, groups, 2) lowest and highest value; the last group's are the whole duty's."""
    _powers: dict[float, Floats] = field(default_factory=dict, init=False, repr=False)

    @property
    def spans(self) -> Floats:
        """(points, groups)"""
        return self.extents[..., 1] - self.extents[..., 0]

    @property
    def first_range(self) -> Floats:
        """(points,) under constant amplitude, the only one; 0 if there is none."""
        return np.where(self.ends[:, 1] > self.ends[:, 0], self.ranges[self.ends[:, 0]], 0.0)

    def miner(self, curve: SNCurve | Floats, scale: Floats) -> Floats:
        """(points, groups) Miner sums, on one curve or the figures of one for each group."""
        curves = np.array([[figures(curve)]]) if isinstance(curve, SNCurve) else curve
        sums = np.zeros(self.extents.shape[:2])
        miner_sums(self.ranges, self.counts, self.ends, scale, curves, sums)
        return sums

    def powers(self, slope: float) -> Floats:
        """(points, groups) the sums of count * range^slope."""
        if slope not in self._powers:
            size = np.maximum(self.spans[:, -1], 1e-30)
            straight = np.array([[[1.0, 1.0, slope, slope, 0.0]]])
            self._powers[slope] = self.miner(straight, 1 / size) * size[:, None] ** slope
        return self._powers[slope]

    def size(self, slope: float) -> Floats:
        """(points,) (sum of count * range^slope)^(1 / slope) over the whole duty."""
        return np.asarray(self.powers(slope).sum(axis=1) ** (1 / slope))

    def with_ranges(self, ranges: Floats) -> "Counted":
        return replace(self, ranges=ranges)

    def without(self, points: Mask) -> "Counted":
        """With no cycles at these points."""
        return replace(self, ends=np.where(points[:, None], self.ends[:, :1], self.ends))


def count_each(unit_signals: Floats, loads: Loads, layout: Layout) -> Counted:
    """The cycles of (points, loads) signals."""
    cycles, ends, extents = count_signals(unit_signals, False, loads, layout)
    return Counted(*cycles, ends, extents)


def count_components(unit_stress: Floats, loads: Loads, layout: Layout) -> list[Counted]:
    """sigma_perp, sigma_par and tau, which share one table of cycles."""
    every = count_each(unit_stress.mT.reshape(-1, unit_stress.shape[1]), loads, layout)
    return [
        replace(every, ends=every.ends[n::3].copy(), extents=every.extents[n::3]) for n in range(3)
    ]


def count_loops(
    unit_stress: Floats, signal: Floats, companion: Floats, loads: Loads, layout: Layout
) -> Counted:
    """A signal's cycles with the companion's peak in each. Both are weights, (points, 3)."""
    pairs = np.stack([signal, companion], axis=1) @ unit_stress.mT
    cycles, ends, extents = count_signals(pairs.reshape(-1, pairs.shape[2]), True, loads, layout)
    return Counted(*cycles, ends, extents)

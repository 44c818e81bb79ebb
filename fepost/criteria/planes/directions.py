"""Under two loads, one table of counts holds the damage on every plane of every point.

Any signal is then a direction in the plane of the two loads, and so is the normal stress that goes
with it. For each pair of directions, and each share w, the table has the size of

    (1 - w) range + w peak

for both slopes of the curve. It guides a search. No result is taken from it.
"""

from dataclasses import dataclass

import numpy as np

from fepost.counting.counter import CycleCounter
from fepost.counting.kernels.miner import Figures
from fepost.counting.once import once_for_each
from fepost.counting.sizes import whitening
from fepost.counting.threads import in_threads
from fepost.criteria.planes.noise import noise_law
from fepost.loading import Duty
from fepost_readers.arrays import Floats, Ints

SIGNALS, COMPANIONS = 180, 16  # directions that are counted, in half a turn and in a whole one
FINE_COMPANIONS = 128  # the size is smooth in this direction, so it is interpolated to so many
SHARES = np.array([0, 0.25, 0.5, 0.75])
FEWEST_CYCLES = 45  # that share the damage; with fewer, it jumps too far between the directions
LARGEST_MEAN = 1.5  # deviations; with more, the peak is held at zero in whole sectors


@dataclass(frozen=True, eq=False)
class DirectionTable:
    coordinates: Floats
    """(2, 2) turns weights on the loads into a direction, as long as the signal's deviation."""
    slopes: Floats
    cubics: Floats
    """(4, slopes, signals + 1, companions + 1) the size by powers of w. The last row and column
    repeat the first."""

    def cubics_at(self, signal: Floats, companion: Floats) -> Floats:
        """(4, slopes, points, planes) for directions (points, 2, planes), as if of unit length."""
        row, down = _between(signal, np.pi, SIGNALS)
        column, across = _between(companion, 2 * np.pi, FINE_COMPANIONS)
        flat, width = self.cubics.reshape(4, 2, -1), FINE_COMPANIONS + 1
        corner = row * width + column
        cubics = flat.take(corner, axis=2) * ((1 - down) * (1 - across))
        cubics += flat.take(corner + 1, axis=2) * ((1 - down) * across)
        cubics += flat.take(corner + width, axis=2) * (down * (1 - across))
        cubics += flat.take(corner + width + 1, axis=2) * (down * across)
        return np.asarray(cubics)


def direction_table(duty: Duty, curve: Figures) -> DirectionTable | None:
    """None unless the duty is steady noise in two loads.

    Only then do many cycles share the damage, in a spectrum of one shape in all directions.
    """
    if len(duty.loads) != 2 or curve.cutoff_range or curve.slope > curve.slope_after:
        return None
    if (noise := noise_law(duty, curve.slope, FEWEST_CYCLES)) is None or noise.skeleton:
        return None
    return _table(duty, curve.slope, curve.slope_after)


@once_for_each
def _table(duty: Duty, *slopes: float) -> DirectionTable | None:
    counter = CycleCounter(duty)
    coordinates, to_loads = whitening(counter.spread(np.eye(2)[None])[0])
    means = counter.moments(to_loads.T[None])[0][0]
    if len(to_loads) < 2 or np.linalg.norm(means, axis=1).max() > LARGEST_MEAN:
        return None
    unit_stress, companions = np.tile(to_loads.T, (COMPANIONS, 1, 1)), _around(COMPANIONS)

    def row(signal: Floats) -> Floats:
        """(shares, slopes, companions)"""
        loops = counter.loops(unit_stress, np.tile(signal, (COMPANIONS, 1)), companions)
        shares, peaks = SHARES.astype(loops.ranges.dtype), loops.peaks.clip(0)
        mixed = (loops.with_ranges((1 - w) * loops.ranges + w * peaks) for w in shares)
        return np.array([[cycles.size(slope) for slope in slopes] for cycles in mixed])

    sizes = np.stack(list(in_threads(row, list(_around(2 * SIGNALS)[:SIGNALS]))), axis=2)
    waves = np.fft.rfft(sizes, norm="forward")
    waves[..., -1] /= 2  # the shortest is shared with its mirror image
    fine = np.fft.irfft(waves, FINE_COMPANIONS, norm="forward")
    cubics = np.tensordot(np.linalg.inv(np.vander(SHARES, increasing=True)), fine, axes=1)
    cubics = np.pad(cubics, [(0, 0), (0, 0), (0, 1), (0, 1)], "wrap")
    return DirectionTable(coordinates, np.array(slopes), cubics.astype(np.float32))


def _around(number: int) -> Floats:
    angles = 2 * np.pi * np.arange(number) / number
    return np.stack([np.cos(angles), np.sin(angles)], axis=1)


def _between(vectors: Floats, period: float, nodes: int) -> tuple[Ints, Floats]:
    """The node before each direction, and the part of the way on to the next."""
    place = np.arctan2(vectors[:, 1], vectors[:, 0]) * (nodes / period)
    before = np.floor(place)
    return before.astype(np.int32) % nodes, place - before

"""The plane search under two loads: a table of directions chooses, and one count or two decide.

As in the other searches, the two aims are the damage and the utilisation.
"""

from typing import NamedTuple

import numpy as np

from fepost.counting.kernels.history import Packed
from fepost.criteria.planes.candidates import CORNERS, Lattice, best_tilt, stress_weights
from fepost.criteria.planes.directions import SHARES, DirectionTable
from fepost.criteria.planes.kernels import grid
from fepost.criteria.planes.kernels.damage import DamageLaw
from fepost.criteria.planes.kernels.search import rate_planes
from fepost_readers.arrays import Floats, Ints, Mask

LATTICE, HALVINGS = Lattice(side=20, cells=32), 5
USUAL_SHARE = 0.45
WORTH_A_COUNT = 0.001  # of the utilisation, by which a second plane promises to be worse


class Estimates(NamedTuple):
    """For some planes at each point. All are (points, 1 or 2, planes)."""

    angles: Floats
    tilt_fraction: Floats
    share: Floats
    """Of the peak, as w in the table."""
    sizes: Floats
    """For each slope the logarithm, of the criterion's ranges over that at the curve's knee."""


def tabled_planes(
    unit_stress: Floats, strength: Floats, duty: Packed, law: DamageLaw, table: DirectionTable
) -> tuple[Floats, Mask]:
    """(points, the columns of `grid`) the critical planes, and where they are to be trusted."""
    to_knee = law.equation.factor / law.curve.knee_range / strength
    planes, aims = _candidates(table.coordinates @ unit_stress * to_knee[:, None, None], law, table)
    points, (damaged, utilised) = np.arange(len(strength)), aims.argmax(axis=2).T
    given = np.concatenate([planes.angles, planes.tilt_fraction], axis=1).mT

    def counted(at: Ints, plane: Ints) -> Floats:
        return rate_planes(unit_stress[at], strength[at], given[at, None, plane], duty, law)[:, 0]

    found = counted(points, damaged)
    gain = aims[points, 1, utilised] - aims[points, 1, damaged]
    if len(more := np.flatnonzero(gain > WORTH_A_COUNT * law.curve.slope)):
        found[more] = grid.worse_of(found[more], counted(more, utilised[more]))
    shares = planes.share[points, 0, damaged], planes.share[points, 0, utilised]
    return found, np.maximum(*shares) <= SHARES[-1]


def _candidates(
    directions: Floats, law: DamageLaw, table: DirectionTable
) -> tuple[Estimates, Floats]:
    """With the logarithm of their damage: under the loads as given, and under those at the limit.

    The most promising cells of a lattice are quartered, then the best of the quarters, and so on.
    """
    points, slopes = len(directions), table.slopes.astype(np.float32)[:, None]
    levels = [_estimates(directions, LATTICE.angles(points), law, table)]
    allowed = float(np.log(law.curve.knee * law.allowed_sum)) / slopes
    overload = (levels[0].sizes - allowed).min(axis=1).max(axis=1)[:, None, None]

    def aims_of(planes: Estimates) -> Floats:
        """Each cycle lies on the lower of the curve's two lines. So, roughly, does their sum."""
        lines = slopes * np.stack([planes.sizes, planes.sizes - overload], axis=1)
        first, second = lines[:, :, 0], lines[:, :, 1]
        return np.asarray(np.minimum(first, second) - np.log1p(np.exp(-abs(first - second))))

    aims, width = [aims_of(levels[0])], np.pi / LATTICE.side
    for _ in range(HALVINGS):
        promise = (aims[-1] - aims[0].max(axis=2, keepdims=True)).max(axis=1, keepdims=True)
        best = np.argpartition(-promise, LATTICE.cells, axis=2)[..., : LATTICE.cells]
        centres = np.take_along_axis(levels[-1].angles, best, axis=2)
        quarters, width = centres[..., None] + CORNERS[:, None] * (width / 4), width / 2
        levels.append(_estimates(directions, quarters.reshape(points, 2, -1), law, table))
        aims.append(aims_of(levels[-1]))
    joined = (np.concatenate(parts, axis=2) for parts in zip(*levels, strict=True))
    return Estimates._make(joined), np.concatenate(aims, axis=2)


def _estimates(
    directions: Floats, angles: Floats, law: DamageLaw, table: DirectionTable
) -> Estimates:
    """`directions` is (points, 2, 3): those of sigma_perp, sigma_par and tau."""
    unit = abs(directions).max(axis=(1, 2), keepdims=True).clip(1e-300)  # for single precision
    counted, normal, sin_alpha = stress_weights(angles)
    signal, companion = ((directions / unit).astype(np.float32) @ own for own in (counted, normal))
    constant, linear, square, cube = table.cubics_at(signal, companion)
    swing, peak = (np.sqrt((own * own).sum(axis=1)) + 1e-12 for own in (signal, companion))
    peak *= law.equation.peak_weight

    # The tilt follows from the tangent to the size at a usual share.
    w = USUAL_SHARE
    of_range = constant[-1] - w * w * (square[-1] + 2 * w * cube[-1])
    of_peak = of_range + linear[-1] + w * (2 * square[-1] + 3 * w * cube[-1])
    divisor, flatness, fraction = best_tilt(swing * of_range, peak * of_peak, sin_alpha)
    total = swing / divisor + peak * flatness
    share = peak * flatness / total
    sizes = total * (constant + share * (linear + share * (square + share * cube)))
    logarithms = np.log(sizes.clip(1e-30)).swapaxes(0, 1) + np.log(unit).astype(np.float32)
    return Estimates(angles, fraction[:, None], share[:, None], logarithms)

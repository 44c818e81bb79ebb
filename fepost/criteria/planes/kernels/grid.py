"""Damage on given planes and directions, under variable amplitude."""

import math

import numpy as np

from fepost.counting.kernels.compiler import entry_kernel
from fepost.counting.kernels.history import Loads, Packed, superpose
from fepost.criteria.planes.kernels.damage import (
    Bench,
    DamageLaw,
    count,
    damage,
    limit_binds,
    log_utilisation,
    new_bench,
    score,
    tally_of,
)
from fepost.criteria.planes.kernels.stress import NORMAL, TERM_LIMIT
from fepost_readers.arrays import Floats

# The columns of what is found about a plane. The tilt is sin^2 phi. The steepness is the highest
# power of the loads with which the damage grows, as they are given and at their limit.
# The size is that of the criterion's ranges, for the exponent SIZE_POWER. The grain is the typical
# share of one cycle in the damage; only a search gives it.
THETA, ALPHA, TILT, DAMAGE, UTILISATION, LIMITED, STEEPNESS, SIZE, GRAIN, RIVAL_THETA = range(10)
COLUMNS = 10
SIZE_POWER = 4.0


def worse_of(one: Floats, other: Floats) -> Floats:
    """(points, columns) the plane with more damage, or the first; and the higher utilisation."""
    worse = np.where(other[:, [DAMAGE]] > one[:, [DAMAGE]], other, one)
    worse[:, UTILISATION] = np.maximum(one, other)[:, UTILISATION]
    return worse


def scan_planes(
    unit_stress: Floats,
    strength: float,
    duty: Packed,
    law: DamageLaw,
    thetas: Floats,
    phis: Floats,
    directions: Floats,
) -> Floats:
    """(thetas, phis, columns) one point's planes, each in the worst of the directions psi."""
    planes, bench = np.zeros((len(thetas), len(phis), COLUMNS)), new_bench(*duty, strength)
    _scan(unit_stress.T.copy(), duty[0], bench, law, thetas, phis, directions, planes)
    return planes


def cycles_on_plane(
    unit_stress: Floats, duty: Packed, law: DamageLaw, plane: Floats
) -> tuple[Floats, Floats]:
    """The criterion's ranges and their counts on a plane that was found."""
    phi, alpha, bench = math.asin(math.sqrt(plane[TILT])), plane[ALPHA], new_bench(*duty)
    psi = math.atan2(math.sin(alpha), math.cos(alpha) * math.sin(phi))
    thetas, phis, psis = np.array([[plane[THETA]], [phi], [psi]])
    _scan(unit_stress.T.copy(), duty[0], bench, law, thetas, phis, psis, np.zeros((1, 1, COLUMNS)))
    return bench.effective[: bench.ends[-1]], bench.cycles.counts[: bench.ends[-1]]


@entry_kernel
def _scan(
    components: Floats,
    loads: Loads,
    bench: Bench,
    law: DamageLaw,
    thetas: Floats,
    phis: Floats,
    directions: Floats,
    planes: Floats,
) -> None:
    """It leaves the ranges of the last plane that it has rated on the bench."""
    superpose(components, loads, bench.history)
    for row, theta in enumerate(thetas):
        for column, phi in enumerate(phis):
            plane, best = planes[row, column], -np.inf
            for psi in directions:
                # At phi = 0 the shear is cos psi tau, which psi = 0 covers.
                alpha = math.atan2(math.sin(psi) * math.sin(phi), math.cos(psi)) if phi else 0.0
                if law.equation.counts != NORMAL or column == 0:
                    count(bench, law, theta, alpha)
                tally, tilt = tally_of(bench, law, alpha), math.sin(phi) ** 2
                value = score(tally, tilt, 1.0)
                used = math.exp(log_utilisation(tally, tilt, value, 1e-3))
                plane[UTILISATION] = max(plane[UTILISATION], used)
                if value > best:
                    best, plane[THETA], plane[ALPHA], plane[TILT] = value, theta, alpha, tilt
                    plane[LIMITED] = limit_binds(tally, tilt)
                    plane[DAMAGE] = damage(tally, tilt, 1.0, TERM_LIMIT)
            plane[RIVAL_THETA] = theta

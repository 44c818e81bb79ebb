"""The last stage of the search, where few cycles make the damage a rough function of the plane.

Narrow wedges of planes can then stand out from all around them, and no climb leads there.
Multiples of irrational numbers spread the tries evenly, and are the same in every run.
"""

import math

from fepost.counting.kernels.compiler import kernel
from fepost.criteria.planes.kernels.stress import NORMAL, SHEAR, SHEAR_ALONG_TOE
from fepost.criteria.planes.kernels.tries import (
    FRACTION,
    MOST_DAMAGE,
    MOST_UTILISED,
    SLANT,
    THETA,
    Search,
    try_plane,
)
from fepost_readers.arrays import Floats


@kernel
def scan_upright(search: Search, number: int) -> None:
    """Planes normal to the surface have the highest normal stress. So the wedges that stand out
    most lie on them, where several loops take in one high peak."""
    for node in range(number):
        try_plane(search, node * math.pi / number, 0.0, 0.8)


@kernel
def scan_nearby(search: Search, explored: int, spacing: float, margin: float, number: int) -> None:
    """Covers the surroundings of each good try among the first `explored`, then of the best."""
    tries = search.tries
    damaged = tries[search.best[MOST_DAMAGE], MOST_DAMAGE] - margin
    utilised = tries[search.best[MOST_UTILISED], MOST_UTILISED] - margin
    good = 0
    for row in range(explored):
        good += tries[row, MOST_DAMAGE] >= damaged or tries[row, MOST_UTILISED] >= utilised
    for row in range(explored):
        if tries[row, MOST_DAMAGE] >= damaged or tries[row, MOST_UTILISED] >= utilised:
            _cover(search, tries[row], 0.65 * spacing, number * 3 // 4 // good)
    for stage in range(6):
        best = tries[search.best[MOST_UTILISED if stage % 3 == 2 else MOST_DAMAGE]]
        _cover(search, best, 0.3 * spacing * 0.55**stage, number // 24 + 2)


@kernel
def _cover(search: Search, centre: Floats, radius: float, number: int) -> None:
    """Tries a disc of planes, laid out as the seeds of a sunflower; or a line, for one angle."""
    counts = search.law.equation.counts
    for seed in range(number):
        reach, bearing = radius * math.sqrt((seed + 0.5) / number), seed * 2.39996323
        down, across = reach * math.cos(bearing), reach * math.sin(bearing)
        if counts != SHEAR:
            along = radius * (2 * (seed + 0.5) / number - 1)
            down, across = along * (counts == NORMAL), along * (counts == SHEAR_ALONG_TOE)
        try_plane(search, centre[THETA] + down, centre[SLANT] + across, centre[FRACTION])

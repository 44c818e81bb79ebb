"""The second stage of the search: from good planes to the best ones near them."""

import math

from fepost.counting.kernels.compiler import kernel
from fepost.criteria.planes.kernels.stress import NORMAL, SHEAR, golden_probe, narrow
from fepost.criteria.planes.kernels.tries import (
    FRACTION,
    FRESH,
    PASSED_OVER,
    SLANT,
    STATE,
    SUMMIT,
    THETA,
    Search,
    apart,
    offset,
    try_plane,
)
from fepost_readers.arrays import Floats

MOST_CLIMBS = 12
AS_GOOD, NEARLY_AS_GOOD = 0.003, 0.04  # in the logarithm of the damage


@kernel
def climb_all(search: Search, aim: int, spacing: float, margin: float, tolerance: float) -> None:
    """Climbs from every try that beats its neighbours and lies within `margin` of the best."""
    tries, among = search.tries, search.tried[0]
    for row in range(among):
        if tries[row, STATE] == PASSED_OVER:
            tries[row, STATE] = FRESH
    for _ in range(MOST_CLIMBS):
        floor = tries[search.best[aim], aim] - margin
        start = _next_start(tries, aim, among, 1.5 * spacing, floor)
        if start < 0:
            return
        if search.law.equation.counts == SHEAR:
            start = _look_along_ridges(search, aim, start, among, 1.5 * spacing)
            summit = _climb_simplex(search, aim, start, spacing / 4, tolerance)
        else:
            summit = _climb_line(search, aim, start, spacing, tolerance)
        tries[summit, STATE] = SUMMIT


@kernel
def _next_start(tries: Floats, aim: int, among: int, reach: float, floor: float) -> int:
    while True:
        best, best_value = -1, floor
        for row in range(among):
            if tries[row, STATE] == FRESH and tries[row, aim] >= best_value:
                best, best_value = row, tries[row, aim]
        if best < 0:
            return -1
        tries[best, STATE], beaten = PASSED_OVER, False
        for row in range(among):
            # The other aim's summit needs no second climb if it is as good for this one.
            lead = tries[row, aim] - best_value + (AS_GOOD if tries[row, STATE] == SUMMIT else 0)
            if lead > 0 and apart(tries[row], tries[best]) < reach:
                beaten = True
                break
        if not beaten:
            return best


@kernel
def _look_along_ridges(search: Search, aim: int, start: int, among: int, reach: float) -> int:
    """Between neighbours that are nearly as good, a ridge may have a higher bump."""
    tries, best = search.tries, start
    origin = tries[start]
    for row in range(among):
        level = tries[row, aim] > origin[aim] - NEARLY_AS_GOOD
        if level and reach / 2 < apart(origin, tries[row]) < reach:
            down, across = offset(origin, tries[row])
            theta, slant = origin[THETA] + down / 2, origin[SLANT] + across / 2
            between = try_plane(search, theta, slant, origin[FRACTION])
            if tries[between, aim] > tries[best, aim]:
                best = between
    return best


@kernel
def _climb_line(search: Search, aim: int, start: int, reach: float, tolerance: float) -> int:
    """Golden section search along the one angle that is free."""
    tries, summit = search.tries, start
    theta, slant, turns = (
        tries[start, THETA],
        tries[start, SLANT],
        search.law.equation.counts == NORMAL,
    )
    bracket = (-reach, reach, 0.0, tries[start, aim])
    while bracket[1] - bracket[0] > math.sqrt(tolerance):
        probe, guess = golden_probe(bracket), tries[summit, FRACTION]
        row = try_plane(search, theta + probe * turns, slant + probe * (not turns), guess)
        if tries[row, aim] > bracket[3]:
            summit = row
        bracket = narrow(bracket, probe, tries[row, aim])
    return summit


@kernel
def _climb_simplex(search: Search, aim: int, start: int, size: float, tolerance: float) -> int:
    """Nelder and Mead's method, which follows ridges and needs no smoothness."""
    tries = search.tries
    theta, slant, guess = tries[start, THETA], tries[start, SLANT], tries[start, FRACTION]
    best, middle = start, try_plane(search, theta + size, slant, guess)
    worst = try_plane(search, theta + size / 2, slant + 0.87 * size, guess)
    for step in range(60):
        if tries[worst, aim] > tries[middle, aim]:
            middle, worst = worst, middle
        if tries[middle, aim] > tries[best, aim]:
            best, middle = middle, best
        if tries[worst, aim] > tries[middle, aim]:
            middle, worst = worst, middle
        if step > 0 and tries[best, aim] - tries[worst, aim] < tolerance:
            break
        mirrored = _beyond(search, best, middle, worst, 1.0)
        if tries[mirrored, aim] > tries[best, aim]:
            further = _beyond(search, best, middle, worst, 2.0)
            worst = further if tries[further, aim] > tries[mirrored, aim] else mirrored
        elif tries[mirrored, aim] > tries[middle, aim]:
            worst = mirrored
        else:
            outside = tries[mirrored, aim] > tries[worst, aim]
            nearer = _beyond(search, best, middle, worst, 0.5 if outside else -0.5)
            if tries[nearer, aim] > max(tries[mirrored, aim], tries[worst, aim]):
                worst = nearer
            else:
                middle = _beyond(search, best, best, middle, -0.5)
                worst = _beyond(search, best, best, worst, -0.5)
    return worst if tries[worst, aim] > tries[best, aim] else best


@kernel
def _beyond(search: Search, one: int, other: int, origin: int, stride: float) -> int:
    """Tries the plane `stride` times further than the way from `origin` to the others' middle."""
    tries = search.tries
    theta = (tries[one, THETA] + tries[other, THETA]) / 2
    slant = (tries[one, SLANT] + tries[other, SLANT]) / 2
    theta += stride * (theta - tries[origin, THETA])
    slant += stride * (slant - tries[origin, SLANT])
    return try_plane(search, theta, slant, tries[one, FRACTION])

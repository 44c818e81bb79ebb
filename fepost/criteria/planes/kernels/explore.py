"""The first stage of the search: a look at all planes.

Each function returns the spacing of its tries, and by how much a summit may top the nearest.
"""

import math

import numpy as np

from fepost.counting.kernels.compiler import kernel
from fepost.criteria.planes.kernels.damage import DamageLaw, score, tally_of
from fepost.criteria.planes.kernels.estimate import (
    ESTIMATE,
    NODE_STEP,
    TILT_FRACTION,
    alpha_of,
    estimate_lattice,
    most_promising,
    most_unlike,
    strike_out,
)
from fepost.criteria.planes.kernels.stress import NORMAL, steepest_tilt
from fepost.criteria.planes.kernels.tries import (
    FRACTION,
    MOST_DAMAGE,
    MOST_UTILISED,
    SLANT,
    THETA,
    Search,
    roughness,
    try_plane,
)
from fepost_readers.arrays import Floats

MOST_PROBES = 10
PROBED_CORRELATION = 0.8
NEIGHBOURHOOD = 2.3 * NODE_STEP


@kernel
def explore_line(search: Search, nodes: int) -> tuple[float, float]:
    """An even grid, where only one angle is free."""
    turns, step, guess = search.law.equation.counts == NORMAL, math.pi / nodes, 0.8
    for node in range(nodes):
        row = try_plane(search, node * step * turns, node * step * (not turns), guess)
        guess = search.tries[row, FRACTION]
    return step, _margin_between(search.law, step)


@kernel
def explore_promising(search: Search, moments: Floats, lattice: Floats) -> tuple[float, float]:
    """Counts planes in the order of their estimates, until none that is left can win.

    How far the estimate errs is measured on the way, first by probing signals that are as unlike
    each other as can be. A rare, large cycle that the variance overlooks shows in one of these.
    """
    tries, slope = search.tries, search.law.curve.slope
    estimate_lattice(search.law.equation, moments, lattice)
    node = most_promising(lattice)
    chance = 2 / math.sqrt(search.bench.layout.bounds[-1])
    # The errors are logarithms of stress: of the utilisation, and of a root of the damage.
    least, most, most_in_damage, first_in_damage = np.inf, -np.inf, -np.inf, 0.0
    damage_slope, probing, cleared = slope, True, 0
    while True:
        guess, expected = lattice[TILT_FRACTION][node], lattice[ESTIMATE][node]
        entry = tries[try_plane(search, node[0] * NODE_STEP, node[1] * NODE_STEP, guess)]
        if search.tried[0] == 1:
            damage_slope = _damage_slope(search, entry)
            first_in_damage = entry[MOST_DAMAGE] / damage_slope - expected
        error = entry[MOST_UTILISED] / slope - expected
        least, most = min(least, error), max(most, error)
        most_in_damage = max(most_in_damage, entry[MOST_DAMAGE] / damage_slope - expected)
        if probing:
            node, correlation = most_unlike(lattice, moments, node)
            if correlation < PROBED_CORRELATION and search.tried[0] < MOST_PROBES:
                continue
            probing = False
        while cleared < search.tried[0]:
            entry, cleared = tries[cleared], cleared + 1
            strike_out(lattice, entry[THETA], entry[SLANT], _ruled_out(search, entry, damage_slope))

        # Between the tries the error may be larger than any seen, the more so the more they differ.
        spread = max(most - least, 2 * (most_in_damage - first_in_damage))
        doubt = spread * min(2.5 * spread, 0.5) + chance
        node = most_promising(lattice)
        hope = lattice[ESTIMATE][node] + doubt
        utilised = tries[search.best[MOST_UTILISED], MOST_UTILISED] / slope
        damaged = tries[search.best[MOST_DAMAGE], MOST_DAMAGE] / damage_slope
        if not (hope + most > utilised or hope + most_in_damage > damaged):
            # Where the estimate is good, the tries already stand close to the summits.
            margin = (0.005 + doubt / 3) * damage_slope
            return 3 * NODE_STEP, min(_margin_between(search.law, 3 * NODE_STEP), margin)


@kernel
def _ruled_out(search: Search, entry: Floats, damage_slope: float) -> float:
    """How far from a try no better plane than the best can lie.

    A plane at the angle d from a summit keeps at least cos 2d of the summit's stress.
    """
    _, _, slope, slope_after, cutoff = search.law.curve
    damage_slope = 30.0 if cutoff > 0 else max(damage_slope, slope_after)
    utilised = search.tries[search.best[MOST_UTILISED], MOST_UTILISED]
    damaged = search.tries[search.best[MOST_DAMAGE], MOST_DAMAGE]
    gap = min(
        (utilised - entry[MOST_UTILISED]) / slope, (damaged - entry[MOST_DAMAGE]) / damage_slope
    )
    kept = math.exp(min((0.03 + 2 * roughness(search)) / slope - gap, 0.0))
    # The slant turns a plane up to 1.4 times as fast as theta does.
    return max(math.acos(kept) / 2 / 1.4, NEIGHBOURHOOD)


@kernel
def _damage_slope(search: Search, entry: Floats) -> float:
    """The power of the loads with which the damage grows, on the plane last counted."""
    tally = tally_of(search.bench, search.law, alpha_of(entry[SLANT]))
    tilt = entry[FRACTION] ** 2 * steepest_tilt(tally.sin_alpha)
    growth = score(tally, tilt, 1.05) - entry[MOST_DAMAGE]
    return float(min(max(growth / math.log(1.05), search.law.curve.slope), 30.0))


@kernel
def _margin_between(law: DamageLaw, spacing: float) -> float:
    # Half a step off in both angles loses spacing^2 of the stress. Near a cut-off, all is lost.
    _, _, slope, slope_after, cutoff = law.curve
    return 900.0 if cutoff > 0 else 1.5 * spacing**2 * max(slope, slope_after)

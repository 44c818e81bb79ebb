"""The search for the critical plane under variable amplitude."""

import math

import numpy as np

from fepost.counting.kernels.compiler import entry_kernel, kernel
from fepost.counting.kernels.history import Loads, Packed, resolve, superpose
from fepost.counting.kernels.miner import Figures, miner_sum
from fepost.criteria.planes.kernels import grid
from fepost.criteria.planes.kernels.climb import climb_all
from fepost.criteria.planes.kernels.damage import (
    NOTHING,
    DamageLaw,
    count_on_bench,
    damage,
    limit_binds,
    score,
    signal_weights,
    tally_of,
    uses_peaks,
)
from fepost.criteria.planes.kernels.estimate import SIDE, alpha_of
from fepost.criteria.planes.kernels.explore import explore_line, explore_promising
from fepost.criteria.planes.kernels.scan import scan_nearby, scan_upright
from fepost.criteria.planes.kernels.stress import SHEAR, TERM_LIMIT, steepest_tilt
from fepost.criteria.planes.kernels.tries import (
    FRACTION,
    GRAIN,
    MOST_DAMAGE,
    MOST_UTILISED,
    SLANT,
    STATE,
    SUMMIT,
    THETA,
    THOROUGH,
    Search,
    apart,
    new_search,
    record_try,
    roughness,
    try_plane,
)
from fepost_readers.arrays import Floats

LONG_HISTORY = 3000
TIE, SMOOTH = 1e-3, 0.01  # in the logarithm of the damage


def search_planes(
    unit_stress: Floats, strength: Floats, moments: Floats, duty: Packed, law: DamageLaw
) -> Floats:
    """(points, the columns of `grid`) each point's critical plane."""
    return _run(unit_stress, strength, moments, np.empty((len(strength), 0, 3)), duty, law)[:, 0]


def rate_planes(
    unit_stress: Floats, strength: Floats, given: Floats, duty: Packed, law: DamageLaw
) -> Floats:
    """(points, n, the columns of `grid`) each of the given planes at its worst tilt.

    `given` is (points, n, 3): theta, the slant, and a guess at the tilt fraction.
    """
    return _run(unit_stress, strength, np.empty((0, 4, 3)), given, duty, law)


def _run(
    unit_stress: Floats,
    strength: Floats,
    moments: Floats,
    given: Floats,
    duty: Packed,
    law: DamageLaw,
) -> Floats:
    planes = np.zeros((len(strength), max(given.shape[1], 1), grid.COLUMNS))
    components, strength, moments, given = (
        np.array(own, float, order="C") for own in (unit_stress.mT, strength, moments, given)
    )
    search, lattice = new_search(duty, law), np.empty((6, SIDE, SIDE))
    signals = np.empty((2, unit_stress.shape[1]))
    _search_or_rate(components, strength, moments, given, duty[0], search, lattice, signals, planes)
    return planes


@entry_kernel
def _search_or_rate(
    components: Floats,
    strength: Floats,
    moments: Floats,
    given: Floats,
    loads: Loads,
    search: Search,
    lattice: Floats,
    unit_signals: Floats,
    planes: Floats,
) -> None:
    """One kernel does both, since each would compile all the counting again."""
    bench, law = search.bench, search.law
    for point in range(len(components)):
        bench.strength[0], search.tried[0], search.best[:] = strength[point], 0, 0
        if given.shape[1] == 0:
            superpose(components[point], loads, bench.history)
            _search(search, moments[point], lattice, planes[point, 0])
        for n in range(given.shape[1]):
            theta, slant, guess = given[point, n, 0], given[point, n, 1], given[point, n, 2]
            counted, normal = signal_weights(law.equation, theta, alpha_of(slant))
            resolve(components[point], counted, unit_signals[0])
            resolve(components[point], normal, unit_signals[1])
            superpose(unit_signals, loads, bench.signals)
            count_on_bench(bench, law)
            entry = search.tries[record_try(search, theta, slant, guess)]
            _describe(search, entry, entry[MOST_UTILISED], planes[point, n])


@kernel
def _search(search: Search, moments: Floats, lattice: Floats, plane: Floats) -> None:
    samples, two_angles = search.bench.layout.bounds[-1], search.law.equation.counts == SHEAR
    long = samples > LONG_HISTORY
    if two_angles:
        spacing, margin = explore_promising(search, moments, lattice)
    else:
        spacing, margin = explore_line(search, 16 if long else 45)
    if search.tries[search.best[MOST_DAMAGE], MOST_DAMAGE] == NOTHING:
        return
    jumps, explored = roughness(search), search.tried[0]
    tolerance = 3e-3 if long else 1e-4 if two_angles else 1e-5
    for aim in range(MOST_UTILISED + 1):
        climb_all(search, aim, spacing, margin + jumps, tolerance)
    if jumps > SMOOTH:
        # Tries are cheap on short histories, which also tend to be the roughest.
        most = 300 if long else 900 if samples > 400 else 1800
        number = min((4 if long else 30) * (jumps / SMOOTH) ** 2, most)
        if two_angles and uses_peaks(search.law.equation):
            scan_upright(search, int(min(number, 360)))
        scan_nearby(
            search, explored, spacing, 0.02 + jumps, int(number if two_angles else number / 8)
        )
    _conclude(search, plane)


@kernel
def _conclude(search: Search, plane: Floats) -> None:
    """Counts the winners once more, with the tilt and the load factor to full accuracy."""
    tries = search.tries
    damaged, utilised = tries[search.best[MOST_DAMAGE]], tries[search.best[MOST_UTILISED]]
    rival, used = damaged[THETA], NOTHING
    for row in range(search.tried[0]):
        tied = tries[row, MOST_DAMAGE] > damaged[MOST_DAMAGE] - TIE
        if tied and tries[row, STATE] == SUMMIT and apart(tries[row], damaged) > 0.1:
            rival = tries[row, THETA]
    if apart(damaged, utilised) > 0:
        used = tries[try_plane(search, utilised[THETA], utilised[SLANT], THOROUGH), MOST_UTILISED]
    final = tries[try_plane(search, damaged[THETA], damaged[SLANT], THOROUGH)]
    _describe(search, final, max(used, final[MOST_UTILISED]), plane)
    plane[grid.RIVAL_THETA] = rival


@kernel
def _describe(search: Search, entry: Floats, used: float, plane: Floats) -> None:
    """Fills in the plane of the last try."""
    law, alpha = search.law, alpha_of(entry[SLANT])
    tally = tally_of(search.bench, law, alpha)
    tilt = entry[FRACTION] ** 2 * steepest_tilt(tally.sin_alpha)
    plane[grid.THETA], plane[grid.ALPHA], plane[grid.TILT] = entry[THETA], alpha, tilt
    plane[grid.DAMAGE] = damage(tally, tilt, 1.0, TERM_LIMIT)
    straight = Figures(1.0, 1.0, grid.SIZE_POWER, grid.SIZE_POWER, 0.0)
    powers = miner_sum(tally.effective, tally.counts, 1.0, straight)
    plane[grid.SIZE] = powers ** (1 / grid.SIZE_POWER)
    plane[grid.UTILISATION] = math.exp(used / law.curve.slope)
    plane[grid.LIMITED] = limit_binds(tally, tilt)
    plane[grid.GRAIN], plane[grid.RIVAL_THETA] = entry[GRAIN], entry[THETA]
    plane[grid.STEEPNESS] = max(law.curve.slope, law.curve.slope_after)
    if law.curve.cutoff_range > 0 or law.curve.slope_after >= 2 * law.curve.slope:
        # Over a step of 5 % down, from the loads as given and from those that do the damage 1.
        as_given = entry[MOST_DAMAGE] - score(tally, tilt, 1 / 1.05)
        at_limit = -score(tally, tilt, 1 / 1.05 / plane[grid.UTILISATION])
        plane[grid.STEEPNESS] = max(as_given, at_limit) / math.log(1.05)
        if plane[grid.DAMAGE] == 0:
            plane[grid.STEEPNESS] = np.inf

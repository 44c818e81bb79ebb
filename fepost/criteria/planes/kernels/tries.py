"""The record of a search: every plane that has been counted, with its scores.

A search has two aims, the most damage and the highest utilisation, since the critical plane can
move with the size of the loads. Each try is counted on the whole history and serves both.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.counting.kernels.compiler import kernel, small_kernel, vector_kernel
from fepost.counting.kernels.history import SPECTRUM, Packed
from fepost.criteria.planes.kernels.damage import (
    MANY_CYCLES,
    NOTHING,
    Bench,
    DamageLaw,
    Tally,
    count,
    is_homogeneous,
    log_utilisation,
    new_bench,
    score,
    tally_of,
    uses_peaks,
    worst_tilt,
)
from fepost.criteria.planes.kernels.estimate import alpha_of
from fepost.criteria.planes.kernels.stress import steepest_tilt
from fepost_readers.arrays import Floats, Ints

MOST_TRIES = 4000
# The columns of a try. Both aims are logarithms, that of utilisation times the curve's slope, so
# that one margin serves both. GRAIN is the typical share of one cycle in the damage.
MOST_DAMAGE, MOST_UTILISED, THETA, SLANT, FRACTION, GRAIN, STATE = range(7)
FRESH, PASSED_OVER, SUMMIT = 0, 1, 2
THOROUGH = 0.0


class Search(NamedTuple):
    bench: Bench
    law: DamageLaw
    tries: Floats
    tried: Ints
    """(1,) how many rows of `tries` are filled."""
    best: Ints
    """For each of the two aims, the row that is best so far."""


def new_search(duty: Packed, law: DamageLaw) -> Search:
    tries, counters = np.empty((MOST_TRIES, STATE + 1)), np.zeros(3, np.int64)
    return Search(new_bench(*duty), law, tries, counters[:1], counters[1:])


@kernel
def try_plane(search: Search, theta: float, slant: float, guess: float) -> int:
    """Counts one plane, and returns its row. `guess` is a tilt fraction, or THOROUGH."""
    count(search.bench, search.law, theta, alpha_of(slant))
    return record_try(search, theta, slant, guess)


@kernel
def record_try(search: Search, theta: float, slant: float, guess: float) -> int:
    """The same for a plane whose cycles have just been counted."""
    tries, best = search.tries, search.best
    tally = tally_of(search.bench, search.law, alpha_of(slant))
    fraction, most_damage = worst_tilt(tally, 1.0, guess)
    grain = _grain(tally.effective, tally.counts)
    used = _highest_utilisation(tally, fraction, most_damage, guess)
    row = min(search.tried[0], MOST_TRIES - 3)
    while row > 0 and (row == best[0] or row == best[1]):  # the last rows are used over and over
        row += 1
    search.tried[0], entry = max(search.tried[0], row + 1), tries[row]
    entry[MOST_DAMAGE], entry[MOST_UTILISED] = most_damage, used * search.law.curve.slope
    entry[THETA], entry[SLANT], entry[FRACTION] = theta, slant, fraction
    entry[GRAIN], entry[STATE] = grain, FRESH
    for aim in range(len(best)):
        if entry[aim] > tries[best[aim], aim]:
            best[aim] = row
    return int(row)


@kernel
def _highest_utilisation(
    tally: Tally, fraction: float, at_unit_scale: float, guess: float
) -> float:
    """Its logarithm over all tilts, starting from the tilt of most damage."""
    law, steepest = tally.law, steepest_tilt(tally.sin_alpha)
    # With a fixed peak, the damage grows so slowly with the loads that small errors grow large.
    delicate = not is_homogeneous(law.equation)
    tolerance = 1e-6 if guess == THOROUGH else 3e-4 if delicate else 1e-2
    used = log_utilisation(tally, fraction**2 * steepest, at_unit_scale, tolerance)
    tilt_moves = delicate or guess == THOROUGH or law.curve.cutoff_range > 0
    if used == NOTHING or law.equation.peak_weight == 0 or not tilt_moves:
        return used
    guess = THOROUGH if delicate and len(tally.effective) <= MANY_CYCLES else guess
    for _ in range(8 if delicate or guess == THOROUGH else 1):
        tilt = worst_tilt(tally, math.exp(-used), guess)[0] ** 2 * steepest
        at_unit_scale, before = score(tally, tilt, 1.0), used
        used = max(used, log_utilisation(tally, tilt, at_unit_scale, tolerance))
        if used < before + 1e-3:
            break
    return used


@kernel
def roughness(search: Search) -> float:
    """By how much the damage may jump between neighbouring planes; the fewer cycles, the more.

    It jumps wherever a loop takes in another peak, or a cycle passes a cut-off.
    """
    sampled = False
    for kind in search.bench.layout.kinds:
        sampled |= kind > SPECTRUM
    grain = search.tries[search.best[MOST_DAMAGE], GRAIN] ** 0.9
    if search.law.curve.cutoff_range > 0 or (sampled and uses_peaks(search.law.equation)):
        return float(min(1.5 * grain, 0.3))
    return float(min(0.3 * grain, 0.02)) if sampled else 0.0


@small_kernel
def offset(origin: Floats, other: Floats) -> tuple[float, float]:
    """The shortest way from one try to another. Both angles repeat after half a turn."""
    down, across = other[THETA] - origin[THETA], other[SLANT] - origin[SLANT]
    return down - math.pi * np.rint(down / math.pi), across - math.pi * np.rint(across / math.pi)


@small_kernel
def apart(one: Floats, other: Floats) -> float:
    down, across = offset(one, other)
    return math.sqrt(down**2 + across**2)


@vector_kernel
def _grain(ranges: Floats, counts: Floats) -> float:
    total, squares = 1e-150, 0.0
    for cycle in range(len(ranges)):
        share = counts[cycle] * np.float64(ranges[cycle]) ** 4
        total, squares = total + share, squares + share * share
    return squares / total**2

"""The record of a search: every plane that has been counted, with its scores.

A search has two aims, the most damage and the highest utilisation, since the critical plane can
move with the size of the loads. Each try is counted on the whole history and serves both.
"""

import math
from typing import NamedTuple

import numpy as np

from fepost.criteria.kernels.compiler import kernel, small_kernel, vector_kernel
from fepost.criteria.kernels.planes.damage import (
    NOTHING,
    Bench,
    Rule,
    count,
    is_homogeneous,
    log_utilisation,
    score,
    worst_tilt,
)
from fepost.criteria.kernels.planes.estimate import alpha_of
from fepost.criteria.kernels.planes.stress import steepest_tilt
from fepost_readers.arrays import Floats, Ints

MOST_TRIES = 4000
# The columns of a try. Both aims are logarithms, that of utilisation times the curve's slope, so
# that one margin serves both. GRAIN is the typical share of one cycle in the damage.
MOST_DAMAGE, MOST_UTILISED, THETA, SLANT, FRACTION, GRAIN, STATE = range(7)
FRESH, PASSED_OVER, SUMMIT = 0, 1, 2
THOROUGH = 0.0


class Search(NamedTuple):
    bench: Bench
    rule: Rule
    tries: Floats
    tried: Ints
    """(1,) how many rows of `tries` are filled."""


@kernel
def try_plane(search: Search, theta: float, slant: float, guess: float) -> int:
    """Counts one plane, and returns its row. `guess` is a tilt fraction, or THOROUGH."""
    bench, rule, alpha = search.bench, search.rule, alpha_of(slant)
    count(bench, rule, theta, alpha)
    sine, tolerance = math.sin(alpha), 1e-6 if guess == THOROUGH else 3e-2
    fraction, most_damage = worst_tilt(bench, rule, sine, 1.0, guess)
    grain = _grain(bench.effective[: bench.ends[-1]], bench.cycles.counts)
    steepest = steepest_tilt(sine)
    used = log_utilisation(bench, rule, sine, fraction**2 * steepest, most_damage, tolerance)
    tilt_moves = guess == THOROUGH or rule.curve[4] > 0 or not is_homogeneous(rule.equation)
    if tilt_moves and used != NOTHING and rule.equation.peak_weight > 0:
        for _ in range(1 if is_homogeneous(rule.equation) else 3):
            tilt = worst_tilt(bench, rule, sine, math.exp(-used), guess)[0] ** 2 * steepest
            at_unit_scale = score(bench, rule, sine, tilt, 1.0)
            used = max(used, log_utilisation(bench, rule, sine, tilt, at_unit_scale, tolerance))
    row = min(search.tried[0], MOST_TRIES - 1)
    search.tried[0], entry = row + 1, search.tries[row]
    entry[MOST_DAMAGE], entry[MOST_UTILISED] = most_damage, used * rule.curve[2]
    entry[THETA], entry[SLANT], entry[FRACTION] = theta, slant, fraction
    entry[GRAIN], entry[STATE] = grain, FRESH
    return int(row)


@kernel
def best_try(search: Search, aim: int) -> int:
    best = 0
    for row in range(search.tried[0]):
        if search.tries[row, aim] > search.tries[best, aim]:
            best = row
    return best


@small_kernel
def apart(one: Floats, other: Floats) -> float:
    """The distance of two tries. Both angles repeat after half a turn."""
    down, across = one[THETA] - other[THETA], one[SLANT] - other[SLANT]
    down -= math.pi * np.rint(down / math.pi)
    across -= math.pi * np.rint(across / math.pi)
    return math.sqrt(down**2 + across**2)


@vector_kernel
def _grain(ranges: Floats, counts: Floats) -> float:
    total, squares = 1e-150, 0.0
    for cycle in range(len(ranges)):
        share = counts[cycle] * ranges[cycle] ** 4
        total, squares = total + share, squares + share * share
    return squares / total**2

"""Carpinteri and Spagnoli's criterion for welds, with no off-angle (Pedersen Eq. 18, 19).

It holds on the plane of the first principal stress at its peak. A static stress could turn that
plane away from the cycles, so the plane of most normal stress damage is tried too; that is
fepost's own.
"""

from dataclasses import replace

import numpy as np

from fepost.counting.counted import Counted
from fepost.criteria.components import rating_on_curve
from fepost.criteria.criterion import ALL_STRESSES, Criterion, Rating, worst_of
from fepost.criteria.detail import Detail
from fepost.criteria.planes.critical import (
    PLANE_STEP,
    counted_planes,
    harmonic_angles,
    harmonic_normal_range,
    note_plane,
    plane_normal,
)
from fepost.criteria.planes.kernels import grid
from fepost.criteria.planes.kernels.stress import NORMAL, TERM_LIMIT, Equation
from fepost.criteria.planes.weights import normal_weights, shear_weights
from fepost.criteria.solve import at_largest
from fepost.resistance import CurveRules
from fepost_readers.arrays import Floats


def equivalent_range(ds: Floats, mean_term: Floats, dt: Floats, strength_ratio: float) -> Floats:
    """sqrt((ds + sR mean / Rm)^2 + (sR / tR)^2 dt^2), where `mean_term` is sR mean / Rm."""
    return np.asarray(np.hypot(ds + mean_term, strength_ratio * dt))


def carpinteri_spagnoli(detail: Detail) -> Rating:
    quiet = detail.untraced
    first = _on_plane(quiet, detail.counter.peak_principal_directions(detail.unit_stress))

    def worst_at(scale: Floats) -> Rating:
        return worst_of(
            [first, *(_on_plane(quiet, theta) for theta in _second_planes(quiet, scale))]
        )

    rating, curve = worst_at(detail.ones), detail.resistance.normal
    if not detail.duty.constant_amplitude and min(curve.knee, curve.cutoff) < np.inf:
        # On a bent curve the second plane moves with the loads, so follow it to the limit.
        at_limit = worst_at(np.where(rating.utilisation > 0, 1 / rating.utilisation, 1))
        rating = replace(rating, utilisation=at_limit.utilisation)
    if detail.trace.kept and rating.plane is not None:
        _on_plane(detail, np.arctan2(rating.plane[:, 1], rating.plane[:, 0]))
    return rating


def _on_plane(detail: Detail, theta: Floats) -> Rating:
    curve, trace = detail.resistance.normal, detail.trace
    normal, along = normal_weights(theta), shear_weights(theta)
    loops = detail.loops(normal, along)
    shear_range = loops.peaks + detail.loops(normal, -along).peaks
    mean = loops.highs - loops.ranges / 2
    goodman = np.maximum(curve.reference_strength * mean / detail.material.tensile_strength, 0)
    strength_ratio = curve.reference_strength / detail.resistance.shear.reference_strength

    def cycles_with(limit: float) -> Counted:
        term = np.minimum(goodman, limit * loops.ranges)
        return loops.with_ranges(equivalent_range(loops.ranges, term, shear_range, strength_ratio))

    cycles = cycles_with(TERM_LIMIT)
    rating = rating_on_curve(detail, cycles, curve)
    limited = detail.damage(cycles_with(1e30), curve, detail.ones) > 1.01 * rating.damage

    note_plane(detail, theta, 0 * theta)
    constants = curve.reference_strength, detail.material.tensile_strength, strength_ratio
    trace.note("Range of each cycle", "sqrt((ds + {} x mean / {})^2 + ({} dt)^2)", *constants)
    if detail.duty.constant_amplitude:
        trace.note("ds, mean, dt on the plane", "{}, {}, {} MPa", loops.ranges, mean, shear_range)
    detail.show("the equivalent range", cycles, curve)
    return replace(rating, plane=plane_normal(theta, 0 * theta), flags={"peak-limited": limited})


def _second_planes(detail: Detail, scale: Floats) -> list[Floats]:
    """The plane of most normal stress damage and, where two tie, the other."""
    if detail.duty.constant_amplitude:
        thetas = harmonic_angles(detail, lambda theta: harmonic_normal_range(detail, theta), 2)
        ranges = harmonic_normal_range(detail, thetas)
        best = at_largest(ranges, thetas)
        tied = ranges >= (1 - 3e-4) * ranges.max(axis=1, keepdims=True)
        rival = at_largest(tied * abs(np.sin(thetas - best[:, None])) + 1e-9 * tied, thetas)
    else:
        found = counted_planes(detail, Equation(NORMAL), scale)
        best, rival = found[:, grid.THETA], found[:, grid.RIVAL_THETA]
    return [best] if np.array_equal(best, rival) else [best, rival]


CARPINTERI_SPAGNOLI = Criterion(
    "carpinteri-spagnoli",
    "Carpinteri and Spagnoli; Pedersen 2016, Eq. 18 and 19",
    "A critical plane with a Goodman term for mean stress; best for proportional loading.",
    carpinteri_spagnoli,
    stress_kinds=ALL_STRESSES,
    options=(PLANE_STEP,),
    searches_planes=True,
    curves=("curve", "shear_curve"),
    curve_rules=CurveRules(mean_stress_credit=False),  # it has a mean term of its own
    checks_events_alone=True,
)

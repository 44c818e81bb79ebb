"""What the critical plane criteria share: finding the plane, for any kind of duty."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from fepost.counting.kernels.miner import NO_CREDIT, credit_mean_stress, figures
from fepost.criteria.components import range_of
from fepost.criteria.criterion import Rating, utilisation_of
from fepost.criteria.detail import Detail
from fepost.criteria.planes.directions import direction_table
from fepost.criteria.planes.guided import guided_planes
from fepost.criteria.planes.kernels import grid
from fepost.criteria.planes.kernels.damage import DamageLaw
from fepost.criteria.planes.kernels.search import search_planes
from fepost.criteria.planes.kernels.stress import (
    NORMAL,
    SHEAR,
    SHEAR_ALONG_TOE,
    TERM_LIMIT,
    Equation,
    harmonic_ranges,
)
from fepost.criteria.planes.noise import noise_law
from fepost.criteria.planes.tabled import tabled_planes
from fepost.criteria.planes.weights import normal_weights
from fepost.criteria.solve import at_largest, highest_angles
from fepost.job.record import Number
from fepost.job.welds import method_of
from fepost.loading.segment import WAVES
from fepost.options import Option
from fepost_readers.arrays import Floats, Mask

START_SINES = np.linspace(0, np.sqrt(0.5), 6)  # beyond 45 degrees both stresses fall
COMBED_SAMPLES, SMOOTH_GRAIN, LARGEST_MISS = 2000, 0.01, 0.08  # see `_search_error`

PLANE_STEP = Option(
    "plane_step",
    Annotated[Number, Field(ge=0.5, le=45)],
    default=None,
    description="Plane criteria: search a fixed grid of this many degrees, to reproduce a paper.",
)


def plane_normal(theta: Floats, phi: Floats) -> Floats:
    return np.stack([np.cos(theta) * np.cos(phi), np.sin(theta) * np.cos(phi), np.sin(phi)], -1)


def grid_angles(step: float) -> tuple[Floats, Floats]:
    """theta from 0 up to 180 degrees and phi from 0 to 90, in radians."""
    return np.radians(np.arange(0, 180 - 1e-9, step)), np.radians(np.arange(0, 90 + 1e-9, step))


def worst_plane(detail: Detail, equation: Equation) -> Rating:
    """The plane on which the equation's range does most damage on the normal curve."""
    if detail.duty.constant_amplitude:
        rating = _harmonic_verdict(detail, equation)
    else:
        found = counted_planes(detail, equation, detail.ones)
        theta, damage = found[:, grid.THETA], found[:, grid.DAMAGE]
        phi = np.arcsin(np.sqrt(found[:, grid.TILT]))
        note_plane(detail, theta, phi)
        if detail.trace.kept:
            _show_cycles(detail, equation, found[0])
        flags = {"peak-limited": found[:, grid.LIMITED] > 0}
        utilisation, plane = found[:, grid.UTILISATION], plane_normal(theta, phi)
        rating = Rating(damage, utilisation, range_of(detail, damage), plane, flags=flags)
        rating = replace(rating, search_error=_search_error(detail, equation, found))
    if detail.trace.kept:
        thetas, phis = grid_angles(5 if detail.duty.samples < 5000 else 10)
        damages = _scan(detail, equation, 0, detail.unit_stress, thetas, phis)[..., grid.DAMAGE]
        thetas = thetas[: len(damages)]
        detail.trace.planes = np.degrees(thetas), np.degrees(phis), damages
    return rating


def _search_error(detail: Detail, equation: Equation, found: Floats) -> Floats | None:
    """Where few cycles do the damage, a narrow wedge of planes may stand out unseen.

    Short histories are combed closely enough to find it. The figures cover the misses in trials.
    """
    samples = sum(part.samples for part in detail.duty.segments if part.kind not in WAVES)
    if equation.counts != SHEAR or not equation.peak_weight or samples < COMBED_SAMPLES:
        return None
    grain = found[:, grid.GRAIN]
    return np.where(grain > SMOOTH_GRAIN, np.minimum(grain, LARGEST_MISS), 0)


def note_plane(detail: Detail, theta: Floats, phi: Floats) -> None:
    turned = (np.degrees(theta) + 90) % 180 - 90
    detail.trace.note(
        "Critical plane", "theta = {} deg, phi = {} deg", turned.round(2), np.degrees(phi).round(2)
    )


def counted_planes(detail: Detail, equation: Equation, scale: Floats) -> Floats:
    """(points, the columns of `grid`) the critical planes under variable amplitude."""
    unit_stress = detail.unit_stress * scale[:, None, None]
    if detail.options.plane_step is None:
        return _searched_planes(detail, unit_stress, _damage_law(detail, equation))
    thetas, phis = grid_angles(detail.options.plane_step)
    best = []
    for point in range(detail.points):
        planes = np.concatenate(_scan(detail, equation, point, unit_stress, thetas, phis))
        best.append(planes[planes[:, grid.DAMAGE].argmax()])
        best[-1][grid.UTILISATION] = planes[:, grid.UTILISATION].max()
    return np.array(best)


def _searched_planes(detail: Detail, unit_stress: Floats, law: DamageLaw) -> Floats:
    found, trusted = _estimated_planes(detail, unit_stress, law)
    left = ~trusted
    if left.any():
        moments = _guiding_moments(detail, unit_stress)[left]
        points = unit_stress[left], detail.strength[left], moments
        general = search_planes(*points, detail.counter.packed, law)
        # What has been counted stands, and may be the worse.
        found[left] = grid.worse_of(general, found[left])
    return found


def _estimated_planes(detail: Detail, unit_stress: Floats, law: DamageLaw) -> tuple[Floats, Mask]:
    """By a search that needs few counts, if the duty allows one; and where that has succeeded."""
    points = unit_stress, detail.strength, detail.counter.packed, law
    if law.equation.counts == SHEAR:
        # A table takes as long as the guided search at some hundred points. A surface has more.
        wants_table = law.equation.peak_weight and not method_of(detail.weld).is_weld
        if wants_table and (table := direction_table(detail.duty, law.curve)):
            return tabled_planes(*points, table)
        if noise := noise_law(detail.duty, law.curve.slope):
            return guided_planes(*points, noise)
    return np.zeros((detail.points, grid.COLUMNS)), np.zeros(detail.points, bool)


def _guiding_moments(detail: Detail, unit_stress: Floats) -> Floats:
    """(points, 4, 3) covariance and mean, with each group weighted by its share of the damage."""
    slope, parts = detail.resistance.normal.slope, zip(detail.applied, (1, 1, 3**0.5), strict=True)
    powers = np.sum([part.powers(slope) * weight**slope for part, weight in parts], axis=0)
    share = np.nan_to_num(powers / powers.sum(axis=1, keepdims=True))
    means, covariances = detail.counter.moments(unit_stress)
    return np.asarray(
        np.einsum("pg,pgij->pij", share, np.concatenate([covariances, means[:, :, None]], axis=2))
    )


def harmonic_angles(detail: Detail, function: Callable[[Floats], Floats], peaks: int) -> Floats:
    """(points, n) the values of theta among which the function has its maximum."""
    if detail.options.plane_step is None:
        return highest_angles(function, detail.points, peaks, 14)
    return np.tile(grid_angles(detail.options.plane_step)[0], (detail.points, 1))


def harmonic_normal_range(detail: Detail, theta: Floats) -> Floats:
    """(points, n) under constant amplitude, with any credit for mean stress."""
    stress = detail.counter.sine_wave(detail.unit_stress)
    mean, of_sine, of_cosine = (stress @ normal_weights(theta).mT).swapaxes(0, 1)
    amplitude = np.sqrt(of_sine**2 + of_cosine**2)
    ranges = np.ascontiguousarray(2 * amplitude)
    if detail.credit != NO_CREDIT:
        credit_mean_stress(ranges.reshape(-1), (mean + amplitude).flatten(), detail.credit)
    return ranges


def _harmonic_plane(detail: Detail, equation: Equation, scale: Floats) -> tuple[Floats, ...]:
    """theta, and what `harmonic_ranges` gives there."""
    if equation.counts == NORMAL:
        thetas = harmonic_angles(detail, lambda theta: harmonic_normal_range(detail, theta), 3)
        ranges = harmonic_normal_range(detail, thetas)
        largest, zero = ranges.max(axis=1), np.zeros(detail.points)
        return at_largest(ranges, thetas), largest, zero, largest, zero
    stress, step = (
        detail.counter.sine_wave(detail.unit_stress) * np.nan_to_num(scale)[:, None, None],
        detail.options.plane_step,
    )
    sines = START_SINES if step is None else np.sin(grid_angles(step)[1])

    def ranges_at(thetas: Floats, refinements: int = 7) -> Floats:
        refinements = refinements if step is None else 0
        worst = np.empty((4, *thetas.shape))
        harmonic_ranges(stress, np.ascontiguousarray(thetas), sines, refinements, equation, worst)
        return worst

    if equation.counts == SHEAR_ALONG_TOE:
        thetas = np.zeros((detail.points, 1))
    else:
        thetas = harmonic_angles(detail, lambda theta: ranges_at(theta)[0], 3)
    found = ranges_at(thetas, 24)
    return tuple(at_largest(found[0], values) for values in (thetas, *found))


def _harmonic_verdict(detail: Detail, equation: Equation) -> Rating:
    curve, cycles = detail.resistance.normal, detail.counter.repeats.sum()
    theta, stress_range, sin_phi, counted, term = _harmonic_plane(detail, equation, detail.ones)
    note_plane(detail, theta, np.arcsin(sin_phi))
    limited = np.minimum(term, TERM_LIMIT * counted)
    if equation.peak_weight:
        formula = "{} x (shear range {} + {} x peak normal stress {}) = {} MPa"
        peak = limited / equation.peak_weight
        detail.trace.note(
            "Range", formula, equation.factor, counted, equation.peak_weight, peak, stress_range
        )
    else:
        detail.trace.note("Range", "{} x {} = {} MPa", equation.factor, counted, stress_range)
    if detail.trace.kept:
        detail.trace.spectrum(
            "the equivalent range",
            stress_range,
            np.array([cycles]),
            curve.scaled(detail.strength[0]),
        )

    def damage_at(scale: Floats) -> Floats:
        scaled: Floats = scale * stress_range
        if equation.peak_ceiling < np.inf:  # the peak does not grow with the loads: the plane moves
            scaled = _harmonic_plane(detail, equation, scale)[1]
        return np.asarray(
            cycles / curve.endurance(scaled / detail.strength) / detail.resistance.miner_sum
        )

    plane = plane_normal(theta, np.arcsin(sin_phi))
    flags = {"peak-limited": (term > 0) & (term >= 0.99 * TERM_LIMIT * counted)}
    return Rating(
        damage_at(detail.ones), utilisation_of(damage_at, detail), stress_range, plane, flags=flags
    )


def _damage_law(detail: Detail, equation: Equation) -> DamageLaw:
    # Whole numbers in the equation would be another type, which numba would compile again.
    counts, *numbers = equation
    equation = Equation(counts, *map(float, numbers))
    return DamageLaw(
        equation, figures(detail.resistance.normal), detail.resistance.miner_sum, detail.credit
    )


def _scan(
    detail: Detail,
    equation: Equation,
    point: int,
    unit_stress: Floats,
    thetas: Floats,
    phis: Floats,
) -> Floats:
    directions = thetas[:1].copy() if equation.counts == NORMAL else thetas
    thetas = thetas[:1].copy() if equation.counts == SHEAR_ALONG_TOE else thetas
    stress, strength, law = (
        unit_stress[point],
        detail.strength[point],
        _damage_law(detail, equation),
    )
    return grid.scan_planes(stress, strength, detail.counter.packed, law, thetas, phis, directions)


def _show_cycles(detail: Detail, equation: Equation, plane: Floats) -> None:
    stress, law = detail.unit_stress[0], _damage_law(detail, equation)
    ranges, counts = grid.cycles_on_plane(stress, detail.counter.packed, law, plane)
    if equation.peak_weight:
        formula = "{} x (shear range + {} x peak normal stress over its loop)"
        detail.trace.note("Range of each cycle", formula, equation.factor, equation.peak_weight)
    else:
        kind = "normal stress" if equation.counts == NORMAL else "shear"
        detail.trace.note("Range of each cycle", f"{{}} x {kind} range", equation.factor)
    detail.trace.spectrum(
        "the equivalent range", ranges, counts, detail.resistance.normal.scaled(detail.strength[0])
    )

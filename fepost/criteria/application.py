"""One criterion at all points of a weld, in pieces that fit in memory, on all cores."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import product

import numpy as np

from fepost.counting.threads import in_threads, thread_count
from fepost.criteria.assessor import Assessor
from fepost.criteria.criterion import Rating, worst_of
from fepost.criteria.events_alone import Alone
from fepost.criteria.outcome import Outcome
from fepost.criteria.roots.directions import DIRECTIONS
from fepost.criteria.roots.rating import rate_root, root_settings
from fepost.criteria.table import applied
from fepost.flags import Effect, raised
from fepost.job.job import Job
from fepost.job.welds import LINE_LOADS, Weld, method_of
from fepost.loading import Duty
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.notes import Note

PIECE_SAMPLES = 15_000_000  # points times samples in one piece
PIECE_POINTS = 4096
AHEAD_POINTS, AHEAD_EVENTS = 512, 20
AHEAD_SHARE = 0.75  # of the work, as the progress shows it
LARGEST_STRESS = 1e15  # MPa; the powers of much more would overflow
LARGEST_GRID_WORK = 1e11  # planes times directions times samples at one point


def apply_criterion(
    name: str,
    stress: Floats,
    thickness: Floats,
    duty: Duty,
    weld: Weld,
    job: Job,
    progress: Callable[[int], object] | None = None,
) -> Outcome:
    """`stress` is (points, loads, 3) per unit load. A point with NaN in it is not assessed.

    At a root, its last axis holds the line loads.
    """
    assessor = Assessor(applied(name), duty, weld, job)
    usable = np.flatnonzero(np.isfinite(stress).all(axis=(1, 2)))
    _refuse_the_impossible(assessor, stress, usable)
    report, in_pieces = _in_whole_points(progress), 1 - AHEAD_SHARE * bool(assessor.events_ahead)
    report(len(stress) - len(usable))

    def rate(piece: Ints, ahead: Rating | None) -> tuple[Ints, Rating]:
        if method_of(weld).has_throat:
            return piece, rate_root(assessor, stress[piece], thickness[piece])
        return piece, assessor.rate(stress[piece], thickness[piece], ahead=ahead)

    ratings = []
    for pieces in _batches(assessor, stress, thickness, usable, report):
        for piece, rating in in_threads(lambda task: rate(*task), pieces):
            ratings.append((piece, rating))
            report(in_pieces * len(piece))
    return outcome_of(assessor, ratings, thickness)


def _in_whole_points(progress: Callable[[int], object] | None) -> Callable[[float], None]:
    done = 0.0

    def report(more: float) -> None:
        nonlocal done
        before, done = done, done + more
        if progress:
            progress(round(done) - round(before))

    return report


def _batches(
    assessor: Assessor,
    stress: Floats,
    thickness: Floats,
    usable: Ints,
    report: Callable[[float], None],
) -> Iterator[list[tuple[Ints, Rating | None]]]:
    """Lists of pieces of the points, each with its worst event alone if there are many events.

    The more events, the smaller the pieces. To go through all events for each piece would take
    a time that grows with their square, so the events alone have larger pieces of their own.
    """
    size, events = _piece_size(assessor, assessor.duty), assessor.events_ahead
    if not events:
        yield [(piece, None) for piece in _evenly(usable, size)]
        return
    longest = max((event.counter.duty for event in events), key=lambda own: own.samples)
    larger = min(_piece_size(assessor, longest), max(size, AHEAD_POINTS))
    lots = [events[part] for part in _slices(len(events), AHEAD_EVENTS)]
    groups = [usable[part] for part in _slices(len(usable), larger)]

    def worst_alone(task: tuple[Ints, list[Alone]]) -> Rating:
        return assessor.worst_alone(task[1], stress[task[0]], thickness[task[0]])

    for turn in _slices(len(groups), thread_count()):
        tasks, ratings = list(product(groups[turn], lots)), []
        for (group, _), rating in zip(tasks, in_threads(worst_alone, tasks), strict=True):
            ratings.append(rating)
            report(AHEAD_SHARE * len(group) / len(lots))
        worst = [worst_of(ratings[own]) for own in _slices(len(tasks), len(lots))]
        yield [
            (group[part], ahead.at(part))
            for group, ahead in zip(groups[turn], worst, strict=True)
            for part in _slices(len(group), size)
        ]


def _evenly(points: Ints, size: int) -> list[Ints]:
    """Unless the work is little, in a multiple of four pieces, so that the threads end together."""
    number = 4 * math.ceil(len(points) / size / 4) if 4 * len(points) > size else 1
    return np.array_split(points, min(number, len(points))) if len(points) else []


def _slices(length: int, size: int) -> list[slice]:
    return [slice(start, start + size) for start in range(0, length, size)]


def outcome_of(
    assessor: Assessor, ratings: Sequence[tuple[Ints, Rating]], thickness: Floats
) -> Outcome:
    """Joins the ratings on pieces of the points."""
    points = len(thickness)
    stress_range, damage, utilisation, measure, throat, error = np.full((6, points), np.nan)
    plane = np.full((points, 3), np.nan)
    masks: dict[str, Mask] = {}
    could_be: dict[str, Floats] = {}
    for piece, rating in ratings:
        damage[piece], utilisation[piece] = rating.damage, rating.utilisation
        measure[piece] = rating.non_proportionality
        if rating.stress_range is not None:
            stress_range[piece] = rating.stress_range
        if rating.needed_throat is not None:
            throat[piece] = rating.needed_throat
        if rating.standard_error is not None:
            error[piece] = rating.standard_error
        if rating.plane is not None:
            plane[piece] = np.where(rating.utilisation[:, None] > 0, rating.plane, np.nan)
        for name, where in rating.flags.items():
            masks.setdefault(name, np.zeros(points, bool))[piece] = where
        for name, values in rating.could_be.items():
            could_be.setdefault(name, np.zeros(points))[piece] = values
    flags = [flag for flag in raised(masks) if masks[flag.name].any()]
    for flag in flags:
        if flag.effect is Effect.NOT_ASSESSED:
            for values in (stress_range, damage, utilisation, measure, plane, throat, error):
                values[masks[flag.name]] = np.nan
    with np.errstate(divide="ignore", over="ignore"):
        life = assessor.duty.design_life / damage
    masks = {flag.name: masks[flag.name] for flag in flags}
    warnings = tuple(Note(flag.name, flag.warning) for flag in flags if flag.warning)
    numbers = stress_range, life, damage, utilisation, measure, plane
    errors = None if np.isnan(error).all() else error
    if method_of(assessor.weld).has_throat:
        return Outcome(*numbers, masks, root_settings(assessor), warnings, could_be, throat, errors)
    return Outcome(*numbers, masks, assessor.settings, warnings, could_be, None, errors)


def _refuse_the_impossible(assessor: Assessor, stress: Floats, usable: Ints) -> None:
    duty, place = assessor.duty, f"weld '{assessor.weld.name}'"
    components = len(LINE_LOADS) if method_of(assessor.weld).has_throat else 3
    if stress.shape[1:] != (len(duty.loads), components):  # the kernels check no bounds
        raise ValueError(f"stress of shape {stress.shape} does not fit {len(duty.loads)} loads")
    unit = np.abs(stress).max(axis=2)[usable].max(axis=0, initial=0)
    for segment in duty.segments:
        size = 1.0 if segment.values is None else np.abs(segment.values).max(axis=1)
        with np.errstate(all="ignore"):
            acting = unit[segment.loads] * assessor.stress_factor
            largest = np.max([acting * size, np.maximum(acting, size) / LARGEST_STRESS])
        if not largest < LARGEST_STRESS:
            problem = f"event '{segment.event}' gives stresses above {LARGEST_STRESS:g} MPa"
            raise InputError(problem, "Check the units, and the size of the loads.", place=place)
    step = assessor.options.plane_step
    if (
        step
        and not duty.constant_amplitude
        and _grid_size(step) * 180 / step * (duty.samples + 100) > LARGEST_GRID_WORK
    ):
        raise InputError(
            f"a grid of {step:g} degrees on {duty.samples} samples would take minutes a point",
            "Take a larger plane_step, or leave it out: the default search is finer and faster.",
            place=f"[criteria.{assessor.criterion.name}]",
        )


def _grid_size(step: float) -> float:
    return 180 / step * (90 / step + 1)


def _piece_size(assessor: Assessor, duty: Duty) -> int:
    """Small enough for memory, and for a progress bar that moves. It never depends on the cores."""
    cost = duty.samples + 20.0 * len(duty.segments)
    if assessor.criterion.searches_planes and not assessor.duty.constant_amplitude:
        cost = 1.5 * cost + 30_000
    if step := assessor.options.plane_step:
        cost += _grid_size(step) * (10 if assessor.duty.constant_amplitude else cost / step)
    if method_of(assessor.weld).has_throat:
        cost *= 2 * DIRECTIONS
    return int(np.clip(PIECE_SAMPLES // cost, 1, PIECE_POINTS))

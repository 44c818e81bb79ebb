"""What a criterion is, and what it returns."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fepost.criteria.detail import Detail
from fepost.criteria.solve import largest_factor
from fepost.flags import Flag
from fepost.job.assessment import CriterionOptions
from fepost.job.methods import METHODS, StressKind
from fepost.options import Option
from fepost.resistance import CurveRules
from fepost_readers.arrays import Floats, Mask

WELD_STRESSES: tuple[StressKind, ...] = ("nominal", "hot-spot", "notch")
ALL_STRESSES: tuple[StressKind, ...] = (*WELD_STRESSES, "parent")


@dataclass(frozen=True, eq=False)
class Rating:
    """What one criterion gives at the points of a detail."""

    damage: Floats
    utilisation: Floats
    stress_range: Floats | None = None
    plane: Floats | None = None
    non_proportionality: Floats | None = None
    """Only where the criterion has a measure of its own."""
    flags: Mapping[str, Mask] = field(default_factory=dict)
    could_be: Mapping[str, Floats] = field(default_factory=dict)
    """As in `Outcome`. It is filled in by `criteria.doubts`."""
    needed_throat: Floats | None = None
    """At roots. It is filled in by `criteria.roots`."""
    standard_error: Floats | None = None
    """As in `Outcome`. It is filled in by the assessor."""
    search_error: Floats | None = None
    """The share by which the utilisation may be higher on a plane that the search has missed."""

    def at(self, points: slice) -> "Rating":
        def cut(values: Any) -> Any:
            if isinstance(values, Mapping):
                return {name: own[points] for name, own in values.items()}
            return None if values is None else values[points]

        return Rating(**{name: cut(values) for name, values in vars(self).items()})


@dataclass(frozen=True)
class Criterion:
    name: str
    source: str
    use: str
    evaluate: Callable[[Detail], Rating]
    stress_kinds: tuple[StressKind, ...] = WELD_STRESSES
    """It suits every method that gives one of these."""
    options: tuple[Option, ...] = ()
    """Its own keys in the job."""
    check_options: Callable[[CriterionOptions], None] | None = None
    """Raises `InputError` for options that do not go together."""
    cautions: Callable[[CriterionOptions], Iterable[str]] | None = None
    """Warnings about its options."""
    flags: tuple[Flag, ...] = ()
    """Those that it raises beyond the common ones of `fepost.flags`."""
    curves: tuple[str, ...] = ("curve",)
    """The curves that it uses, by their keys in the job."""
    curve_rules: CurveRules = field(default_factory=CurveRules)
    ignores_parallel: tuple[StressKind, ...] = ()
    """The kinds of stress of which it leaves out sigma_par."""
    only_parallel: bool = False
    """It sees sigma_par alone, and so is no check of a weld without another criterion."""
    ignores_condition: bool = False
    """It is the same for as-welded and stress-relieved joints."""
    searches_planes: bool = False
    """It looks for a critical plane, which is slow on long histories."""
    proportional_only: bool = False
    longest_as_welded_life: float = math.inf
    """In cycles, as far as it was checked against tests."""
    checks_events_alone: bool = False
    """It decides something for the whole duty that an added event can turn in the weld's favour,
    such as a plane. So it reports no less than any event does alone."""
    checks_sines_alone: bool = False
    """Its rule for constant amplitude can be the stricter one, so a sine must pass that too."""

    @property
    def methods(self) -> tuple[str, ...]:
        """The names of those that it suits."""
        return tuple(
            name
            for kind in self.stress_kinds
            for name, method in METHODS.items()
            if method.stress_kind == kind
        )


def utilisation_of(damage_at: Callable[[Floats], Floats], detail: Detail) -> Floats:
    """1 / s, where s is the largest factor on all loads at which the damage is at most 1."""
    return 1 / largest_factor(damage_at, detail.points, detail.resistance.normal.slope)


def worst_of(ratings: Sequence[Rating]) -> Rating:
    """Point by point the rating with most damage, and the highest utilisation of any."""
    damages = np.array([rating.damage for rating in ratings])
    utilisations = np.array([rating.utilisation for rating in ratings])
    # Where none does damage, the one closest to doing any is the worst.
    worst = np.where(damages.any(axis=0), damages.argmax(axis=0), utilisations.argmax(axis=0))

    def pick(values: Sequence[Any]) -> Any:
        return None if values[0] is None else np.array(values)[worst, np.arange(len(worst))]

    return Rating(
        damages.max(axis=0),
        utilisations.max(axis=0),
        pick([rating.stress_range for rating in ratings]),
        pick([rating.plane for rating in ratings]),
        pick([rating.non_proportionality for rating in ratings]),
        {name: pick([rating.flags[name] for rating in ratings]) for name in ratings[0].flags},
    )


def either(where: Mask, one: Rating, other: Rating) -> Rating:
    """The first at these points, and the second at the rest. Neither may have a plane."""

    def pick(first: Any, second: Any) -> Any:
        if isinstance(first, Mapping):
            return {
                name: pick(first.get(name, False), second.get(name, False))
                for name in {*first, *second}
            }
        return None if first is None else np.where(where, first, second)

    return Rating(**{name: pick(value, getattr(other, name)) for name, value in vars(one).items()})

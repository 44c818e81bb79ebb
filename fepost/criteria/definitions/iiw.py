"""The Gough-Pollard ellipse of the IIW recommendations (Fass Eq. 6 to 9, and Eq. 18)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from fepost.counting.counted import Counted
from fepost.criteria.components import NEGLECT_SHEAR, interacting
from fepost.criteria.criterion import WELD_STRESSES, Criterion, Rating
from fepost.criteria.detail import PAR, PERP, TAU, Detail
from fepost.criteria.proportionality import USUAL_COMPARISON_VALUE, with_comparison_value
from fepost.criteria.solve import largest_factor
from fepost.job.record import Positive
from fepost.options import Option
from fepost.resistance import CurveRules, SNCurve
from fepost_readers.arrays import Floats

COMPARISON_VALUE = Option(
    "comparison_value",
    Positive,
    default=USUAL_COMPARISON_VALUE,
    description="iiw, iiw-parallel, iiw-1996: the limit under non-proportional loading. "
    "Default 0.5.",
)
INTERACTION_OPTIONS = (COMPARISON_VALUE, NEGLECT_SHEAR)


def ellipse_of_ranges(ranges: Floats, strengths: Floats) -> Floats:
    """(ds / sR)^2 + (dt / tR)^2 [+ (dp / pR)^2], which may be CV at most. A row for each term."""
    return np.asarray(((ranges / strengths) ** 2).sum(axis=0))


def ellipse_of_damages(damages: Floats, slopes: Floats) -> Floats:
    """The same under variable amplitude: the sum of (Miner sum / allowed sum)^(2 / m)."""
    return np.asarray((damages ** (2 / slopes)).sum(axis=0))


def iiw(detail: Detail) -> Rating:
    return with_comparison_value(detail, (PERP,), partial(_rating, (PERP, TAU)))


def iiw_parallel(detail: Detail) -> Rating:
    return with_comparison_value(detail, (PERP, PAR), partial(_rating, (PERP, PAR, TAU)))


@dataclass(frozen=True)
class Ellipse:
    """Its left side, from each term's range, or each term's damage in one design life."""

    detail: Detail
    terms: Sequence[tuple[Counted, SNCurve]]

    def loading(self, scale: Floats) -> Floats:
        """(terms, points) those ranges or damages."""
        if self.detail.duty.constant_amplitude:
            return np.array([scale * counted.first_range for counted, _ in self.terms])
        return np.array([self.detail.damage(*term, scale) for term in self.terms])

    def cycles(self, lives: Floats) -> Floats:
        """At which the strengths are read, under constant amplitude."""
        detail = self.detail
        return np.asarray(lives * detail.counter.repeats.sum() / detail.resistance.miner_sum)

    def arguments(self, loading: Floats, lives: Floats) -> tuple[Floats, Floats]:
        """Those of the equation, for so many design lives."""
        if self.detail.duty.constant_amplitude:
            strengths = [curve.strength(self.cycles(lives)) for _, curve in self.terms]
            return loading, self.detail.strength * np.array(strengths)
        return lives * loading, np.array([[curve.slope] for _, curve in self.terms])

    def value(self, loading: Floats, lives: Floats) -> Floats:
        equation = ellipse_of_ranges if self.detail.duty.constant_amplitude else ellipse_of_damages
        return equation(*self.arguments(loading, lives))


def _rating(components: Sequence[int], detail: Detail, limit: Floats) -> Rating:
    lines = len(detail.trace.lines)
    ellipse = Ellipse(detail, interacting(detail, components))
    as_given, points = ellipse.loading(detail.ones), detail.points
    lives = largest_factor(lambda lives: ellipse.value(as_given, lives) / limit, points, 2 / 3)

    def demand(scale: Floats) -> Floats:
        loading = as_given if (scale == 1).all() else ellipse.loading(scale)
        return ellipse.value(loading, detail.ones) / limit

    load_factor = largest_factor(demand, points, 2)
    if detail.trace.kept:
        if detail.duty.constant_amplitude:
            del detail.trace.lines[lines:]  # the Miner sums play no part
        _note(ellipse, "Ellipse at the design life", as_given, detail.ones)
        if np.isfinite(lives[0]):
            _note(ellipse, "Ellipse reaches CV", as_given, lives)
            detail.trace.note("Design lives endured", "{}, whose inverse is the damage", lives)
    return Rating(1 / lives, 1 / load_factor)


def _note(ellipse: Ellipse, what: str, loading: Floats, lives: Floats) -> None:
    if ellipse.detail.duty.constant_amplitude:
        lead, when, term = "range / strength at {} cycles: ", ellipse.cycles(lives), "({} / {})^2"
    else:
        lead, when, term = "D^(2/m) after {} design lives: ", lives, "{}^(2/{})"
    formula = lead + " + ".join([term] * len(loading)) + " = {}"
    pairs = np.hstack(ellipse.arguments(loading, lives)).ravel()
    ellipse.detail.trace.note(what, formula, when, *pairs, ellipse.value(loading, lives))


IIW = Criterion(
    "iiw",
    "IIW recommendations; Fass et al. 2023, Eq. 6 to 9",
    "The default for design. It has a penalty for non-proportional loading.",
    iiw,
    stress_kinds=(*WELD_STRESSES, "root"),
    options=INTERACTION_OPTIONS,
    curves=("curve", "shear_curve"),
    curve_rules=CurveRules(improved_toes=True),
    ignores_parallel=WELD_STRESSES,
    checks_events_alone=True,
    checks_sines_alone=True,
)
IIW_PARALLEL = Criterion(
    "iiw-parallel",
    "Fass et al. 2023, Eq. 18",
    "Like iiw, where stress along the weld matters, as in inclined welds.",
    iiw_parallel,
    options=INTERACTION_OPTIONS,
    curves=("curve", "shear_curve", "parallel_curve"),
    curve_rules=CurveRules(improved_toes=True),
    checks_events_alone=True,
    checks_sines_alone=True,
)

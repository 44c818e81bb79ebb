"""The Gough-Pollard ellipse of the IIW recommendations (Fass Eq. 6 to 9, and Eq. 18).

    (ds / sR)^2 + (dt / tR)^2 [+ (dp / pR)^2] <= CV

Under variable amplitude each ratio is (D / allowed Miner sum)^(1/m).
"""

from collections.abc import Callable, Sequence

import numpy as np

from fepost.criteria.case import Case
from fepost.criteria.components import equivalent_range, interacting
from fepost.criteria.criterion import WELD_METHODS, Criterion, Verdict
from fepost.criteria.proportionality import is_non_proportional, non_proportionality
from fepost.criteria.shape import PAR, PERP, TAU
from fepost.criteria.solve import largest_factor
from fepost_readers.arrays import Floats

INTERACTION_OPTIONS = {"comparison_value": 0.5, "neglect_shear": False}


def comparison_value(case: Case, measure: Floats) -> Floats:
    """1, or less where the loading is non-proportional."""
    return np.where(is_non_proportional(case, measure), case.options.comparison_value or 1, 1.0)


def _ellipse(case: Case, components: Sequence[int], measure: Callable[[Floats], Floats]) -> Verdict:
    terms = interacting(case, components)

    def ratios_at(scale: Floats) -> Callable[[Floats], Floats]:
        """Range over resistance for each term, as a function of how many duties are endured."""
        if case.duty.constant_amplitude:
            cycles = case.layout.repeats.sum() / case.resistance.miner_sum
            ranges = [
                scale * counted.powers(1).sum(axis=1) / case.layout.repeats.sum()
                for counted, _ in terms
            ]
            return lambda duties: np.array([
                size / (case.strength * curve.strength(duties * cycles))
                for size, (_, curve) in zip(ranges, terms, strict=True)
            ])  # fmt: skip
        damages = np.array([case.damage(counted, curve, scale) for counted, curve in terms])
        slopes = np.array([[curve.slope] for _, curve in terms])
        return lambda duties: (duties * damages) ** (1 / slopes)

    def demand(scale: Floats) -> Floats:
        squares = ratios_at(scale)(case.ones) ** 2
        return np.asarray(squares.sum(axis=0) / comparison_value(case, measure(scale)))

    ratios, measured = ratios_at(case.ones), measure(case.ones)
    limit = comparison_value(case, measured)
    duties = largest_factor(lambda n: (ratios(n) ** 2).sum(axis=0) / limit, case.points, 2 / 3)

    squares = " + ".join(["{}^2"] * len(terms)) + " = {}"
    design, failure = ratios(case.ones), ratios(duties.clip(1e-100, 1e100))
    meaning = (
        "range / strength at the cycles in question"
        if case.duty.constant_amplitude
        else "(Miner sum / allowed sum)^(1/m)"
    )
    case.trace.note("Comparison value CV", "{}", limit)
    case.trace.note("Ratio of each component", meaning)
    case.trace.note("Ellipse at the design life", squares, *design, (design**2).sum(axis=0))
    case.trace.note(
        "Ellipse reaches CV",
        "after {} design lives: " + squares,
        duties,
        *failure,
        (failure**2).sum(axis=0),
    )
    return Verdict(
        1 / duties, 1 / largest_factor(demand, case.points, 2), non_proportionality=measured
    )


def iiw(case: Case) -> Verdict:
    return _ellipse(case, (PERP, TAU), lambda scale: non_proportionality(case, scale))


def iiw_parallel(case: Case) -> Verdict:
    parallel_leads = equivalent_range(case, PAR) > equivalent_range(case, PERP)

    def measure(scale: Floats) -> Floats:
        along = np.where(parallel_leads, non_proportionality(case, scale, PAR), 0)
        return np.maximum(non_proportionality(case, scale), along)

    return _ellipse(case, (PERP, PAR, TAU), measure)


IIW = Criterion(
    "iiw",
    "IIW recommendations; Fass et al. 2023, Eq. 6 to 9",
    "The default for design. Safe also under non-proportional loading.",
    iiw,
    options=INTERACTION_OPTIONS,
    curves=("curve", "shear_curve"),
    ignores_parallel=WELD_METHODS,
    pools_events=True,
)
IIW_PARALLEL = Criterion(
    "iiw-parallel",
    "Fass et al. 2023, Eq. 18",
    "Like iiw, where stress along the weld matters, as in inclined welds.",
    iiw_parallel,
    options=INTERACTION_OPTIONS,
    curves=("curve", "shear_curve", "parallel_curve"),
    pools_events=True,
)

"""The damage sum of the 1996 IIW recommendations (Backstrom 2.3.3).

D_sigma + D_tau <= 1, or 0.5 under non-proportional loading.
"""

from fepost.criteria.case import Case
from fepost.criteria.components import interacting
from fepost.criteria.criterion import WELD_METHODS, Criterion, Verdict, utilisation_of
from fepost.criteria.definitions.iiw import INTERACTION_OPTIONS, comparison_value
from fepost.criteria.proportionality import non_proportionality
from fepost.criteria.shape import PERP, TAU
from fepost.resistance import CurveRules
from fepost_readers.arrays import Floats


def iiw_1996(case: Case) -> Verdict:
    terms = interacting(case, (PERP, TAU))

    def parts_at(scale: Floats) -> tuple[Floats, Floats, Floats]:
        normal, shear = (case.damage(counted, curve, scale) for counted, curve in terms)
        return normal, shear, comparison_value(case, non_proportionality(case, scale))

    def damage_at(scale: Floats) -> Floats:
        normal, shear, limit = parts_at(scale)
        return (normal + shear) / limit

    case.trace.note("(D_sigma + D_tau) / limit", "({} + {}) / {}", *parts_at(case.ones))
    return Verdict(damage_at(case.ones), utilisation_of(damage_at, case))


IIW_1996 = Criterion(
    "iiw-1996",
    "IIW recommendations of 1996; Backstrom's thesis, 2.3.3",
    "To compare with older assessments. Less strict than iiw.",
    iiw_1996,
    options=INTERACTION_OPTIONS,
    curves=("curve", "shear_curve"),
    curve_rules=CurveRules(miner_sum=1.0),
    ignores_parallel=WELD_METHODS,
    pools_events=True,
)

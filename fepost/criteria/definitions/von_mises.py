"""Von Mises stress of the ranges (Pedersen Eq. 2): sqrt(ds^2 + dp^2 - ds dp + 3 dt^2)."""

from dataclasses import replace

import numpy as np

from fepost.criteria.case import Case
from fepost.criteria.components import against_normal_curve, signed_ranges
from fepost.criteria.criterion import ALL_METHODS, Criterion, Verdict
from fepost.resistance import CurveRules


def von_mises(case: Case) -> Verdict:
    ranges, flags = signed_ranges(case)
    normal, parallel, shear = ranges
    combined = np.sqrt(normal**2 + parallel**2 - normal * parallel + 3 * shear**2)
    case.trace.note("Von Mises range", "sqrt(ds^2 + dp^2 - ds dp + 3 dt^2) = {} MPa", combined)
    return replace(against_normal_curve(case, combined, dict(enumerate(ranges))), flags=flags)


VON_MISES = Criterion(
    "von-mises",
    "Pedersen 2016, Eq. 2",
    "Proportional loading with much shear, mostly on notch stress.",
    von_mises,
    methods=ALL_METHODS,
    curve_rules=CurveRules(von_mises=True),
    uses_variance=True,
    proportional_only=True,
    pools_events=True,
)

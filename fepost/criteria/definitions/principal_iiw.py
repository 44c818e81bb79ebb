"""IIW's simplified principal stress (Fass Eq. 3): (ds + sqrt(ds^2 + 4 dt^2)) / 2."""

from dataclasses import replace

import numpy as np

from fepost.criteria.case import Case
from fepost.criteria.components import against_normal_curve, equivalent_range
from fepost.criteria.criterion import WELD_METHODS, Criterion, Verdict
from fepost.criteria.definitions.principal import principal_flags
from fepost.criteria.shape import PERP, TAU


def principal_iiw(case: Case) -> Verdict:
    normal, shear = equivalent_range(case, PERP), equivalent_range(case, TAU)
    principal = (normal + np.sqrt(normal**2 + 4 * shear**2)) / 2
    formula = "({} + sqrt({}^2 + 4 x {}^2)) / 2 = {} MPa"
    case.trace.note("Principal stress range", formula, normal, normal, shear, principal)
    verdict = against_normal_curve(case, principal, {PERP: normal, TAU: shear})
    on_notch = np.full(case.points, case.weld.method == "notch")
    return replace(
        verdict, flags={**principal_flags(case.with_parallel), "not-for-notch": on_notch}
    )


PRINCIPAL_IIW = Criterion(
    "principal-iiw",
    "IIW recommendations; Fass et al. 2023, Eq. 3",
    "A hand check for proportional loading on nominal or hot-spot stress.",
    principal_iiw,
    ignores_parallel=WELD_METHODS,
    proportional_only=True,
    pools_events=True,
)

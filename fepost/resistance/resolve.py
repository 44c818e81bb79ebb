"""Which curves, limits and corrections apply to one weld under one criterion."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from fepost.job.assessment import CriterionOptions
from fepost.job.curves import CurveSpec
from fepost.job.job import Job
from fepost.job.welds import Weld
from fepost.resistance.codes import DesignCurve, Stress, code_curve, design_curve, parent_metal
from fepost.resistance.curve import SNCurve
from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError

HOT_SPOT_FAT = {"steel": 100, "aluminium": 40}
SHEAR_FAT = {"steel": {"fillet": 80, "butt": 100}, "aluminium": {"fillet": 28, "butt": 36}}
SFS_SHEAR_FAT = 63
# (material, radius) -> classes for normal, von Mises and shear stress.
NOTCH_FAT = {
    ("steel", 1.0): (225, 200, 160),
    ("steel", 0.05): (630, 560, 240),
    ("aluminium", 1.0): (71, 63, 63),
    ("aluminium", 0.05): (180, 160, None),
}
THICKNESS_EXPONENT = {"IIW": {"fillet": 0.3, "butt": 0.2}, "EC3": {"fillet": 0.0, "butt": 0.2}}


@dataclass(frozen=True)
class CurveRules:
    """How a criterion departs from the usual choice of curves."""

    code: str = "IIW"
    """The code whose shape its default curves have."""
    own_fat: Mapping[str, float] = field(default_factory=dict)
    """Joint -> class of its own hot-spot curve, which ignores the weld's."""
    von_mises: bool = False
    miner_sum: float | None = None


@dataclass(frozen=True)
class Resistance:
    """The curves before corrections, and the corrections."""

    normal: SNCurve
    shear: SNCurve
    parallel: SNCurve
    parent: SNCurve
    miner_sum: float
    gamma_m: float
    thickness_exponent: float
    reference_thickness: float

    def strength_factor(self, thickness: Floats) -> Floats:
        """The factor on every curve's strength. Unknown thickness (NaN) is not corrected."""
        excess = np.fmax(thickness / self.reference_thickness, 1.0)
        return np.asarray(excess**-self.thickness_exponent / self.gamma_m)

    def settings(self) -> dict[str, Any]:
        """Every figure, fit for JSON."""

        def figures(curve: SNCurve) -> dict[str, Any]:
            unused = {"slope_after"} if curve.knee == math.inf else set()
            return {k: v for k, v in asdict(curve).items() if v != math.inf and k not in unused}

        return {
            "curve": figures(self.normal),
            "shear_curve": figures(self.shear),
            "parallel_curve": figures(self.parallel),
            "miner_sum": self.miner_sum,
            "gamma_m": self.gamma_m,
            "thickness_exponent": self.thickness_exponent,
            "reference_thickness": self.reference_thickness,
        }


def resolve(
    rules: CurveRules, options: CriterionOptions, weld: Weld, job: Job, constant_amplitude: bool
) -> Resistance:
    """A curve under the criterion's options beats the weld's, which beats the default."""
    material = job.material.name

    def given(spec: CurveSpec | None, stress: Stress) -> DesignCurve | None:
        return (
            None if spec is None else design_curve(spec, stress, material, weld.method == "notch")
        )

    of_weld = given(weld.curve, "normal")
    normal = given(options.curve, "normal") or _normal_curve(rules, of_weld, weld, material)
    shear = given(options.shear_curve, "shear") or given(weld.shear_curve, "shear")
    parallel = given(options.parallel_curve, "normal") or given(weld.parallel_curve, "normal")
    shear = shear or code_curve(rules.code, _shear_fat(rules, weld, material), "shear")
    parallel = parallel or code_curve("IIW", HOT_SPOT_FAT[material], "normal")

    usual_miner_sum = 0.5 if normal.code == "IIW" and not constant_amplitude else 1.0
    return Resistance(
        normal=normal.under(constant_amplitude),
        shear=shear.under(constant_amplitude),
        parallel=parallel.under(constant_amplitude),
        parent=parent_metal(material).under(constant_amplitude),
        miner_sum=job.assessment.miner_sum or rules.miner_sum or usual_miner_sum,
        gamma_m=job.assessment.gamma_m,
        thickness_exponent=_thickness_exponent(normal, weld),
        reference_thickness=weld.reference_thickness,
    )


def has_own_curve(rules: CurveRules, weld: Weld, material: str) -> bool:
    """Backstrom fitted his curves to hot-spot stress in steel, so they serve nothing else."""
    return bool(rules.own_fat) and weld.method == "hot-spot" and material == "steel"


def _normal_curve(
    rules: CurveRules, of_weld: DesignCurve | None, weld: Weld, material: str
) -> DesignCurve:
    if has_own_curve(rules, weld, material):
        fat = rules.own_fat[weld.joint]
        exponent = THICKNESS_EXPONENT["IIW"][weld.joint]
        return DesignCurve(f"Backstrom {fat:g}", "own", fat, 3, thickness_exponent=exponent)
    if rules.own_fat:
        raise InputError(
            "this criterion's own curve holds for hot-spot stress in steel only",
            "Give `curve` in its [criteria.NAME] table, or leave the criterion out.",
        )
    curve = of_weld or _default_normal_curve(rules.code, weld, material)
    if rules.von_mises and weld.method == "notch":
        principal, von_mises, _ = NOTCH_FAT.get((material, weld.radius), NOTCH_FAT["steel", 1.0])
        name = f"{curve.name} times {von_mises}/{principal}"
        return replace(curve, name=name, fat=curve.fat * von_mises / principal)
    return curve


def _default_normal_curve(code: str, weld: Weld, material: str) -> DesignCurve:
    if weld.method == "surface":
        return parent_metal(material)
    if weld.method == "hot-spot":
        return code_curve(code, HOT_SPOT_FAT[material], "normal")
    if weld.method == "notch" and (material, weld.radius) in NOTCH_FAT:
        return code_curve(code, NOTCH_FAT[material, weld.radius][0], "normal")
    kind = "nominal stress" if weld.method == "nominal" else f"a radius of {weld.radius:g} mm"
    raise InputError(
        f"there is no default curve for {kind}",
        'Give the class of the detail, such as curve = "IIW 71".',
    )


def _shear_fat(rules: CurveRules, weld: Weld, material: str) -> float:
    if weld.method != "notch":
        if rules.code == "SFS" and material == "steel":
            return SFS_SHEAR_FAT
        return SHEAR_FAT[material]["butt" if weld.method == "surface" else weld.joint]
    fat = NOTCH_FAT.get((material, weld.radius), (None,))[-1]
    if fat is None:
        raise InputError(
            f"there is no default shear curve for {material} with a radius of {weld.radius:g} mm",
            "Give `shear_curve`, such as { fat = 160, slope = 5 }.",
        )
    return fat


def _thickness_exponent(curve: DesignCurve, weld: Weld) -> float:
    if weld.method not in ("nominal", "hot-spot"):
        return 0.0
    by_code = THICKNESS_EXPONENT.get(curve.code, {}).get(weld.joint, 0.0)
    choices = (weld.thickness_exponent, curve.thickness_exponent, by_code)
    return next(exponent for exponent in choices if exponent is not None)

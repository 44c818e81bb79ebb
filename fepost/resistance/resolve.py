"""Which curves, limits and corrections apply to one weld under one criterion."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from fepost.job.assessment import CriterionOptions
from fepost.job.curves import CurveSpec
from fepost.job.job import Job
from fepost.job.welds import Weld, method_of
from fepost.options import CURVE_KEYS
from fepost.resistance.code import Code, DesignCurve, NormalOrShear, Purpose
from fepost.resistance.codes.iiw import IIW, NOTCH_CLASSES, parent_metal
from fepost.resistance.corrections import MeanStressRule, ThicknessRule
from fepost.resistance.curve import SNCurve
from fepost.resistance.defaults import (
    default_normal_curve,
    default_parallel_curve,
    default_shear_curve,
)
from fepost.resistance.facts import Fact, confirmed, from_memory
from fepost.resistance.improvement import Peening, improved
from fepost.resistance.lookup import design_curve
from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError

NO_CODE = Code("own", lambda text, purpose: None, leaves_mean_stress=True)
"""The rules of a curve that belongs to no code: no thickness correction, and a Miner sum of 1."""
_THROAT_STRESS = from_memory("the resultant of sigma_perp and tau_perp as the stress at a root")


@dataclass(frozen=True)
class CurveRules:
    """How a criterion departs from the usual choice of curves."""

    code: Code = IIW
    """It stands in where the weld names no curve, or that curve's code leaves a rule open."""
    own_fat: Mapping[str, float] = field(default_factory=dict)
    """Joint -> class of its own hot-spot curve, which ignores the weld's."""
    von_mises: bool = False
    miner_sum: float | None = None
    mean_stress_credit: bool = True
    """False if it counts no normal stress, or has a term of its own for the mean."""
    mean_as_welded: bool = False
    """That term takes the applied mean even at an as-welded joint."""
    improved_toes: bool = False
    """It holds sigma_perp alone against the normal curve, so that no other stress would gain."""
    facts: tuple[Fact, ...] = ()
    """Those of its own equation."""


@dataclass(frozen=True)
class Resistance:
    """The curves before corrections, and the corrections."""

    normal: SNCurve
    shear: SNCurve
    parallel: SNCurve
    parent: SNCurve
    miner_sum: float
    """With the design fatigue factor in it."""
    design_fatigue_factor: float
    gamma_m: float
    thickness_exponent: float
    reference_thickness: float
    lacks_thickness_rule: bool
    """Neither the code nor the job says what thickness does."""
    mean_stress: MeanStressRule | None
    """None where no credit is given."""
    is_notch_class: bool
    """The normal stress curve is so high that its code means it for notch stress only."""
    in_corrosion: bool
    """The normal stress curve is for a corrosive environment."""
    on_plate_stress: bool
    """As in `DesignCurve`."""
    largest_stress: float
    """Over the yield strength: where the code's curves end."""
    is_improved: bool
    peening: Peening | None
    facts: Mapping[str, tuple[Fact, ...]]
    """By the key of `settings` that they bear on."""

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
            "design_fatigue_factor": self.design_fatigue_factor,
            "gamma_m": self.gamma_m,
            "thickness_exponent": self.thickness_exponent,
            "reference_thickness": self.reference_thickness,
            "unconfirmed": [
                {"of": key, "figure": fact.statement, "source": fact.source, "past": fact.past}
                for key, facts in self.facts.items()
                for fact in facts
                if not fact.is_confirmed
            ],
        }


def resolve(
    rules: CurveRules, options: CriterionOptions, weld: Weld, job: Job, constant_amplitude: bool
) -> Resistance:
    """A curve under the criterion's options beats the weld's, which beats the default."""
    material, stress_kind = job.material.name, method_of(weld).stress_kind

    def given(spec: CurveSpec | None, stress: NormalOrShear) -> DesignCurve | None:
        return None if spec is None else design_curve(spec, Purpose(stress, stress_kind, material))

    of_weld, of_toes = given(weld.curve, "normal"), options.curve
    options = options_at(weld, options, job)
    normal = given(options.curve, "normal") or _normal_curve(rules, of_weld, weld, job, of_toes)
    shear = given(options.shear_curve, "shear") or given(weld.shear_curve, "shear")
    parallel = given(options.parallel_curve, "normal") or given(weld.parallel_curve, "normal")
    shear = shear or default_shear_curve(rules.code, normal, weld, material)
    parallel = parallel or default_parallel_curve(material, normal)
    _refuse_what_the_code_lacks(normal, of_weld, weld)

    code, as_welded = normal.code or NO_CODE, normal
    is_improved = bool(weld.improvement) and rules.improved_toes and code is IIW
    peening = None
    if is_improved:
        normal = improved(as_welded, weld, job.material)
        if weld.improvement == "hfmi":
            peening = Peening.of(normal, as_welded.under(constant_amplitude))

    usual_miner_sum = 1.0 if constant_amplitude else code.miner_sum
    miner_sum = job.assessment.miner_sum or rules.miner_sum or usual_miner_sum
    factor = weld.design_fatigue_factor or job.assessment.design_fatigue_factor
    # A code's thickness rule is for toes. A projected throat stress has no mean to give credit for.
    at_root = method_of(weld).has_throat
    thickness = normal.thickness or (ThicknessRule() if at_root else code.thickness)
    exponent, is_open = _thickness_exponent(thickness, weld), weld.thickness_exponent is None
    if at_root and not normal.on_plate_stress:
        normal = normal.resting_on(_THROAT_STRESS)
    has_reference = "reference_thickness" in weld.model_fields_set and not at_root
    earns_credit = rules.mean_stress_credit and weld.condition == "stress-relieved"
    mean_stress = None
    if earns_credit and not at_root and not is_improved:
        mean_stress = (rules.code if code.leaves_mean_stress else code).mean_stress
    facts = {
        "curve": (*normal.facts, *rules.facts, *(mean_stress.facts if mean_stress else ())),
        "shear_curve": shear.facts,
        "parallel_curve": parallel.facts,
        "thickness_exponent": thickness.facts if is_open and exponent else (),
    }
    return Resistance(
        normal=normal.under(constant_amplitude),
        shear=shear.under(constant_amplitude),
        parallel=parallel.under(constant_amplitude),
        parent=parent_metal(material).under(constant_amplitude),
        miner_sum=miner_sum / factor,
        design_fatigue_factor=factor,
        gamma_m=job.assessment.gamma_m,
        thickness_exponent=exponent,
        reference_thickness=weld.reference_thickness if has_reference else thickness.reference,
        lacks_thickness_rule=is_open and not exponent and not thickness.needs_none,
        mean_stress=mean_stress,
        is_notch_class=as_welded.fat > code.notch_classes_above,
        in_corrosion=normal.in_corrosion,
        on_plate_stress=normal.on_plate_stress,
        largest_stress=code.largest_stress,
        is_improved=is_improved,
        peening=peening,
        facts={key: _bearing_on(own, constant_amplitude) for key, own in facts.items()},
    )


def options_at(weld: Weld, options: CriterionOptions, job: Job) -> CriterionOptions:
    """In a job with toes and roots, a criterion's curves are the toes': no class suits both."""
    if method_of(weld).has_throat and not all(method_of(one).has_throat for one in job.welds):
        return options.model_copy(update=dict.fromkeys(CURVE_KEYS))
    return options


def _bearing_on(facts: tuple[Fact, ...], constant_amplitude: bool) -> tuple[Fact, ...]:
    """A spectrum reaches every part of a curve."""
    if constant_amplitude:
        return tuple(fact for fact in facts if fact.past < math.inf)
    return tuple(replace(fact, past=0.0) for fact in facts)


def _refuse_what_the_code_lacks(
    normal: DesignCurve, of_weld: DesignCurve | None, weld: Weld
) -> None:
    if weld.improvement and of_weld and of_weld.code is not IIW:
        raise InputError(
            f"the gain of an improved toe is IIW's, and is not known for {of_weld.name}",
            "Give an IIW class. Or remove `improvement`, and give the improved class as `curve`.",
        )
    if normal.on_plate_stress and weld.sides == 1:
        raise InputError(
            f"the root rule of {normal.name} is for a plate that is welded from both sides",
            'Give a class for the stress on the throat, such as curve = "IIW 36".',
        )


def has_own_curve(rules: CurveRules, weld: Weld, material: str) -> bool:
    """Backstrom fitted his curves to hot-spot stress in steel, so they serve nothing else."""
    return bool(rules.own_fat) and method_of(weld).stress_kind == "hot-spot" and material == "steel"


def _normal_curve(
    rules: CurveRules, of_weld: DesignCurve | None, weld: Weld, job: Job, of_toes: CurveSpec | None
) -> DesignCurve:
    material = job.material.name
    if has_own_curve(rules, weld, material):
        fat = rules.own_fat[weld.joint]
        fit = confirmed("Backstrom's fitted classes", "Backstrom's thesis")
        return DesignCurve(f"Backstrom {fat:g}", fat, 3, thickness=IIW.thickness, facts=(fit,))
    if rules.own_fat:
        raise InputError(
            "this criterion's own curve holds for hot-spot stress in steel only",
            "Give `curve` in its [criteria.NAME] table, or leave the criterion out.",
        )
    curve = of_weld or default_normal_curve(rules.code, weld, job, of_toes)
    if rules.von_mises and method_of(weld).stress_kind == "notch":
        classes = NOTCH_CLASSES.get((material, weld.radius), NOTCH_CLASSES["steel", 1.0])
        principal, von_mises = classes.principal, classes.von_mises
        name = f"{curve.name} times {von_mises}/{principal}"
        return replace(curve, name=name, fat=curve.fat * von_mises / principal)
    return curve


def _thickness_exponent(rule: ThicknessRule, weld: Weld) -> float:
    if method_of(weld).has_throat:
        return rule.fillet
    if not method_of(weld).thickness_correction:
        return 0.0
    return rule.exponent(weld.joint) if weld.thickness_exponent is None else weld.thickness_exponent

"""Second looks at the points that pass: would they still, with a doubted thing put right?

Each rule gives the utilisation that a point could have, and its flag stands where that exceeds 1.
The figures are rough, but on the right side of 1. All these rules are fepost's own.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.counting.counted import Counted
from fepost.counting.once import unshared_property
from fepost.criteria.chance import STANDARD_ERRORS
from fepost.criteria.choice import Choice
from fepost.criteria.criterion import Criterion, Rating
from fepost.criteria.detail import PAR, PERP, TAU, Detail
from fepost.criteria.proportionality import USUAL_COMPARISON_VALUE, ramp
from fepost.criteria.transitions import added_miner_sum
from fepost.criteria.validity import YIELD_LIMIT
from fepost.job.assessment import CriterionOptions
from fepost.job.curves import Curve
from fepost.job.welds import method_of
from fepost.loading.peaks import peak_bound
from fepost.resistance import CurveRules, Resistance, SNCurve
from fepost.resistance.codes.iiw import IIW
from fepost.resistance.defaults import default_parallel_curve
from fepost.resistance.resolve import resolve
from fepost_readers.arrays import Floats, Mask

POISSON = 0.3
HIGHEST_ROOT_CLASS = 1.26  # over the usual one: IIW had 45 in 1996, for 36

Looks = Iterator[tuple[str, Floats]]


def second_looks(
    criterion: Criterion, choice: Choice, detail: Detail, rating: Rating, thickness: Floats
) -> Rating:
    """The rating with `could_be`, and with the flags of all that stand."""
    flags, could_be = dict(rating.flags), dict[str, Floats]()
    passes = rating.utilisation <= 1
    if not passes.any():
        return rating
    look = _Look(criterion, choice, detail, rating, thickness)
    rules = _along, _transitions, _chance, _credit, _unused_curves, _limits, _classes, _root
    for rule in rules:
        for name, utilisation in rule(look):
            if (stands := passes & (utilisation > 1)).any():
                flags[name] = stands | flags.get(name, False)
                could_be[name] = np.fmax(np.where(stands, utilisation, 0), could_be.get(name, 0))
    return replace(rating, flags=flags, could_be=could_be)


@dataclass(frozen=True, eq=False)
class _Look:
    criterion: Criterion
    choice: Choice
    detail: Detail
    rating: Rating
    thickness: Floats

    def flagged(self, name: str) -> Mask:
        return self.rating.flags.get(name, np.zeros(self.detail.points, bool))

    def damage(self, cycles: Counted, curve: SNCurve) -> Floats:
        return self.detail.damage(cycles, curve, self.detail.ones)

    def alone(self, cycles: Counted, curve: SNCurve) -> Floats:
        """The utilisation by one stress on one curve."""
        return np.asarray(self.damage(cycles, curve) ** (1 / curve.slope))

    def with_more(self, changes: Sequence[tuple[Floats, Floats]]) -> Floats:
        """The utilisation if those of single stresses rise, added up as IIW does: by squares."""
        rise = sum(np.maximum(after**2 - before**2, 0) for before, after in changes)
        squared = self.rating.damage ** (2 / self.detail.resistance.normal.slope)
        # That slope is too low for shear, whose own share is then the better start.
        of_parts = sum(before**2 for before, _ in changes) / self.comparison_value
        squared = np.maximum(squared, np.minimum(of_parts, self.rating.utilisation**2))
        return np.where(rise > 0, np.sqrt(squared + rise / self.comparison_value), 0)

    @property
    def comparison_value(self) -> Floats:
        """As `iiw` would have it."""
        assert self.rating.non_proportionality is not None
        return ramp(np.nan_to_num(self.rating.non_proportionality), USUAL_COMPARISON_VALUE)

    def resistance(self, rules: CurveRules, options: CriterionOptions) -> Resistance:
        weld, duty = self.detail.weld, self.detail.duty
        return resolve(rules, options, weld, self.choice.job, duty.constant_amplitude)

    @property
    def has_open_transitions(self) -> bool:
        return self.detail.duty.transitions is None and len(self.detail.duty.events) > 1

    @unshared_property
    def unchecked_parallel(self) -> Counted | None:
        """The cycles of sigma_par, unless a chosen criterion holds them against their class."""
        detail, method = self.detail, method_of(self.detail.weld)
        if not method.is_weld or self.choice.has_curve("parallel_curve"):
            return None
        if method.has_radius and detail.weld.radius < 1:
            # So sharp a notch would fail on the contraction alone, which the plate does not feel.
            stress = detail.with_parallel.unit_stress
            return detail.counter.signal(stress[..., PAR] - POISSON * stress[..., PERP])
        if detail.ignored_parallel is None:
            return detail.components[PAR]
        # Counting is costly, and most points can be ruled out without.
        largest_range = 2 * peak_bound(detail.duty, detail.ignored_parallel)
        matters = self.flagged("parallel-stress") | (largest_range > self.yield_limit)
        if self.has_open_transitions:
            matters = matters | (largest_range > 0)
        matters &= self.rating.utilisation <= 1
        if not matters.any():
            return None
        return detail.counter.signal(detail.ignored_parallel * matters[:, None])

    @property
    def yield_limit(self) -> float:
        has_one = method_of(self.detail.weld).yield_limit
        return YIELD_LIMIT * self.detail.material.yield_strength if has_one else np.inf


def _along(look: _Look) -> Looks:
    """The stress along the weld fails on its own class."""
    if (cycles := look.unchecked_parallel) is not None:
        name = "curve-unused" if look.choice.sees_parallel else "parallel-unchecked"
        yield name, look.alone(cycles, look.detail.resistance.parallel)
        is_too_wide = cycles.spans[:, -1] > look.yield_limit
        is_too_high = abs(cycles.extents[:, -1]).max(axis=1) > look.yield_limit
        yield "above-yield", np.where(is_too_wide, np.inf, 0)
        yield "peak-above-yield", np.where(is_too_high & ~is_too_wide, np.inf, 0)


def _transitions(look: _Look) -> Looks:
    """The point fails if the events come in their worst order."""
    if not look.has_open_transitions:
        return
    detail, curves = look.detail, look.detail.resistance
    repeats = np.array([segment.peaks for segment in detail.duty.segments])

    def rise(cycles: Counted, curve: SNCurve) -> tuple[Floats, Floats]:
        extents = cycles.extents[:, :-1] / detail.strength[:, None, None]
        added = added_miner_sum(extents, repeats, curve) / curves.miner_sum
        counted = look.damage(cycles, curve)
        return counted ** (1 / curve.slope), (counted + added) ** (1 / curve.slope)

    along = curves.parallel if "parallel_curve" in look.criterion.curves else curves.normal
    parts = zip(detail.applied, (curves.normal, along, curves.shear), strict=True)
    yield "transitions", look.with_more([rise(*part) for part in parts])
    if (cycles := look.unchecked_parallel) is not None:
        before, after = rise(cycles, curves.parallel)
        yield "transitions", np.where(before > 1, 0, after)


def _chance(look: _Look) -> Looks:
    """The point might fail with another synthesis of the same spectra, or another search."""
    if (error := look.rating.standard_error) is not None:
        damage = look.rating.damage * (1 + STANDARD_ERRORS * error)
        yield "synthesis-error", damage ** (1 / look.detail.resistance.normal.slope)
    if (error := look.rating.search_error) is not None:
        yield "missed-plane", look.rating.utilisation * (1 + error)


def _credit(look: _Look) -> Looks:
    """The stress across the weld would fail alone, so its mean or another stress has helped."""
    detail, rules = look.detail, look.criterion.curve_rules
    has_own_rule = detail.weld.condition != "as-welded" and not rules.mean_stress_credit
    if has_own_rule or not method_of(detail.weld).is_weld:
        return
    curve = look.resistance(replace(rules, von_mises=False), detail.options).normal
    alone, by_mean = look.alone(detail.components[PERP], curve), look.flagged("compressive-mean")
    yield "compressive-mean", alone * by_mean
    yield "unearned-credit", alone * ~by_mean


def _unused_curves(look: _Look) -> Looks:
    """The point fails on a curve that the weld names, but that no chosen criterion takes."""
    detail, weld, used = look.detail, look.detail.weld, look.detail.resistance
    for key, component in (("curve", PERP), ("parallel_curve", PAR), ("shear_curve", TAU)):
        if getattr(weld, key) is None or look.choice.uses_the_welds(key):
            continue
        own = look.resistance(CurveRules(), detail.options.model_copy(update={key: None}))
        curve = (own.normal, own.parallel, own.shear)[component]
        strength = own.strength_factor(look.thickness)
        miner = detail.components[component].miner(curve, 1 / strength).sum(axis=1)
        yield "curve-unused", (miner / own.miner_sum) ** (1 / curve.slope)
        if key == "curve" and not look.criterion.only_parallel:
            weaker = used.normal.fat * detail.strength / (curve.fat * strength)
            yield "curve-unused", look.rating.utilisation * weaker


def _limits(look: _Look) -> Looks:
    """The point is outside its criterion's range, and fails by the rule that holds there."""
    curves = look.detail.resistance
    if (past := look.flagged("parent-metal")).any():
        miner = look.detail.components[PERP].miner(curves.parent, look.detail.ones * curves.gamma_m)
        damage = miner.sum(axis=1) / curves.miner_sum
        yield "parent-metal", past * damage ** (1 / curves.parent.slope)
    if not look.choice.suits_non_proportional:
        penalty = look.flagged("non-proportional") / np.sqrt(look.comparison_value)
        yield "non-proportional", penalty * look.rating.utilisation


def _classes(look: _Look) -> Looks:
    """The point fails by the rule that IIW has for such a curve."""
    detail, weld, curves = look.detail, look.detail.weld, look.detail.resistance
    method, rules, rating = method_of(weld), look.criterion.curve_rules, look.rating
    spec = detail.options.curve or (None if rules.own_fat else weld.curve)
    is_by_hand = isinstance(spec, Curve) and spec.name is None
    is_left_open = not (look.choice.job.assessment.miner_sum or rules.miner_sum)
    if is_by_hand and is_left_open and not detail.duty.constant_amplitude:
        damage = rating.damage / rules.code.miner_sum
        yield "miner-sum", damage ** (1 / curves.normal.slope)
    if curves.is_notch_class and method.stress_kind != "notch" and "curve" in look.criterion.curves:
        hot_spot_class = default_parallel_curve(detail.material.name).fat
        yield "notch-class", rating.utilisation * curves.normal.fat / hot_spot_class
    if method.thickness_correction and curves.lacks_thickness_rule:
        excess = np.fmax(look.thickness / curves.reference_thickness, 1)
        yield "thick-plate", rating.utilisation * excess ** IIW.thickness.exponent(weld.joint)


def _root(look: _Look) -> Looks:
    """A root has a class that no code gives a throat, and fails on IIW's."""
    detail, curves, material = look.detail, look.detail.resistance, look.detail.material.name
    if not method_of(detail.weld).has_throat:
        return
    usual = {TAU: SNCurve("root", float(IIW.shear_classes[material]["fillet"]), 5)}
    if not curves.on_plate_stress:
        usual[PERP] = SNCurve("root", float(IIW.normal_classes["root"][material]), 3)
    own = {PERP: curves.normal, TAU: curves.shear}
    changes = [
        (look.alone(detail.components[n], own[n]), look.alone(detail.components[n], curve))
        for n, curve in usual.items()
        if own[n].reference_strength > HIGHEST_ROOT_CLASS * curve.fat
    ]
    if changes:
        yield "root-class", look.with_more(changes)

"""One criterion set up for one weld and duty, ready for any of its points."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from fepost.counting.counter import CycleCounter
from fepost.criteria.chance import standard_error
from fepost.criteria.choice import Choice
from fepost.criteria.criterion import Criterion, Rating, either, worst_of
from fepost.criteria.detail import PAR, PERP, TAU, Detail
from fepost.criteria.doubts import second_looks
from fepost.criteria.events_alone import (
    Alone,
    could_govern,
    duties_alone,
    under_each,
    with_events_alone,
)
from fepost.criteria.peening import gains_nothing
from fepost.criteria.proportionality import path_shape
from fepost.criteria.surface_axes import turned, turned_to_main_stress
from fepost.criteria.table import options_for, resistance_for
from fepost.criteria.trace import Trace
from fepost.criteria.validity import parallel_is_worse, validity
from fepost.job.assessment import CriterionOptions
from fepost.job.job import Job
from fepost.job.welds import Weld, method_of
from fepost.loading import Duty
from fepost.options import CURVE_KEYS
from fepost.resistance import Resistance
from fepost.resistance.resolve import options_at
from fepost_readers.arrays import Floats

MANY_EVENTS = 4


@dataclass(frozen=True, eq=False)
class Assessor:
    criterion: Criterion
    duty: Duty
    weld: Weld
    job: Job

    @cached_property
    def options(self) -> CriterionOptions:
        return options_at(self.weld, options_for(self.criterion, self.job), self.job)

    @cached_property
    def resistance(self) -> Resistance:
        return self._resistance_under(self.duty)

    def _resistance_under(self, duty: Duty) -> Resistance:
        return resistance_for(self.criterion, self.weld, self.job, duty.constant_amplitude)

    @cached_property
    def choice(self) -> Choice:
        return Choice.around(self.criterion, self.weld, self.job)

    @property
    def stress_factor(self) -> float:
        return self.job.assessment.gamma_f * self.weld.stress_factor

    @cached_property
    def counter(self) -> CycleCounter:
        return CycleCounter(self.duty.merged)

    @cached_property
    def events_alone(self) -> tuple[list[Alone], list[Alone]]:
        """Those that are rated only where they could govern, and those that always are."""
        events, sines = (
            [Alone(CycleCounter(duty), self._resistance_under(duty)) for duty in duties]
            for duties in duties_alone(self.criterion, self.counter.duty)
        )
        if self.options.comparison_value is None or self.options.neglect_shear:
            return [], events + sines
        return events, sines

    @cached_property
    def load_sizes(self) -> Floats | None:
        """(loads,) each load's (sum of count * range^m)^(1/m), if that is worth knowing."""
        duty = self.counter.duty
        if any(segment.values is None for segment in duty.segments) or duty.samples < 1000:
            return None
        return self.counter.sizes_of_loads(self.resistance.parallel.slope)

    @property
    def settings(self) -> dict[str, Any]:
        unused = set(CURVE_KEYS) - set(self.criterion.curves)
        figures = self.resistance.settings()
        figures["unconfirmed"] = [one for one in figures["unconfirmed"] if one["of"] not in unused]
        return {
            **{key: value for key, value in figures.items() if key not in unused},
            "gamma_f": self.job.assessment.gamma_f,
            "stress_factor": self.weld.stress_factor,
            **{own.name: getattr(self.options, own.name) for own in self.criterion.options},
        }

    def detail(self, stress: Floats, thickness: Floats, trace: Trace) -> Detail:
        """`stress` is (points, loads, 3) and finite."""
        weld = self.weld
        forced = weld.non_proportional
        unit_stress, ignored = np.ascontiguousarray(stress, float) * self.stress_factor, None
        if method_of(weld).stress_kind in self.criterion.ignores_parallel:
            ignored, unit_stress[..., PAR] = unit_stress[..., PAR].copy(), 0
        if self.criterion.only_parallel:
            unit_stress[..., [PERP, TAU]] = 0
        return Detail(
            unit_stress,
            ignored,
            self.resistance.strength_factor(thickness),
            self.counter,
            self.resistance,
            weld,
            self.job.material,
            self.options,
            self.job.assessment.non_proportional if forced is None else forced,
            trace,
        )

    @property
    def events_ahead(self) -> list[Alone]:
        """Those whose worst `rate` takes as given: many, where one stress meets one curve."""
        is_plain = self.resistance.peening is None and not method_of(self.weld).has_throat
        always = self.events_alone[1]
        return always if is_plain and len(always) > MANY_EVENTS else []

    def worst_alone(self, events: list[Alone], stress: Floats, thickness: Floats) -> Rating:
        with np.errstate(all="ignore"):
            detail = self.in_own_axes(self.detail(stress, thickness, Trace()))[0]
            return worst_of(list(map(self.criterion.evaluate, under_each(detail, events))))

    def rate(
        self,
        stress: Floats,
        thickness: Floats,
        trace: Trace | None = None,
        ahead: Rating | None = None,
    ) -> Rating:
        """With all its flags, and the measure of non-proportionality.

        `ahead` is the worst of `events_ahead` at these points, if it is known and no trace is kept.
        """
        trace = trace or Trace()
        detail = self.detail(stress, thickness, trace)
        if self.resistance.peening is None:
            return self._rate(detail, stress, thickness, ahead)
        in_notch, yield_strength = method_of(self.weld).has_radius, detail.material.yield_strength
        lost = gains_nothing(detail.applied[PERP], thickness, yield_strength, in_notch)
        if not lost.any():
            return self._rate(detail, stress, thickness)
        untreated = replace(self, weld=self.weld.model_copy(update={"improvement": None}))
        trace.note(
            "Beyond the limits of HFMI", f"{untreated.resistance.normal.name} applies instead"
        )
        rating = untreated.rate(stress, thickness, trace)
        if not lost.all():
            rating = either(lost, rating, self._rate(detail, stress, thickness))
        return replace(rating, flags={**rating.flags, "treatment-lost": lost})

    def _rate(
        self, detail: Detail, stress: Floats, thickness: Floats, ahead: Rating | None = None
    ) -> Rating:
        with np.errstate(all="ignore"):  # no damage is infinite life, and so on
            detail, turn = self.in_own_axes(detail)
            rating = self._worst_with_each_event_alone(detail, ahead)
            measure = rating.non_proportionality
            if measure is None:
                measure = path_shape(self.with_all_components(stress, detail)).ratio
            flags = {**rating.flags, **validity(self.criterion, detail, rating, measure, thickness)}
            if detail.ignored_parallel is not None:
                flags["parallel-stress"] = parallel_is_worse(detail, rating, self.load_sizes)
            plane = None if rating.plane is None else turned(rating.plane, turn)
            rating = replace(rating, plane=plane, non_proportionality=measure, flags=flags)
            rating = replace(rating, standard_error=standard_error(detail))
            return second_looks(self.criterion, self.choice, detail, rating, thickness)

    def in_own_axes(self, detail: Detail) -> tuple[Detail, Floats]:
        """Away from welds, x is turned by the angle that is returned too."""
        if method_of(self.weld).is_weld:
            return detail, np.zeros(detail.points)
        return turned_to_main_stress(detail)

    def with_all_components(self, stress: Floats, detail: Detail) -> Detail:
        """With those put back that the criterion leaves out."""
        if self.criterion.only_parallel:
            return replace(detail, unit_stress=stress * self.stress_factor)
        return detail.with_parallel

    def _worst_with_each_event_alone(self, detail: Detail, ahead: Rating | None) -> Rating:
        whole, (bounded, always) = self.criterion.evaluate(detail), self.events_alone
        if not bounded and not always:
            return whole
        events = list(compress(bounded, could_govern(detail, whole))) if bounded else []
        events += [] if ahead else always
        return with_events_alone(self.criterion, detail, whole, events, ahead)

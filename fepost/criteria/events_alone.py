"""The single events whose damage the whole duty must not hide. These rules are fepost's own."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fepost.counting.counter import CycleCounter
from fepost.criteria.criterion import Criterion, Rating, worst_of
from fepost.criteria.detail import Detail
from fepost.loading import Duty
from fepost.resistance import Resistance
from fepost_readers.arrays import Mask

MARGIN = 0.9  # for the error with which the load at the limit is found


class Alone(NamedTuple):
    """One event, and the rules that hold for it."""

    counter: CycleCounter
    resistance: Resistance


def duties_alone(criterion: Criterion, whole: Duty) -> tuple[Sequence[Duty], Sequence[Duty]]:
    """The events under the rules of the whole duty, and the sines under their own."""
    has_events = criterion.checks_events_alone and len(whole.events) > 1
    has_sines = criterion.checks_sines_alone and not whole.constant_amplitude
    sines = [duty for duty in whole.each_alone if has_sines and CycleCounter(duty).is_sine]
    events = whole.each_alone if has_events else ()
    return events, [replace(duty, constant_amplitude=True) for duty in sines]


def under_each(detail: Detail, events: Sequence[Alone]) -> Iterator[Detail]:
    """One at a time, since each keeps its cycles."""
    for counter, resistance in events:
        yield replace(detail.untraced, counter=counter, resistance=resistance)


def could_govern(detail: Detail, whole: Rating) -> Mask:
    """(events,) for a criterion under which an event alone differs only in its comparison value.

    If each of its terms falls short of the whole duty's by more than that value can change, it
    cannot be worse. That leaves a few events at a point, however many there are.
    """
    full, curves = detail.options.comparison_value, detail.resistance
    assert full is not None
    number_of = {event: number for number, event in enumerate(detail.duty.events)}
    event_of = [number_of[segment.event] for segment in detail.duty.segments]
    terms = zip(detail.components, (curves.normal, curves.parallel, curves.shear), strict=True)
    could = np.zeros(len(number_of), bool)
    for cycles, curve in terms:
        # A term is a damage, or that to the power 2 / m.
        least_share = MARGIN * min(full, 1 / full) ** max(curve.slope / 2, 1)
        for scale in detail.ones, 1 / np.where(whole.utilisation > 0, whole.utilisation, 1):
            sums = cycles.miner(curve, scale / detail.strength)
            own = np.zeros((len(could), detail.points))
            np.add.at(own, event_of, sums[:, :-1].T)
            could |= (own > least_share * sums.sum(axis=1)).any(axis=1)
    return could


def with_events_alone(
    criterion: Criterion,
    detail: Detail,
    whole: Rating,
    events: Sequence[Alone],
    others: Rating | None,
) -> Rating:
    """The worst of the whole duty, of these events, and of `others` that were rated before."""
    alone = [*map(criterion.evaluate, under_each(detail, events)), *filter(None, [others])]
    worst = worst_of([whole, *alone])
    governs = worst.damage > 1.0001 * whole.damage
    if detail.trace.kept and governs[0]:
        event = events[int(np.argmax([rating.damage[0] for rating in alone]))]
        part = next(under_each(detail, [event]))
        detail.trace.lines.clear()
        detail.trace.spectra.clear()
        detail.trace.note(
            f"Event {part.duty.events[0]} alone",
            "governs; with the whole duty, the damage would be {}",
            whole.damage,
        )
        criterion.evaluate(replace(part, trace=detail.trace))
    flags = {**worst.flags, "event-alone": governs}
    return replace(worst, non_proportionality=whole.non_proportionality, flags=flags)

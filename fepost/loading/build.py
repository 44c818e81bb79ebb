"""A job's events joined into one duty."""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from fepost.job.assessment import Assessment
from fepost.job.events import Event
from fepost.loading.duty import Duty, Segment
from fepost.loading.harmonic import MOST_SAMPLES, harmonic_segments
from fepost.loading.measured import measured_loads
from fepost_readers.errors import InputError, suggest


def build_duty(
    events: Sequence[Event],
    assessment: Assessment,
    loads: Sequence[str],
    increments: Mapping[str, Sequence[str]] | None = None,
) -> Duty:
    """The duty on `loads`, among which are the `increments` of each event that is an FE run."""
    increments = increments or {}
    index = {name: number for number, name in enumerate(loads)}
    stored_states = {name for names in increments.values() for name in names}
    unit_loads = [name for name in loads if name not in stored_states]
    sampled: Literal["closed", "open"] = "closed" if assessment.residue == "repeat" else "open"

    segments: list[Segment] = []
    notes: list[str] = []
    room = MOST_SAMPLES
    for event in events:
        _refuse_unknown_loads(event, unit_loads)
        if event.steps:
            states = np.array([index[name] for name in increments[event.name]])
            _refuse_single_state(event, len(states))
            segments.append(Segment(event.name, sampled, event.repeats, states, None))
        elif event.history:
            values, read_notes = measured_loads(event, unit_loads)
            acting = np.array([index[name] for name in values])
            history = np.array(list(values.values()))
            segments.append(Segment(event.name, sampled, event.repeats, acting, history))
            notes += read_notes
        else:
            own = harmonic_segments(event, loads, room)
            room -= sum(segment.samples for segment in own if segment.kind != "harmonic")
            segments += own
    _refuse_unused_loads(unit_loads, {loads[i] for segment in segments for i in segment.loads})

    constant = len(events) == 1 and segments[0].kind == "harmonic" and not events[0].blocks
    default_unit = "cycles" if constant else "repeats"
    return Duty(
        loads=tuple(loads),
        segments=tuple(segments),
        transitions=assessment.transitions,
        constant_amplitude=constant,
        design_life=assessment.design_life or sum(event.repeats for event in events),
        life_unit=assessment.life_unit or ("units" if assessment.design_life else default_unit),
        notes=tuple(dict.fromkeys(notes)),
    )


def _refuse_unknown_loads(event: Event, loads: Sequence[str]) -> None:
    for name in event.loads:
        if name not in loads:
            place = f"event '{event.name}'"
            raise InputError(f"there is no load '{name}'", suggest(name, loads), place=place)


def _refuse_single_state(event: Event, states: int) -> None:
    if states < 2:
        raise InputError(
            "its steps hold one stress state, which is no history",
            "Name more steps, or have the solver store more increments.",
            place=f"event '{event.name}'",
        )


def _refuse_unused_loads(loads: Sequence[str], used: set[str]) -> None:
    for name in loads:
        if name not in used:
            raise InputError(
                "no event uses it",
                "Add it to an event's `loads`, name a history's column like it, or remove it.",
                place=f"load '{name}'",
            )

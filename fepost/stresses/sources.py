"""All welds of a job on one load axis."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost.flags import Effect, raised
from fepost.job import Job, Weld
from fepost.job.job import is_on_model
from fepost.job.messages import at_key
from fepost.job.welds import STRENGTH_KEYS
from fepost.loading.build import Structure
from fepost.progress import Progress, silent
from fepost.stresses.cache import Cache
from fepost.stresses.given import Given, read_given, refuse_a_copy
from fepost.stresses.modes import excited_modes, first_modes, unlike_their_modes
from fepost.stresses.states import LazyStresses, States, open_states
from fepost.welds.points import WeldPoints
from fepost_readers.errors import InputError, suggest
from fepost_readers.model import FEModel, Step
from fepost_readers.notes import Note


@dataclass(frozen=True, eq=False)
class Sources:
    """A job's files, opened and checked, before any FE stress is decoded."""

    loads: tuple[str, ...]
    states: States | None
    given: tuple[Given, ...]
    structure: Structure
    further_files: tuple[Path, ...]

    @property
    def model(self) -> FEModel | None:
        return self.states.model if self.states else None

    @property
    def increments(self) -> Mapping[str, Sequence[str]]:
        return self.states.increments if self.states else {}

    @property
    def files(self) -> list[Path]:
        models = self.states.sources if self.states else []
        tables = [given.weld.table for given in self.given if given.weld.table]
        return [*(path for model in models for path in model.files), *tables, *self.further_files]


def open_sources(job: Job, mesh: object, cache: Cache) -> Sources:
    """Open what the welds need. The model is left alone if no weld lies on it."""
    named = [*job.loads, *(name for event in job.events for name in event.loads)]
    if not any(is_on_model(weld) for weld in job.welds):
        _refuse_modes_without_model(job)
    given = tuple(
        cache.get((weld.model_dump_json(), *named), lambda weld=weld: read_given(weld, named))  # type: ignore[misc]
        for weld in job.welds
        if not is_on_model(weld)
    )
    for part in given:
        refuse_a_copy(part, job.welds)
    if not any(is_on_model(weld) for weld in job.welds):
        loads = dict.fromkeys([*job.loads, *(name for part in given for name in part.stress)])
        return _with_modes(job, tuple(loads), None, given)
    states = open_states(job, mesh, cache)
    known = _unit_loads(job, states)
    for part in given:
        if unknown := next((name for name in part.stress if name not in known), None):
            raise at_key(
                ("welds", job.welds.index(part.weld), "table" if part.weld.table else "stress"),
                f"the model has no load '{unknown}'",
                suggest(unknown, known),
            )
    return _with_modes(job, tuple(states.by_load), states, given)


def _refuse_modes_without_model(job: Job) -> None:
    for name in (name for name, load in job.loads.items() if load.modes):
        remedy = "Give each mode a table of its own, with its `frequency`."
        raise at_key(("loads", name, "modes"), "no weld has `nodes`, so no modes are read", remedy)


def _unit_loads(job: Job, states: States) -> list[str]:
    return [own for name in job.loads for own in states.families.get(name, [name])]


def _with_modes(
    job: Job, loads: tuple[str, ...], states: States | None, given: tuple[Given, ...]
) -> Sources:
    families = states.families if states else {}
    modes, files = excited_modes(job, states.by_load if states else {}, families)
    first_mode = first_modes(states.by_load) if states and any(e.psd for e in job.events) else {}
    structure = Structure(families, modes, first_mode)
    return Sources(loads, states, given, structure, tuple(files))


def weld_points(
    job: Job, sources: Sources, cache: Cache, progress: Progress
) -> tuple[list[WeldPoints], list[str]]:
    """Every weld's points in the job's order, and notes on how the stress was read."""
    points = [given.points(sources.loads) for given in sources.given]
    notes: list[str] = []
    if sources.states:
        found, notes = _extracted(job, sources.states, cache, progress)
        points += found
    elif job.model or any(load.model_fields_set != {"frequency"} for load in job.loads.values()):
        notes = ["No weld has `nodes`, so [model] and [loads], with any `applied`, are not used."]
    order = {weld.name: number for number, weld in enumerate(job.welds)}
    points.sort(key=lambda part: order[part.weld.name])

    names = Counter(part.name for part in points)
    if twice := next((name for name, count in names.items() if count > 1), None):
        raise InputError(
            "a weld that was found on the mesh has the same name",
            "Rename it.",
            place=f"weld '{twice}'",
        )
    if not points:
        raise InputError("no weld was found", "Name the weld's nodes, or widen the search.")
    return points, [*notes, *unlike_their_modes(sources.structure.modes, sources.loads, points)]


def more_points(
    welds: Sequence[Weld], job: Job, sources: Sources, cache: Cache
) -> list[WeldPoints]:
    """Of welds on the model that are not the job's own, and so take no nodes from its searches."""
    if not welds or sources.states is None:
        return []
    beside = job.model_copy(update={"welds": tuple(welds)})
    return _extracted(beside, sources.states, cache, silent)[0]


def _extracted(
    job: Job, states: States, cache: Cache, progress: Progress
) -> tuple[list[WeldPoints], list[str]]:
    from fepost.welds import extract

    welds = {weld.name: weld for weld in job.welds if is_on_model(weld)}

    def make() -> tuple[list[WeldPoints], list[str]]:
        stresses = LazyStresses(
            states, cache, lambda done: progress("Reading stress", done, len(states.by_load))
        )
        to_mpa = np.array([state.to_mpa for state in states.by_load.values()])
        found = extract(
            states.model,
            list(welds.values()),
            stresses,
            states.mm,
            to_mpa,
            list(states.by_load),
            progress,
        )
        return found, [*(note for model in states.sources for note in model.notes), *stresses.notes]

    key = (
        states.model,
        states.mm,
        *(
            (state.source, state.step, state.field, state.to_mpa)
            for state in states.by_load.values()
        ),
        *(weld.model_dump_json(exclude=STRENGTH_KEYS) for weld in welds.values()),
    )
    found, notes = cache.get(key, make)
    return [replace(part, weld=welds[part.weld.name]) for part in found], [
        *notes,
        *_doubtful_steps(job, states),
    ]


def _doubtful_steps(job: Job, states: States) -> list[str]:
    """What speaks against a step as a unit load. The steps of a history need only be whole."""
    first: dict[tuple[object, ...], str] = {}
    notes: list[str] = list(states.unfinished)
    entries = {own: name for name in job.loads for own in states.families.get(name, [name])}
    for name, entry in entries.items():
        state = states.by_load[name]
        if state.step.mode is None:
            stated = state.source.step_notes.get(state.step.number, ())
            explained = any(isinstance(n, Note) and n.flag == "non-linear-load" for n in stated)
            notes += stated if explained else (*stated, *_not_linear(state.step))
        notes += _not_static(name, entry, state.step, job)
        if (other := first.setdefault((state.source, state.step, state.field), name)) != name:
            problem = f"The loads '{other}' and '{name}' both read step {state.step.number}."
            notes.append(Note("same-step", f"{problem} Give each its own `step`."))
    for name in (name for names in states.increments.values() for name in names):
        state = states.by_load[name]
        notes += filter(_rules_out_a_pass, state.source.step_notes.get(state.step.number, ()))
    return notes


def _not_static(load: str, entry: str, step: Step, job: Job) -> tuple[str, ...]:
    """A mode has no size of its own, and an instant of a response says nothing of its range."""
    analysis = step.procedure.analysis
    if step.is_shape:
        # A mode is in order as long as a table gives its coordinate.
        if all(event.has_channels for event in job.events if {load, entry} & event.loads.keys()):
            return ()
        problem = (
            f"Load '{load}' is mode {step.mode} of step {step.number}, whose size is arbitrary"
        )
        remedy = "Its amplitude must be the modal coordinate, and other modes may add to it."
    elif analysis in ("transient", "steady-state"):
        problem = f"Load '{load}' is one increment of the {analysis} step {step.number}"
        remedy = "Use an event with `steps` for a history, or modes with their coordinates."
    else:
        return ()
    return (Note("dynamic-load", f"{problem}, and no static unit load. {remedy}"),)


def _not_linear(step: Step) -> tuple[str, ...]:
    """Where no deck gives the cause."""
    text = (
        f"Step {step.number} is not linear, so scaling or adding its stress as a unit load is not "
        "exact. An event with `steps` takes it as it is."
    )
    linear = not (step.procedure.nonlinear or step.procedure.contact)
    return () if linear else (Note("non-linear-load", text),)


def _rules_out_a_pass(note: str) -> bool:
    return isinstance(note, Note) and raised([note.flag])[0].effect is Effect.INCOMPLETE

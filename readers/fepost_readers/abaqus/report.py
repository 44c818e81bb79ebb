"""Abaqus field reports (.rpt, .csv). They hold no mesh, which comes from the deck."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost_readers.abaqus.report_csv import TITLES, csv_tables
from fepost_readers.abaqus.report_tables import HOW_TO_REPORT, Frame, Table, number_or_nan
from fepost_readers.abaqus.report_text import bare_table, text_tables
from fepost_readers.arrays import Floats, Ints
from fepost_readers.compare import extent
from fepost_readers.deck.records import Deck, UnsuitableDeck
from fepost_readers.errors import InputError, suggest
from fepost_readers.files import text_bytes
from fepost_readers.labels import LARGEST_LABEL, Lookup, qualified
from fepost_readers.model import FEModel, Step, Stress
from fepost_readers.recovery.axes import AbaqusAxes
from fepost_readers.recovery.recover import recover
from fepost_readers.recovery.samples import Mean, Samples
from fepost_readers.tensors import blank_partial

_FORMAT = "Abaqus field report"
_TRANSFORMED = InputError(
    "the report's stress was transformed to a local coordinate system",
    "In Abaqus/CAE set Result > Options > Transformation to Default, and write it again.",
)
_NO_ORDER = InputError(
    "the report has no header, so the order of its columns is unknown; they are shown as "
    "label, S11, S22, S33, S12, S13, S23",
    'State it under [model], such as component_order = ["xx", "yy", "zz", "xy", "zx", "yz"].',
)


def read_report(path: Path, deck: Deck | None, component_order: Sequence[str] | None) -> FEModel:
    data = text_bytes(path)
    tables = list(csv_tables(data) if _is_csv(data) else text_tables(data))
    refusal = _TRANSFORMED if any(table.local for table in tables) else None
    if not tables and (bare := bare_table(data, component_order)):
        tables, refusal = [bare], None if component_order else _NO_ORDER
    if not tables:
        raise InputError("this is no field report with the components of stress S", HOW_TO_REPORT)
    frames: dict[Frame, list[Table]] = {}
    for table in tables:
        frames.setdefault(table.frame, []).append(table)
    steps = _steps(list(frames), deck)
    joined = {step: _whole_tensors(frames[frame]) for frame, step in steps.items()}
    joined = dict(sorted(joined.items(), key=lambda item: (item[0].number, item[0].increment)))
    return (
        _without_mesh(path, joined, refusal)
        if deck is None
        else _on_deck(path, joined, deck, refusal)
    )


def is_report(path: Path) -> bool:
    with path.open("rb") as file:
        head = file.read(8192).replace(b"\0", b"")
    return b"Field Output Report" in head or (
        _is_csv(head) and re.search(rb"S[123]{2}", head) is not None
    )


def _is_csv(data: bytes) -> bool:
    match = TITLES.search(data[:8192])
    return match is not None and b"@Loc" not in data[:8192] and b"sorted by" not in data[:8192]


def _steps(frames: list[Frame], deck: Deck | None) -> dict[Frame, Step]:
    """A report names its steps. Their numbers come from the deck, from "Step-2", or by order."""
    names = list(dict.fromkeys((frame.odb, frame.step) for frame in frames))
    in_deck = {name: number for number, name in enumerate(deck.step_names if deck else (), 1)}
    numbers = [
        in_deck.get(name.upper() or "?")
        or int(next(iter(re.findall(r"(?i)^step-(\d{1,9})$", name)), 0))
        for _, name in names
    ]
    if 0 in numbers or len(set(numbers)) < len(numbers):
        numbers = list(range(1, len(names) + 1))
    number_of = dict(zip(names, numbers, strict=True))
    steps: dict[Frame, Step] = {}
    counts: dict[int, int] = {}
    for frame in frames:
        number = number_of[frame.odb, frame.step]
        counts[number] = counts.get(number, 0) + 1
        counted = re.match(r"(Increment|Mode)\s*(\d{1,9})", frame.description)
        value = re.search(r"(?:Time|Freq|EigenValue)\s*=\s*(\S+)", frame.description)
        time = float(np.nan_to_num(number_or_nan(value[1]))) if value else 0.0
        index = int(counted[2]) if counted else counts[number]
        mode = index if counted and counted[1] == "Mode" else None
        # Load cases of one step are frames too, and none of them is "the last increment".
        mode = index if frame.description.startswith("Load Case") else mode
        steps[frame] = Step(number, index, mode, time, ("S",), frame.step)
    if len({(step.number, step.increment, step.mode) for step in steps.values()}) < len(steps):
        raise _reported_twice()
    return steps


def _reported_twice() -> InputError:
    return InputError(
        "a frame is reported twice, with different values",
        "Abaqus/CAE appends to a report by default: delete the file and write it once.",
    )


def _whole_tensors(tables: list[Table]) -> list[Table]:
    """Join tables that hold some components each, and drop those that only repeat another."""
    joined: dict[tuple[object, ...], list[Table]] = {}
    for table in tables:
        alike = joined.setdefault(
            (table.region, table.position, table.face, table.keys.tobytes()), []
        )
        last = alike[-1] if alike else None
        shared = last.components.keys() & table.components.keys() if last else set()
        if last and all(
            np.array_equal(last.components[c], table.components[c], equal_nan=True) for c in shared
        ):
            alike[-1] = replace(last, components=last.components | table.components)
        elif last and last.report != table.report:
            raise _reported_twice()
        else:
            alike.append(table)
    return [table for alike in joined.values() for table in alike]


def _values(table: Table) -> Floats:
    values = np.zeros((len(table.keys), 6))
    for component, column in table.components.items():
        values[:, component] = column
    return blank_partial(values)


def _on_deck(
    path: Path, steps: dict[Step, list[Table]], deck: Deck, refusal: InputError | None
) -> FEModel:
    mesh = replace(deck.mesh, path=path, format=_FORMAT, files=(path, *deck.mesh.files))
    labels = _DeckLabels(
        path, deck, {table.region for tables in steps.values() for table in tables}
    )
    samples = {step: [labels.samples(table) for table in tables] for step, tables in steps.items()}
    decoder = _Decoder(mesh, samples, AbaqusAxes.of(mesh.cell_count, deck), refusal)
    return replace(mesh, steps=tuple(steps), decode=decoder, notes=(*mesh.notes, *labels.notes))


@dataclass(frozen=True, eq=False)
class _Decoder:
    mesh: FEModel
    samples: dict[Step, list[Samples]]
    axes: AbaqusAxes
    refusal: InputError | None

    def __call__(self, step: Step, name: str) -> Stress:
        stress = recover(self.mesh, self.samples[step], self.axes)
        notes = stress.notes
        missing = np.isnan(stress.nodal[:, 0])
        without = sum(
            int(missing[block.nodes].any(axis=1).sum())
            if block.behaviour != "shell"
            else int(np.isnan(stress.top[index][..., 0]).all(axis=1).sum())
            if index in stress.top
            else len(block.labels)
            for index, block in enumerate(self.mesh.cells)
            if block.behaviour != "line"
        )
        if without:
            notes += (
                f"The report has no stress for {without} of the deck's {self.mesh.cell_count} "
                "elements. If it was meant to cover them, it is cut off or of another deck.",
            )
        return replace(stress, notes=notes, refusal=self.refusal)


class _DeckLabels:
    """Finds the labels of a report in the deck, where each instance counts from 1 again."""

    def __init__(self, path: Path, deck: Deck, regions: set[str]) -> None:
        self.path, self.deck, mesh = path, deck, deck.mesh
        self.nodes = Lookup(qualified(mesh.labels, mesh.node_instance))
        self.cells = Lookup(qualified(mesh.cell_labels, deck.cell_instance))
        self.notes: dict[str, None] = {}
        if not mesh.instances and len({_instance_name(region) for region in regions}) > 1:
            raise self._mismatch("the report has several instances, and the deck none")

    def _mismatch(self, how: str, remedy: str = "") -> UnsuitableDeck:
        problem = f"the deck does not match {self.path.name}: {how}"
        return UnsuitableDeck(problem, f"Name the deck that was solved. {remedy}", self.deck.path)

    def _instance(self, region: str) -> int:
        names = self.deck.mesh.instances
        if not names:
            return 0
        name = _instance_name(region)
        for choices in (names[:-1], self.deck.parts[:-1]):
            if choices.count(name) == 1:
                return choices.index(name)
        if name == "ASSEMBLY":
            return len(names) - 1
        if not name and len(names) == 2:
            return 0
        problem = f"it has no instance '{name}'" if name else "the report names no instance"
        raise self._mismatch(problem, suggest(name, names[:-1]))

    def _found(self, lookup: Lookup, labels: Ints, instance: int, what: str) -> Ints:
        found = lookup.find(qualified(labels, instance))
        if (found < 0).any() and (what == "node" or (found < 0).all() or not self.deck.mesh.notes):
            raise self._mismatch(f"it has no {what} {labels[found < 0][0]}")
        return found

    def samples(self, table: Table) -> Samples:
        instance = self._instance(table.region)
        cells, places = table.keys.T
        if table.position != "nodes":
            cells = self._found(self.cells, cells, instance, "element")
        if table.position in ("nodes", "element nodes"):
            places = self._found(self.nodes, places, instance, "node")
            self._check_positions(table.coordinates, places)
        values, given = _values(table), set(table.components)
        # In a mixed model, 2D and shell rows have no value in the columns that they do not need.
        for component, column in table.components.items():
            if np.isnan(column).all():
                given.remove(component)
        if given != set(table.components):
            values = _values(replace(table, components={c: table.components[c] for c in given}))
        return Samples(table.position, cells, places, values, table.face, frozenset(given))

    def _check_positions(self, coordinates: Floats | None, nodes: Ints) -> None:
        if coordinates is None:
            return
        mesh = self.deck.mesh
        gaps = np.nan_to_num(np.abs(coordinates - mesh.points[nodes, : coordinates.shape[1]])).max(
            axis=1
        )
        gaps /= extent(mesh.points)
        worst = mesh.label(nodes[gaps.argmax()])
        # The report's coordinates may be those of the deformed model.
        if gaps.max() > 0.02:
            raise self._mismatch(f"node {worst} lies elsewhere")
        if gaps.max() > 1e-4:
            self.notes["The nodes of the report lie a little off those of the deck."] = None


def _instance_name(region: str) -> str:
    """A region is an instance, or `INSTANCE.Region_2`."""
    return region.partition(".")[0].strip('" ').upper()


@dataclass(frozen=True, eq=False)
class _Listed:
    """The values of a report without a deck, which can be shown but not assessed."""

    nodes: Lookup
    instances: list[str]
    steps: dict[Step, list[Table]]
    refusal: InputError | None

    def __call__(self, step: Step, name: str) -> Stress:
        mean = Mean(len(self.nodes.order))
        for table in self.steps[step]:
            if _field(table) == name:
                labels = qualified(
                    table.keys[:, 1], self.instances.index(_instance_name(table.region))
                )
                mean.add(self.nodes.find(labels), _values(table))
        notes = ["A node's value is the mean of those listed for it."] * bool(mean.counts.max() > 1)
        if name != "S":
            notes.append("Shell stress is shown in the shells' own axes, as there is no mesh.")
        return Stress(mean.result(), notes=tuple(notes), refusal=self.refusal)


def _field(table: Table) -> str:
    return f"S_{table.face}" if table.face else "S"


def _without_mesh(
    path: Path, steps: dict[Step, list[Table]], refusal: InputError | None
) -> FEModel:
    remedy = "Name the Abaqus input file (.inp) with `deck` under [model], or with --deck."
    usable = {}
    for step, tables in steps.items():
        whole = [t for t in tables if set(t.components) in ({0, 1, 3}, {0, 1, 2, 3}, set(range(6)))]
        if tables and not whole:
            raise InputError("the report lacks some components of the stress tensor", HOW_TO_REPORT)
        if nodal := [table for table in whole if table.position in ("nodes", "element nodes")]:
            fields = sorted(
                {_field(table) for table in nodal}, key=["S", "S_top", "S_bottom"].index
            )
            usable[replace(step, fields=tuple(fields))] = nodal
    if not usable:
        raise InputError("the report holds stress within elements, and no mesh", remedy)
    tables = [table for some in usable.values() for table in some]
    instances = list(dict.fromkeys(_instance_name(table.region) for table in tables))
    keys = np.unique(
        np.concatenate(
            [qualified(t.keys[:, 1], instances.index(_instance_name(t.region))) for t in tables]
        )
    )
    instance, labels = np.divmod(keys, LARGEST_LABEL + 1)
    return FEModel(
        path, _FORMAT, np.full((len(keys), 3), np.nan), labels, (), tuple(usable),
        _Listed(Lookup(keys), instances, usable, refusal),
        instances=tuple(instances), node_instance=instance, files=(path,),
        notes=(f"A report holds no mesh, so an assessment needs its deck. {remedy}",),
    )  # fmt: skip

"""A field report without its deck."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from fepost_readers.abaqus.report_tables import FORMAT, HOW_TO_REPORT, Table
from fepost_readers.errors import InputError
from fepost_readers.labels import LARGEST_LABEL, Lookup, qualified
from fepost_readers.model import FEModel, Step, Stress
from fepost_readers.recovery.samples import Mean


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
                labels = qualified(table.keys[:, 1], self.instances.index(table.instance))
                mean.add(self.nodes.find(labels), table.tensors())
        notes = ["A node's value is the mean of those listed for it."] * bool(mean.counts.max() > 1)
        if name != "S":
            notes.append("Shell stress is shown in the shells' own axes, as there is no mesh.")
        return Stress(mean.result(), notes=tuple(notes), refusal=self.refusal)


def _field(table: Table) -> str:
    return f"S_{table.face}" if table.face else "S"


def without_mesh(path: Path, steps: dict[Step, list[Table]], refusal: InputError | None) -> FEModel:
    remedy = "Name the Abaqus input file (.inp) with `deck` under [model], or with --deck."
    usable = {}
    for step, tables in steps.items():
        whole = [t for t in tables if t.given in ({0, 1, 3}, {0, 1, 2, 3}, set(range(6)))]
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
    instances = list(dict.fromkeys(table.instance for table in tables))
    keys = np.unique(
        np.concatenate([qualified(t.keys[:, 1], instances.index(t.instance)) for t in tables])
    )
    instance, labels = np.divmod(keys, LARGEST_LABEL + 1)
    return FEModel(
        path, FORMAT, np.full((len(keys), 3), np.nan), labels, (), tuple(usable),
        _Listed(Lookup(keys), instances, usable, refusal),
        instances=tuple(instances), node_instance=instance, files=(path,),
        notes=(f"A report holds no mesh, so an assessment needs its deck. {remedy}",),
    )  # fmt: skip

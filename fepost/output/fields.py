"""Results as finite point fields.

ParaView paints a whole cell in the NaN colour if one of its nodes is NaN, which would hide every
toe. So a node away from the welds has no damage, and a weld node that was not assessed shows the
worst values of the model, and at least just beyond the limit: it must never look safe.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.output.data import RunData, Status, WeldResult, statuses
from fepost_readers.arrays import Floats, Ints, Mask

LIFE_CAP = 1e6
"""Times the design life."""
JUST_FAILING = 1.001
LARGEST = 1e30

Field = tuple[str, NDArray[Any]]


def field_name(criterion: str, quantity: str) -> str:
    return f"{criterion.replace('-', '_')}_{quantity}"


def on_mesh(data: RunData) -> tuple[list[WeldResult], Mask]:
    """The welds that lie on the model, and which of all points are theirs."""
    placed = [weld.points.nodes is not None for weld in data.welds]
    sizes = [len(weld.points.labels) for weld in data.welds]
    return [weld for weld in data.welds if weld.points.nodes is not None], np.repeat(placed, sizes)


def mesh_nodes(data: RunData) -> Ints:
    """The model's node for each point that lies on it."""
    return np.concatenate([w.points.nodes for w in data.welds if w.points.nodes is not None])


def model_fields(data: RunData) -> Iterator[Field]:
    """The fields of model.vtu, one at a time. A node in several welds takes the worst."""
    return _fields(data, mesh_nodes(data), len(data.require_mesh().points))


def weld_fields(data: RunData) -> Iterator[Field]:
    """The fields of welds.vtp, which has a point of its own for each weld at a node."""
    welds, placed = on_mesh(data)
    count = int(placed.sum())
    yield from _fields(data, np.arange(count), count)
    frames = np.concatenate([_or_zero(weld, weld.points.frame, 3, 3) for weld in welds])
    yield from zip(
        ("across_weld", "along_weld", "surface_normal"), frames.swapaxes(0, 1), strict=True
    )
    yield "distance", np.concatenate([_or_zero(weld, weld.points.distance) for weld in welds])
    yield "thickness", np.concatenate([_or_zero(weld, weld.points.thickness) for weld in welds])
    for name in data.criteria:
        planes = [_or_zero(w, getattr(w.outcomes.get(name), "plane", None), 3) for w in welds]
        yield field_name(name, "plane"), np.einsum("pi,pij->pj", np.concatenate(planes), frames)


@dataclass(frozen=True, eq=False)
class Worst:
    """One criterion's worst values at each node. They are 0, or inf for life, where it has none."""

    status: Ints
    damage: Floats
    utilisation: Floats
    life: Floats

    @classmethod
    def of(cls, data: RunData, criterion: str, nodes: Ints, count: int) -> "Worst":
        """Of the points on the mesh, which lie at `nodes` of `count`."""
        placed = on_mesh(data)[1]
        damage, utilisation, life = (
            data.joined(criterion, name)[placed] for name in ("damage", "utilisation", "life")
        )
        worst = cls(
            np.zeros(count, np.uint8), np.zeros(count), np.zeros(count), np.full(count, np.inf)
        )
        np.maximum.at(worst.status, nodes, statuses(damage, utilisation))
        np.fmax.at(worst.damage, nodes, damage)
        np.fmax.at(worst.utilisation, nodes, utilisation)
        np.fmin.at(worst.life, nodes, life)
        return worst

    def fields(self, criterion: str, design_life: float | None) -> Iterator[Field]:
        """Without a design life, there are no fields of life."""
        unknown = self.status == Status.NOT_ASSESSED
        for quantity, values in (("damage", self.damage), ("utilisation", self.utilisation)):
            values = np.minimum(values, LARGEST)
            values[unknown] = max(values.max(), JUST_FAILING)
            yield field_name(criterion, quantity), values
        if design_life is not None:
            life = np.clip(self.life, 1 / LARGEST, LIFE_CAP * design_life)
            life[unknown] = min(life.min(), design_life / JUST_FAILING)
            yield field_name(criterion, "life"), life
            yield field_name(criterion, "log_life"), np.log10(life)
        yield field_name(criterion, "status"), self.status


def over_criteria(data: RunData, nodes: Ints, count: int) -> tuple[Ints, Floats, Ints]:
    """Each node's worst status and utilisation, and the number of the weld that has them.

    A criterion that does not suit a weld says nothing about it.
    """
    of_points = [
        (
            np.max([weld.status(name) for name in weld.outcomes], axis=0),
            np.fmax.reduce([outcome.utilisation for outcome in weld.outcomes.values()], initial=0),
            np.full(len(weld.points.labels), number, np.int32),
        )
        for number, weld in enumerate(data.welds, 1)
        if weld.points.nodes is not None
    ]
    columns = [np.concatenate(column) for column in zip(*of_points, strict=True)]
    worst_first = np.lexsort((-columns[1], -columns[0].astype(int)))
    at, first = np.unique(nodes[worst_first], return_index=True)
    status, utilisation, weld = (np.zeros(count, column.dtype) for column in columns)
    for of_nodes, column in zip((status, utilisation, weld), columns, strict=True):
        of_nodes[at] = column[worst_first[first]]
    return status, utilisation, weld


def _fields(data: RunData, nodes: Ints, count: int) -> Iterator[Field]:
    for name in data.criteria:
        yield from Worst.of(data, name, nodes, count).fields(name, data.duty.design_life)
    status, _, weld = over_criteria(data, nodes, count)
    yield "status", status
    yield "weld", weld


def _or_zero(weld: WeldResult, values: Floats | None, *shape: int) -> Floats:
    return np.zeros((len(weld.points.labels), *shape)) if values is None else np.nan_to_num(values)

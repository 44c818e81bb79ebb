"""Results as finite point fields.

ParaView paints a whole cell in the NaN colour if one of its nodes is NaN, which would hide every
toe. So a node away from the welds has no damage, and a weld node that is not shown to pass has the
worst values of the model, or if those pass, values just beyond the limit: it must never look safe.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.criteria.roots.static import STATIC
from fepost.result.combined import Combined
from fepost.result.records import RunData, WeldResult, joined, joined_status, require_mesh
from fepost.result.roots import needed_throat
from fepost.result.verdict import Status
from fepost.result.worst import worst_first
from fepost_readers.arrays import Floats, Ints, Mask

DESIGN_LIVES, SHORTEST_LIVES = 1e6, 1e3
"""Life is capped at the greater of so many of each."""
JUST_FAILING = 1.001
LARGEST = 1e30

Field = tuple[str, NDArray[Any]]


def field_name(criterion: str, quantity: str) -> str:
    return f"{criterion.replace('-', '_')}_{quantity}"


def life_cap(design_life: float, lives: Iterable[Floats]) -> float:
    """Well above each criterion's shortest life, even where the duty is a single repeat."""
    shortest = (np.min(life, where=life < LARGEST, initial=np.inf) for life in lives)
    longest = max((float(life) for life in shortest if life < LARGEST), default=0.0)
    return max(DESIGN_LIVES * design_life, SHORTEST_LIVES * longest)


def life_cap_of(data: RunData) -> float:
    placed = on_mesh(data)[1]
    lives = (joined(data, name, "life")[placed] for name in data.criteria)
    return life_cap(data.duty.design_life, lives)


def legend(cap: float | None) -> list[Field]:
    """Field data that says what the fields mean. meshio fails on text, so the names say it."""
    meanings = {
        Status.NO_WELD: "no weld, and no result",
        Status.PASSES: "passes",
        Status.NOT_ASSESSED: "not assessed, its values are stand-ins",
        Status.FAILS: "fails",
    }
    entries: list[Field] = [
        (f"status: {text}", np.array([status], np.uint8)) for status, text in meanings.items()
    ]
    return entries if cap is None else [*entries, ("life_cap", np.array([cap]))]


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
    return _fields(data, mesh_nodes(data), len(require_mesh(data).points))


def weld_fields(data: RunData) -> Iterator[Field]:
    """The fields of welds.vtp, which has a point of its own for each weld at a node."""
    welds, placed = on_mesh(data)
    count = int(placed.sum())
    yield from _fields(data, np.arange(count), count)
    frames = _or_zero(welds, [weld.points.frame for weld in welds], 3, 3)
    yield from zip(
        ("across_weld", "along_weld", "surface_normal"), frames.swapaxes(0, 1), strict=True
    )
    yield "distance", _or_zero(welds, [weld.points.distance for weld in welds])
    yield "thickness", _or_zero(welds, [weld.points.thickness for weld in welds])
    for name in data.criteria:
        planes = _or_zero(welds, [getattr(w.outcomes.get(name), "plane", None) for w in welds], 3)
        yield field_name(name, "plane"), np.einsum("pi,pij->pj", planes, frames)


@dataclass(frozen=True, eq=False)
class NodeValues:
    """One criterion's worst values at each node. They are 0, or inf for life, where it has none."""

    status: Ints
    damage: Floats
    utilisation: Floats
    life: Floats

    @classmethod
    def of(cls, data: RunData, criterion: str, nodes: Ints, count: int) -> "NodeValues":
        """Of the points on the mesh, which lie at `nodes` of `count`."""
        placed = on_mesh(data)[1]
        damage, utilisation, life = (
            joined(data, criterion, name)[placed] for name in ("damage", "utilisation", "life")
        )
        worst = cls(
            np.zeros(count, np.uint8), np.zeros(count), np.zeros(count), np.full(count, np.inf)
        )
        # A root shares its nodes with a toe. If it suits only one, the other must not hide it.
        yields = [
            criterion not in weld.outcomes and (weld.points.is_root or criterion == STATIC.name)
            for weld in data.welds
        ]
        counts = ~np.repeat(yields, [len(weld.points.labels) for weld in data.welds])[placed]
        counts |= (np.bincount(nodes[counts], minlength=count) == 0)[nodes]
        np.maximum.at(worst.status, nodes[counts], joined_status(data, criterion)[placed][counts])
        np.fmax.at(worst.damage, nodes, damage)
        np.fmax.at(worst.utilisation, nodes, utilisation)
        np.fmin.at(worst.life, nodes, life)
        return worst

    def fields(self, criterion: str, design_life: float | None, cap: float) -> Iterator[Field]:
        """Without a design life, there are no fields of life."""
        unknown = self.status == Status.NOT_ASSESSED
        for quantity, values in (("damage", self.damage), ("utilisation", self.utilisation)):
            values = np.minimum(values, LARGEST)
            values[unknown] = values.max() if values.max() > 1 else JUST_FAILING
            yield field_name(criterion, quantity), values
        if design_life is not None:
            life = np.clip(self.life, 1 / LARGEST, cap)
            life[unknown] = life.min() if life.min() < design_life else design_life / JUST_FAILING
            yield field_name(criterion, "life"), life
            yield field_name(criterion, "log_life"), np.log10(life)
        yield field_name(criterion, "status"), self.status


@dataclass(frozen=True, eq=False)
class Governing:
    """The worst result at each node, and the number of the weld or the case that has it."""

    utilisation: Floats
    damage: Floats
    status: Ints
    number: Ints

    @classmethod
    def empty(cls, count: int) -> "Governing":
        status, number = np.zeros(count, np.uint8), np.zeros(count, np.int32)
        return cls(np.zeros(count), np.zeros(count), status, number)

    @classmethod
    def of_welds(cls, data: RunData, nodes: Ints, count: int) -> "Governing":
        """By all criteria. One that does not suit a weld says nothing about it."""
        combined, placed = Combined.of(data), on_mesh(data)[1]
        utilisation, damage = combined.utilisation[placed], combined.damage[placed]
        status = combined.status[placed]
        weld = np.repeat(np.arange(len(data.welds)) + 1, np.diff(combined.starts))[placed]
        order = worst_first(utilisation, damage, status)
        at, first = np.unique(nodes[order], return_index=True)
        found, worst = cls.empty(count), order[first]
        found.utilisation[at], found.damage[at] = utilisation[worst], damage[worst]
        found.status[at], found.number[at] = status[worst], weld[worst]
        return found

    def add(self, number: int, new: "Governing | NodeValues") -> None:
        """Takes over a case's results at the nodes where they are worse."""
        at = np.flatnonzero(new.status)
        order = worst_first(
            [self.utilisation[at], new.utilisation[at]],
            [self.damage[at], new.damage[at]],
            [self.status[at], new.status[at]],
            [self.number[at], np.full(len(at), number)],
        )
        worse = at[order[0] == 1]
        self.utilisation[worse], self.damage[worse] = new.utilisation[worse], new.damage[worse]
        self.status[worse], self.number[worse] = new.status[worse], number


def _fields(data: RunData, nodes: Ints, count: int) -> Iterator[Field]:
    cap = life_cap_of(data)
    for name in data.criteria:
        yield from NodeValues.of(data, name, nodes, count).fields(name, data.duty.design_life, cap)
    governing = Governing.of_welds(data, nodes, count)
    yield "status", governing.status
    yield "weld", governing.number
    if (needed := needed_throats(data, nodes, count)) is not None:
        yield "needed_throat", needed


def needed_throats(data: RunData, nodes: Ints, count: int) -> Floats | None:
    """The most at each node, in mm; None without a root on the mesh."""
    welds = on_mesh(data)[0]
    if not any(weld.points.is_root for weld in welds):
        return None
    needs = [np.where(np.isinf(n := needed_throat(w)), w.points.thickness, n) for w in welds]
    highest = np.fmax.reduce(np.concatenate(needs), initial=0)
    # A point without a result must not look as if its throat would do.
    stand_ins = [
        max(highest, JUST_FAILING * t) if (t := w.points.weld.throat) else 0 for w in welds
    ]
    needs = [np.nan_to_num(own, nan=other) for own, other in zip(needs, stand_ins, strict=True)]
    most = np.zeros(count)
    np.maximum.at(most, nodes, np.concatenate(needs))
    return most


def _or_zero(welds: list[WeldResult], values: list[Floats | None], *shape: int) -> Floats:
    """The values of all welds in one row, with 0 for those that are not known."""
    parts = [
        np.zeros((len(weld.points.labels), *shape)) if own is None else own
        for weld, own in zip(welds, values, strict=True)
    ]
    return np.asarray(np.nan_to_num(np.concatenate(parts)))

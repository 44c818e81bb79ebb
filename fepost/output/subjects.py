"""Choosing what to explain: one criterion at one point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.criteria import explain
from fepost.criteria.assessor import Assessor
from fepost.criteria.outcome import Working
from fepost.criteria.roots.rating import worst_trials
from fepost.criteria.roots.static import STATIC
from fepost.criteria.roots.working import explain_root
from fepost.criteria.table import applied
from fepost.result.combined import Combined
from fepost.result.records import COMPONENTS, RunData, WeldResult
from fepost.result.verdict import Status
from fepost.result.worst import worst_first
from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError, suggest


@dataclass(frozen=True, eq=False)
class Subject:
    """One criterion at one point."""

    weld: WeldResult
    index: int
    criterion: str

    @property
    def node(self) -> str:
        return self.weld.points.labels[self.index]

    @property
    def status(self) -> Status:
        return Status(self.weld.status(self.criterion)[self.index])

    @property
    def is_assessed(self) -> bool:
        return not self.weld.missing(self.criterion)[self.index]

    def value(self, quantity: str) -> float:
        return float(getattr(self.weld.outcomes[self.criterion], quantity)[self.index])

    def assessor(self, data: RunData) -> Assessor:
        return Assessor(applied(self.criterion), data.duty, self.weld.points.weld, data.job)

    def signals(self, data: RunData) -> dict[str, Floats]:
        """Name -> (loads,) MPa per unit load. At a root, those of its worst place and direction."""
        points, point = self.weld.points, slice(self.index, self.index + 1)
        if not np.isfinite(points.stress[point]).all():
            remedy = f"`fepost explain --node {self.node}` says why. Choose another node."
            raise InputError(f"node {self.node} has no stress", remedy)
        if not points.is_root:
            return dict(zip(COMPONENTS, points.stress[self.index].T, strict=True))
        of_fatigue = [name for name in self.weld.outcomes if name != STATIC.name]
        assessor = ranked([replace(self, criterion=name) for name in of_fatigue])[0].assessor(data)
        stress = worst_trials(assessor, points.stress[point], points.thickness[point])[0].stress[0]
        return {"sigma_wf": stress[:, 0], "tau_wf": stress[:, 2]}

    def working(self, data: RunData) -> Working | None:
        """None if the point is not assessed."""
        if not self.is_assessed:
            return None
        points, index = self.weld.points, self.index
        stress, thickness = points.stress[index], float(points.thickness[index])
        explained = explain_root if points.is_root else explain
        return explained(self.criterion, stress, thickness, data.duty, points.weld, data.job)


def subjects(
    data: RunData, node: str | None = None, weld: str | None = None, criterion: str | None = None
) -> list[Subject]:
    """All results at a node, the worst first. The node is the worst one unless it is given."""
    combined = Combined.of(data, criterion)
    welds = [w for w in _welds_named(data, weld) if set(w.outcomes) & set(combined.criteria)]
    if not welds:
        problem = f"weld '{weld}' was not assessed by {criterion}"
        raise InputError(problem, "Choose another criterion, or leave it out.")
    if node is None:
        wanted = set(welds)
        points = combined.points_of([n for n, one in enumerate(data.welds) if one in wanted])
        point = combined.worst(points)
        worst, index = combined.locate(int(points[0]) if point is None else point)
        node = worst.points.labels[index]
    found = [
        Subject(one, index, name)
        for one, index in _points_labelled(welds, node.strip())
        for name in combined.criteria
        if name in one.outcomes
    ]
    return sorted(ranked(found), key=lambda subject: -subject.status)


def ranked(found: Sequence[Subject]) -> list[Subject]:
    """The worst first, and those without a result last."""
    utilisation, damage = ([s.value(name) for s in found] for name in ("utilisation", "damage"))
    return [found[index] for index in worst_first(utilisation, damage)]


def _welds_named(data: RunData, name: str | None) -> list[WeldResult]:
    """By its full name, or all that come of one entry of the job."""
    if name is None:
        return list(data.welds)
    names = [(weld.name, weld.points.family, weld.points.weld.name) for weld in data.welds]
    for level in range(3):
        if welds := [w for w, own in zip(data.welds, names, strict=True) if own[level] == name]:
            return welds
    known = dict.fromkeys(own[level] for level in (1, 0) for own in names)
    raise InputError(f"there is no weld '{name}'", suggest(name, known))


def _points_labelled(welds: Sequence[WeldResult], node: str) -> list[tuple[WeldResult, int]]:
    """The instance may be left out, where only one has the label."""
    labels = {label for weld in welds for label in weld.points.labels}
    fitting = [node] if node in labels else []
    fitting = fitting or sorted(
        label for label in labels if f".{label}".casefold().endswith(f".{node}".casefold())
    )
    if len(fitting) > 1:
        problem = f"several instances have a node {node}"
        raise InputError(problem, f"Write one of: {', '.join(fitting[:12])}.")
    if not fitting:
        where = f"weld '{welds[0].name}'" if len(welds) == 1 else "the welds"
        remedy = "Take a label from nodes.csv, or leave out --node for the worst node."
        raise InputError(f"node {node} is not a point of {where}", remedy)
    return [(w, w.points.labels.index(fitting[0])) for w in welds if fitting[0] in w.points.labels]

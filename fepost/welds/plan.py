"""The read-out: a sparse operator that is built once from the mesh and applied to each load."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from operator import attrgetter

import numpy as np

from fepost.flags import Effect, raised
from fepost.geometry.vectors import batches
from fepost.job.welds import Weld
from fepost.welds.left_out import Omission
from fepost.welds.points import WeldPoints
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.model import Stress
from fepost_readers.tensors import to_surface

NEGLIGIBLE = 2e-3
"""A weight that only comes from rounded coordinates, or from a path along an edge."""
SIZE_TOLERANCE = 1.05
"""An element may be this much longer than its limit before it is flagged."""
_THICKNESS_TOLERANCE = 0.1


@dataclass(frozen=True, eq=False)
class Plan:
    """Where the stress of one weld line or surface is read. Each point has some stations."""

    points: WeldPoints
    """All but the stress. A procedure leaves the name and the labels to the `Locator`."""
    rows: Ints
    """(points, stations, terms) rows of the source."""
    shape: Floats
    """(points, stations, terms) their weights in the station's tensor."""
    frames: Floats
    """(points, stations, 3, 3)"""
    valid: Mask
    """(points,) the others are not assessed, and need a flag that says why."""
    weights: Floats = field(default_factory=lambda: np.ones(1))
    """(stations,) in the point's stress."""
    rule: str = ""
    distances: Floats | None = None
    """(points, stations) mm. With them, the stations' stress is kept in a `ReadOut`."""
    parts: Mapping[str, Floats] = field(default_factory=dict)
    """Weights of the parts that add up to `weights`."""
    to_line_loads: Floats | None = None
    """(points, line loads, stations, 3) at a root, their weights in place of `weights`."""
    beyond: "tuple[Plan, Floats] | None" = None
    """At a root, more points whose line loads it takes, and their shares (points, those)."""
    source: Callable[[Stress], Floats] = attrgetter("nodal")
    """Gives (rows, 6)."""
    other_face: Callable[[Stress], Floats] | None = None
    """On a shell, the same rows on the opposite face."""
    traction_free: bool = True
    """The stations lie on a free surface, so that traction there is an error of the mesh."""
    choose_station: bool = False
    """The stations are rival frames of one point, of which the freest of traction counts."""
    measures: Mapping[str, Floats] = field(default_factory=dict)
    """Flag -> (points,) the value behind it, which its warning quotes."""
    for_stress: "Callable[[Plan, Stress], Plan] | None" = None
    """Flags or refuses points for what only the stress itself shows."""
    notes: tuple[str, ...] = ()
    """Warnings about the search that found it, to be given once for all its welds."""
    line: int = 0
    """Plans of one search with the same `line` are one weld, with one number."""
    is_new: bool = False
    """The first release did not find this weld. It is numbered after those that it found."""
    split_from: int | None = None
    """The `line` of which it was a part in the first release, and with which it is dropped."""
    ranked_by: Ints | None = None
    """All nodes of that line, or of its own in the first release, if they were others than now."""
    beneath: Ints | None = None
    """(points,) a node of the plate that is read. On a tied toe, the point's own is the bead's."""
    omission: Omission | None = None
    """It is numbered and listed, but not assessed."""

    @property
    def nodes(self) -> Ints:
        assert self.points.nodes is not None
        return self.points.nodes

    def flagging(self, flag: str, where: Mask, measure: Floats | None = None) -> "Plan":
        """With this flag raised at some more points, and with the effect of its record."""
        (record,) = raised([flag])
        if not where.any():
            return self
        flags = {**self.points.flags, flag: where | self.points.flags.get(flag, False)}
        measures = self.measures if measure is None else {**self.measures, flag: measure}
        valid = self.valid & ~where if record.effect is Effect.NOT_ASSESSED else self.valid
        points = replace(self.points, flags=flags)
        return replace(self, points=points, measures=measures, valid=valid)

    def refusing(self, flag: str, where: Mask) -> "Plan":
        """The same for a flag that must leave its points not assessed."""
        if raised([flag])[0].effect is not Effect.NOT_ASSESSED:
            raise ValueError(f"the flag '{flag}' is no reason to refuse a point")
        return self.flagging(flag, where)

    def checking_thickness(self, measured: Floats) -> "Plan":
        """With a flag where the thickness in the mesh, in mm, is not the one in use."""
        contradicted = np.abs(measured / self.points.thickness - 1) > _THICKNESS_TOLERANCE
        return self.flagging("wrong-thickness", contradicted, measured)

    def warning(self, *warnings: str) -> "Plan":
        return replace(self, points=replace(self.points, warnings=self.points.warnings + warnings))

    def of_kind(self, kind: str) -> "Plan":
        return replace(self, points=replace(self.points, kind=kind))

    def of_weld(self, weld: Weld) -> "Plan":
        is_own = self.points.weld is weld
        return self if is_own else replace(self, points=replace(self.points, weld=weld))

    def leaving_out(self, reason: str, remedy: str = "") -> "Plan":
        """See `Omission`."""
        return replace(self, omission=Omission(reason, remedy))

    def take(self, kept: Ints) -> "Plan":
        """With these points only."""
        return self._with(kept, self.points.take(kept))

    def split(self, parts: Sequence[Ints]) -> list["Plan"]:
        """A plan for each of some parts that share no point."""
        return list(map(self._with, parts, self.points.split(parts)))

    def _with(self, kept: Ints, points: WeldPoints) -> "Plan":
        return replace(
            self,
            points=points,
            rows=self.rows[kept],
            shape=self.shape[kept],
            frames=self.frames[kept],
            valid=self.valid[kept],
            beneath=None if self.beneath is None else self.beneath[kept],
            distances=None if self.distances is None else self.distances[kept],
            to_line_loads=None if self.to_line_loads is None else self.to_line_loads[kept],
            beyond=self.beyond and (self.beyond[0], self.beyond[1][kept]),
            measures={flag: values[kept] for flag, values in self.measures.items()},
        )

    def depends_on(self, rows: Mask) -> Mask:
        """(points,) whether a point that is still valid needs any of these rows."""
        if not rows.any():
            return np.zeros_like(self.valid)
        needed = (np.abs(self.shape) > NEGLIGIBLE) & rows[self.rows]
        return np.asarray(needed.any(axis=(1, 2)) & self.valid)

    def read(self, source: Floats) -> tuple[Floats, Floats]:
        """Plane stress (points, stations, 3) and the size of the traction (points, stations)."""
        plane, traction = np.empty((*self.rows.shape[:2], 3)), np.empty(self.rows.shape[:2])
        for at in batches(len(plane)):
            tensor = np.einsum("pst,pstc->psc", self.shape[at], source[self.rows[at]])
            plane[at], traction[at] = to_surface(tensor, self.frames[at])
        return plane, traction

    def line_loads(self, plane: Floats, stress: Stress) -> Floats:
        """(points, line loads) at a root, from the plane stress that `read` has given."""
        assert self.to_line_loads is not None
        loads = np.einsum("pksc,psc->pk", self.to_line_loads, plane)
        if self.beyond is not None:
            more, shares = self.beyond
            loads += shares @ more.line_loads(more.read(more.source(stress))[0], stress)
        return np.asarray(loads)


def thickness_in_use(weld: Weld, measured: Floats) -> Floats:
    """The job's thickness if it gives one, in mm."""
    return measured if weld.thickness is None else np.full(len(measured), weld.thickness)


def bare_points(
    weld: Weld, nodes: Ints, position: Floats, frame: Floats, thickness: Floats
) -> WeldPoints:
    """Points as a procedure makes them: with no name, labels or stress yet."""
    count = len(nodes)
    return WeldPoints(
        "", weld, ("",) * count, np.empty((count, 0, 3)), thickness, nodes, position, frame
    )


def at_nodes(points: WeldPoints, rows: Ints, frames: Floats) -> Plan:
    """The plan that reads each point's own row, in frames (points, stations, 3, 3)."""
    rows = np.broadcast_to(rows[:, None, None], (*frames.shape[:2], 1))
    return Plan(points, rows, np.broadcast_to(1.0, rows.shape), frames, np.ones(len(rows), bool))


def unread(weld: Weld, nodes: Ints, position: Floats, reason: str, remedy: str = "") -> Plan:
    """A new line that is left out, of which only the nodes are known."""
    frames = np.broadcast_to(np.eye(3), (len(nodes), 1, 3, 3))
    points = bare_points(weld, nodes, position, frames[:, 0], np.full(len(nodes), np.nan))
    return replace(at_nodes(points, nodes, frames), is_new=True).leaving_out(reason, remedy)

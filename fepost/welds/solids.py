"""Plans for welds on solid meshes."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost.job.extrapolation import LINEARISED
from fepost.job.welds import Weld
from fepost.welds import thickness
from fepost.welds.boundary import free_faces
from fepost.welds.graphs import least_by, split_by
from fepost.welds.hot_spot import extrapolated, rule_of
from fepost.welds.linearisation import linearised
from fepost.welds.notch import notch_plan, rounded_nodes
from fepost.welds.plan import Plan
from fepost.welds.rays import covered
from fepost.welds.screening import surface_plan
from fepost.welds.skin import Skin
from fepost.welds.surface import Surface
from fepost.welds.toe_search import Found, all_toes, toes_through
from fepost_readers.arrays import Ints
from fepost_readers.errors import InputError
from fepost_readers.model import FEModel

_THICKNESS_TOLERANCE = 0.1


class Solids:
    """The solid cells of a model."""

    behaviours: tuple[str, ...] = ("solid",)

    def __init__(self, model: FEModel, mm: float) -> None:
        self.model, self.mm = model, mm
        self.cells = [block for block in model.cells if block.behaviour in self.behaviours]

    @cached_property
    def skin(self) -> Skin:
        points = self.model.points
        faces = free_faces(points, self.cells)
        if not faces:
            raise InputError("the mesh has no free surface", "Remove the duplicate elements.")
        return Skin.of(Surface(points, faces))

    def plans(self, weld: Weld, nodes: Ints | None) -> list[Plan]:
        """One plan for the nodes, or without nodes one for each weld that is found."""
        if nodes is not None:
            nodes = self._on_surface(weld, nodes)
        if weld.method == "surface":
            nodes = np.unique(self.skin.surface.start) if nodes is None else nodes
            return [surface_plan(self.skin, nodes, weld)]
        if weld.method == "notch":
            return self._notches(weld, nodes)
        return self._toes(weld, nodes)

    def _on_surface(self, weld: Weld, nodes: Ints) -> Ints:
        outer = np.isin(nodes, self.skin.surface.start)
        # A set to be screened may well be a whole part.
        if not outer.all() and not (weld.method == "surface" and outer.any()):
            raise InputError(
                f"node {self.model.label(nodes[~outer][0])} lies inside the material, as do "
                f"{np.sum(~outer)} of the {len(nodes)} nodes in all",
                "Give only nodes on the free surface.",
            )
        return nodes[outer]

    def _notches(self, weld: Weld, nodes: Ints | None) -> list[Plan]:
        if nodes is None:
            found = rounded_nodes(self.skin, weld.radius / self.mm)
            return _one_each(*notch_plan(self.skin, found, weld, self.mm)) if len(found) else []
        plan = notch_plan(self.skin, nodes, weld, self.mm)[0]
        if not plan.valid.any():
            raise InputError(
                f"the nodes are no rounded notch: the surface is sharp or flat at node "
                f"{self.model.label(nodes[0])} and at all the others",
                'Round the toe with the reference radius, or use method = "hot-spot".',
            )
        return [plan]

    def _toes(self, weld: Weld, nodes: Ints | None) -> list[Plan]:
        toward = None if weld.toward is None else np.array(weld.toward)
        if nodes is None:
            found = all_toes(self.skin, toward, self.model.label)
        else:
            found = toes_through(self.skin, nodes, toward, self.model.label)
        if found is None:
            return []
        plan, toes = self._read_at(found, weld), found.toes
        # Where lines meet, the node goes to the one that can assess it, and then to the longest.
        rank = np.bincount(toes.line)[toes.line] + len(toes.line) * plan.valid
        kept = np.sort(least_by(toes.nodes, -1.0 * rank))
        if nodes is None:
            return _one_each(plan.take(kept), toes.line[kept])
        return [plan.take(kept[np.isin(toes.nodes[kept], nodes)])]

    def _read_at(self, found: Found, weld: Weld) -> Plan:
        skin, toes, mm = found.skin, found.toes, self.mm
        depth = thickness.measure(skin, toes)
        width = thickness.widths(skin, toes, depth)
        is_linearised = weld.extrapolation == LINEARISED
        for_edges = not is_linearised and rule_of(weld).on_edge
        measured = mm * (np.fmin(depth, width) if for_edges else depth)
        used = measured if weld.thickness is None else np.full(len(depth), weld.thickness)
        if is_linearised:
            plan = linearised(skin, self.cells, toes, weld, used, mm)
        else:
            plan, paths = extrapolated(skin, toes, weld, used, mm)
            point, station = np.nonzero(paths.reached & plan.valid[:, None])
            gap = 0.02 * np.nan_to_num(used[point]) / mm
            hidden = covered(
                skin, paths.facets[point, station], paths.position[point, station], gap
            )
            plan = plan.refusing("meets-weld", np.bincount(point, hidden, len(used)) > 0)
        on_edge = (width < 0.7 * depth) & (weld.method == "hot-spot" and not for_edges)
        plan = plan.flagging("plate-edge", on_edge)
        plan = plan.flagging("side-uncertain", found.uncertain)
        contradicted = np.abs(measured / used - 1) > _THICKNESS_TOLERANCE
        plan = plan.flagging("wrong-thickness", contradicted, measured)
        return replace(plan, points=replace(plan.points, warnings=found.warnings))


def _one_each(plan: Plan, line: Ints) -> list[Plan]:
    return [replace(plan.take(kept), line=number) for number, kept in enumerate(split_by(line))]

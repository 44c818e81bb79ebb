"""The solid part of a model: its free surface, and the toes on it."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost.geometry.boundary import free_faces
from fepost.geometry.curvature import blend_nodes
from fepost.geometry.graphs import split_by
from fepost.geometry.locate import CellGrid
from fepost.geometry.low_creases import low_creases
from fepost.geometry.seams import Joined, Joining, join
from fepost.geometry.skin import Skin
from fepost.geometry.surface import Surface
from fepost.geometry.touching import bodies
from fepost.job.welds import Weld, method_of
from fepost.welds.finding.concave_lines import ConcaveLines
from fepost.welds.finding.found import Found, Search
from fepost.welds.finding.named import toes_through
from fepost.welds.finding.numbering import old_lines
from fepost.welds.finding.toe_search import all_toes
from fepost.welds.memo import Memo
from fepost.welds.meshes.toe_plans import Read, found_plans, named_plans
from fepost.welds.meshes.toeless import without_toes
from fepost.welds.plan import Plan
from fepost_readers.arrays import Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.model import FEModel

_WIDEST_BLEND = 30.0
"""The largest radius, in mm, that could be a rounded toe or a concave weld."""
_WIDEST_GAP = 2.0
"""Parts that are no further apart, in mm, touch."""


class Solids:
    """The solid cells of a model."""

    behaviours: tuple[str, ...] = ("solid",)

    def __init__(self, model: FEModel, mm: float) -> None:
        self.model, self.mm = model, mm
        self.cells = [block for block in model.cells if block.behaviour in self.behaviours]
        self.memo = Memo()

    @cached_property
    def skin(self) -> Skin:
        points = self.model.points
        faces = free_faces(points, self.cells)
        if not faces:
            raise InputError("the mesh has no free surface", "Remove the duplicate elements.")
        return Skin.of(Surface(points, faces))

    @cached_property
    def rounded_skin(self) -> Skin:
        return self.skin.with_sharp_creases_only()

    @cached_property
    def grids(self) -> list[CellGrid]:
        return [CellGrid(self.model.points, block) for block in self.cells]

    @cached_property
    def _is_outer(self) -> Mask:
        is_outer = np.zeros(len(self.model.points), bool)
        is_outer[self.skin.surface.start] = True
        return is_outer

    @cached_property
    def _concave_lines(self) -> ConcaveLines:
        return ConcaveLines(self.joined.skin)

    def on_surface(self, weld: Weld, nodes: Ints) -> Ints:
        """Those of the nodes that lie on the free surface. For a weld, all must."""
        outer = self._is_outer[nodes]
        # A set to be screened may well be a whole part.
        if not outer.all() and (method_of(weld).is_weld or not outer.any()):
            raise InputError(
                f"node {self.model.label(nodes[~outer][0])} lies inside the material, as do "
                f"{np.sum(~outer)} of the {len(nodes)} nodes in all",
                "Give only nodes on the free surface.",
            )
        return nodes[outer]

    @cached_property
    def joined(self) -> Joined:
        """The skin with all creases that could be toes: low ones too, and the seams of ties."""
        model, skin = self.model, self.skin.cut(low_creases(self.skin))
        is_solid = model.used_by(self.behaviours)
        ties = [
            tie
            for tie in model.ties
            if is_solid[tie.main.nodes].any() and is_solid[tie.secondary.nodes].any()
        ]
        gap = min(_WIDEST_GAP / self.mm, 0.01 * np.ptp(model.points, axis=0).max())
        return join(skin, bodies(skin.surface, self.cells), Joining(ties, model.ties_known, gap))

    @cached_property
    def least_extent(self) -> float:
        """The model's size in the direction in which it is flattest."""
        position = self.model.points[np.unique(self.skin.surface.start[self.skin.crease])]
        return float(np.ptp(position @ np.linalg.eigh(np.cov(position.T))[1][:, 0]))

    def toes(self, weld: Weld) -> Search:
        """All toe lines, and the concave edges that are none."""

        def search() -> Search:
            old = old_lines(self.skin, None if weld.toward is None else np.array(weld.toward))
            return all_toes(self.joined.skin, old)

        return self.memo.get(("toes", weld.toward), search)

    def at_toes(
        self,
        weld: Weld,
        nodes: Ints | None,
        read: "ToeReader",
        on_edges: "EdgeReader | None" = None,
    ) -> list[Plan]:
        """The plans for the nodes, or without nodes those for each toe that is found."""

        def both_ways(found: Found) -> Read:
            edges = on_edges(self, found, weld) if on_edges else None
            beneath = found.skin.surface.start[found.toes.corners]
            on_faces = replace(read(self, found, weld), beneath=beneath)
            if edges is None:
                return Read(on_faces)
            return Read(on_faces, replace(edges[0], beneath=beneath), edges[1])

        if nodes is not None:
            toward = None if weld.toward is None else np.array(weld.toward)
            found, members = toes_through(self._concave_lines, nodes, toward, self.model.label)
            first, *others = named_plans(found, members, both_ways(found), nodes)
            return [first.warning(*found.warnings), *others]
        search = self.toes(weld)
        plans = found_plans(
            search, search.toes and both_ways(search.toes[0]), weld, self.model.points
        )
        plans += [
            replace(plan.of_kind("tie"), line=line)
            for line, plan in enumerate(without_toes(self.joined, weld), len(search.lines))
        ]
        notes = (*self._guessed(), *self._blends(weld))
        return [replace(plan, notes=notes) for plan in plans]

    def _guessed(self) -> tuple[str, ...]:
        return tuple(
            f"parts touch without sharing nodes, as at node {self.model.label(node)}, and are "
            "taken to be welded; the deck would say whether they are tied or only in contact"
            for node in np.sort(self.skin.surface.start[self.joined.guessed])[:1]
        )

    def _blends(self, weld: Weld) -> tuple[str, ...]:
        nodes = blend_nodes(self.skin, _WIDEST_BLEND / self.mm)
        remedy = 'toes there need method = "notch", or the line where they run out as a node set'
        return self.passed_over(weld, "rounded notches or blends", nodes, remedy)

    def passed_over(self, weld: Weld, kind: str, nodes: Ints, remedy: str) -> tuple[str, ...]:
        """A warning if there are nodes on toes of a kind that this search does not look for."""
        return tuple(
            f"the model also has {kind}, as at node {self.model.label(node)}, "
            f"which a {weld.method} search passes over; {remedy}"
            for node in np.sort(nodes)[:1]
        )


ToeReader = Callable[[Solids, Found, Weld], Plan]
"""Gives the plan for all nodes of the toes that were found."""
EdgeReader = Callable[[Solids, Found, Weld], tuple[Plan, Mask] | None]
"""Gives a second plan for them all, and the nodes on edges of plates at which that one holds."""
OnSolids = Callable[[Solids, Weld, Ints | None], list[Plan]]


def at_solid_toes(read: ToeReader, on_edges: EdgeReader | None = None) -> OnSolids:
    """For a method whose points are the nodes of toe lines."""
    return lambda solids, weld, nodes: solids.at_toes(weld, nodes, read, on_edges)


def one_each(plan: Plan, line: Ints) -> list[Plan]:
    """A plan for each weld, given the weld of each point."""
    parts = split_by(line)
    return [
        replace(one, line=int(line[part[0]]))
        for one, part in zip(plan.split(parts), parts, strict=True)
    ]

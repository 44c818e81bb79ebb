"""The shell part of a model: its plates, and the toes that they have at each weld."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost.geometry.graphs import split_by
from fepost.geometry.plates import Plates, cut_into_plates
from fepost.geometry.shell_mesh import ShellMesh
from fepost.job.welds import Weld
from fepost.welds.memo import Memo
from fepost.welds.meshes import solids as solid_part
from fepost.welds.meshes.shells.faces import Faces
from fepost.welds.meshes.shells.lines import found_lines, given_edges, plate_toes, rim_toes
from fepost.welds.meshes.shells.names import set_names
from fepost.welds.meshes.shells.reading import Reading, ToeReader, stopped_at_ties
from fepost.welds.meshes.shells.rows import Rows, weld_rows
from fepost.welds.meshes.shells.sides import Side, on_both_faces
from fepost.welds.meshes.shells.tied import TiedJoints
from fepost.welds.meshes.shells.ties import Joints, TieSearch
from fepost.welds.plan import Plan
from fepost_readers.arrays import Ints, Mask, no_indices

_ON_SOLID = "the shell ends on a solid here; only the shell is assessed, not the solid"
_IN_WELD = "its weld elements, and what they shut in, are not assessed; `toward` can choose them"


class Shells:
    """The shells that stand for plates, also those that CalculiX has expanded."""

    def __init__(self, mesh: ShellMesh, solids: solid_part.Solids, mm: float) -> None:
        self.mesh, self.model, self.solids, self.mm = mesh, mesh.model, solids, mm
        # A cache round a method would be a cycle, and keep the plates in memory for too long.
        self.memo = Memo()

    @cached_property
    def plates(self) -> Plates:
        return cut_into_plates(self.mesh)

    @cached_property
    def faces(self) -> Faces:
        return Faces(self.plates)

    @cached_property
    def _lacks_thickness(self) -> bool:
        return bool(np.isnan(self.mesh.thickness).any())

    @cached_property
    def _is_joint(self) -> Mask:
        return np.bincount(self.mesh.joint, minlength=len(self.model.points)) > 0

    @cached_property
    def _cell_names(self) -> list[str]:
        return set_names(self.mesh)

    def ties(self, weld: Weld) -> Joints:
        """The job's thickness helps to tell what touches, where the file has none."""
        thickness = weld.thickness / self.mm if weld.thickness and self._lacks_thickness else None
        return self.memo.get(("ties", thickness), lambda: self._search_ties(thickness))

    def _search_ties(self, thickness: float | None) -> Joints:
        has_solids = any(len(block.nodes) for block in self.solids.cells)
        return TieSearch(self.plates, self.solids.skin if has_solids else None, thickness).joints()

    def _weld_rows(self, joints: Joints) -> Rows | None:
        return self.memo.get(("rows", joints), lambda: weld_rows(self.plates, joints.tied))

    def stopping(self, weld: Weld, on_solids: list[Plan]) -> list[Plan]:
        """The plans of solids, without the points whose path runs into a shell on them."""
        return [stopped_at_ties(plan, self.ties(weld), self.mm) for plan in on_solids]

    def holds(self, nodes: Ints) -> Mask:
        return self._is_joint[self.mesh.joint_of_node[nodes]]

    def joints_of(self, nodes: Ints | None) -> Mask:
        """(model's nodes,) the joints that these nodes stand for; all of them for None."""
        member = np.full(len(self.model.points), nodes is None)
        if nodes is not None:
            member[self.mesh.joint_of_node[nodes]] = True
        return member

    def at_toes(
        self,
        weld: Weld,
        nodes: Ints | None,
        read: ToeReader,
        read_solid: solid_part.ToeReader | None = None,
    ) -> list[Plan]:
        """One plan for each plate and face at the nodes, or at all junctions, folds and ties.

        With `read_solid`, a solid that is joined to a shell has its plans too.
        """
        member, plates, joints = self.joints_of(nodes), self.plates, self.ties(weld)
        if nodes is None:
            lines, on_rim = found_lines(self.mesh, plates.cut), no_indices()
        else:
            edges, on_rim = given_edges(self.mesh, plates.cut, member)
            plates, lines = plates.also_cut(edges), edges.astype(np.int8) - 1  # all are line 0
        uncut = Reading(self.faces, weld, read, self.mm, joints, self._weld_rows(joints))
        reading = uncut if plates is self.plates else replace(uncut, faces=Faces(plates))
        sides = [*self._on_lines(reading, lines, member), *self._on_rims(reading, on_rim)]
        tied = TiedJoints(uncut, self.solids, lines, nodes is None)
        # Where the user has chosen a plate at given nodes, what it is tied to is not wanted.
        wanted = nodes is None or weld.toward is None
        on_solids = tied.on_solids(read_solid) if read_solid and wanted else []
        sides += tied.sides() if wanted else []
        has_solid = {plan.line for plan in on_solids}
        sides = [
            side if side.plan.line in has_solid else self._warning_of_solid(side) for side in sides
        ]
        plans = list(on_both_faces(sides, self._cell_names, weld.toward))
        beads = {plan.line for plan in plans if plan.points.kind == "bead"}
        plans += [plan.of_kind("bead") if plan.line in beads else plan for plan in on_solids]
        return [*plans, *tied.left_out()] if nodes is None else _without_omissions(plans)

    def _warning_of_solid(self, side: Side) -> Side:
        return replace(side, plan=side.plan.warning(_ON_SOLID)) if side.ends_on_solid else side

    def _on_lines(self, reading: Reading, line: Ints, member: Mask) -> Iterator[Side]:
        if (line < 0).all():
            return
        plates = reading.plates
        toes, kept, is_tip = plate_toes(plates, line)
        edges = plates.edge[toes.half_edges]
        points = np.flatnonzero(kept & member[plates.joint[toes.nodes]])
        parts = [points[part] for part in split_by(toes.line[points])]
        for part, side in zip(parts, reading.sides(toes, parts, "junction"), strict=True):
            yield replace(
                side,
                plan=replace(side.plan, line=int(line[edges[part[0]]])),
                # A plate that is read in line with the weld's end lies outside it.
                in_weld=side.in_weld & ~is_tip[part],
                ends_on_solid=bool(self.mesh.on_solid[edges[part]].any()),
            )

    def _on_rims(self, reading: Reading, joints: Ints) -> list[Side]:
        if not len(joints):
            return []
        toes = rim_toes(reading.plates, joints)
        return [replace(side, suffix=" edge") for side in reading.sides(toes, split_by(toes.line))]


def _without_omissions(plans: list[Plan]) -> list[Plan]:
    """For given nodes, which are assessed even if they lie on nothing but weld elements."""
    kept = [plan for plan in plans if plan.omission is None]
    if kept and len(kept) < len(plans):
        return [kept[0].warning(_IN_WELD), *kept[1:]]
    return [replace(plan, omission=None) for plan in plans]


def at_shell_toes(
    read: ToeReader, read_solid: solid_part.ToeReader | None = None
) -> Callable[[Shells, Weld, Ints | None], list[Plan]]:
    """For a method whose points are the nodes of weld lines, on both faces of every plate."""
    return lambda shells, weld, nodes: shells.at_toes(weld, nodes, read, read_solid)

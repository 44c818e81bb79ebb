"""Plans for welds on shell meshes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost.job.extrapolation import LINEARISED
from fepost.job.welds import Weld
from fepost.welds.graphs import split_by
from fepost.welds.hot_spot import extrapolated, toe_points
from fepost.welds.plan import Plan, at_nodes
from fepost.welds.screening import surface_plan
from fepost.welds.shells.lines import found_lines, given_edges, plate_toes
from fepost.welds.shells.mesh import BEHAVIOURS, ShellMesh, shell_mesh
from fepost.welds.shells.names import FACES, plate_names, set_names
from fepost.welds.shells.plates import Plates, borders
from fepost.welds.shells.stress import FaceStress, OwnStress
from fepost.welds.solids import THICKNESS_TOLERANCE, Solids
from fepost.welds.toes import Toes
from fepost.welds.vectors import norm
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.model import FEModel

_ON_SOLID = "the shell ends on a solid here; only the shell is assessed, not the solid"
_TURN_OVER = np.array([[1], [-1], [-1]])
"""Makes a frame of the top face one of the bottom face."""


class Shells:
    """The shell cells of a model, also those that CalculiX has expanded."""

    behaviours: tuple[str, ...] = BEHAVIOURS

    def __init__(self, model: FEModel, mm: float) -> None:
        self.model, self.mm = model, mm

    def plans(self, weld: Weld, nodes: Ints | None) -> list[Plan]:
        """One plan for each plate and face at the nodes, or at all junctions and folds."""
        if nodes is None:
            return self._plated.plans(weld, None) if weld.method != "notch" and self._plated else []
        on_plate = np.zeros(len(nodes), bool)
        if self._plated:
            mesh = self._plated.mesh
            on_plate = np.isin(mesh.joint_of_node[nodes], mesh.joint)
        if weld.method == "notch" and on_plate.any():
            raise InputError(
                f"node {self.model.label(nodes[on_plate][0])} is on a shell, which has no notch",
                'Use method = "hot-spot", or model the joint with solids or as a 2D section.',
            )
        plans = self._plated.plans(weld, nodes[on_plate]) if self._plated and on_plate.any() else []
        if not on_plate.all():  # the others belong to a skin, and so to the solid below it
            plans += Solids(self.model, self.mm).plans(weld, nodes[~on_plate])
        return plans

    @cached_property
    def _plated(self) -> "_Plated | None":
        mesh = shell_mesh(self.model)
        return None if mesh is None else _Plated(mesh, self.mm)


class _Plated:
    """The shells that stand for plates."""

    def __init__(self, mesh: ShellMesh, mm: float) -> None:
        self.mesh, self.model, self.mm = mesh, mesh.model, mm

    @cached_property
    def plates(self) -> Plates:
        return Plates(self.mesh, borders(self.mesh))

    @cached_property
    def _cell_names(self) -> list[str]:
        return set_names(self.mesh)

    def plans(self, weld: Weld, nodes: Ints | None) -> list[Plan]:
        member = np.full(len(self.model.points), nodes is None)
        if nodes is not None:
            member[self.mesh.joint_of_node[nodes]] = True
        if weld.method == "surface":
            return self._screened(weld, member)
        plates = self.plates
        if nodes is None:
            line = found_lines(self.mesh, plates.cut)
        else:
            edges = given_edges(self.mesh, plates.cut, member)
            line = np.where(edges, 0, -1)
            if (edges & ~plates.cut).any():
                plates = Plates(self.mesh, plates.cut | edges)
        return list(self._at_toes(weld, plates, line, member)) if (line >= 0).any() else []

    def _at_toes(self, weld: Weld, plates: Plates, line: Ints, member: Mask) -> Iterator[Plan]:
        toes, kept = plate_toes(plates, line)
        plan, own = self._read_at(plates, toes, weld), _own_stress(plates)
        cells = plates.skin.surface.face_of[toes.half_edges]
        points = np.flatnonzero(kept & member[plates.joint[toes.nodes]])
        numbers = line[plates.edge[toes.half_edges]]
        for on_line in (points[part] for part in split_by(numbers[points])):
            sides = [on_line[part] for part in split_by(toes.line[on_line])]
            sides.sort(key=lambda side: (-len(side), cells[side].min()))
            names = plate_names(self._cell_names, [cells[side] for side in sides])
            chosen = _pointed_at(plan, sides, np.array(weld.toward)) if weld.toward else None
            for index, (name, side) in enumerate(zip(names, sides, strict=True)):
                if chosen is None or index == chosen:
                    one = replace(plan.take(side), line=int(numbers[side[0]]))
                    if self.mesh.on_solid[plates.edge[toes.half_edges[side]]].any():
                        one = one.warning(_ON_SOLID)
                    yield from _on_both_faces(one, own, f" / {name}")

    def _read_at(self, plates: Plates, toes: Toes, weld: Weld) -> Plan:
        """The plan for the top face, whose rows and nodes are vertices."""
        measured = self.mm * plates.mean(self.mesh.thickness)[toes.nodes]
        used = measured if weld.thickness is None else np.full(len(measured), weld.thickness)
        if weld.extrapolation == LINEARISED:
            plan = _linearised(plates, toes, weld, used, self.mm)
        else:
            plan, paths = extrapolated(plates.skin, toes, weld, used, self.mm)
            # On a solid, a path that turns up has met a weld. Here it only follows a curved plate.
            reached, flags = paths.reached[:, -1], plan.points.flags
            points = replace(
                plan.points, flags={**flags, "meets-weld": flags["meets-weld"] & ~reached}
            )
            plan = replace(plan, points=points, valid=reached)
        contradicted = np.abs(measured / used - 1) > THICKNESS_TOLERANCE
        return plan.flagging("wrong-thickness", contradicted, measured)

    def _screened(self, weld: Weld, member: Mask) -> list[Plan]:
        """A node is a point once for each of its plates, so junctions need further plans."""
        plates = self.plates
        vertices = np.flatnonzero(member[plates.joint])
        order = vertices[np.argsort(plates.joint[vertices], kind="stable")]
        rank = np.arange(len(order)) - np.searchsorted(plates.joint[order], plates.joint[order])
        thickness, own = self.mm * plates.mean(self.mesh.thickness), _own_stress(plates)
        plans: list[Plan] = []
        for number, part in enumerate(split_by(rank), 1):
            chosen = np.sort(order[part])
            plan = surface_plan(plates.skin, chosen, weld)
            used = plan.points.thickness if weld.thickness else thickness[chosen]
            plan = replace(plan, points=replace(plan.points, thickness=used, flags={}))
            plans += _on_both_faces(plan, own, f" / junction plate {number}" if number > 1 else "")
        return plans


def _own_stress(plates: Plates) -> tuple[OwnStress, OwnStress]:
    return OwnStress(plates, averaged=False), OwnStress(plates, averaged=True)


def _linearised(plates: Plates, toes: Toes, weld: Weld, thickness: Floats, mm: float) -> Plan:
    """A shell's stress is linear through its thickness. The stations are its two faces."""
    points = toe_points(plates.skin, toes, weld, thickness, mm)
    return replace(
        at_nodes(points, toes.nodes, np.repeat(toes.frames[:, None], 2, axis=1)),
        weights=np.array([1.0, 0.0]),
        rule=LINEARISED,
        distances=np.column_stack([np.zeros(len(thickness)), thickness]),
        parts={"membrane": np.array([0.5, 0.5]), "bending": np.array([0.5, -0.5])},
    )


def _pointed_at(plan: Plan, sides: list[Ints], toward: Floats) -> int:
    """The side whose plate leads most directly from the weld to the point."""
    position, frame = plan.points.position, plan.points.frame
    assert position is not None and frame is not None
    nearness = []
    for side in sides:
        offset = toward - position[side]
        step = 0.5 * norm(offset).min()
        nearness.append(norm(offset - step * frame[side, 0]).min())
    return int(np.argmin(nearness))


def _on_both_faces(plan: Plan, own: tuple[OwnStress, OwnStress], name: str) -> Iterator[Plan]:
    """From a plan on the mid-surface, those that read the model's stress at the model's nodes."""
    plates = own[0].plates
    slots, frame = plates.slot[plan.nodes], plan.points.frame
    assert frame is not None
    far_side = np.arange(plan.rows.shape[1]) * (plan.rule == LINEARISED)
    keys, rows = np.unique(2 * plan.rows + far_side[:, None], return_inverse=True)
    for face, face_name in enumerate(FACES):
        nodes, turn = plates.nodes(slots, face), _TURN_OVER**face
        source = FaceStress(own, keys // 2, keys % 2 ^ face)
        triangles = plan.points.triangles
        points = replace(
            plan.points,
            name=f"{name} / {face_name}",
            nodes=nodes,
            position=plates.mesh.model.points[nodes],
            frame=turn * frame,
            triangles=triangles[:, ::-1] if face and triangles is not None else triangles,
        )
        yield replace(
            plan,
            points=points,
            rows=rows.reshape(plan.rows.shape),
            frames=turn * plan.frames,
            source=source,
            for_stress=source.judge,
            # An expanded shell carries its shear force evenly, right out to its faces.
            traction_free=not plates.mesh.expanded.any(),
        )

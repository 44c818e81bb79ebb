"""Plane stress at free surface nodes that belong to no weld."""

from dataclasses import replace

import numpy as np

from fepost.geometry.graphs import matches, split_by
from fepost.geometry.skin import Skin
from fepost.geometry.vectors import any_tangent, frames
from fepost.job.methods import SURFACE
from fepost.job.welds import Weld
from fepost.welds.meshes.sections import through_slab
from fepost.welds.meshes.shells import Shells
from fepost.welds.meshes.solids import Solids
from fepost.welds.methods.procedure import Procedure
from fepost.welds.plan import Plan, at_nodes, bare_points, thickness_in_use
from fepost_readers.arrays import Ints

_RIVALS = 3


def surface_plan(skin: Skin, nodes: Ints, weld: Weld) -> Plan:
    """A node on an edge has a normal for each face. Which face is free, only the stress shows."""
    surface = skin.surface
    point, sectors = matches(nodes, surface.start[skin.sector_corner])
    first, counts = np.searchsorted(point, np.arange(len(nodes))), np.bincount(point)
    rivals = np.minimum(np.arange(min(_RIVALS, counts.max())), counts[:, None] - 1)
    normal = skin.sector_normal[sectors[first[:, None] + rivals]]
    rival_frames = frames(any_tangent(normal), normal)
    thickness = np.full(len(nodes), weld.thickness or np.nan)
    points = replace(
        bare_points(weld, nodes, surface.points[nodes], rival_frames[:, 0], thickness),
        triangles=surface.facets_among(nodes),
        flags={"singular": skin.singular[nodes]},
    )
    return replace(at_nodes(points, nodes, rival_frames), choose_station=True)


def _on_solids(solids: Solids, weld: Weld, nodes: Ints | None) -> list[Plan]:
    if nodes is None:
        nodes = np.flatnonzero(np.bincount(solids.skin.surface.start))
    return [surface_plan(solids.skin, nodes, weld)]


def _on_shells(shells: Shells, weld: Weld, nodes: Ints | None) -> list[Plan]:
    """A node is a point once for each of its plates, so junctions need further plans."""
    plates = shells.plates
    vertices = np.flatnonzero(shells.joints_of(nodes)[plates.joint])
    order = vertices[np.argsort(plates.joint[vertices], kind="stable")]
    rank = np.arange(len(order)) - np.searchsorted(plates.joint[order], plates.joint[order])
    thickness, faces = shells.mm * plates.thickness, shells.faces
    plans: list[Plan] = []
    for number, part in enumerate(split_by(rank), 1):
        chosen = np.sort(order[part])
        plan = surface_plan(plates.skin, chosen, weld)
        used = thickness_in_use(weld, thickness[chosen])
        plan = replace(plan, points=replace(plan.points, thickness=used, flags={}))
        plans += faces.plans(
            faces.without_s3(plan), f"junction plate {number}" if number > 1 else ""
        )
    return plans


PROCEDURE = Procedure(
    method=SURFACE,
    on_solids=_on_solids,
    on_shells=_on_shells,
    on_sections=through_slab(_on_solids),
    sought="free surface",
    if_not_found="Check that the file holds solid, shell or plane elements.",
)

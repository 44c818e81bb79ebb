"""Effective notch stress: every node of the rounded surface is a point."""

from dataclasses import replace

import numpy as np

from fepost.geometry.curvature import at_centres, node_normals
from fepost.geometry.graphs import components, first_of, median_by
from fepost.geometry.skin import Skin
from fepost.geometry.surface import WIDTH
from fepost.geometry.vectors import dot, norm, unit
from fepost.job.methods import NOTCH
from fepost.job.welds import Weld
from fepost.welds.meshes.sections import through_slab
from fepost.welds.meshes.solids import Solids, one_each
from fepost.welds.methods.notch_frames import NOISY, Rounding, rounding, towards_plate
from fepost.welds.methods.procedure import Procedure, Unsupported
from fepost.welds.plan import SIZE_TOLERANCE, Plan, at_nodes, bare_points, thickness_in_use
from fepost_readers.arrays import Floats, Ints, ranges
from fepost_readers.errors import InputError

_RADIUS_TOLERANCE = 1.25
_HOPELESS = 0.4
"""The coordinates' resolution, over the distance between nodes, at which no shape is left."""


def _on_solids(solids: Solids, weld: Weld, nodes: Ints | None) -> list[Plan]:
    skin = solids.rounded_skin
    if nodes is None:
        found = rounded_nodes(skin, weld.radius / solids.mm)
        if not len(found):
            return []
        plan, patch = notch_plan(skin, found, weld, solids.mm)
        sharp = skin.surface.start[solids.joined.skin.concave]
        remedy = 'toes there need method = "hot-spot"'
        notes = solids.passed_over(weld, "sharp concave edges", sharp, remedy)
        return one_each(replace(plan, notes=notes), patch)
    plan = notch_plan(skin, nodes, weld, solids.mm)[0]
    if not plan.valid.any():
        raise InputError(
            f"the nodes are no rounded notch: the surface is sharp or flat at node "
            f"{solids.model.label(nodes[0])} and at all the others",
            'Round the toe with the reference radius, or use method = "hot-spot".',
        )
    return [plan]


PROCEDURE = Procedure(
    method=NOTCH,
    on_solids=_on_solids,
    on_shells=Unsupported(
        "which has no notch",
        'Use method = "hot-spot", or model the joint with solids or as a 2D section.',
    ),
    on_sections=through_slab(_on_solids),
    sought="concave surface of radius {weld.radius:g} mm",
    if_not_found='Check `radius` and the units, or for sharp toes use method = "hot-spot".',
)


def rounded_nodes(skin: Skin, radius: float) -> Ints:
    """The nodes of all concave surfaces of about this radius, in the model's units."""
    surface = skin.surface
    corners = surface.points[surface.faces[:, :3]]
    narrowest = norm(corners - np.roll(corners, 1, axis=1)).min(axis=1)
    faces = np.flatnonzero(narrowest < 1.7 * radius)
    curvature = at_centres(skin, faces, node_normals(skin, faces))
    # At the rim of a notch of linear elements, the normals turn by less than the notch does.
    fitting = (curvature * radius > 0.55) & (curvature * radius < 1.6)
    if not fitting.any():
        return np.zeros(0, np.intp)
    nodes = surface.faces[faces]
    root = components(len(surface.points), nodes[fitting, :1].repeat(WIDTH), nodes[fitting].ravel())
    patch = root[nodes[:, 0]]
    usual = radius * median_by(patch[fitting], curvature[fitting], len(root))
    kept = (np.bincount(patch[fitting], minlength=len(root)) > 1) & (usual > 0.7)
    kept &= usual < _RADIUS_TOLERANCE
    member = np.zeros(len(root), bool)
    member[nodes[fitting & kept[patch]]] = True
    # Faces that only a rough mesh has put out of range must not leave holes.
    for _ in range(2):
        held = member[nodes[:, :4]].sum(axis=1)
        member[nodes[(held >= 2) & (curvature * radius > np.where(held == 4, 0.1, 0.45))]] = True
    return np.flatnonzero(member)


def notch_plan(skin: Skin, nodes: Ints, weld: Weld, mm: float) -> tuple[Plan, Ints]:
    """The plan for these surface nodes, and the connected patch of each of its points."""
    notch = rounding(skin, nodes)
    if np.median(notch.noise) > _HOPELESS:
        raise InputError(
            f"the coordinates are rounded to {mm * skin.surface.resolution:.2g} mm, "
            "which is too coarse for the elements of the notch",
            "Give the input deck as `deck`, or move the model nearer to the origin.",
        )
    toward = None if weld.toward is None else np.array(weld.toward)
    frames, depth = towards_plate(skin, notch, toward)
    position, measured = skin.surface.points[nodes], mm * depth
    distance = mm * _distance_along(position, frames[:, 1], notch)
    points = replace(
        bare_points(weld, nodes, position, frames, thickness_in_use(weld, measured)),
        distance=distance,
        triangles=skin.surface.facets_among(nodes, np.unique(skin.surface.corners_at(nodes) // 3)),
    )
    plan = at_nodes(points, nodes, frames[:, None])
    plan = plan.refusing("not-rounded", skin.singular[nodes] | (norm(frames[:, 0]) < 0.5))
    radius, size = mm / notch.curvature, mm * notch.element_size
    usual = median_by(notch.patch, radius, notch.patch.max() + 1)[notch.patch]
    # A single node's radius is less certain than that of its patch.
    off = np.abs(np.log([usual / weld.radius, radius / weld.radius]))
    wrong = ~(off[0] < np.log(_RADIUS_TOLERANCE)) | ~(off[1] < 2 * np.log(_RADIUS_TOLERANCE))
    limit = weld.max_element_size or weld.radius / np.where(notch.linear, 6, 4)
    plan = plan.flagging(
        "wrong-radius", wrong & plan.valid, np.nan_to_num(radius, nan=np.inf, posinf=np.inf)
    )
    plan = plan.flagging("coarse-mesh", size > SIZE_TOLERANCE * limit, size)
    plan = plan.flagging("rounded-coordinates", notch.noise > 3 * NOISY)
    order = np.lexsort((distance, notch.patch))
    return plan.take(order), notch.patch[order]


def _distance_along(position: Floats, along: Floats, notch: Rounding) -> Floats:
    """The distance along the notch from one end of each patch, with the patches end to end."""
    own, other = notch.links
    step = dot(position[other] - position[own], unit(along[own] + along[other]))
    begin = np.searchsorted(own, np.arange(len(position) + 1))
    distance = np.full(len(position), np.nan)
    front = first_of(notch.patch)
    distance[front] = 0
    while len(front):
        links = ranges(begin[front], begin[front + 1])[1]
        links = links[np.isnan(distance[other[links]])]
        distance[other[links]] = distance[own[links]] + step[links]
        front = np.unique(other[links])
    least, most = np.zeros((2, notch.patch.max() + 1))
    np.minimum.at(least, notch.patch, distance)
    np.maximum.at(most, notch.patch, distance)
    return np.asarray(distance + (np.cumsum(most - least) - most)[notch.patch])

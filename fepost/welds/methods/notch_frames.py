"""A frame at every node of a rounded notch: x follows the curvature, towards the plate."""

from dataclasses import dataclass

import numpy as np

from fepost.geometry.curvature import at_centres, largest, node_normals, tensors
from fepost.geometry.graphs import components, least_by, median_by, renumbered, split_by
from fepost.geometry.rays import depth_below
from fepost.geometry.skin import Skin
from fepost.geometry.surface import preceding
from fepost.geometry.vectors import dot, frames, norm, sum_by, unit
from fepost.geometry.walk import walk
from fepost.welds.finding.thickness import PARALLEL
from fepost_readers.arrays import Floats, Ints, Mask, places

NOISY = 0.01
"""The coordinates' resolution, over the distance between nodes, from which frames are smoothed."""
_FLAT = np.radians(0.5)
_SAMPLES = 15


@dataclass(frozen=True, eq=False)
class Rounding:
    """The geometry at the nodes of a notch, in the model's units."""

    frames: Floats
    corners: Ints
    patch: Ints
    """Connected pieces, numbered from 0."""
    links: Ints
    """(2, links) neighbours among the nodes, both ways round."""
    curvature: Floats
    """NaN where the surface is flat or convex."""
    element_size: Floats
    """Across the notch."""
    linear: Mask
    noise: Floats


def rounding(skin: Skin, nodes: Ints) -> Rounding:
    """The notch's geometry at these surface nodes, with x of one sign in each patch."""
    surface, count = skin.surface, len(nodes)
    place, around = places(nodes, len(surface.points)), surface.corners_at(nodes)
    own, corners = _notch_corners(skin, place, around)
    point, faces = place[surface.start[corners]], surface.face_of[corners]
    links = _links(skin, place, around)
    patch = renumbered(components(count, *links))
    linear = surface.sizes[surface.face_of[own]] <= 4
    spacing = median_by(patch, _spacing(skin, corners, point, count), patch.max() + 1)
    noise = surface.resolution / spacing[patch]
    # Facets and rounded coordinates leave too little of the shape to take it node by node.
    usual_noise = float(np.median(noise))
    rough = usual_noise > NOISY or bool(surface.is_straight(faces).mean() > 0.5)

    position, normal = surface.points[nodes], skin.normals(own)
    tensor = _mean_by(point, _tensors_at(skin, corners, rough), count)
    if rough:
        weight = _closeness(position, links)
        for _ in range(4 + int(400 * min(usual_noise, 0.1))):
            tensor = (
                tensor + sum_by(links[0], weight[:, None, None] * tensor[links[1]], count)
            ) / 2
    curvature, across = largest(tensor, normal)
    if rough:  # which way the normals turn is better known than which way a tiny edge points
        across = largest(tensor.transpose(0, 2, 1) @ tensor, normal)[1]
    size = np.zeros(count)
    np.maximum.at(size, point, surface.extents(faces, across[point]))
    curved = curvature * size > _FLAT
    curvature[~curved] = np.nan
    along = _spread_to_flat(np.cross(normal, across), links, curved)
    if rough:
        curvature[curved] = median_by(patch, curvature, patch.max() + 1)[patch[curved]]
        along, normal = _smoothed(position, along, normal, 1 / curvature, links)
    return Rounding(
        frames(_one_way(along, links), normal), own, patch, links, curvature, size, linear, noise
    )


def _notch_corners(skin: Skin, place: Ints, corners: Ints) -> tuple[Ints, Ints]:
    """Those that belong to the notch, and not to the plate or a cut: one a node, and all."""
    surface = skin.surface
    point = place[surface.start[corners]]
    faces, face = np.unique(surface.face_of[corners], return_inverse=True)
    curvature = at_centres(skin, faces, node_normals(skin, faces))[face]
    inside = place[surface.faces[faces]].min(axis=1)[face] >= 0
    most_curved = least_by(point, -curvature)
    own = corners[most_curved]
    alike = skin.sector[corners] == skin.sector[own][point]
    # Without a whole face in the set, the curvature tells which faces are the notch.
    has_face = np.bincount(point, alike & inside)[point] > 0
    curved = curvature >= np.where(has_face, 0.05, 0.5) * curvature[most_curved][point]
    return own, corners[alike & curved & (inside | ~has_face) | (corners == own[point])]


def _spacing(skin: Skin, corners: Ints, point: Ints, count: int) -> Floats:
    """The distance from each node to its nearest neighbour."""
    lengths = [norm(skin.surface.chords(edges)) for edges in (corners, preceding(corners))]
    spacing = np.full(count, np.inf)
    np.minimum.at(spacing, point, np.minimum(*lengths))
    return np.asarray(np.maximum(spacing, 1e-150))


def _tensors_at(skin: Skin, corners: Ints, rough: bool) -> Floats:
    surface, faces = skin.surface, skin.surface.face_of[corners]
    if rough:
        gradients = surface.corner_gradients(faces)
    else:
        gradients = surface.shape_functions(faces, surface.natural(corners))[1]
    used = slice(gradients.shape[2])
    nodes = surface.points[surface.faces[faces, used]]
    return tensors(gradients, nodes, node_normals(skin, faces)[:, used])


def _mean_by(groups: Ints, values: Floats, count: int) -> Floats:
    return sum_by(groups, values / np.bincount(groups)[groups, None, None], count)


def _closeness(position: Floats, links: Ints) -> Floats:
    """Weights of the links, which favour near neighbours and add up to 1 at each node."""
    weight = 1 / (norm(position[links[0]] - position[links[1]]) ** 2 + 1e-300)
    return np.asarray(weight / np.bincount(links[0], weight)[links[0]])


def towards_plate(skin: Skin, notch: Rounding, toward: Floats | None) -> tuple[Floats, Floats]:
    """The frames with x turned to the plate, and the plate's thickness at each node, or NaN."""
    count = notch.patch.max() + 1
    picks = [nodes[:: max(1, len(nodes) // _SAMPLES)] for nodes in split_by(notch.patch)]
    at = np.concatenate(picks)
    radius = 1 / median_by(notch.patch, notch.curvature, count)
    depths, skews = [], []
    for sign in (1, -1):
        turned = notch.frames[at] * np.array([sign, sign, 1])[:, None]
        facets = walk(skin, notch.corners[at], turned, 2.5 * radius[notch.patch[at], None]).facets[
            :, 0
        ]
        depth, skew = depth_below(skin, facets[facets >= 0])
        depths.append(median_by(notch.patch[at][facets >= 0], depth, count))
        skews.append(np.fmin(median_by(notch.patch[at][facets >= 0], skew, count), 30))
    lead = (skews[1] - skews[0]) / PARALLEL + np.nan_to_num(np.log(depths[1] / depths[0])).clip(
        -1, 1
    )
    if toward is not None:
        offset = toward - skin.surface.points[skin.surface.start[notch.corners]]
        nearest = least_by(notch.patch, norm(offset))
        lead = dot(offset[nearest], notch.frames[nearest, 0])
    depth, skew = np.where(lead >= 0, [depths[0], skews[0]], [depths[1], skews[1]])
    turned = notch.frames.copy()
    turned[lead[notch.patch] < 0, :2] *= -1
    return turned, np.where(skew < PARALLEL, depth, np.nan)[notch.patch]


def _links(skin: Skin, place: Ints, corners: Ints) -> Ints:
    """Pairs of the nodes that share a face."""
    members = place[skin.surface.faces[np.unique(skin.surface.face_of[corners])]]
    first, second = np.broadcast_arrays(members[:, :, None], members[:, None, :])
    paired = (first >= 0) & (second >= 0) & (first != second)
    return np.array(np.divmod(np.unique(first[paired] * len(place) + second[paired]), len(place)))


def _one_way(along: Floats, links: Ints) -> Floats:
    """The directions with signs that agree between neighbours."""
    count = len(along)
    agreement = dot(along[links[0]], along[links[1]])
    # Item 2 i is a node's direction and 2 i + 1 its opposite; clear links join those that agree.
    first, second = 2 * links[:, np.abs(agreement) > 0.8]
    second += agreement[np.abs(agreement) > 0.8] < 0
    root = components(2 * count, np.append(first, first ^ 1), np.append(second, second ^ 1))
    return np.asarray(along * np.where(root[::2] <= root[1::2], 1, -1)[:, None])


def _spread_to_flat(along: Floats, links: Ints, curved: Mask) -> Floats:
    """Flat nodes beside the notch take the direction of their neighbours; others get none."""
    along, known = along * curved[:, None], curved.copy()
    while len(front := np.flatnonzero(~known[links[0]] & known[links[1]])):
        along[links[0, front]], known[links[0, front]] = along[links[1, front]], True
    return along


def _smoothed(
    position: Floats, along: Floats, normal: Floats, radius: Floats, links: Ints
) -> tuple[Floats, Floats]:
    """Frames from the notch's axis, which all nodes across it share, so that noise averages out."""
    count, (own, other) = len(position), links
    weight = _closeness(position, links)[:, None]
    # A flat node beside the notch has no centre on the axis.
    curved = np.isfinite(radius)
    pull = 0.8 * weight * curved[other, None]
    centre = position + np.nan_to_num(radius)[:, None] * normal
    for _ in range(8):
        theirs = np.sign(dot(along[own], along[other]))[:, None] * along[other]
        # Measured across the mean direction of both nodes, a curved axis keeps its place.
        mean, shift = unit(along[own] + theirs), centre[other] - centre[own]
        centre = centre + sum_by(own, pull * (shift - dot(shift, mean)[:, None] * mean), count)
        along = unit(along + sum_by(own, weight * theirs, count))
    inward = centre - position
    return along, np.where(
        curved[:, None], unit(inward - dot(inward, along)[:, None] * along), normal
    )

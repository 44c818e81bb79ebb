"""A frame at every node of a rounded notch: x follows the curvature, towards the plate."""

from dataclasses import dataclass

import numpy as np

from fepost.welds.curvature import at_centres, largest, node_normals, tensors
from fepost.welds.graphs import components, least_by, median_by, split_by
from fepost.welds.rays import sound
from fepost.welds.skin import Skin
from fepost.welds.thickness import PARALLEL
from fepost.welds.vectors import dot, frames, norm, sum_by, unit
from fepost.welds.walk import walk
from fepost_readers.arrays import Floats, Ints, Mask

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
    place = np.full(len(surface.points), -1)
    place[nodes] = np.arange(count)
    corners = np.flatnonzero(place[surface.start] >= 0)
    point = place[surface.start[corners]]
    faces, face = np.unique(surface.face_of[corners], return_inverse=True)
    normals = node_normals(skin, faces)
    curvature, across = at_centres(skin, faces, normals)
    size = surface.extents(faces, across)
    # Only the most curved faces at a node are the notch: not the plate, nor a symmetry cut.
    best = least_by(point, -curvature[face])
    own = corners[best]
    counts = (skin.sector[corners] == skin.sector[own][point]) & (
        curvature[face] >= 0.5 * np.abs(curvature[face[best]])[point]
    )
    corners, point, face = corners[counts], point[counts], face[counts]
    gradients = surface.shape_functions(faces[face], surface.natural(corners))[1]
    straight = surface.is_straight(faces)[face]
    gradients[straight] = np.pad(
        surface.corner_gradients(faces[face[straight]]), [(0, 0), (0, 0), (0, 4)]
    )
    tensor = tensors(gradients, surface.points[surface.faces[faces[face]]], normals[face])
    normal = skin.normals(own)
    across = largest(sum_by(point, tensor, count), normal)[1]
    shares = np.maximum(np.bincount(point, minlength=count), 1)
    mean_curvature = sum_by(point, curvature[face], count) / shares
    element_size = np.zeros(count)
    np.maximum.at(element_size, point, size[face])
    mean_curvature[mean_curvature * element_size <= _FLAT] = np.nan

    links = _links(skin, place)
    patch = np.unique(components(count, *links), return_inverse=True)[1]
    linear = surface.sizes[surface.face_of[own]] <= 4
    noise = surface.resolution / np.maximum(element_size / np.where(linear, 1, 2), 1e-150)
    along = _spread_to_flat(np.cross(normal, across), links, np.isfinite(mean_curvature))
    if np.median(noise) > NOISY or straight.mean() > 0.5:
        usual = median_by(patch, mean_curvature, patch.max() + 1)[patch]
        mean_curvature = np.where(np.isnan(mean_curvature), np.nan, usual)
        along, normal = _smoothed(surface.points[nodes], along, normal, 1 / mean_curvature, links)
    along = _one_way(along, links)
    return Rounding(
        frames(along, normal), own, patch, links, mean_curvature, element_size, linear, noise
    )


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
        depth, skew = sound(skin, facets[facets >= 0])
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


def _links(skin: Skin, place: Ints) -> Ints:
    """Pairs of the nodes that share a face."""
    members = place[skin.surface.faces]
    members = members[(members >= 0).any(axis=1)]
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
    weight = 1 / (norm(position[own] - position[other]) ** 2 + 1e-300)
    total = np.maximum(np.bincount(own, weight, count), 1e-300)[:, None]
    usable = np.isfinite(radius) & (np.bincount(own, minlength=count) > 0)
    centre = position + np.nan_to_num(radius)[:, None] * normal
    # On a flat node beside the notch, position + radius * normal is not on the axis.
    first_normal = normal
    for _ in range(8):
        sign = np.sign(dot(along[own], along[other]))
        along = unit(along + sum_by(own, (sign * weight)[:, None] * along[other], count) / total)
        shift = centre[other] - centre[own]
        # Measured across the mean direction of both nodes, a curved axis keeps its place.
        mean = unit(along[own] + sign[:, None] * along[other])
        shift -= dot(shift, mean)[:, None] * mean
        centre = centre + 0.8 * sum_by(own, weight[:, None] * shift, count) / total
    normal = centre - position
    normal = unit(normal - dot(normal, along)[:, None] * along)
    return along, np.where(usable[:, None], normal, first_normal)

"""Curvature, from how the smooth normals turn across each face. Concave is positive."""

import numpy as np

from fepost.geometry.graphs import components
from fepost.geometry.skin import Skin
from fepost.geometry.surface import WIDTH, in_plane
from fepost.geometry.vectors import angle, any_tangent, batches, dot, unit
from fepost_readers.arrays import Floats, Ints, ranges

_NOTICEABLE = 0.5
"""Degrees by which the normal turns within a facet."""


def node_normals(skin: Skin, faces: Ints) -> Floats:
    """(faces, WIDTH, 3) the smooth normal at each of the faces' nodes."""
    surface, own = skin.surface, faces.astype(skin.surface.face_of.dtype)
    face, corners = ranges(*(np.searchsorted(surface.face_of, own, s) for s in ("left", "right")))
    corner = np.zeros((len(faces), WIDTH), np.intp)
    corner[face, surface.slot[corners]] = corners
    return skin.normals(corner)


def tensors(gradients: Floats, nodes: Floats, normals: Floats) -> Floats:
    """(faces, 3, 3) the curvature tensor, given shape function gradients (faces, 2, nodes)."""
    axes, turn = gradients @ nodes, gradients @ normals
    dual = in_plane(axes[:, None], np.eye(3))
    return np.asarray(-dual @ turn)


def at_centres(skin: Skin, faces: Ints, normals: Floats) -> Floats:
    """Each face's largest curvature, from the normals at its corners."""
    surface = skin.surface
    gradients = surface.corner_gradients(faces)
    nodes = surface.points[surface.faces[faces, :4]]
    axes = gradients @ nodes
    normal = unit(np.cross(axes[:, 0], axes[:, 1]))
    return largest(tensors(gradients, nodes, normals[:, :4]), normal)[0]


def blend_nodes(skin: Skin, radius: float) -> Ints:
    """Nodes on concave surfaces of up to this radius that run out smoothly into a plate.

    The bore of a tube and a hole do not: they end at creases.
    """
    surface = skin.surface
    turns = np.zeros(len(surface.facets), bool)
    for facets in batches(len(turns)):
        normals = skin.normals(3 * facets[:, None] + np.arange(3))
        turns[facets] = angle(normals[:, :1], normals[:, 1:]).max(axis=1) > _NOTICEABLE
    faces = np.unique(surface.face_of[::3][turns])
    curvature = np.zeros(len(surface.faces))
    curvature[faces] = at_centres(skin, faces, node_normals(skin, faces))
    smooth = np.flatnonzero(~skin.crease & surface.on_face_edge)
    own, other = surface.face_of[smooth], surface.face_of[surface.twin[smooth]]
    region = components(len(curvature), own, other)
    has_plate = np.bincount(region, curvature * radius < 0.25)[region] > 0
    # A single face may be curved by a rough mesh alone.
    rounded = (curvature * radius > 0.95) & has_plate
    return np.unique(surface.start[smooth[rounded[own] & rounded[other]]])


def largest(tensor: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The largest principal value of tensors in the planes of the normals, and its direction."""
    first = any_tangent(normal)
    second = np.cross(normal, first)
    on_first, on_second = dot(tensor, first[:, None]), dot(tensor, second[:, None])
    aa, bb = dot(on_first, first), dot(on_second, second)
    ab = (dot(on_first, second) + dot(on_second, first)) / 2
    turn = np.arctan2(2 * ab, aa - bb)[:, None] / 2
    return (aa + bb) / 2 + np.hypot((aa - bb) / 2, ab), np.cos(turn) * first + np.sin(turn) * second

"""Curvature, from how the smooth normals turn across each face. Concave is positive."""

import numpy as np

from fepost.welds.skin import Skin
from fepost.welds.surface import WIDTH, in_plane
from fepost.welds.vectors import any_tangent, dot, unit
from fepost_readers.arrays import Floats, Ints


def node_normals(skin: Skin, faces: Ints) -> Floats:
    """(faces, WIDTH, 3) the smooth normal at each of the faces' nodes."""
    surface = skin.surface
    corner = np.zeros((len(surface.faces), WIDTH), np.intp)
    corner[surface.face_of, surface.slot] = np.arange(len(surface.slot))
    return skin.normals(corner[faces])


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


def largest(tensor: Floats, normal: Floats) -> tuple[Floats, Floats]:
    """The largest principal value of tensors in the planes of the normals, and its direction."""
    first = any_tangent(normal)
    second = np.cross(normal, first)
    on_first, on_second = dot(tensor, first[:, None]), dot(tensor, second[:, None])
    aa, bb = dot(on_first, first), dot(on_second, second)
    ab = (dot(on_first, second) + dot(on_second, first)) / 2
    turn = np.arctan2(2 * ab, aa - bb)[:, None] / 2
    return (aa + bb) / 2 + np.hypot((aa - bb) / 2, ab), np.cos(turn) * first + np.sin(turn) * second

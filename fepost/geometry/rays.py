"""Looking through the material, and out of it, along straight rays."""

from dataclasses import dataclass

import numpy as np

from fepost.geometry.graphs import least_by
from fepost.geometry.skin import Skin
from fepost.geometry.surface import Surface
from fepost.geometry.vectors import angle, dot, norm, unit
from fepost_readers.arrays import Floats, Ints

_RAYS_AT_ONCE = 4096
_TOUCHING = 1e-3
"""A face so near, as a share of the facet, lies on this one: the body is tied to itself."""


@dataclass(frozen=True, eq=False)
class Hits:
    """Where rays first leave the material. NaN for a ray that does not."""

    distance: Floats
    normal: Floats


def crossings(
    surface: Surface, origin: Floats, direction: Floats, length: Floats
) -> tuple[Ints, Ints, Floats, Floats]:
    """All pairs of a ray and a facet that it crosses, how far away that is, and the cosine
    between the ray and the facet's normal."""
    rays, facets = surface.tree.along(origin, direction, length)
    corners = surface.points[surface.facets[facets]]
    normal = unit(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    slope = dot(normal, direction[rays])
    far = dot(corners[:, 0] - origin[rays], normal) / np.where(slope, slope, 1)
    met = np.flatnonzero((np.abs(slope) > 1e-3) & (far > 0) & (far <= length[rays]))
    position = origin[rays[met]] + far[met, None] * direction[rays[met]]
    met = met[surface.barycentric(facets[met], position).min(axis=1) > -1e-3]
    return rays[met], facets[met], far[met], slope[met]


def first_hits(
    surface: Surface,
    origin: Floats,
    direction: Floats,
    length: Floats,
    leaving: bool,
    body: Ints | None = None,
    below: Ints | None = None,
) -> tuple[Ints, Floats]:
    """The first facet through which each ray leaves, or enters, the material, and how far it is.

    Given the `body` of all facets, and those `below` which the rays start, only their own count.
    """
    facet, distance = np.full(len(origin), -1), np.full(len(origin), np.nan)
    for begin in range(0, len(origin), _RAYS_AT_ONCE):
        part = slice(begin, begin + _RAYS_AT_ONCE)
        rays, facets, far, slope = crossings(surface, origin[part], direction[part], length[part])
        rays += begin
        met = (slope > 0) == leaving
        if body is not None and below is not None:
            own = below[rays]
            met &= body[facets] == body[own]
            met &= far > _TOUCHING * norm(surface.chords(3 * own))
        first = np.flatnonzero(met)[least_by(rays[met], far[met])]
        facet[rays[first]], distance[rays[first]] = facets[first], far[first]
    return facet, distance


def centres(surface: Surface, facets: Ints) -> Floats:
    return np.asarray(surface.points[surface.facets[facets]].mean(axis=1))


def look_through(
    skin: Skin,
    facets: Ints,
    direction: Floats,
    below: Floats | float = 0,
    reach: Floats | float = np.inf,
) -> Hits:
    """From the centre of each facet, moved by the vector `below`, to a far side within reach."""
    if not len(facets):  # as is usual for a single toe, where each call counts
        return Hits(np.zeros(0), np.zeros((0, 3)))
    surface = skin.surface
    origin = centres(surface, facets)
    lengths = np.broadcast_to(reach, len(facets))
    far_facet, far = np.full(len(facets), -1), np.full(len(facets), np.nan)
    # Most rays end soon, and a short one need not look at all that lies behind.
    near = 8 * norm(surface.chords(3 * facets))
    tried = np.zeros(len(facets))
    for length in (np.minimum(lengths, near), np.minimum(lengths, 8 * near), lengths):
        rays, tried = np.flatnonzero((far_facet < 0) & (length > tried)), length
        far_facet[rays], far[rays] = first_hits(
            surface,
            (origin + below)[rays],
            direction[rays],
            length[rays],
            True,
            skin.body,
            facets[rays],
        )
    hit, normal = np.flatnonzero(far_facet >= 0), np.full(direction.shape, np.nan)
    if not len(hit):
        return Hits(far, normal)
    position = (origin + below + far[:, None] * direction)[hit]
    # The facets have found the far face. The distance is that between the curved faces.
    near_side = surface.spots(facets[hit], origin[hit]).position - origin[hit]
    far_side = surface.spots(far_facet[hit], position).position - position
    far[hit] += dot(far_side - near_side, direction[hit])
    normal[hit] = skin.normals_within(far_facet[hit], position)
    return Hits(far, normal)


def facet_normals(skin: Skin, facets: Ints) -> Floats:
    """The smooth normal at the centre of each facet."""
    return unit(skin.normals(3 * facets[:, None] + np.arange(3)).sum(axis=1))


def depth_below(skin: Skin, facets: Ints) -> tuple[Floats, Floats]:
    """The depth of material below each facet, and the degrees by which the far side is askew."""
    distinct, place = np.unique(facets, return_inverse=True)
    down = -facet_normals(skin, distinct)
    hits = look_through(skin, distinct, down)
    return hits.distance[place], angle(hits.normal, down)[place]


def covering(skin: Skin, facets: Ints, position: Floats, gap: Floats) -> Ints:
    """The facet of another part, or of a root gap, within `gap` above each point; else -1."""
    up = facet_normals(skin, facets)
    corners = skin.surface.points[skin.surface.facets[facets]]
    # Two meshes of one curved surface overlap a little, so the ray starts below the facet.
    overlap = np.minimum(gap, 0.1 * norm(corners[:, 1] - corners[:, 0]))
    start = position - overlap[:, None] * up
    other, far = first_hits(skin.surface, start, up, overlap + gap, False)
    if skin.body is not None:  # a bead may be thinner than that, and the ray enter its own foot
        own = np.flatnonzero((far < 0.98 * overlap) & (skin.body[other] == skin.body[facets]))
        other[own] = first_hits(skin.surface, position[own], up[own], gap[own], False)[0]
    return np.where((other >= 0) & (dot(facet_normals(skin, other), up) < -0.9), other, -1)

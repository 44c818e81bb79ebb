"""The toes of tied edges: on the plate that ends there, and between the nodes of its host."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.geometry.graphs import first_of, least_by, runs, successors
from fepost.geometry.imprints import Imprint, onto_host
from fepost.geometry.nearest import feet
from fepost.geometry.tied_edges import GAP, TiedEdges
from fepost.geometry.vectors import dot, frames, norm, sum_by, unit
from fepost.geometry.walk import walk
from fepost.welds.finding.toes import Toes, toes_of
from fepost_readers.arrays import Floats, Ints, Mask, ranges

_SAMPLES = 4
"""Places that are tried for a point, on a stretch of toe as long as the host's facets."""
_ASIDE = 0.02
"""How far beside a toe, in thicknesses, its plate is looked for. It may lie on a junction."""


@dataclass(frozen=True, eq=False)
class TiedToes:
    toes: Toes
    line: Ints
    """(points,) as in `TiedEdges.line`."""
    side: Ints
    """(points,) those of one plate and direction have the same number."""
    no_plate: Mask
    """(points,) if its path fails, there is no plate to crack: it is covered, or ends there."""
    on_top: Mask | None = None
    """(points,) the tied plate rises from the host's top face."""


def at_edges(tied: TiedEdges) -> TiedToes:
    """On the part that the edges belong to, at its nodes."""
    chains = _chains(tied)
    toes = _along(tied, chains)
    line = tied.line[[chain[0] for chain in chains]][toes.line]
    return TiedToes(toes, line, toes.line, np.zeros(len(line), bool))


def on_flanks(tied: TiedEdges) -> TiedToes:
    """On the faces of a solid that rise from the edges of its tied face."""
    rims = tied.rims
    flanks = replace(rims, half_edges=rims.sheet.skin.surface.twin[rims.half_edges])
    return at_edges(replace(tied, rims=flanks))


def beside_edges(tied: TiedEdges, on_row: Mask, at_faces: bool = False) -> TiedToes:
    """On the host, to both sides of the tied plate's mid-surface, or else at its two faces.

    Each of the host's nodes along the line gets the nearest point. `on_row` tells the rims of
    weld elements, which cover the side that they lean over.
    """
    chain, rim, position, own_frames, closed = _samples(tied)
    rims, host = tied.rims, tied.host
    facet, foot = onto_host(tied, rim, position)
    normal = host.skin.normals_within(facet, foot)
    inward, along, own_normal = own_frames.transpose(1, 0, 2)
    across = unit(np.cross(along, normal))
    # The host's normals may flip from plate to plate, so the tied part tells left from right.
    upright = np.abs(dot(across, own_normal))
    stands = (np.bincount(chain, upright) > 0.5 * np.bincount(chain))[chain]
    across *= np.sign(dot(across, np.where(stands[:, None], own_normal, inward)))[:, None]

    both, sign = np.tile(np.arange(len(rim)), 2), np.repeat([1.0, -1.0], len(rim))
    rim, across = rim[both], sign[:, None] * across[both]
    own, other = rims.thickness[rim], host.thickness[host.face_of(facet[both])]
    # A plate that leans covers more of its host than its thickness.
    aside = stands[both] * own / 2 / np.maximum(upright[both], 0.5)
    start = foot[both] + (at_faces * aside)[:, None] * across
    lip = (not at_faces) * aside + GAP * np.maximum(own, other)
    corners, position, toe_frames, has_room = _placed(tied, rim, start, across, lip)
    covered = (~stands[both] | on_row[rim]) & (dot(across, inward[both]) > 0.2)

    piece = host.piece[host.face_of(corners // 3)]
    side = np.cumsum(np.diff([chain[both], sign, piece], prepend=-1).any(axis=0)) - 1
    kept = _one_a_node(tied, side, corners, position, has_room)
    whole = chain[both[first_of(side)]]
    is_loop = closed[whole] & (np.bincount(side) == np.bincount(chain)[whole])
    toes = _toes(tied, corners[kept], position[kept], toe_frames[kept], side[kept], is_loop)
    on_top = dot(inward[both][kept], toes.frames[:, 2]) > 0
    return TiedToes(toes, tied.line[rim[kept]], side[kept], (covered | ~has_room)[kept], on_top)


def round_ends(tied: TiedEdges) -> TiedToes | None:
    """On the host, where the tied part ends or has a corner. They point away from it."""
    rims, host = tied.rims, tied.host
    direction = unit(rims.chord)
    keys, first, group = np.unique(rims.joints, return_index=True, return_inverse=True)
    outward = sum_by(group.ravel(), np.vstack([-direction, direction]), len(keys))
    at_end, rim = np.divmod(first, len(direction))
    ends = rims.middle[rim] + (at_end - 0.5)[:, None] * rims.chord[rim]
    outward -= dot(outward, tied.normal[rim])[:, None] * tied.normal[rim]
    chosen = norm(outward) > 0.7  # a corner of 40 degrees
    if not chosen.any():
        return None
    rim, away = rim[chosen], unit(outward[chosen])
    facet, foot = onto_host(tied, rim, ends[chosen])
    # An end that butts against something else has its toes on that.
    lip = (0.5 + GAP) * np.maximum(rims.thickness[rim], host.thickness[host.face_of(facet)])
    corners, position, toe_frames, has_room = _placed(tied, rim, foot, away, lip)
    piece = host.piece[host.face_of(corners // 3)]
    has_room &= ~Imprint(tied).crossed(position, toe_frames, 1.5 * lip, piece)
    nodes = host.skin.surface.start[corners]
    kept = np.flatnonzero(has_room)
    kept = kept[np.unique([tied.line[rim[kept]], nodes[kept]], axis=1, return_index=True)[1]]
    if not len(kept):
        return None
    alone, no = np.arange(len(kept)), np.zeros(len(kept), bool)
    toes = _toes(tied, corners[kept], position[kept], toe_frames[kept], alone, no)
    return TiedToes(toes, tied.line[rim[kept]], tied.line[rim[kept]], no)


def _chains(tied: TiedEdges) -> list[Ints]:
    """The rims of each line and plate in order."""
    surface, half_edges = tied.rims.sheet.skin.surface, tied.rims.half_edges
    successor = successors(surface.start[half_edges], surface.end[half_edges])
    return runs(np.where((successor >= 0) & (tied.line[successor] == tied.line), successor, -1))


def _along(tied: TiedEdges, chains: list[Ints]) -> Toes:
    return toes_of(tied.rims.sheet.skin, [tied.rims.half_edges[chain] for chain in chains])


def _samples(tied: TiedEdges) -> tuple[Ints, Ints, Floats, Floats, Mask]:
    """Close points along the chains: the chain, rim, position and frame of each; closed chains."""
    rims, chains = tied.rims, _chains(tied)
    toes = _along(tied, chains)
    in_order, sizes = np.concatenate(chains), np.array([len(chain) for chain in chains])
    chain, place = ranges(0 * sizes, sizes)
    first, count = np.searchsorted(toes.line, chain), np.bincount(toes.line)[chain]
    ends = first + np.array([place, (place + 1) % count])
    # At a corner, each rim keeps its own direction.
    straight = -unit(rims.chord[in_order])
    tangents = np.where(toes.sharp[ends, None], straight, toes.frames[ends, 1])

    host_size = norm(tied.host.skin.surface.chords(3 * tied.facet[in_order]))
    steps = np.clip(_SAMPLES * norm(rims.chord[in_order]) / host_size, 1, 100).astype(int)
    at, step = ranges(0 * steps, steps + 1)
    rim, share = in_order[at], (step / steps[at])[:, None]
    along = (1 - share) * tangents[0, at] + share * tangents[1, at]
    position = rims.middle[rim] + (share - 0.5) * rims.chord[rim]
    return chain[at], rim, position, frames(along, rims.normal[rim]), toes.closed


def _placed(
    tied: TiedEdges, rim: Ints, start: Floats, across: Floats, lip: Floats
) -> tuple[Ints, Floats, Floats, Mask]:
    """The host's nearest corner, position and frame, and whether it goes on for more than `lip`."""
    skin, surface = tied.host.skin, tied.host.skin.surface
    thickness = np.maximum(tied.rims.thickness, tied.host.thickness[tied.host.face_of(tied.facet)])
    facet, _ = onto_host(tied, rim, start)
    at = np.flatnonzero(np.isin(surface.facets[facet], surface.start[skin.crease]).any(axis=1))
    beyond, _ = onto_host(tied, rim[at], start[at] + _ASIDE * thickness[rim[at], None] * across[at])
    pieces = tied.host.piece[tied.host.face_of(np.array([facet[at], beyond]))]
    facet[at] = np.where(pieces[0] == pieces[1], facet[at], beyond)
    corners = surface.points[surface.facets[facet]]
    position = feet(surface, facet, start)
    # A path finds its way out of a facet only from inside.
    position += 1e-6 * (corners.mean(axis=1) - position)
    nearest = 3 * facet + norm(corners - position[:, None]).argmin(axis=1)
    normal = skin.normals_within(facet, position)
    toe_frames = frames(np.cross(normal, across), normal)
    has_room = walk(skin, nearest, toe_frames, lip[:, None], position).reached[:, 0]
    return nearest, position, toe_frames, has_room


def _one_a_node(
    tied: TiedEdges, side: Ints, corners: Ints, position: Floats, has_room: Mask
) -> Ints:
    """For each side and node the best sample: a usable one, at an end, or else the nearest."""
    surface = tied.host.skin.surface
    nodes = surface.start[corners]
    distance = norm(surface.points[nodes] - position)
    run = 2 * side + has_room
    is_end = (np.diff(run, prepend=-1) != 0) | (np.diff(run, append=-1) != 0)
    cost = np.where(has_room, np.where(is_end, 0, distance), np.inf)
    return np.sort(least_by(side.astype(np.int64) * len(surface.points) + nodes, cost))


def _toes(
    tied: TiedEdges, corners: Ints, position: Floats, toe_frames: Floats, line: Ints, closed: Mask
) -> Toes:
    nodes, sharp = tied.host.skin.surface.start[corners], np.zeros(len(corners), bool)
    return Toes(nodes, corners, toe_frames, line, corners, closed, sharp, position)

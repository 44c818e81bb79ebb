"""Rows of shells that stand for a weld, and the bits of plate that they shut in."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepost.geometry.graphs import matches
from fepost.geometry.nearest import flat_normals
from fepost.geometry.plates import STEP, Plates
from fepost.geometry.surface import WIDTH
from fepost.geometry.tied_edges import TiedEdges
from fepost.geometry.vectors import dot, frames, norm, sum_by, unit
from fepost.geometry.walk import walk
from fepost.welds.finding.toes import Toes
from fepost_readers.arrays import Floats, Ints, Mask, places

_WIDEST = 5.0
"""The width of a row, in its own thicknesses."""
_WIDEST_BETWEEN = 1.5
"""The same in the sum of the thicknesses that it joins. Half as much if it is square to both."""
_IN_LINE = np.cos(np.radians(20))
_SQUARE = 0.2


@dataclass(frozen=True, eq=False)
class Rows:
    cells: Mask
    width: float
    """Of the widest, in the model's units."""
    leaning: Floats
    """(edges, 3) the direction in which rows leave each edge; 0 where none does."""

    def hold(self, plates: Plates, toes: Toes) -> Mask:
        """(points,) those of the lines that lie on weld elements, or mostly under them."""
        on_row = self.cells[plates.skin.surface.face_of[toes.half_edges]]
        share = np.bincount(toes.line, self._shut_in(plates, toes)) / np.bincount(toes.line)
        return np.asarray(on_row | (share > 0.5)[toes.line])

    def _shut_in(self, plates: Plates, toes: Toes) -> Mask:
        """(points,) the plate there ends within the width of the rows that lean over it."""
        across, reach = toes.frames[:, 0], np.full((len(toes.nodes), 1), 2 * self.width)
        paths = walk(plates.skin, toes.corners, toes.frames, reach, toes.position)
        from_end = -dot(self.leaning[plates.edge[paths.stopped_by]], across) > _SQUARE
        from_start = dot(self.leaning[plates.edge[toes.half_edges]], across) > _SQUARE
        count = 1 * from_end + (from_start & (toes.position is None))
        return np.asarray((paths.stopped_by >= 0) & (paths.length < count * self.width))


def weld_rows(plates: Plates, tied: Sequence[TiedEdges]) -> Rows | None:
    """Narrow strips between two plates, that do not just continue one of them."""
    mesh, surface = plates.mesh, plates.skin.surface
    standing = [some.take(some.stands) for some in tied]
    fused = np.flatnonzero(plates.skin.bend > 0)
    border = np.unique(np.concatenate([fused, *(some.rims.half_edges for some in standing)]))
    thickness = mesh.thickness[::WIDTH]
    cell = surface.face_of[border]
    length, plate = norm(surface.chords(border)), plates.plate[cell]
    lengths = np.bincount(plate, length, len(thickness))
    # Both long sides of a strip are borders, so this is about its width.
    if not (2 * _areas(plates)[plate] < 1.5 * _WIDEST * thickness[cell] * lengths[plate]).any():
        return None

    def most_of(condition: Mask, share: float) -> Mask:
        """(cells,) it holds on more than this share of the border of the cell's plate."""
        return np.asarray(np.bincount(plate, length * condition, len(lengths)) > share * lengths)[
            plates.plate
        ]

    normal = flat_normals(surface, border // 3)
    inward = unit(np.cross(normal, surface.chords(border)))
    meeting = _Meeting(plates, border, inward)
    for some in standing:
        at, host = np.searchsorted(border, some.rims.half_edges), some.host
        meeting.is_square[at] = norm(np.cross(inward[at], some.normal)) < _SQUARE
        if not host.is_solid:
            meeting.thickness[at] = host.thickness[host.face_of(some.facet)]
    bridges = most_of(meeting.abuts, 0.2) & ~most_of(meeting.continues, 0.2)
    tried = np.flatnonzero((bridges | most_of(meeting.is_thicker, 0.3))[cell])

    # From the middle of each border straight across.
    half_edges = border[tried]
    middle = surface.points[surface.start[half_edges]] + surface.chords(half_edges) / 2
    middle += 1e-6 * length[tried, None] * inward[tried]
    across = frames(np.cross(normal[tried], inward[tried]), normal[tried])
    paths = walk(plates.skin, half_edges, across, _WIDEST * thickness[cell[tried], None], middle)
    opposite = places(border, len(surface.start) + 1)[paths.stopped_by]
    widest = _WIDEST_BETWEEN * (meeting.thickness[tried] + meeting.thickness[opposite])
    widest /= 1 + (meeting.is_square[tried] & meeting.is_square[opposite])
    width = np.full(len(border), np.nan)
    width[tried] = np.where((opposite >= 0) & (paths.length <= widest), paths.length, np.nan)
    cells = most_of(np.isfinite(width), 0.65)
    if not cells.any():
        return None
    own = cells[cell]
    leaning = unit(sum_by(plates.edge[border[own]], inward[own], len(plates.cut)))
    return Rows(cells, float(np.nanmax(width[own])), leaning)


def _areas(plates: Plates) -> Floats:
    """By the number of each plate."""
    surface = plates.skin.surface
    points, corners = surface.points, surface.faces
    last = np.where(surface.corner_counts == 4, corners[:, 3], corners[:, 0])
    a, b, c, d = (points.take(nodes, axis=0) for nodes in (*corners.T[:3], last))
    return sum_by(plates.plate, norm(np.cross(c - a, d - b)) / 2, len(corners))


class _Meeting:
    """How the plate at each half-edge of a border meets the other cells there."""

    def __init__(self, plates: Plates, border: Ints, inward: Floats) -> None:
        mesh, edge = plates.mesh, plates.edge[border]
        cell = plates.skin.surface.face_of[border]
        own, other = matches(edge, edge)
        own, other = (index[cell[own] != cell[other]] for index in (own, other))
        thickness = mesh.thickness[WIDTH * cell]
        ratio, cosine = thickness[own] / thickness[other], dot(inward[own], inward[other])

        def any_other(condition: Mask) -> Mask:
            return np.bincount(own[condition], minlength=len(border)) > 0

        in_line, is_step = cosine < -_IN_LINE, np.maximum(ratio, 1 / ratio) > STEP
        self.continues = any_other(in_line & ~is_step)
        self.is_thicker = any_other(in_line & (ratio > STEP))
        # A fold between cells of one thickness may just be a bend.
        is_bend = (mesh.edge_cells[edge] == 2) & any_other(np.isclose(ratio, 1, rtol=0.02))
        self.abuts = ~any_other(in_line) & ~is_bend
        self.is_square = ~any_other(np.abs(cosine) > _SQUARE)
        self.thickness = thickness * (mesh.edge_cells[edge] == 1)
        """Of the thickest other cell. On a solid, its own."""
        np.fmax.at(self.thickness, own, thickness[other])

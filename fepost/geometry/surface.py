"""A surface of curved faces, and the flat facets that give it a topology.

Every face is cut into triangles between its own nodes, the facets. Corner k of facet f has the
number 3 f + k, and so has the half-edge that starts there; seen from outside, the facet lies to
the left of its half-edges. Facets only serve to find one's way. Positions, normals and weights
come from the faces' shape functions.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.geometry.boxes import BoxTree
from fepost.geometry.vectors import batches, dot, norm, unit
from fepost_readers.arrays import Floats, Groups, Ints, Mask, places
from fepost_readers.shapes import FACES, Shape, corner_count

WIDTH = 8
"""Nodes a face in `Surface.faces`. Smaller faces repeat their first node, with weight 0."""

_FACETS = {
    3: [(0, 1, 2)],
    6: [(0, 3, 5), (1, 4, 3), (2, 5, 4), (3, 4, 5)],
    4: [(0, 1, 2), (0, 2, 3)],
    8: [(0, 4, 7), (1, 5, 4), (2, 6, 5), (3, 7, 6), (4, 5, 6), (4, 6, 7)],
}
_NATURAL = np.zeros((WIDTH + 1, WIDTH, 2))
for _size, _shape in FACES.items():
    _NATURAL[_size, :_size] = _shape.nodes


def following(half_edges: Ints) -> Ints:
    """The next half-edge, or corner, of the same facet."""
    return np.where(half_edges % 3 == 2, half_edges - 2, half_edges + 1)


def preceding(half_edges: Ints) -> Ints:
    """The previous half-edge, or corner, of the same facet."""
    return np.where(half_edges % 3 == 0, half_edges + 2, half_edges - 1)


@dataclass(frozen=True, eq=False)
class Spots:
    """Points on the faces."""

    faces: Ints
    weights: Floats
    """(spots, WIDTH) shape functions of the nodes in `Surface.faces`."""
    position: Floats


class Surface:
    """Faces that are anticlockwise from outside, numbered through the blocks in their order."""

    def __init__(self, points: Floats, blocks: Sequence[Ints], index: type = np.intp) -> None:
        """`index` is the type of the numbers of nodes, faces and corners."""
        self.points = np.ascontiguousarray(points, float)
        counts = [len(block) for block in blocks]
        self.sizes: Ints = np.repeat([block.shape[1] for block in blocks], counts)
        """(faces,) 3, 4, 6 or 8 nodes."""
        self.corner_counts: Ints = corner_count(self.sizes)
        padded = [b[:, [*range(b.shape[1]), *[0] * (WIDTH - b.shape[1])]] for b in blocks]
        self.faces: Ints = np.concatenate(padded, dtype=index)
        cuts = [3 * len(_FACETS[block.shape[1]]) for block in blocks]
        self.face_of: Ints = np.arange(len(self.faces), dtype=index).repeat(np.repeat(cuts, counts))
        """(corners,) the face of each corner or half-edge."""
        self.slot: Ints = np.concatenate([_cut(self.points, block).ravel() for block in blocks])
        """(corners,) the corner's place among its face's nodes."""
        self.start: Ints = self.faces[self.face_of, self.slot]
        """(corners,) the node at each corner, where its half-edge starts."""
        self.facets: Ints = self.start.reshape(-1, 3)
        self.end: Ints = self.facets[:, [1, 2, 0]].ravel()

    @cached_property
    def twin(self) -> Ints:
        """The opposite half-edge; -1 where an edge has not exactly two faces that agree."""
        low, high = np.minimum(self.start, self.end), np.maximum(self.start, self.end)
        keys = low.astype(np.int64) * len(self.points) + high
        order = np.argsort(keys)
        same = np.concatenate([[False], np.diff(keys[order]) == 0, [False]])
        pairs = np.flatnonzero(same[1:-1] & ~same[:-2] & ~same[2:])
        first, second = order[pairs], order[pairs + 1]
        agree = self.start[first] == self.end[second]
        twin = np.full(len(keys), -1, self.start.dtype)
        twin[first[agree]], twin[second[agree]] = second[agree], first[agree]
        return twin

    @cached_property
    def on_face_edge(self) -> Mask:
        """(half-edges,) whether it lies between two faces, and not inside one."""
        return np.asarray((self.twin < 0) | (self.face_of != self.face_of[self.twin]))

    def face_normals(self) -> Floats:
        """(faces, most nodes, 3) the normal of each face at each of its nodes."""
        normals = np.zeros((len(self.faces), self.sizes.max(), 3))
        for shape, faces in self._by_shape(np.arange(len(self.faces))):
            nodes = self._unrippled.take(self.faces[faces, : len(shape.nodes)], axis=0)
            axes = shape.gradients(shape.nodes).reshape(-1, len(shape.nodes)) @ nodes
            normals[faces, : len(shape.nodes)] = unit(np.cross(axes[:, ::2], axes[:, 1::2]))
        return normals

    @cached_property
    def corner_normals(self) -> Floats:
        """(corners, 3) the normal of the corner's own face."""
        normals = self.face_normals()
        corners = self.face_of * normals.shape[1] + self.slot
        return np.asarray(normals.reshape(-1, 3).take(corners, axis=0))

    @cached_property
    def centre(self) -> Floats:
        """The mean of all the model's nodes."""
        return np.asarray(np.nanmean(self.points, axis=0))

    @cached_property
    def resolution(self) -> float:
        """The step to which coordinates seem to be rounded: six digits, single precision or 0."""
        sample = np.abs(self.points[self.start[:: max(1, len(self.start) // 3000)]]).ravel()
        sample = sample[sample > 1e-9 * sample.max()]
        steps = 10 ** (np.floor(np.log10(sample)) - 5)
        if np.all(np.abs(sample / steps - np.round(sample / steps)) < 0.07):
            # Round dimensions have few digits too, but then the last one is always 0.
            return float(steps.max()) if np.any(np.round(sample / steps) % 10) else 0.0
        single = np.array_equal(sample, sample.astype(np.float32))
        return float(np.spacing(np.float32(sample.max()))) if single else 0.0

    @cached_property
    def _unrippled(self) -> Floats:
        """The points for directions: short edges that only rounding has bent are straight."""
        if not self.resolution:
            return self.points
        points = self.points.copy()
        for count in (3, 4):
            faces = self.faces[self.sizes == 2 * count]
            for edge in range(count):
                first, last = points[faces[:, edge]], points[faces[:, (edge + 1) % count]]
                middle = (first + last) / 2
                straight = norm(points[faces[:, count + edge]] - middle) < 1.4 * self.resolution
                straight &= norm(last - first) < 60 * self.resolution
                points[faces[straight, count + edge]] = middle[straight]
        return points

    @cached_property
    def tree(self) -> BoxTree:
        """Of the facets."""
        return BoxTree(self.points, self.facets, margin=0.01)

    def chords(self, half_edges: Ints) -> Floats:
        return np.asarray(
            self.points.take(self.end[half_edges], axis=0)
            - self.points.take(self.start[half_edges], axis=0)
        )

    def corners_at(self, nodes: Ints) -> Ints:
        """In rising order."""
        return np.sort(self._corners_by_node.of(nodes)[1])

    @cached_property
    def _corners_by_node(self) -> Groups:
        return Groups(self.start, len(self.points))

    def facets_among(self, nodes: Ints, candidates: Ints | slice = slice(None)) -> Ints:
        """(facets, 3) places in `nodes`, of the facets that have no other corners."""
        facets = places(nodes, len(self.points))[self.facets[candidates]]
        return np.asarray(facets[(facets >= 0).all(axis=1)])

    def natural(self, corners: Ints) -> Floats:
        """The corners' natural coordinates in their faces."""
        return _NATURAL[self.sizes[self.face_of[corners]], self.slot[corners]]

    def shape_functions(self, faces: Ints, at: Floats) -> tuple[Floats, Floats]:
        """Values (faces, WIDTH) and gradients (faces, 2, WIDTH) at natural coordinates."""
        values, gradients = np.zeros((len(faces), WIDTH)), np.zeros((len(faces), 2, WIDTH))
        for shape, rows in self._by_shape(faces):
            values[rows, : len(shape.nodes)] = shape.values(at[rows])
            gradients[rows, :, : len(shape.nodes)] = shape.gradients(at[rows])
        return values, gradients

    def tangents(self, half_edges: Ints) -> tuple[Floats, Floats]:
        """The direction of the faces' curved edges at the start and the end of each half-edge."""
        faces = self.face_of[half_edges]
        ends = self.natural(half_edges), self.natural(following(half_edges))
        step = (ends[1] - ends[0])[:, None]
        nodes = self._unrippled[self.faces[faces]]
        first, last = (
            unit((step @ self.shape_functions(faces, at)[1] @ nodes)[:, 0]) for at in ends
        )
        return first, last

    def barycentric(self, facets: Ints, position: Floats) -> Floats:
        """(facets, 3) the corners' shares in the foot of each position on its facet's plane."""
        corners = self.points[self.facets[facets]]
        shares = in_plane(corners[:, 1:] - corners[:, :1], position - corners[:, 0])
        return np.column_stack([1 - shares.sum(axis=1), shares])

    def spots(self, facets: Ints, position: Floats) -> Spots:
        """The points of the curved faces that lie over these points of their facets."""
        spots = Spots(
            self.face_of[3 * facets], np.empty((len(facets), WIDTH)), np.empty_like(position)
        )
        for at in batches(len(facets)):
            spots.weights[at], spots.position[at] = self._projected(facets[at], position[at])
        return spots

    def _projected(self, facets: Ints, position: Floats) -> tuple[Floats, Floats]:
        faces = self.face_of[3 * facets]
        nodes = self.points[self.faces[faces]]
        corners = self.natural(3 * facets[:, None] + np.arange(3))
        at = (self.barycentric(facets, position)[:, None] @ corners)[:, 0]
        for _ in range(3):  # Newton's method, from a start that is already close
            values, gradients = self.shape_functions(faces, at)
            miss = position - (values[:, None] @ nodes)[:, 0]
            at = np.clip(at + in_plane(gradients @ nodes, miss), -0.1, 1.1)
        values = self.shape_functions(faces, at)[0]
        return values, (values[:, None] @ nodes)[:, 0]

    def is_straight(self, faces: Ints) -> Mask:
        """Whether faces have no mid-side nodes, or have them all on straight edges."""
        count = self.corner_counts[faces, None]
        edge = np.minimum(np.arange(4), count - 1)
        first, last, middle = (
            self.points[self.faces[faces[:, None], slot]]
            for slot in (edge, (edge + 1) % count, edge + count)
        )
        sag = norm(middle - (first + last) / 2) - 1e-3 * norm(last - first)
        return np.asarray((self.sizes[faces] <= 4) | (sag <= 0).all(axis=1))

    def corner_gradients(self, faces: Ints) -> Floats:
        """(faces, 2, 4) at the centre of the linear face through each face's corners."""
        triangle = np.array([[-1, 1, 0, 0], [-1, 0, 1, 0]], float)
        square = np.array([[-1, 1, 1, -1], [-1, -1, 1, 1]]) / 2
        return np.where(self.corner_counts[faces, None, None] == 3, triangle, square)

    def extents(self, faces: Ints, direction: Floats) -> Floats:
        """The length of the longest line in each face that has its direction."""
        axes = self.corner_gradients(faces) @ self.points[self.faces[faces, :4]]
        rates = in_plane(axes, direction)
        third = np.abs(rates.sum(axis=1)) * (self.corner_counts[faces] == 3)
        fastest = np.maximum(np.abs(rates).max(axis=1), third)
        return np.asarray(norm((rates[:, None] @ axes)[:, 0]) / np.maximum(fastest, 1e-150))

    def _by_shape(self, faces: Ints) -> Iterator[tuple[Shape, Ints]]:
        sizes = self.sizes[faces]
        for size, shape in FACES.items():
            rows = np.flatnonzero(sizes == size)
            for batch in batches(len(rows)):
                yield shape, rows[batch]


def _cut(points: Floats, faces: Ints) -> Ints:
    """(faces, facets, 3) the slots of each face's facets."""
    slots = np.tile(np.array(_FACETS[faces.shape[1]], np.int8), (len(faces), 1, 1))
    if faces.shape[1] == 8:
        # Of the two diagonals, one may cut far below a curved face: through a thin wall.
        nodes = points[faces]
        centre = nodes[:, 4:].sum(axis=1) / 2 - nodes[:, :4].sum(axis=1) / 4
        sags = [norm(nodes[:, a] + nodes[:, a + 2] - 2 * centre) for a in (4, 5)]
        slots[sags[0] > sags[1] + 1e-3 * norm(nodes[:, 4] - nodes[:, 6]), 4:] = [
            (5, 6, 7),
            (5, 7, 4),
        ]
    return slots


def in_plane(axes: Floats, vector: Floats) -> Floats:
    """(..., 2) the multiples of two axes (..., 2, 3) whose sum is nearest to the vector."""
    first, second = axes[..., 0, :], axes[..., 1, :]
    aa, ab, bb = dot(first, first), dot(first, second), dot(second, second)
    av, bv = dot(first, vector), dot(second, vector)
    determinant = np.maximum(aa * bb - ab * ab, 1e-14 * aa * bb + 1e-300)
    return np.stack([bb * av - ab * bv, aa * bv - ab * av], axis=-1) / determinant[..., None]

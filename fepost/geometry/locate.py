"""The solid cell that holds a position, and the weights of its nodes there."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from fepost.geometry.boxes import BoxTree
from fepost.geometry.graphs import least_by
from fepost.geometry.vectors import dot, norm
from fepost_readers.arrays import Floats, Ints, ranges
from fepost_readers.model import Cells
from fepost_readers.shapes import Shape, solid

_POINTS_AT_ONCE = 8192
_AROUND = np.array(list(product((-1, 0, 1), repeat=3)))


class CellGrid:
    """A block's cells, sorted into the boxes of a coarse grid by their first nodes."""

    def __init__(self, points: Floats, block: Cells) -> None:
        self.shape, self.nodes = solid(block.kind, block.nodes)
        first, extent = points[self.nodes[:, 0]], np.ptp(points, axis=0)
        reach = max(norm(points[column] - first).max() for column in self.nodes.T[1:])
        self._step = max(1.2 * reach, extent.max() / 250)
        self._origin = points.min(axis=0) - self._step
        self._counts = (extent / self._step).astype(int) + 4
        boxes = self._boxes(first)
        self._order = np.argsort(boxes)
        self._sorted = boxes[self._order]

    def nearby(self, position: Floats) -> Ints:
        """The nodes of the cells that can hold one of the positions."""
        own = np.column_stack(np.unravel_index(np.unique(self._boxes(position)), self._counts))
        boxes = np.unique(self._numbers((own[:, None] + _AROUND).reshape(-1, 3)))
        at = ranges(*(np.searchsorted(self._sorted, boxes, side) for side in ("left", "right")))[1]
        return self.nodes[np.sort(self._order[at])]

    def _boxes(self, position: Floats) -> Ints:
        place = np.clip((position - self._origin) // self._step, 0, self._counts - 1)
        return self._numbers(place.astype(int))

    def _numbers(self, place: Ints) -> Ints:
        return np.asarray(np.ravel_multi_index(tuple(place.T), self._counts, mode="clip"))


def locate(
    points: Floats, blocks: Sequence[CellGrid], position: Floats
) -> tuple[Ints, Floats, Floats]:
    """For each position the nodes of its cell, their weights, and how far outside it lies."""
    rows = np.zeros((len(position), max(block.nodes.shape[1] for block in blocks)), np.intp)
    weights, outside = np.zeros(rows.shape), np.full(len(position), np.inf)
    for block in blocks:
        shape, nodes = block.shape, block.nearby(position)
        if not len(nodes):
            continue
        tree = BoxTree(points, nodes, margin=0.05)
        padding = [*range(nodes.shape[1]), *[0] * (rows.shape[1] - nodes.shape[1])]
        for begin in range(0, len(position), _POINTS_AT_ONCE):
            part = position[begin : begin + _POINTS_AT_ONCE]
            which, cell = tree.along(part, np.ones_like(part), np.zeros(len(part)))
            at, excess = _natural(shape, points[nodes[cell]] - part[which, None])
            best = least_by(which, excess)
            best = best[excess[best] < outside[begin + which[best]]]
            found = begin + which[best]
            rows[found], outside[found], weights[found] = (
                nodes[cell[best]][:, padding],
                excess[best],
                0,
            )
            weights[found, : nodes.shape[1]] = shape.values(at[best])
    return rows, weights, outside


def _natural(shape: Shape, nodes: Floats) -> tuple[Floats, Floats]:
    """The natural coordinates of the origin in each cell, and by how much they lie outside it."""
    at = np.tile(np.mean(shape.corners, axis=0), (len(nodes), 1))
    size = norm(nodes - nodes[:, :1]).max(axis=1)
    active = np.arange(len(nodes))
    miss = np.full(len(nodes), np.inf)
    for _ in range(12):  # Newton's method, by Cramer's rule
        residual = (shape.values(at[active])[:, None] @ nodes[active])[:, 0]
        miss[active] = norm(residual) / size[active]
        going = (miss[active] > 1e-11) & (np.abs(at[active] - 0.5).max(axis=1) < 1.5)
        active, residual = active[going], residual[going]
        axes = shape.gradients(at[active]) @ nodes[active]
        cofactors = np.cross(axes[:, [1, 2, 0]], axes[:, [2, 0, 1]])
        volume = dot(axes[:, 0], cofactors[:, 0])[:, None]
        step = dot(cofactors, residual[:, None]) / np.where(volume, volume, np.inf)
        at[active] -= np.clip(step, -1, 1)
    # A tetrahedron's three coordinates, and a wedge's first two, add up to 1 at most.
    summed = {4: 3, 6: 2, 8: 1}[len(shape.corners)]
    excess = np.max([-at.min(axis=1), at.max(axis=1) - 1, at[:, :summed].sum(axis=1) - 1], axis=0)
    return at, np.where(miss < 1e-6, excess, np.inf)

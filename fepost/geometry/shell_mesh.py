"""The mid-surface of a model's shells, whether the file holds them as shells or as solids.

Each cell has `WIDTH` slots, one for each of its nodes: corners first, then mid-sides. Slot k of
cell c has the number WIDTH * c + k. Stress belongs to slots, since plates that share a node do
not share its stress.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fepost.geometry.graphs import first_of
from fepost.geometry.surface import WIDTH, Surface
from fepost.geometry.vectors import batches, norm
from fepost_readers.arrays import Floats, Groups, Ints, Mask
from fepost_readers.model import Cells, FEModel
from fepost_readers.shapes import corner_count, without_collapsed_edges

BEHAVIOURS = ("shell", "expanded-shell")
INDEX = np.int32
"""Halves the memory of the tables. Widen such a number before multiplying it by a count."""

# Nodes of an expanded shell -> those on its top face and on its bottom face.
_EXPANDED = {
    6: ([3, 4, 5], [0, 1, 2]),
    8: ([4, 5, 6, 7], [0, 1, 2, 3]),
    15: ([3, 4, 5, 9, 10, 11], [0, 1, 2, 6, 7, 8]),
    20: ([4, 5, 6, 7, 12, 13, 14, 15], [0, 1, 2, 3, 8, 9, 10, 11]),
}

# Nodes of a cell -> its slots in the order that turns its normal over.
_TURNED = np.zeros((WIDTH + 1, WIDTH), np.int8)
for _order in ([0, 2, 1], [0, 3, 2, 1], [0, 2, 1, 5, 4, 3], [0, 3, 2, 1, 7, 6, 5, 4]):
    _TURNED[len(_order), : len(_order)] = _order


@dataclass(frozen=True, eq=False)
class ShellMesh:
    """Shell cells, sorted by their number of nodes. Spare slots repeat the cell's first."""

    model: FEModel
    sizes: Ints
    """(cells,) 3, 4, 6 or 8 nodes."""
    block: Ints
    """(cells,) index into `model.cells`."""
    row: Ints
    """(cells,) within that block."""
    column: Ints
    """(slots,) the node's place in its cell, as the file has it."""
    nodes: Ints
    """(2, slots) the model's nodes on the top and the bottom face; the same unless expanded."""

    @cached_property
    def used(self) -> Mask:
        """(slots,) not spare."""
        return (np.arange(WIDTH) < self.sizes[:, None]).ravel()

    @cached_property
    def expanded(self) -> Mask:
        """(cells,)"""
        return np.array([b.behaviour == "expanded-shell" for b in self.model.cells])[self.block]

    @cached_property
    def joint_of_node(self) -> Ints:
        return joint_of_node(self.model)

    @cached_property
    def joint(self) -> Ints:
        """(slots,) what the cells are joined by."""
        return np.asarray(self.joint_of_node.astype(INDEX)[self.nodes[0]])

    def position_of(self, slots: Ints) -> Floats:
        """(..., 3) on the mid-surface."""
        return np.asarray(self.model.points[self.nodes[:, slots]].mean(axis=0))

    def position(self) -> Floats:
        """(slots, 3) the same of all."""
        position: Floats = self.model.points.take(self.nodes[0], axis=0)
        for at in self._expanded_slots():
            position[at] = self.position_of(at)
        return position

    def _expanded_slots(self) -> Iterator[Ints]:
        cells = np.flatnonzero(self.expanded)
        return ((WIDTH * cells[at, None] + np.arange(WIDTH)).ravel() for at in batches(len(cells)))

    @cached_property
    def cell_index(self) -> Ints:
        """(cells,) counted through the model's blocks, as in its element sets."""
        return np.asarray(self.model.first_cells[self.block] + self.row)

    @cached_property
    def thickness(self) -> Floats:
        """(slots,) in the model's units: that of the section, unless the expansion differs."""
        sections = [
            np.full(len(block.labels), np.nan) if block.thickness is None else block.thickness
            for block in self.model.cells
        ]
        thickness = np.repeat(np.concatenate(sections)[self.cell_index], WIDTH)
        for at in self._expanded_slots():
            stated, measured = (
                thickness[at],
                norm(np.subtract(*self.model.points[self.nodes[:, at]])),
            )
            thickness[at] = np.where(np.abs(measured - stated) < 0.02 * stated, stated, measured)
        return np.where(thickness > 0, thickness, np.nan)

    @cached_property
    def sides(self) -> Ints:
        """(3, sides) the slots at the start, the end and the middle of each cell's edges.

        On a linear cell, the middle is the start.
        """
        sides = []
        for size in np.unique(self.sizes):
            corners = int(corner_count(size))
            k = np.arange(corners)
            slots = np.array([k, (k + 1) % corners, k + corners * (size > 4)], INDEX)
            first = WIDTH * np.flatnonzero(self.sizes == size).astype(INDEX)
            sides.append((first[:, None] + slots[:, None]).reshape(3, -1))
        return np.hstack(sides)

    @cached_property
    def edge(self) -> Ints:
        """(sides,) numbered from 0; the same for all cells that meet there."""
        ends = self.joint[self.sides[:2]]
        keys = ends.min(axis=0).astype(np.int64) * len(self.model.points) + ends.max(axis=0)
        return np.unique(keys, return_inverse=True)[1].astype(INDEX)

    @cached_property
    def edge_cells(self) -> Ints:
        """(edges,) how many cells meet there."""
        return np.bincount(self.edge).astype(INDEX)

    @cached_property
    def on_solid(self) -> Mask:
        """(edges,) where a plate ends on the nodes of a solid."""
        held = solid_nodes(self.model)[self.edge_joints[:2]].all(axis=0)
        return np.asarray(held & (self.edge_cells == 1))

    @cached_property
    def joining(self) -> Mask:
        """(edges,) all but the free ones."""
        return np.asarray((self.edge_cells > 1) | self.on_solid)

    @cached_property
    def edge_joints(self) -> Ints:
        """(3, edges) the joints at the two ends and in the middle."""
        return self.joint[self.sides[:, first_of(self.edge)]]

    def edges_at(self, joints: Ints) -> Ints:
        """Those with an end or their middle at one of the joints, in rising order."""
        return np.unique(self._edges_by_joint.of(joints)[1] % len(self.edge_cells))

    def sides_on(self, edges: Ints) -> Ints:
        """In rising order."""
        return np.sort(self._sides_by_edge.of(edges)[1])

    @cached_property
    def _edges_by_joint(self) -> Groups:
        return Groups(self.edge_joints.ravel(), len(self.model.points))

    @cached_property
    def _sides_by_edge(self) -> Groups:
        return Groups(self.edge, len(self.edge_cells))

    @cached_property
    def pairs(self) -> Ints:
        """(2, pairs) the sides that meet on each edge of exactly two cells."""
        sides = np.flatnonzero(self.edge_cells[self.edge] == 2).astype(INDEX)
        return sides[np.argsort(self.edge[sides], kind="stable")].reshape(-1, 2).T

    @cached_property
    def opposed(self) -> Mask:
        """(pairs,) the two cells' normals point to different sides."""
        first, second = self.joint[self.sides[0, self.pairs]]
        return np.asarray(first == second)

    def ordered(self, turned: Mask) -> Ints:
        """(cells, WIDTH) the slots of each cell, with the normals of some cells turned over."""
        order = np.where(turned[:, None], _TURNED[self.sizes], np.arange(WIDTH, dtype=np.int8))
        return WIDTH * np.arange(len(turned), dtype=INDEX)[:, None] + order

    def surface(self, points: Floats, faces: Ints) -> Surface:
        """With one face (cells, WIDTH) for each cell."""
        return Surface(points, [faces[self.sizes == n, :n] for n in np.unique(self.sizes)], INDEX)


def joint_of_node(model: FEModel) -> Ints:
    """(nodes,) one node for all that were made of the same node of the deck."""
    joint, labels = np.arange(len(model.points)), model.deck_labels
    if labels is None:
        return joint
    _, first, group = np.unique(labels, return_index=True, return_inverse=True)
    return np.where(labels >= 0, first[group], joint)


def solid_nodes(model: FEModel) -> Mask:
    """(nodes,) those of solid cells, and those that CalculiX has made of them for a shell."""
    held = model.used_by(["solid"])
    if model.deck_labels is None:
        return held
    return np.asarray(held | np.isin(model.deck_labels, model.labels[held]))


def shell_mesh(model: FEModel) -> ShellMesh | None:
    """None if there are only shells that lie on a solid: such a skin is no plate."""
    parts, solid = [], solid_nodes(model)
    for index, block in enumerate(model.cells):
        if block.behaviour in BEHAVIOURS:
            top, bottom = _face_nodes(block)
            for cells, kept in without_collapsed_edges(top):
                rows = cells[~solid[top[cells]].all(axis=1)]
                columns = np.array(kept + kept[:1] * (WIDTH - len(kept)), np.int8)
                faces = [face[rows].astype(INDEX)[:, columns].ravel() for face in (top, bottom)]
                nodes = np.stack(faces)
                same = np.ones(len(rows), INDEX)
                parts.append(
                    (len(kept) * same, index * same, rows, np.tile(columns, len(rows)), nodes)
                )
    parts = sorted((part for part in parts if len(part[0])), key=lambda part: part[0][0])
    if not parts:
        return None
    return ShellMesh(
        model, *(np.concatenate(arrays, axis=-1) for arrays in zip(*parts, strict=True))
    )


def _face_nodes(block: Cells) -> tuple[Ints, Ints]:
    if block.behaviour == "shell":
        return block.nodes, block.nodes
    top, bottom = _EXPANDED[block.nodes.shape[1]]
    return block.nodes[:, top], block.nodes[:, bottom]

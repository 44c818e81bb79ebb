"""A shell mesh cut into plates, so that no path and no average reaches across a junction.

The cut gives each plate its own copy of the nodes on its border. These copies and all other
nodes are the vertices.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fepost.geometry.creases import SHARP, SLIGHT, bends, creases
from fepost.geometry.graphs import components, first_of, renumbered
from fepost.geometry.shell_mesh import INDEX, ShellMesh
from fepost.geometry.skin import Skin
from fepost.geometry.surface import WIDTH, Surface
from fepost.geometry.vectors import angle, batches, sum_by, unit
from fepost.geometry.vertices import Vertices
from fepost_readers.arrays import Floats, Ints, Mask, places, ranges

STEP = 1.1
"""The ratio of two cells' thicknesses from which their common edge is a border of plates."""


@dataclass(frozen=True, eq=False)
class Plates:
    mesh: ShellMesh
    cut: Mask
    """(edges,) the borders of plates, free edges included."""

    def also_cut(self, edges: Mask) -> "Plates":
        return Plates(self.mesh, self.cut | edges) if (edges & ~self.cut).any() else self

    @cached_property
    def _joined(self) -> Mask:
        """(pairs,)"""
        return np.asarray(~self.cut[self.mesh.edge[self.mesh.pairs[0]]])

    @cached_property
    def _sheets(self) -> Ints:
        """(2, cells) for each cell's two faces, the lowest face that is continuous with it."""
        mesh, count = self.mesh, len(self.mesh.sizes)
        first, second = 2 * (mesh.sides[0, mesh.pairs[:, self._joined]] // WIDTH)
        opposed = mesh.opposed[self._joined]
        links = np.append(first, first + 1), np.append(second + opposed, second + 1 - opposed)
        return components(2 * count, *links).reshape(count, 2).T

    @cached_property
    def plate(self) -> Ints:
        """(cells,) the first cell of each cell's plate."""
        return np.asarray(self._sheets.min(axis=0) // 2)

    @cached_property
    def turned(self) -> Mask:
        """(cells,) the normal is opposite to that of most cells of the plate."""
        unlike_first = self._sheets[0] > self._sheets[1]
        outvoted = np.bincount(self.plate, np.where(unlike_first, 1, -1)) > 0
        return np.asarray(unlike_first ^ outvoted[self.plate])

    @cached_property
    def vertex(self) -> Ints:
        """(slots,) numbered from 0."""
        mesh = self.mesh
        first, second = (mesh.sides[:, side] for side in mesh.pairs[:, self._joined])
        facing = np.where(mesh.opposed[self._joined], second, second[[1, 0, 2]])
        quadratic = (first[2] != first[0]) & (second[2] != second[0])
        root = components(
            len(mesh.used),
            np.concatenate([*first[:2], first[2, quadratic]]),
            np.concatenate([*facing[:2], facing[2, quadratic]]),
        )
        return renumbered(np.where(mesh.used, root, root[::WIDTH].repeat(WIDTH)))

    @cached_property
    def slot(self) -> Ints:
        """(vertices,) one slot of each."""
        return first_of(self.vertex)

    @cached_property
    def joint(self) -> Ints:
        """(vertices,)"""
        return self.mesh.joint[self.slot]

    def mean(self, values: Floats) -> Floats:
        """(vertices, ...) the mean of the values of each vertex's slots."""
        vertex = self.vertex[self.mesh.used]
        return (sum_by(vertex, values[self.mesh.used], len(self.slot)).T / np.bincount(vertex)).T

    @cached_property
    def thickness(self) -> Floats:
        """(vertices,) in the model's units."""
        return self.mean(self.mesh.thickness)

    @cached_property
    def vertices(self) -> Vertices:
        skin = self.skin
        points = skin.surface.points
        normals = skin.normals(places(skin.surface.start, len(points)))
        # A copy of the mesh comes without the tables that have been worked out for it.
        return Vertices(replace(self.mesh), self.turned, self.vertex, self.slot, points, normals)

    @cached_property
    def _surface(self) -> Surface:
        faces = self.vertex[self.mesh.ordered(self.turned)]
        return self.mesh.surface(self.mean(self.mesh.position()), faces)

    @cached_property
    def skin(self) -> Skin:
        """The mid-surface, seen from the top. Its points are the vertices."""
        surface, edge = self._surface, self.edge
        crease = (surface.twin < 0) | (edge >= 0) & self.cut[edge]
        # A path that is stopped where other cells go on has met a weld, as at a concave edge.
        return Skin(surface, np.float32(90) * (crease & self.mesh.joining[edge]), crease)

    @cached_property
    def edge(self) -> Ints:
        """(half-edges,) the mesh's edge on which each lies; -1 inside a cell."""
        mesh, cells = self.mesh, self._surface.face_of
        start = mesh.ordered(self.turned)[cells, self._surface.slot]
        end = start.reshape(-1, 3)[:, [1, 2, 0]].ravel()
        start, end = np.where(self.turned[cells], [end, start], [start, end])
        first, last, middle = mesh.sides
        # In the cell's own sense of rotation, each slot has one successor on the cell's border.
        successor, edge = np.full((2, len(mesh.used)), -1, INDEX)
        successor[first], successor[middle] = middle, last
        edge[first] = edge[middle] = mesh.edge
        return np.where(successor[start] == end, edge[start], -1)

    def half_edges_on(self, borders: Ints) -> Ints:
        """Those of all plates on some edges that are cut, in rising order."""
        half_edges, edge = self._borders
        at = ranges(*(np.searchsorted(edge, borders, side) for side in ("left", "right")))[1]
        return np.sort(half_edges[at])

    @cached_property
    def _borders(self) -> tuple[Ints, Ints]:
        """The half-edges on them, by rising edge, and those edges."""
        half_edges = np.flatnonzero((self.edge >= 0) & self.cut[self.edge])
        half_edges = half_edges[np.argsort(self.edge[half_edges])]
        return half_edges, self.edge[half_edges].astype(np.intp)


def cut_into_plates(mesh: ShellMesh) -> Plates:
    """Along junctions, folds, steps in thickness and free edges."""
    cut: Mask = mesh.edge_cells != 2
    thickness = mesh.thickness[mesh.sides[:2]].mean(axis=0)[mesh.pairs]
    step = thickness.max(axis=0) > STEP * thickness.min(axis=0)
    fold = _fold_angles(mesh)
    cut[mesh.edge[mesh.pairs[0]]] = step | (fold >= SHARP)
    plates = Plates(mesh, cut)
    if not ((fold >= SLIGHT) & (fold < SHARP)).any():
        return plates
    # A gentler fold must stand out from the kinks that flat cells leave on a curved plate.
    surface = plates.skin.surface
    gentle = plates.edge[creases(surface, np.abs(bends(surface)))]
    return plates.also_cut(np.bincount(gentle[gentle >= 0], minlength=len(cut)) > 0)


def _fold_angles(mesh: ShellMesh) -> Floats:
    """(pairs,) degrees between the two cells' normals on their common edge."""
    slots = np.arange(len(mesh.used), dtype=INDEX).reshape(-1, WIDTH)
    normals = mesh.surface(mesh.position(), slots).face_normals()
    width, folds = normals.shape[1], np.empty(len(mesh.opposed))
    for at in batches(len(folds)):
        cell, place = np.divmod(mesh.sides[:2, mesh.pairs[:, at]], WIDTH)
        start, end = normals.reshape(-1, 3).take(width * cell + place, axis=0)
        first, second = unit(start + end)
        folds[at] = angle(first, np.where(mesh.opposed[at, None], -second, second))
    return folds

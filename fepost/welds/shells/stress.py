"""The stress on one face of the plates, with nothing in it from across a junction."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from fepost.welds.plan import Plan
from fepost.welds.shells.mesh import BEHAVIOURS
from fepost.welds.shells.plates import Plates
from fepost.welds.surface import WIDTH
from fepost.welds.vectors import any_tangent, norm, sum_by
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.model import Stress

_NEGLIGIBLE = 2e-3
"""A weight that only comes from rounded coordinates, or from a path along an edge."""

Terms = tuple[Ints, Floats]
"""Vertices and their weights in a sum."""


class _Groups:
    """The indices that hold each key."""

    def __init__(self, keys: Ints) -> None:
        self._order = np.argsort(keys, kind="stable")
        self._begin = np.append(0, np.cumsum(np.bincount(keys)))

    def of(self, keys: Ints) -> tuple[Ints, Ints]:
        """All pairs (i, index) of keys[i] and an index that holds it."""
        begin, counts = self._begin[keys], self._begin[keys + 1] - self._begin[keys]
        which = np.repeat(np.arange(len(keys)), counts)
        return which, self._order[
            np.arange(len(which)) + (begin - np.cumsum(counts) + counts)[which]
        ]


@dataclass(frozen=True, eq=False)
class OwnStress:
    """Each vertex's stress as a sum over slots of its own plate, on its own side of a junction."""

    plates: Plates
    averaged: bool
    """The file holds one value a node."""

    @cached_property
    def mixed(self) -> Mask:
        """(vertices,) the file's value is an average over more than this vertex's cells."""
        plates, mesh = self.plates, self.plates.mesh
        count = len(mesh.model.points)
        shares = np.unique(np.tile(plates.vertex, 2).astype(np.int64) * count + mesh.nodes.ravel())
        sharers = np.bincount(shares % count, minlength=count)
        for block in mesh.model.cells:
            if block.behaviour not in BEHAVIOURS:
                sharers[block.nodes] += 1
        shared = (sharers[mesh.nodes] > 1).any(axis=0)
        # Values that are kept cell by cell are never mixed.
        nodal = np.repeat(mesh.expanded, WIDTH) | self.averaged
        mixed = np.zeros(len(plates.slot), bool)
        mixed[plates.vertex[shared & nodal]] = True
        return mixed

    def terms(self, vertices: Ints) -> tuple[Ints, Ints, Floats]:
        """Index into `vertices`, slot and weight. A vertex with no term has no stress."""
        mixed = self.mixed[vertices]
        parts = [(np.flatnonzero(~mixed), vertices[~mixed], np.ones(np.count_nonzero(~mixed)))]
        for index in np.flatnonzero(mixed):
            sources, weights = self._extrapolated(int(vertices[index]))
            parts.append((np.full(len(sources), index), sources, weights))
        index, sources, weights = (np.concatenate(column) for column in zip(*parts, strict=True))
        term, slots = self._slots_of(sources)
        return index[term], slots, (weights / np.bincount(term, minlength=len(sources)))[term]

    def _slots_of(self, vertices: Ints) -> tuple[Ints, Ints]:
        which, slots = self._slots.of(vertices)
        used = self.plates.mesh.used[slots]
        return which[used], slots[used]

    @cached_property
    def _slots(self) -> _Groups:
        return _Groups(self.plates.vertex)

    @cached_property
    def _known(self) -> dict[int, Terms]:
        return {}

    def _extrapolated(self, vertex: int) -> Terms:
        if vertex not in self._known:
            self._known[vertex] = self._along_edges(vertex) or self._by_plane(vertex)
        return self._known[vertex]

    def _along_edges(self, vertex: int) -> Terms | None:
        """In quadratic cells, a corner continues the edges that lead to it from inside the plate,
        and a mid-side node lies between its corners."""
        faces = self.plates.vertex.reshape(-1, WIDTH)
        lines = set()
        for slot in self._slots_of(np.array([vertex]))[1].tolist():
            cell, place = divmod(slot, WIDTH)
            corners = int(self.plates.mesh.sizes[cell]) // 2
            if corners < 3:
                return None
            if place >= corners:
                ends = faces[cell, [place - corners, (place + 1) % corners]].tolist()
                first, second = (self._own_or_extrapolated(end) for end in ends)
                if not (len(first[0]) and len(second[0])):
                    return None
                return np.append(first[0], second[0]), np.append(first[1], second[1]) / 2
            before, after = (place - 1) % corners, (place + 1) % corners
            for line in faces[cell, [[corners + place, after], [corners + before, before]]]:
                if not self.mixed[line].any():
                    lines.add(tuple(line.tolist()))
        if not lines:
            return None
        middle, far = np.array(sorted(lines)).T
        points = self.plates.skin.surface.points
        beyond = norm(points[middle] - points[vertex]) / norm(points[far] - points[middle])
        return np.append(middle, far), np.append(1 + beyond, -beyond) / len(lines)

    def _own_or_extrapolated(self, vertex: int) -> Terms:
        return (
            self._extrapolated(vertex) if self.mixed[vertex] else (np.array([vertex]), np.ones(1))
        )

    def _by_plane(self, vertex: int) -> Terms:
        """A linear field fitted to the plate's own nodes within two cells, the nearest first."""
        near = np.array([vertex])
        for _ in range(2):
            cells = self._slots_of(near)[1] // WIDTH
            reached = np.unique(self.plates.vertex.reshape(-1, WIDTH)[cells])
            # The second ring spreads from clean nodes only, so it never turns round a weld's end.
            near = reached[~self.mixed[reached]]
        points, normal = self.plates.skin.surface.points, self._normals[vertex]
        offsets, first_axis = points[near] - points[vertex], any_tangent(normal)
        flat = offsets @ np.array([first_axis, np.cross(normal, first_axis)]).T
        if len(near) < 3 or _flatness(flat) < 0.05:
            return near[:0], np.zeros(0)
        distance = norm(offsets)
        trust = (distance.min() / distance) ** 3
        fit = np.column_stack([np.ones(len(near)), flat / distance.min()]) * trust[:, None]
        return near, np.linalg.pinv(fit)[0] * trust

    @cached_property
    def _normals(self) -> Floats:
        skin = self.plates.skin
        normals = np.zeros_like(skin.surface.points)
        normals[skin.surface.start] = skin.sector_normal[skin.sector]
        return normals


def _flatness(points: Floats) -> float:
    """How far points spread across their best line, relative to that line's distance from 0."""
    centre = points.mean(axis=0)
    _, spread, axes = np.linalg.svd(points - centre, full_matrices=False)
    return float(spread[1] / max(abs(centre @ axes[1]), 1e-3 * spread[0]))


class FaceStress:
    """The source of a plan: each row is a vertex on the top (0) or the bottom face (1)."""

    def __init__(self, own: tuple[OwnStress, OwnStress], vertices: Ints, faces: Ints) -> None:
        """`own` is for files with values cell by cell, and for those with one value a node."""
        self._own, self._vertices, self._faces = own, vertices, faces
        self._terms = cache(lambda averaged: own[averaged].terms(vertices))

    def __call__(self, stress: Stress) -> Floats:
        """A row without stress of its own is 0. `judge` refuses the points that would need it."""
        row, slots, weights = self._terms(stress.shells_averaged)
        values = self._at(slots, self._faces[row], stress)
        return sum_by(row, weights[:, None] * values, len(self._vertices))

    def judge(self, plan: Plan, stress: Stress) -> Plan:
        """With flags at the points that depend on a node of an averaged junction."""
        mixed = self._own[stress.shells_averaged].mixed[self._vertices]
        lost = np.bincount(self._terms(stress.shells_averaged)[0], minlength=len(mixed)) == 0
        counts = (np.abs(plan.shape) > _NEGLIGIBLE) & plan.valid[:, None, None]
        plan = plan.refusing("no-own-stress", (counts & lost[plan.rows]).any(axis=(1, 2)))
        extrapolated = (counts & mixed[plan.rows]).any(axis=(1, 2))
        return plan.flagging("junction-averaged", extrapolated & plan.valid)

    def _at(self, slots: Ints, faces: Ints, stress: Stress) -> Floats:
        plates, cells = self._own[0].plates, slots // WIDTH
        mesh, values = plates.mesh, np.full((len(slots), 6), np.nan)
        expanded = mesh.expanded[cells]
        values[expanded] = stress.nodal[plates.nodes(slots, faces)[expanded]]
        for block in np.unique(mesh.block[cells[~expanded]]).tolist():
            if block not in stress.top or block not in stress.bottom:
                raise InputError(
                    "the results do not hold the stress on both faces of the shells, so their "
                    "bending is unknown",
                    "Write the stress on the top and the bottom face. In CalculiX, that is "
                    "OUTPUT=3D; in Abaqus, the section points SPOS and SNEG.",
                )
            for side, array in enumerate((stress.top[block], stress.bottom[block])):
                here = (mesh.block[cells] == block) & (faces ^ plates.turned[cells] == side)
                values[here] = array[mesh.row[cells[here]], mesh.column[slots[here]]]
        return values

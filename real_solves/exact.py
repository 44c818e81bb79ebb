"""Hot-spot stress from the exact geometry of a joint. It shares no code with fepost.

The result file is read by pyvista-frd-reader. Paths and normals are formulas, and stress is
interpolated in the free element face that holds each read-out point.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pyvista_frd

from sample_models.modelling.elements import SIDES, shape, shape_gradient

# Name -> read-out distances in plate thicknesses, and their weights.
RULES = {"0.4t/1.0t": ((0.4, 1.0), (1.67, -0.67)), "0.5t/1.5t": ((0.5, 1.5), (1.5, -0.5))}


@dataclass
class Toe:
    """A weld toe on one face of a plate."""

    node_set: str
    thickness: float
    path: Callable
    """(toe point, distance) -> the point that far from the toe, on the surface."""
    normal: Callable
    """Surface point -> outward unit normal."""


def unit(vector):
    return np.asarray(vector, float) / np.linalg.norm(vector)


def tensor(components):
    return np.asarray(components)[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]


def in_frame(components, across, normal):
    """sigma_perp, sigma_par and tau of tensors given as xx, yy, zz, xy, yz, zx."""
    along, stress = np.cross(normal, across), tensor(components)
    pairs = (across, across), (along, along), (across, along)
    return np.stack([stress @ a @ b for a, b in pairs], axis=-1)


class Solution:
    """The nodal stresses of a result file, as (nodes, steps, 6)."""

    def __init__(self, path):
        reader, steps = pyvista_frd.FRDReader(path), []
        for step in range(reader.number_time_points):
            reader.set_active_time_point(step)
            grid = reader.read()
            steps.append(np.asarray(grid["STRESS"], float))
        self.stress, self.points = np.stack(steps, axis=1), np.asarray(grid.points, float)
        self.labels = np.asarray(grid["original_node_ids"]).astype(int)
        (elements,) = grid.cells_dict.values()
        sides = np.vstack([elements[:, side] for side in SIDES[elements.shape[1]]])
        _, first, count = np.unique(np.sort(sides), axis=0, return_index=True, return_counts=True)
        self.faces = sides[first[count == 1]]
        corners = self.points[self.faces]
        self.low, self.high = corners.min(axis=1) - 1, corners.max(axis=1) + 1

    def at(self, point, normal, tolerance=0.05):
        """(steps, 6) stress at a point, NaN if no free face with that normal holds it."""
        nodes, best = self.faces.shape[1], np.full(self.stress.shape[1:], np.nan)
        for face in self.faces[((self.low < point) & (point < self.high)).all(axis=1)]:
            corners, ab = self.points[face], np.full(2, 1 / 3 if nodes == 6 else 0.0)
            for _ in range(6):
                tangents = shape_gradient(nodes, *ab) @ corners
                miss = point - shape(nodes, *ab) @ corners
                ab = np.clip(ab + np.linalg.lstsq(tangents.T, miss, rcond=None)[0], -2, 2)
            outside = max(-ab.min(), ab.sum() - 1) if nodes == 6 else abs(ab).max() - 1
            gap = np.linalg.norm(point - shape(nodes, *ab) @ corners)
            if outside < 2e-3 and gap < tolerance and abs(unit(np.cross(*tangents)) @ normal) > 0.9:
                tolerance, best = gap, np.tensordot(shape(nodes, *ab), self.stress[face], 1)
        return best

    def hot_spot(self, toe, start, rule="0.4t/1.0t", face=0):
        """(steps, 3) hot-spot stress at a point of the toe.

        On a shell the toe is one of the mid-surface, and `face` is 1 or -1 along its normal.
        """
        total = 0.0
        for fraction, weight in zip(*RULES[rule], strict=True):
            distance = fraction * toe.thickness
            point = toe.path(start, distance)
            across = unit(toe.path(start, distance + 1e-3) - toe.path(start, distance - 1e-3))
            normal = toe.normal(point)
            stress = self.at(point + face * toe.thickness / 2 * normal, normal)
            total = total + weight * in_frame(stress, across, (face or 1) * normal)
        return total

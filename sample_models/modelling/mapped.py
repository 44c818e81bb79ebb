"""Mapped meshes of 8-node quadrilaterals and 20-node bricks.

Elements are arrays of their nodes' coordinates until `merge` numbers the nodes.
"""

from itertools import pairwise

import numpy as np
from scipy.optimize import brentq
from scipy.spatial import KDTree

from .elements import QUAD8


def graded(length, first, count):
    """count + 1 stations from 0 to length in geometric progression, starting with `first`."""
    powers = np.arange(count)
    ratio = brentq(lambda q: first * np.sum(q**powers) - length, 0.1, 20.0)
    stations = np.r_[0, np.cumsum(ratio**powers)]
    return stations * length / stations[-1]


def at(stations, index):
    """The value at a fractional index."""
    return np.interp(index, np.arange(len(stations)), stations)


def grid(point, rows, columns):
    """Quadrilaterals of the mapping point(i, j)."""
    return [
        np.array([point(i + (p + 1) / 2, j + (q + 1) / 2) for p, q in QUAD8])
        for i in range(rows)
        for j in range(columns)
    ]


def rectangle(us, vs, place=lambda u, v: (u, v)):
    """Quadrilaterals between the stations us and vs, moved by place(u, v)."""
    return grid(lambda i, j: place(at(us, i), at(vs, j)), len(us) - 1, len(vs) - 1)


def sweep(quads, place, stations):
    """Bricks from quadrilaterals that place(u, v, station) moves through the stations."""
    bricks = []
    for start, end in pairwise(stations):
        for quad in quads:
            near, middle, far = (
                np.array([place(u, v, station) for u, v in quad])
                for station in (start, (start + end) / 2, end)
            )
            if np.cross(near[5] - near[7], near[6] - near[4]) @ (far - near).mean(axis=0) < 0:
                near, far = far, near
            bricks.append(np.vstack([near[:4], far[:4], near[4:], far[4:], middle[:4]]))
    return bricks


def merge(elements):
    """Node coordinates and connectivity from 0, with coincident points joined."""
    points = np.vstack(elements)
    first = np.array([min(group) for group in KDTree(points).query_ball_point(points, 1e-6)])
    kept, index = np.unique(first, return_inverse=True)
    return points[kept], index.reshape(len(elements), -1)

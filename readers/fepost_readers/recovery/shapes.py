"""Shape functions and integration points of the elements, numbered as in Abaqus."""

from collections.abc import Sequence
from functools import cache
from itertools import product

import numpy as np

from fepost_readers.arrays import Floats
from fepost_readers.elements import NODE_COUNT, CellKind
from fepost_readers.errors import InputError
from fepost_readers.tensors import unit

_SQUARE = [(-1, -1), (1, -1), (1, 1), (-1, 1)]
_TRIANGLE = [(0, 0), (1, 0), (0, 1)]
_CORNERS: dict[str, Sequence[Sequence[float]]] = {
    "tri": _TRIANGLE,
    "quad": _SQUARE,
    "tet": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "wedge": [(*corner, level) for level in (-1, 1) for corner in _TRIANGLE],
    "hex": [(*corner, level) for level in (-1, 1) for corner in _SQUARE],
    "pyramid": [*((*corner, 0) for corner in _SQUARE), (0, 0, 1)],
}
# The two corners between which each mid-side node lies.
_EDGES = {
    "tri": "01 12 20",
    "quad": "01 12 23 30",
    "tet": "01 12 20 03 13 23",
    "wedge": "01 12 20 34 45 53 03 14 25",
    "hex": "01 12 23 30 45 56 67 74 04 15 26 37",
    "pyramid": "01 12 23 30 04 14 24 34",
}
# The terms of the polynomial through so many points, as the powers of each coordinate.
_TERMS = {
    ("tri", 3): "00 10 01",
    ("tri", 6): "00 10 01 20 11 02",
    ("quad", 4): "00 10 01 11",
    ("quad", 8): "00 10 01 11 20 02 21 12",
    ("quad", 9): "00 10 01 11 20 02 21 12 22",
    ("tet", 4): "000 100 010 001",
    ("wedge", 2): "000 001",
    ("wedge", 6): "000 100 010 001 101 011",
    ("wedge", 9): "000 100 010 001 101 011 002 102 012",
    ("hex", 8): "000 100 010 001 110 011 101 111",
    ("hex", 27): " ".join(map("".join, product("012", repeat=3))),
}
_GAUSS = {2: [-(3**-0.5), 3**-0.5], 3: [-(0.6**0.5), 0.0, 0.6**0.5]}
_IN_TRIANGLE = [(1 / 6, 1 / 6), (2 / 3, 1 / 6), (1 / 6, 2 / 3)]
_NEAR, _FAR = (5 + 3 * 5**0.5) / 20, (5 - 5**0.5) / 20
# The first coordinate runs fastest.
_INTEGRATION_POINTS = {
    ("tri", 3): _IN_TRIANGLE,
    ("quad", 4): [point[::-1] for point in product(_GAUSS[2], repeat=2)],
    ("quad", 9): [point[::-1] for point in product(_GAUSS[3], repeat=2)],
    ("tet", 4): [(_FAR, _FAR, _FAR), (_NEAR, _FAR, _FAR), (_FAR, _NEAR, _FAR), (_FAR, _FAR, _NEAR)],
    ("wedge", 2): [(1 / 3, 1 / 3, level) for level in _GAUSS[2]],
    ("wedge", 6): [(*point, level) for level in _GAUSS[2] for point in _IN_TRIANGLE],
    ("wedge", 9): [(*point, level) for level in _GAUSS[3] for point in _IN_TRIANGLE],
    ("hex", 8): [point[::-1] for point in product(_GAUSS[2], repeat=3)],
    ("hex", 27): [point[::-1] for point in product(_GAUSS[3], repeat=3)],
}


def _shape(kind: CellKind) -> str:
    return kind.rstrip("0123456789")


@cache
def from_corners(kind: CellKind) -> Floats:
    """(nodes, corners) linear interpolation along the edges."""
    corners = np.eye(len(_CORNERS[_shape(kind)]))
    middles = [corners[list(map(int, edge))].mean(axis=0) for edge in _EDGES[_shape(kind)].split()]
    return np.vstack([corners, *middles])[: NODE_COUNT[kind]]


def at_nodes(kind: CellKind) -> Floats:
    """The natural coordinates of the nodes."""
    return np.asarray(from_corners(kind) @ np.array(_CORNERS[_shape(kind)], float))


def at_points(kind: CellKind, count: int) -> Floats:
    """The natural coordinates of the integration points. A single one is the centroid."""
    if count == 1:
        return np.array([np.array(_CORNERS[_shape(kind)], np.float64).mean(axis=0)])
    if (_shape(kind), count) not in _INTEGRATION_POINTS:
        problem = f"a {kind} element has stress at {count} integration points, in unknown places"
        raise InputError(problem, "Ask the solver for stress at the nodes.")
    return np.array(_INTEGRATION_POINTS[_shape(kind), count])


def _interpolation(kind: CellKind, known: Floats, wanted: Floats) -> Floats:
    """(wanted, known) weights of the polynomial through values at the known places."""
    if len(known) == 1:
        return np.ones((len(wanted), 1))
    powers = np.array([list(map(int, term)) for term in _TERMS[_shape(kind), len(known)].split()])
    at_known, at_wanted = (np.prod(at[:, None] ** powers, axis=2) for at in (known, wanted))
    weights: Floats = at_wanted @ np.linalg.inv(at_known)
    return weights


def extrapolation(kind: CellKind, count: int) -> Floats:
    """(nodes, points) from the integration points to the nodes."""
    return _interpolation(kind, at_points(kind, count), at_nodes(kind))


def positions(kind: CellKind, nodes: Floats, places: Floats) -> Floats:
    """(cells, places, 3) from the nodes' positions; solids are taken with straight edges."""
    if len(places) == NODE_COUNT[kind] and np.array_equal(places, at_nodes(kind)):
        return nodes
    corners = from_corners(kind).shape[1]
    return np.asarray(_interpolation(kind, at_nodes(kind)[:corners], places) @ nodes[:, :corners])


def normals(kind: CellKind, nodes: Floats, places: Floats) -> Floats:
    """(cells, places, 3) unit normals of shell elements, by the right-hand rule."""
    known = at_nodes(kind)
    # Central differences are exact, as no term is more than quadratic in one coordinate.
    first, second = (
        (_interpolation(kind, known, places + step) - _interpolation(kind, known, places - step))
        @ nodes
        for step in np.eye(2)
    )
    return unit(np.cross(first, second))

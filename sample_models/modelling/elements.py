"""Shape functions and faces of quadratic elements, in the node order of a CalculiX deck."""

import numpy as np

QUAD8 = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (0, -1), (1, 0), (0, 1), (-1, 0)])

# Nodes of an element -> its sides: corners first, then mid-side nodes.
SIDES = {
    20: [
        (0, 1, 2, 3, 8, 9, 10, 11),
        (4, 5, 6, 7, 12, 13, 14, 15),
        (0, 1, 5, 4, 8, 17, 12, 16),
        (1, 2, 6, 5, 9, 18, 13, 17),
        (2, 3, 7, 6, 10, 19, 14, 18),
        (3, 0, 4, 7, 11, 16, 15, 19),
    ],
    10: [(0, 1, 2, 4, 5, 6), (0, 1, 3, 4, 8, 7), (1, 2, 3, 5, 9, 8), (2, 0, 3, 6, 7, 9)],
    8: [(0, 1, 4), (1, 2, 5), (2, 3, 6), (3, 0, 7)],
    6: [(0, 1, 3), (1, 2, 4), (2, 0, 5)],
}


def shape(nodes, a, b=0.0):
    """Shape functions of a 3-node edge, a 6-node triangle or an 8-node quadrilateral."""
    if nodes == 3:
        return np.array([a * (a - 1) / 2, a * (a + 1) / 2, 1 - a * a])
    if nodes == 6:
        c = 1 - a - b
        corners = [c * (2 * c - 1), a * (2 * a - 1), b * (2 * b - 1)]
        return np.array([*corners, 4 * c * a, 4 * a * b, 4 * b * c])
    corners = [(1 + a * p) * (1 + b * q) * (a * p + b * q - 1) / 4 for p, q in QUAD8[:4]]
    across, along = (1 - a * a) / 2, (1 - b * b) / 2
    return np.array(
        [*corners, across * (1 - b), along * (1 + a), across * (1 + b), along * (1 - a)]
    )


def shape_gradient(nodes, a, b=0.0):
    """(2, nodes) central differences, which are exact for these polynomials."""
    along_a = shape(nodes, a + 1, b) - shape(nodes, a - 1, b)
    along_b = shape(nodes, a, b + 1) - shape(nodes, a, b - 1)
    return np.array([along_a, along_b]) / 2


def gauss_rule(nodes):
    """Integration points (a, b, weight) of an edge or a face."""
    line = list(zip(*np.polynomial.legendre.leggauss(4), strict=True))
    if nodes == 3:
        return [(a, 0.0, weight) for a, weight in line]
    square = [(a, b, u * v) for a, u in line for b, v in line]
    if nodes == 8:
        return square
    return [((1 + a) / 2, (1 - a) * (1 + b) / 4, w * (1 - a) / 8) for a, b, w in square]


def nodal_forces(points, elements, loaded, traction):
    """Consistent forces of traction(point) on the element sides whose nodes are all `loaded`.

    The traction is per area on solids, and per length on the edges of shells and 2D sections.
    """
    forces = np.zeros_like(points)
    for corners in SIDES[elements.shape[1]]:
        sides = elements[:, corners]
        for side in sides[loaded[sides].all(axis=1)]:
            for a, b, weight in gauss_rule(len(side)):
                values = shape(len(side), a, b)
                tangents = shape_gradient(len(side), a, b) @ points[side]
                measure = np.linalg.norm(tangents[0] if len(side) == 3 else np.cross(*tangents))
                forces[side] += weight * measure * np.outer(values, traction(values @ points[side]))
    return forces

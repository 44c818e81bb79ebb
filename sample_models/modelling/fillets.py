"""Mapped sections through a wall with a 45 degree fillet weld.

A section lies in the (x, d) plane. The wall is -thickness <= d <= 0, x >= 0, and the fillet runs
from (0, leg) to (leg, 0). Each function returns the quadrilaterals and the d stations at x = 0.
"""

import numpy as np

from .mapped import at, graded, grid


def sharp_section(thickness, leg, from_toe, on_weld, layers):
    """A sharp toe, with element borders at the distances `from_toe`."""
    xs = np.r_[np.linspace(0, leg, on_weld + 1)[:-1], leg + np.asarray(from_toe)]

    def point(i, j):
        x = at(xs, i)
        return x, -thickness + (thickness + max(leg - x, 0)) * j / layers

    return grid(point, len(xs) - 1, layers), np.linspace(-thickness, leg, layers + 1)


def notch_end(leg, radius):
    """x at which the toe's radius runs out into the wall."""
    return leg + radius * np.tan(np.pi / 8)


def notch_section(thickness, leg, length, radius, *, on_weld, on_arc, on_wall, layers, first_layer):
    """A rounded toe. The counts are of elements along the surface and through the wall."""
    end, size = notch_end(leg, radius), radius * np.pi / 4 / on_arc

    def arc(angle):
        return np.array([end - radius * np.sin(angle), radius - radius * np.cos(angle)])

    foot, top = np.array([0, leg]), arc(np.pi / 4)
    face = np.linalg.norm(top - foot)
    weld = 1 - graded(face, size, on_weld)[::-1] / face
    wall = graded(length - end, size, on_wall) / (length - end)
    fine, even = graded(thickness, first_layer, layers) / thickness, np.linspace(0, 1, layers + 1)
    # Where the mesh lines from the two ends of the arc reach the back of the wall.
    left, right = leg - 0.3 * thickness, end + 0.1 * thickness

    def point(i, j):
        if i <= on_weld:
            f = at(weld, i)
            outer, inner, evenness = foot + f * (top - foot), f * left, 1 - f
        elif i <= on_weld + on_arc:
            f = (i - on_weld) / on_arc
            outer, inner, evenness = arc((1 - f) * np.pi / 4), left + f * (right - left), 0
        else:
            f = at(wall, i - on_weld - on_arc)
            outer = np.array([end + f * (length - end), 0])
            inner, evenness = right + f * (length - right), f
        depth = (1 - evenness) * at(fine, j) + evenness * at(even, j)
        return outer + depth * (np.array([inner, -thickness]) - outer)

    quads = grid(point, on_weld + on_arc + on_wall, layers)
    return quads, np.linspace(-thickness, leg, layers + 1)

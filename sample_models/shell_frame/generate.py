"""A frame joint in shell elements: box rail, cross member and bracket. Running this needs ccx.

The rail runs along x and is fixed at both ends. The cross member is welded to its near web and
runs along y. The bracket stands lengthwise on its top flange. Sizes are between mid-surfaces.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from modelling import calculix
from modelling.elements import nodal_forces
from modelling.mapped import merge, rectangle

RAIL, LENGTH = 80.0, 1000.0  # half the rail's width and height, and its length
CROSS, CROSS_X, CROSS_END = 50.0, 380.0, 480.0  # half the cross member's width, its axis and end
BRACKET_X, BRACKET_TOP = (600.0, 720.0), 150.0
THICKNESS = {"FLANGES": 10.0, "WEBS": 10.0, "CROSS_MEMBER": 8.0, "BRACKET": 8.0}


def mirrored(centre, offsets):
    return centre + np.unique(np.r_[offsets, np.negative(offsets)])


# Element borders. Next to each weld the elements are one plate thickness long.
XS = np.r_[
    0,
    100,
    190,
    mirrored(CROSS_X, [0, 18, 30, 40, 50, 60, 70, 88, 122]),
    mirrored(660, [0, 28, 48, 60, 70, 80, 98]),
    820,
    900,
    LENGTH,
]
YS = mirrored(0, [0, 10, 20, 40, 60, 70, RAIL])
ZS = mirrored(0, [0, 18, 30, 40, 50, 60, 70, RAIL])
CROSS_YS = RAIL + np.array([0, 8, 16, 32, 64, 120, 200, 300, CROSS_END - RAIL])
BRACKET_ZS = RAIL + np.array([0, 8, 16, 30, 50, BRACKET_TOP - RAIL])
COARSE = np.linspace(-RAIL, RAIL, 4)


def plates():
    """Name of the section -> its elements. The normals of both boxes point outward."""
    cross_xs, cross_zs = XS[abs(XS - CROSS_X) <= CROSS], ZS[abs(ZS) <= CROSS]
    bracket_xs = XS[(BRACKET_X[0] <= XS) & (BRACKET_X[1] >= XS)]
    return {
        "FLANGES": rectangle(XS, YS, lambda x, y: (x, y, RAIL))
        + rectangle(COARSE, XS, lambda y, x: (x, y, -RAIL)),
        "WEBS": rectangle(ZS, XS, lambda z, x: (x, RAIL, z))
        + rectangle(XS, COARSE, lambda x, z: (x, -RAIL, z)),
        "CROSS_MEMBER": rectangle(cross_xs, CROSS_YS, lambda x, y: (x, y, CROSS))
        + rectangle(CROSS_YS, cross_xs, lambda y, x: (x, y, -CROSS))
        + rectangle(CROSS_YS, cross_zs, lambda y, z: (CROSS_X + CROSS, y, z))
        + rectangle(cross_zs, CROSS_YS, lambda z, y: (CROSS_X - CROSS, y, z)),
        "BRACKET": rectangle(bracket_xs, BRACKET_ZS, lambda x, z: (x, 0, z)),
    }


def model_deck(sections, thickness):
    points, shells = merge([shell for group in sections.values() for shell in group])
    groups = np.split(shells, np.cumsum([len(group) for group in sections.values()])[:-1])
    parts = [
        calculix.Part("S8R", group, name, thickness[name])
        for name, group in zip(sections, groups, strict=True)
    ]
    within = {part.name: np.isin(np.arange(len(points)), part.elements) for part in parts}
    x, y, z = points.T
    sets = {
        "CROSS_WELD": within["CROSS_MEMBER"] & within["WEBS"],
        "BRACKET_WELD": within["BRACKET"] & within["FLANGES"],
        "SEAM": np.isclose(y, RAIL) & np.isclose(z, RAIL) & (abs(x - LENGTH / 2) < 350),
        "FIXED": np.isclose(x, 0) | np.isclose(x, LENGTH),
    }

    def kilonewton(loaded, direction):
        forces = nodal_forces(points, shells, loaded, lambda _: direction)
        return 1e3 * forces / np.linalg.norm(forces.sum(axis=0))

    steps = {
        "1 kN down at the cross member's end": kilonewton(np.isclose(y, CROSS_END), (0, 0, -1)),
        "1 kN along x at the cross member's end": kilonewton(np.isclose(y, CROSS_END), (1, 0, 0)),
        "1 kN along x on the bracket's top": kilonewton(np.isclose(z, BRACKET_TOP), (1, 0, 0)),
    }
    title = "Box rail with a cross member and a bracket"
    return calculix.deck(title, points, parts, sets, ["FIXED, 1, 3"], steps)


if __name__ == "__main__":
    calculix.solve(Path(__file__).parent, model_deck(plates(), THICKNESS))

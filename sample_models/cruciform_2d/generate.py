"""Load-carrying cruciform joint in plane strain, with notches. Running this needs gmsh and ccx.

Two plates along x are fillet welded, without penetration, to a cross plate along y. The toes are
rounded to 1 mm. Each root is a keyhole of 1 mm whose tip touches the root of the weld.
"""

import sys
from itertools import product
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from modelling import calculix, unstructured
from modelling.elements import nodal_forces
from modelling.fillets import notch_end

THICKNESS, LEG, LENGTH, HEIGHT, RADIUS, GAP = 12.0, 10.0, 90.0, 45.0, 1.0, 0.1
HALF = THICKNESS / 2
RUN_OUT = HALF + notch_end(LEG, RADIUS)
QUADRANTS = [np.array([x, y, 0]) for x, y in product((1, -1), repeat=2)]

# The centres of the notches in the first quadrant.
PLATE_TOE = np.array([RUN_OUT, HALF + RADIUS, 0])
CROSS_TOE = np.array([HALF + RADIUS, RUN_OUT, 0])
ROOT = np.array([HALF, HALF - RADIUS, 0])


def quarter(occ, signs):
    """The outline of one quadrant, from the end of the plate to the end of the cross plate."""
    to_face = -RADIUS * np.array([1, 1, 0]) / np.sqrt(2)
    corners = [
        (0, 0, 0),
        (LENGTH, 0, 0),
        (LENGTH, HALF, 0),
        (RUN_OUT, HALF, 0),
        PLATE_TOE + to_face,
        CROSS_TOE + to_face,
        (HALF, RUN_OUT, 0),
        (HALF, HEIGHT, 0),
        (0, HEIGHT, 0),
    ]
    points = [occ.addPoint(*(signs * corner)) for corner in corners]
    centres = {3: PLATE_TOE, 5: CROSS_TOE}
    curves = [
        occ.addCircleArc(start, occ.addPoint(*(signs * centres[i])), end)
        if i in centres
        else occ.addLine(start, end)
        for i, (start, end) in enumerate(zip(points, points[1:] + points[:1], strict=True))
    ]
    return 2, occ.addPlaneSurface([occ.addCurveLoop(curves)])


def build(occ):
    first, *others = (quarter(occ, signs) for signs in QUADRANTS)
    holes = [occ.addDisk(*(signs * ROOT), RADIUS, RADIUS) for signs in QUADRANTS]
    for x in (HALF, -HALF):
        holes.append(occ.addRectangle(x - GAP / 2, -ROOT[1], 0, GAP, 2 * ROOT[1]))
    occ.cut(occ.fuse([first], others)[0], [(2, hole) for hole in holes])


def size(point):
    """Fine at the roots and at the toes on the loaded plates."""
    point = abs(point)
    from_root = abs(np.linalg.norm(point - ROOT) - RADIUS)
    from_toe = max(np.linalg.norm(point - (HALF + LEG, HALF, 0)) - 0.5, 0)
    from_cross_toe = np.linalg.norm(point - (HALF, HALF + LEG, 0))
    return min(0.16 + 0.45 * from_root, 0.08 + 0.35 * from_toe, 0.4 + 0.5 * from_cross_toe, 5)


def model_deck():
    points, triangles = unstructured.mesh(build, size, dimension=2)
    sides = points[triangles[:, 1:3]] - points[triangles[:, :1]]
    clockwise = np.cross(sides[:, 0], sides[:, 1])[:, 2] < 0
    triangles[clockwise] = triangles[clockwise][:, [0, 2, 1, 5, 4, 3]]

    def around(centre):
        return abs(np.linalg.norm(abs(points) - centre, axis=1) - RADIUS) < 1e-6

    sets = {
        "NOTCH": around(PLATE_TOE),
        "ROOT": around(ROOT),
        "FIXED": abs(points[:, 0] + LENGTH) < 1e-6,
        "END": abs(points[:, 0] - LENGTH) < 1e-6,
    }
    tractions = {
        "Tension, nominal stress 1 MPa": lambda p: (1, 0, 0),
        "Bending, nominal stress 1 MPa": lambda p: (p[1] / HALF, 0, 0),
    }
    steps = {k: nodal_forces(points, triangles, sets["END"], t) for k, t in tractions.items()}
    parts = [calculix.Part("CPE6", triangles, thickness=1.0)]
    title = "Cruciform joint in plane strain, toe and root notches"
    return calculix.deck(title, points, parts, sets, ["FIXED, 1, 2"], steps, binary=False)


if __name__ == "__main__":
    calculix.solve(Path(__file__).parent, model_deck())

"""A longitudinal attachment on a plate, with a fillet weld that turns round its ends.

The plate lies along x, with its top face at z = 0. Both steps give a nominal stress of 1 MPa there.
"""

import numpy as np

from sample_models.modelling import calculix
from sample_models.modelling.elements import nodal_forces
from sample_models.modelling.mapped import merge, rectangle, sweep

from .exact import Toe, unit
from .hollow_sections import UP, fillet_weld

PLATE, HALF_WIDTH, HALF_LENGTH = 10.0, 50.0, 180.0
HALF = np.array([50.0, 5.0])  # half the attachment's length and thickness
HEIGHT, LEG, CORNER = 40.0, 7.0, 3.0


def _mirrored(stations):
    return np.unique(np.r_[stations, np.negative(stations)])


def toe(rounded):
    """The toe on the plate. At a mitred corner, the path halves the angle."""

    def path(start, distance):
        inner = HALF - CORNER if rounded else HALF + LEG - 1e-3
        out = np.r_[start[:2] - np.clip(start[:2], -inner, inner), 0]
        return start + distance * unit(out)

    return Toe("TOE", PLATE, path, lambda _: UP)


def _solid_deck(points, elements, element_type, rounded):
    beyond = abs(points[:, :2]) - HALF
    offset = beyond.max(axis=1)
    if rounded:
        offset = np.linalg.norm(np.maximum(beyond + CORNER, 0), axis=1) - CORNER
    sets = {
        "TOE": np.hypot(offset - LEG, points[:, 2]) < 1e-4,
        "FIXED": np.isclose(points[:, 0], -HALF_LENGTH),
    }
    end = np.isclose(points[:, 0], HALF_LENGTH)
    tractions = {"Tension": lambda p: (1, 0, 0), "Bending": lambda p: (1 + 2 * p[2] / PLATE, 0, 0)}
    steps = {name: nodal_forces(points, elements, end, t) for name, t in tractions.items()}
    parts = [calculix.Part(element_type, elements)]
    return calculix.deck("Longitudinal attachment", points, parts, sets, ["FIXED, 1, 3"], steps)


def hexahedra(layers=3):
    """A mapped mesh, whose weld has mitred corners."""
    foot = HALF + LEG
    within = _mirrored([0, 22, 38, 48, 53, foot[0]]), _mirrored([0, 4, 8, foot[1]])
    beyond = np.array([2, 4, 7, 10, 16])
    xs = _mirrored(np.r_[within[0], foot[0] + beyond, 88, 120, HALF_LENGTH])
    ys = _mirrored(np.r_[within[1], foot[1] + beyond[1:], HALF_WIDTH])

    def in_attachment(x, y, z):
        return *((x, y) * (HALF + max(LEG - z, 0)) / foot), z

    bricks = sweep(rectangle(xs, ys), lambda *p: p, np.linspace(-PLATE, 0, layers + 1))
    bricks += sweep(rectangle(*within), in_attachment, [0, LEG / 2, LEG, 11, 20, HEIGHT])
    return _solid_deck(*merge(bricks), "C3D20R", rounded=False)


def tetrahedra(rounded):
    """An unstructured mesh, whose weld has mitred or rounded corners. It needs gmsh."""
    from sample_models.modelling import unstructured

    def build(occ):
        corner = CORNER if rounded else 0
        end = occ.addRectangle(*-HALF, 0, *2 * HALF, roundedRadius=corner)
        attachment = [entity for entity in occ.extrude([(2, end)], 0, 0, HEIGHT) if entity[0] == 3]
        if rounded:
            weld = fillet_weld(occ, HALF - CORNER, CORNER, LEG)
        else:
            ends = [occ.addRectangle(*(z - LEG - HALF), z, *2 * (HALF + LEG - z)) for z in (0, LEG)]
            loops = [occ.getCurveLoops(end)[0][0] for end in ends]
            weld = occ.addThruSections(loops, makeSolid=True, makeRuled=True)
        half = np.array([HALF_LENGTH, HALF_WIDTH])
        occ.fuse([(3, occ.addBox(*-half, -PLATE, *2 * half, PLATE))], attachment + weld)

    def size(point):
        beyond = np.maximum(abs(point[:2]) - HALF - LEG - PLATE, 0)
        from_end = np.linalg.norm(abs(point) - [HALF[0] + LEG + 4, 0, 0])
        return min(1.2 + 0.12 * from_end, 4 + 0.5 * np.linalg.norm([*beyond, point[2]]), 14)

    return _solid_deck(*unstructured.mesh(build, size), "C3D10", rounded)


def shells():
    """Mid-surfaces without the weld, in elements one thickness long at the junction."""
    along = _mirrored([0, 15, 30, 40, HALF[0]])
    xs = _mirrored(np.r_[along, HALF[0] + np.array([10, 20, 35, 70]), HALF_LENGTH])
    plate = rectangle(xs, _mirrored([0, 10, 20, 35, HALF_WIDTH]), lambda x, y: (x, y, -PLATE / 2))
    web = rectangle(along, [-PLATE / 2, 5, 15, 27, HEIGHT], lambda x, z: (x, 0, z))
    points, elements = merge(plate + web)
    parts = [
        calculix.Part("S8R", elements[: len(plate)], "PLATE", PLATE),
        calculix.Part("S8R", elements[len(plate) :], "ATTACHMENT", 2 * HALF[1]),
    ]
    sets = {
        "TOE": np.isin(np.arange(len(points)), np.intersect1d(*(p.elements for p in parts))),
        "FIXED": np.isclose(points[:, 0], -HALF_LENGTH),
    }
    end = np.isclose(points[:, 0], HALF_LENGTH)
    tension = nodal_forces(points, elements, end, lambda _: (PLATE, 0, 0))
    moments = nodal_forces(points, elements, end, lambda _: (0, PLATE**2 / 6, 0))
    steps = {"Tension": tension, "Bending": np.hstack([0 * moments, moments])}
    return calculix.deck("Longitudinal attachment", points, parts, sets, ["FIXED, 1, 6"], steps)

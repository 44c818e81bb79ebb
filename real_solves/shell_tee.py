"""A T-joint of shells whose stress is known by statics, and jumps at the junction.

The plate is clamped at x = -LENGTH and free at x = LENGTH, and the web stands on its middle. With
no lateral contraction, all three are beams.
"""

import numpy as np

from sample_models.modelling import calculix
from sample_models.modelling.elements import nodal_forces, shape
from sample_models.modelling.mapped import merge, rectangle

LENGTH, WIDTH, PLATE, WEB = 60.0, 20.0, 10.0, 8.0
PULL, LIFT = 10.0, 4.0  # N per mm of width: along x at the web's top, along z at the plate's end

# A shell's nodes among those of an 8-node quadrilateral with its centre as the ninth.
_NODES = {
    "8": [range(8)],
    "6": [(0, 1, 2, 4, 5, 8), (0, 2, 3, 8, 6, 7)],
    "4": [range(4)],
    "3": [(0, 1, 2), (0, 2, 3)],
}


def deck(element_type, size, pull=PULL, lift=LIFT, stretch=0.0):
    def shells(us, place):
        quads = rectangle(us, [0, WIDTH / 2, WIDTH], place)
        nine = [np.vstack([quad, shape(8, 0, 0) @ quad]) for quad in quads]
        return [quad[list(nodes)] for quad in nine for nodes in _NODES[element_type[1]]]

    out = np.arange(0, LENGTH + size / 2, size)
    plate = shells(np.r_[-out[:0:-1], out], lambda x, y: (x, y, 0))
    points, elements = merge(plate + shells(out, lambda z, y: (0, y, z)))
    parts = [
        calculix.Part(element_type, elements[: len(plate)], "PLATE", PLATE),
        calculix.Part(element_type, elements[len(plate) :], "WEB", WEB),
    ]
    x, y, z = points.T
    forces = np.zeros_like(points)
    for edge, load in (
        (np.isclose(z, LENGTH), (pull, 0, 0)),
        (np.isclose(x, LENGTH), (stretch, 0, lift)),
    ):
        if element_type[1] in "86":
            forces += nodal_forces(points, elements, edge, lambda _, load=load: load)
        else:
            forces += np.outer(edge * np.where(y == WIDTH / 2, WIDTH / 2, WIDTH / 4), load)
    sets = {"WELD": np.hypot(x, z) < 1e-6, "FIXED": np.isclose(x, -LENGTH)}
    text = calculix.deck("T-joint", points, parts, sets, ["FIXED, 1, 6"], {"Both loads": forces})
    return text.replace(f"{calculix.YOUNG}, {calculix.POISSON}", f"{calculix.YOUNG}, 0.0")


def beam_theory(across, normal):
    """sigma_perp at the junction, on the plate in the direction `across` and its face `normal`."""
    if across[2] > 0.5:
        return -6 * PULL * LENGTH / WEB**2 * normal[0]
    if across[0] > 0.5:
        return -6 * LIFT * LENGTH / PLATE**2 * normal[2]
    return PULL / PLATE + 6 * (PULL - LIFT) * LENGTH / PLATE**2 * normal[2]

"""A tube 88.9 x 10 along x, fillet welded to a bored flange that is held on its bolt circle."""

import numpy as np

from . import calculix
from .elements import nodal_forces
from .mapped import graded, merge, rectangle, sweep

RADIUS, WALL, LEG, LENGTH = 44.45, 10.0, 10.0, 180.0
FLANGE_THICKNESS, FLANGE_RADIUS, BOLT_RADIUS = 25.0, 125.0, 100.0
INERTIA = np.pi / 4 * (RADIUS**4 - (RADIUS - WALL) ** 4)
MOMENT = 1e6  # 1 kN m


def tube_deck(title, section, sectors, weld_sets):
    """The deck of a revolved weld section. weld_sets(x, r) gives the weld's node masks."""
    quads, base = section
    to_bolts = LEG + graded(BOLT_RADIUS - RADIUS - LEG, 4.0, 4)[1:]
    flange = rectangle(
        -graded(FLANGE_THICKNESS, 4.0, 3), np.r_[base, to_bolts, FLANGE_RADIUS - RADIUS]
    )

    def revolve(x, d, angle):
        return x, (RADIUS + d) * np.sin(angle), (RADIUS + d) * np.cos(angle)

    points, bricks = merge(sweep(quads + flange, revolve, np.linspace(0, 2 * np.pi, sectors + 1)))
    x, r = points[:, 0], np.hypot(points[:, 1], points[:, 2])
    sets = weld_sets(x, r) | {"BOLTS": abs(r - BOLT_RADIUS) < 1e-6, "END": abs(x - LENGTH) < 1e-6}
    tractions = {
        "Bending about y, 1 kN m": lambda p: MOMENT / INERTIA * np.array([p[2], 0, 0]),
        "Torsion, 1 kN m": lambda p: MOMENT / (2 * INERTIA) * np.array([0, p[2], -p[1]]),
    }
    steps = {name: nodal_forces(points, bricks, sets["END"], t) for name, t in tractions.items()}
    parts = [calculix.Part("C3D20R", bricks)]
    return calculix.deck(title, points, parts, sets, ["BOLTS, 1, 3"], steps)

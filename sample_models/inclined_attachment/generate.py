"""Plate with a stiffener at 30 degrees, in tetrahedra. Running this needs gmsh and ccx."""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parent.parent))

from modelling import calculix, unstructured
from modelling.elements import nodal_forces

THICKNESS, WIDTH, X_FIXED, X_END = 12.0, 80.0, -130.0, 220.0
STIFFENER, HEIGHT, LEG, ANGLE = 10.0, 40.0, 8.0, np.radians(30)
ACROSS = np.array([np.cos(ANGLE), np.sin(ANGLE), 0])
ALONG = np.array([-np.sin(ANGLE), np.cos(ANGLE), 0])
TOE = STIFFENER / 2 + LEG  # from the stiffener's mid-plane


def build(occ):
    def box(height):
        return [(3, occ.addBox(X_FIXED, -WIDTH / 2, -THICKNESS, X_END - X_FIXED, WIDTH, height))]

    half = STIFFENER / 2
    outline = [(TOE, 0), (half, LEG), (half, HEIGHT), (-half, HEIGHT), (-half, LEG), (-TOE, 0)]
    end = unstructured.polygon(occ, [u * ACROSS - WIDTH * ALONG + [0, 0, z] for u, z in outline])
    bar = [entity for entity in occ.extrude([(2, end)], *(2 * WIDTH * ALONG)) if entity[0] == 3]
    occ.fuse(box(THICKNESS), occ.intersect(bar, box(THICKNESS + 2 * HEIGHT))[0])


def size(point):
    """Fine over the read-out zone in front of the assessed toe."""
    across, z = ACROSS @ point, point[2]
    from_zone = np.hypot(max(TOE - across, across - TOE - THICKNESS, 0), z)
    return min(2.2 + 0.3 * from_zone, 5 + 0.3 * np.hypot(across + TOE, z), 10)


def model_deck():
    points, tetrahedra = unstructured.mesh(build, size)
    sets = {
        "TOE": np.hypot(points @ ACROSS - TOE, points[:, 2]) < 1e-6,
        "FIXED": abs(points[:, 0] - X_FIXED) < 1e-6,
        "END": abs(points[:, 0] - X_END) < 1e-6,
    }
    area, inertia = WIDTH * THICKNESS, WIDTH * THICKNESS**3 / 12
    tractions = {
        "Tension, 1 kN": lambda p: (1e3 / area, 0, 0),
        "Bending, 1 N m": lambda p: (1e3 * (p[2] + THICKNESS / 2) / inertia, 0, 0),
    }
    steps = {k: nodal_forces(points, tetrahedra, sets["END"], t) for k, t in tractions.items()}
    parts = [calculix.Part("C3D10", tetrahedra)]
    title = "Plate with a stiffener inclined at 30 degrees"
    return calculix.deck(title, points, parts, sets, ["FIXED, 1, 3"], steps)


def history():
    """A synthetic stand-in for a measurement: 20 s of seeded, smoothed noise at 200 Hz."""
    random = np.random.default_rng(30)

    def noise(window):
        signal = np.convolve(random.standard_normal(3999 + window), np.hanning(window), "valid")
        return signal / signal.std()

    slow, fast = noise(41), noise(15)
    columns = np.arange(4000) / 200, 40 + 24 * slow, 30 * (0.6 * slow + 0.8 * fast)
    rows = (
        f"{t:.3f},{force:.2f},{moment:.2f}\n" for t, force, moment in zip(*columns, strict=True)
    )
    return "time [s],Fx [kN],My [Nm]\n" + "".join(rows)


if __name__ == "__main__":
    folder = Path(__file__).parent
    calculix.solve(folder, model_deck())
    (folder / "history.csv").write_text(history())

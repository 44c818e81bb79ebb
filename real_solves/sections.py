"""2D sections whose stress is known from a closed form or from the same body in 3D."""

import numpy as np

from sample_models.modelling import calculix, fillets
from sample_models.modelling.elements import nodal_forces
from sample_models.modelling.mapped import at, graded, grid, merge, rectangle, sweep

HOLE, RIM = 1.0, 6.0
RADIUS, WALL, LEG, LENGTH, NOTCH = 44.45, 10.0, 10.0, 100.0, 1.0


def kirsch_traction(point):
    """Kirsch's traction on a circle round a hole in an infinite plate, under 1 MPa along x."""
    radius, angle = np.hypot(*point[:2]), np.arctan2(point[1], point[0])
    q, radial = (HOLE / radius) ** 2, np.array([np.cos(angle), np.sin(angle), 0])
    normal = (1 - q) / 2 + (1 - 4 * q + 3 * q * q) * np.cos(2 * angle) / 2
    shear = -(1 + 2 * q - 3 * q * q) * np.sin(2 * angle) / 2
    return normal * radial + shear * np.array([-radial[1], radial[0], 0])


def plate_with_hole(on_quarter, element_type):
    """A disc with a hole, whose rim is loaded as if the plate went on for ever.

    The stress along the edge of the hole is then 1 - 2 cos(2 angle), with a peak of 3.
    """
    radii = HOLE * np.geomspace(1, RIM / HOLE, 2 * on_quarter + 1)

    def polar(i, j):
        angle = np.pi / 2 * j / on_quarter
        return at(radii, i) * np.cos(angle), at(radii, i) * np.sin(angle)

    quads = grid(polar, len(radii) - 1, 4 * on_quarter)
    if element_type.startswith("C3D"):
        points, elements = merge(sweep(quads, lambda *p: p, [-0.05, 0, 0.05]))
    else:
        points, elements = merge([np.c_[quad, np.zeros(8)] for quad in quads])
    x, y, z = points.T
    radius = np.hypot(x, y)
    sets = {"HOLE": np.isclose(radius, HOLE), "X0": abs(x) < 1e-6, "Y0": abs(y) < 1e-6}
    boundary, thickness = ["X0, 1, 1", "Y0, 2, 2"], 0.01
    if element_type.startswith("C3D"):
        sets["Z0"], boundary, thickness = abs(z) < 1e-6, [*boundary, "Z0, 3, 3"], None
    forces = nodal_forces(points, elements, np.isclose(radius, RIM), kirsch_traction)
    parts = [calculix.Part(element_type, elements, thickness=thickness)]
    steps = {"Tension": forces * (thickness or 1)}
    return calculix.deck("Plate with a hole", points, parts, sets, boundary, steps)


def tube_in_tension(notched, sectors=None):
    """A tube along y on a flange, under 1 MPa. Axisymmetric, or revolved in so many sectors."""
    if notched:
        counts = {"on_weld": 5, "on_arc": 5, "on_wall": 10, "layers": 6}
        quads, base = fillets.notch_section(WALL, LEG, LENGTH, NOTCH, first_layer=0.1, **counts)
    else:
        from_toe = [0, 2, 4, 7, 10, 15, 24, 38, 58, LENGTH - LEG]
        quads, base = fillets.sharp_section(WALL, LEG, from_toe, on_weld=3, layers=4)
    quads += rectangle(-graded(20, 5, 2), np.r_[base, 15, 25, 40])
    if sectors:

        def revolve(y, d, angle):
            return (RADIUS + d) * np.cos(angle), y, (RADIUS + d) * np.sin(angle)

        points, elements = merge(sweep(quads, revolve, np.linspace(0, 2 * np.pi, sectors + 1)))
    else:
        flat = [np.c_[RADIUS + quad[:, 1], quad[:, 0], np.zeros(8)] for quad in quads]
        points, elements = merge(flat)
        sides = points[elements[:, 1:3]] - points[elements[:, :1]]
        clockwise = np.cross(sides[:, 0], sides[:, 1])[:, 2] < 0
        elements[clockwise] = elements[clockwise][:, [0, 3, 2, 1, 7, 6, 5, 4]]
    d, y = np.hypot(points[:, 0], points[:, 2]) - RADIUS, points[:, 1]
    if notched:
        weld = abs(np.hypot(y - fillets.notch_end(LEG, NOTCH), d - NOTCH) - NOTCH) < 1e-6
    else:
        weld = np.hypot(y - LEG, d) < 1e-6
    sets = {"WELD": weld, "FIXED": np.isclose(d, 40)}

    def traction(point):
        # CalculiX takes the force on an axisymmetric node as that on its whole ring.
        return 0, 1 if sectors else 2 * np.pi * point[0], 0

    steps = {"Tension": nodal_forces(points, elements, np.isclose(y, LENGTH), traction)}
    parts = [calculix.Part("C3D20R" if sectors else "CAX8R", elements)]
    boundary = [f"FIXED, 1, {3 if sectors else 2}"]
    return calculix.deck("Tube on a flange in tension", points, parts, sets, boundary, steps)


def keyhole(layers=0):
    """A disc pulled across a slit that ends in a keyhole: in plane strain, or in bricks."""
    half_gap, around = 0.05, 32
    start = np.arcsin(half_gap / NOTCH)
    angles = np.linspace(start - np.pi, np.pi - start, around + 1)
    shares = graded(1, 0.012, 10)

    def place(i, j):
        angle = at(angles, j)
        rim = np.array([np.cos(angle), np.sin(angle)])
        # The outline is round, and the two faces of the slit are parallel.
        outer = 12 * rim
        outer[1] -= 11 * half_gap * (j / around * 2 - 1)
        return NOTCH * rim + at(shares, i) * (outer - NOTCH * rim)

    quads = grid(place, len(shares) - 1, around)
    if layers:
        points, elements = merge(sweep(quads, lambda *p: p, np.linspace(0, 6, layers + 1)))
    else:
        points, elements = merge([np.c_[quad, np.zeros(8)] for quad in quads])
    x, y, z = points.T
    outline = np.hypot(x, y) > 11.3
    sets = {"FIXED": outline & (y < -8), "PULLED": outline & (y > 8), "ENDS": (z == 0) | (z == 6)}
    boundary = ["FIXED, 1, 2", "ENDS, 3, 3"] if layers else ["FIXED, 1, 2"]
    parts = [
        calculix.Part("C3D20" if layers else "CPE8", elements, thickness=None if layers else 1.0)
    ]
    forces = nodal_forces(points, elements, sets["PULLED"], lambda _: (0, 1, 0))
    return calculix.deck("Keyhole", points, parts, sets, boundary, {"Opening": forces})

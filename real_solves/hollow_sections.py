"""A hollow section fillet welded onto a base: a tubular T-joint, and a rectangular one on a plate.

The section stands along z. Its outline is a rounded rectangle, and a circle is one with no straight
sides. The base is a plate, or a tube along x; s is the length across it along its outer surface.
"""

from dataclasses import dataclass, replace

import numpy as np

from sample_models.modelling import calculix
from sample_models.modelling.elements import nodal_forces
from sample_models.modelling.mapped import at, graded, grid, merge, rectangle, sweep

from .exact import Toe, unit

UP = np.array([0.0, 0.0, 1.0])


@dataclass(frozen=True)
class HollowSection:
    straight: tuple[float, float]
    """Half the length of the straight sides, along x and y."""
    radius: float
    wall: float
    leg: float
    base: float
    """Thickness of the base."""
    chord: float | None
    """Outer radius of the base, if it is a tube."""
    patch: float
    """Half the side of the square round the joint that has a mesh of rings."""
    height: float = 150.0

    def outward(self, point):
        """The vector to a point from the rectangle through the centres of the corners."""
        inner = np.clip(point[..., :2], np.negative(self.straight), self.straight)
        return np.concatenate([point[..., :2] - inner, 0 * point[..., :1]], axis=-1)

    def offset(self, points):
        """Distance outside the section's outline, seen along z."""
        return np.linalg.norm(self.outward(points), axis=-1) - self.radius

    def on_base(self, x, s, depth=0.0):
        if self.chord is None:
            return np.array([x, s, -depth])
        radius, angle = self.chord - depth, s / self.chord
        return np.array([x, radius * np.sin(angle), radius * np.cos(angle) - self.chord])

    def across_base(self, y):
        return y if self.chord is None else self.chord * np.arcsin(np.clip(y / self.chord, -1, 1))

    def base_level(self, y):
        return 0 * y if self.chord is None else np.sqrt(abs(self.chord**2 - y**2)) - self.chord

    def mid_surfaces(self):
        radius, chord = self.radius - self.wall / 2, self.chord - self.base / 2
        return replace(self, radius=radius, chord=chord, wall=0, leg=0)

    def toes(self):
        def base_path(start, distance):
            # A cylinder unrolls into a plane, where its shortest paths are straight.
            out = unit(self.outward(start))
            s = self.across_base(start[1])
            foreshortening = 1.0 if self.chord is None else np.cos(s / self.chord)
            dx, ds = distance * unit([out[0], out[1] * foreshortening])
            return self.on_base(start[0] + dx, s + ds)

        def base_normal(point):
            return UP if self.chord is None else unit([0, point[1], point[2] + self.chord])

        def wall_path(start, distance):
            if self.chord is None:
                return start + distance * UP
            x, y, z = start
            rise = -y / np.sqrt(self.chord**2 - y**2) * x / self.radius  # of the toe, unrolled
            around, up = distance * unit([-rise, 1])
            angle = np.arctan2(y, x) + around / self.radius
            return np.array([self.radius * np.cos(angle), self.radius * np.sin(angle), z + up])

        return [
            Toe("BASE_TOE", self.base, base_path, base_normal),
            Toe("WALL_TOE", self.wall, wall_path, lambda point: unit(self.outward(point))),
        ]

    def deck(self, points, parts, shell_thickness=1.0):
        """The last part holds the loaded end."""
        above = points[:, 2] - self.base_level(points[:, 1])
        sets = {
            "BASE_TOE": np.hypot(self.offset(points) - self.leg, above) < 1e-4,
            "WALL_TOE": np.hypot(self.offset(points), above - self.leg) < 1e-4,
            "FIXED": np.isclose(abs(points[:, 0]), abs(points[:, 0]).max()),
        }
        tractions = {
            "Tension": lambda p: UP,
            "Oblique bending": lambda p: UP * (0.8 * p[0] + 0.6 * p[1]) / 45,
            "Torsion": lambda p: np.cross(UP, p) / 45,
        }
        end = np.isclose(points[:, 2], self.height)
        steps = {
            name: shell_thickness * nodal_forces(points, parts[-1].elements, end, traction)
            for name, traction in tractions.items()
        }
        return calculix.deck("Hollow section", points, parts, sets, ["FIXED, 1, 3"], steps)


T_JOINT = HollowSection((0, 0), radius=45, wall=6, leg=7, base=8, chord=90, patch=105)
RECTANGULAR = HollowSection((35, 20), radius=15, wall=6, leg=7, base=12, chord=None, patch=100)


@dataclass(frozen=True)
class Rings:
    """A mapped mesh round a section. The counts are of elements along its outline."""

    joint: HollowSection
    on_half_corner: int
    on_straight: int

    @property
    def side(self):
        return 2 * self.on_half_corner + self.on_straight

    def outline(self, u, offset):
        """(x, y) at element index u round the section, from the corner at -45 degrees."""
        quarter, u = divmod(u, self.side)
        half = self.on_half_corner
        turned = (min(u, half) + max(u - self.side + half, 0)) / half
        slid = np.clip(2 * (u - half) / max(self.on_straight, 1) - 1, -1, 1)
        out, along = self.joint.straight[:: -1 if quarter % 2 else 1]
        on_arc = (self.joint.radius + offset) * np.exp(1j * np.pi / 4 * (turned - 1))
        point = (out + 1j * slid * along + on_arc) * 1j ** int(quarter)
        return point.real, point.imag

    def base(self, offsets):
        """Quadrilaterals in (x, s), inside and outside the first of the rings at these offsets."""
        joint, side = self.joint, self.side

        def ring(u, offset):
            x, y = self.outline(u, offset)
            return np.array([x, joint.across_base(y)])

        def square(u, half):
            quarter, u = divmod(u, side)
            point = half * (1 + 1j * (2 * u / side - 1)) * 1j ** int(quarter)
            return np.array([point.real, point.imag])

        def between(offset, half, fractions):
            def point(u, j):
                return ring(u, offset) + at(fractions, j) * (square(u, half) - ring(u, offset))

            return grid(point, 4 * side, len(fractions) - 1)

        core, patch = (np.linspace(-half, half, side + 1) for half in (17, joint.patch))
        outside = grid(lambda u, j: ring(u, at(offsets, j)), 4 * side, len(offsets) - 1)
        outside += between(offsets[-1], joint.patch, [0, 0.15, 0.45, 1])
        if joint.chord:
            rest = joint.patch + graded(120, 25, 3)
            far = np.linspace(joint.patch, np.pi * joint.chord, 6)
            across = np.r_[-far[:0:-1], patch, far[1:]]
            outside += rectangle(rest, across) + rectangle(-rest, across)
            outside += rectangle(patch, far) + rectangle(patch, -far)
        return between(offsets[0], core[-1], [0, 0.3, 1]) + rectangle(core, core), outside

    def in_wall(self, u, fraction, height):
        joint = self.joint
        x, y = self.outline(u, -joint.wall + fraction * (joint.wall + max(joint.leg - height, 0)))
        levelled = max(height - 30, 0) / (joint.height - 30)  # so that the top is flat
        return x, y, height + (1 - levelled) * joint.base_level(y)


def hexahedra(joint, on_half_corner=4, on_straight=0, layers=2):
    rings = Rings(joint, on_half_corner, on_straight)
    foot = np.linspace(-joint.wall, joint.leg, 4)
    beyond = joint.leg + joint.base * np.array([0.3, 0.6, 0.9, 1.25])
    inside, outside = rings.base(np.r_[foot, beyond])
    bricks = sweep(outside + inside, joint.on_base, np.linspace(0, joint.base, layers + 1))
    heights = np.r_[0, joint.leg / 2, joint.leg + joint.wall * np.array([0, 0.3, 0.6, 0.9, 1.3, 2])]
    wall = rectangle(np.arange(4 * rings.side + 1), np.linspace(0, 1, 4))
    bricks += sweep(wall, rings.in_wall, np.r_[heights, 30, 55, 95, joint.height])
    points, elements = merge(bricks)
    return joint.deck(points, [calculix.Part("C3D20R", elements)])


def shells(joint, on_half_corner=4):
    """The mid-surfaces of a tubular joint, with normals that point either way.

    The chord inside the brace is 0.02 % thicker, so that CalculiX averages nothing at the weld.
    """
    rings = Rings(joint.mid_surfaces(), on_half_corner, 0)
    inside, outside = (
        [np.array([rings.joint.on_base(*point) for point in quad]) for quad in quads]
        for quads in rings.base(joint.base * np.array([0, 0.6, 1.2, 1.8, 2.5]))
    )
    heights = np.r_[joint.wall * np.array([0, 0.6, 1.2, 1.8, 3]), 30, 55, 95, joint.height]
    wall = rectangle(np.arange(4 * rings.side + 1), heights, lambda u, h: rings.in_wall(u, 0, h))
    points, elements = merge(outside + inside + wall)
    chord, plug, brace = np.split(elements, np.cumsum([len(outside), len(inside)]))
    parts = [
        calculix.Part("S8R", chord, "CHORD", joint.base),
        calculix.Part("S8R", plug, "PLUG", 1.0002 * joint.base),
        calculix.Part("S8R", brace, "BRACE", joint.wall),
    ]
    return rings.joint.deck(points, parts, joint.wall)


def rounded_rectangle(occ, straight, radius, z):
    half_x, half_y = np.add(straight, radius)
    return occ.addRectangle(-half_x, -half_y, z, 2 * half_x, 2 * half_y, roundedRadius=radius)


def tetrahedra(joint):
    """An unstructured mesh of a section on a plate. It needs gmsh."""
    from sample_models.modelling import unstructured

    def build(occ):
        def prism(offset):
            end = rounded_rectangle(occ, joint.straight, joint.radius + offset, 0)
            return [
                entity for entity in occ.extrude([(2, end)], *(joint.height * UP)) if entity[0] == 3
            ]

        body = occ.fuse(prism(0), fillet_weld(occ, joint.straight, joint.radius, joint.leg))[0]
        half = joint.patch
        plate = occ.addBox(-half, -half, -joint.base, 2 * half, 2 * half, joint.base)
        occ.fuse(occ.cut(body, prism(-joint.wall))[0], [(3, plate)])

    def size(point):
        offset, z = joint.offset(point), point[2]
        from_base = np.hypot(max(joint.leg - offset, offset - joint.leg - joint.base, 0), z)
        from_wall = np.hypot(offset, max(joint.leg - z, z - joint.leg - joint.wall, 0))
        return min(4.5 + 0.6 * from_base, 3 + 0.7 * from_wall, 12 if z > 0 else 25)

    points, elements = unstructured.mesh(build, size)
    return joint.deck(points, [calculix.Part("C3D10", elements)])


def fillet_weld(occ, straight, radius, leg):
    """The solid within a 45 degree fillet weld that runs round a rounded rectangle."""
    ends = [rounded_rectangle(occ, straight, radius + leg - z, z) for z in (0, leg)]
    loops = [occ.getCurveLoops(end)[0][0] for end in ends]
    return occ.addThruSections(loops, makeSolid=True, makeRuled=True)

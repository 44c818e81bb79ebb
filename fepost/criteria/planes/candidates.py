"""The planes among which an estimate chooses. They lie close where it is high."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fepost.counting.shocks import GOLDEN_ANGLE
from fepost.criteria.planes.weights import normal_weights, shear_weights
from fepost_readers.arrays import Floats, Ints, Mask

FINEST = np.radians(1)  # cells are refined until they are smaller
UPRIGHT_STEP, UPRIGHT_BEST = np.radians(1), 16
CORNERS = np.array([[-1, -1, 1, 1], [-1, 1, -1, 1]], np.float32)
COMBS = (5.0, 10), (2.0, 8), (0.7, 6), (0.25, 3)
"""The radius in degrees of discs, and about how many of the best planes they are laid."""
TEETH = 16


class Planes(NamedTuple):
    """What is expected of some planes at each point. All are (points, 1 or more, planes)."""

    angles: Floats
    """theta and the slant, as in `kernels.stress` and `kernels.estimate`."""
    tilt_fraction: Floats
    size: Floats
    """Of the noise, in the criterion's range."""
    signal: Floats
    """Unit vectors, whose product is the correlation of two planes' counted signals."""
    peak: Floats
    """Such a vector for the normal stress, as long as the share of its swing in the size."""
    shares: Floats
    """In the size: those of the whole peak term, and of the mean in it."""
    skeleton: Floats
    """What that alone does for each of the two aims."""

    def chosen(self, places: Ints) -> "Planes":
        """`places` is (points, 1, n)."""
        return Planes._make(np.take_along_axis(part, places, axis=2) for part in self)

    def at(self, points: Mask) -> "Planes":
        return Planes._make(part[points] for part in self)


PlanesAt = Callable[[Floats], Planes]
Promise = Callable[[Planes], Floats]
"""(points, 1, planes) the higher, the better."""


class Lattice(NamedTuple):
    side: int
    """Nodes along each angle. Both repeat after half a turn."""
    cells: int
    """How many are refined."""

    def angles(self, points: int) -> Floats:
        nodes = np.mgrid[: self.side, : self.side].reshape(2, -1) * np.pi / self.side
        return np.broadcast_to(nodes.astype(np.float32), (points, *nodes.shape))


def stress_weights(angles: Floats) -> tuple[Floats, Floats, Floats]:
    """(points, 3, planes) those of the counted signal and of the normal stress; and sin alpha."""
    theta, slant = angles[:, 0], angles[:, 1]
    lean = np.sin(slant)
    across, along = lean * abs(lean), np.cos(slant)
    length = np.sqrt(across**2 + along**2)
    sin_alpha, cos_alpha = across / length, along / length
    normal, shear = normal_weights(theta, axis=1), shear_weights(theta, axis=1)
    return cos_alpha[:, None] * shear + sin_alpha[:, None] * normal, normal, sin_alpha


def best_tilt(size: Floats, term: Floats, sin_alpha: Floats) -> tuple[Floats, Floats, Floats]:
    """The divisor and flatness for which size / divisor + term * flatness is largest, and the
    tilt fraction that gives them."""
    # With tan^2 phi = s v, the shear is the signal over sqrt(1 + s^2 + s (v + 1 / v)).
    s, v, ratio = abs(sin_alpha), np.full_like(size, 0.7), 2 * (term / size).clip(0, 1e4)
    for attempt in range(3):  # each brings v closer to where the sum is largest
        divisor, flatness = np.sqrt(1 + s * (s + v + 1 / v)), 1 / (1 + s * v)
        if attempt < 2:
            v = 1 / np.sqrt(1 + ratio * divisor * (divisor * flatness) ** 2)
    return divisor, flatness, np.sqrt(v * (1 + s) * flatness)


def upright(points: int, planes_at: PlanesAt, promise: Promise) -> Planes:
    """Planes normal to the surface, closely. They have the highest normal stress, so on them lie
    the narrow wedges in which several loops take in one high peak."""
    thetas = np.arange(0, np.pi, UPRIGHT_STEP, dtype=np.float32)
    nodes = planes_at(np.broadcast_to([thetas, 0 * thetas], (points, 2, len(thetas))))
    beside = (np.array([[-0.4, -0.2, 0.2, 0.4], [0, 0, 0, 0]]) * UPRIGHT_STEP).astype(np.float32)
    angles = _best(nodes, promise, UPRIGHT_BEST).angles[..., None] + beside[:, None]
    return joined([nodes, planes_at(angles.reshape(points, 2, -1))])


def refined(lattice: Lattice, nodes: Planes, planes_at: PlanesAt, promise: Promise) -> Planes:
    """Each of the most promising cells is quartered, then its best quarter, and so on."""
    levels = [_best(nodes, promise, lattice.cells)]
    centres, width = levels[0].angles, np.pi / lattice.side
    while width > FINEST:
        quarters, width = centres[..., None] + CORNERS[:, None] * (width / 4), width / 2
        levels.append(planes_at(quarters.reshape(len(centres), 2, -1)))
        best = promise(levels[-1]).reshape(-1, 1, lattice.cells, 4).argmax(axis=3, keepdims=True)
        centres = np.take_along_axis(quarters, best, axis=3)[..., 0]
    return joined(levels)


def combed(planes: Planes, planes_at: PlanesAt, promise: Promise, times: int) -> Planes:
    """With few cycles, narrow wedges of planes stand out, to which no slope leads."""
    for radius, discs in COMBS:
        number = times * discs
        # Each disc is laid out as the seeds of a sunflower.
        reach = np.radians(radius) * np.sqrt((np.arange(TEETH) + 0.5) / TEETH)
        bearing = GOLDEN_ANGLE * np.arange(number * TEETH).reshape(number, TEETH)
        teeth = (reach * np.array([np.cos(bearing), np.sin(bearing)])).astype(np.float32)
        angles = _best(planes, promise, number).angles[..., None] + teeth
        planes = joined([planes, planes_at(angles.reshape(len(angles), 2, -1))])
    return planes


def joined(planes: Sequence[Planes]) -> Planes:
    return Planes._make(np.concatenate(parts, axis=2) for parts in zip(*planes, strict=True))


def _best(planes: Planes, promise: Promise, number: int) -> Planes:
    return planes.chosen(np.argpartition(-promise(planes), number, axis=2)[..., :number])

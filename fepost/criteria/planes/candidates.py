"""The planes among which the guided search chooses. They lie close where an estimate is high."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fepost.counting.shocks import GOLDEN_ANGLE
from fepost_readers.arrays import Floats, Ints, Mask

FINEST = np.radians(1)  # cells are refined until they are smaller
UPRIGHT_STEP, UPRIGHT_BEST = np.radians(1), 36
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


def combed(planes: Planes, planes_at: PlanesAt, promise: Promise) -> Planes:
    """With few cycles, narrow wedges of planes stand out, to which no slope leads."""
    for radius, number in COMBS:
        # Each disc is laid out as the seeds of a sunflower.
        reach = np.radians(radius) * np.sqrt((np.arange(TEETH) + 0.5) / TEETH)
        bearing = GOLDEN_ANGLE * np.arange(number * TEETH).reshape(number, TEETH)
        discs = (reach * np.array([np.cos(bearing), np.sin(bearing)])).astype(np.float32)
        angles = _best(planes, promise, number).angles[..., None] + discs
        planes = joined([planes, planes_at(angles.reshape(len(angles), 2, -1))])
    return planes


def joined(planes: Sequence[Planes]) -> Planes:
    return Planes._make(np.concatenate(parts, axis=2) for parts in zip(*planes, strict=True))


def _best(planes: Planes, promise: Promise, number: int) -> Planes:
    return planes.chosen(np.argpartition(-promise(planes), number, axis=2)[..., :number])

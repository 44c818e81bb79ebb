"""The plane search on long noise, with or without shocks, in a few counts of the whole duty.

The noise has a law, and the skeleton is cheap to count on many planes. So a plane that is counted
in full puts a ceiling on its neighbours: the damage of their own skeleton, and its remainder scaled
by the law, with room for the law's error. The plane with the highest ceiling is counted next, until
none can beat the best. Where a count breaks its ceiling, the point is left to the general search.

As there, the two aims are the damage and the utilisation, here to the power of the curve's slope.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fepost.counting.kernels.history import Packed
from fepost.criteria.planes.candidates import Lattice, Planes, combed, joined, refined, upright
from fepost.criteria.planes.kernels import grid
from fepost.criteria.planes.kernels.damage import DamageLaw
from fepost.criteria.planes.kernels.search import rate_planes
from fepost.criteria.planes.kernels.tries import THOROUGH
from fepost.criteria.planes.noise import FEWEST_CYCLES, NoiseLaw, PointLaw
from fepost_readers.arrays import Floats, Ints, Mask

FOR_NOISE = Lattice(side=24, cells=48)
ERRORS = 5.0  # the law's error may change by so many times its own size between unlike signals
# The law is for one slope. On another, the peak term and the mean weigh so much more or less.
OTHER_SLOPE = np.array([[0.2], [0.3]], np.float32)
MISMATCH = 0.15  # beside a skeleton, the remainder's stress may change so much more in a radian
LEAST_REMAINDER = 0.01  # of a count, as a skeleton is never quite exact
TOLERANCE = np.array([[0.005], [0.008]])  # of each aim, less the jumps from plane to plane
JUMP = 0.6  # over the number of cycles that share the damage
SURPRISE = 0.01  # of the best: a count that tops its ceiling by less has only met a jump
# With fewer cycles than this, the jumps exceed the tolerance, and every ceiling has room for them.
SMOOTH_CYCLES, HIGH_JUMP, JUMPS_WITHIN = 150, 4.0, 0.05
LAW_FAILS = 0.03  # beyond its usual errors, in the size
MOST_COUNTS = 100
STEEPEST = 1.5  # times the law's power; where the damage grows faster, fewer cycles do it
LARGEST_MEAN = 0.5  # of the size; beyond, the number of cycles matters more than their ranges


class Pass(NamedTuple):
    """How closely a skeleton is looked at."""

    directions: int
    """In which its records are looked for."""
    lattice: Lattice
    combs: int
    share_of_noise: float
    """Of the damage. With more, the noise's small loops about a shock count too."""


FIRST_PASS = Pass(26, Lattice(side=16, cells=12), 1, share_of_noise=0.08)
CLOSER_PASS = Pass(400, Lattice(side=24, cells=32), 2, share_of_noise=np.inf)


def guided_planes(
    unit_stress: Floats, strength: Floats, duty: Packed, law: DamageLaw, noise: NoiseLaw
) -> tuple[Floats, Mask]:
    """(points, the columns of `grid`) the critical planes, and where they are to be trusted."""
    found, trusted = np.zeros((len(strength), grid.COLUMNS)), np.zeros(len(strength), bool)
    skeleton = noise.skeleton
    passes = [FIRST_PASS, CLOSER_PASS]
    if skeleton is None or not skeleton.stretches:  # there are no records to look for
        passes = [FIRST_PASS._replace(share_of_noise=np.inf)]
    for own in passes:
        if (left := ~trusted).any():
            stress = unit_stress[left]
            skeletons = [skeleton.at_point(one, duty, own.directions) for one in stress if skeleton]
            expected = noise.at(stress, law.equation)
            search = _Search(stress, strength[left], duty, law, noise, expected, skeletons, own)
            planes, trusted[left] = search.best_among(*search.candidates())
            found[left] = grid.worse_of(planes, found[left])
    return found, trusted


@dataclass(frozen=True, eq=False)
class _Search:
    unit_stress: Floats
    strength: Floats
    duty: Packed
    law: DamageLaw
    noise: NoiseLaw
    expected: PointLaw
    skeletons: list[Packed]
    """One for each point, or none."""
    closeness: Pass

    def candidates(self) -> tuple[Planes, Floats]:
        """With their promise."""
        points = len(self.strength)
        lattice = self.closeness.lattice if self.skeletons else FOR_NOISE
        nodes = self._planes_at(lattice.angles(points))
        if not self.skeletons:
            planes = refined(lattice, nodes, self._planes_at, lambda planes: planes.size)
            return planes, planes.size

        # One count where the noise is largest tells how much it adds to the skeleton.
        noisiest = nodes.chosen(nodes.size.argmax(axis=2, keepdims=True))
        whole = self._aims(self._counted(np.arange(points), noisiest, self.duty))
        rest = (whole - noisiest.skeleton).clip(0)

        def estimate(planes: Planes) -> Floats:
            share = (planes.size / noisiest.size) ** self.law.curve.slope
            return np.asarray(planes.skeleton + rest * share)

        highest = estimate(nodes).max(axis=2, keepdims=True)

        def promise(planes: Planes) -> Floats:
            return np.asarray((estimate(planes) / highest).max(axis=1, keepdims=True))

        planes = refined(lattice, nodes, self._planes_at, promise)
        if self.law.equation.peak_weight:
            planes = joined([planes, upright(points, self._planes_at, promise)])
        planes = joined([combed(planes, self._planes_at, promise, self.closeness.combs), noisiest])
        return planes, promise(planes)

    def best_among(self, planes: Planes, promise: Floats) -> tuple[Floats, Mask]:
        points = len(self.strength)
        found, trusted = np.zeros((points, grid.COLUMNS)), np.zeros(points, bool)
        tolerance = TOLERANCE - JUMP / max(self.noise.cycles, SMOOTH_CYCLES)
        # These hold only the points that are still going.
        going, best = np.arange(points), np.zeros((points, 2, 1))
        ceiling, nearest = np.full(planes.skeleton.shape, np.inf), np.full_like(planes.size, np.inf)
        for _ in range(MOST_COUNTS):
            choice = promise.argmax(axis=2, keepdims=True)
            here = planes.chosen(choice)
            new = self._counted(going, here, self.duty)
            value = self._aims(new)
            found[going], best = grid.worse_of(found[going], new[:, 0]), np.maximum(best, value)

            holds = (value > 0) & (
                value <= np.take_along_axis(ceiling, choice, 2) + SURPRISE * best
            )
            holds &= self._follows_the_law(going, here, new)
            holds &= (value - here.skeleton)[:, :1] <= self._smooth_share * best[:, :1]
            room = self._room(planes, here)
            own = self._ceiling(planes, here, value, new[..., grid.STEEPNESS, None], room)
            ceiling, nearest = np.where(room < nearest, own, ceiling), np.minimum(room, nearest)

            promise = (ceiling / best - 1 - tolerance).max(axis=1, keepdims=True)
            sound, is_done = holds.all(axis=(1, 2)), promise.max(axis=(1, 2)) <= 0
            trusted[going] = sound & is_done
            if not (still := sound & ~is_done).any():
                break
            going, best, promise = going[still], best[still], promise[still]
            planes, ceiling, nearest = planes.at(still), ceiling[still], nearest[still]
        return found, trusted

    def _follows_the_law(self, points: Ints, plane: Planes, found: Floats) -> Mask:
        """Whether the law has foretold a count, and is made for such a plane."""
        steepness, size = (found[..., n, None] for n in (grid.STEEPNESS, grid.SIZE))
        excess = np.log(size / plane.size / self.expected.unit[points, None, None])
        miss = -excess if self.skeletons else abs(excess)
        return np.asarray(
            (miss < LAW_FAILS + ERRORS * self.noise.error)
            & (steepness <= STEEPEST * self.noise.power)
            & (plane.shares[:, 1:] < LARGEST_MEAN)
        )

    @property
    def _smooth_share(self) -> float:
        """Of the damage, that the noise may do without jumps between planes that matter."""
        return min(self.noise.cycles / FEWEST_CYCLES, self.closeness.share_of_noise)

    def _room(self, planes: Planes, counted: Planes) -> Floats:
        """By how much the law may err more on these planes, in the logarithm of the stress."""
        correlation, peaks = counted.signal.mT @ planes.signal, planes.peak - counted.peak
        unlike = (1 - correlation**2).clip(0) + 4 * (peaks**2).sum(axis=1, keepdims=True)
        room: Floats = ERRORS * self.noise.error * np.sqrt(unlike)
        jump = HIGH_JUMP * max(1 / max(self.noise.cycles, FEWEST_CYCLES) - 1 / SMOOTH_CYCLES, 0)
        room += jump / self.noise.power * np.minimum(np.sqrt(unlike) / JUMPS_WITHIN, 1)
        room += (OTHER_SLOPE * abs(planes.shares - counted.shares)).sum(axis=1, keepdims=True)
        if self.skeletons:
            apart = np.sin(planes.angles - counted.angles)
            room += MISMATCH * np.sqrt((apart**2).sum(axis=1, keepdims=True))
        return room

    def _ceiling(
        self, planes: Planes, counted: Planes, value: Floats, steepness: Floats, room: Floats
    ) -> Floats:
        rise = np.log(planes.size / counted.size) + room
        growth = np.expm1(rise * np.where(rise > 0, steepness, self.law.curve.slope))
        rest = value - counted.skeleton
        return np.asarray(
            planes.skeleton + rest + np.maximum(rest, LEAST_REMAINDER * value) * growth
        )

    def _planes_at(self, angles: Floats) -> Planes:
        planes = self.expected.on(angles)
        for point, skeleton in enumerate(self.skeletons):
            own = Planes._make(part[point : point + 1] for part in planes)
            own.skeleton[:] = self._aims(self._counted(np.array([point]), own, skeleton))
        return planes

    def _counted(self, points: Ints, planes: Planes, duty: Packed) -> Floats:
        """(points, planes, the columns of `grid`)"""
        given = np.concatenate([planes.angles, planes.tilt_fraction], axis=1).mT
        if self.skeletons and duty is self.duty:
            given[..., 2] = THOROUGH  # the tilt that suits the noise is no guide
        return rate_planes(self.unit_stress[points], self.strength[points], given, duty, self.law)

    def _aims(self, found: Floats) -> Floats:
        used = found[..., grid.UTILISATION] ** self.law.curve.slope
        return np.stack([found[..., grid.DAMAGE], used], axis=1)

"""The plane and direction of the largest shear stress: by its range, or by its counted size.

In plane stress such a plane is either upright, normal to the surface, with the shear along the
surface; or tilted by 45 degrees, with the shear up its slope. Every other resolved shear stress is
a weighted mean of these, and so is no larger.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fepost.counting.sizes import EXPONENTS
from fepost.criteria.detail import Detail
from fepost.criteria.planes.critical import grid_angles, plane_normal
from fepost.criteria.planes.weights import normal_weights, shear_weights
from fepost.criteria.solve import at_largest, highest_angles
from fepost_readers.arrays import Floats, Ints

TIE = 1e-6
FIRST_STEP, HALVINGS = np.radians(15), 4
COUNTED_TIE = 2e-4  # what the last of those steps can miss


@dataclass(frozen=True, eq=False)
class ShearPlane:
    """Unit vectors, (..., 3), in the point's frame."""

    direction: Floats
    """The plane's normal."""
    slip: Floats
    """The direction of shear in it."""

    @property
    def normal(self) -> Floats:
        """The factors on sigma_perp, sigma_par and tau that give the normal stress."""
        return _weights(self.direction, self.direction)

    @property
    def shear(self) -> Floats:
        return _weights(self.direction, self.slip)

    @staticmethod
    def upright(theta: Floats) -> "ShearPlane":
        return ShearPlane(
            plane_normal(theta, 0 * theta), plane_normal(theta + np.pi / 2, 0 * theta)
        )

    @staticmethod
    def tilted(theta: Floats) -> "ShearPlane":
        slope = np.full_like(theta, np.pi / 4)
        return ShearPlane(plane_normal(theta, slope), plane_normal(theta, -slope))


Family = Callable[[Floats], ShearPlane]


def deviation(covariance: Floats, weights: Floats) -> Floats:
    """The standard deviation of weighted sums (..., 3) of stress with covariance (..., 3, 3)."""
    x, y, z = np.moveaxis(weights, -1, 0)
    (xx, xy, xz), (_, yy, yz), (_, _, zz) = np.moveaxis(covariance, (-2, -1), (0, 1))
    variance = x * (xx * x + 2 * (xy * y + xz * z)) + y * (yy * y + 2 * yz * z) + zz * z * z
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def largest_shear_planes(detail: Detail) -> list[tuple[ShearPlane, Floats, Floats]]:
    """The plane with the size of its normal and its shear stress, for each exponent of the sizes.

    Of planes that tie, as two always do, it is that of the larger normal stress. A sine wave has
    one plane for all exponents, and ranges in place of sizes.
    """
    if detail.counter.is_sine:
        return [_of_a_sine(detail)]
    upright = _sizes_around(detail, ShearPlane.upright, np.pi / 2, np.zeros((detail.points, 1, 1)))
    tilted = _sizes_around(detail, ShearPlane.tilted, np.pi, upright.max(axis=1, keepdims=True))
    return [
        _of_counted_cycles(detail, upright[..., which], tilted[..., which], which)
        for which in range(len(EXPONENTS))
    ]


def _of_a_sine(detail: Detail) -> tuple[ShearPlane, Floats, Floats]:
    swings = 2 * detail.counter.sine_wave(detail.unit_stress)[:, 1:]
    products, step = (swings.mT @ swings)[:, None], detail.options.plane_step
    planes = _on_grid(products, step) if step else _summits_of_a_sine(products)
    normal, shear = deviation(products, planes.normal), deviation(products, planes.shear)
    rank = np.where(shear >= (1 - TIE) * shear.max(axis=1, keepdims=True), normal, -1)
    plane = ShearPlane(at_largest(rank, planes.direction), at_largest(rank, planes.slip))
    return plane, at_largest(rank, normal), at_largest(rank, shear)


def _summits_of_a_sine(products: Floats) -> ShearPlane:
    def highest(weights: Callable[[Floats], Floats], peaks: int) -> Floats:
        return highest_angles(lambda at: deviation(products, weights(at)), len(products), peaks, 36)

    tilted, upright = highest(normal_weights, 2), highest(shear_weights, 1)
    # If the shear path is a circle, all upright planes tie, and the normal stress decides.
    upright = np.concatenate([upright, upright + np.pi / 2, tilted], axis=1)
    return _joined(ShearPlane.upright(upright), ShearPlane.tilted(tilted))


def _sizes_around(detail: Detail, family: Family, period: float, floor: Floats) -> Floats:
    """(points, angles, exponents) the shear size at even steps of theta; 0 where it cannot win.

    Size is a norm, so it cannot rise far between two counted angles. The steps are halved only
    where it might come up to the largest size so far, or to `floor`.
    """
    forced = detail.options.plane_step
    count = int(np.ceil(period / (np.radians(forced) if forced else FIRST_STEP) - 1e-9))

    def counted(wanted: Floats, shift: float) -> Floats:
        points, nodes = np.nonzero(wanted)
        sizes = np.zeros((*wanted.shape, len(EXPONENTS)))
        weights = family((nodes + shift) * period / wanted.shape[1]).shear
        sizes[points, nodes] = _sizes(detail, points, weights)
        return sizes

    sizes = counted(np.ones((detail.points, count)), 0)
    for _ in range(0 if forced else HALVINGS):
        largest = np.maximum(sizes.max(axis=1, keepdims=True), floor)
        slack = 2 * (1 / np.cos(period / sizes.shape[1]) - 1) + COUNTED_TIE
        hopeful = np.maximum(sizes, np.roll(sizes, -1, axis=1)) > (1 - slack) * largest
        between = counted(hopeful.any(axis=2), 0.5)
        sizes = np.stack([sizes, between], axis=2).reshape(detail.points, -1, len(EXPONENTS))
    return sizes


def _of_counted_cycles(
    detail: Detail, upright: Floats, tilted: Floats, exponent: int
) -> tuple[ShearPlane, Floats, Floats]:
    between = detail.options.plane_step is None
    # An upright plane and the one at right angles to it carry the same shear.
    upright_at, upright = _summits(np.tile(upright, 2), between)
    tilted_at, tilted = _summits(tilted, between)
    planes = _joined(ShearPlane.upright(upright_at), ShearPlane.tilted(tilted_at))
    shear = np.concatenate([upright, tilted], axis=1)
    points, tied = np.nonzero(shear > (1 - COUNTED_TIE) * shear.max(axis=1, keepdims=True))
    normal, direction = np.full_like(shear, -1), planes.direction[points, tied]
    normal[points, tied] = _sizes(detail, points, _weights(direction, direction))[:, exponent]
    plane = ShearPlane(at_largest(normal, planes.direction), at_largest(normal, planes.slip))
    return plane, normal.max(axis=1).clip(0), at_largest(normal, shear)


def _summits(sizes: Floats, between: bool) -> tuple[Floats, Floats]:
    """(points, n) theta and size of the local maxima over half a turn, filled up with zeros."""
    before, after = np.roll(sizes, 1, axis=1), np.roll(sizes, -1, axis=1)
    is_summit = (sizes >= before) & (sizes >= after) & (before > 0) & (after > 0)
    is_summit |= (sizes == sizes.max(axis=1, keepdims=True)) & (sizes > 0)
    # rho is sensitive to the angle, so a parabola places the summit between the steps.
    slope, bend = (after - before) / 2, 2 * sizes - before - after
    shift = np.where((bend > 0) & (before > 0) & (after > 0) & between, slope / bend, 0)
    thetas = (np.arange(sizes.shape[1]) + shift) * np.pi / sizes.shape[1]
    heights = np.where(is_summit, sizes + slope * shift / 2, 0)
    kept = np.argsort(-heights, axis=1, kind="stable")[:, : max(is_summit.sum(axis=1).max(), 1)]
    return np.take_along_axis(thetas, kept, axis=1), np.take_along_axis(heights, kept, axis=1)


def _sizes(detail: Detail, points: Ints, weights: Floats) -> Floats:
    return detail.counter.sizes(np.einsum("nlc,nc->nl", detail.unit_stress[points], weights))


def _joined(one: ShearPlane, other: ShearPlane) -> ShearPlane:
    return ShearPlane(
        np.concatenate([one.direction, other.direction], axis=1),
        np.concatenate([one.slip, other.slip], axis=1),
    )


def _on_grid(covariance: Floats, step: float) -> ShearPlane:
    theta, phi = (angles.reshape(1, -1) for angles in np.meshgrid(*grid_angles(step)))
    normal = plane_normal(theta, phi)
    along, up = plane_normal(theta + np.pi / 2, 0 * phi), plane_normal(theta, phi + np.pi / 2)
    first, second, both = (
        deviation(covariance, _weights(normal, slip)) ** 2 for slip in (along, up, along + up)
    )
    major = np.arctan2(both - first - second, first - second)[..., None] / 2
    slip = np.cos(major) * along + np.sin(major) * up
    return ShearPlane(np.broadcast_to(normal, slip.shape), slip)


def _weights(one: Floats, other: Floats) -> Floats:
    (a, b, _), (c, d, _) = np.moveaxis(one, -1, 0), np.moveaxis(other, -1, 0)
    return np.stack([a * c, b * d, a * d + b * c], axis=-1)

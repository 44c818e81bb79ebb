"""Axes for points away from welds, where no direction is special."""

from dataclasses import replace

import numpy as np

from fepost.criteria.detail import Detail
from fepost.criteria.planes.largest_shear import deviation
from fepost.criteria.planes.weights import normal_weights, shear_weights
from fepost.criteria.solve import at_largest, highest_angles
from fepost_readers.arrays import Floats


def turned_to_main_stress(detail: Detail) -> tuple[Detail, Floats]:
    """The detail with x where the normal stress varies most, and the angle of that turn."""
    repeats, (means, covariances) = (
        detail.counter.repeats,
        detail.counter.moments(detail.unit_stress),
    )
    covariance = np.einsum("g,pgij->pij", repeats, covariances)[:, None]

    def size(theta: Floats) -> Floats:
        return deviation(covariance, normal_weights(theta))

    thetas = highest_angles(size, detail.points, 2, 24)
    sizes, mean = size(thetas), np.einsum("g,pgi->pi", repeats, means)
    # In pure shear two directions tie, and the one with more tension is taken.
    tied = sizes >= (1 - 1e-6) * sizes.max(axis=1, keepdims=True)
    tension = np.einsum("pki,pi->pk", normal_weights(thetas), mean)
    turn = at_largest(np.where(tied, tension, -np.inf), thetas)
    return in_turned_axes(detail, turn), turn


def in_turned_axes(detail: Detail, turn: Floats) -> Detail:
    axes = normal_weights(turn), normal_weights(turn + np.pi / 2), shear_weights(turn)
    return replace(detail, unit_stress=detail.unit_stress @ np.stack(axes, axis=-1))


def turned(vectors: Floats, angle: Floats) -> Floats:
    x, y, z = vectors.T
    cosine, sine = np.cos(angle), np.sin(angle)
    return np.stack([x * cosine - y * sine, x * sine + y * cosine, z], axis=-1)

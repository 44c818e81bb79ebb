"""Whether the components of the stress move together, point by point."""

import numpy as np

from fepost.criteria.case import Case
from fepost.criteria.shape import PERP, TAU, THRESHOLD, roundness
from fepost_readers.arrays import Floats, Mask

VON_MISES_WEIGHTS = np.array([1, 1, np.sqrt(3)])


def non_proportionality(case: Case, scale: Floats, normal: int = PERP) -> Floats:
    """sqrt(smaller / larger eigenvalue) of the covariance of (normal stress, sqrt(3) tau)."""
    shapes, _ = case.shape_across if normal == PERP else case.shape_along
    if is_one_group(case):
        return roundness(shapes[:, 0])
    return roundness(_pool(shapes, _damage_shares(case, scale, normal)))


def is_non_proportional(case: Case, measure: Floats) -> Mask:
    if case.non_proportional is None:
        return measure > THRESHOLD
    return np.full(len(measure), case.non_proportional)


def shares(case: Case) -> Floats:
    """(points, groups) each group's share in the damage of all components on one straight line."""
    if is_one_group(case):
        return np.tile([1.0, 0.0], (case.points, 1))
    slope = case.resistance.normal.slope
    parts = zip(case.applied, VON_MISES_WEIGHTS, strict=True)
    powers = np.sum([part.powers(slope) * weight**slope for part, weight in parts], axis=0)
    return np.asarray(np.nan_to_num(powers / powers.sum(axis=1, keepdims=True)))


def pooled_covariance(case: Case) -> Floats:
    """(points, 3, 3) the shape of the stress path over all events; its size means nothing."""
    return _pool(case.moments[1], shares(case))


def correlations(case: Case) -> Floats:
    """(points, 3, 3). A component too small to tell from rounding is in phase with the others."""
    covariance = pooled_covariance(case)
    deviation = np.sqrt(np.einsum("pii->pi", covariance).clip(0))
    real = deviation > 1e-5 * deviation.max(axis=1, keepdims=True)
    ratio = covariance / (deviation[:, :, None] * deviation[:, None])
    return np.where(real[:, :, None] & real[:, None], ratio.clip(-1, 1), 1.0)


def is_one_group(case: Case) -> bool:
    return len(case.duty.segments) == 1 and not case.duty.transitions


def _damage_shares(case: Case, scale: Floats, normal: int) -> Floats:
    curves = case.resistance
    normal_curve = curves.normal if normal == PERP else curves.parallel
    damage = case.damages(case.components[normal], normal_curve, scale)
    damage += case.damages(case.components[TAU], curves.shear, scale)
    total = damage.sum(axis=1, keepdims=True)
    return damage / total if total.all() else np.where(total > 0, damage / total, shares(case))


def _pool(covariance: Floats, share: Floats) -> Floats:
    size = np.einsum("pgii->pg", covariance)
    return np.asarray(np.einsum("pg,pgij->pij", np.where(size > 0, share / size, 0), covariance))

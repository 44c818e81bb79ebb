"""Away from welds, the x axis of a point's frame is arbitrary, and must not matter."""

import numpy as np
import pytest

from fepost.criteria import CRITERIA
from tests.criteria import cases

SUITED = [name for name, criterion in CRITERIA.items() if "surface" in criterion.methods]
ANGLES = np.radians([0, 17, 45, 90, 131])


def turned(stress, angle):
    axes = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    tensors = axes.T @ np.asarray(stress, float)[:, [[0, 2], [2, 1]]] @ axes
    return tensors[:, [0, 1, 0], [0, 1, 1]]


@pytest.mark.parametrize("name", SUITED)
@pytest.mark.parametrize("condition", ["as-welded", "stress-relieved"])
def test_the_frame_does_not_matter(name, condition):
    rng = np.random.default_rng(0)
    history, cycle = cases.random_history(rng), cases.random_harmonic(rng)
    torsion = [[0, 0, 1], [0, 0, 0], [0, 0, 0]]
    for stress in (*cases.random_stress(rng, 3), torsion):
        frames = [turned(stress, angle) for angle in ANGLES]
        for duty in (cycle, [history, cycle]):
            keys = {"method": "surface", "condition": condition}
            found = cases.outcome(name, frames, duty, cases.curves("bent"), **keys)
            assert found.utilisation == pytest.approx(found.utilisation[0], rel=0.003)
            assert found.damage == pytest.approx(found.damage[0], rel=0.015)
            assert all(raised.all() for raised in found.flags.values())


def test_the_plane_is_given_in_the_points_own_frame():
    frames = [turned([[1, 0, 0]], angle) for angle in ANGLES]
    plane = cases.outcome("principal", frames, cases.harmonic(80), method="surface").plane
    along_the_stress = plane[:, 0] * np.cos(ANGLES) - plane[:, 1] * np.sin(ANGLES)
    assert abs(along_the_stress) == pytest.approx(1, abs=1e-4)

"""Coarse versions of the solves in validation/."""

import shutil

import numpy as np
import pytest

from sample_models.modelling.calculix import solve
from validation import attachment, hollow_sections, sections
from validation.comparisons import at_point, flat_shells, kirsch_error, solid_toes, weld_points
from validation.hollow_sections import RECTANGULAR, T_JOINT

pytestmark = pytest.mark.skipif(not shutil.which("ccx"), reason="needs CalculiX")


def assert_agrees(path, toes):
    for both in solid_toes(path, toes).values():
        for agreement in both:
            assert agreement.assessed == agreement.nodes > 0
            assert agreement.error < 0.01
            assert agreement.thickness_error < 0.01


@pytest.mark.parametrize(("joint", "counts"), [(T_JOINT, (3, 0)), (RECTANGULAR, (2, 1))])
def test_hollow_sections(tmp_path, joint, counts):
    path = solve(tmp_path, hollow_sections.hexahedra(joint, *counts, layers=1))
    assert_agrees(path, joint.toes())


def test_longitudinal_attachment_in_solids_and_shells(tmp_path):
    solid = solve(tmp_path / "solid", attachment.hexahedra(layers=2))
    assert_agrees(solid, [attachment.toe(rounded=False)])
    shell = solve(tmp_path / "shell", attachment.shells())
    for nodes in ("TOE", "auto"):
        agreement = flat_shells(shell, nodes=nodes)
        assert agreement.assessed == agreement.nodes
        assert agreement.error < 0.01
    end = attachment.HALF[0]
    in_solid = at_point(weld_points(solid, nodes="TOE"), (end + attachment.LEG, 0, 0))
    in_shell = at_point(weld_points(shell, nodes="TOE", extrapolation="0.5t/1.5t"), (end, 0, 0))
    np.testing.assert_allclose(in_shell[:, 0], in_solid[:, 0], rtol=0.15)


@pytest.mark.parametrize("method", ["notch", "surface"])
def test_a_hole_converges_to_kirsch(tmp_path, method):
    errors = []
    for count in (3, 6, 12):
        path = solve(tmp_path, sections.plate_with_hole(count, "CPS8"))
        peak, error = kirsch_error(path, method=method, nodes="HOLE")
        errors.append(error)
    assert errors[0] > 2 * errors[1] > 4 * errors[2]
    assert peak == pytest.approx(3, rel=0.005)


def test_an_axisymmetric_notch_equals_the_same_body_in_3d(tmp_path):
    peaks = []
    for sectors in (None, 18):
        path = solve(tmp_path, sections.tube_in_tension(notched=True, sectors=sectors))
        (notch,) = weld_points(path, method="notch", nodes="auto")
        peaks.append(notch.stress[:, 0, :2].max(axis=0))
    np.testing.assert_allclose(*peaks, rtol=0.02)

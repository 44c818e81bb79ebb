"""Line loads from meshes whose stress is that of known line loads."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fepost_readers.errors import InputError
from fepost_readers.model import Stress
from tests.welds.meshes import lattice
from tests.welds.shells.meshes import (
    Plate,
    on_junction,
    read_out,
    shell_model,
    tee,
    without_sections,
)

N, Q, V, M, T = 300.0, 20.0, 70.0, 900.0, 8.0
TURN = Rotation.from_euler("xyz", [25, -70, 140], degrees=True).as_matrix()


def web_stress(point, side):
    """The web lies in x = 0, and its top face looks along +x."""
    across = N / T + side * 6 * (M - Q * point[2]) / T**2
    return np.array([[0, 0, 0], [0, 11, V / T], [0, V / T, across]])


def t_joint(**keys):
    *base, web = tee()
    return shell_model([*base, replace(web, stress=web_stress)], **keys, LINE=on_junction)


def roots(model, stress, **keys):
    return read_out(model, stress, **{"method": "root", "throat": 4, "sides": 2} | keys)


@pytest.mark.parametrize("kind", ["quad4", "tri3", "quad8", "tri6"])
@pytest.mark.parametrize("nodes", ["auto", "LINE"])
def test_the_web_gives_its_line_loads_whatever_the_mesh(kind, nodes):
    (root,) = roots(*t_joint(kind=kind, turn_share=0.3, rotation=TURN), nodes=nodes)
    assert root.thickness == pytest.approx(T)
    expected = np.tile([N, Q, V, M, 0], (len(root.labels), 1))
    assert abs(root.stress[:, 0]) == pytest.approx(expected, abs=1e-6)


def test_a_model_in_metres():
    model, stress = t_joint()
    cells = tuple(replace(block, thickness=block.thickness / 1000) for block in model.cells)
    (root,) = roots(replace(model, points=model.points / 1000, cells=cells), stress, mm=1000)
    assert root.stress[0, 0, [0, 1, 3]] == pytest.approx([N, Q, M])


def test_the_forces_are_the_models_whatever_thickness_is_stated():
    model, stress = t_joint()
    (root,) = roots(model, stress, thickness=5)
    assert root.stress[:, 0, 0] == pytest.approx(N)
    assert root.flags["wrong-thickness"].all()
    (root,) = roots(without_sections(model), stress, thickness=T)
    assert root.stress[:, 0, 0] == pytest.approx(N)
    for root in roots(without_sections(model), stress):
        assert np.isnan(root.stress).all()
        assert root.flags["no-thickness"].all()


def test_a_single_weld_is_tried_on_both_faces():
    top, bottom = roots(*t_joint(), sides=1)
    # The moment pulls the top face, so it opens the root of a weld on the bottom one.
    assert bottom.stress[0, 0, [0, 1, 3]] == pytest.approx([N, Q, M])
    assert top.stress[0, 0, [0, 1, 3]] == pytest.approx([N, -Q, -M])


def test_both_plates_of_a_corner_are_assessed():
    found = roots(*shell_model(tee()[1:]))
    assert sorted(root.thickness[0] for root in found) == [8, 10]
    assert all(root.flags["attached-uncertain"].all() for root in found)


def test_a_seam_in_a_flat_plate_is_read_where_its_nodes_say():
    wall = Plate(lambda u, v: (0, u, v), range(0, 41, 5), range(-40, 41, 4), web_stress, T)
    found = roots(*shell_model([wall], LINE=on_junction), nodes="LINE", joint="butt", throat=3)
    assert len(found) == 2
    for root in found:
        assert abs(root.stress[0, 0, :4]) == pytest.approx([N, Q, V, M])


def test_a_set_that_names_no_plate_of_the_joint_is_refused():
    model, stress = t_joint(FAR=lambda x, y, z: x > 35)
    with pytest.raises(InputError, match="is at no joint"):
        roots(model, stress, nodes="LINE", attached="FAR")
    with pytest.raises(InputError, match="`attached` names no set"):
        roots(model, stress, attached="WEB")


def test_the_moment_at_the_clamped_end_of_a_tube():
    """Timoshenko's edge disturbance, which has faded by the time that the sections are reached."""
    radius, t, edge_moment = 60.0, 4.0, 500.0
    beta = (3 * (1 - 0.3**2) / (radius * t) ** 2) ** 0.25

    def stress(point, side):
        x, around = beta * point[2], np.array([-point[1], point[0], 0]) / radius
        moment = edge_moment * np.exp(-x) * (np.cos(x) - np.sin(x))
        hoop = radius * 2 * beta**2 * edge_moment * np.exp(-x) * (np.cos(x) + np.sin(x))
        return np.diag([0, 0, side * 6 * moment / t**2]) + hoop / t * np.outer(around, around)

    def polar(angle, r, z):
        return r * np.cos(angle), r * np.sin(angle), z

    angles, nothing = np.linspace(0, 2 * np.pi, 37), lambda point, side: np.zeros((3, 3))
    tube = Plate(lambda a, z: polar(a, radius, z), angles, range(0, 21, 2), stress, t)
    flange = Plate(lambda r, a: polar(a, r, 0), [30, 45, 60, 75, 90], angles, nothing)
    (root,) = roots(*shell_model([tube, flange], "quad8"))
    assert root.stress[:, 0, 3] == pytest.approx(edge_moment, rel=0.01)
    assert root.stress[:, 0, 1] == pytest.approx(2 * beta * edge_moment, rel=0.02)


def test_at_a_bare_corner_of_a_solid_a_single_weld_may_lie_on_either_face():
    filled = np.zeros((12, 4, 12), bool)
    filled[:2], filled[..., :2] = True, True
    model = lattice(filled, lambda i, j, k: (5.0 * i, 10.0 * j, 5.0 * k))
    stress = np.zeros((len(model.points), 6))
    stress[:, 2] = 12 * M * (model.points[:, 0] - 5) / 10**3  # pulls the upright's inner face
    found = roots(model, Stress(stress), sides=1)
    upright = [root for root in found if root.frame[0, 0, 2] > 0.9]
    assert len(found) == 4
    assert {root.face: root.stress[2, 0, 3] for root in upright} == pytest.approx(
        {"": -M, "welded from behind": M}
    )


@pytest.mark.parametrize("pull", [0, 100])
@pytest.mark.parametrize("at", [46, 20], ids=["far from the web", "near it"])
def test_a_search_passes_over_a_ledge_and_names_the_joint_that_it_cannot_assess(pull, at):
    filled = np.zeros((60, 8, 16), bool)
    filled[:, :, :3] = filled[8:10] = filled[at : at + 4, :, :5] = True  # a web, and a stub
    model = lattice(filled, lambda i, j, k: (4.0 * i, 4.0 * j, 4.0 * k), "hex8")
    stress = np.zeros((len(model.points), 6))
    stress[:, 2] = np.where(model.points[:, 0] < 60, N / T, pull)
    found = roots(model, Stress(stress))
    assert [root.stress[3, 0, 0] for root in found] == pytest.approx([N, N])
    unchecked = {line.position[0] for line in found[0].left_out if line.needs_check}
    assert unchecked == {4 * at, 4 * at + 16}

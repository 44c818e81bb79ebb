"""Frames on rounded notches, and the screening of free surfaces."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from fepost_readers.errors import InputError
from fepost_readers.model import Stress
from tests.welds.meshes import field, linear, read, rolled, rounded_toe, strip, tee, where


def arc(model, radius=1.0):
    return where(model, lambda x, y, z: np.hypot(x, z - radius) - radius)


def along_the_arc(x, y, z):
    """200 along circles about the notch's centre, 60 along y, and shear 35."""
    cos, sin = np.array([1 - z, x]) / np.maximum(np.hypot(x, 1 - z), 1e-9)
    across = {"xx": 200 * cos**2, "zz": 200 * sin**2, "zx": 200 * sin * cos}
    return {**across, "yy": 60, "xy": 35 * cos, "yz": 35 * sin}


@pytest.mark.parametrize("kind", ["hex20", "tet10", "wedge15", "hex8", "tet4"])
@pytest.mark.parametrize("search", [False, True])
def test_every_node_of_the_radius_has_its_own_frame(kind, search):
    model = rounded_toe(kind)
    (notch,) = read(model, along_the_arc, method="notch", nodes="auto" if search else arc(model))
    assert sorted(map(int, notch.labels)) == list(arc(model))
    assert_allclose(notch.stress[:, 0] - [200, 60, 35], 0, atol=1)
    assert (notch.frame[:, 0, 0] > 0.65).all()
    assert_allclose(notch.thickness, 10)
    assert_allclose(notch.distance, notch.position[:, 1], atol=0.02)
    assert not notch.flags


@pytest.mark.parametrize("kind", ["hex20", "tet10"])
@pytest.mark.parametrize("closed", [False, True])
def test_frames_round_a_tube_and_on_its_symmetry_cut(kind, closed):
    options = {
        "width": (2 if closed else 1) * np.pi * 40,
        "along": 24 if closed else 12,
        "closed": closed,
    }
    model, flat = rounded_toe(kind, shape=rolled(40), **options), rounded_toe(kind, **options)
    (notch,) = read(model, method="notch", nodes=arc(flat))
    x, y, z = flat.points[notch.nodes].T
    expected = np.column_stack([1 - z, x * np.sin(y / 40), x * np.cos(y / 40)])
    assert_allclose(notch.frame[:, 0], expected, atol=0.02)


def test_toward_turns_the_frame_and_not_the_stress():
    model = rounded_toe()
    (notch,) = read(model, along_the_arc, method="notch", nodes=arc(model), toward=(-8, 6, 8))
    assert (notch.frame[:, 0, 0] < 0).all()
    assert_allclose(notch.stress[:, 0] - [200, 60, 35], 0, atol=0.1)


def test_a_keyhole_is_found_with_one_sense_all_round():
    def ring(x, y, z):
        return (1 - z) * np.sin(x), y, 1 - (1 - z) * np.cos(x)

    model = strip(np.linspace(-3, 3, 31), lambda x: 0 * x, lambda x: 0 * x - 2, shape=ring)
    (notch,) = read(model, along_the_arc, method="notch", nodes="auto")
    assert sorted(map(int, notch.labels)) == list(arc(model))
    assert_allclose(notch.stress[:, 0] - [200, 60, 35], 0, atol=0.1)
    assert_allclose(notch.frame[:, 1, 1], notch.frame[0, 1, 1])


def test_a_set_that_spills_onto_the_plate_keeps_its_direction():
    model = rounded_toe()
    spill = where(model, lambda x, y, z: np.hypot(x - np.clip(x, 0.1, 1.5), z))
    (notch,) = read(model, method="notch", nodes=arc(model) + spill)
    assert_allclose(notch.frame[:, 1, 1], 1)
    assert np.array_equal(notch.flags["wrong-radius"], notch.position[:, 0] > 0.1)


def test_another_radius_is_flagged_in_a_set_and_passed_over_by_a_search():
    model = rounded_toe(radius=2)
    (notch,) = read(model, method="notch", nodes=arc(model, 2))
    assert notch.flags["wrong-radius"].all()
    assert any("(radius 2" in warning for warning in notch.warnings)
    with pytest.raises(InputError, match="radius 1 mm"):
        read(model, method="notch", nodes="auto")
    assert "wrong-radius" not in read(model, method="notch", nodes="auto", radius=2)[0].flags


@pytest.mark.parametrize(
    ("kind", "elements", "coarse"), [("hex20", 2, True), ("hex20", 4, False), ("hex8", 4, True)]
)
def test_the_element_size_in_a_notch(kind, elements, coarse):
    model = rounded_toe(kind, elements=elements)
    assert ("coarse-mesh" in read(model, method="notch", nodes=arc(model))[0].flags) == coarse
    assert (
        "coarse-mesh"
        not in read(model, method="notch", nodes=arc(model), max_element_size=0.5)[0].flags
    )


@pytest.mark.parametrize("x", [12, 30])
def test_a_sharp_toe_or_a_flat_plate_is_no_notch(x):
    model = tee()
    with pytest.raises(InputError, match="no rounded notch"):
        read(model, method="notch", nodes=where(model, lambda xs, y, z: np.hypot(xs - x, z)))


def test_screening_takes_the_free_face_at_an_edge():
    model = strip(range(0, 40, 8), lambda x: 0 * x, lambda x: 0 * x - 9)
    (skin,) = read(model, lambda x, y, z: {"xx": 50}, method="surface")
    x, y, z = model.points.T
    on_side = np.isin(y, [0, 12]) | np.isin(z, [0, -9])
    assert np.array_equal(skin.nodes, np.flatnonzero(on_side | np.isin(x, [0, 32])))
    free = on_side[skin.nodes]
    assert_allclose(skin.stress[free, 0, :2].sum(axis=1), 50)
    assert_allclose(skin.frame[free, 2, 0], 0, atol=1e-12)
    assert np.array_equal(skin.flags["traction"], ~free)


def test_screening_marks_sharp_toes_and_nodes_without_stress():
    model = tee("tet4")
    nodal = field(model, linear).nodal
    nodal[model.points[:, 0] > 40] = np.nan
    (skin,) = read(model, Stress(nodal), method="surface")
    x, _, z = np.abs(skin.position.T)
    toes = np.minimum(np.hypot(x - 12, z), np.hypot(x - 4, z - 8)) < 1e-9
    assert np.array_equal(skin.flags["singular"], toes)
    assert np.array_equal(skin.flags["no-stress"], skin.position[:, 0] > 40)
    assert np.array_equal(np.isnan(skin.stress[:, 0, 0]), skin.flags["no-stress"])


def test_screening_a_set_keeps_its_surface_nodes():
    model = tee()
    (skin,) = read(model, method="surface", nodes=where(model, lambda x, y, z: x - 30))
    y, z = skin.position[:, 1:].T
    assert (np.isin(y, [0, 24]) | np.isin(z, [0, -10])).all() and len(y) == 2 * (8 + 6)

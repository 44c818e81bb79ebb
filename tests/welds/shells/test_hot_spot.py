import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fepost_readers.errors import InputError
from real_solves.exact import in_frame
from tests.welds.shells.meshes import (
    Plate,
    linear_field,
    on_junction,
    read_out,
    shell_model,
    tee,
    without_sections,
)

KINDS = ["quad4", "quad8", "tri3", "tri6"]
X, Y, Z = np.eye(3)
# The tee's plates: the direction away from the weld, and the normal of the top face.
AXES = [(-X, Z), (X, Z), (Z, X)]


def exact(plate, points, across, normal, side, distance=0.0):
    tensors = np.array([plate.stress(point + distance * across, side) for point in points])
    return in_frame(tensors[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]], across, side * normal)


def assert_exact(welds, plates, rotation=np.eye(3), share=0.0, atol=0.05):  # noqa: B008
    """Each plate and face occurs once, with its own stress at `share` of its thickness."""
    seen = set()
    for points in welds:
        across, _, normal = points.frame[0] @ rotation
        (index,) = [i for i, axes in enumerate(AXES) if axes[0] @ across > 0.999]
        side, plate = round(normal @ AXES[index][1]), plates[index]
        seen.add((index, side))
        position = points.position @ rotation
        expected = exact(plate, position, *AXES[index], side, share * plate.thickness)
        np.testing.assert_allclose(points.stress[:, 0], expected, atol=atol)
        np.testing.assert_allclose(points.thickness, plate.thickness)
        assert points.name.endswith("top" if side > 0 else "bottom")
    assert len(seen) == len(welds) == 6


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("averaged", [False, True])
@pytest.mark.parametrize("nodes", ["auto", "WELD"])
def test_each_plate_and_face_keeps_its_own_stress(kind, averaged, nodes):
    plates = tee(size=8.0)
    model, stress = shell_model(plates, kind, averaged, WELD=on_junction)
    welds = read_out(model, stress, nodes=nodes, extrapolation="0.3t/1.5t")
    assert_exact(welds, plates)
    for points in welds:
        assert ("junction-averaged" in points.flags) == averaged
        assert len(points.labels) == (17 if kind in ("quad8", "tri6") else 9)
        np.testing.assert_allclose(points.distance, np.linspace(0, 40, len(points.labels)))


@pytest.mark.parametrize("kind", KINDS)
def test_rotation_and_inconsistent_normals_change_nothing(kind):
    plates, rotation = tee(), Rotation.random(random_state=3).as_matrix()
    model, stress = shell_model(plates, kind, turn_share=0.3, rotation=rotation)
    assert_exact(read_out(model, stress, extrapolation="0.5t/1.5t"), plates, rotation)


@pytest.mark.parametrize(
    ("rule", "share"),
    [("0.4t/1.0t", 1.67 * 0.4 - 0.67), ("quadratic", 0), ("type-b", 0), ("linearised", 0)],
)
def test_rules(rule, share):
    plates = tee()
    assert_exact(read_out(*shell_model(plates), extrapolation=rule), plates, share=share)


def test_nominal_stress_is_read_at_its_distance():
    plates = tee()
    plates[2].thickness = 10.0
    welds = read_out(*shell_model(plates), method="nominal", distance=25)
    # A path along the plate's edge is turned 0.002 radians onto the plate: 0.05 mm at 25 mm.
    assert_exact(welds, plates, share=2.5, atol=0.2)


def test_membrane_stress_is_the_mean_of_the_faces():
    plates = tee()
    top, _ = read_out(*shell_model(plates), extrapolation="linearised", toward=(30, 20, 0))
    upper, lower = (exact(plates[1], top.position, X, side * Z, side) for side in (1, -1))
    np.testing.assert_allclose(top.read_out.part("membrane")[:, 0], (upper + lower) / 2)
    np.testing.assert_allclose(top.read_out.part("bending")[:, 0], (upper - lower) / 2)


def test_averaged_nodes_that_the_rule_does_not_touch_raise_no_flag():
    model, stress = shell_model(tee(size=4.0), averaged=True)
    top, bottom = read_out(model, stress, toward=(-30, 20, 0))
    assert "junction-averaged" not in {*top.flags, *bottom.flags}


def test_a_plate_with_too_few_nodes_of_its_own_is_not_assessed():
    plates = tee()
    plates[2].vs = [0, 20]
    for points in read_out(*shell_model(plates, averaged=True), toward=(0, 20, 15)):
        assert points.flags["no-own-stress"].all()
        assert np.isnan(points.stress).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("averaged", [False, True])
def test_the_toe_turns_round_the_end_of_an_attachment(kind, averaged):
    plates = tee(web=(15, 25))
    plates[0].stress = plates[1].stress
    welds = read_out(*shell_model(plates, kind, averaged), extrapolation="0.3t/1.2t")
    ends = {}
    for points in (p for p in welds if p.frame[0, 2] @ Z > 0.99):
        for position, frame, stress in zip(
            points.position, points.frame, points.stress, strict=True
        ):
            expected = exact(plates[1], [position], frame[0], Z, 1)
            np.testing.assert_allclose(stress, expected, atol=1e-6)
            if abs(frame[0] @ Y) > 0.99:
                ends[position[1]] = frame[0] @ Y
    assert ends == pytest.approx({15: -1, 25: 1})


def test_paths_stop_at_free_edges_and_at_other_welds():
    plates = tee()
    plates[0].us = [-8, -4, 0]
    plates.append(Plate(lambda u, v: (8, u, -v), plates[1].vs, [0, 10, 20], linear_field(4)))
    model, stress = shell_model(plates, WELD=on_junction)
    for point, flag in (((-5, 20, 0), "leaves-plate"), ((5, 20, 0), "meets-weld")):
        for points in read_out(model, stress, nodes="WELD", toward=point):
            assert points.flags[flag].all()
            assert np.isnan(points.stress).all()


@pytest.mark.parametrize(("kind", "tolerance"), [("quad8", 0.1), ("quad4", 0.7)])
@pytest.mark.parametrize("outward", [1, -1])
def test_stress_follows_a_curved_plate(kind, tolerance, outward):
    def round_the_tube(point, side):
        angle = np.arctan2(point[1], point[2])
        hoop = np.array([0, np.cos(angle), -np.sin(angle)])
        return (100 + 20 * side - 30 * angle) * np.outer(hoop, hoop)

    angles, along = np.radians(np.arange(-60, 61, 5)), [0, 10, 20]
    tube = Plate(
        lambda u, v: (v, 30 * np.sin(u), 30 * np.cos(u)), angles[::-outward], along, round_the_tube
    )
    fin = Plate(lambda u, v: (u, 0, v), along, [30, 40, 50], linear_field(1))
    model, stress = shell_model([tube, fin], kind)
    top, bottom = read_out(model, stress, extrapolation="0.5t/1.5t", toward=(10, 10, 28))
    np.testing.assert_allclose(top.stress[:, 0], [[120, 0, 0]] * len(top.labels), atol=tolerance)
    np.testing.assert_allclose(bottom.stress[:, 0, 0], 80, atol=tolerance)


def test_thickness_comes_from_the_section_or_the_job():
    model, stress = shell_model(tee())
    unknown = without_sections(model)
    assert all(points.flags["no-thickness"].all() for points in read_out(unknown, stress))
    for points in read_out(unknown, stress, thickness=10):
        assert np.isfinite(points.stress).all()
        assert "wrong-thickness" not in points.flags
    contradicted = [
        p for p in read_out(model, stress, thickness=10) if "wrong-thickness" in p.flags
    ]
    assert [p.frame[0, 0] @ Z for p in contradicted] == pytest.approx([1, 1])


def test_metres():
    plates = tee()
    in_mm = read_out(*shell_model(plates))
    model, stress = shell_model(plates)
    model.points[:] /= 1000
    model.cells[0].thickness[:] /= 1000
    for points, expected in zip(read_out(model, stress, mm=1000), in_mm, strict=True):
        np.testing.assert_allclose(points.stress, expected.stress, atol=0.05)
        np.testing.assert_allclose(points.thickness, expected.thickness)


def test_coarse_elements_are_flagged():
    welds = read_out(*shell_model(tee(size=10.0), "quad8"))
    assert all(points.flags["coarse-mesh"].all() for points in welds)
    welds = read_out(*shell_model(tee(size=8.0), "quad8"), extrapolation="0.5t/1.5t")
    assert not any("coarse-mesh" in points.flags for points in welds)


def test_one_face_is_not_enough():
    model, stress = shell_model(tee())
    stress.bottom.clear()
    with pytest.raises(InputError, match="both faces"):
        read_out(model, stress)


def test_a_shell_has_no_notch():
    with pytest.raises(InputError, match="no notch"):
        read_out(*shell_model(tee(), WELD=on_junction), method="notch", nodes="WELD")


@pytest.mark.parametrize("averaged", [False, True])
def test_screening_covers_every_plate_at_every_node(averaged):
    plates = tee(size=10.0)
    model, stress = shell_model(plates, averaged=averaged, turn_share=0 if averaged else 0.2)
    welds = read_out(model, stress, method="surface")
    found = sorted(np.concatenate([p.stress[:, 0, :2].sum(axis=1) for p in welds]))
    expected = [
        exact(plate, [np.array(plate.place(u, v))], *axes, side)[0, :2].sum()
        for plate, axes in zip(plates, AXES, strict=True)
        for u in plate.us
        for v in plate.vs
        for side in (1, -1)
    ]
    np.testing.assert_allclose(found, sorted(expected), atol=1e-6)
    assert all(len(set(points.labels)) == len(points.labels) for points in welds)

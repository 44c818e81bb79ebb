from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from fepost.job.welds import Weld
from fepost.welds import extract
from fepost_readers.errors import InputError
from fepost_readers.model import Cells, FEModel, Stress
from sample_models.modelling import fillets
from sample_models.modelling.mapped import merge, rectangle

WALL, LEG = 10.0, 8.0
# A cell's nodes among those of an 8-node quadrilateral with its centre as the ninth.
SPLITS = {
    "quad8": [range(8)],
    "quad4": [range(4)],
    "tri3": [(0, 1, 2), (0, 2, 3)],
    "tri6": [(0, 1, 2, 4, 5, 8), (0, 2, 3, 8, 6, 7)],
}


def field(points):
    """xx, yy, zz, xy, yz, zx: linear, and free of traction on the plate's surface y = 0."""
    x, y, _ = points.T
    return np.column_stack([120 - x + 9 * y, 2 * y, 36 + 0.5 * x, -y, 0 * x, 0 * x])


def section(quads, kind="quad8", behaviour="plane-strain", **sets):
    nine = [np.vstack([quad, quad[4:].mean(axis=0) * 2 - quad[:4].mean(axis=0)]) for quad in quads]
    flat, nodes = merge([quad[list(split)] for quad in nine for split in SPLITS[kind]])
    points = np.column_stack([flat, np.zeros(len(flat))])
    cells = (Cells(kind, behaviour, nodes, np.arange(len(nodes)) + 1),)
    node_sets = {name: np.flatnonzero(member(*flat.T)) for name, member in sets.items()}
    return FEModel(None, "test", points, np.arange(len(points)) + 1, cells, (), None, node_sets)


def fillet(kind="quad8", behaviour="plane-strain", from_toe=(0, 3, 6, 9, 13, 20, 30, 45, 70)):
    quads, _ = fillets.sharp_section(WALL, LEG, from_toe, on_weld=3, layers=4)
    return section(quads, kind, behaviour, TOE=lambda x, y: np.hypot(x - LEG, y) < 1e-9)


def read_out(model, nodal=None, **keys):
    weld = Weld(**{"name": "weld", "method": "hot-spot", "nodes": "auto", **keys})
    nodal = field(model.points) if nodal is None else nodal
    return extract(model, [weld], [Stress(nodal)], 1.0, np.ones(1))


@pytest.mark.parametrize("kind", SPLITS)
@pytest.mark.parametrize("nodes", ["TOE", "auto"])
@pytest.mark.parametrize("rule", ["0.5t/1.5t", "quadratic", "type-b", "linearised"])
def test_hot_spot_is_exact_on_a_linear_field(kind, nodes, rule):
    (toe,) = read_out(fillet(kind), nodes=nodes, extrapolation=rule)
    np.testing.assert_allclose(toe.stress, [[[120 - LEG, 36 + LEG / 2, 0]]], atol=0.02)
    np.testing.assert_allclose(toe.position, [[LEG, 0, 0]])
    np.testing.assert_allclose(toe.frame[0, ::2], [[1, 0, 0], [0, 1, 0]], atol=1e-9)
    assert toe.thickness == pytest.approx([WALL])


def test_membrane_and_bending_parts():
    (toe,) = read_out(fillet(), extrapolation="linearised")
    assert toe.read_out.part("membrane")[0, 0, 0] == pytest.approx(120 - LEG - 9 * WALL / 2)
    assert toe.read_out.part("bending")[0, 0, 0] == pytest.approx(9 * WALL / 2)


def test_nominal_stress():
    (toe,) = read_out(fillet(), method="nominal", distance=40)
    np.testing.assert_allclose(toe.stress[0, 0], [120 - 48, 36 + 24, 0], atol=1e-6)


def test_a_flat_mesh_of_unknown_kind_may_lie_in_any_plane():
    model, rotation = fillet(behaviour="surface"), Rotation.random(random_state=5).as_matrix()
    tensors = field(model.points)[:, [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    nodal = (rotation @ tensors @ rotation.T)[:, [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
    turned = replace(model, points=model.points @ rotation.T + 300)
    (toe,) = read_out(turned, nodal, extrapolation="0.5t/1.5t")
    np.testing.assert_allclose(toe.stress[0, 0], [120 - LEG, 36 + LEG / 2, 0], atol=1e-6)
    assert any("taken as a 2D section" in warning for warning in toe.warnings)


def test_a_curved_surface_without_faces_is_refused():
    model = fillet(behaviour="surface")
    model.points[:, 2] = model.points[:, 0] ** 2 / 100
    with pytest.raises(InputError, match="surface in space"):
        read_out(model)


def test_the_checks_of_solids_apply():
    (toe,) = read_out(fillet(from_toe=(0, 10, 20, 60)), nodes="TOE", thickness=14)
    assert {"coarse-mesh", "wrong-thickness"} <= set(toe.flags)
    (toe,) = read_out(fillet(from_toe=(0, 3, 6)), nodes="TOE", thickness=10, toward=(20, 0, 0))
    assert toe.flags["leaves-plate"].all()
    assert np.isnan(toe.stress).all()
    model = fillet()
    (toe,) = read_out(model, field(model.points) + np.array([0, 30, 0, 0, 0, 0]))
    assert "traction" in toe.flags


def test_a_node_inside_is_refused():
    model = fillet()
    inside = np.flatnonzero((model.points[:, 1] == -5) & (model.points[:, 0] == LEG))
    with pytest.raises(InputError, match="inside the section"):
        read_out(model, nodes=model.labels[inside].tolist())


@pytest.mark.parametrize(("kind", "tolerance"), [("quad8", 0.1), ("tri6", 0.1), ("quad4", 1.0)])
def test_a_notch_is_found_and_each_node_has_its_own_frame(kind, tolerance):
    counts = {"on_weld": 6, "on_arc": 6, "on_wall": 12, "layers": 6}
    quads, _ = fillets.notch_section(WALL, LEG, 60, 1.0, first_layer=0.1, **counts)
    model = section(quads, kind)
    offset = model.points[:, :2] - (fillets.notch_end(LEG, 1.0), 1.0)
    tx, ty = (offset[:, ::-1] * (1, -1)).T / np.linalg.norm(offset, axis=1)
    nodal = 100 * np.column_stack([tx * tx, ty * ty, 0.3 + 0 * tx, tx * ty, 0 * tx, 0 * tx])
    (notch,) = read_out(model, nodal, method="notch")
    assert len(notch.labels) == (7 if kind == "quad4" else 13)
    np.testing.assert_allclose(notch.stress[:, 0] - (100, 30, 0), 0, atol=tolerance)
    np.testing.assert_allclose(
        notch.distance, np.linspace(0, np.pi / 4, len(notch.labels)), atol=0.01
    )
    assert [len(line) for line in notch.lines] == [len(notch.labels)]
    assert not notch.flags
    (wrong,) = read_out(model, nodal, method="notch", nodes=notch.labels, radius=0.05)
    assert {"wrong-radius", "coarse-mesh"} <= set(wrong.flags)


@pytest.mark.parametrize(
    ("behaviour", "count"), [("plane-stress", 25), ("plane-strain", 16), ("axisymmetric", 13)]
)
def test_what_is_a_free_surface_depends_on_the_kind_of_section(behaviour, count):
    stations = np.linspace(0, 20, 5)
    model = section(rectangle(stations, stations), "quad4", behaviour)
    nodal = np.tile([0, 100.0, 0, 0, 0, 0], (25, 1))
    (screened,) = read_out(model, nodal, method="surface")
    assert len(screened.labels) == count
    side = screened.position[:, 0] == 20
    np.testing.assert_allclose(screened.stress[side, 0, :2].sum(axis=1), 100)

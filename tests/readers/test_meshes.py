from dataclasses import replace

import meshio
import numpy as np
import pytest
import pyvista

from fepost_readers import InputError, from_mesh, read, to_meshio, to_pyvista
from fepost_readers.compare import node_order, stress_on
from fepost_readers.meshes import isolated
from fepost_readers.model import Cells, FEModel
from tests.readers.writers.meshes import SOLIDS, abaqus_order, deck_text, field, row, tee, write

MESH = row("C3D8", 4)
STRESS = field(MESH.points)
ABAQUS = ("S11", "S22", "S33", "S12", "S13", "S23")


def model_of(mesh):
    return FEModel(
        None,
        "",
        mesh.points,
        mesh.labels,
        (Cells(mesh.kind, "solid", mesh.nodes, mesh.element_labels),),
    )


def grid(mesh=MESH, **arrays):
    result = to_pyvista(model_of(mesh))
    result.clear_data()
    result.point_data.update(arrays)
    return result


def name_components(data, name, components):
    for index, component in enumerate(components):
        data.VTKObject.GetArray(name).SetComponentName(index, component)


def saved(tmp_path, mesh, name="a.vtu", **options):
    mesh.save(tmp_path / name, **options)
    return tmp_path / name


def stress_of(model, step=None, field=None):
    return model.stress(model.select(step), field)


@pytest.mark.parametrize("type", SOLIDS)
def test_round_trips_keep_cells_and_labels(tmp_path, type):
    mesh = row(type)
    source, other = to_pyvista(model_of(mesh)), to_meshio(model_of(mesh))
    source["S"] = other.point_data["S"] = field(mesh.points)
    files = [saved(tmp_path, source, name) for name in ("a.vtu", "a.vtk")]
    for model in (from_mesh(source), from_mesh(other), *map(read, files)):
        assert np.array_equal(model.cells[0].nodes, mesh.nodes)
        assert np.array_equal(model.labels, mesh.labels)
        assert np.array_equal(model.cell_labels, mesh.element_labels)
        assert np.array_equal(stress_of(model).nodal, field(mesh.points))


def test_wedges_of_older_vtk_are_turned_right():
    mesh = row("C3D6")
    assert np.array_equal(
        from_mesh(grid(replace(mesh, nodes=mesh.nodes[:, [0, 2, 1, 3, 5, 4]]))).cells[0].nodes,
        mesh.nodes,
    )


def test_voxels_are_hexahedra():
    assert to_pyvista(from_mesh(pyvista.ImageData(dimensions=(3, 2, 2)))).volume == pytest.approx(2)


def test_component_order_is_named_stated_or_said_to_be_assumed(tmp_path):
    source = grid(S=abaqus_order(STRESS))
    assumed = stress_of(from_mesh(source))
    assert np.array_equal(assumed.nodal, abaqus_order(STRESS))
    assert "xx, yy, zz, xy, yz, zx was assumed" in assumed.notes[0]
    stated = stress_of(from_mesh(source, ["xx", "yy", "zz", "xy", "zx", "yz"]))
    name_components(source.point_data, "S", ABAQUS)
    named = stress_of(
        read(saved(tmp_path, source), component_order=["zz", "yy", "xx", "xy", "zx", "yz"])
    )
    for stress in (stated, named):
        assert np.array_equal(stress.nodal, STRESS)
        assert not stress.notes
    with pytest.raises(InputError, match="no order of a tensor"):
        stress_of(from_mesh(source, ["xx"] * 6))


@pytest.mark.parametrize(
    "arrays",
    [
        {"stress": STRESS[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]},
        dict(zip(ABAQUS, abaqus_order(STRESS).T, strict=True)),
        {
            f"stress_{axes}": STRESS[:, i]
            for i, axes in enumerate(["xx", "yy", "zz", "xy", "yz", "xz"])
        },
        dict(zip(["SX", "SY", "SZ", "SXY", "SYZ", "SXZ"], STRESS.T, strict=True)),
        {"S": STRESS, "E": STRESS / 7, "LE": STRESS, "TOSTRAIN": STRESS, "U": STRESS[:, :3]},
    ],
)
def test_the_stress_is_found_among_the_arrays(arrays):
    assert np.array_equal(stress_of(from_mesh(grid(**arrays))).nodal, STRESS)


def test_several_tensors_and_point_sets():
    model = from_mesh(grid(top=STRESS, torsion=-STRESS, TOE=(MESH.points[:, 0] == 3) * 2.0))
    assert np.array_equal(stress_of(model, field="Torsion").nodal, -STRESS)
    assert np.array_equal(model.node_set("toe"), np.flatnonzero(MESH.points[:, 0] == 3))
    assert model.label(0) == "0"
    with pytest.raises(InputError, match="top, torsion"):
        stress_of(model)


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        ({"mises": STRESS[:, 0], "E": STRESS}, "holds no stress"),
        ({"S11": STRESS[:, 0], "S22": STRESS[:, 1], "S12": STRESS[:, 3]}, "lacks zz, yz, zx"),
        ({"S": STRESS[:, [0, 3, 5, 1, 1, 4, 5, 4, 2]]}, "not symmetric"),
    ],
)
def test_what_is_no_whole_tensor_is_refused(arrays, message):
    with pytest.raises(InputError, match=message):
        stress_of(from_mesh(grid(**arrays)))


def test_zeros_of_ccx2paraview_are_missing_stress():
    stress = STRESS * (MESH.points[:, :1] > 4)
    assert "exactly zero in 1 of the cells" in stress_of(from_mesh(grid(S=stress))).notes[1]
    found = stress_of(from_mesh(grid(S=stress, S_Principal=stress[:, :4]))).nodal
    assert np.array_equal(np.isnan(found[:, 0]), MESH.points[:, 0] < 4)


def test_a_deck_gives_its_sets_to_a_mesh_without_labels(tmp_path):
    write(tmp_path / "a.inp", f"{deck_text(MESH)}*NSET, NSET=TOE\n{MESH.labels[6]}\n")
    source = grid(replace(MESH, nodes=MESH.nodes[::-1]), S=STRESS)
    assert read(saved(tmp_path, source)).node_set("TOE").tolist() == [6]


def odb2vtk(mesh, arrays, components=ABAQUS):
    source = grid(mesh)
    for name, values in arrays.items():
        source.cell_data[name] = values
        name_components(source.cell_data, name, components * (values.shape[1] // len(components)))
    return source


def test_odb2vtk_integration_points_and_missing_cells():
    signs = np.array([(x, y, z) for z in (-1, 1) for y in (-1, 1) for x in (-1, 1)])
    centres = MESH.points[MESH.nodes].mean(axis=1)
    points = abaqus_order(field(centres[:, None] + signs * [1, 1.5, 2] / 3**0.5))
    points[3] = 0
    source = odb2vtk(
        MESH, {"S_Centroid": points.mean(axis=1), "S_IntegrationPoints": points.reshape(4, -1)}
    )
    expected = np.where(MESH.points[:, :1] > 8, np.nan, STRESS)
    stress = stress_of(from_mesh(source))
    assert np.allclose(stress.nodal, expected, equal_nan=True)
    assert not any("centroids" in note for note in stress.notes)
    assert any(
        "centroids" in note for note in stress_of(from_mesh(source), field="S_Centroid").notes
    )
    source.cell_data["Material_Orientation"] = np.tile([0.6, 0.8, 0], (4, 1))
    with pytest.raises(InputError, match="local material axes"):
        stress_of(from_mesh(source))


def test_abaqus_converters_give_shells_in_their_own_axes():
    local = np.tile([1.0, 2, 0, 3], (3, 1))
    arrays = {
        "S_CentroidSPOS, (fraction = 1.0)": local,
        "S_CentroidSNEG, (fraction = -1.0)": -local,
    }
    paraqus = grid(tee(), _node_tags=tee().labels)
    paraqus.point_data["_group TOE"] = np.arange(8) == 2
    paraqus.cell_data.update(
        {"S_top": np.pad(local, [(0, 0), (0, 2)]), "S_bottom": -np.pad(local, [(0, 0), (0, 2)])}
    )
    for source in (odb2vtk(tee(), arrays, ABAQUS[:4]), paraqus):
        stress = stress_of(from_mesh(source))
        assert np.allclose(stress.top[0][:, 0], [[1, 2, 0, 3, 0, 0]] * 2 + [[0, 2, 1, 0, -3, 0]])
        assert np.allclose(stress.bottom[0], -stress.top[0])
    model = from_mesh(paraqus)
    assert model.label(model.node_set("TOE")[0]) == str(tee().labels[2])


@pytest.mark.parametrize(
    "names",
    [
        ("S_top", "S_bottom"),
        ("SPOS", "SNEG"),
        ("Top stress", "Bottom stress"),
        ("S (upper)", "S (lower)"),
    ],
)
def test_a_pair_of_arrays_is_one_shell_field(names):
    values = field(tee().points)
    source = grid(tee(), **{names[0]: values, names[1]: -values})
    source.cell_data["Thickness"] = [2.0, 2.0, 1.0]
    model = from_mesh(source)
    stress = stress_of(model)
    assert (model.cells[0].behaviour, model.cells[0].thickness.tolist()) == ("shell", [2, 2, 1])
    assert np.array_equal([stress.top[0], -stress.bottom[0]], [values[tee().nodes]] * 2)
    assert stress.shells_averaged


def test_shell_stress_in_unknown_element_axes_is_refused():
    values = np.tile([1.0, 2, 0, 3, 0, 0], (8, 1))
    with pytest.raises(InputError, match="own axes"):
        stress_of(from_mesh(grid(tee(), S_top=values, S_bottom=values)))


def test_cells_with_their_own_points_are_joined():
    mesh = row("C3D8", 25)
    model = from_mesh(grid(mesh, S=field(mesh.points)).separate_cells())
    assert len(model.points) == len(mesh.points)
    assert np.allclose(stress_of(model).nodal, field(model.points))


def halves(factor=1):
    first, second = (grid(S=STRESS).extract_cells(cells) for cells in ([0, 1], [2, 3]))
    second["S"] = factor * second["S"]
    return first, second


def two_pieces(tmp_path, pieces):
    first, second = (saved(tmp_path, piece, binary=False).read_text() for piece in pieces)
    piece = second[second.index("<Piece") : second.index("</UnstructuredGrid>")]
    return write(
        tmp_path / "a.vtu", first.replace("</UnstructuredGrid>", f"{piece}</UnstructuredGrid>")
    )


def test_pieces_of_one_body_are_joined(tmp_path):
    for index, piece in enumerate(halves()):
        saved(tmp_path, piece, f"{index}.vtu")
    pieces = '<Piece Source="0.vtu"/><Piece Source="1.vtu"/>'
    listed = f"<VTKFile><PUnstructuredGrid>{pieces}</PUnstructuredGrid></VTKFile>"
    for path in (two_pieces(tmp_path, halves()), write(tmp_path / "b.pvtu", listed)):
        model = read(path)
        assert (len(model.points), model.cell_count) == (len(MESH.points), 4)
        assert np.allclose(stress_of(model).nodal, field(model.points))


def test_parts_that_touch_stay_apart(tmp_path):
    model = read(two_pieces(tmp_path, halves(-1)))
    assert np.allclose(np.abs(stress_of(model).nodal), np.abs(field(model.points)))
    assert "separate parts" in model.notes[0]


@pytest.mark.parametrize(
    "entries", [[(0.5, 0), (1, 0), (2, 0)], [(1, 0), (1, 0), (1, 0)], [(1, 0), (1, 1), (1, 2)]]
)
def test_each_file_of_a_series_is_a_step(tmp_path, entries):
    for index in range(3):
        saved(tmp_path, grid(S=index * STRESS), f"{index}.vtu")
    listed = "".join(
        f'<DataSet timestep="{t}" part="{p}" file="{i}.vtu"/>' for i, (t, p) in enumerate(entries)
    )
    model = read(write(tmp_path / "a.pvd", f"<VTKFile><Collection>{listed}</Collection></VTKFile>"))
    assert [step.value for step in model.steps] == [time for time, _ in entries]
    assert np.array_equal(
        [stress_of(model, step).nodal for step in (1, 2, 3)], [0 * STRESS, STRESS, 2 * STRESS]
    )
    assert len(model.files) == 4
    saved(tmp_path, grid(S=STRESS).translate([1, 0, 0]), "0.vtu")
    with pytest.raises(InputError, match="step 1: its mesh differs"):
        stress_of(model, 1)


@pytest.mark.parametrize("name", ["a.xdmf", "a.msh", "a.avs", "a.h5m", "a.hmf"])
def test_formats_of_meshio(tmp_path, name):
    mesh = row("C3D4")
    values = field(mesh.points)[:, [0, 3, 5, 3, 1, 4, 5, 4, 2]]
    source = meshio.Mesh(mesh.points, [("tetra", mesh.nodes)], {"S": values})
    source.write(tmp_path / name, "gmsh" if name == "a.msh" else None)
    model = read(tmp_path / name)
    assert np.array_equal(model.cells[0].nodes, mesh.nodes)
    assert np.allclose(stress_of(model).nodal, field(mesh.points))


def test_gmsh_data_in_another_order_is_refused(tmp_path):
    def msh(tags):
        data = "".join(f"{tag} {tag} 0 0 0 0 0 0 0 0\n" for tag in tags)
        return write(
            tmp_path / "a.msh",
            "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n"
            "$EndNodes\n$Elements\n1\n1 4 2 1 1 1 2 3 4\n$EndElements\n"
            f'$NodeData\n1\n"S"\n1\n0.0\n3\n0\n9\n4\n{data}$EndNodeData\n',
        )

    assert stress_of(read(msh([1, 2, 3, 4]))).nodal[:, 0].tolist() == [1, 2, 3, 4]
    with pytest.raises(InputError, match="wrong nodes"):
        read(msh([2, 1, 3, 4]))


def test_xdmf_time_series(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("a.xdmf") as writer:
        writer.write_points_cells(MESH.points, [("hexahedron", MESH.nodes)])
        for time in (1.0, 2.5):
            writer.write_data(time, {"S": time * STRESS})
    model = read("a.xdmf")
    assert [step.value for step in model.steps] == [1, 2.5]
    assert np.array_equal(
        [stress_of(model, 1).nodal, stress_of(model, 2).nodal], [STRESS, 2.5 * STRESS]
    )


@pytest.mark.parametrize(
    ("name", "binary"), [("a.vtu", True), ("a.vtu", False), ("a.vtk", True), ("a.vtk", False)]
)
def test_a_cut_off_mesh_is_refused(tmp_path, name, binary):
    data = saved(tmp_path, grid(S=STRESS), name, binary=binary).read_bytes()
    for share in (0.1, 0.9):
        with pytest.raises(InputError, match=name):
            stress_of(read(write(tmp_path / name, data[: int(share * len(data))])))


@pytest.mark.parametrize("name", ["a.vtu", "a.xdmf", "a.msh", "a.pvd", "a.pvtu"])
def test_garbage_is_refused_without_exiting(tmp_path, name, capfd):
    with pytest.raises(InputError, match=name):
        read(write(tmp_path / name, "<no mesh here"))
    assert capfd.readouterr() == ("", "")


def test_reading_goes_on_after_the_child_has_died(tmp_path):
    path = saved(tmp_path, grid(S=STRESS))
    read(path)
    for child in isolated._children.values():
        child.process.kill()
        child.process.wait()
    assert np.array_equal(stress_of(read(path)).nodal, STRESS)


def test_a_crash_of_the_library_is_an_input_error(tmp_path, monkeypatch):
    crashing = write(tmp_path / "pyvista.py", "import os\nos._exit(139)\n")
    path = saved(tmp_path, grid(S=STRESS))
    monkeypatch.setattr(isolated, "_children", {})
    monkeypatch.syspath_prepend(crashing.parent)
    with pytest.raises(InputError, match=r"a\.vtu: .*crashed"):
        read(path)


def shuffled(mesh):
    order = np.random.default_rng(2).permutation(len(mesh.points))
    return replace(
        mesh,
        points=mesh.points[order],
        labels=mesh.labels[order],
        nodes=np.argsort(order)[mesh.nodes[::-1]],
    )


def test_the_same_mesh_in_another_order():
    mesh = shuffled(MESH)
    model, other = from_mesh(grid(S=STRESS)), from_mesh(grid(mesh, S=field(mesh.points)))
    assert node_order(model, model) is None
    assert np.array_equal(
        stress_on(model, other, node_order(model, other), stress_of(other)).nodal, STRESS
    )


def test_shell_faces_follow_a_reversed_normal():
    mesh = shuffled(replace(tee(), nodes=tee().nodes[:, ::-1]))
    model = from_mesh(grid(tee(), S_top=field(tee().points), S_bottom=-field(tee().points)))
    other = from_mesh(grid(mesh, S_top=-field(mesh.points), S_bottom=field(mesh.points)))
    stress = stress_on(model, other, node_order(model, other), stress_of(other))
    assert np.array_equal(stress.top[0], stress_of(model).top[0])


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (row("C3D8", 3), "16 nodes against 20"),
        (replace(MESH, points=MESH.points * 1.001), "lies elsewhere"),
        (
            replace(MESH, nodes=MESH.nodes[:3], element_labels=MESH.element_labels[:3]),
            "elements are not",
        ),
    ],
)
def test_another_mesh_is_refused(other, message):
    with pytest.raises(InputError, match=message):
        node_order(from_mesh(grid()), from_mesh(grid(other)))


@pytest.mark.parametrize("suffix", [".vtp", ".vts", ".vtr", ".vti", ".vtm", ".vtkhdf"])
def test_other_vtk_files(tmp_path, suffix):
    image = pyvista.ImageData(dimensions=(3, 2, 2))
    image["S"] = field(image.points)
    source = {
        ".vtp": pyvista.PolyData(image.points, [4, 0, 1, 4, 3, 3, 1, 2, 4]),
        ".vts": image.cast_to_structured_grid(),
        ".vtr": image.cast_to_rectilinear_grid(),
        ".vti": image,
    }.get(suffix, grid())
    source["S"] = field(source.points)
    model = read(
        saved(tmp_path, pyvista.MultiBlock([source]) if suffix == ".vtm" else source, f"a{suffix}")
    )
    assert model.cell_count == source.n_cells
    assert np.allclose(stress_of(model).nodal, field(model.points))

"""Shells and sections as they come out of VTU files."""

import numpy as np
import pytest

import fepost_readers
from tests.welds.shells.meshes import read_out, shell_model, tee


@pytest.mark.parametrize("kind", ["quad4", "tri6"])
def test_point_arrays_of_a_vtu_give_each_plate_its_own_stress(tmp_path, kind):
    expected = read_out(*shell_model(tee(), kind), extrapolation="0.2t/1t")
    model, stress = shell_model(tee(), kind, averaged=True)
    grid = fepost_readers.to_pyvista(model)
    for name, face in (("S_top", stress.top), ("S_bottom", stress.bottom)):
        values = np.zeros((len(model.points), 6))
        values[model.cells[0].nodes] = face[0]
        grid.point_data[name] = values
    grid.cell_data["thickness"] = model.cells[0].thickness
    grid.save(tmp_path / "tee.vtu")
    read = fepost_readers.read(tmp_path / "tee.vtu")
    welds = read_out(read, read.stress(read.select()), extrapolation="0.2t/1t")
    for points, same in zip(welds, expected, strict=True):
        np.testing.assert_allclose(points.stress, same.stress, atol=0.02)
        np.testing.assert_allclose(points.thickness, same.thickness)


def test_a_flat_vtu_is_a_section(tmp_path, samples):
    model = fepost_readers.read(samples / "cruciform_2d" / "model.frd")
    stress = model.stress(model.select(1))
    grid = fepost_readers.to_pyvista(model)
    grid.point_data["S"] = stress.nodal
    grid.save(tmp_path / "section.vtu")
    read = fepost_readers.read(tmp_path / "section.vtu")
    found = read_out(read, read.stress(read.select()), method="notch")
    for points, same in zip(found, read_out(model, stress, method="notch"), strict=True):
        np.testing.assert_allclose(points.stress, same.stress, atol=1e-4)

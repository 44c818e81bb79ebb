import json

import numpy as np
import openpyxl
import pytest

from fepost_readers.errors import InputError
from fepost_readers.tables import read_channels
from tests.readers.tables.files import rpc3, workbook


def test_workbook_with_titles_units_and_numbers_as_text(tmp_path):
    rows = [["Rig 3"], [], ["t", "Fx", "My"], ["s", "kN", "Nm"], [0, 1.234, "1,5"], [1, -2, "2,5"]]
    table = read_channels(workbook(tmp_path / "a.xlsx", data=rows, readme=[["See"], ["there"]]))
    assert table.values("fx").tolist() == [1.234, -2]
    assert table.values("My").tolist() == [1.5, 2.5]
    assert table.units["Fx"] == "kN"


def test_several_sheets_need_a_choice(tmp_path):
    path = workbook(tmp_path / "a.xlsx", road=[["Fx"], [1], [2]], track=[["Fx"], [3], [4]])
    assert read_channels(path, "Track").values("Fx").tolist() == [3, 4]
    with pytest.raises(InputError, match="several sheets hold data: road, track"):
        read_channels(path)
    with pytest.raises(InputError, match="Did you mean 'track'"):
        read_channels(path, "trak")


@pytest.mark.parametrize("cell", [None, "=A3*2", True])
def test_a_cell_without_a_stored_number(tmp_path, cell):
    path = workbook(tmp_path / "a.xlsx", data=[["t", "Fx"], [0, 1], [1, cell], [2, 3]])
    assert openpyxl.load_workbook(path).active["B3"].value == cell
    with pytest.raises(InputError, match="row 3, column 'Fx'"):
        read_channels(path).values("Fx")


def test_numpy_arrays(tmp_path):
    path = tmp_path / "a.npy"
    np.save(path, np.asfortranarray([[1, 2], [3, 4], [5, 6]]))
    assert read_channels(path).values("column 2").tolist() == [2, 4, 6]
    np.save(path, np.array([(1, 2.5), (3, np.nan)], [("Fx", ">i2"), ("My", "f4")]))
    assert read_channels(path).values("fx").tolist() == [1, 3]
    with pytest.raises(InputError, match="row 2, column 'My'"):
        read_channels(path).values("My")


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.zeros((2, 500)), "transpose"),
        (np.zeros((2, 2, 2)), "no load history"),
        (np.zeros(3, complex), "no load history"),
        (np.zeros(0), "no load history"),
        (np.array([{}, {}]), "Python objects"),
    ],
)
def test_arrays_that_are_no_history(tmp_path, array, message):
    np.save(tmp_path / "a.npy", array)
    with pytest.raises(InputError, match=message):
        read_channels(tmp_path / "a.npy")


@pytest.mark.parametrize(
    ("dtype", "entries", "samples"),
    [
        ("<i2", {}, 12),
        ("<i2", {"SAMPLES": 10}, 10),
        (">i2", {"FORMAT": "BINARY_IEEE_BIG_END"}, 12),
        ("<f4", {"DATA_TYPE": "FLOATING_POINT"}, 12),
    ],
)
def test_rpc3_groups_are_joined_without_their_padding(tmp_path, dtype, entries, samples):
    table = read_channels(rpc3(tmp_path / "a.rsp", dtype, **entries))
    scale = 1 if dtype == "<f4" else 0.5
    assert table.values("My").tolist() == [-scale * n for n in range(1, samples + 1)]
    assert table.units == {"Fx": "kN", "My": "Nm"}


@pytest.mark.parametrize(
    ("entries", "message"),
    [
        ({"FRAMES": 10**12}, "cut off"),
        ({"CHANNELS": "two"}, "CHANNELS"),
        ({"PTS_PER_GROUP": 0}, "PTS_PER_GROUP"),
        ({"FILE_TYPE": "MATRIX"}, "MATRIX"),
    ],
)
def test_damaged_rpc3(tmp_path, entries, message):
    with pytest.raises(InputError, match=message):
        read_channels(rpc3(tmp_path / "a.rsp", "<i2", **entries))


def test_real_rpc3_file(shared):
    name = "rpc3/SignalExample.rsp"
    expected = json.loads((shared / "files/expected.json").read_text())[name]
    table = read_channels(shared / "files" / name)
    assert len(table.names) == expected["n_channels"]
    for channel in expected["channels"]:
        values = table.values(channel["name"])
        assert (len(values), table.units[channel["name"]]) == (2048, channel["unit"])
        assert [*values[:3], values.min(), values.max(), values.mean()] == pytest.approx(
            [*channel["first_three"], channel["min"], channel["max"], channel["mean"]]
        )


def test_a_small_array_that_may_be_transposed_gets_a_note(tmp_path):
    for shape, doubtful in (((2, 5), True), ((5, 2), False)):
        np.save(tmp_path / "a.npy", np.ones(shape))
        assert (
            any("transpose" in note for note in read_channels(tmp_path / "a.npy").notes) == doubtful
        )


def test_a_formula_without_a_stored_value(tmp_path):
    book = openpyxl.Workbook()
    for row in (["t", "Fx"], [0, 1], [1, "=B2*2"], [2, 3]):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match=r"row 3.*formula, open and save"):
        read_channels(tmp_path / "a.xlsx").values("Fx")

"""Binary load files, as their own libraries write them."""

import gc
import gzip
import pickle
import random
import struct
import sys
from contextlib import suppress

import h5py
import numpy as np
import pytest
from scipy.io import savemat

from fepost.tools.inspection import describe_file
from fepost_readers.errors import InputError
from fepost_readers.tables import read_channels
from fepost_readers.tables.suspects import history_doubts
from tests.readers.tables.files import mutated

TIME = np.arange(40) / 100
FX, MY = np.round(30 * np.sin(90 * TIME), 2), np.round(20 * np.cos(50 * TIME), 2)
MATRIX = np.column_stack([TIME, FX, MY])


def npz(path):
    with path.open("wb") as file:
        np.savez_compressed(file, time=TIME, Fx=FX, My=MY[:, None], rate=100, title="a rig")


def hdf5(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["run/time"], file["run/forces/Fx"], file["run/My"] = TIME, FX, MY


def hdf5_matrix(path):
    with h5py.File(path, "w") as file:
        file["data"] = MATRIX
        file["data"].attrs["columns"] = ["time [s]", "Fx [kN]", "My"]


def hdf5_records(path):
    with h5py.File(path, "w") as file:
        file["data"] = np.rec.fromarrays(MATRIX.T, names="time,Fx,My")


def mat(path, **options):
    savemat(path, {"time": TIME, "run": {"Fx": FX, "note": "a"}, "My": MY}, False, **options)


def mat_4(path):
    savemat(path, {"time": TIME, "Fx": FX, "My": MY}, False, format="4")


def mat_73(path):
    content = {"time": TIME, "run": {"Fx": FX, "note": "a rig"}, "My": MY, "all": MATRIX}
    pytest.importorskip("hdf5storage").savemat(
        str(path), content, False, store_python_metadata=False
    )


def mdf(path, version="4.10", times=TIME, invalid=None):
    asammdf = pytest.importorskip("asammdf")
    with asammdf.MDF(version=version) as file:
        raw = np.round(FX * 100).astype("i2")
        scaled = {"conversion": {"a": 0.01, "b": 0}, "invalidation_bits": invalid}
        file.append([asammdf.Signal(raw, TIME, name="Fx", unit="kN", **scaled)])
        file.append([asammdf.Signal(MY, times, name="My")])
        file.save(path, overwrite=True).rename(path)


def tdms(path, step=0.01):
    nptdms = pytest.importorskip("nptdms")
    with nptdms.TdmsWriter(path) as file:
        for part in (slice(25), slice(25, None)):
            first = nptdms.ChannelObject("rig", "Fx", FX[part], {"wf_increment": 0.01})
            second = nptdms.ChannelObject("rig", "My", MY[part], {"wf_increment": step})
            file.write_segment([first, second])


def uff(path, binary=0, step=0.01):
    pyuff = pytest.importorskip("pyuff")
    same = {"type": 58, "binary": binary, "func_type": 1, "rsp_dir": 1, "ref_dir": 1, "ref_node": 1}
    same |= {"abscissa_spacing": 1, "abscissa_spec_data_type": 17, "ordinate_spec_data_type": 13}
    same |= {"orddenom_spec_data_type": 0, "rsp_node": 7}
    sets = [
        same | {"id1": "Fx", "data": FX, "x": TIME},
        same | {"id1": "My", "data": MY, "x": TIME * step / 0.01},
    ]
    for own in sets:
        pyuff.UFF(str(path)).write_sets(own, mode="add")


def outb(path, kind=4):
    """By the layout that OpenFAST's own reader in Python takes."""
    length = 12 if kind == 4 else 10
    data = struct.pack("<h", kind) + struct.pack("<h", length) * (kind == 4)
    data += struct.pack("<ii2d", 2, 40, *((1000, -5) if kind == 1 else (0, 0.01)))
    data += struct.pack("<4f", 100, 200, 7, -9) * (kind != 3) + struct.pack("<i", 3) + b"rig"
    labels = ("Time", "Fx", "My", "(s)", "(kN)", "(kN-m)")
    data += "".join(label.ljust(length) for label in labels).encode()
    data += np.round(TIME * 1000 - 5).astype("<i4").tobytes() * (kind == 1)
    packed = np.round(MATRIX[:, 1:] * [100, 200] + [7, -9]).astype("<i2")
    path.write_bytes(data + (MATRIX[:, 1:] if kind == 3 else packed).tobytes())


WRITERS = [
    *((write, {}) for write in (npz, hdf5, hdf5_matrix, hdf5_records, mat, mat_4, mat_73, tdms)),
    (mat, {"do_compression": True, "oned_as": "column"}),
    *((mdf, {"version": version}) for version in ("3.30", "4.10")),
    *((uff, {"binary": binary}) for binary in (0, 1)),
    *((outb, {"kind": kind}) for kind in (1, 2, 3, 4)),
]


def doubts(table):
    return history_doubts(table, {table.find(name): table.values(name) for name in ("Fx", "My")})


@pytest.mark.parametrize(("write", "options"), WRITERS)
def test_a_format_is_told_by_its_content(tmp_path, write, options):
    write(path := tmp_path / "loads", **options)
    table = read_channels(path)
    assert table.values("fx") == pytest.approx(FX)
    assert table.values("My") == pytest.approx(MY)
    assert table.times("Fx") == pytest.approx(TIME)
    assert doubts(table) == []
    facts = describe_file(path)
    assert (facts["samples"], facts["notes"]) == (40, [])


@pytest.mark.parametrize(("write", "options"), WRITERS)
def test_a_file_that_is_cut_off_never_passes_for_whole(tmp_path, write, options):
    write(path := tmp_path / "loads", **options)
    whole = path.read_bytes()
    for share in (0.3, 0.6, 0.8, 0.97):
        path.write_bytes(whole[: int(share * len(whole))])
        with suppress(InputError):
            table = read_channels(path)
            assert len(table.values("Fx")) == len(table.values("My")) == 40 or table.notes


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("version", ["3.30", "4.10"])
def test_a_cut_off_mdf_file_prints_nothing(tmp_path, capfd, version):
    mdf(path := tmp_path / "loads", version)
    path.write_bytes(path.read_bytes()[:100])
    with pytest.raises(InputError, match="MDF file cannot be read"):
        read_channels(path)
    gc.collect()
    assert capfd.readouterr() == ("", "")


def test_a_mat_file_that_crashes_its_library_is_an_input_error(tmp_path):
    savemat(path := tmp_path / "a.mat", {"t": TIME})
    content = bytearray(path.read_bytes())
    content[176] = 128  # the type of the numbers, which SciPy looks up without a check
    path.write_bytes(content)
    with pytest.raises(InputError, match=r"a\.mat"):
        read_channels(path)


def test_hdf5_is_not_opened_in_this_process(tmp_path, monkeypatch):
    hdf5(path := tmp_path / "loads")
    monkeypatch.delattr(h5py, "File")
    assert read_channels(path).values("Fx") == pytest.approx(FX)


@pytest.mark.parametrize("write", [npz, outb])
def test_damage_is_an_input_error(tmp_path, write):
    write(path := tmp_path / "loads")
    whole, seeded = path.read_bytes(), random.Random(0)
    for _ in range(100):
        path.write_bytes(mutated(whole, seeded))
        with suppress(InputError):
            assert describe_file(path)["samples"] > 0


@pytest.mark.parametrize(
    ("write", "options"),
    [(mdf, {"times": TIME + 0.005}), (tdms, {"step": 0.02}), (uff, {"step": 1})],
)
def test_channels_at_other_times_are_not_aligned(tmp_path, write, options):
    write(path := tmp_path / "loads", **options)
    with pytest.raises(InputError, match=r"column 'My': its time is .* but that of 'Fx' is"):
        doubts(read_channels(path))


@pytest.mark.parametrize(("write", "suffix"), [(npz, ".npz"), (hdf5, ".h5"), (mat_73, ".mat")])
def test_info_tells_a_load_file_from_results_of_the_same_suffix(tmp_path, write, suffix):
    write(path := tmp_path / f"loads{suffix}")
    assert describe_file(path)["samples"] == 40


def test_an_invalid_sample_is_not_dropped(tmp_path):
    mdf(path := tmp_path / "a.mf4", invalid=np.arange(40) == 7)
    with pytest.raises(InputError, match=r"row 8, column 'Fx'.*marked as invalid"):
        read_channels(path).values("Fx")


def test_names_units_and_packing_in_hdf5(tmp_path):
    with h5py.File(path := tmp_path / "a.h5", "w") as file:
        file["a/Fx"], file["b/Fx"], file["rows"] = np.int16([1, 2]), [3, -1], np.ones((2, 50))
        file["a/Fx"].attrs.update(units=np.bytes_("kN"), scale_factor=0.5, add_offset=1)
        file["b/Fx"].attrs["_FillValue"] = -1
    table = read_channels(path)
    assert (table.values("/a/Fx").tolist(), table.units["a/Fx"]) == ([1.5, 2], "kN")
    for name, message in (
        ("Fx", "Name 'a/Fx' or 'b/Fx'"),
        ("b/Fx", "row 2"),
        ("rows", "transpose"),
    ):
        with pytest.raises(InputError, match=message):
            table.values(name)
    assert describe_file(path)["format"] == "HDF5 file"


def test_a_matrix_of_matlab_is_not_transposed(tmp_path):
    mat_73(path := tmp_path / "a.mat")
    assert read_channels(path).values("all 2").tolist() == FX.tolist()


@pytest.mark.filterwarnings("ignore:Stored array in format")
def test_an_array_with_many_names(tmp_path):
    np.save(tmp_path / "a.npy", np.ones(9, [(f"σ_{n}", "f8") for n in range(900)]))  # noqa: RUF001
    assert read_channels(tmp_path / "a.npy").names[-1] == "\u03c3_899"


def test_a_missing_library_is_named_with_its_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    (tmp_path / "a").write_bytes(b"TDSm\x0e\0\0\0")
    with pytest.raises(InputError, match=r'needs nptdms.*pip install "fepost\[rigs\]"'):
        read_channels(tmp_path / "a")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(b"Fx\n1\n2\n"), "gzip archive"),
        (pickle.dumps([1.5, 2.5]), "pickle"),
        (b"PAR1\x15\x04", "Parquet"),
        (np.arange(500, dtype="<i2").tobytes(), "nor a binary format"),
        (np.arange(500.0).tobytes(), "nor a binary format"),
        (b"\xff\xfe" + random.Random(0).randbytes(999), "nor a binary format"),
    ],
)
def test_other_binary_files_are_not_called_damaged_text(tmp_path, data, message):
    (tmp_path / "a.csv").write_bytes(data)
    with pytest.raises(InputError, match=message):
        read_channels(tmp_path / "a.csv")

import os
import pickle
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fepost_readers import InputError, describe, read, to_pyvista
from fepost_readers.calculix import columns
from tests.readers.writers import frd
from tests.readers.writers.calculix import STEEL, solve
from tests.readers.writers.meshes import SOLIDS, deck_text, field, nodal, row, tee, write

MESH = row("C3D8")
STRESS = field(MESH.points)


def three_digits(value):
    mantissa, exponent = f"{value:.5E}".split("E")
    return f"{mantissa}E{int(exponent):+04d}"


@pytest.mark.parametrize("encoding", range(4))
@pytest.mark.parametrize("type", SOLIDS)
def test_every_solid_in_every_encoding(tmp_path, type, encoding):
    mesh = row(type)
    stress = field(mesh.points)
    model = read(write(tmp_path / "a.frd", frd.frd(mesh, [stress, -2 * stress], encoding)))
    assert np.array_equal(model.labels[model.cells[0].nodes], mesh.labels[mesh.nodes])
    assert np.array_equal(nodal(model, mesh, 1), stress)
    assert np.array_equal(nodal(model, mesh, 2), -2 * stress)
    share = {"hex": 1, "wed": 1 / 2, "tet": 1 / 6}[mesh.kind[:3]]
    assert to_pyvista(model).volume == pytest.approx(2 * 24 * share)


@pytest.mark.parametrize(
    "number",
    [
        three_digits,
        lambda value: frd.plain(value).replace(".", ","),
        lambda value: three_digits(value).replace(".", ","),
        lambda value: frd.plain(value).lower(),
        lambda value: frd.plain(value).replace("E", "D"),
        lambda value: f"{value:12.4f}",
    ],
)
@pytest.mark.parametrize("newline", [b"\n", b"\r\n"])
def test_number_formats(tmp_path, number, newline):
    data = frd.frd(MESH, [STRESS / 100, STRESS], number=number).replace(b"\n", newline)
    model = read(write(tmp_path / "a.frd", data))
    assert np.array_equal(model.points, MESH.points)
    assert np.allclose(nodal(model, MESH, 1), STRESS / 100, rtol=1e-12)
    assert np.array_equal(nodal(model, MESH, 2), STRESS)


@given(
    st.lists(st.floats(-1e150, 1e150), min_size=6, max_size=6),
    st.sampled_from([frd.plain, three_digits]),
)
def test_numbers_equal_those_of_python(values, number):
    _, found = columns.rows(f" -1{7:10d}{''.join(map(number, values))}\n".encode(), 10, 6)
    assert found[0].tolist() == pytest.approx([float(number(v)) for v in values], rel=1e-15, abs=0)


@pytest.mark.parametrize("others", [frd.plain, three_digits])
@pytest.mark.parametrize(
    "spelling",
    ["NaN", "nan", "-nan", "-nan(ind)", "nan(snan)", "NaNQ", "-1.#IND0E+000", "1.#QNAN0E+000",
     "1.#QNANE+000", "-1.#IND0E+00", "1.#INF0E+000", "-1.#IND", "1.#QNAN",
     "INF", "-Infinity", "************"],
)  # fmt: skip
def test_spellings_of_nan_blank_only_their_node(tmp_path, spelling, others):
    stress = STRESS.copy()
    stress[3, [0, 1, 5]] = np.nan
    data = frd.frd(
        MESH, [stress], number=lambda v: spelling.rjust(12) if np.isnan(v) else others(v)
    )
    stress[3] = np.nan
    assert np.array_equal(
        nodal(read(write(tmp_path / "a.frd", data)), MESH), stress, equal_nan=True
    )


def test_nodes_without_results_are_nan_and_names_beat_position(tmp_path):
    names = ("SXX", "SYY", "SZZ", "SXY", "SXZ", "SYZ")
    block = frd.result_block(MESH.labels[:5], STRESS[:5, [0, 1, 2, 3, 5, 4]], components=names)
    model = read(write(tmp_path / "a.frd", frd.mesh_blocks(MESH) + block + frd.END))
    assert np.array_equal(nodal(model, MESH)[:5], STRESS[:5])
    assert np.isnan(nodal(model, MESH)[5:]).all()
    assert describe(model, node=int(MESH.labels[7]))["stress"] is None


def test_steps_increments_and_modes(tmp_path):
    states = [(1, 1, None), (1, 2, None), (2, 1, 1), (2, 1, 2), (4, 1, None)]
    blocks = [
        frd.result_block(MESH.labels, n * STRESS, *state) for n, state in enumerate(states, 1)
    ]
    model = read(write(tmp_path / "a.frd", b"".join([frd.mesh_blocks(MESH), *blocks, frd.END])))
    assert [(step.number, step.increment, step.mode) for step in model.steps] == states
    for asked, factor in [((1,), 2), ((1, 1), 1), ((2, 2), 4), ((4,), 5)]:
        assert np.array_equal(model.stress(model.select(*asked)).nodal, factor * STRESS)
    for asked, message in [
        ((), "several steps"),
        ((2,), "several modes"),
        ((3,), "no step 3.*1, 2, 4"),
        ((1, 7), "no increment 7"),
    ]:
        with pytest.raises(InputError, match=message):
            model.select(*asked)
    assert describe(model, node=int(MESH.labels[0]))["stress"]["zx"] == 5 * STRESS[0, 5]


def test_only_the_step_asked_for_is_decoded(tmp_path):
    data = frd.frd(MESH, [STRESS, np.full_like(STRESS, 7.0)]).replace(
        b"7.00000E+00", b"7.0x000E+00"
    )
    model = read(write(tmp_path / "a.frd", data))
    assert np.array_equal(nodal(pickle.loads(pickle.dumps(model)), MESH, 1), STRESS)
    with pytest.raises(InputError, match=r"a\.frd: step 2: .*is not 6 numbers"):
        nodal(model, MESH, 2)


def test_a_file_that_changes_is_refused(tmp_path):
    path = write(tmp_path / "a.frd", frd.frd(MESH, [STRESS]))
    model = read(path)
    os.utime(write(path, frd.frd(MESH, [-STRESS])), ns=(1, 1))
    with pytest.raises(InputError, match="has changed"):
        nodal(model, MESH)


@pytest.mark.parametrize("encoding", [1, 2])
def test_a_file_cut_anywhere_never_gives_its_last_step(tmp_path, encoding):
    data = frd.frd(MESH, [STRESS, STRESS], encoding)
    for length in [*range(0, len(data) - 2, 13), len(data) - len(frd.END)]:
        with pytest.raises(InputError, match=r"a\.frd"):
            nodal(read(write(tmp_path / "a.frd", data[:length])), MESH, 2)


def test_a_file_without_its_last_line_gives_the_increment_that_is_named(tmp_path):
    model = read(write(tmp_path / "a.frd", frd.frd(MESH, [STRESS]).removesuffix(frd.END)))
    assert np.array_equal(model.stress(model.select(1, 1)).nodal, STRESS)
    assert "cut off" in model.notes[0]


def test_reading_imports_neither_vtk_nor_numba(samples):
    code = (
        "import sys, fepost_readers as r; m = r.read(sys.argv[1]); m.stress(m.steps[0]);"
        "print(*{'numba', 'pyvista', 'vtkmodules', 'meshio', 'scipy'} & set(sys.modules))"
    )
    path = samples / "tube_flange" / "model.frd"
    assert subprocess.check_output([sys.executable, "-c", code, path]).strip() == b""


def test_agrees_with_pyvista_frd_reader(samples):
    pyvista_frd = pytest.importorskip("pyvista_frd")
    for name in ("inclined_attachment", "cruciform_2d"):
        model, theirs = (
            read(samples / name / "model.frd"),
            pyvista_frd.read(samples / name / "model.frd"),
        )
        order = model.find_nodes(theirs["original_node_ids"])
        assert np.allclose(
            model.stress(model.steps[0]).nodal[order], theirs["STRESS"], rtol=1e-14, atol=0
        )


def shell_deck(mesh, output):
    x, z = mesh.points[:, 0], mesh.points[:, 2]
    lines = [deck_text(mesh), "*ELSET, ELSET=PLATE\n5, 7\n*ELSET, ELSET=WEB\n9\n"]
    for name, chosen in (("FIXED", x == 0), ("JOINT", (x == 10) & (z == 0)), ("TIP", z == 10)):
        lines.append(
            f"*NSET, NSET={name}\n" + "".join(f"{label}\n" for label in mesh.labels[chosen])
        )
    return (
        "".join(lines)
        + STEEL
        + (
            "*SHELL SECTION, ELSET=PLATE, MATERIAL=STEEL\n2.\n"
            "*SHELL SECTION, ELSET=WEB, MATERIAL=STEEL, OFFSET=0.5\n1.\n*BOUNDARY\nFIXED, 1, 6\n"
            f"*STEP\n*STATIC\n*CLOAD\nTIP, 1, 1.\n{output}\nS\n*END STEP\n"
            "*STEP\n*FREQUENCY\n2\n*END STEP\n"
        )
    )


@pytest.mark.parametrize("type", ["S4", "S8R"])
def test_real_expanded_shells_get_the_decks_sets(tmp_path, type):
    mesh = tee(type)
    model = read(solve(tmp_path / "a.inp", shell_deck(mesh, "*EL FILE")))
    (block,) = model.cells
    assert (block.behaviour, block.thickness.tolist()) == ("expanded-shell", [2, 2, 1])
    assert np.array_equal(model.deck_labels[block.nodes[:, :4]], mesh.labels[mesh.nodes[:, :4]])
    x, _, z = model.points.T
    assert np.array_equal(
        model.node_set("joint"), np.flatnonzero((abs(x - 10) <= 1) & (abs(z) <= 1))
    )
    # The plate's faces, and those of the web, which is offset.
    corner = model.points[model.find_nodes(mesh.labels[(mesh.points == [10, 0, 0]).all(axis=1)])]
    assert {(10, 0, -1), (10, 0, 1), (9, 0, 0), (10, 0, 0)} <= set(map(tuple, corner))
    assert [step.mode for step in model.steps] == [None, 1, 2]


def test_real_shells_without_bending_have_no_faces(tmp_path):
    model = read(solve(tmp_path / "a.inp", shell_deck(tee(), "*EL FILE, OUTPUT=2D")))
    assert "loses all bending" in model.notes[0]
    assert not model.stress(model.select(1)).top


def test_real_local_stress_is_refused_in_later_steps_too(tmp_path):
    model = read(solve(tmp_path / "a.inp", shell_deck(tee(), "*EL FILE, GLOBAL=NO")))
    for step in model.steps:
        with pytest.raises(InputError, match="GLOBAL=NO"):
            model.stress(step)


@pytest.mark.parametrize(
    ("type", "behaviour"),
    [("CPS4", "plane-stress"), ("CPE8", "plane-strain"), ("CAX4", "axisymmetric")],
)
def test_real_sections_take_their_behaviour_from_the_deck(tmp_path, type, behaviour):
    mesh = row(type)
    moved = "".join(
        f"{n}, 2, 2, {y / 1000}\n" for n, y in zip(mesh.labels, mesh.points[:, 1], strict=True)
    )
    held = "" if type == "CAX4" else f"{mesh.labels[0]}, 1, 1\n"
    deck = f"{deck_text(mesh)}{STEEL}*SOLID SECTION, ELSET=BODY, MATERIAL=STEEL\n1.\n"
    model = read(
        solve(
            tmp_path / "a.inp",
            f"{deck}*STEP\n*STATIC\n*BOUNDARY\n{moved}{held}*EL FILE\nS\n*END STEP\n",
        )
    )
    assert [block.behaviour for block in model.cells] == [behaviour]
    expected = 210 / (1 - 0.3**2) if behaviour == "plane-strain" else 210
    assert nodal(model, mesh)[:, 1] == pytest.approx(expected, rel=1e-3)


def test_real_shells_that_need_a_warning(tmp_path):
    path = solve(tmp_path / "a.inp", shell_deck(tee(), "*EL FILE").replace("S4", "S4R"))
    assert "S4R shells the same stress on both faces" in read(path).notes[0]
    path.with_suffix(".inp").unlink()
    assert "look like shells" in read(path).notes[0]


def test_shells_are_told_from_solids_without_a_deck(samples, tmp_path):
    for sample in samples.glob("*/model.frd"):
        model = read(write(tmp_path / "a.frd", sample.read_bytes()))
        assert bool(model.notes) == (sample.parent.name == "shell_frame")


def test_real_buckling_is_not_mistaken_for_the_first_step(tmp_path):
    mesh = row("C3D8R", 4)
    fixed, tip = (mesh.labels[mesh.points[:, 0] == x] for x in (1, 9))
    deck = f"{deck_text(mesh)}{STEEL}*SOLID SECTION, ELSET=BODY, MATERIAL=STEEL\n*BOUNDARY\n"
    deck += "".join(f"{label}, 1, 3\n" for label in fixed)
    for procedure, force in (("STATIC", -3), ("BUCKLE\n2", -30), ("STATIC", 6)):
        loads = "".join(f"{label}, 1, {force}.\n" for label in tip)
        deck += f"*STEP\n*{procedure}\n*CLOAD\n{loads}*EL FILE\nS\n*END STEP\n"
    model = read(solve(tmp_path / "a.inp", deck))
    states = [(step.number, step.mode) for step in model.steps]
    assert states == [(1, None), (2, 0), (2, 1), (2, 2), (3, None)]
    assert nodal(model, mesh, 1)[:, 0] == pytest.approx(4 * -3 / 12, rel=1e-4)
    assert "C3D8R elements have stress only at their centroids" in model.notes[0]

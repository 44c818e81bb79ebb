import json
import subprocess
import sys

import numpy as np
import pytest

import fepost
import fepost_readers
from fepost.criteria import CRITERIA
from tests.pipeline.jobs import FEPOST, HAND_CHECK, cube, invoke, rows, sample_job, step, write


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", *FEPOST[1:], "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "pydantic", "numba", "pyvista"}


def test_version_and_exports():
    assert invoke("--version").output == f"fepost {fepost.__version__}\n"
    assert all(callable(getattr(fepost, name)) for name in fepost.__all__)


@pytest.mark.parametrize(("repeats", "status", "word"), [("1e6", 0, "pass"), ("2.1e6", 1, "FAIL")])
def test_run_prints_the_verdict_and_check_turns_it_into_a_status(tmp_path, repeats, status, word):
    job = write(tmp_path, HAND_CHECK.replace("1e6", repeats))
    done = invoke("run", job, "--no-report")
    assert done.exit_code == 0
    row = done.stdout.splitlines()[1].split()
    assert (row[:4], row[-1]) == (["toe", "iiw", "1", "2.00e6"], word)
    assert invoke("run", job, "--no-report", "--check").exit_code == status


def test_names_are_plain_text_and_the_table_fits_80_columns(tmp_path):
    name = "[bold red]a long name[/] for the toe of the left-hand stiffener :smile:"
    job = write(tmp_path, HAND_CHECK.replace('"toe"', f'"{name}"'))
    lines = invoke("run", job, "--no-report").stdout.splitlines()
    assert name in lines
    assert max(map(len, lines[:-1])) <= 80


def test_criteria_and_folder_can_be_chosen_and_paths_may_be_any(tmp_path):
    job, folder = write(tmp_path / "Schweißnaht (2) 焊", name="mein job.toml"), tmp_path / "é/a b"
    done = invoke("run", job, "--no-report", "--criteria", "ec3, iiw", "-o", folder)
    assert done.exit_code == 0
    assert [row["criterion"] for row in rows(folder / "nodes.csv")] == ["ec3", "iiw"]
    assert "Did you mean 'findley'" in invoke("run", job, "--criteria", "findly").stderr


def test_info_on_a_model(samples):
    path = samples / "tube_flange/model.frd"
    assert "TOE (64)" in invoke("info", path, "--node", 150).output
    facts = json.loads(invoke("info", path, "--step", 1, "--node", 150, "--json").stdout)
    assert list(facts["stress"]) == ["xx", "yy", "zz", "xy", "yz", "zx"]
    assert facts["step"] == 1


def test_info_shows_every_tensor_of_a_node(tmp_path):
    grid = fepost_readers.to_pyvista(cube({step(1): 1.0}))
    grid["S_bending"], grid["S_torsion"] = np.full((8, 6), 12.5), np.full((8, 6), 37.5)
    grid.save(tmp_path / "two.vtu")
    label = fepost.read(tmp_path / "two.vtu").label(0)
    lines = invoke("info", tmp_path / "two.vtu", "--node", label).output.splitlines()
    assert ["S_bending", *["12.5"] * 6] in map(str.split, lines)
    assert ["S_torsion", *["37.5"] * 6] in map(str.split, lines)


def test_info_on_a_load_file(tmp_path):
    path = write(tmp_path, "t;Fx [kN];My\n0;-1,5;1\n1;4,5;\n", "road.csv")
    facts = json.loads(invoke("info", path, "--json").stdout)
    assert facts["samples"] == 2
    force = {"name": "Fx", "unit": "kN", "min": -1.5, "max": 4.5, "mean": 1.5, "error": None}
    assert facts["channels"][1] == force
    assert "row 3, column 'My': the cell is empty" in invoke("info", path).output


def test_check_names_flagged_nodes_and_writes_nothing(samples, tmp_path):
    job = write(tmp_path, sample_job(samples).replace("thickness = 10", "thickness = 14"))
    done = invoke("check", job)
    assert done.exit_code == 0
    assert "wrong-thickness" in done.output
    assert invoke("check", job, "--strict").exit_code == 1
    assert list(tmp_path.iterdir()) == [job]


def test_welds_lists_the_toes(samples):
    path = samples / "tube_flange/model.frd"
    assert "weld 2" in invoke("welds", path).output
    for narrowing in (["--near", 12, 0, 45], ["--box", 5, -99, -99, 20, 99, 99]):
        header, row, after, *_ = invoke("welds", path, *narrowing).output.splitlines()
        assert header.split()[1:4] == ["points", "length", "thickness"]
        assert [float(cell) for cell in row.split()[2:5]] == pytest.approx([64, 279, 10], rel=5e-3)
        assert not after.startswith("weld")
    assert invoke("welds", path, "--units", "mm").exit_code == 2


def test_criteria_and_schema_list_every_criterion():
    assert set(CRITERIA) <= set(invoke("criteria").output.splitlines())
    schema = json.loads(invoke("schema").stdout)
    assert schema["properties"]["criteria"]["propertyNames"]["enum"] == list(CRITERIA)

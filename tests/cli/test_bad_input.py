"""Every mistake ends with status 2 and one message that names the file and the place."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import fepost
import fepost_readers
from tests.pipeline.jobs import FEPOST, HAND_CHECK, contents, invoke, sample_job, write


def refused(job, *more):
    done = invoke("run", job, "--no-report", *more)
    assert (done.exit_code, done.stdout) == (2, ""), done.output
    assert done.stderr.startswith("Error: ")
    assert done.stderr.count("\n") == 1
    assert not list(job.parent.glob("*_results"))
    return done.stderr


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("step = 2", "step = 7", ["job.toml: line", "load 'torsion'", "no step 7", "1, 2"]),
        ("step = 2", "", ["job.toml: line", "load 'torsion'", "several steps"]),
        (
            '"TOE"',
            '"TOES"',
            ["job.toml: line", "weld 'tube toe'", "model.frd", "Did you mean 'TOE'"],
        ),
        ('"TOE"', '"END"', ["job.toml: line", "weld 'tube toe'"]),
        ('"TOE"', "[999999]", ["job.toml: line", "no node 999999"]),
        ("step = 2", 'step = 2\nfield = "Q"', ["job.toml: line", "load 'torsion'", "tensor 'Q'"]),
        ("amplitude = 1.25, ", "", ["job.toml: line", "`phase` but no `amplitude`"]),
        ("amplitude = 1.25", "range = 2.5", ["job.toml: line", "half the range"]),
        ("[[welds]]", "[material]\nyield_strength = 355e6\n[[welds]]", ["at most 5000", "MPa"]),
        ('units = "mm-MPa"', "", ["job.toml: line", "model.units"]),
        ("thickness", "thicknes", ["job.toml: line", "Did you mean 'thickness'"]),
        ("loads.torsion =", "loads.torsoin =", ["job.toml: line", "Did you mean 'torsion'"]),
        ("loads.torsion =", "# ", ["job.toml: line", "load 'torsion'", "no event uses"]),
        ("repeats = ", "repeats = -", ["job.toml: line", "repeats", "above 0"]),
        ('"IIW 100"', '"IWW 100"', ["job.toml", "IWW 100"]),
        ("model.frd", "modell.frd", ["job.toml: line", "modell.frd", "Did you mean 'model.frd'"]),
    ],
)
def test_mistakes_in_the_job(samples, tmp_path, old, new, words):
    message = refused(write(tmp_path, sample_job(samples).replace(old, new)))
    assert all(word in message for word in words), message


@pytest.mark.parametrize("share", [0, 0.2, 0.9])
def test_an_empty_or_cut_off_result_file(samples, tmp_path, share):
    folder = shutil.copytree(samples / "tube_flange", tmp_path / "copy", ignore=_results)
    data = (folder / "model.frd").read_bytes()
    (folder / "model.frd").write_bytes(data[: int(share * len(data))])
    assert "model.frd" in refused(folder / "job.toml")


def _results(_, names):
    return [name for name in names if name.endswith("_results")]


def test_nan_stress_at_a_weld(samples, tmp_path):
    model = fepost.read(samples / "tube_flange/model.frd")
    grid = fepost_readers.to_pyvista(model)
    grid["TOE"] = np.isin(np.arange(grid.n_points), model.node_set("TOE")).astype(np.uint8)
    grid["S"] = np.where(grid.points[:, 2:] > 40, np.nan, np.ones(6))
    grid.save(tmp_path / "nan.vtu")
    job = (samples / "tube_flange/job.toml").read_text().replace("model.frd", "nan.vtu")
    message = refused(write(tmp_path, job.replace("step = 2", "step = 1")))
    assert all(word in message for word in ("weld 'tube toe'", "bending", "NaN", "node")), message


def test_a_missing_channel_or_history(tmp_path):
    event = 'history = "road.csv"\nloads.force = { channel = "Fz" }'
    job = write(tmp_path, HAND_CHECK.replace("loads.force = { amplitude = 25 }", event))
    assert "road.csv: the file does not exist" in refused(job)
    write(tmp_path, "Fx,My\n1,2\n3,4\n", "road.csv")
    assert "road.csv: header: there is no column 'Fz'. Did you mean 'Fx'" in refused(job)


def test_a_missing_job(tmp_path):
    assert "job.toml: the file does not exist" in refused(tmp_path / "job.toml")


def test_a_folder_that_cannot_be_written_is_refused_before_the_model_is_read(samples, tmp_path):
    job = write(tmp_path, sample_job(samples).replace("model.frd", "missing.frd"))
    assert "this is a file, not a folder" in refused(job, "-o", job / "out")
    assert "cannot be written" in refused(job, "-o", tmp_path / ("long" * 100) / "out")


def test_no_input_is_overwritten(tmp_path):
    write(tmp_path, "node,load,sigma_perp,sigma_par,tau\n1,force,1,0,0\n", "stresses.csv")
    job = write(
        tmp_path, HAND_CHECK.replace("stress.force = [2.0, 0.0, 0.0]", 'table = "stresses.csv"')
    )
    before = contents(tmp_path)
    assert "would replace this input" in refused(job, "-o", tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("more", "warning"),
    [
        ("stress_factor = 0.5", "`stress_factor` of weld 'toe' is 0.5"),
        ("[assessment]\ngamma_m = 0.5", "divides the strength, is 0.5"),
        ("[assessment]\ngamma_f = 0.5", "multiplies the loads, is 0.5"),
        ("[assessment]\nminer_sum = 50", "`miner_sum` is 50"),
        ("[material]\nyield_strength = 690", "above the tensile strength of 520"),
        ("[criteria.findley]\nk = 0.2", "[criteria.findley] has no effect"),
    ],
)
def test_likely_slips_are_warned_of(tmp_path, more, warning):
    assert fepost.run(write(tmp_path)).warnings == ()
    (found,) = fepost.run(write(tmp_path, HAND_CHECK + more)).warnings
    assert warning in found


@pytest.mark.parametrize(("old", "new"), [("amplitude", "mean"), ("[2.0,", "[2e-6,")])
def test_a_pass_without_stress_does_not_look_clean(tmp_path, old, new):
    output = invoke("run", write(tmp_path, HAND_CHECK.replace(old, new)), "--no-report").stdout
    assert "No utilisation reaches 0.001" in output
    assert output.splitlines()[-2].endswith("See the warning.")


def test_a_file_of_the_wrong_kind_is_met_with_the_right_command(samples, tmp_path):
    job, cases = write(tmp_path), write(tmp_path, "name,force\na,1\n", "cases.csv")
    for arguments, remedy in (
        (["run", samples / "tube_flange/model.frd"], "`fepost init` writes a job"),
        (["batch", job, cases], "goes after --cases"),
        (["batch", job, "--cases", cases], "the names of the cases that heading"),
        (["explain", job], "job_results"),
        (["view", job], "job_results"),
    ):
        done = invoke(*arguments)
        assert (done.exit_code, remedy in done.stderr) == (2, True), done.output
    with pytest.raises(TypeError, match=r"Job\.from_file"):
        fepost.Job(job)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("command", ["schema", "sample"])
def test_standard_output_on_a_full_disk(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*FEPOST, command], stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1), done.stderr
    assert "No space left" in done.stderr


def test_a_home_that_cannot_be_written_causes_no_chatter(tmp_path):
    job = write(tmp_path)
    environment = {**os.environ, "MPLCONFIGDIR": str(job / "below a file")}
    done = subprocess.run([*FEPOST, "run", job], env=environment, capture_output=True, text=True)
    assert (tmp_path / "job_results/report.html").exists()
    assert "matplotlib" not in done.stderr.lower()

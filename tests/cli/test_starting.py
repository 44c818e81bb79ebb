"""`fepost sample` and `fepost init`."""

import json
import shutil
import tomllib
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import fepost
import fepost_readers
from fepost.tools import samples as sample_models
from fepost_readers.model import Procedure, Step
from tests.pipeline.jobs import contents, cube, invoke, step, write


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def filled_in(job="job.toml"):
    text = Path(job).read_text("utf-8").replace('units = "FILL IN"', 'units = "mm-MPa"')
    Path(job).write_text(text.replace('"FILL IN"', "1"), "utf-8")
    return tomllib.loads(Path(job).read_text("utf-8"))


def test_a_sample_is_copied_once(samples):
    assert all(path.parent.name in invoke("sample").stdout for path in samples.glob("*/job.toml"))
    assert invoke("sample", "inclined_attachment").exit_code == 0
    folder = Path("inclined_attachment")
    assert sorted(contents(folder)) == ["history.csv", "job.toml", "model.frd", "model.inp"]
    (folder / "history.csv").unlink()
    write(folder, "mine")
    before = contents(folder)
    assert invoke("sample", "inclined_attachment").exit_code == 2
    assert contents(folder) == before
    assert "Did you mean 'shell_frame'?" in invoke("sample", "shelframe").stderr


def test_the_samples_of_a_wheel_lie_in_the_package(tmp_path, monkeypatch):
    write(tmp_path / "site" / "fepost" / "sample_models" / "only", "# One joint. More.\n\n")
    monkeypatch.setattr(sample_models, "_PACKAGE", tmp_path / "site" / "fepost")
    assert invoke("sample").stdout.startswith("only  One joint\n")


@pytest.mark.parametrize(
    ("name", "method", "sets"),
    [
        ("inclined_attachment", "hot-spot", ["TOE", "auto"]),
        ("shell_frame", "hot-spot", ["CROSS_WELD", "BRACKET_WELD", "SEAM", "auto"]),
        ("cruciform_2d", "notch", ["NOTCH", "ROOT"]),
    ],
)
def test_the_job_runs_only_once_units_and_loads_are_filled_in(samples, name, method, sets):
    assert invoke("init", samples / name / "model.frd").exit_code == 0
    refused = invoke("check", "job.toml")
    assert (refused.exit_code, "model.units" in refused.stderr) == (2, True)
    welds = filled_in()["welds"]
    assert [(weld["method"], weld["nodes"]) for weld in welds] == [(method, s) for s in sets]
    assert np.nanmax(fepost.run("job.toml").utilisation["iiw"]) > 0


def test_without_sets_the_welds_are_searched_and_the_path_is_relative(samples):
    shutil.copy(samples / "tube_flange" / "model.frd", "it's.frd")
    assert invoke("init", "it's.frd", "-o", "jobs/a.toml").exit_code == 0
    job = filled_in("jobs/a.toml")
    assert (job["model"]["results"], job["welds"][0]["nodes"]) == ("../it's.frd", "auto")
    assert "kinds" not in job["welds"][-1]  # so that a joint of a new kind is assessed too
    assert [load["step"] for load in job["loads"].values()] == [1, 2]
    assert invoke("check", "jobs/a.toml").exit_code == 0
    schema = Path("jobs", Path("jobs/a.toml").read_text().split()[1])
    assert json.loads(schema.read_text()) == json.loads(invoke("schema").stdout)


def test_names_from_the_file_stay_text_and_a_part_without_welds_is_screened(monkeypatch):
    odd = 'a "weld"\n[material]\\ \x7f'
    two = Step(2, fields=(odd, "S"), name=odd)
    model = cube({step(1, 1, name=odd): 5.0, step(1, 2, name=odd): 10.0, two: 20.0})
    model = replace(model, node_sets={odd: np.array([0])})
    with monkeypatch.context() as patch:
        patch.setattr(fepost_readers, "read", lambda *_: model)
        assert invoke("init", "cube.frd").exit_code == 0
    job = filled_in()
    assert "material" not in job
    assert [load.get("field") for load in job["loads"].values()] == [None, odd]
    assert job["welds"][0]["method"] == "surface"
    assert fepost.run("job.toml", model=model).passed


def test_init_replaces_nothing(samples, tmp_path):
    write(tmp_path, "mine")
    write(tmp_path, "mine too", "fepost.schema.json")
    before, model = contents(tmp_path), samples / "tube_flange" / "model.frd"
    assert invoke("init", model).exit_code == 2
    assert invoke("init", model.with_suffix(".inp"), "-o", "deck.toml").exit_code == 2
    assert contents(tmp_path) == before
    assert invoke("init", model, "-o", "other.toml").exit_code == 0
    assert contents(tmp_path).items() > before.items()


def job_for(monkeypatch, states):
    """What `init` prints and writes for a cube with these steps and stresses."""
    model = replace(cube(states), ties_known=True)
    with monkeypatch.context() as patch:
        patch.setattr(fepost_readers, "read", lambda *_: model)
        printed = " ".join(invoke("init", "cube.frd").stdout.split())
    return model, printed, filled_in()


def solved_as(procedure, number, increment=1, mode=None):
    return Step(number, increment, mode, fields=("S",), procedure=procedure)


@pytest.mark.parametrize("how", [{"contact": True}, {"preload": True}, {"nonlinear": True}])
def test_steps_that_build_on_each_other_become_a_history(monkeypatch, how):
    procedure = Procedure("static", **how)
    states = {solved_as(procedure, n): s for n, s in ((1, 50.0), (2, 130.0), (3, 10.0))}
    model, printed, job = job_for(monkeypatch, states)
    assert ("loads" in job, job["events"][0]["steps"]) == (False, [1, 2, 3])
    assert "one history" in printed
    result = fepost.run("job.toml", model=model)
    assert np.ptp(result.welds[0].points.stress, axis=1).max() == pytest.approx(120)


def test_one_step_with_contact_is_no_history_and_cannot_pass(monkeypatch):
    """Its first increment would be taken for the state of rest."""
    procedure = Procedure("static", contact=True)
    states = {solved_as(procedure, 1, 1): 9.0, solved_as(procedure, 1, 2): 10.0}
    model, printed, job = job_for(monkeypatch, states)
    assert (list(job["loads"]), "not linear" in printed) == (["step1"], True)
    assert fepost.run("job.toml", model=model).verdict == "incomplete"


MODES = {solved_as(Procedure("modal"), 1, mode=mode): 10.0 * mode for mode in (1, 2)}


def test_modes_get_a_history_of_their_coordinates(monkeypatch):
    model, printed, job = job_for(monkeypatch, MODES)
    assert job["loads"] == {"mode": {"step": 1, "modes": "all"}}
    assert "coordinates" in printed
    Path("q.csv").write_text("mode1,mode2\n0,0\n1,1\n0,-1\n")
    Path("job.toml").write_text(
        Path("job.toml").read_text().replace("history = 1", 'history = "q.csv"')
    )
    assert fepost.run("job.toml", model=model).passed


def test_a_stored_response_goes_before_its_modes(monkeypatch):
    response = {solved_as(Procedure("transient"), 2, n): 5.0 * n for n in (1, 2)}
    _, _, job = job_for(monkeypatch, MODES | response)
    assert ("loads" in job, job["events"][0]["steps"]) == (False, [2])


@pytest.mark.parametrize("load", [{"step": 1, "increment": 2}, {"step": 2}])
def test_a_mode_or_an_instant_as_a_unit_load_is_a_doubt(load):
    model = cube(MODES | {solved_as(Procedure("transient"), 2): 5.0})
    job = fepost.Job(
        model={"units": "mm-MPa"},
        loads={"F": load},
        events=[{"name": "service", "repeats": 1e6, "loads": {"F": {"amplitude": 1}}}],
        welds=[{"name": "all", "method": "surface"}],
    )
    assert [doubt.flag for doubt in fepost.run(job, model=model).doubts] == ["dynamic-load"]


def test_a_screening_says_that_no_weld_is_assessed(monkeypatch):
    model, printed, _ = job_for(monkeypatch, {step(1, 1): 5.0})
    assert "assesses no weld" in printed
    assert "assesses no weld" in " ".join(Path("job.toml").read_text().replace("#", "").split())
    assert "any weld" in fepost.run("job.toml", model=model).summary()["not_checked"][0]

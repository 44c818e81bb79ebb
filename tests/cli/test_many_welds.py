"""One screen for many welds, and what a search leaves out."""

import json
from dataclasses import replace

import numpy as np
import pytest

import fepost
import fepost_readers
from fepost_readers.model import Step
from fepost_readers.ties import Side, Tie
from tests.pipeline.jobs import invoke, write
from tests.welds.shells.meshes import Plate, shell_model

RIBS, SCREEN = 30, 45
JOB = """
[model]
results = "deck.frd"
units = "mm-MPa"
[loads.F]
step = 1
[[events]]
name = "service"
repeats = 2e6
loads.F = {{ amplitude = {amplitude} }}
[[welds]]
name = "weld"
method = "hot-spot"
nodes = "auto"
curve = "IIW 100"
drop = {drop}
"""


@pytest.fixture(scope="module")
def deck():
    """The stress across the ribs is x / 10, so that of rib n is 2 n."""

    def field(point, side):
        return np.diag([point[0] / 10, 0, 0])

    along = [0, 10, 20]
    plates = [Plate(lambda u, v: (u, v, 0), np.arange(0, 20 * RIBS + 21, 10), along, field)]
    for x in 20 * np.arange(1, RIBS + 1):
        plates.append(Plate(lambda u, v, x=x: (x, v, u), along, along, field))
    model, stress = shell_model(plates)
    return replace(model, steps=(Step(1, fields=("S",)),), decode=lambda *_: stress)


@pytest.fixture
def run(tmp_path, monkeypatch):
    def command(model, *arguments, amplitude=1, drop=()):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(fepost_readers, "read", lambda *_: model)
        (tmp_path / "deck.frd").touch()
        write(tmp_path, JOB.format(amplitude=amplitude, drop=list(drop)))
        done = invoke(*arguments)
        assert done.exit_code == 0, done.output
        return done.stdout

    return command


def test_run_prints_the_worst_first_and_counts_the_rest(deck, run, tmp_path):
    printed = run(deck, "run", "job.toml", "--no-report", amplitude=1.2)
    rows = [line.split() for line in printed.splitlines() if " iiw " in line]
    shown = [float(row[row.index("iiw") + 3]) for row in rows]
    assert shown == pytest.approx([2 * 1.2 * 2 * n / 100 for n in range(30, 24, -1)], abs=0.002)
    assert len(printed.splitlines()) < SCREEN
    assert "The others (4 FAIL, 20 pass)" in " ".join(printed.split())
    assert len(json.loads((tmp_path / "job_results/summary.json").read_text())["welds"]) == 6 * RIBS
    assert run(deck, "run", "job.toml", "--no-report", "--all").count(" iiw ") == RIBS


@pytest.mark.parametrize("command", [("welds", "deck.frd"), ("check", "job.toml")])
def test_the_other_lists_fit_one_screen_too(deck, run, command):
    assert len(run(deck, *command).splitlines()) < SCREEN
    assert f"weld {RIBS} / plate 3 / bottom" in run(deck, *command, "--all")


def test_each_row_of_the_found_welds_is_one_line(deck, run):
    rows = run(deck, "welds", "deck.frd", "--all").splitlines()[1 : 6 * RIBS + 1]
    assert all(row.startswith("weld ") and "junction" in row and len(row) <= 80 for row in rows)


def test_json_has_every_plate(deck, run):
    found = json.loads(run(deck, "welds", "deck.frd", "--json", "--near", 20, 0, 0))
    assert (len(found["welds"]), len(found["left_out"])) == (6, RIBS - 1)


def test_a_joint_that_is_not_assessed_is_no_pass_and_is_listed_everywhere(deck, run, tmp_path):
    link = Tie("spot", "link", Side(np.array([0])), Side(np.array([len(deck.points) - 1])))
    linked = replace(deck, ties=(link,), ties_known=True)
    printed = " ".join(run(linked, "run", "job.toml", amplitude=0.1, drop=[3]).split())
    assert ("INCOMPLETE" in printed, f"line {RIBS + 1}, at node" in printed) == (True, True)
    assert "`drop` names it" in printed
    stored = fepost.Result.open(tmp_path / "job_results")
    listed = [(line["line"], bool(line["remedy"])) for line in stored.summary()["left_out"]]
    assert (stored.verdict, listed) == ("incomplete", [(RIBS + 1, True), (3, False)])
    assert "joins parts by rigid links" in (tmp_path / "job_results/report.html").read_text()
    again = run(linked, "run", "job.toml", "--no-report", amplitude=0.1, drop=[RIBS + 1])
    assert "PASS" in again


def test_named_welds_report_their_progress(samples):
    job = fepost.Job.from_file(samples / "tube_flange/job.toml")
    welds = [job.welds[0].model_copy(update={"name": name}) for name in "abc"]
    calls = []
    fepost.run(job.replace(welds=welds), progress=lambda *call: calls.append(call))
    assert [call[1:] for call in calls if call[0] == "Finding weld points"][1:] == [
        (done, 3) for done in range(3)
    ]

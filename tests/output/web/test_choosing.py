"""`fepost welds --html`, from the clicks to the run."""

import tomllib
from dataclasses import replace

import numpy as np
import pytest

import fepost
from fepost.job import Weld
from fepost.output.pictures.body import Body
from fepost.output.web import choosing
from fepost.tools.choosing import choices_of, write_page
from fepost.tools.inspection import Survey
from fepost.welds import survey
from fepost_readers.model import Step
from fepost_readers.ties import Side, Tie
from tests.output.web.browser import on_screen, opened
from tests.pipeline.jobs import invoke
from tests.welds.meshes import field, linear, tee

DUTY = """
[model]
units = "mm-MPa"
[loads.F]
step = 1
[[events]]
name = "rig"
repeats = 1e6
loads.F = { amplitude = 0.2 }
"""


def page_for(model, folder):
    found, left_out = survey(model, Weld(name="weld", method="hot-spot", nodes="auto"), 1.0)
    write_page(Survey(model, "mm-MPa", 1.0, found, left_out), folder / "a.html", method="hot-spot")
    return folder / "a.html"


def run(entries, model):
    stress = field(model, linear)
    solved = replace(model, steps=(Step(1, fields=("S",)),), decode=lambda step, name: stress)
    return fepost.run(fepost.Job(**tomllib.loads(DUTY + entries)), model=solved)


def assessed(entries, model):
    """Each weld's class or throat, with the x and z of its line."""
    result = run(entries, model)
    assert not any(line.needs_check for line in result.left_out)
    lines = set()
    for points in (weld.points for weld in result.welds):
        assert np.ptp(points.position[:, 1]) == pytest.approx(24)  # from end to end
        x, _, z = points.position[0].round(6).tolist()
        lines.add((points.weld.throat or points.weld.curve, x, z))
    return lines


def test_the_copied_entries_assess_the_kept_lines_on_any_mesh(tmp_path):
    model = tee(along=4)  # toes on the plate at x = 12 and -12, and on the web at z = 8
    body = Body.of(model, np.array([0]))
    with opened(page_for(model, tmp_path)) as page:

        def click(x, z):
            page.mouse.click(*on_screen(page, body, np.array([x, 13.0, z])))
            return page.inner_text("#message")

        assert click(-12, 0).startswith("Dropped")
        assert click(-4, 8).startswith("Dropped")
        assert click(-4, 8).startswith("Kept")
        page.fill("#curve", "EC3 100")
        assert click(12, 0).startswith("EC3 100")
        page.fill("#throat", "5.5")
        assert click(12, 0).startswith("First give")
        page.select_option("#sides", "2")
        assert click(12, 0).startswith("Root, throat 5.5 mm, both sides")
        page.click("#copy")
        page.wait_for_selector("#copy:has-text('Copied')")
        entries = page.evaluate("navigator.clipboard.readText()")
        assert "3 of 4 lines are kept" in page.inner_text("#count")

    chosen = {("EC3 100", 12, 0), ("IIW 90", 4, 8), ("IIW 90", -4, 8), (5.5, 4, 8)}
    assert assessed(entries, model) == chosen
    assert assessed(entries, tee("tet10", along=7, across=9)) == chosen
    with pytest.raises(fepost.InputError, match="no weld that the search keeps runs through"):
        assessed(entries, tee(legs=(11, 8)))


def test_a_joint_that_cannot_be_assessed_is_no_pass_until_it_is_dropped(tmp_path):
    """Without WebGL, where the table does what the view would."""
    model = tee()
    link = Tie("spot", "link", Side(np.array([0])), Side(np.array([len(model.points) - 1])))
    model = replace(model, ties=(link,), ties_known=True)
    with opened(page_for(model, tmp_path), webgl=False) as page:
        assert "it has no WebGL" in page.inner_text("#stage-status")
        assert "cannot be assessed" in page.inner_text("#line-5")
        with_it = page.input_value("#entries")
        page.uncheck("#line-5 [type=checkbox]")
        without = page.input_value("#entries")
        page.fill("#curve", "DNV D air")
        page.click("#curve-to-all")
        page.fill("#throat", "4")
        page.select_option("#sides", "2")
        page.click("#throat-to-all")
        toes, roots = tomllib.loads(page.input_value("#entries"))["welds"]
        assert (toes["curve"], len(toes["at"])) == ("DNV D air", 4 * 3)
        assert (roots["throat"], {at[0] for at in roots["at"]}) == (4, {4, -4})
        page.uncheck("#all-bead")
        assert page.input_value("#entries") == ""
    assert (run(with_it, model).verdict, run(without, model).verdict) == ("incomplete", "pass")


def test_lines_that_the_command_leaves_out_start_as_dropped():
    weld, model = Weld(name="weld", method="hot-spot", nodes="auto", near=(12, 0, 0)), tee()
    lines = choices_of(Survey(model, "mm-MPa", 1.0, *survey(model, weld, 1.0)), weld).lines
    assert sorted((line.is_kept, line.at[0, 0]) for line in lines) == [
        (False, -12),
        (False, -4),
        (False, 4),
        (True, 12),
    ]


def test_the_page_replaces_no_other_kind_of_file(samples, tmp_path):
    (tmp_path / "job.toml").write_text("mine")
    done = invoke("welds", samples / "shell_frame/model.frd", "--html", tmp_path / "job.toml")
    assert (done.exit_code, (tmp_path / "job.toml").read_text()) == (2, "mine")


@pytest.mark.parametrize("up", [1, -1])
def test_the_first_view_is_of_the_plates_welded_side(up, tmp_path, monkeypatch):
    model, model_of, views = tee(along=4), choosing.model_of, []
    monkeypatch.setattr(choosing, "model_of", lambda *own: views.append(own[1]) or model_of(*own))
    page_for(replace(model, points=model.points * [1, up, up]), tmp_path)
    assert up * views[0][2, 2] > 0

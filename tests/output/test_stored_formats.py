"""Folders that users have must open for good. Never write the stored ones again: add new ones."""

import json
import re
import shutil
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import get_args, get_type_hints
from unittest.mock import patch

import numpy as np
import pytest
import pyvista

import fepost
from fepost.flags import FLAGS, Origin
from fepost.job import Material, Weld
from fepost.loading.segment import Segment
from fepost.output import archive
from tests.pipeline.jobs import invoke, rows

FOLDERS = sorted(Path(__file__).parent.glob("format_1*"))
FOLDERS += sorted(Path(__file__).parent.glob("format_2*/cases/*"))  # lean ones, in their batch
FULL = Path(__file__).parent / "format_1_full"
BUNDLED = Path(__file__).parent / "format_2_bundles"
"""`FULL` in the form that a run with many welds has."""
FOLDERS.append(BUNDLED)


def assert_holds(found, stored):
    """Later versions may add keys."""
    if isinstance(stored, dict):
        for key, value in stored.items():
            assert_holds(found[key], value)
    elif isinstance(stored, list):
        for one, other in zip(found, stored, strict=True):
            assert_holds(one, other)
    else:
        assert found == stored


@pytest.mark.parametrize("folder", FOLDERS, ids=lambda folder: folder.name)
def test_a_stored_folder_gives_what_its_files_say(folder, tmp_path):
    again = fepost.Result.open(folder).write(tmp_path, report=False)
    for name in ("nodes.csv", "stresses.csv"):
        assert_holds(rows(again / name), rows(folder / name))
    found, stored = (json.loads((path / "summary.json").read_text()) for path in (again, folder))
    for key in ("verdict", "criteria", "welds", "warnings", "duty", "instances", "job", "inputs"):
        assert_holds(found[key], stored[key])
    for name in (path.name for path in folder.glob("*.vt[up]")):
        found, stored = (pyvista.read(path / name) for path in (again, folder))
        assert found.n_cells == stored.n_cells
        for field, values in stored.point_data.items():
            assert np.allclose(found[field], values, rtol=1e-12, atol=1e-15), field
    assert invoke("explain", folder, "--full").exit_code == 0


def filled_fields(value):
    if is_dataclass(value):
        for field in fields(value):
            item = getattr(value, field.name)
            if item is not None and not (isinstance(item, Mapping | tuple) and not item):
                yield type(value).__name__, field.name
                yield from filled_fields(item)
    elif isinstance(value, Mapping | tuple):
        for item in value.values() if isinstance(value, Mapping) else value:
            yield from filled_fields(item)


def test_the_stored_folders_cover_all_that_is_stored():
    results = tuple(map(fepost.Result.open, FOLDERS))
    kinds = (fepost.Result, type(results[0].duty), Segment, *archive._RECORDS.values())
    stored = {(kind.__name__, field.name) for kind in kinds for field in fields(kind)}
    stored |= {("FEModel", name) for name in archive._OF_MESH}
    assert stored - set(filled_fields(results)) == set()
    segments = {segment.kind for result in results for segment in result.duty.segments}
    assert segments == set(get_args(get_type_hints(Segment)["kind"]))


def test_bundles_give_the_arrays_that_the_first_release_stored_one_by_one():
    def as_stored(folder):
        arrays = {}
        return archive._pack(fepost.Result.open(folder).welds, arrays), arrays

    (records, arrays), (expected_records, expected) = as_stored(BUNDLED), as_stored(FULL)
    assert json.dumps(records) == json.dumps(expected_records)
    for name, array in expected.items():
        np.testing.assert_array_equal(arrays[name], array, strict=True)


def test_a_default_that_has_changed_since_does_not_change_a_result(tmp_path):
    """As if the run had been made when the defaults were others."""
    file = shutil.copytree(FULL, tmp_path / "copy") / "result.npz"
    with np.load(file) as stored:
        arrays = dict(stored)
    content = json.loads(arrays["content"].tobytes())
    content["defaults"]["Assessment"] |= {"gamma_f": 1.2, "gamma_m": 9.0}
    content["defaults"]["EventLoad"]["mean"] = 7.0
    del content["job"]["material"]
    content["defaults"]["Material"]["yield_strength"] = 275.0
    np.savez(file, **arrays | {"content": np.frombuffer(json.dumps(content).encode(), np.uint8)})

    job = fepost.Result.open(file.parent).job
    assert (job.assessment.gamma_f, job.assessment.gamma_m) == (1.2, 1.15)
    assert [load.mean for load in job.events[0].loads.values()] == [10, 7]
    assert job.material.yield_strength == 275 != Material().yield_strength


def test_flags_that_are_no_longer_known_are_kept(monkeypatch, tmp_path):
    monkeypatch.setenv("FEPOST_OPENGL", "0")
    # The report's charts run the criteria again, which need the records of what they raise today.
    still_raised = {name: flag for name, flag in FLAGS.items() if flag.origin is Origin.CRITERION}
    with patch.dict(FLAGS, still_raised, clear=True):
        folder = fepost.Result.open(FULL).write(tmp_path)
    assert rows(folder / "nodes.csv") == rows(FULL / "nodes.csv")
    page = (folder / "report.html").read_text("utf-8")
    assert "coarse-mesh" in page
    assert "could not be drawn" not in page


def test_the_tags_of_a_stored_folder_are_written_again(tmp_path):
    def tags(folder):
        with np.load(folder / "result.npz") as arrays:
            text = arrays["content"].tobytes().decode()
        return set(re.findall(r'"record": "(\w+)"', text)), set(json.loads(text)["defaults"])

    records, job_records = tags(fepost.Result.open(FULL).write(tmp_path, report=False))
    stored_records, stored_job_records = tags(FULL)
    assert records >= stored_records
    assert job_records >= stored_job_records
    assert len(job_records) == len(set(fepost.job.__all__) - {"Job"})


def test_the_first_release_s_names_give_line_plate_and_face():
    found = [weld.points for weld in fepost.Result.open(FULL).welds]
    assert [(p.name, p.family, p.line, p.plate, p.face) for p in found] == [
        ("toe / plate 1 / top", "toe", None, "plate 1", "top"),
        ("root 1", "root 1", 1, "", ""),
    ]
    for folder in FOLDERS:
        for weld in fepost.Result.open(folder).welds:
            assert weld.points.named().name == weld.name


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("a / b 2", (None, "", "")),
        ("a / b 2 / bottom", (None, "", "bottom")),
        ("a / b 2 13 / web / left edge / top", (13, "web / left edge", "top")),
    ],
)
def test_the_user_s_own_slashes_and_numbers_are_not_taken_for_parts(name, parts):
    weld = Weld(name="a / b 2", method="hot-spot", nodes="auto")
    assert tuple(archive._parts_of_name(name, weld).values()) == parts

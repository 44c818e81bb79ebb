import json
import os
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

import fepost
from fepost.job import Event, Job, Weld
from fepost.job.schema import job_schema
from tests.readers.tables.files import mutated

JOB = """\
[model]
results = "model.frd"
units = "mm-MPa"
[loads.bending]
step = 1
[[events]]
name = "rig"
repeats = 2e6
loads.bending = { amplitude = 50 }
[[events]]
name = "road"
repeats = 10
history = "data/road.csv"
[[welds]]
name = "toe ü"
method = "hot-spot"
nodes = "TOE"
curve = "IIW 100"
[assessment]
criteria = ["iiw"]
"""


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8", newline="\n"):
        (tmp_path / "job.toml").write_text(text, encoding, newline=newline)
        return Job.from_file(tmp_path / "job.toml")

    return read


def test_paths_start_at_the_job_file(read, tmp_path):
    job = read(JOB)
    assert job.model.results == tmp_path / "model.frd"
    assert job.events[1].history == tmp_path / "data/road.csv"
    assert job.file == tmp_path / "job.toml"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_job_saved_on_windows(read, encoding):
    windows = JOB.replace('"data/road.csv"', r"'data\road.csv'")
    assert read(windows, encoding, "\r\n").model_dump() == read(JOB).model_dump()


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("repeats = 10", "repeets = 10", 12, ["events[2].repeets", "Did you mean 'repeats'"]),
        ("amplitude", "amplitud", 9, ["loads.bending.amplitud", "Did you mean 'amplitude'"]),
        ("[assessment]", "[assesment]", 19, ["Did you mean 'assessment'"]),
        ('nodes = "TOE"', 'nodes = "TOE"\ngamma_m = 1', 18, ["key of [assessment]"]),
        ('"IIW 100"', "{ fat = 90, slop = 3 }", 18, ["curve.slop", "Did you mean 'slope'"]),
        ('"IIW 100"', "{ fat = 90 }", 18, ["needs `fat` and `slope`"]),
        ('"IIW 100"', "100", 18, ["text in quotes", '"IIW 100"']),
        ("2e6", "-2", 8, ["must be above 0, but is -2"]),
        ("2e6", "nan", 8, ["finite"]),
        ("2e6", '"2e6"', 8, ["without quotes"]),
        ("step = 1", "step = true", 5, ["whole number"]),
        ("step = 1", "applied = 0", 5, ["cannot be 0"]),
        ('units = "mm-MPa"', "", 1, ["model.units", "missing", "m-Pa"]),
        ("mm-MPa", "mm-mpa", 3, ["Did you mean 'mm-MPa'"]),
        ('["iiw"]', '"iiw"', 20, ['write ["iiw"]']),
        ("[[welds]]", "[welds]", 14, ["two brackets"]),
        ('"road"', '"rig"', 11, ["two events are called 'rig'"]),
        ('"road"', '" "', 11, ["name is empty"]),
        ('nodes = "TOE"', "", 14, ["`nodes`, `stress` or `table`"]),
        ('nodes = "TOE"', 'nodes = "TOE"\ntable = "a.csv"', 14, ["exclude each other"]),
        ("repeats = 10", "repeats = 1,5", 12, ["decimal point"]),
        ('"road"', "\u201croad\u201d", 11, ["plain quotation marks"]),
        ('"road"', "road", 11, ["quotation marks"]),
        ("data/road", r"data\measured", 13, ["forward slashes"]),
        ("data/road", r"data\road", 13, ["forward slashes"]),
        ("step = 1", "step = 1\nstep = 2", 6, ["once"]),
    ],
)
def test_a_mistake_is_named_with_its_line_and_remedy(read, old, new, line, words):
    with pytest.raises(fepost.InputError) as caught:
        read(JOB.replace(old, new))
    for word in (f"job.toml: line {line}", *words):
        assert word in str(caught.value)


def test_a_weld_on_nodes_needs_a_model_and_loads(read):
    with pytest.raises(fepost.InputError, match="needs an FE model"):
        read(JOB[JOB.index("[loads") :])
    with pytest.raises(fepost.InputError, match="which steps are its loads"):
        read(JOB.replace("[loads.bending]\nstep = 1", ""))


def test_python_jobs_take_records_dicts_and_numpy():
    job = fepost.Job(
        events=[{"name": "a", "repeats": np.int64(3), "history": {"F": np.arange(3, dtype="f4")}}],
        welds=[Weld(name="w", method="notch", stress={"F": (1, 0, 0)})],
    )
    assert job.events == (Event(name="a", repeats=3, history={"F": [0, 1, 2]}),)


@pytest.mark.parametrize(
    "events",
    [
        [],
        None,
        [{"name": "a"}],
        [{"name": "a", "repeats": 1, "history": {"F": np.array([0, np.nan])}}],
        [{"name": "a", "repeats": 1, "steps": "all"}],
    ],
)
def test_python_jobs_raise_the_one_exception(events):
    with pytest.raises(fepost.InputError, match=r"events|welds"):
        fepost.Job(
            events=events, welds=[{"name": "w", "method": "notch", "stress": {"F": [1, 0, 0]}}]
        )


def test_replace_checks_again(read):
    job = read(JOB)
    assert job.replace(material={"name": "aluminium"}).material.name == "aluminium"
    with pytest.raises(fepost.InputError, match="two events"):
        job.replace(events=[job.events[0]] * 2)


def test_the_schema_has_every_table_with_help_and_no_null():
    schema = job_schema(["iiw"])
    assert list(schema["properties"]) == list(Job.model_fields)
    assert schema["$defs"]["Event"]["required"] == ["name", "repeats"]
    assert "null" not in json.dumps(schema)
    for record in schema["$defs"].values():
        assert all(key["description"] for key in record["properties"].values())


def test_damaged_jobs_are_read_or_refused(samples, tmp_path):
    seeded, path, refused = random.Random(1), tmp_path / "job.toml", 0
    originals = [JOB.encode(), *map(Path.read_bytes, sorted(samples.glob("*/job.toml")))]
    for _ in range(3 * int(os.environ.get("FEPOST_FUZZ_ROUNDS", 150))):
        path.write_bytes(mutated(seeded.choice(originals), seeded))
        refused += 1
        with suppress(fepost.InputError):
            Job.from_file(path)
            refused -= 1
    assert refused > 100


def test_deep_nesting_is_refused(read):
    with pytest.raises(fepost.InputError, match="not valid TOML"):
        read("a = " + "[" * 100_000)

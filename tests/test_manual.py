"""The reference pages name everything, and their examples run.

On each page, a block whose fence has title="NAME" is saved as that file. Then each `sh` block is
run line by line and each `python` block as a whole, in a folder with a copy of sample_models.
"""

import re
import shlex
import shutil
from pathlib import Path

import click
import pytest

import fepost
import fepost.job
from fepost.cli import main
from fepost.output.data import flag_meanings
from tests.pipeline.jobs import invoke

DOCS = Path(__file__).parent.parent / "docs"
PAGES = [
    "job-file",
    "commands",
    "results",
    "load-files",
    "batch",
    "python",
    "validation",
    "viewing",
]
BLOCK = re.compile(r'^```(\w+)(?: title="(.+?)")?\n(.*?)^```', re.M | re.S)


def page(name):
    return (DOCS / f"{name}.md").read_text(encoding="utf-8")


def section(name, heading):
    """From a heading to the next of any level."""
    return re.split(r"\n##+ ", page(name).partition(f"## {heading}\n")[2])[0]


@pytest.mark.parametrize("name", PAGES)
def test_the_examples_run(name, samples, tmp_path, monkeypatch):
    shutil.copytree(samples, tmp_path / "sample_models", ignore=shutil.ignore_patterns("*_results"))
    monkeypatch.chdir(tmp_path)
    blocks, variables = BLOCK.findall(page(name)), {}
    for _, title, text in blocks:
        if title:
            Path(title).write_text(text, encoding="utf-8")
    for language, title, text in blocks:
        assert title or language in ("sh", "python", "text"), text
        if language == "python":
            exec(text, variables)
        for line in text.splitlines() if language == "sh" else ():
            program, *arguments = shlex.split(line, comments=True)
            done = invoke(*arguments)
            assert (program, done.exit_code) == ("fepost", 0), f"{line}\n{done.output}"
    assert any(language in ("sh", "python") for language, _, _ in blocks)


TABLES = {
    "Model": "`[model]`",
    "Load": "`[loads.NAME]`",
    "Event": "`[[events]]`",
    "EventLoad": "A load in an event",
    "Block": "A block",
    "Weld": "`[[welds]]`",
    "Curve": "A curve of your own",
    "Material": "`[material]`",
    "Assessment": "`[assessment]`",
    "CriterionOptions": "`[criteria.NAME]`",
}


@pytest.mark.parametrize("record", sorted(set(fepost.job.__all__) - {"Job"}))
def test_every_job_key_has_its_row(record):
    listed = re.findall(r"^\| `(\w+)` \|", section("job-file", TABLES[record]), re.M)
    assert sorted(listed) == sorted(getattr(fepost.job, record).model_fields)


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_command_and_option_is_described(name):
    text = section("commands", f"`fepost {name}`")
    options = [
        part for part in main.get_command(None, name).params if isinstance(part, click.Option)
    ]
    assert text
    for option in options:
        assert all(re.search(f"`{flag}[ `]", text) for flag in option.opts + option.secondary_opts)


def test_every_flag_has_its_row():
    listed = re.findall(r"^\| `([\w-]+)` \|", section("results", "Flags"), re.M)
    assert sorted(listed) == sorted(flag_meanings())


def test_every_export_is_described():
    assert all(f"`fepost.{name}" in page("python") for name in fepost.__all__)

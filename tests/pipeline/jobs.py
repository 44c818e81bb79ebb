"""Small jobs with results known in closed form, and ways to run them."""

import csv
import subprocess
import sys

import numpy as np
from click.testing import CliRunner

from fepost.cli import main
from fepost_readers.model import Cells, FEModel, Step, Stress

FEPOST = [sys.executable, "-m", "fepost"]

HAND_CHECK = """\
[[events]]
name = "rig"
repeats = 1e6
loads.force = { amplitude = 25 }

[[welds]]
name = "toe"
method = "nominal"
curve = { fat = 100, slope = 3 }
stress.force = [2.0, 0.0, 0.0]
"""
"""A range of 100 MPa on FAT 100: the life is 2e6 cycles."""


def write(folder, text=HAND_CHECK, name="job.toml"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(text, encoding="utf-8")
    return folder / name


def invoke(*arguments):
    """The command, in this process."""
    return CliRunner().invoke(main, list(map(str, arguments)), env={"COLUMNS": "80"})


def start(*arguments, **options):
    """The command, in a process of its own."""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen([*FEPOST, *map(str, arguments)], **pipes, **options)


def rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """The files that a user sees."""
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def sample_job(samples, name="tube_flange"):
    """A sample's job, to be saved anywhere."""
    text = (samples / name / "job.toml").read_text()
    for file in ("model.frd", "history.csv"):
        text = text.replace(f'"{file}"', f'"{(samples / name / file).as_posix()}"')
    return text


def cube(states):
    """A cube of 10 mm under uniform stress. `states` maps each `Step` to its sigma_xx."""
    corners = [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
    points = 10.0 * np.array([*corners, *([x, y, 1] for x, y, _ in corners)])
    cells = Cells("hex8", "solid", np.arange(8)[None], np.array([1]))

    def decode(step, field):
        return Stress(np.tile([states[step], 0.0, 0, 0, 0, 0], (8, 1)))

    return FEModel(None, "test", points, np.arange(11, 19), (cells,), tuple(states), decode)


def step(number, increment=1, **more):
    return Step(number, increment, fields=("S",), **more)

"""Runs the real solver."""

import shutil
import subprocess

import pytest

from tests.readers.writers.meshes import write

STEEL = "*MATERIAL, NAME=STEEL\n*ELASTIC\n210000, 0.3\n*DENSITY\n7.8e-9\n"


def solve(path, deck):
    if shutil.which("ccx") is None:
        pytest.skip("CalculiX is not installed")
    write(path, deck)
    done = subprocess.run(
        ["ccx", path.stem], cwd=path.parent, capture_output=True, text=True, check=True
    )
    assert "*ERROR" not in done.stdout, done.stdout
    return path.with_suffix(".frd")

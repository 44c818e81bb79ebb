"""The wheel, built from a checkout in which the samples have been run."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

import fepost
from fepost.job.paths import paths_in

ROOT = Path(__file__).parent.parent
SAMPLES = sorted(job.parent.name for job in ROOT.glob("sample_models/*/job.toml"))
LEFT_BEHIND = ("job_results/nodes.csv", "batch_results/job/result.npz", "mine/model.vtu")


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The unpacked wheel. The checkout has no .gitignore, which would hide results by itself."""
    checkout, folder = (tmp_path_factory.mktemp(name) for name in ("checkout", "installed"))
    caches = shutil.ignore_patterns("__pycache__")
    for name in ("fepost", "readers", "sample_models"):
        shutil.copytree(ROOT / name, checkout / name, ignore=caches)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, checkout)
    for name in LEFT_BEHIND:
        file = checkout / "sample_models" / SAMPLES[0] / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text("left by a run")
    (wheel,) = WheelBuilder(str(checkout)).build(directory=str(checkout), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder)
    return folder


def files_in(folder):
    found = (path.relative_to(folder) for path in folder.rglob("*") if path.is_file())
    return {path for path in found if "__pycache__" not in path.parts}


def test_results_beside_a_sample_are_not_packed(installed):
    packed = files_in(installed / "fepost/sample_models")
    assert {path.parent.as_posix() for path in packed} == set(SAMPLES)
    assert not [path for path in packed if path.suffix == ".py"]


def test_the_page_for_a_package_index_has_no_link_to_a_file(installed):
    (metadata,) = installed.glob("fepost-*.dist-info/METADATA")
    text = metadata.read_text("utf-8")
    assert "fepost run mine.toml" in text
    assert "](" not in text.replace("](https:", "")


def test_the_packages_are_whole(installed):
    assert files_in(installed / "fepost") >= files_in(ROOT / "fepost")
    assert files_in(installed / "fepost_readers") == files_in(ROOT / "readers/fepost_readers")


@pytest.mark.parametrize("name", SAMPLES)
def test_fepost_sample_has_all_that_its_job_names(installed, tmp_path, name):
    subprocess.run(
        [sys.executable, "-m", "fepost", "sample", name],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(installed)},
        check=True,
    )
    named = list(paths_in(fepost.Job.from_file(tmp_path / name / "job.toml")))
    assert named
    assert all(path.is_file() and path.parent.samefile(tmp_path / name) for path in named)
    own = (ROOT / "sample_models" / name).iterdir()
    inputs = {Path(path.name) for path in own if path.is_file() and path.suffix != ".py"}
    assert files_in(tmp_path / name) == inputs


def test_the_records_of_a_job_load_on_first_use(installed, tmp_path):
    script = (
        "import sys, fepost, fepost.cli.run\n"
        "assert not {'fepost.job', 'pydantic', 'numba'} & set(sys.modules)\n"
        "assert fepost.job.Weld(name='toe', method='hot-spot', nodes='TOE').name == 'toe'"
    )
    environment = os.environ | {"PYTHONPATH": str(installed)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True)

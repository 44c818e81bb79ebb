"""The real command, in a process of its own."""

import os
import signal
import subprocess
import sys

import numpy as np
import pytest

from tests.pipeline.jobs import HAND_CHECK, contents, invoke, start, write

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")


def measured_job(folder, points, samples):
    seeded = np.random.default_rng(0)
    np.save(folder / "road.npy", (30 * seeded.normal(size=samples)).view([("force", "f8")]))
    lines = [
        f"{n},force,{a},{b},{c}" for n, (a, b, c) in enumerate(seeded.normal(size=(points, 3)))
    ]
    write(folder, "\n".join(["node,load,sigma_perp,sigma_par,tau", *lines]), "stress.csv")
    job = HAND_CHECK.replace("loads.force = { amplitude = 25 }", 'history = "road.npy"')
    return write(folder, job.replace("stress.force = [2.0, 0.0, 0.0]", 'table = "stress.csv"'))


@pytest.fixture
def earlier(tmp_path):
    assert invoke("run", write(tmp_path), "--no-report").exit_code == 0
    return contents(tmp_path / "job_results")


def test_a_disk_that_fills_leaves_the_earlier_results(tmp_path, earlier):
    import resource

    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000))

    job = write(tmp_path, HAND_CHECK.replace("25", "30"))
    process = start("run", job, "--no-report", preexec_fn=limit)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2
    assert "job_results: the results cannot be written here" in errors
    assert contents(tmp_path / "job_results") == earlier


ANNOUNCING = """
import sys
from fepost.cli import main, terminal
def show(self, stage, done, total):
    if done and stage.startswith("Assessing"):
        print("at work", flush=True)
terminal._ProgressLine.show = show
main(sys.argv[1:])
"""


@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGKILL", -9)])
def test_a_stopped_run_leaves_the_earlier_results(tmp_path, earlier, name, status):
    job = measured_job(tmp_path, 20_000, 1_000_000)
    command = [sys.executable, "-c", ANNOUNCING, "run", job, "--no-report"]
    with subprocess.Popen(command, stdout=-1, stderr=-1, text=True) as process:
        try:
            assert process.stdout.readline() == "at work\n"
            process.send_signal(getattr(signal, name))
            errors = process.communicate(timeout=10)[1]
        finally:
            process.kill()
    assert process.returncode == status
    assert "Traceback" not in errors
    assert contents(tmp_path / "job_results") == earlier


def test_results_do_not_depend_on_the_number_of_threads(tmp_path):
    job, found = measured_job(tmp_path, 300, 2000), []
    for threads in "13":
        process = start("run", job, "--no-report", env=os.environ | {"FEPOST_THREADS": threads})
        errors = process.communicate(timeout=300)[1]
        assert process.returncode == 0, errors
        found.append(contents(tmp_path / "job_results"))
    assert found[0] == found[1]

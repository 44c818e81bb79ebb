"""The whole command against the fastest script a user could write today.

    python benchmarks/criteria.py [PART ...]

The parts are iiw, findley, shocks, surface and first_run, which `targets` stands for, and planes,
constant, scaling, shapes, startup, accuracy and guided. Without any, all are run.

The baseline projects with NumPy, counts with pyLife's FourPointDetector and sums the damage, on
one thread. It is timed on a few signals and scaled. fepost is timed as `fepost run --no-report`
with a warm compile cache, on all cores. Install with the `benchmark` extra.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from threadpoolctl import threadpool_limits

ROOT = Path(__file__).parent.parent
LOADS = [f"load{number}" for number in range(6)]
PLANE_CRITERIA = ("principal", "max-shear", "backstrom", "carpinteri-spagnoli", "mwcm")
BASELINE_SEARCH = 18 * 9 * 18  # planes and directions in steps of 10 degrees


def noise(samples, window=21, seed=0):
    """(6, samples) white noise under a Hann window, of unit variance."""
    weights = np.hanning(window) if window > 1 else np.ones(1)
    white = np.random.default_rng(seed).normal(size=(len(LOADS), samples + window - 1))
    return np.array([np.convolve(row, weights, "valid") for row in white]) / np.linalg.norm(weights)


def competing(samples):
    """One load leads in the first half, and another in the second."""
    values = noise(samples)
    values[1:, : samples // 2] *= 0.05
    values[[0, 2, 3, 4, 5], samples // 2 :] *= 0.05
    return values


def with_shocks(samples, size=60):
    values = noise(samples)
    values[3:, :: samples // 3] += np.random.default_rng(3).normal(scale=size, size=(3, 4))
    return values


def unit_stresses(points):
    return np.random.default_rng(1).normal(scale=8, size=(points, len(LOADS), 3))


def write_job(folder, points, samples, history=noise, loads=LOADS):
    """A job with a measured history, or with one harmonic event if there are no samples."""
    loads = loads if samples else loads[:3]
    rows = (
        f"{node + 1},{load},{a:.6f},{b:.6f},{c:.6f}\n"
        for node, stress in enumerate(unit_stresses(points).tolist())
        for load, (a, b, c) in zip(loads, stress, strict=False)
    )
    (folder / "stress.csv").write_text("node,load,sigma_perp,sigma_par,tau\n" + "".join(rows))
    if samples:
        header = ",".join(loads)
        np.savetxt(
            folder / "loads.csv",
            history(samples)[: len(loads)].T,
            "%.6f",
            ",",
            header=header,
            comments="",
        )
        event = 'repeats = 100\nhistory = "loads.csv"'
    else:
        event = "repeats = 2e6\n" + "\n".join(
            f"loads.{load} = {{ amplitude = 3, mean = {number}, phase = {50 * number} }}"
            for number, load in enumerate(loads)
        )
    weld = 'name = "toe"\nmethod = "hot-spot"\ntable = "stress.csv"'
    (folder / "job.toml").write_text(f'[[events]]\nname = "duty"\n{event}\n\n[[welds]]\n{weld}\n')
    return folder / "job.toml"


def command(*arguments, runs=3):
    """Seconds, peak megabytes and processor seconds of the quickest run. The first may compile."""
    measured = []
    for _ in range(runs):
        start = time.perf_counter()
        line = [sys.executable, "-m", "fepost", *map(str, arguments)]
        process = subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed: {' '.join(line)}")
        measured.append(
            (time.perf_counter() - start, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
        )
    return min(measured)


def run(job, criterion):
    return command("run", job, "--no-report", "--criteria", criterion)


def baseline_seconds_a_signal():
    from pylife.stress.rainflow import FourPointDetector, LoopValueRecorder

    history, times = noise(100_000), []
    for weights in unit_stresses(500)[..., 0].copy():
        start = time.perf_counter()
        recorder = LoopValueRecorder()
        FourPointDetector(recorder=recorder).process(weights @ history)
        ranges = np.abs(recorder.values_from - recorder.values_to)
        np.dot(ranges * ranges, ranges)
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def against_baseline(folder, points, signals, criteria):
    with threadpool_limits(1):
        signal = baseline_seconds_a_signal()
    print(f"baseline: {signal * 1e3:.2f} ms a signal of 100,000 samples")
    job, baseline = write_job(folder, points, 100_000), points * signals * signal
    for criterion in criteria:
        seconds, memory, processor = run(job, criterion)
        print(
            f"{criterion:20} {points:6} points {seconds:5.1f} s ({processor:.1f} s of processor) "
            f"{memory:4.0f} MB; baseline {baseline:5.0f} s: {baseline / seconds:6.1f} times"
        )


def iiw(folder):
    against_baseline(folder, 30_000, 2, ["iiw"])


def findley(folder):
    against_baseline(folder, 2000, BASELINE_SEARCH, ["findley"])


def planes(folder):
    against_baseline(folder, 2000, BASELINE_SEARCH, PLANE_CRITERIA)


def shocks(folder):
    """Start-up hides some of the difference, and more so with fewer points."""
    for points in 200, 1000:
        usual, rare = (
            run(write_job(folder, points, 100_000, history), "findley")[0]
            for history in (noise, with_shocks)
        )
        print(f"{points} points {usual:.1f} s; shocks {rare:.1f} s: {rare / usual:.1f} times")


def surface(folder):
    """Every surface node of the sample tube_flange, under two loads."""
    loads = 0.3 * noise(100_000)[:2].T
    np.savetxt(folder / "loads.csv", loads, "%.6f", ",", header="bending,torsion", comments="")
    results = (ROOT / "sample_models/tube_flange/model.frd").resolve().as_posix()
    (folder / "job.toml").write_text(
        f'[model]\nresults = "{results}"\nunits = "mm-MPa"\n'
        "[loads.bending]\nstep = 1\n[loads.torsion]\nstep = 2\n"
        '[[events]]\nname = "duty"\nrepeats = 100\nhistory = "loads.csv"\n'
        '[[welds]]\nname = "skin"\nmethod = "surface"\n'
    )
    seconds, memory, processor = run(folder / "job.toml", "findley")
    print(
        f"surface of tube_flange {seconds:.1f} s ({processor:.1f} s of processor) {memory:.0f} MB"
    )


def first_run(folder):
    job = write_job(folder, 1, 100_000)
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "empty cache")):
        seconds, _, processor = command("run", job, "--no-report", "--criteria", "all", runs=1)
    print(f"all criteria on a history, first run {seconds:.1f} s ({processor:.1f} s of processor)")


def constant(folder):
    from fepost.criteria import CRITERIA

    job = write_job(folder, 100_000, 0)
    for criterion in CRITERIA:
        print(f"{criterion:20} 100,000 points, constant amplitude {run(job, criterion)[0]:4.1f} s")


def scaling(folder):
    for criterion, points in ("iiw", 3000), ("findley", 200):
        for size in (points, 100_000), (10 * points, 100_000), (points, 1_000_000):
            seconds, memory, _ = run(write_job(folder, *size), criterion)
            print(f"{criterion:8} {size} points, samples: {seconds:5.1f} s {memory:4.0f} MB")


def shapes(folder):
    """Histories on which the estimate that guides the plane search is poorer."""
    for name, history in ("white noise", lambda n: noise(n, 1)), ("competing", competing):
        seconds = run(write_job(folder, 200, 100_000, history), "findley")[0]
        print(f"findley, 200 points, {name:12} {seconds:5.1f} s")


def startup(folder):
    print(f"fepost --help {command('--help', runs=5)[0]:.2f} s")
    sample = ("run", ROOT / "sample_models/tube_flange/job.toml", "-o", folder / "sample")
    print(f"tube_flange, no report {command(*sample, '--no-report', runs=3)[0]:.1f} s")
    print(f"tube_flange {command(*sample, runs=3)[0]:.1f} s")
    with mock.patch.dict(os.environ, NUMBA_CACHE_DIR=str(folder / "empty cache")):
        print(f"tube_flange, first run {command(*sample, '--no-report', runs=1)[0]:.1f} s")


def accuracy(folder):
    """The default search against every plane and direction of a grid."""
    import fepost

    means = np.random.default_rng(2).normal(scale=3, size=(len(LOADS), 1))
    histories = {
        "Hann window, 100,000 samples": (noise(100_000), 4, 5),
        "Hann window, 20,000": (noise(20_000), 10, 4),
        "white noise, 5,000": (noise(5000, 1), 10, 4),
        "with means, 20,000": (noise(20_000) + means, 10, 4),
        "two competing loads, 20,000": (competing(20_000), 10, 4),
        "rare shocks, 5,000": (with_shocks(5000), 10, 3),
        "white noise, 100": (noise(100, 1), 50, 2),
    }
    for name, (history, points, step) in histories.items():
        event = {"name": "duty", "repeats": 100, "history": dict(zip(LOADS, history, strict=True))}
        welds = [
            {
                "name": str(node),
                "method": "hot-spot",
                "stress": dict(zip(LOADS, stress, strict=True)),
            }
            for node, stress in enumerate(unit_stresses(points))
        ]
        found, on_grid = (
            fepost.run(
                fepost.Job(
                    events=[event],
                    welds=welds,
                    assessment={"criteria": ["findley"]},
                    criteria={"findley": options},
                )
            ).damage["findley"]
            for options in ({}, {"plane_step": step})
        )
        ratio = 100 * (found / on_grid - 1)
        print(f"{name:30} {points} points, {step} deg: {ratio.min():+.2f} to {ratio.max():+.2f} %")


def guided(folder):
    """The quick searches against the general one, which counts ten to 500 times as many planes."""
    import fepost
    from fepost.criteria.planes import critical

    means, none = np.array([[3], [-4], [1]]), lambda *_: None
    histories = {
        "the workload": (noise(100_000), 300),
        "two loads": (noise(100_000)[:2], 300),
        "three loads with means": (noise(100_000)[:3] + means, 300),
        "40,000 samples": (noise(40_000), 300),
        "rare shocks, 20,000": (with_shocks(20_000), 200),
        "mild shocks, 20,000": (with_shocks(20_000, 15), 200),
        "two loads on a surface": (0.5 * noise(100_000)[:2], 1000),
        "three loads on a surface": (0.5 * noise(100_000)[:3], 300),
    }
    for name, (history, points) in histories.items():
        loads = dict(zip(LOADS, history, strict=False))
        event = {"name": "duty", "repeats": 100, "history": loads}
        write_job(folder, points, 100, loads=list(loads))
        method = "surface" if "surface" in name else "hot-spot"
        weld = {"name": "toe", "method": method, "table": folder / "stress.csv"}
        job = fepost.Job(events=[event], welds=[weld], assessment={"criteria": ["findley"]})
        found = fepost.run(job)
        with mock.patch.multiple(critical, noise_law=none, direction_table=none):
            general = fepost.run(job)
        damage = 100 * (found.damage["findley"] / general.damage["findley"] - 1)
        used = 100 * (found.utilisation["findley"] / general.utilisation["findley"] - 1)
        print(
            f"{name:26} {points} points: damage {damage.min():+.2f} to {damage.max():+.2f} %, "
            f"{(damage < -1).sum()} below -1 %; utilisation from {used.min():+.2f} %"
        )


if __name__ == "__main__":
    targets = iiw, findley, shocks, surface, first_run
    others = planes, constant, scaling, shapes, startup, accuracy, guided
    named = {"targets": targets} | {part.__name__: [part] for part in targets + others}
    for part in [part for name in sys.argv[1:] for part in named[name]] or targets + others:
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))

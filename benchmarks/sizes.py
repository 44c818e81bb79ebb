"""How time grows with the number of welds and events, and what a batch takes on the disk.

Run `python -m benchmarks.sizes` in the checkout, or with a kind and a count; `whole-shell 1e6`
is not among the defaults. Times are processor time, without start-up and compiling.
"""

import os
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import fepost
from benchmarks.welds import LOADS as SHELL_LOADS
from benchmarks.welds import grillage, panel_of, peak_memory, random_stress
from fepost.job import Weld
from fepost.output.files import write_folder
from fepost.output.report import write_report
from fepost.welds import find_welds
from fepost_readers.model import Step, Stress

TUBE_FLANGE = Path(__file__).parents[1] / "sample_models/tube_flange/job.toml"
LOADS = ("a", "b")
TOES = {"name": "toe", "method": "hot-spot", "nodes": "auto"}
ROOTS = {"method": "root", "throat": 4, "sides": 2}
UNIT_STRESS = np.array([[1, 0.3, 0, 0.2, 0, 0], [0.2, 0.5, 0, 1, 0, 0]])


def harmonic(number):
    loads = {"a": {"amplitude": 20 + number % 7}, "b": {"amplitude": 10, "phase": number % 90}}
    return {"name": f"event {number}", "repeats": 1e5, "loads": loads}


def measured(number):
    values = np.random.default_rng(number).normal(0, 20, (2, 200))
    history = dict(zip(LOADS, values, strict=True))
    return {"name": f"event {number}", "repeats": 1e3, "history": history}


def on_panel(toes, named=None, events=None):
    """A job and its model: a strip with so many toes on its plate, and as many on its webs.

    With `named`, each toe on the plate is a node set and has an entry with these keys.
    """
    model, welds = panel_of("hex8", toes // 2, 6), [TOES]
    if named:
        found = find_welds(model, Weld(**TOES), 1.0)
        model, welds = with_sets(model, [f for f in found if not f.position[:, 2].any()], named)
    stress = 1 + 0.1 * np.sin(model.points[:, :1] / 500 + np.arange(6))
    return solved(model, welds, lambda load: Stress(nodal=stress * UNIT_STRESS[load]), events)


def on_shells(lines):
    """A grillage with at least so many lines, each of which is a node set."""
    model = grillage(1.4 * (30 * np.ceil((lines / 3) ** 0.5)) ** 2)
    found = {weld.line: weld for weld in find_welds(model, Weld(**TOES), 1.0)}
    model, welds = with_sets(model, list(found.values())[:lines], TOES)
    return solved(model, welds, lambda load: random_stress(model, np.random.default_rng(load)))


def whole_shell(nodes):
    """The grillage of benchmarks/welds.py under its six loads."""
    model, loads = grillage(nodes), [f"F{number}" for number in range(SHELL_LOADS)]
    event = {"name": "rig", "repeats": 2e6, "loads": {name: {"amplitude": 5} for name in loads}}
    rng = np.random.default_rng(1)
    return solved(model, [TOES], lambda load: random_stress(model, rng), [event], loads)


def with_sets(model, found, keys):
    sets = {f"TOE{number}": weld.nodes for number, weld in enumerate(found)}
    return replace(model, node_sets=sets), [keys | {"name": name, "nodes": name} for name in sets]


def solved(model, welds, stress_of, events=None, loads=LOADS):
    """The job, and the model with a step for each load."""
    steps = tuple(Step(number, fields=("S",)) for number in range(1, len(loads) + 1))
    job = fepost.Job(
        model={"units": "mm-MPa"},
        loads={name: {"step": number} for number, name in enumerate(loads, 1)},
        events=events or [harmonic(1)],
        welds=welds,
    )
    return job, replace(model, steps=steps, decode=lambda step, _: stress_of(step.number - 1))


def given(count):
    stress = {"a": [1, 0, 0.2], "b": [0, 0.3, 1]}
    welds = [{"name": f"toe {n}", "method": "hot-spot", "stress": stress} for n in range(count)]
    return fepost.Job(events=[harmonic(1)], welds=welds), None


KINDS = {
    "given": ("`[[welds]]` entries with given stress", given),
    "named": ("`[[welds]]` entries on node sets of solids", lambda count: on_panel(count, TOES)),
    "roots": ("The same as roots", lambda count: on_panel(count, ROOTS)),
    "shells": ("`[[welds]]` entries on node sets of shells", on_shells),
    "auto": ('Toes that one "auto" entry finds', lambda count: on_panel(count // 2)),
    "harmonic": ("Harmonic events", lambda n: on_panel(10, events=list(map(harmonic, range(n))))),
    "measured": ("Measured events", lambda n: on_panel(10, events=list(map(measured, range(n))))),
    "whole-shell": ("Shell grillage", whole_shell),
}


def measure(kind, count):
    """Seconds to assess, write, report and open, and the longest without a call of `progress`.

    The memory is the process's peak before the report, and at the end.
    """
    job, model = KINDS[kind][1](count)
    calls, ends = [(time.process_time(), "")], [time.process_time()]

    def progress(stage, *_):
        calls.append((time.process_time(), stage))

    with tempfile.TemporaryDirectory() as folder:
        result = fepost.run(job, model=model, progress=progress)
        ends.append(time.process_time())
        write_folder(result, Path(folder), report=True, progress=progress)
        ends.append(time.process_time())
        memory = peak_memory()
        write_report(result, Path(folder), progress)
        ends.append(time.process_time())
        progress("")
        counts = f"{len(result.welds)} welds, {len(job.events)} events"
        del result
        fepost.Result.open(folder)
        ends.append(time.process_time())
    gaps = np.diff([moment for moment, _ in calls])
    silence = f"{gaps.max():.1f} s ({calls[gaps.argmax()][1]})"
    seconds = " | ".join(f"{t:.1f} s" for t in np.diff(ends))
    peaks = f"{memory:.2f} / {peak_memory():.2f} GB"
    return f"| {KINDS[kind][0]} | {counts} | {seconds} | {peaks} | {silence} |"


def batch_sizes(count):
    with tempfile.TemporaryDirectory() as folder:
        table = Path(folder, "cases.csv")
        rows = (f"c{n},{0.5 + n / 200},{n % 180}\n" for n in range(count))
        table.write_text("case,bending,torsion.phase\n" + "".join(rows))
        for lean in (False, True):
            begin = time.process_time()
            out = fepost.batch(TUBE_FLANGE, Path(folder, str(lean)), cases=table, lean=lean).folder
            seconds = time.process_time() - begin
            size = sum(512 * path.stat().st_blocks for path in out.rglob("*"))
            print(f"{count} cases, lean={lean}: {size / 1e6:.0f} MB on disk, {seconds:.1f} s")


if __name__ == "__main__":
    os.environ["FEPOST_OPENGL"] = "0"  # or another process would draw the pictures, uncounted
    for kind in sys.argv[1:2] or [*list(KINDS)[:-1], "batch"]:
        counts = [int(float(count)) for count in sys.argv[2:]]
        if kind == "batch":
            batch_sizes(*counts or [200])
            continue
        # This compiles and imports. A long history has kernels of its own.
        measure(kind, {"measured": 200, "whole-shell": 3000}.get(kind, 4))
        print("Many | Count | Assessing | Writing | Report | Opening | Memory | Longest silence")
        for count in counts or (100, 1000):
            print(measure(kind, count), flush=True)

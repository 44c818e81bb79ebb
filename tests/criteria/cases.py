"""Short ways to state a duty, and to assess it with fepost and by brute force."""

import numpy as np

from fepost import Job
from fepost.criteria import apply_criterion, explain
from fepost.criteria.planes import critical
from fepost.loading import build_duty
from tests.criteria.brute_force import DAMAGE, Point
from tests.criteria.brute_force_counting import Line

NAMES = tuple(DAMAGE)
COMPONENTS = np.eye(3)
"""Unit stresses with which the loads l0, l1 and l2 are sigma_perp, sigma_par and tau."""

SHAPES = {
    "straight": ({}, {}),
    "bent": (
        {"knee": 1e7, "slope_after": 5, "slope_after_constant": 22},
        {"knee": 1e8, "slope_after": 9, "slope_after_constant": 22},
    ),
    "cut off": (
        {"knee": 5e6, "slope_after": 5, "fatigue_limit": 5e6, "cutoff": 1e8},
        {"cutoff": 1e8},
    ),
}


def harmonic(amplitudes, means=0, phases=0, frequencies=1, repeats=1e6, **keys):
    columns = np.broadcast_arrays(np.atleast_1d(amplitudes), means, phases, frequencies)
    loads = {
        f"l{number}": dict(zip(("amplitude", "mean", "phase", "frequency"), row, strict=True))
        for number, row in enumerate(np.transpose(columns).astype(float).tolist())
    }
    return {"repeats": repeats, "loads": loads, **keys}


def measured(values, repeats=1e5):
    """`values` is (samples, loads), or one load's samples."""
    columns = np.atleast_2d(np.transpose(values)).astype(float)
    return {"repeats": repeats, "history": {f"l{n}": list(c) for n, c in enumerate(columns)}}


def samples(event, count=720):
    """(samples, loads) over one repeat of an event with whole frequencies."""
    if "history" in event:
        return np.transpose(list(event["history"].values()))
    time = np.arange(count) / count
    return np.transpose(
        [
            load["mean"]
            + load["amplitude"]
            * np.sin(2 * np.pi * load["frequency"] * time - np.radians(load["phase"]))
            for load in event["loads"].values()
        ]
    )


def random_stress(rng, points=None, loads=3):
    shape = (loads, 3) if points is None else (points, loads, 3)
    return rng.uniform(-1, 1, shape) * [1, 0.6, 0.6]


def random_harmonic(rng, size=60, repeats=1e6):
    amplitudes, means = rng.uniform(0.3, 1, 3) * size, rng.uniform(-1, 1, 3) * size
    return harmonic(amplitudes, means, rng.uniform(0, 360, 3), repeats=repeats)


def random_history(rng, count=12, size=40, repeats=1e5):
    return measured(size * (rng.normal(size=(count, 3)) + rng.uniform(-1, 1, 3)), repeats)


def noise(rng, count, window=11):
    """(count, 3) white noise under a Hann window, of unit variance."""
    weights = np.hanning(window) if window > 1 else np.ones(1)
    rows = [np.convolve(row, weights, "same") for row in rng.normal(size=(3, count))]
    return np.transpose(rows) / np.linalg.norm(weights)


def curves(shape="straight", normal=100, shear=80):
    """Options that put every criterion on the same curves."""
    bend, shear_bend = SHAPES[shape]
    return {
        "curve": {"fat": normal, "slope": 3, **bend},
        "shear_curve": {"fat": shear, "slope": 5, **shear_bend},
        "parallel_curve": {"fat": 110, "slope": 3, **bend},
    }


def inputs(name, stress, events, options=None, assessment=None, material=None, **weld):
    """The duty, the weld and the job. Other keywords are keys of the weld."""
    loads = [f"l{number}" for number in range(np.shape(stress)[-2])]
    events = [events] if isinstance(events, dict) else events
    given = dict.fromkeys(loads, (1.0, 0.0, 0.0))
    job = Job(
        events=[{"name": f"e{number}", **event} for number, event in enumerate(events)],
        welds=[{"name": "toe", "method": "hot-spot", "stress": given, **weld}],
        material=material or {},
        assessment={"criteria": [name], **(assessment or {})},
        criteria={name: options or {}},
    )
    return build_duty(job.events, job.assessment, loads), job.welds[0], job


def outcome(name, stress, events, options=None, thickness=np.nan, **keys):
    """fepost's outcome for (loads, 3) or (points, loads, 3) unit stresses."""
    stress = np.array(stress, float, ndmin=3)
    thicknesses = np.full(len(stress), thickness, float)
    if "improvement" in keys:  # its rules need the weld to state the thickness
        keys["thickness"] = thickness
    return apply_criterion(
        name, stress, thicknesses, *inputs(name, stress, events, options, **keys)
    )


def working(name, stress, events, options=None, thickness=np.nan, **keys):
    stress = np.array(stress, float)
    return explain(name, stress, thickness, *inputs(name, stress, events, options, **keys))


def damage(*arguments, **keys):
    return outcome(*arguments, **keys).damage.item()


def life(*arguments, **keys):
    return outcome(*arguments, **keys).life.item()


def flags(*arguments, **keys):
    return {name for name, raised in outcome(*arguments, **keys).flags.items() if raised.any()}


def watch_search(monkeypatch, name):
    """For each point that goes through this quick search, whether its result stands."""
    seen, search = [], getattr(critical, name)

    def watched(*arguments):
        found, where = search(*arguments)
        seen.extend(where)
        return found, where

    monkeypatch.setattr(critical, name, watched)
    return seen


def point(stress, events, options, count=720, **keys):
    """The same case for the brute force."""
    events = [events] if isinstance(events, dict) else events
    frequencies = {load["frequency"] for load in events[0].get("loads", {}).values()}
    constant = keys.pop("constant", len(events) == 1 and len(frequencies) == 1)

    def line(curve):
        after, cutoff = curve.get("slope_after", 1), curve.get("cutoff", np.inf)
        if constant:
            after = curve.get("slope_after_constant", after)
            cutoff = curve.get("fatigue_limit", cutoff)
        return Line(curve["fat"], curve["slope"], curve.get("knee", np.inf), after, cutoff)

    paths = tuple((samples(event, count) @ stress, event["repeats"]) for event in events)
    lines = (line(options[key]) for key in ("curve", "shear_curve", "parallel_curve"))
    return Point(paths, *lines, constant=constant, **keys)

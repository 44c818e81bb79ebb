"""Threads count at the same time, and the pieces that they are given change no result."""

import threading

import numpy as np
import pytest

from fepost.counting import counted
from fepost.criteria import application, assessor
from tests.criteria import cases
from tests.criteria.test_flags import turning


def test_two_threads_are_in_each_count_together(monkeypatch):
    """Two equal points need the same counts. A lock around any of them breaks the barrier."""
    barrier, count, met = threading.Barrier(2, timeout=20), counted.count_signals, []
    stress = [[1.0, 9.0, 0.3], [0.2, 0.0, 0.5]]

    def together(signals, *arguments):
        if len(signals) <= 3:  # the fit of the sizes is for the whole duty, and made once
            met.append(barrier.wait())
        return count(signals, *arguments)

    event = cases.measured(10 * cases.noise(np.random.default_rng(0), 200)[:, :2], repeats=1e5)
    cases.outcome("ec3", stress, event)  # compiles
    monkeypatch.setenv("FEPOST_THREADS", "2")
    monkeypatch.setattr(application, "PIECE_POINTS", 1)
    monkeypatch.setattr(counted, "count_signals", together)
    outcome = cases.outcome("ec3", [stress, stress], event)
    assert outcome.flags["parallel-unchecked"].all()  # so the doubts have counted too
    assert len(met) >= 6


@pytest.mark.parametrize("name", ["iiw", "mwcm"])
def test_many_events_are_each_rated_once_for_all_pieces(name, monkeypatch):
    random, rated = np.random.default_rng(1), []
    events = [turning(0.25), cases.harmonic([19, 0, 0], repeats=1e10)]  # the first governs alone
    events += [cases.random_history(random, size=2, repeats=1e3) for _ in range(2)]
    events += [cases.random_harmonic(random, size=2, repeats=1e3) for _ in range(4)]
    stress = np.concatenate([cases.random_stress(random, 6), [cases.COMPONENTS]])
    with monkeypatch.context() as patch:
        patch.setattr(assessor, "MANY_EVENTS", 100)
        expected = cases.outcome(name, stress, events, curve="EC3 100")

    worst_alone = assessor.Assessor.worst_alone
    monkeypatch.setattr(
        assessor.Assessor, "worst_alone", lambda *own: rated.append(1) or worst_alone(*own)
    )
    monkeypatch.setattr(application, "AHEAD_EVENTS", 4)
    monkeypatch.setattr(application, "_piece_size", lambda _, duty: 2 if duty.events[1:] else 5)
    found = cases.outcome(name, stress, events, curve="EC3 100")
    assert len(rated) == 2 * 2  # groups of points, and lots of events
    assert found.damage == pytest.approx(expected.damage, rel=1e-9)
    assert found.utilisation == pytest.approx(expected.utilisation, rel=1e-9)
    assert found.flags.keys() == expected.flags.keys()
    assert "event-alone" in found.flags or name == "mwcm"


@pytest.mark.parametrize("name", ["iiw", "mwcm"])
def test_progress_moves_while_many_events_are_rated(name):
    random, steps = np.random.default_rng(1), []
    events = [cases.random_harmonic(random) for _ in range(60)]
    stress = cases.random_stress(random, 21)
    arguments = name, stress, np.full(21, np.nan), *cases.inputs(name, stress, events)
    application.apply_criterion(*arguments, steps.append)
    assert sum(steps) == 21
    assert max(steps) <= 6

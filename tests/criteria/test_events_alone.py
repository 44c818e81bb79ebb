"""An event is left unrated only where it cannot govern."""

import numpy as np
import pytest

from fepost.criteria import assessor
from tests.criteria import cases


def duty(random):
    """Events that turn, among larger ones in a line that take the penalty from the whole duty."""
    line = np.outer(random.normal(size=12), [40, 0, 0])
    turning = [
        cases.samples(cases.harmonic([60, 0, 35], phases=[0, 0, 90]), 24) * random.uniform(0.3, 1)
        for _ in range(3)
    ]
    hum = cases.measured(line * random.uniform(0.1, 0.3), 10 ** random.uniform(7, 10))
    small = [cases.random_history(random, size=10, repeats=1e3) for _ in range(6)]
    return [hum, *(cases.measured(own, 10 ** random.uniform(3, 6)) for own in turning), *small]


@pytest.mark.parametrize("name", ["iiw", "iiw-parallel", "iiw-1996"])
@pytest.mark.parametrize("curve", ["IIW 100", "EC3 100"])
def test_rating_every_event_changes_nothing(name, curve, monkeypatch):
    could_govern, left_out, governs = assessor.could_govern, [], False

    def watched(*arguments):
        left_out.append((~could_govern(*arguments)).sum())
        return could_govern(*arguments)

    for seed in range(6):
        random = np.random.default_rng(seed)
        stress = [cases.COMPONENTS * random.uniform(0.5, 1.5), cases.random_stress(random)]
        arguments = name, stress, duty(random), {"comparison_value": [0.5, 0.3][seed % 2]}
        monkeypatch.setattr(assessor, "could_govern", watched)
        found = cases.outcome(*arguments, curve=curve)
        monkeypatch.setattr(assessor, "could_govern", lambda *_: np.ones(10, bool))
        expected = cases.outcome(*arguments, curve=curve)
        assert found.damage.tolist() == expected.damage.tolist()
        assert found.utilisation.tolist() == expected.utilisation.tolist()
        governs |= "event-alone" in found.flags
    assert min(left_out) >= 4
    assert governs or curve == "IIW 100"


def test_an_event_with_most_of_the_damage_is_rated_and_others_are_not(monkeypatch):
    rated, with_events = [], assessor.with_events_alone

    def watched(criterion, detail, whole, events, others):
        rated.extend(event.counter.duty.events[0] for event in events)
        return with_events(criterion, detail, whole, events, others)

    monkeypatch.setattr(assessor, "with_events_alone", watched)
    events = [cases.measured([0, size], 1e5) for size in (100, 200, 110, 120)]
    cases.outcome("iiw", [[1, 0, 0]], events)
    assert rated == ["e1"]  # 66 % of the sum of cubes, where 0.5^1.5 = 35 % could govern

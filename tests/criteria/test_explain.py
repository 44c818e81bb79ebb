"""The working that is shown must lead to the result that is reported."""

import numpy as np
import pytest

from tests.criteria import cases
from tests.criteria.brute_force_counting import Line
from tests.criteria.cases import COMPONENTS, NAMES, harmonic, measured

FACTORS = {"thickness": 40, "stress_factor": 1.1, "assessment": {"gamma_m": 1.15, "miner_sum": 0.5}}
NOT_A_PLAIN_SUM = ("iiw", "iiw-parallel", "iiw-1996", "sfs2378")


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("condition", ["as-welded", "stress-relieved"])
def test_the_spectra_give_the_damage_by_hand(name, condition):
    rng = np.random.default_rng(0)
    stress, cycle = cases.random_stress(rng), cases.random_harmonic(rng)
    for duty in (cycle, [cases.random_history(rng), cycle]):
        working = cases.working(name, stress, duty, condition=condition, **FACTORS)
        damage = cases.damage(name, stress, duty, condition=condition, **FACTORS)
        assert working.outcome.damage == pytest.approx(damage, rel=1e-9)
        assert "nan" not in " ".join(text for _, text in working.lines).split()
        for spectrum in working.spectra:
            curve = spectrum.curve
            line = Line(curve.fat, curve.slope, curve.knee, curve.slope_after, curve.cutoff)
            by_hand = spectrum.counts @ [line.damage(size) for size in spectrum.ranges]
            assert spectrum.miner == pytest.approx(by_hand, rel=1e-6, abs=0)
            assert (np.diff(spectrum.ranges) <= 0).all()
        if name not in NOT_A_PLAIN_SUM:
            total = sum(spectrum.miner for spectrum in working.spectra)
            assert total / 0.5 == pytest.approx(damage, rel=0.005)
        if working.planes is not None:
            assert 0.8 * damage < working.planes[2].max() < 1.01 * damage


def test_a_spectrum_holds_the_cycles_of_the_whole_duty():
    event = measured(30 * np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2]), repeats=50)
    spectrum = cases.working("ec3", [[1, 0, 0]], event).spectra[0]
    assert spectrum.signal == "sigma_perp"
    assert spectrum.ranges == pytest.approx([270, 210, 120, 90])
    assert spectrum.counts == pytest.approx([50] * 4)


def test_shares_of_events_and_transitions():
    events = [harmonic(50, repeats=8e5), harmonic(100, repeats=3e5)]
    keys = {"curve": {"fat": 100, "slope": 3}, "assessment": {"transitions": 1e5}}
    working = cases.working("ec3", [[1, 0, 0]], events, **keys)
    assert working.event_shares == pytest.approx({"e0": 0.2, "e1": 0.6, "(transitions)": 0.2})
    assert np.ptp(working.paths["e1"], axis=0) == pytest.approx([200, 0, 0])


def test_shares_of_loads():
    working = cases.working("ec3", COMPONENTS, harmonic([100, 30, 80]))
    assert working.load_shares == pytest.approx({"l0": 8 / 40, "l1": 0, "l2": 32 / 40})


@pytest.mark.parametrize("name", NAMES)
def test_an_unloaded_point_can_be_explained(name):
    for duty in (harmonic(50), measured([0, 50, 10, 30])):
        working = cases.working(name, [[0, 0, 0]], duty)
        assert working.outcome.life == np.inf
        assert working.event_shares == {"e0": 0}

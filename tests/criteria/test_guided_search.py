"""The plane search on long noise and shocks, against the general search and against a grid."""

from dataclasses import replace

import numpy as np
import pytest

from fepost.criteria import application
from fepost.criteria.planes import critical
from tests.criteria import cases

SAMPLES = 16_000


def noise(random, loads=3, window=5):
    return np.hstack([cases.noise(random, SAMPLES, window) for _ in range(3)])[:, :loads]


def with_shocks(random, size):
    values = noise(random, window=11)
    values[random.integers(0, SAMPLES, 3)] += random.normal(scale=size, size=(3, 3))
    return values


DUTIES = {
    "one load": lambda random: [noise(random, 1) + 1],
    "two loads": lambda random: [noise(random, 2)],
    "eight loads": lambda random: [0.6 * noise(random, 8)],
    "means": lambda random: [noise(random) + np.array([2, -3, 1])],
    "shocks": lambda random: [with_shocks(random, 100)],
    # Here, cycles of the noise do the damage, by taking a shock's peak into their loops.
    "mild shocks": lambda random: [with_shocks(random, 15)],
    "with a short event": lambda random: [noise(random), 6 * random.normal(size=(20, 3))],
}


def case(duty, points):
    random = np.random.default_rng(len(duty))
    histories = DUTIES[duty](random)
    stress = random.normal(size=(points, histories[0].shape[1], 3))
    return stress, [cases.measured(15 * values, repeats=300) for values in histories]


@pytest.fixture
def trusted(monkeypatch):
    return cases.watch_search(monkeypatch, "guided_planes")


def general(monkeypatch, *arguments):
    monkeypatch.setattr(critical, "noise_law", lambda *_: None)
    return cases.outcome(*arguments)


@pytest.mark.parametrize("name", ["findley", "max-shear"])
@pytest.mark.parametrize("duty", DUTIES)
def test_the_general_search_finds_no_worse_plane(duty, name, trusted, monkeypatch):
    arguments = name, *case(duty, 4), {"curve": "IIW 100"}
    found, expected = cases.outcome(*arguments), general(monkeypatch, *arguments)
    assert sum(trusted) >= 3 or (duty == "mild shocks" and len(trusted) == 4)
    assert (found.damage > 0.992 * expected.damage).all()
    assert (found.utilisation > 0.997 * expected.utilisation).all()
    assert (found.damage < 1.03 * expected.damage).all()


@pytest.mark.parametrize("duty", ["two loads", "shocks"])
def test_no_plane_of_a_grid_is_worse(duty, trusted):
    found, on_grid = (
        cases.outcome("findley", *case(duty, 1), options) for options in ({}, {"plane_step": 7.5})
    )
    assert trusted == [True]
    assert found.damage > 0.995 * on_grid.damage
    assert found.utilisation > 0.998 * on_grid.utilisation


def test_a_wrong_law_is_noticed(trusted, monkeypatch):
    arguments, law = ("findley", *case("eight loads", 4)), critical.noise_law

    def wrong(*own):
        return replace(law(*own), sizes=law(*own).sizes * np.tile([2, 0.5], 4))

    monkeypatch.setattr(critical, "noise_law", wrong)
    found = cases.outcome(*arguments)
    assert trusted == [False] * 4
    assert (found.damage >= general(monkeypatch, *arguments).damage).all()


def test_near_a_cut_off_the_general_search_takes_over(trusted):
    stress, events = case("two loads", 1)
    sizes = np.array([3, 0.25, 1e-3, 0])[:, None, None]
    found = cases.outcome("findley", stress * sizes, events, {"curve": "EC3 100"})
    assert trusted == [True, False, False, False]
    assert found.damage[2:].tolist() == [0, 0]
    assert found.utilisation / found.utilisation[0] == pytest.approx(sizes.ravel() / 3, rel=0.003)


@pytest.mark.parametrize("duty", ["means", "shocks"])
def test_a_point_does_not_depend_on_the_others(duty, monkeypatch):
    together = cases.outcome("findley", *case(duty, 3))
    monkeypatch.setattr(application, "PIECE_POINTS", 1)
    assert cases.outcome("findley", *case(duty, 3)).damage.tolist() == together.damage.tolist()


def test_the_steep_curve_of_unwelded_metal_has_a_law_of_its_own(trusted, monkeypatch):
    random = np.random.default_rng(2)
    event = cases.measured(10 * cases.noise(random, 28_000, 1), repeats=300)
    stress = random.normal(size=(6, 3, 3))
    found = cases.outcome("findley", stress, event, method="surface")
    assert sum(trusted) >= 5
    monkeypatch.setattr(critical, "noise_law", lambda *_: None)
    expected = cases.outcome("findley", stress, event, method="surface")
    assert found.damage == pytest.approx(expected.damage, rel=0.01)


@pytest.mark.parametrize(
    ("duty", "utilisation", "is_doubted"),
    [
        ("shocks", 0.96, True),
        ("shocks", 0.92, False),
        ("shocks", 1.01, False),
        ("means", 0.99, False),
    ],
)
def test_a_pass_is_doubted_where_a_missed_wedge_could_fail_it(duty, utilisation, is_doubted):
    stress, events = case(duty, 1)
    stress *= utilisation / cases.outcome("findley", stress, events).utilisation
    assert ("missed-plane" in cases.flags("findley", stress, events)) == is_doubted
    assert "missed-plane" not in cases.flags("max-shear", stress, events)

"""The plane search of a surface under two loads, against the general search and a grid."""

import numpy as np
import pytest

from fepost.criteria import application
from fepost.criteria.planes import critical
from tests.criteria import cases

SAMPLES = 12_000


def hum(random):
    """Two loads out of phase, with some noise: many cycles share the damage."""
    time = 2 * np.pi * np.arange(SAMPLES) / 9.37
    waves = np.stack([2 * np.sin(time), 1.2 * np.cos(time)], axis=1)
    return 10 * (waves + 0.3 * cases.noise(random, SAMPLES, 5)[:, :2])


@pytest.fixture
def trusted(monkeypatch):
    return cases.watch_search(monkeypatch, "tabled_planes")


def on_surface(stress, events, options=None, **keys):
    return cases.outcome("findley", stress, events, options, method="surface", **keys)


def test_the_general_search_finds_no_worse_plane(trusted, monkeypatch):
    random = np.random.default_rng(0)
    event = cases.measured(hum(random), repeats=300)
    # From far below the knee to far above it; with one load alone, plain tension and no stress.
    stress = random.normal(size=(40, 2, 3)) * np.geomspace(0.05, 8, 40)[:, None, None]
    stress[::5, 1], stress[1], stress[2] = 0, [[3, 0, 0], [1, 0, 0]], 0
    found = on_surface(stress, event)
    assert sum(trusted) >= 39
    monkeypatch.setattr(critical, "direction_table", lambda *_: None)
    monkeypatch.setattr(critical, "noise_law", lambda *_: None)
    expected = on_surface(stress, event)
    assert found.damage == pytest.approx(expected.damage, rel=0.01, abs=0)
    assert found.utilisation == pytest.approx(expected.utilisation, rel=0.003)


def test_no_plane_of_a_grid_is_worse(trusted):
    random = np.random.default_rng(1)
    event, stress = cases.measured(hum(random), repeats=300), random.normal(size=(2, 3))
    found, on_grid = (on_surface(stress, event, options) for options in ({}, {"plane_step": 6}))
    assert trusted == [True]
    assert 0.995 < found.damage / on_grid.damage < 1.1


def with_shock(values):
    values[5000] += [60, -90]
    return values


@pytest.mark.parametrize(
    ("change", "options"),
    [
        (with_shock, {}),
        (lambda values: values - [120, 0], {}),
        (lambda values: values[:, [0, 0]], {}),
        (lambda values: values, {"curve": "EC3 160"}),
    ],
    ids=["few cycles do the damage", "a large mean", "one load twice", "a cut-off"],
)
def test_where_a_table_would_mislead_there_is_none(change, options, trusted):
    random = np.random.default_rng(2)
    event = cases.measured(change(hum(random)), repeats=300)
    assert on_surface(random.normal(size=(2, 3)), event, options).utilisation > 0
    assert trusted == []


def test_a_point_does_not_depend_on_the_others(monkeypatch):
    random = np.random.default_rng(3)
    arguments = random.normal(size=(5, 2, 3)), cases.measured(hum(random), repeats=300)
    together = on_surface(*arguments)
    monkeypatch.setattr(application, "PIECE_POINTS", 1)
    assert on_surface(*arguments).damage.tolist() == together.damage.tolist()

"""The limit that docs/validation.md states, and how far the flags reveal it. -s shows its table."""

import numpy as np
import pytest

from tests.criteria.cases import harmonic, measured, outcome, random_stress, samples


@pytest.mark.parametrize("name", ["mwcm", "eesh", "von-mises"])
def test_damage_that_a_static_step_hides_is_flagged(name):
    stress = random_stress(np.random.default_rng(0), 200)
    cycles = np.tile(samples(harmonic([40, 60, 0], phases=[0, 90, 0]), 12), (400, 1))
    step = np.outer(np.arange(len(cycles)) >= len(cycles) / 2, [0, 0, 300])
    alone, both = (
        outcome(name, stress, measured(loads, 1000)) for loads in (cycles, cycles + step)
    )
    ratio = both.damage / alone.damage
    lost = ratio < 0.8
    flagged = both.flags["slow-step"] | both.flags.get("variance-misleads", False)
    print(f"{name}: {lost.sum()} lose, {flagged[lost].sum()} flagged, lowest {ratio.min():.2f}")
    assert flagged[lost].mean() >= 0.9
    assert flagged[ratio < 0.5].all()

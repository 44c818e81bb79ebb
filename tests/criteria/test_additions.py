"""Random duties, to which something is added: that may cost a point only a little of its damage.

For a longer and harder trial: python -m tests.criteria.test_additions ROUNDS
"""

import sys

import numpy as np
import pytest

from tests.criteria import cases
from tests.criteria.cases import harmonic, measured, outcome, samples

ROUNDS, POINTS = 4, 30
NAMES = ["iiw", "iiw-parallel", "iiw-1996", "von-mises", "principal-iiw", "eesh"]
CURVES = [{}, {"curve": "EC3 100", "shear_curve": "EC3 80"}, {"curve": "DNV D air"}]


def loads(rng):
    """(samples, 3) sine waves at one or several frequencies, or noise."""
    sizes = rng.uniform(15, 70) * rng.permutation([1, *rng.choice([0, 0.1, 0.3, 0.6, 1], 2)])
    phases, kind = rng.uniform(0, 360, 3), rng.integers(3)
    if kind == 0:
        return np.tile(samples(harmonic(sizes, phases=phases), 12), (rng.integers(20, 100), 1))
    if kind == 1:
        return samples(harmonic(sizes, phases=phases, frequencies=rng.choice([5, 10, 40], 3)), 600)
    return 0.6 * sizes * cases.noise(rng, rng.integers(300, 1200))


def with_additions(rng, values, repeats, is_hard):
    """The same duty with each kind of addition."""

    def load(least, most):
        way = rng.normal(size=3) if rng.random() < 0.5 else np.eye(3)[rng.integers(3)]
        return way / np.linalg.norm(way) * abs(values).max() * rng.uniform(least, most)

    time, held = np.linspace(0, 1, len(values)), np.repeat(values, 4, axis=0)
    histories = {
        "step": values + np.outer(time > 0.5, load(0.3, 6)),
        "drift": values + np.outer(time, load(0.1, 6)),
        "overload": np.vstack([values, values[-1] + load(1, 8), values[-1]]),
        "vibration": held + np.outer((-1) ** np.arange(len(held)), load(0.02, 0.3)),
        "second part": np.vstack([values, loads(rng)]),
    }
    if is_hard:
        ripple = np.outer((-1) ** np.arange(6000), load(0.05, 0.35))
        histories["long vibration"] = np.vstack([values, ripple])
    often = repeats * 10 ** rng.uniform(0, 5)
    event = harmonic(load(0.05, 1.5), load(0, 2), rng.uniform(0, 360, 3), repeats=often)
    duties = {kind: measured(history, repeats) for kind, history in histories.items()}
    return duties | {"event": [measured(values, repeats), event]}


def shares_kept(name, rounds=ROUNDS, is_hard=False):
    """The damage with an addition over that without, for all rounds, additions and points.

    The hard trial takes turns with curves that have a cut-off, where no damage gives NaN.
    """
    shares = []
    for seed in range(rounds):
        rng = np.random.default_rng(seed)
        values, repeats = loads(rng), 10 ** rng.uniform(2, 5)
        plain = np.eye(3) * rng.uniform(0.1, 1, (POINTS // 3, 1, 3))
        stress = np.concatenate([plain, cases.random_stress(rng, POINTS - len(plain))])
        curves = CURVES[seed % len(CURVES)] if is_hard else {}
        before = outcome(name, stress, measured(values, repeats), **curves).damage
        before = np.where(before > 0, before, np.nan)
        for duty in with_additions(rng, values, repeats, is_hard).values():
            shares += list(outcome(name, stress, duty, **curves).damage / before)
    return np.array(shares)


@pytest.mark.parametrize("name", NAMES)
def test_no_point_loses_a_twentieth(name):
    assert shares_kept(name).min() > 0.95


def test_mwcm_loses_a_fifth_at_few_points():
    """Its plane jumps where two tie, as it does under constant amplitude."""
    assert (shares_kept("mwcm") < 0.8).mean() < 0.01


if __name__ == "__main__":
    # Near a cut-off, a step that shortens the largest cycles lowers even a plain Miner sum, such
    # as that of `ec3`. That loss is real, so it is not held against the others.
    trial = {"rounds": int(sys.argv[1]), "is_hard": True}
    plain = shares_kept("ec3", **trial)
    print(f"plain Miner sum: lowest share {np.nanmin(plain):.2f}")
    for name in [*NAMES, "mwcm"]:
        kept = shares_kept(name, **trial) / np.fmin(plain, 1)
        kept = kept[np.isfinite(kept)]
        counts = f"{len(kept)} | {(kept < 0.95).sum()} | {(kept < 0.8).sum()}"
        print(f"| `{name}` | {counts} | {kept.min():.2f} |")

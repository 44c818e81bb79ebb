"""What the entries of a job share must not change what any one of them gives."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.welds import SHELLS, panel_of, random_stress
from fepost.job.welds import Weld
from fepost.welds import extract, find_welds
from fepost.welds.finding import concave_lines
from fepost.welds.parts import Parts

TOES = Weld(name="toe", method="hot-spot", nodes="auto")
ROOT = {"method": "root", "sides": 2}
KEYS = [
    {},
    {"extrapolation": "linearised"},
    {"thickness": 7},
    ROOT | {"throat": 4},
    ROOT | {"throat": 40, "max_element_size": 1},
    ROOT | {"throat": 4, "sides": 1},
    ROOT | {"throat": 4, "thickness": 7},
]


def with_sets(model):
    """And its stress. Each set is one of the lines that a search finds."""
    lines = {found.line: found.nodes for found in find_welds(model, TOES, 1.0)}
    sets = {f"LINE{line}": nodes for line, nodes in lines.items()}
    return replace(model, node_sets=sets), [random_stress(model, np.random.default_rng(1))]


def assert_as_alone(model, stress, welds):
    together = extract(model, welds, stress, 1.0, np.ones(1))
    alone = [part for weld in welds for part in extract(model, [weld], stress, 1.0, np.ones(1))]
    for found, expected in zip(together, alone, strict=True):
        assert found.weld is expected.weld
        assert (found.name, found.labels) == (expected.name, expected.labels)
        assert found.flags.keys() == expected.flags.keys()
        np.testing.assert_allclose(found.stress, expected.stress, rtol=1e-9)
        np.testing.assert_allclose(found.thickness, expected.thickness, rtol=1e-9)


@pytest.mark.parametrize("kind", ["hex8", "shell"])
def test_entries_on_node_sets_give_what_each_gives_alone(kind, monkeypatch):
    monkeypatch.setattr(concave_lines, "FEW_SETS", 1)
    model, stress = with_sets(panel_of(kind, 3, 4) if kind == "hex8" else SHELLS[kind](1500))
    sets = list(model.node_sets)
    welds = [
        TOES.model_copy(update={"name": f"weld {n}", "nodes": sets[n % len(sets)], **keys})
        for n, keys in enumerate(KEYS)
    ]
    assert_as_alone(model, stress, welds)


def test_searches_that_differ_in_their_choice_and_curve_search_once(monkeypatch):
    model, stress = with_sets(panel_of("hex8", 3, 4))
    keys = [{"curve": "IIW 90"}, {"curve": "IIW 71"}, {"extrapolation": "0.5t/1.5t"}]
    welds = [
        TOES.model_copy(update={"name": f"at {n}", "near": (100 * n + 40, 8, 0), **own})
        for n, own in enumerate(keys)
    ]
    assert_as_alone(model, stress, welds)
    searched, search = [], Parts.search
    monkeypatch.setattr(Parts, "search", lambda *call: searched.append(call[1]) or search(*call))
    extract(model, welds, stress, 1.0, np.ones(1))
    assert searched == [welds[0], welds[2]]

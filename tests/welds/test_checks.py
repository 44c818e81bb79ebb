"""The checks of a weld's keys, of its mesh, and of which weld gets a node."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest

from fepost.job.extrapolation import RULES
from fepost.job.welds import Weld
from fepost.welds import extract
from fepost.welds.flags import FLAGS
from tests.welds.meshes import field, linear, read, tee, where

MANUAL = Path(__file__).parents[2] / "docs" / "welds.md"


def toe_of(model):
    return where(model, lambda x, y, z: np.hypot(x - 12, z))


@pytest.mark.parametrize(
    ("mesh", "keys", "flags"),
    [
        ({}, {}, set()),
        ({"across": 4}, {}, {"coarse-mesh"}),
        ({"across": 4}, {"extrapolation": "coarse"}, set()),
        ({"across": 4, "kind": "hex8"}, {"extrapolation": "coarse"}, {"coarse-mesh"}),
        ({"across": 4}, {"max_element_size": 9}, set()),
        ({}, {"extrapolation": "linearised"}, {"coarse-mesh"}),
        ({}, {"thickness": 10.5}, set()),
        ({}, {"thickness": 12}, {"wrong-thickness"}),
        ({"width": 5}, {}, {"plate-edge"}),
        ({"width": 5}, {"extrapolation": "type-b", "thickness": 5}, set()),
    ],
)
def test_flags_of_the_mesh_name_a_node(mesh, keys, flags):
    model = tee(**mesh)
    (toe,) = read(model, nodes=toe_of(model), **keys)
    assert set(toe.flags) == flags and len(toe.warnings) == len(flags)
    assert all(re.match(r"node (\d+)", warning)[1] in toe.labels for warning in toe.warnings)


@pytest.mark.parametrize(
    ("shear", "limit", "flagged"), [(9, 0.1, False), (11, 0.1, True), (11, 0.2, False)]
)
def test_traction_is_held_against_the_peak(shear, limit, flagged):
    model = tee()
    (toe,) = read(
        model, lambda x, y, z: {"xx": 100, "zx": shear}, nodes=toe_of(model), max_traction=limit
    )
    assert ("traction" in toe.flags) == flagged


@pytest.mark.parametrize("mm", [1e-3, 1e3])
def test_wrong_units_are_suspected(mm):
    model = tee()
    (toe,) = read(model, mm=mm, nodes=toe_of(model))
    assert sum("`units`" in warning for warning in toe.warnings) == 2


def test_named_welds_keep_their_nodes_and_then_the_first_search():
    model = tee()
    welds = [
        Weld(name="web", method="hot-spot", nodes="auto", near=(4, 0, 8)),
        Weld(name="rest", method="hot-spot", nodes="auto"),
        Weld(name="mine", method="hot-spot", nodes=toe_of(model)[:4]),
        Weld(name="late", method="hot-spot", nodes="auto"),
        Weld(name="by hand", method="nominal", stress={"a": (1, 0, 0)}),
    ]
    found = extract(model, welds, [field(model, linear)], 1.0, np.ones(1))
    assert [toe.weld.name for toe in found] == ["web", "rest", "rest", "rest", "mine"]
    labels = [label for toe in found for label in toe.labels]
    assert len(labels) == len(set(labels)) == 4 * 9 and len(found[-1].labels) == 4
    assert any("'late' finds only" in warning for warning in found[0].warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"extrapolation": "0.4t/10mm"}, "no hot-spot rule"),
        ({"extrapolation": "quadratc"}, "Did you mean 'quadratic'"),
        ({"extrapolation": "1.0t/0.4t"}, "must be above 0 and rise"),
        ({"nodes": None}, "no stress"),
        ({"nodes": ()}, "is empty"),
        ({"table": "a.csv"}, "exclude each other"),
        ({"method": "nominal"}, "Add `distance`"),
        ({"distance": 20}, "no effect"),
        ({"near": (0, 0, 0)}, "narrows a search"),
    ],
)
def test_keys_that_cannot_work_are_refused(keys, message):
    with pytest.raises(ValueError, match=message):
        Weld(**{"name": "toe", "method": "hot-spot", "nodes": "TOE", **keys})


def test_the_manual_names_every_flag_and_rule():
    text = MANUAL.read_text(encoding="utf-8")
    text += MANUAL.with_name("shells-and-sections.md").read_text(encoding="utf-8")
    assert [name for name in (*FLAGS, *RULES) if f"`{name}`" not in text] == []


def test_the_examples_of_the_manual_run(samples):
    from fepost_readers import read as read_model

    examples = re.findall(r"```toml\n# (\w+)\n(.*?)```", MANUAL.read_text(encoding="utf-8"), re.S)
    assert len(examples) == MANUAL.read_text(encoding="utf-8").count("```toml")
    for sample, text in examples:
        model = read_model(samples / sample / "model.frd")
        welds = [Weld(**keys) for keys in tomllib.loads(text)["welds"]]
        found = extract(model, welds, [model.stress(model.steps[0])], 1.0, np.ones(1))
        assert {points.weld.name for points in found} == {weld.name for weld in welds}
        assert all(np.isfinite(points.stress).any() for points in found)

import re
import shutil
from dataclasses import replace

import numpy as np
import pytest

import fepost
from tests.output.results import result_of
from tests.pipeline.jobs import HAND_CHECK, invoke, write


def explained(folder, *options):
    done = invoke("explain", folder, *options)
    assert done.exit_code == 0, done.output
    return done.stdout


def numbers(text, opening):
    line = next(line for line in text.splitlines() if " ".join(line.split()).startswith(opening))
    return [float(word) for word in " ".join(line.split()).removeprefix(opening).split()]


def test_the_printed_numbers_lead_to_the_result_without_the_inputs(samples, tmp_path):
    shutil.copytree(samples / "tube_flange", tmp_path / "in")
    result = fepost.run(tmp_path / "in" / "job.toml")
    folder = result.write(tmp_path / "out", report=False)
    shutil.rmtree(tmp_path / "in")
    text, unit = explained(folder), {}
    for load in ("bending", "torsion"):
        near, far = (np.array(numbers(text, f"{load} {at} mm")) for at in (4, 10))
        assert (near[0], far[0]) == (1.67, -0.67)
        unit[load] = near[0] * near[1:] + far[0] * far[1:]
        assert numbers(text, f"{load} sum") == pytest.approx(unit[load], abs=0.003)
    assert "0.6 + 0.6 sin(wt)" in text
    assert "0 + 1.25 sin(wt - 90 deg)" in text
    ellipse = (1.2 * unit["bending"][0] / 100) ** 2 + (2.5 * unit["torsion"][2] / 80) ** 2
    assert f"pass: utilisation {np.sqrt(ellipse / 0.5):.3f}" in text


def test_the_cycles_of_a_spectrum_add_up(tmp_path):
    blocks = "blocks = [{ scale = 1, cycles = 1 }, { scale = 0.5, cycles = 8 }]\n[[welds]]"
    job = write(tmp_path, HAND_CHECK.replace("[[welds]]", blocks))
    text = explained(fepost.run(job).write(tmp_path / "out", report=False))
    assert numbers(text, "100") == [1e6, 2e6, 0.5]
    assert numbers(text, "50") == [8e6, 1.6e7, 0.5]
    assert numbers(text, "sum") == [9e6, 1]


@pytest.fixture(scope="module")
def two_welds(tmp_path_factory):
    """Both have the same nodes."""
    result = result_of([0.5, 0.9, np.nan], [1.2, 0.4, 0.3])
    first, second = result.welds
    second = replace(second, points=replace(second.points, labels=("7", "8", "9")))
    first = replace(first, points=replace(first.points, labels=("7", "8", "9")))
    return replace(result, welds=(first, second)).write(tmp_path_factory.mktemp("out"), False)


@pytest.mark.parametrize(
    ("options", "node", "weld", "verdict"),
    [
        ([], 7, "toe 2", "FAIL: utilisation 1.200"),
        (["--node", 8], 8, "toe 1", "pass: utilisation 0.900"),
        (["--node", 7, "--weld", "toe 1"], 7, "toe 1", "pass: utilisation 0.500"),
        (["--weld", "toe 1"], 8, "toe 1", "pass: utilisation 0.900"),
        (["--node", 9], 9, "toe 1", "NOT ASSESSED"),
    ],
)
def test_the_worst_of_what_is_asked_for_is_explained(two_welds, options, node, weld, verdict):
    text = explained(two_welds, *options)
    assert text.startswith(f"Node {node}\n")
    assert re.search(f"^Weld +{weld}$", text, re.M)
    assert re.search(f"^Verdict +{verdict}", text, re.M)
    assert ("All results at node" in text) == ("--weld" not in options)
    assert ("leaves the plate" in text) == (verdict == "NOT ASSESSED")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--node", 70], "node 70 is not a point of the welds"),
        (["--weld", "toe1"], "Did you mean 'toe 1'?"),
        (["--criterion", "mwcm"], "did not use the criterion 'mwcm'. Choose from: iiw"),
    ],
)
def test_bad_choices_name_the_folder_and_the_remedy(two_welds, options, message):
    done = invoke("explain", two_welds, *options)
    assert done.exit_code == 2
    assert message in done.stderr
    assert str(two_welds) in done.stderr


def test_a_stored_result_that_cannot_be_reproduced_is_pointed_out(tmp_path):
    result = result_of([0.5])
    result.welds[0].outcomes["iiw"].damage[:] = 0.2
    assert "the run stored a damage of 0.2" in explained(result.write(tmp_path, report=False))

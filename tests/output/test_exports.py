"""Histories, cycles and equivalent loads, on the example of ASTM E1049 and read back."""

import numpy as np
import pytest

import fepost
from fepost import InputError
from fepost.output.report.timeline import accumulated
from fepost.resistance import SNCurve
from tests.loading.hand import damage, run, table, weld
from tests.pipeline.jobs import invoke, rows

ASTM = [-2, 1, -3, 5, -1, 3, -4, 4, -2]
ASTM_CYCLES = {3: 0.5, 4: 1.5, 6: 0.5, 8: 1.0, 9: 0.5}


@pytest.fixture
def astm():
    toe = weld(stress={"F": [10, 0, 5]}, stress_factor=1.2)
    return run({"history": {"F": ASTM}, "repeats": 100}, toe, residue="half")


def test_the_history_and_its_cycles(astm):
    assert astm.history(1)["tau"].tolist() == [5 * value for value in ASTM]
    cycles = astm.cycles()
    found = {
        size / 10: cycles["cycles"][cycles["range"] == size].sum() / 100 for size in cycles["range"]
    }
    assert found == ASTM_CYCLES
    assert (cycles["range"][0], cycles["mean"][0]) == (90, 5)
    levels, matrix = astm.matrix(signal="tau", classes=10)
    assert levels.tolist() == list(range(-20, 26, 5))
    assert (matrix[0, 9], matrix[3, 7], matrix.sum()) == (50, 100, 400)


def test_cycles_read_back_as_a_spectrum_give_the_damage(tmp_path):
    history = np.convolve(np.random.default_rng(3).normal(0, 9, 3000), np.ones(5)) + 20
    events = [
        {"history": {"F": history}, "repeats": 500},
        {"psd": table(tmp_path, "frequency,F|10,2|90,2"), "repeats": 3e4, "duration": 1},
        {"weibull": {"shape": 0.8, "cycles": 1e6}, "loads": {"F": {"amplitude": 90, "mean": -30}}},
    ]
    keys = {"curve": "IIW 71", "condition": "stress-relieved", "stress_factor": 1.1}
    result = run(events, weld(stress={"F": [1.3, 0.4, 0]}, **keys), transitions=900)
    folder = result.write(tmp_path / "results", report=False)
    for what, tolerance in (("cycles", 1e-5), ("matrix", 0.02)):
        file = tmp_path / f"{what}.csv"
        assert invoke("export", folder, what, "-o", file).exit_code == 0
        found = damage({"spectrum": file}, weld(**keys))
        assert found == pytest.approx(result.damage["iiw"][0], rel=tolerance)
    assert (
        invoke("export", folder, "history", "--event", "event 1", "-o", tmp_path / "h").exit_code
        == 0
    )
    assert [float(row["sigma_par"]) for row in rows(tmp_path / "h")] == pytest.approx(0.4 * history)


def test_a_solved_node_under_two_stresses_is_read_back_too(samples, tmp_path):
    job = fepost.Job.from_file(samples / "inclined_attachment/job.toml")
    result = fepost.run(job.updated(assessment={"non_proportional": True}), criteria="iiw")
    folder, events = result.write(tmp_path / "results", report=False), []
    for name in ("sigma_perp", "tau"):
        invoke("export", folder, "cycles", "--signal", name, "-o", tmp_path / name)
        events.append({"spectrum": tmp_path / name, "loads": {name: {}}})
    toe = weld("IIW 100", method="hot-spot", stress={"sigma_perp": [1, 0, 0], "tau": [0, 0, 1]})
    found = damage(events, toe, non_proportional=True, miner_sum=0.5)
    assert found == pytest.approx(result.damage["iiw"][result.utilisation["iiw"].argmax()], 1e-5)


def test_only_an_export_with_letters_beyond_ascii_is_marked_for_excel(tmp_path):
    """Programs of the first release read nodes.csv as plain UTF-8, and would miss its `weld`."""
    toe = weld(stress={"F": [10, 0, 0]}) | {"name": "Naht ä"}
    result = run({"name": "Straße", "history": {"F": ASTM}}, toe)
    folder, file = result.write(tmp_path / "results", report=False), tmp_path / "cycles.csv"
    assert invoke("export", folder, "cycles", "-o", file).exit_code == 0
    assert file.read_bytes().startswith(b"\xef\xbb\xbfevent,")
    assert damage({"spectrum": file}, weld()) == pytest.approx(result.damage["iiw"][0])
    assert (folder / "nodes.csv").read_bytes().startswith(b"weld,")


def test_what_cannot_be_exported_is_refused_and_no_file_is_replaced(astm, tmp_path):
    for call in (
        lambda: astm.history(event="other"),
        lambda: astm.cycles(signal="sigma"),
        lambda: astm.cycles(7),
        lambda: astm.matrix(classes=1),
        run({"spectrum": table(tmp_path, "range,cycles|9,9")}).history,
    ):
        with pytest.raises(InputError):
            call()
    folder, mine = astm.write(tmp_path / "results", report=False), table(tmp_path, "mine")
    assert invoke("export", folder, "cycles", "-o", mine).exit_code == 2
    assert mine.read_text() == "mine\n"
    assert "does not apply" in invoke("export", folder, "cycles", "--event", "event 1").stderr


def test_the_damage_is_placed_where_the_large_cycles_are():
    history = np.tile([-10.0, 10.0], 500)
    history[700:710] *= 10
    (segment,) = run({"history": {"F": history}}).duty.segments
    samples, sums = accumulated(segment, {"F": np.ones(1)}, {"F": SNCurve("", 100, 3)})
    assert np.interp(700, samples, sums["F"]) == pytest.approx(349.5 * 0.2**3 / 2e6)
    assert samples[np.diff(sums["F"]).argmax()] == 700


def test_damage_equivalent_loads(tmp_path):
    text = "|".join(f"{time},{value},{3},run" for time, value in enumerate(ASTM))
    file = table(tmp_path, f"Time [s],My [kNm],steady,note|{text}")
    found = fepost.equivalent_loads(file, slopes=4, cycles=10, repeats=3, residue="half")
    expected = (sum(n * size**4 for size, n in ASTM_CYCLES.items()) * 3 / 10) ** 0.25
    assert found["channel"].tolist() == ["My", "steady"]
    assert found["range"] == pytest.approx([expected, 0])
    printed = invoke("equivalent", file, "--slope", 4, "--cycles", 10 / 3, "--residue", "half")
    assert f"{expected:.5g}" in printed.stdout
    assert invoke("equivalent", table(tmp_path, "time,F|0,1|1,|2,3")).exit_code == 2
    with pytest.raises(InputError, match="a spectrum, not a history"):
        fepost.equivalent_loads(table(tmp_path, "range,cycles|100,10|80,1000|60,100000"))

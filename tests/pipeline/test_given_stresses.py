import numpy as np
import pytest

import fepost
from tests.pipeline.jobs import HAND_CHECK, write

TWO_LOADS = HAND_CHECK.replace("\n\n", "\nloads.torque = { amplitude = 10 }\n\n")
FROM_TABLE = TWO_LOADS.replace("stress.force = [2.0, 0.0, 0.0]", 'table = "stress.csv"')
TABLE = """\
node,load,sigma_perp,sigma_par,tau
7,force,2.0,0.5,0
7,torque,0,0,0
PART.9,torque,0,0,0
PART.9,force,4.0,0.25,0
"""


def run_table(folder, table, job=FROM_TABLE):
    write(folder, table, "stress.csv")
    return fepost.run(write(folder, job))


def test_a_hand_check_gives_the_life_of_its_curve(tmp_path):
    result = fepost.run(write(tmp_path))
    assert result.nodes.tolist() == ["1"]
    assert result.life["iiw"] == pytest.approx([2e6])
    assert result.damage["iiw"] == pytest.approx([0.5])
    assert result.utilisation["iiw"] == pytest.approx([0.5 ** (1 / 3)], rel=5e-3)
    assert result.passed


def test_a_numpy_history_needs_no_file():
    job = fepost.Job(
        events=[{"name": "road", "repeats": 5, "history": {"F": np.array([0, 100, 0, 100])}}],
        welds=[
            {"name": "w", "method": "nominal", "curve": {"fat": 100, "slope": 3}}
            | {"stress": {"F": np.array([1, 0, 0])}}
        ],
    )
    assert fepost.run(job).life["iiw"] == pytest.approx([1e6])  # two cycles a repeat


def test_a_hand_check_may_leave_out_a_load_but_is_told(tmp_path):
    other = (
        '[[welds]]\nname = "end"\nmethod = "notch"\nstress = { force = [0,0,0], torque = [0,0,1] }'
    )
    result = fepost.run(write(tmp_path, TWO_LOADS + other))
    assert result.life["iiw"][0] == pytest.approx(2e6)
    assert any(
        "'toe'" in text and "'torque'" in text and "zero" in text for text in result.warnings
    )


def test_a_load_that_no_weld_knows_is_refused(tmp_path):
    with pytest.raises(
        fepost.InputError, match=r"job\.toml: line 1, event 'rig'.*no load 'torque'"
    ):
        fepost.run(write(tmp_path, TWO_LOADS))


@pytest.mark.parametrize(
    "table",
    [
        TABLE,
        "Unit stresses\n\n" + TABLE.replace(",", ";").replace(".0", ",0").replace("0.", "0,"),
        TABLE.upper().replace("TAU\n", "Tau [MPa]\n").replace("SIGMA_", "sigma "),
        TABLE.replace("tau\n", "tau\n,,MPa,MPa,MPa\n").replace("\n7,", "\n7.0,"),
        TABLE.replace(",", "  "),
    ],
)
def test_a_table_gives_each_node_its_stress(tmp_path, table):
    result = run_table(tmp_path, table)
    assert result.nodes.tolist() == ["7", "PART.9"]
    assert result.welds[0].points.stress[:, 0].tolist() == [[2, 0.5, 0], [4, 0.25, 0]]
    assert result.life["iiw"] == pytest.approx([2e6, 2e6 / 8])


def test_a_table_of_several_welds_gives_the_rows_of_this_one(tmp_path):
    header, *lines = TABLE.splitlines()
    table = [f"weld,{header}", *(f"toe,{line}" for line in lines), "root,7,force,9,9,9"]
    assert run_table(tmp_path, "\n".join(table)).life["iiw"] == pytest.approx([2e6, 2e6 / 8])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("7,torque,0,0,0\n", "", "row 2, column 'node': node 7 has no row for the load 'torque'"),
        ("PART.9,torque", "7,torque", "row 4, column 'node': .* in row 3 too"),
        ("4.0", "", "row 5, column 'sigma_perp': the cell is empty"),
        ("4.0", "nan", "row 5, column 'sigma_perp'"),
        ("7,force", ",force", "row 2, column 'node'"),
        (",tau", ",tau_xy", "no column 'tau'"),
        (",tau", ",tau [ksi]", "in ksi, and is not converted"),
    ],
)
def test_a_faulty_table(tmp_path, old, new, message):
    with pytest.raises(fepost.InputError, match=rf"stress\.csv: .*{message}"):
        run_table(tmp_path, TABLE.replace(old, new))


def test_a_table_may_not_leave_out_a_load(tmp_path):
    other = '[[welds]]\nname = "end"\nmethod = "notch"\nstress.torque = [0, 0, 1]'
    table = "".join(line for line in TABLE.splitlines(True) if "torque" not in line)
    with pytest.raises(fepost.InputError, match="no rows for the load 'torque'"):
        run_table(tmp_path, table, FROM_TABLE + other)

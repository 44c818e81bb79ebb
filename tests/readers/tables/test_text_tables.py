import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fepost_readers.errors import InputError
from fepost_readers.tables import read_channels, read_table

FX, MY = [1.5, 2.25, -3.0], [-1200.25, 1300.5, 4.0]
CLEAN = "time,Fx,My\n0,1.5,-1200.25\n0.1,2.25,1300.5\n0.2,-3,4\n"
ROWS = CLEAN.partition("\n")[2]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def saved(tmp_path):
    def save(content, encoding="utf-8"):
        path = tmp_path / "loads.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode(encoding))
        return path

    return save


FORMS = {
    "clean": CLEAN,
    "windows": CLEAN.replace("\n", "\r\n"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "old mac": CLEAN.replace("\n", "\r"),
    "semicolons": CLEAN.replace(",", ";"),
    "decimal commas": GERMAN,
    "tabs with decimal commas": GERMAN.replace(";", "\t"),
    "blanks": CLEAN.replace(",", "   "),
    "blanks with decimal commas": GERMAN.replace(";", " "),
    "blanks with units": "time [s] Fx [kN] My [N m]\n" + ROWS.replace(",", " "),
    "blanks with a unit row": "time Fx My\n[s] [kN] [N m]\n" + ROWS.replace(",", " "),
    "savetxt": "# time Fx My\n" + ROWS.replace(",", " "),
    "padded": CLEAN.replace(",", " , "),
    "padded with tabs": CLEAN.replace(",", ",\t"),
    "quoted decimal commas": '"' + GERMAN.replace(";", '","').replace("\n", '"\n"')[:-1],
    "sep line": "sep=;\n" + GERMAN,
    "titles": "Rig 3, run 2\nRate,1000\n\n" + CLEAN,
    "titles with separators": "Rig 3;;\n;;\n" + GERMAN,
    "groups": ",Forces,Forces\n" + CLEAN,
    "unit row": "time,Fx,My\ns,kN,Nm\n" + ROWS,
    "descriptions": "time,Fx,My\nclock,axle force,axle moment\ns,kN,Nm\n" + ROWS,
    "units in names": "Time (s),FX [kN], m y [Nm]\n" + ROWS,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n"),
    "trailing separators": CLEAN.replace("\n", ",\n"),
    "trailing separators below the header": "time,Fx,My\n" + ROWS.replace("\n", ",\n"),
    "timestamps": CLEAN.replace("\n0", "\n2024-01-02 10:00:00"),
    "dates with points": GERMAN.replace("\n0", "\n02.01.2024 10:00:00"),
    "remarks": "time,Fx,My,note\n0,1.5,-1200.25,start\n0.1,2.25,1300.5\n0.2,-3,4,\n",
    "thousands commas": CLEAN.replace("-1200.25", '"-1,200.25"'),
    "thousands points": GERMAN.replace("1200", "1.200").replace("1300", "1.300"),
    "thousands spaces": GERMAN.replace("1200", "1\u00a0200"),
    "minus sign": CLEAN.replace("-", "\u2212"),
    "fortran": CLEAN.replace("2.25", "0.225D+01"),
    "pandas index": ",Fx,My\n" + ROWS,
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_values(saved, form):
    table = read_channels(saved(FORMS[form]))
    assert table.values("Fx").tolist() == FX
    assert table.values("My").tolist() == MY


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(saved, encoding):
    table = read_channels(saved(CLEAN.replace("Fx", "Kraft ü [µm/m]"), encoding))
    assert table.values("kraft ü").tolist() == FX
    assert table.units["Kraft ü"] == "µm/m"


def test_another_code_page_garbles_no_number(saved):
    assert read_channels(saved("Стенд\n" + GERMAN, "cp1251")).values("My").tolist() == MY


def test_units_are_shown_and_not_converted(saved):
    table = read_channels(saved(FORMS["unit row"]))
    assert table.units == {"time": "s", "Fx": "kN", "My": "Nm"}
    assert table.find("fx [kN]") == "Fx"
    assert table.find("Fx [N]") is None


@pytest.mark.parametrize(
    ("text", "name", "values"),
    [
        ("Fx\n1,5\n-2,25\n3\n", "Fx", [1.5, -2.25, 3]),
        ("Fx\n1\n2\n3,5\n", "Fx", [1, 2, 3.5]),
        ("Fx\n2,5\n" + "1\n" * 200, "Fx", [2.5] + [1] * 200),
        ("Axle load\nkN\n1.5\n2\n", "axle load", [1.5, 2]),
        ("Fx,My\n1,5\n2,25\n", "My", [5, 25]),
        ("N,M\nkN,kNm\n1,5\n2,25\n", "M", [5, 25]),
        ("1.5,2\n3,4\n", "column 2", [2, 4]),
        ("t;Fx\n0;1,200\n1;2,500\n", "Fx", [1.2, 2.5]),
        ("t;Fx\n0,5;1.200\n1;950\n", "Fx", [1200, 950]),
        ("t;Fx\n0.5;1.200\n1;950\n", "Fx", [1.2, 950]),
        ("t Fx\n0 2\n0 1,5\n1e-14 1\n", "Fx", [2, 1.5, 1]),
        ("t Fx\n0 2\n0 1,5D+01\nNaN 1\n", "Fx", [2, 15, 1]),
        ("t Fx My\n10:00 2 1\n10:01 1,5 2,5\n", "Fx", [2, 1.5]),
        ("Fx\n2\n1,5\n1e-14\n", "Fx", [2, 1.5, 1e-14]),
        ("t, Fx\n0, 1\n1, 5\n", "Fx", [1, 5]),
        ("name,Fx\ncase 1,5\ncase 2,25\n", "Fx", [5, 25]),
        ("Rate,1000\ntime,Fx\n10:00,1\n10:01,2\n", "Fx", [1, 2]),
    ],
)
def test_narrow_and_doubtful_files(saved, text, name, values):
    assert read_channels(saved(text)).values(name).tolist() == values


@pytest.mark.parametrize(
    "cell", ["", "NaN", "n/a", "inf", "#DIV/0!", "ca. 2", "1e999", "2²", "1_0"]
)
@pytest.mark.parametrize("row", [2, 3, 4])
def test_a_gap_is_an_error_with_its_row(saved, cell, row):
    rows = [line.split(",") for line in CLEAN.split()]
    rows[row - 1][1] = cell
    table = read_channels(saved("\n".join(map(",".join, rows))))
    with pytest.raises(InputError, match=f"loads.csv: row {row}, column 'Fx'"):
        table.values("Fx")
    assert table.values("My").tolist() == MY


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Fx\n1\n\n2\n", "row 3: the row is empty"),
        ("Fx\nNaN\n1\n2\n", "row 2"),
        ("Fx\n\n1\n2\n", "row 2: the row is empty"),
        ("Fx\n(3.0)\n1\n2\n", "row 2"),
        ("t,Fx\n#N/A,#N/A\n1,2\n2,3\n", "row 2"),
        ("t Fx My\n0 1 2\n1 3\n2 4 5\n", "row 3: the row has 2 cells"),
        ("t,Fx\n0,1,5\n1,2,5\n", "row 2: the row has 3 cells"),
        ("t,Fx\n0,1\n1,2,5\n2,3\n3,4\n", "row 3: the row has 3 cells"),
        ("t,Fx\n0,1\n1,2\nt,Fx\n2,3\n", "row 4"),
        ("t,Fx\n0,1\n1,2\nTotal,3\n", "row 4: the row is marked 'Total'"),
        ("t,Fx\n10:00,1\n10:01,2\nMax,2\n", "row 4: the row is marked 'Max'"),
        ("t,Fx\nMax,5000\n0,10.5\n1,-50\n2,3\n", "row 2: the row is marked 'Max'"),
        ("t,Fx\nMax,5000\n10:00,10.5\n10:01,-50\n", "row 2: the row is marked 'Max'"),
        ("t,Fx\nunit,kN\nrate,5000\n0,10.5\n1,-50\n2,3\n", "row 3: the row is marked 'rate'"),
        ("t,Fx\n0,10.5\n1,-50\n2,3\nCount,3\n", "row 5: the row is marked 'Count'"),
        ("t;Fx\n0;1.200\n1;950\n", "decimal sign or stand between thousands"),
        ("t\tFx\n0\t1,200\n1\t950\n", "decimal sign or stand between thousands"),
        ("t\tFx\n0,5\t1.200\n1\t950\n", "decimal sign or stand between thousands"),
        ("t Fx\n0,5 1.200\n1,5 950\n", "decimal sign or stand between thousands"),
        ("t;Fx\n0;1,5\n1;2.5\n", "row 3, column 'Fx': '2.5' has another decimal sign"),
        ("1,5\n2,25\n", "two columns, or one number"),
        ("Fx, kN\n1,5\n2,25\n", "two columns, or one number"),
        ("Fx,Fx\n1.0,2\n3,4\n", "both fit"),
        ("Fy,My\n1,2\n", "no column 'Fx'. Did you mean 'Fy'"),
        ("t,Fx\n", "no column holds numbers"),
        ("", "empty"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not a text file"),
        (CLEAN.encode("utf-16")[:-1], "damaged or cut off"),
    ],
)
def test_what_is_not_guessed(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_channels(saved(text)).values("Fx")


def test_a_gap_far_down_a_long_file(saved):
    rows = [f"{index},{index % 7}.5" for index in range(3000)]
    rows[2500] = "2500,"
    with pytest.raises(InputError, match="row 2502, column 'Fx': the cell is empty"):
        read_channels(saved("t,Fx\n" + "\n".join(rows))).values("Fx")


def test_a_decimal_comma_far_down_a_long_file(saved):
    assert read_channels(saved("Fx\n" + "1\n" * 900 + "2,5\n")).values("Fx")[-1] == 2.5


def test_a_table_of_text_is_found_by_its_names(saved):
    path = saved("Cases, 2024\n\nCase;History;Scale\n;;[-]\nN;a.csv;\nB;b.csv;1,5\n")
    table = read_table(path, expect=["case", "history"])
    assert table.text("case") == ["N", "B"]
    assert table.values("scale", blank=1).tolist() == [1, 1.5]
    assert list(table.rows) == [5, 6]


@given(
    st.lists(st.tuples(*[st.floats(-1e9, 1e9)] * 2), min_size=2, max_size=8),
    st.sampled_from([",.", ";.", ";,", "\t.", "\t,", " .", " ,"]),
    st.sampled_from([".6e", ".2f", ".17g", ".4G", ".3f"]),
)
def test_any_numbers_survive_any_dialect(tmp_path_factory, rows, dialect, spec):
    separator, mark = dialect
    rows = [(0.5, 0.25), *rows]
    lines = [separator.join(format(x, spec).replace(".", mark) for x in row) for row in rows]
    path = tmp_path_factory.mktemp("dialect") / "a.txt"
    path.write_text("\n".join([f"Fx{separator}My", *lines]))
    table = read_channels(path)
    written = [[float(format(x, spec)) for x in row] for row in rows]
    assert np.column_stack([table.values("Fx"), table.values("My")]).tolist() == written

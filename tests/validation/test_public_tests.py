"""The criteria against public fatigue tests, which are read in place. The manual has the counts."""

import csv
from pathlib import Path

import numpy as np
import pytest

import fepost

ONE_STRESS = ["iiw", "ec3"]
"""Under one normal stress, the other criteria only repeat the curve."""
CLASSES = {"transverse": "80", "longitudinal": "71", "butt": "80"}
NOMINAL = {"method": "nominal", "weld": {"curve": "IIW 71"}}
SETS = {
    "steel_torsion": NOMINAL,
    "sonsino2009_steel_flange_tube": {
        "method": "notch",
        "kt_normal": 3.45,
        "kt_parallel": 1.14,
        "kt_shear": 1.77,
        "weld": {"condition": "stress-relieved"},
        "material": {"yield_strength": 460, "tensile_strength": 670},
    },
    "kueppers_aluminium_flange_tube": {
        "method": "nominal",
        "weld": {"curve": "IIW 25"},
        "material": {"name": "aluminium", "yield_strength": 260, "tensile_strength": 310},
    },
}


def unsafe(predictions, criterion, **wanted):
    chosen = predictions["criterion"] == criterion
    for key, value in wanted.items():
        chosen &= predictions[key] == value
    return int(np.sum(predictions["ratio"][chosen] < 1)), int(chosen.sum())


@pytest.fixture(scope="module")
def page():
    docs, pages = Path(__file__).parents[2] / "docs", ("validation", "maintainers/verification")
    return "".join((docs / f"{name}.md").read_text(encoding="utf-8") for name in pages)


def multiaxial_rows(folder):
    torsion, steel, aluminium = (
        fepost.validate(folder / f"{name}.csv", **keys).predictions for name, keys in SETS.items()
    )
    columns = [(torsion, {})]
    for tests in (steel, aluminium):
        for spectrum in ("constant", "gauss"):
            for loading in ("proportional", "non-proportional"):
                columns.append((tests, {"spectrum": spectrum, "loading": loading}))
    columns.append((aluminium, {"loading": "uniaxial"}))
    counts = {
        f"`{name}`": [unsafe(tests, name, **wanted) for tests, wanted in columns]
        for name in dict.fromkeys(steel["criterion"])
    }
    yield "| Tests | " + " | ".join(str(tests) for _, tests in counts["`iiw`"]) + " |"
    for name, row in counts.items():
        yield f"| {name} | " + " | ".join(str(count) for count, _ in row) + " |"


def uniaxial_rows(folder, scratch):
    for name in ("deng2025_steel_attachments", "sonsino2011_steel_uniaxial"):
        with (folder / f"{name}.csv").open(encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
        found = {}
        for criterion in ONE_STRESS:
            with (scratch / "tests.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, [*rows[0], "series", "curve", "joint"])
                writer.writeheader()
                for row in rows:
                    detail = row["detail"]
                    series = "5730" if row["specimen"].startswith("5730-") else detail
                    curve = f"{criterion} {CLASSES[detail]}"
                    joint = "butt" if detail == "butt" else "fillet"
                    writer.writerow(row | {"series": series, "curve": curve, "joint": joint})
            done = fepost.validate(scratch / "tests.csv", method="nominal", criteria=[criterion])
            by_series = done.by_series
            for row in np.flatnonzero(by_series["loading"] == "all"):
                group = by_series["series"][row], by_series["spectrum"][row]
                cells = found.setdefault(group, [str(by_series["tests"][row])])
                count, share = by_series["non_conservative"][row], by_series["share"][row]
                cells.append(f"{count} ({100 * share:.0f} %)")
        for (series, spectrum), cells in found.items():
            yield f"| {series} | {spectrum} | {' | '.join(cells)} |"


def test_the_manual_has_the_counts_under_combined_stress(shared, page):
    rows = list(multiaxial_rows(shared / "reference/tests"))
    assert [row for row in rows if row not in page] == []


def test_principal_stress_is_safe_without_the_credit(shared, page):
    name = "sonsino2009_steel_flange_tube"
    keys = SETS[name] | {"weld": {}, "criteria": ["principal"]}
    found = fepost.validate(shared / f"reference/tests/{name}.csv", **keys).predictions
    count, tests = unsafe(found, "principal", loading="non-proportional")
    assert f"`principal` is unsafe in {count} of those {tests}." in page


def test_the_manual_has_the_counts_under_one_stress(shared, page, tmp_path):
    rows = list(uniaxial_rows(shared / "reference/tests", tmp_path))
    assert [row for row in rows if row not in page] == []

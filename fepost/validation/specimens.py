"""A table of constant-amplitude fatigue tests."""

import difflib
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from fepost_readers.arrays import Floats, Mask
from fepost_readers.errors import InputError
from fepost_readers.tables import Table, read_table
from fepost_readers.tables.names import fold

BACKSTROM = Path(__file__).with_name("backstrom_table_3.csv")
"""Table 3 of Backstrom's thesis: as-welded rectangular tubes on plates, in nominal stress."""

STRESSES = ("sigma", "parallel", "tau")
PHASES = {"parallel": "parallel_phase", "tau": "phase"}
FEWEST_CYCLES = 100

_STRESS_COLUMNS = [f"{stress}_{part}" for stress in STRESSES for part in ("range", "max")]
_UNITS = {
    **dict.fromkeys(_STRESS_COLUMNS, ("MPa", "N/mm2", "N/mm^2")),
    **dict.fromkeys(PHASES.values(), ("deg", "degrees", "°")),
    "thickness": ("mm",),
    "cycles": ("cycles", "1"),
}
_COLUMNS = (*_UNITS, *(f"R_{stress}" for stress in STRESSES), "specimen", "runout", "crack_site")
_ALSO_CALLED = {"sigma_range": "dsigma", "tau_range": "dtau", "runout": "run-out"}
_YES, _NO = ("1", "yes", "y", "true", "x"), ("0", "no", "n", "false", "-", "")


@dataclass(frozen=True)
class Specimen:
    """One test that ended in a crack. Triples are sigma_perp, sigma_par and tau."""

    name: str
    ranges: tuple[float, ...]
    means: tuple[float, ...]
    phases: tuple[float, ...]
    cycles: float
    thickness: float

    @property
    def loading(self) -> str:
        """As the test was run, whatever a criterion makes of it."""
        acting = [phase for phase, size in zip(self.phases, self.ranges, strict=True) if size]
        if len(acting) == 1:
            return "uniaxial"
        shifted = any((phase - acting[0]) % 180 for phase in acting)
        return "non-proportional" if shifted else "proportional"


@dataclass(frozen=True)
class Series:
    specimens: tuple[Specimen, ...]
    left_out: tuple[tuple[str, str], ...]
    """Each specimen's name and the reason."""
    notes: tuple[str, ...]


def read_series(path: Path, sheet: str | None, crack_site: str) -> Series:
    """The tests that cracked at `crack_site`, or anywhere if that is "all"."""
    columns = _Columns(read_table(path, sheet, ("cycles", "sigma_range", "tau_range")))
    names = [
        name or f"row {row}"
        for name, row in zip(columns.text("specimen"), columns.table.rows, strict=True)
    ]
    reasons = _reasons_to_leave_out(columns, crack_site)
    if all(reasons):
        raise InputError(
            f"no test is left to evaluate ({', '.join(dict.fromkeys(reasons)) or 'no rows'})",
            'Add tests that failed, or name their crack site, or "all", with --crack-site.',
            path,
        )
    used = np.array([not reason for reason in reasons])
    ranges = _ranges(columns, used)
    means = [_means(columns, stress, ranges[stress], used) for stress in STRESSES]
    phases = [_phases(columns, stress, ranges, used) for stress in STRESSES]
    cycles, thickness = _cycles(columns, used), columns.values("thickness")
    columns.refuse(used & (thickness <= 0), "thickness", "it is not positive", "Give it in mm.")

    triples = [np.transpose(part).tolist() for part in (list(ranges.values()), means, phases)]
    specimens = [
        Specimen(name, tuple(sizes), tuple(levels), tuple(lags), life, plate)
        for name, sizes, levels, lags, life, plate, is_used in zip(
            names, *triples, cycles.tolist(), thickness.tolist(), used, strict=True
        )
        if is_used
    ]
    left_out = [(name, reason) for name, reason in zip(names, reasons, strict=True) if reason]
    return Series(tuple(specimens), tuple(left_out), tuple(columns.notes))


def _spellings(name: str) -> list[str]:
    units = _UNITS.get(name, ())[:1]
    stems = filter(None, [name, _ALSO_CALLED.get(name)])
    return [spelling for stem in stems for spelling in (stem, *(f"{stem}_{u}" for u in units))]


class _Columns:
    """The table's columns by their documented names. One that is absent reads as blank."""

    def __init__(self, table: Table) -> None:
        self.table, self.notes = table, list(table.notes)
        self.found = {name: own for name in _COLUMNS if (own := self._find(name))}
        others = [name for name in table.names if name not in self.found.values()]
        self._refuse_misspelt(others)
        if "cycles" not in self.found or not {"sigma_range", "tau_range"} & set(self.found):
            raise self._header_error(
                "a table of tests needs the column 'cycles', and 'sigma_range' or 'tau_range'",
                f"Rename its columns, which are {', '.join(table.names[:20])}.",
            )
        if others:
            self.notes.append(f"These columns are not used: {', '.join(others)}.")

    def values(self, name: str) -> Floats:
        """NaN where a cell is blank."""
        if name not in self.found:
            return np.full(len(self.table.rows), np.nan)
        return self.table.values(self.found[name], blank=np.nan)

    def text(self, name: str) -> list[str]:
        if name not in self.found:
            return [""] * len(self.table.rows)
        return [" ".join(cell.split()) for cell in self.table.text(self.found[name])]

    def refuse(self, wrong: Mask, name: str, problem: str, remedy: str) -> None:
        if wrong.any():
            raise self.table.error(problem, remedy, int(wrong.argmax()), self.found[name])

    def _find(self, name: str) -> str | None:
        matches = list(dict.fromkeys(filter(None, map(self.table.find, _spellings(name)))))
        if len(matches) > 1:
            problem = f"'{matches[0]}' and '{matches[1]}' mean the same"
            raise self._header_error(problem, "Remove one of them.")
        unit, allowed = self.table.units[matches[0]] if matches else "", _UNITS.get(name)
        if unit not in ("", "-") and allowed and fold(unit) not in map(fold, allowed):
            problem = f"the column '{matches[0]}' is in {unit}"
            raise self._header_error(problem, f"Convert it to {allowed[0]}.")
        return matches[0] if matches else None

    def _refuse_misspelt(self, others: list[str]) -> None:
        """A stress under a wrong name would silently count as zero."""
        absent = [name for name in _COLUMNS if name not in self.found]
        meanings = {fold(spelling): name for name in absent for spelling in _spellings(name)}
        words = {**{stress: f"{stress}_range" for stress in STRESSES}, "phase": "phase"}
        for name in others:
            near = difflib.get_close_matches(fold(name), meanings, n=1, cutoff=0.85)
            meant = [meanings[spelling] for spelling in near]
            meant += [own for word, own in words.items() if word in fold(name) and own in absent]
            if meant:
                raise self._header_error(
                    f"the column '{name}' is not known",
                    f"Did you mean '{meant[0]}'? If not, give it a name less like that.",
                )

    def _header_error(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, remedy, self.table.path, "header")


def _reasons_to_leave_out(columns: _Columns, crack_site: str) -> list[str]:
    marks = np.array([fold(cell).removesuffix(".0") for cell in columns.text("runout")], str)
    unclear = ~np.isin(marks, _YES + _NO)
    columns.refuse(unclear, "runout", "this is neither yes nor no", "Write 1 or 0.")

    def reason(mark: str, site: str) -> str:
        if mark in _YES:
            return "run-out"
        elsewhere = site and fold(crack_site) != "all" and fold(crack_site) not in fold(site)
        return f"crack site {site}" if elsewhere else ""

    return list(map(reason, marks, columns.text("crack_site")))


def _ranges(columns: _Columns, used: Mask) -> dict[str, Floats]:
    ranges = {}
    for stress in STRESSES:
        name = f"{stress}_range"
        values = columns.values(name)
        if name in columns.found:
            remedy = "Give the largest stress minus the smallest, or 0."
            columns.refuse(used & ~(values >= 0), name, "the range is empty or negative", remedy)
        ranges[stress] = np.nan_to_num(values)
    first = next(name for name in ("sigma_range", "tau_range") if name in columns.found)
    unloaded = used & ~np.any(list(ranges.values()), axis=0)
    columns.refuse(unloaded, first, "the test has no stress range", "Give one, or delete the row.")
    return ranges


def _means(columns: _Columns, stress: str, size: Floats, used: Mask) -> Floats:
    """From the largest stress, which tables round less than R, or else from R."""
    highest, ratio = columns.values(f"{stress}_max"), columns.values(f"R_{stress}")
    by_ratio = used & np.isnan(highest) & (size > 0)
    remedy = f"Give the smallest stress over the largest, or use the column {stress}_max."
    columns.refuse(by_ratio & (ratio == 1), f"R_{stress}", "R = 1 has no range", remedy)
    if unknown := np.sum(by_ratio & np.isnan(ratio)):
        columns.notes.append(
            f"Neither {stress}_max nor R_{stress} is given in {unknown} of the tests, "
            "so R = -1 is assumed there."
        )
    with np.errstate(divide="ignore", invalid="ignore"):
        from_ratio = np.nan_to_num(size / 2 * (1 + ratio) / (1 - ratio))
    return np.where(np.isnan(highest), from_ratio, highest - size / 2)


def _phases(columns: _Columns, stress: str, ranges: dict[str, Floats], used: Mask) -> Floats:
    if stress not in PHASES:
        return np.zeros(len(used))
    name, combined = PHASES[stress], used & (ranges["sigma"] > 0) & (ranges[stress] > 0)
    phases = columns.values(name)
    if name in columns.found:
        remedy = "Give the lag behind sigma in degrees, or 0."
        columns.refuse(combined & np.isnan(phases), name, "a combined test has no phase", remedy)
    elif combined.any():
        columns.notes.append(f"There is no column '{name}', so {stress} is in phase with sigma.")
    return np.asarray(np.nan_to_num(phases))


def _cycles(columns: _Columns, used: Mask) -> Floats:
    marked = np.array([cell.startswith(">") for cell in columns.text("cycles")])
    remedy = "Give the number alone, and 1 in a column 'runout'."
    columns.refuse(marked, "cycles", "'>' is no part of a number", remedy)
    cycles = columns.values("cycles")
    columns.refuse(
        used & ~(cycles >= FEWEST_CYCLES),
        "cycles",
        f"the life is empty, or below {FEWEST_CYCLES} cycles",
        "Give it in cycles, not in thousands or millions, and without thousands separators.",
    )
    return cycles

"""Finds the header among title rows, and checks the rows below it."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from fepost_readers.errors import InputError
from fepost_readers.tables.names import fold, is_unit, split_unit, unnamed
from fepost_readers.tables.numbers import Cell, is_gap, is_number
from fepost_readers.tables.table import Body

HEAD_ROWS = 500
"""The header is looked for in this many rows."""
MOST_COLUMNS = 5000

_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|mean|average|max(imum)?|min(imum)?):?", re.I)

Row = tuple[int, list[Cell]]
"""A row's number in the file, and its cells."""


@dataclass(frozen=True)
class Layout:
    """Where a table's parts are."""

    headings: tuple[str, ...]
    units: tuple[str, ...]
    other_headings: tuple[tuple[str, ...], ...]
    first_row: int
    """The number in the file of the first row below the header."""
    numeric: tuple[int, ...]
    """The columns that hold numbers."""
    named: bool
    is_history: bool


def is_empty(cells: Sequence[Cell]) -> bool:
    """Whether a row holds nothing."""
    return all(cell == "" for cell in cells)


def find_layout(head: Sequence[Row], path: Path, expect: Sequence[str]) -> Layout:
    """The layout of a table that starts with these rows."""
    rows = [row for row in head if not is_empty(row[1])]
    if not rows:
        raise InputError("the file holds no table", "Save or export it again.", path)
    if max(len(cells) for _, cells in rows) > MOST_COLUMNS:
        raise InputError(
            f"a row has more than {MOST_COLUMNS} cells",
            "Write each channel as a column, not as a row.",
            path,
        )
    numeric = _numeric_columns(rows)
    header = _expected_header(rows, expect, path) if expect else _header_above(rows, numeric, path)
    first_row = header[-1][0] + 1 if header else rows[0][0]
    if rows[-1][0] < first_row:
        raise InputError("there are no rows below the header", "Add the values.", path)
    if not expect:
        refuse_labelled(next(row for row in rows if row[0] >= first_row), numeric, path)

    texts = [[_heading(cell) for cell in cells] for _, cells in header]
    units = texts.pop() if len(texts) > 1 and _is_unit_row(texts[-1]) else []
    # Of several rows of text, the names are the last one that tells the columns apart.
    distinct = [row for row in texts if len({*row} - {""}) == len(row) - row.count("")]
    names = (distinct or texts or [[]])[-1]
    width = max(_filled(names), max(numeric, default=-1) + 1)
    if header and numeric and numeric[-1] >= len(names):
        raise _wrong_width(path, first_row, width, len(names))
    if not header:
        width = max(width, _filled(rows[-1][1]))
    others = [row for row in texts if row is not names] if len(numeric) > 1 else []
    return Layout(
        tuple(name or unnamed(column) for column, name in enumerate(_padded(names, width))),
        tuple(unit.strip("[]() ") for unit in _padded(units, width)),
        tuple(_padded(row, width) for row in others),
        first_row,
        numeric,
        named=bool(header),
        is_history=not expect,
    )


def collect(rows: Iterable[Row], layout: Layout, path: Path, aligned: bool) -> Body:
    """The rows below the header, by column. `aligned`: a short row lacks its last cells."""
    width = len(layout.headings)
    numbers: list[int] = []
    kept: list[list[Cell]] = []
    for row, cells in rows:
        if is_empty(cells):
            continue
        if len(cells) != width:
            too_short = len(cells) < width and not aligned
            if too_short or _filled(cells) > width:
                raise _wrong_width(path, row, _filled(cells), width)
            cells = (cells + [""] * width)[:width]
        if width == 1 and row > layout.first_row + len(numbers):
            raise InputError(
                "the row is empty, which in a file of one column may be a lost value",
                "Put the value in, or delete the row.",
                path,
                f"row {layout.first_row + len(numbers)}",
            )
        numbers.append(row)
        kept.append(cells)
    if not kept:
        raise InputError("there are no rows below the header", "Add the values.", path)
    if layout.is_history:
        refuse_labelled((numbers[-1], kept[-1]), layout.numeric, path)
    return Body(numbers, list(zip(*kept, strict=True)))


def refuse_labelled(end: Row, numeric: Sequence[int], path: Path) -> None:
    """A total, a maximum or a sampling rate at either end of a history would count as its peak."""
    row, cells = end
    labels = [cell for cell in cells if isinstance(cell, str) and _SUMMARY.fullmatch(cell)]
    if 0 in numeric and len(numeric) > 1 and str(cells[0])[:1].isalpha() and not is_gap(cells[0]):
        labels.append(str(cells[0]))
    if labels:
        raise InputError(
            f"the row is marked '{labels[0][:40]}', so it is no sample",
            "Keep only the header and the samples.",
            path,
            f"row {row}",
        )


def _numeric_columns(rows: Sequence[Row]) -> tuple[int, ...]:
    """Judged by the rows below the last one that is all text, where there are enough."""
    below: list[list[Cell]] = []
    for _, cells in reversed(rows):
        if any(map(_is_value, cells)):
            below.append(cells)
        elif below:
            break
    counts = Counter(
        column for cells in below[:50] for column, cell in enumerate(cells) if _is_value(cell)
    )
    return tuple(sorted(key for key, count in counts.items() if 2 * count >= len(below[:50])))


def _header_above(rows: Sequence[Row], numeric: Sequence[int], path: Path) -> Sequence[Row]:
    """The last run of text rows above the first full row of numbers.

    Whatever lies between the two is data, so that a damaged first sample is reported, not dropped.
    """
    if not numeric:
        raise InputError(
            "no column holds numbers",
            "Give a row of channel names, and below it one row for each sample.",
            path,
        )
    is_text = [not any(map(_is_value, cells)) for _, cells in rows]
    is_sample = [
        len(cells) > numeric[-1] and all(is_number(cells[column]) for column in numeric)
        for _, cells in rows
    ]
    start = is_sample.index(True) if any(is_sample) else len(rows)
    above = [index for index in range(start) if is_text[index]]
    if not any(_filled(rows[index][1]) > numeric[-1] for index in above):
        # Details such as "rate, 1000" can look like samples, if only one column is numeric.
        later = [index for index in range(start, min(len(rows) - 1, 50)) if is_text[index]]
        if later and len(numeric) == 1 < len(rows[start][1]) == _filled(rows[later[0]][1]):
            above = [index for step, index in enumerate(later) if index == later[0] + step]
    if not above:
        return ()
    first = last = above[-1]
    while first - 1 in above:
        first -= 1
    run = rows[first : last + 1]
    wide = [index for index, (_, cells) in enumerate(run) if _filled(cells) > numeric[-1]]
    return run[wide[0] :] if wide else run[-2:] if _is_unit_row(run[-1][1]) else run[-1:]


def _expected_header(rows: Sequence[Row], expect: Sequence[str], path: Path) -> Sequence[Row]:
    wanted = {fold(name) for name in expect}
    hits = [
        len(wanted & {fold(split_unit(_heading(cell))[0]) for cell in cells}) for _, cells in rows
    ]
    if not any(hits):
        raise InputError(
            "no row holds the column names", f"Add a header with: {', '.join(expect)}.", path
        )
    at = hits.index(max(hits))
    below = rows[at + 1][1] if at + 1 < len(rows) else []
    has_units = _is_unit_row(below) and all(is_unit(str(cell)) for cell in below if cell != "")
    return rows[at : at + 1 + has_units]


def _is_value(cell: Cell) -> bool:
    """A number, a gap, or a negative number as accountants write it: no heading, at any rate."""
    return is_gap(cell) or is_number(cell.strip("()-") if isinstance(cell, str) else cell)


def _is_unit_row(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if cell != ""]
    units = [cell for cell in filled if isinstance(cell, str) and is_unit(cell)]
    return bool(units) and 2 * len(units) >= len(filled)


def _heading(cell: Cell) -> str:
    return " ".join(str(cell).removeprefix("#").split())


def _filled(cells: Sequence[Cell]) -> int:
    """The row's length without empty cells at its end."""
    return max((column + 1 for column, cell in enumerate(cells) if cell != ""), default=0)


def _padded(texts: Sequence[str], width: int) -> tuple[str, ...]:
    return (*texts, *[""] * width)[:width]


def _wrong_width(path: Path, row: int, found: int, width: int) -> InputError:
    return InputError(
        f"the row has {found} cells, but the table has {width} columns",
        "Give every column a name and a value. If commas are also the decimal sign, "
        "separate the columns with semicolons.",
        path,
        f"row {row}",
    )

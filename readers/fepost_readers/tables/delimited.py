"""CSV and other text tables."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice, repeat
from pathlib import Path

import numpy as np

from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError
from fepost_readers.tables.layout import (
    HEAD_ROWS,
    Layout,
    Row,
    collect,
    find_layout,
    is_empty,
    refuse_labelled,
)
from fepost_readers.tables.names import is_unit
from fepost_readers.tables.numbers import Cell, is_gap, is_number, number, proven_marks
from fepost_readers.tables.table import Body, Table

BLANKS = " "
ONE_COLUMN = "\x1f"  # a separator that no file has

_WORD = re.compile(r'"([^"]*)"|(\[[^\[\]]*\]|[^ \t]+(?: ?\[[^\[\]]*\]| \([^()]*\))?)')
_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", BLANKS: "blanks"}


def read_delimited(text: str, path: Path, expect: Sequence[str]) -> Table:
    """A text table, whatever separates its columns."""
    text = _without_fence(text.rstrip("\n "))
    head_lines = [line[:100_000] for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS]]
    if stated := re.fullmatch(r'"?sep=(.)"?[,;\t]*', head_lines[0], re.I):
        separator, text = stated[1], text[len(head_lines[0]) :]
    else:
        separator = _separator([line for line in head_lines if line.strip()], path)
    head = list(islice(_rows(text, separator, path), HEAD_ROWS))
    layout = find_layout(head, path, expect)
    data = "".join(text.split("\n", layout.first_row - 1)[layout.first_row - 1 :])

    def body() -> Body:
        if regular := _regular_body(data, separator, layout, path):
            return regular
        rows = _rows(data, separator, path, layout.first_row)
        # In a history, a short row may have lost any of its cells.
        ends_in_text = len(layout.headings) - 1 not in layout.numeric
        aligned = separator != BLANKS and (not layout.is_history or ends_in_text)
        return collect(rows, layout, path, aligned)

    samples = [cells for row, cells in head if row >= layout.first_row and not is_empty(cells)]
    parsed = _in_bulk(data, separator, layout, samples) if layout.is_history else {}
    if parsed and len(parsed) < len(layout.headings):
        last_line = data.rpartition("\n")[2]
        last = next(_rows(last_line, separator, path, text.count("\n") + 1))
        refuse_labelled(last, layout.numeric, path)
    kind = f"text separated by {_NAMES[separator]}" if separator in _NAMES else "text"
    commas_in_cells = "," in data and (separator != "," or '"' in data)
    return Table(
        path,
        kind,
        layout.headings,
        layout.units,
        body,
        parsed,
        layout.other_headings,
        separator,
        may_have_decimal_commas=commas_in_cells or separator == ";",
    )


def _without_fence(text: str) -> str:
    """A table that was pasted with its Markdown fence. The rows keep their numbers."""
    if text.startswith("```") and text.endswith("\n```"):
        return text[text.index("\n") : -4]
    return text


def _rows(text: str, separator: str, path: Path, first_row: int = 1) -> Iterator[Row]:
    lines = io.StringIO(text)
    if separator == BLANKS:
        for row, line in enumerate(lines, first_row):
            yield row, _words(line)
        return
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        for cells in reader:
            yield first_row - 1 + reader.line_num, [cell.strip() for cell in cells]
    except csv.Error:
        raise InputError(
            "a cell is far too long, or a quotation mark above is never closed",
            "Export the table again.",
            path,
            f"row {first_row - 1 + reader.line_num}",
        ) from None


def _words(line: str) -> list[Cell]:
    """Split at blanks, but keep "Fx [kN]" and what is in quotation marks together."""
    line = line.strip().removeprefix("# ")
    if line.startswith(("[", "(")):
        return list(re.findall(r"\[[^\[\]]*\]|\([^()]*\)|[^ \t]+", line))
    return [quoted or bare for quoted, bare in _WORD.findall(line)]


def _separator(lines: Sequence[str], path: Path) -> str:
    """Judged by the last lines of the head, which are data rather than titles."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines]
    data = bare[-max(1, min(len(bare) // 2, 50)) :]

    def in_most(sign: str) -> bool:
        return 2 * sum(sign in line for line in data) >= max(len(data), 1)

    for sign in ";\t|":
        # Tabs may only pad the columns of a file that commas separate.
        if in_most(sign) and not (sign == "\t" and in_most(",\t")):
            return sign
    if any("," in line for line in data):
        if not _may_be_decimal_commas(data):
            return ","
        if not in_most(" "):
            return "," if _has_two_columns(lines, path) else ONE_COLUMN
    return BLANKS if in_most(" ") and any(len(_numbers(line)) > 1 for line in data) else ONE_COLUMN


def _may_be_decimal_commas(lines: Sequence[str]) -> bool:
    """Whether every comma lies in a number. Beside text, as in "case 1,5", one is not enough."""
    rows = [line.split() for line in lines]
    with_commas = [[word for word in words if "," in word] for words in rows]
    if not all(_has_decimal_comma(word) for words in with_commas for word in words):
        return False
    only_values = all(is_number(word) or is_gap(word) for words in rows for word in words)
    return only_values or any(len(words) > 1 for words in with_commas)


def _has_decimal_comma(word: str) -> bool:
    # A comma at either end is a separator before a blank, or beside an empty cell.
    return "," in word and word == word.strip(",") and number(word, ",") is not None


def _numbers(line: str) -> list[str]:
    return [word for word in line.split(" ") if is_number(word) or is_gap(word)]


def _has_two_columns(lines: Sequence[str], path: Path) -> bool:
    """For rows like "12,5": two whole numbers, or one with a decimal comma? The header decides."""
    is_data = [_has_decimal_comma(line.strip().replace(".", "")) for line in lines]
    if not any(is_data):
        return True
    start = is_data.index(True)
    if any(re.search(r",\s*-|,\d+\.|\.\d{1,2},", line) for line in lines[start:]):
        return True
    headers = [line for line in lines[:start] if not is_number(line.split(",")[-1].strip())]
    names = re.sub(r'"[^"]*"', "x", headers[-1]).split(",") if headers else []
    is_name_and_unit = len(names) == 2 and names[1].startswith(" ") and is_unit(names[1].strip())
    if names and (not is_name_and_unit or is_unit(names[0])):
        return len(names) > 1
    raise InputError(
        f"'{lines[start].strip()}' may be two columns, or one number with a decimal comma",
        'Add a header with one name for each column, and any unit in brackets: "Fx [kN]".',
        path,
        "first row of numbers",
    )


def _regular_body(data: str, separator: str, layout: Layout, path: Path) -> Body | None:
    """All cells in one split, if no cell is quoted and every row is full."""
    width, lines = len(layout.headings), data.split("\n")
    if width == 1 or separator == BLANKS or '"' in data:
        return None
    if set(map(str.count, lines, repeat(separator))) != {width - 1}:
        return None
    cells = data.replace("\n", separator).split(separator)
    if not data.isascii() or any(blank in data for blank in set(" \t\v\f") - {separator}):
        cells = list(map(str.strip, cells))
    columns = [cells[column::width] for column in range(width)]
    if all("" in column for column in columns):  # some row may be empty
        return None
    rows = range(layout.first_row, layout.first_row + len(lines))
    if layout.is_history:
        refuse_labelled((rows[-1], [column[-1] for column in columns]), layout.numeric, path)
    return Body(rows, columns)


def _in_bulk(
    data: str, separator: str, layout: Layout, samples: Sequence[Sequence[Cell]]
) -> dict[int, Floats]:
    """The numeric columns of a regular file, at numpy's speed. Empty if anything is irregular."""
    width, wanted = len(layout.headings), layout.numeric
    marks = list(proven_marks(cell for cells in samples[:100] for cell in cells))
    if len(marks) > 1 or (not marks and separator == ";" and "." in data):
        return {}
    if marks == [","]:
        if separator == ",":
            return {}
        data = data.translate(str.maketrans(",.", ".,"))  # a stray point must not parse
    if len(samples[0]) < width or any(not is_empty(cells[width:]) for cells in samples):
        return {}
    converters: dict[int | str, Callable[[str], float]] = {
        column: (lambda _: 0.0) if column < width else (lambda cell: float(cell.strip() != ""))
        for column in range(len(samples[0]))
        if column not in wanted
    }
    lines = data.split("\n")
    try:
        values = np.loadtxt(
            lines,
            delimiter=None if separator == BLANKS else separator,
            comments=None,
            quotechar='"',
            converters=converters or None,
            ndmin=2,
        )
    except (ValueError, TypeError):
        return {}
    if values[:, width:].any() or (width == 1 and len(values) != len(lines)):
        return {}
    return {column: values[:, column] for column in wanted}

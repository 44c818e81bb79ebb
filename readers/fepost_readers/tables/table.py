"""The table that every load file becomes."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain
from pathlib import Path
from typing import cast

import numpy as np

from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError, suggest
from fepost_readers.tables.names import fold, split_unit
from fepost_readers.tables.numbers import (
    Cell,
    is_ambiguous,
    number,
    plain_numbers,
    proven_marks,
)


@dataclass(frozen=True)
class Body:
    """The cells below the header, by column."""

    rows: Sequence[int]
    """Each row's number in the file, from 1."""
    columns: Sequence[Sequence[Cell]]


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of one length. A column is checked when it is asked for."""

    path: Path
    format: str
    headings: tuple[str, ...]
    """As in the file, such as "Fx [kN]"."""
    unit_row: tuple[str, ...]
    body: Callable[[], Body] = field(repr=False)
    parsed: Mapping[int, Floats] = field(default_factory=dict, repr=False)
    """Columns that were read in bulk. Their cells are looked at only to name a fault."""
    other_headings: tuple[tuple[str, ...], ...] = ()
    """Further rows of a header of several."""
    separator: str = ""
    notes: tuple[str, ...] = ()
    may_have_decimal_commas: bool = True
    """If so, "1.200" may be over a thousand, and the cells have to be looked at."""

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The headings without their units, unless only the unit tells two apart."""
        bare = [split_unit(heading)[0] for heading in self.headings]
        return tuple(
            name if bare.count(name) == 1 else heading
            for name, heading in zip(bare, self.headings, strict=True)
        )

    @cached_property
    def units(self) -> dict[str, str]:
        """Name -> unit as the file states it, or "". Values are never converted."""
        return {
            name: unit or split_unit(heading)[1]
            for name, heading, unit in zip(self.names, self.headings, self.unit_row, strict=True)
        }

    @property
    def rows(self) -> Sequence[int]:
        """Each row's number in the file."""
        return self._body.rows

    def find(self, name: str) -> str | None:
        """The column meant by `name`, whatever its letter case, spacing and unit."""
        column = self._column(name)
        return None if column is None else self.names[column]

    def text(self, name: str) -> list[str]:
        """A column as it is written."""
        cells = self._body.columns[self._require(name)]
        if set(map(type, cells)) == {str}:
            return cast(list[str], list(cells))
        return [c if isinstance(c, str) else repr(float(c)).removesuffix(".0") for c in cells]

    def filled_text(self, name: str) -> list[str]:
        """A column of text in which every cell is filled."""
        cells = self.text(name)
        if "" in cells:
            raise self.error("the cell is empty", "Fill it in.", cells.index(""), name)
        return cells

    def values(self, name: str, blank: float | None = None) -> Floats:
        """A column of finite numbers. An empty cell is an error, unless `blank` stands in for it.

        A gap is never skipped or bridged: the peak of the history may have been there.
        """
        column = self._require(name)
        if column in self.parsed and np.isfinite(self.parsed[column]).all():
            return np.array(self.parsed[column], dtype=np.float64)
        cells = self._body.columns[column]
        plain = plain_numbers(cells)
        if plain is not None and not self.may_have_decimal_commas:
            return plain
        mark = self._decimal_mark(column)
        if plain is not None and mark == ".":
            return plain
        values = np.empty(len(cells))
        for index, cell in enumerate(cells):
            value = number(cell, mark)
            if value is not None and math.isfinite(value):
                values[index] = value
            elif cell == "" and blank is not None:
                values[index] = blank
            else:
                raise self._not_a_number(cell, index, column)
        return values

    def error(self, problem: str, remedy: str, index: int, name: str) -> InputError:
        """An error about the cell in data row `index` of a column."""
        return InputError(problem, remedy, self.path, f"row {self.rows[index]}, column '{name}'")

    @cached_property
    def _body(self) -> Body:
        return self.body()

    def _column(self, name: str) -> int | None:
        searches = [(name, self.headings), (name, self.names)]
        for row in (self.headings, *self.other_headings):
            searches.append((fold(name), tuple(fold(heading) for heading in row)))
            searches.append((fold(name), tuple(fold(split_unit(heading)[0]) for heading in row)))
        if all(self.unit_row):
            with_units = zip(self.names, self.unit_row, strict=True)
            searches.append((fold(name), tuple(fold(f"{a}[{b}]") for a, b in with_units)))
        for wanted, candidates in searches:
            found = [column for column, text in enumerate(candidates) if text and text == wanted]
            if len(found) > 1:
                raise InputError(
                    f"columns {found[0] + 1} and {found[1] + 1} both fit the name '{name}'",
                    "Give them different names.",
                    self.path,
                    "header",
                )
            if found:
                return found[0]
        return None

    def _require(self, name: str) -> int:
        column = self._column(name)
        if column is None:
            raise InputError(
                f"there is no column '{name}'", suggest(name, self.names), self.path, "header"
            )
        return column

    def _decimal_mark(self, column: int) -> str:
        cells = self._body.columns[column]
        if mark := next(proven_marks(cells), None):
            return mark
        doubtful = next((index for index, cell in enumerate(cells) if is_ambiguous(cell)), None)
        if doubtful is None:
            return "."
        sign = "," if "," in str(cells[doubtful]) else "."
        # Semicolons are what a spreadsheet writes where the comma is the decimal sign.
        usual = "," if self.separator == ";" else "."
        elsewhere = list(proven_marks(chain.from_iterable(self._body.columns)))
        if sign in elsewhere and (len(elsewhere) == 1 or sign == usual):
            return sign
        if elsewhere == [usual] or (not elsewhere and sign == usual):
            return usual
        raise self.error(
            f"the '{sign}' in '{cells[doubtful]}' may be a decimal sign or stand between thousands",
            "Save the numbers without thousands separators, and with more or fewer than three "
            "decimals.",
            doubtful,
            self.names[column],
        )

    def _not_a_number(self, cell: Cell, index: int, column: int) -> InputError:
        remedy = "Put the value in, or delete the whole row."
        if cell == "":
            problem = "the cell is empty"
            if self.format.startswith("Excel"):
                remedy += " If it has a formula, open and save the workbook to store its value."
        elif isinstance(cell, str) and any(proven_marks([cell])):
            problem = f"'{cell}' has another decimal sign than the rows above"
            remedy = "Use either points or commas throughout."
        else:
            problem = f"'{str(cell)[:40]}' is not a finite number"
        return self.error(problem, remedy, index, self.names[column])


def of_arrays(
    path: Path,
    format: str,
    columns: Sequence[tuple[str, str, Floats]],
    notes: Sequence[str] = (),
) -> Table:
    """A table of binary data, from each column's name, unit and values."""
    names, units, arrays = zip(*columns, strict=True)
    return Table(
        path,
        format,
        names,
        units,
        lambda: Body(range(1, len(arrays[0]) + 1), [array.tolist() for array in arrays]),
        dict(enumerate(arrays)),
        notes=tuple(notes),
    )

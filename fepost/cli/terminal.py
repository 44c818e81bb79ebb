"""Plain text for terminals and pipes alike. Nothing here reads markup in a name."""

import os
import re
import shlex
import shutil
import sys
import textwrap
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath

import click

from fepost.progress import Progress

_COLOURS = {"pass": "green", "FAIL": "red", "ERROR": "red", "INCOMPLETE": "yellow"}
QUIET_SECONDS = 0.5
LOG_SECONDS = 10.0
"""Between lines of progress where standard error is no terminal."""


def width() -> int:
    return max(shutil.get_terminal_size((80, 24)).columns, 40)


def quoted(path: PurePath) -> str:
    """For a command that the user will paste. cmd.exe knows double quotes only."""
    text = path.as_posix()
    if os.name != "nt":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./:-]+", text) else f'"{text}"'


def paragraph(text: str, first: str = "") -> None:
    """Wrapped, with `first` before the first line. Paths are not broken."""
    lines = textwrap.wrap(
        _printable(text),
        min(width(), 100),
        initial_indent=first,
        subsequent_indent=" " * len(first),
        break_long_words=False,
        break_on_hyphens=False,
    )
    click.echo("\n".join(lines))


def listing(title: str, texts: Sequence[str]) -> None:
    if texts:
        click.echo(f"\n{title}")
        for text in texts:
            paragraph(text, "  - ")


def table(header: Sequence[str], rows: Sequence[Sequence[str]], right: Sequence[str] = ()) -> None:
    """Columns named in `right` are right-aligned. Nothing is cut short: where the table is too
    wide, its first column moves to lines of its own."""
    cells = [[_printable(cell) for cell in row] for row in (header, *rows)]
    widths, is_wide = _widths(cells), not fits(cells)
    for number, row in enumerate(cells):
        padded = []
        for name, cell, size in zip(header, row, widths, strict=True):
            fill = " " * (size - _columns(cell))
            colour = _COLOURS.get(cell.removesuffix(" *")) if name == "result" else None
            shown = click.style(cell, fg=colour, bold=True) if colour else cell
            padded.append(fill + shown if name in right else shown + fill)
        if is_wide and number and (number == 1 or row[0] != cells[number - 1][0]):
            click.echo(row[0])
        line = "  ".join(["", *padded[1:]] if is_wide else padded).rstrip()
        click.echo(line if number else click.style(line, bold=True))


def fits(rows: Sequence[Sequence[str]]) -> bool:
    """Each row of this table has room on one line."""
    return sum(size + 2 for size in _widths(rows)) - 2 <= width()


def _widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(_columns, column)) for column in zip(*rows, strict=True)]


@contextmanager
def progress() -> Iterator[Progress]:
    """Shows long work on standard error, and says when numba compiles."""
    from fepost.criteria import on_compile

    line = _ProgressLine()
    try:
        with on_compile(line.compiling):
            yield line.show
    finally:
        line.clear()


class _ProgressLine:
    def __init__(self) -> None:
        self._live = sys.stderr.isatty()
        self._due = time.monotonic() + (QUIET_SECONDS if self._live else LOG_SECONDS / 3)
        self._stage, self._shown, self._has_compiled = "", 0, False

    def show(self, stage: str, done: int, total: int) -> None:
        # A new stage may be silent for long, so on a terminal it is always shown.
        if time.monotonic() < self._due and not (self._live and stage != self._stage):
            return
        self._stage, self._due = stage, time.monotonic() + (0.1 if self._live else LOG_SECONDS)
        text = f"{stage}: {100 * done // total} %" if total else f"{stage} ..."
        if self._live:
            click.echo(f"\r{text[: width() - 1]:<{self._shown}}", err=True, nl=False)
            self._shown = min(len(text), width() - 1)
        else:
            click.echo(text, err=True)

    def compiling(self, *_: object) -> None:
        if not self._has_compiled:
            self._has_compiled = True
            self.clear()
            click.echo("Compiling for this machine. Later runs start at once.", err=True)

    def clear(self) -> None:
        if self._shown:
            click.echo(f"\r{' ' * self._shown}\r", err=True, nl=False)
            self._shown = 0


def _printable(text: str) -> str:
    return "".join(" " if unicodedata.category(letter) == "Cc" else letter for letter in text)


def _columns(text: str) -> int:
    return sum(1 + (unicodedata.east_asian_width(letter) in "WF") for letter in text)

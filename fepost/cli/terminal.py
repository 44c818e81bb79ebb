"""Plain text for terminals and pipes alike. Nothing here reads markup in a name."""

import os
import re
import shlex
import shutil
import sys
import textwrap
import threading
import time
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import PurePath

import click

from fepost.progress import Progress

_COLOURS = {"pass": "green", "FAIL": "red", "ERROR": "red", "INCOMPLETE": "yellow"}
QUIET_SECONDS, TICK_SECONDS = 0.5, 1.0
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
def progress(stage: str = "") -> Iterator[Progress]:
    """Shows long work on standard error, and says when numba compiles."""
    from fepost.criteria import on_compile

    with working(stage) as line, on_compile(line.compiling):
        yield line.show


@contextmanager
def working(stage: str) -> Iterator["_ProgressLine"]:
    """The same for work that compiles nothing. Its stage shows once it has taken a while."""
    line, finished = _ProgressLine(stage), threading.Event()

    def keep_time() -> None:
        while line.is_live and not finished.wait(TICK_SECONDS):
            line.draw()

    clock = threading.Thread(target=keep_time, daemon=True)
    clock.start()
    try:
        yield line
    finally:
        finished.set()
        clock.join()
        line.clear()


class _ProgressLine:
    """On a terminal it counts the seconds of a long stage, for some cannot tell their share."""

    def __init__(self, stage: str) -> None:
        self.is_live, self._lock = sys.stderr.isatty(), threading.RLock()
        self._stage, self._share, self._since = stage, " ...", time.monotonic()
        self._due = self._since + (QUIET_SECONDS if self.is_live else LOG_SECONDS / 3)
        self._shown, self._has_compiled = 0, False

    def show(self, stage: str, done: int, total: int) -> None:
        with self._lock:
            now, is_new = time.monotonic(), stage != self._stage
            self._stage, self._since = stage, now if is_new else self._since
            self._share = f": {100 * done // total} %" if total else " ..."
            if now >= self._due or (self.is_live and is_new):
                self._due = now + (0.1 if self.is_live else LOG_SECONDS)
                self.draw()

    def draw(self) -> None:
        with self._lock:
            text, seconds = self._stage + self._share, int(time.monotonic() - self._since)
            if not self.is_live:
                click.echo(text, err=True)
            elif self._stage:
                text = (f"{text} ({seconds} s)" if seconds else text)[: width() - 1]
                click.echo(f"\r{text:<{self._shown}}", err=True, nl=False)
                self._shown = len(text)

    def compiling(self, *_: object) -> None:
        with self._lock:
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

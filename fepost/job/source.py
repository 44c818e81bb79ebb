"""The text of a job file: its TOML, and the line on which a key stands."""

import re
import tomllib
from collections import Counter
from pathlib import Path
from typing import Any

from fepost.job.messages import Key
from fepost_readers.errors import InputError
from fepost_readers.tables import read_text

_NAME = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_DOTTED = rf"{_NAME}(?:\s*\.\s*{_NAME})*"
_HEADER = re.compile(rf"\s*(\[\[?)\s*({_DOTTED})\s*\]")
_ASSIGNMENT = re.compile(rf"\s*({_DOTTED})\s*=")

_HINTS = (
    (r'"[^"]*\\', "Write paths with forward slashes: data/road.csv."),
    (r"[\u201c\u201d\u201e\u2018\u2019]", 'Use plain quotation marks: ".'),
    (r"\u2212|\u2013", "Use the plain minus sign: -."),
    (r"[\u00a0\u202f\u200b]", "Replace the no-break or invisible spaces with plain ones."),
    (r"=\s*-?\d+,\d", "Write numbers with a decimal point and no thousands separators."),
    (r"=\s*-?(\.\d|\d+\.(?!\d))", "A decimal point needs a digit on each side: 0.5, 2.0e6."),
    (r"=\s*(True|False)", "Write true or false in small letters."),
    (r"=\s*[^\W\d]", 'Put text in quotation marks: "text".'),
    (r"^[^=\"#]*[^\x00-\x7f]", 'Put a name with such letters in quotes: loads."M\u00fc".'),
)


def read_toml(path: Path) -> tuple[str, dict[str, Any]]:
    """The text and the tables of a job file, which may have any name."""
    try:
        text = read_text(path)
        return text, _parse(text, path)
    except InputError as error:
        if path.suffix.lower() == ".toml" or not path.is_file():
            raise
        remedy = (
            f"{error.remedy} Or is this no job? `fepost init` writes a job for a result file, "
            "and a table of cases goes after --cases."
        )
        raise InputError(error.problem, remedy, path, error.place) from None


def _parse(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        problem, _, where = str(error).partition(" (at ")
    lines = text.split("\n")
    match = re.match(r"line (\d+)", where)
    number = int(match[1]) if match else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()[:200]
    hints = (hint for pattern, hint in _HINTS if re.search(pattern, line))
    remedy = next(hints, "Correct it: each line is `key = value`, a [table] or a # comment.")
    if re.search("twice|overwrite", problem):
        remedy = "Give each key and [table] once; events and welds have two brackets: [[events]]."
    shown = "".join(letter if letter.isprintable() else " " for letter in line[:80])
    raise InputError(f"`{shown}` is not valid TOML ({problem})", remedy, path, f"line {number}")


def line_of(key: Key, text: str) -> int | None:
    """The line that comes nearest to a key: its own, or else that of its table."""
    best, best_line = 0, None
    table: Key = ()
    counts: Counter[str] = Counter()
    for number, line in enumerate(text.split("\n"), 1):
        if header := _HEADER.match(line):
            first, *rest = _names(header[2])
            if header[1] == "[[" and not rest:
                counts[first] += 1
            here = table = (first, counts[first] - 1, *rest) if counts[first] else (first, *rest)
        elif assignment := _ASSIGNMENT.match(line):
            here = (*table, *_names(assignment[1]))
        else:
            continue
        shared = min(len(here), len(key))
        if shared > best and here[:shared] == key[:shared]:
            best, best_line = shared, number
    return best_line


def _names(dotted: str) -> list[str]:
    return [name.strip("\"'") for name in re.findall(_NAME, dotted)]

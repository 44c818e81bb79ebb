"""nodes.csv, stresses.csv and line_loads.csv."""

import re
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.job.welds import LINE_LOADS
from fepost.progress import Progress
from fepost.result.records import COMPONENTS, QUANTITIES, RunData, WeldResult

_NUMBER = "%.9g"
_ROWS_AT_ONCE = 50_000

Columns = Mapping[str, NDArray[Any]]


def node_columns(data: RunData) -> Iterator[Columns]:
    """The columns of nodes.csv, for one weld and criterion at a time."""
    has_roots = any(weld.points.is_root for weld in data.welds)
    for weld in data.welds:
        points, count = weld.points, len(weld.points.labels)
        position = np.full((count, 3), np.nan) if points.position is None else points.position
        for criterion, outcome in weld.outcomes.items():
            needed = outcome.needed_throat if points.is_root else np.full(count, np.nan)
            yield {
                "weld": np.full(count, weld.name),
                "node": np.array(points.labels, str),
                **dict(zip("xyz", position.T, strict=True)),
                "criterion": np.full(count, criterion),
                **{name: getattr(outcome, name) for name in QUANTITIES},
                "flags": _flags(weld, criterion),
                **({"needed_throat": np.asarray(needed)} if has_roots else {}),
            }


def _stress_columns(data: RunData, of_roots: bool) -> Iterator[Columns]:
    """The columns of stresses.csv, or of the roots' line_loads.csv, some rows at a time."""
    loads, components = np.array(data.duty.loads), LINE_LOADS if of_roots else COMPONENTS
    yield dict.fromkeys(("weld", "node", "load", *components), np.zeros(0))  # even without rows
    step = max(1, _ROWS_AT_ONCE // len(loads))
    for weld in (weld for weld in data.welds if weld.points.is_root == of_roots):
        for start in range(0, len(weld.points.labels), step):
            labels = weld.points.labels[start : start + step]
            stress = weld.points.stress[start : start + step].reshape(-1, len(components))
            yield {
                "weld": np.full(len(stress), weld.name),
                "node": np.repeat(labels, len(loads)),
                "load": np.tile(loads, len(labels)),
                **dict(zip(components, stress.T, strict=True)),
            }


def write_nodes(path: Path, data: RunData, progress: Progress) -> None:
    rows = sum(len(weld.points.labels) * len(weld.outcomes) for weld in data.welds)
    write_csv(path, _reported(node_columns(data), f"Writing {path.name}", rows, progress))


def write_stresses(path: Path, data: RunData, progress: Progress, of_roots: bool = False) -> None:
    points = sum(len(w.points.labels) for w in data.welds if w.points.is_root == of_roots)
    parts, rows = _stress_columns(data, of_roots), points * len(data.duty.loads)
    write_csv(path, _reported(parts, f"Writing {path.name}", rows, progress))


def _reported(
    parts: Iterable[Columns], stage: str, rows: int, progress: Progress
) -> Iterator[Columns]:
    """The same rows in short parts, with progress after each."""
    done = 0
    for part in parts:
        count = len(part["node"])
        for start in range(0, max(count, 1), _ROWS_AT_ONCE):
            yield {name: column[start : start + _ROWS_AT_ONCE] for name, column in part.items()}
            progress(stage, done + min(start + _ROWS_AT_ONCE, count), rows)
        done += count


def write_csv(path: Path, parts: Iterable[Columns]) -> None:
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        file.writelines(csv_text(parts))


def csv_text(parts: Iterable[Columns]) -> Iterator[str]:
    """Parts with the same columns as one table. NaN is an empty cell.

    One format for a whole row is several times faster than the csv module.
    """
    for number, part in enumerate(parts):
        if number == 0:
            yield ",".join(part) + "\n"
        formats, columns = zip(*map(_formatted, part.values()), strict=True)
        row_format = ",".join(formats) + "\n"
        yield "".join([row_format % row for row in zip(*columns, strict=True)])


def _formatted(column: NDArray[Any]) -> tuple[str, list[Any]]:
    values = column.tolist()
    if column.dtype.kind != "U":
        if np.isnan(column).any():
            return "%s", [_NUMBER % value if value == value else "" for value in values]
        return _NUMBER, values
    escaped = {text: _escaped(text) for text in set(values) if not text.isalnum()}
    return "%s", [escaped.get(text, text) for text in values] if escaped else values


def _escaped(text: str) -> str:
    # A spreadsheet would run such a name as a formula. The apostrophe keeps it text.
    if text.lstrip().startswith(("=", "+", "-", "@")):
        text = f"'{text}"
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",;\t\r\n]', text) else text


def _flags(weld: WeldResult, criterion: str) -> NDArray[np.str_]:
    texts = np.full(len(weld.points.labels), "", object)
    for name, raised in weld.flags(criterion).items():
        texts[raised] += f";{name}"
    return np.array([text[1:] for text in texts], str)

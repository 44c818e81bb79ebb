"""nodes.csv and stresses.csv."""

import csv
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost.output.data import RunData, WeldResult

QUANTITIES = ("stress_range", "life", "damage", "utilisation", "non_proportionality")

Columns = Mapping[str, NDArray[Any]]


def node_columns(data: RunData) -> Iterator[Columns]:
    """The columns of nodes.csv, for one weld and criterion at a time."""
    for weld in data.welds:
        points, count = weld.points, len(weld.points.labels)
        position = np.full((count, 3), np.nan) if points.position is None else points.position
        for criterion, outcome in weld.outcomes.items():
            yield {
                "weld": np.full(count, weld.name),
                "node": np.array(points.labels, str),
                **dict(zip("xyz", position.T, strict=True)),
                "criterion": np.full(count, criterion),
                **{name: getattr(outcome, name) for name in QUANTITIES},
                "flags": _flags(weld, criterion),
            }


def stress_columns(data: RunData) -> Iterator[Columns]:
    """The columns of stresses.csv, some rows at a time."""
    loads = np.array(data.duty.loads)
    step = max(1, 50_000 // len(loads))
    for weld in data.welds:
        for start in range(0, len(weld.points.labels), step):
            labels = weld.points.labels[start : start + step]
            stress = weld.points.stress[start : start + step].reshape(-1, 3)
            yield {
                "weld": np.full(len(stress), weld.name),
                "node": np.repeat(labels, len(loads)),
                "load": np.tile(loads, len(labels)),
                **dict(zip(("sigma_perp", "sigma_par", "tau"), stress.T, strict=True)),
            }


def write_csv(path: Path, parts: Iterable[Columns]) -> None:
    """Parts with the same columns as one table. NaN is an empty cell."""
    with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        for number, part in enumerate(parts):
            if number == 0:
                writer.writerow(part)
            writer.writerows(zip(*map(_cells, part.values()), strict=True))


def _cells(column: NDArray[Any]) -> list[Any]:
    values = column.tolist()
    if column.dtype.kind == "f":
        return [f"{value:.9g}" if value == value else "" for value in values]
    if column.dtype.kind == "U":
        # A spreadsheet would run such a name as a formula. The apostrophe keeps it text.
        risky = {text for text in set(values) if text.lstrip().startswith(("=", "+", "-", "@"))}
        return [f"'{text}" if text in risky else text for text in values] if risky else values
    return list(values)


def _flags(weld: WeldResult, criterion: str) -> NDArray[np.str_]:
    texts = np.full(len(weld.points.labels), "", object)
    for name, raised in weld.flags(criterion).items():
        texts[raised] += f";{name}"
    return np.array([text[1:] for text in texts], str)

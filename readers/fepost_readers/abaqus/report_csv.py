"""Field reports of Abaqus/CAE saved as CSV, where every row names its frame and instance."""

import csv
import io
import re
from array import array
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from fepost_readers.abaqus.report_tables import (
    HOW_TO_REPORT,
    STRESS_TITLE,
    Frame,
    Table,
    number_or_nan,
    position_of,
    row_keys,
    split_faces,
)
from fepost_readers.errors import InputError
from fepost_readers.files import decode_text

TITLES = re.compile(rb"(?i)(?:node|element) ?label[ \"]*[,;\t]")
_LABELS = {"element": "elementlabel", "node": "nodelabel", "point": "intpt"}
_CONTEXT = ("odbname", "step", "frame", "partinstancename", "sectionpoint")


@dataclass
class _Report:
    """The rows below one line of titles, by their frame, instance and section point."""

    titles: list[str]
    rows: dict[tuple[str, ...], "array[float]"] = field(default_factory=dict)

    def __post_init__(self) -> None:
        at = {"".join(title.lower().split()): column for column, title in enumerate(self.titles)}
        self.labels = {name: at[title] for name, title in _LABELS.items() if title in at}
        self.context = [at.get(title) for title in _CONTEXT]
        self.axes = [at[axis] for axis in "xyz" if axis in at]
        self.stress = [i for i, title in enumerate(self.titles) if STRESS_TITLE.fullmatch(title)]
        self.numeric = [*self.labels.values(), *self.axes, *self.stress]

    def add(self, row: list[str]) -> None:
        key = tuple("" if column is None else row[column].strip() for column in self.context)
        if key not in self.rows:
            self.rows[key] = array("d")
        self.rows[key].extend([number_or_nan(row[column]) for column in self.numeric])

    def tables(self, report: int) -> Iterator[Table]:
        for (odb, step, frame, instance, section), flat in self.rows.items() if self.stress else ():
            rows = np.array(flat).reshape(-1, len(self.numeric))
            labels = {
                name: column
                for name, column in zip(self.labels, rows.T, strict=False)
                if not np.isnan(column).all()
            }
            position, _ = position_of(" ".join(labels).replace("point", "int"))
            places, values = np.hsplit(rows[:, len(self.labels) :], [len(self.axes)])
            table = Table(
                Frame(odb, step, frame), instance, position, row_keys(labels), "", {}, report,
                coordinates=places if len(self.axes) > 1 else None,
            )  # fmt: skip
            titles = [self.titles[column] for column in self.stress]
            yield from split_faces(table, titles, [section] * len(titles), values)


def csv_tables(data: bytes) -> Iterator[Table]:
    match = TITLES.search(data)
    if match is None:
        return
    start = data.rfind(b"\n", 0, match.end()) + 1
    reader = csv.reader(
        io.StringIO(decode_text(data[start:])),
        delimiter=match[0][-1:].decode(),
        skipinitialspace=True,
    )
    reports: list[_Report] = []
    try:
        for row in reader:
            if not any(row):
                continue
            if _is_titles(row):
                reports.append(_Report([title.strip() for title in row]))
            elif (
                reports
                and len(row) >= len(reports[-1].titles)
                and not any(row[len(reports[-1].titles) :])
            ):
                reports[-1].add(row)
            else:
                raise csv.Error("the row does not have a value for each title")
    except csv.Error as error:
        line = reader.line_num + data.count(b"\n", 0, start)
        raise InputError(str(error), HOW_TO_REPORT, place=f"line {line}") from None
    for index, report in enumerate(reports):
        yield from report.tables(index)


def _is_titles(row: list[str]) -> bool:
    return any(
        item.strip().lower().replace(" ", "") in ("nodelabel", "elementlabel") for item in row[:8]
    )

"""Field reports of Abaqus/CAE in their text form (.rpt)."""

import io
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepost_readers.abaqus.report_tables import (
    HOW_TO_REPORT,
    SAYS_LOCAL,
    STRESS_TITLE,
    Frame,
    Table,
    number_or_nan,
    position_of,
    row_keys,
    split_faces,
)
from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError
from fepost_readers.files import decode_text
from fepost_readers.tensors import named_columns

ABAQUS_ORDER = ("11", "22", "33", "12", "13", "23")
_RULE = re.compile(rb"^[ \t]*-{12,}[ \t]*\n", re.MULTILINE)
_AFTER_ROWS = re.compile(rb"\n[ \t]*[^\d\s]")
_NO_VALUE = re.compile(rb"(?i)no ?value|(?<=\s)-(?=\s)")
_LABEL_WORDS = re.compile(r"(?i)\b(?:element|elem|node|int\w*|pt|point|label)\b(?![.:-])")


def text_tables(data: bytes) -> Iterator[Table]:
    frame, region, report, local, done = Frame(), "", 0, False, 0
    sections: dict[str, str] = {}
    for rule in _RULE.finditer(data):
        lines = [
            line for line in decode_text(data[done : rule.start()]).split("\n") if line.strip()
        ]
        done = _end_of_rows(data, rule.end())
        for line in lines:
            name, _, value = (part.strip() for part in line.partition(":"))
            if name.startswith("Field Output Report"):
                report, region, sections, local = report + 1, "", {}, False
            elif name in ("ODB", "Step", "Frame"):
                frame = Frame(
                    value if name == "ODB" else frame.odb,
                    value if name == "Step" else frame.step,
                    value if name == "Frame" else frame.description,
                )
            elif re.fullmatch(r"Loc \d+", name):
                sections[name[4:]] = value
            elif name.startswith("Field Output reported"):
                region = value
            else:
                local = local or bool(SAYS_LOCAL.search(line))
            if name.startswith("Source") and name != "Source 1":
                raise InputError("the report has several sources", "Report one frame at a time.")
        located = bool(lines) and "@Loc" in lines[-1]
        titles = lines[-2:] if located or (lines and not _names_stress(lines[-1])) else lines[-1:]
        if titles and _names_stress(titles[0]) and data[rule.end() : done].strip():
            table = Table(frame, region, "nodes", np.empty((0, 2), int), "", {}, report, local)
            with_rows = _numbers(data, rule.end(), done)
            yield from _text_table(table, titles, sections, with_rows)


def _names_stress(line: str) -> bool:
    return any(STRESS_TITLE.fullmatch(word) for word in line.split())


def _end_of_rows(data: bytes, start: int) -> int:
    match = _AFTER_ROWS.search(data, max(start - 1, 0))
    return match.start() + 1 if match else len(data)


def _numbers(data: bytes, start: int, end: int) -> Floats:
    """The rows of a table, which must all be as long as the first."""
    body = data[start:end]
    if re.search(rb"[Vv]|- ", body) or b"-\n" in body:
        body = _NO_VALUE.sub(b"nan", body)
    if end == len(data) and not data.endswith(b"\n"):
        *before, last = [len(line) for line in body[-2000:].split(b"\n")[-4:]]
        if len(set(before)) == 1 and 0 < last < before[0]:
            raise InputError("the report ends in the middle of a row", "Write or copy it again.")
    try:
        return np.loadtxt(io.BytesIO(body.replace(b",", b".")), comments=None, ndmin=2)
    except ValueError:
        raise _bad_row(body, data.count(b"\n", 0, start) + 1) from None


def _bad_row(body: bytes, first_line: int) -> InputError:
    width, place = len(body.lstrip().partition(b"\n")[0].split()), first_line
    for place, line in enumerate(io.BytesIO(body), first_line):  # noqa: B007
        items = line.replace(b",", b".").split()
        if items and (
            len(items) != width
            or any(
                np.isnan(number_or_nan(item.decode("latin-1"))) and item != b"nan" for item in items
            )
        ):
            break
    remedy = "Write the report again, without a limit on the page width, and do not edit it."
    return InputError(f"the row is not {width} numbers", remedy, place=f"line {place}")


def _text_table(
    table: Table, titles: list[str], sections: dict[str, str], rows: Floats
) -> Iterator[Table]:
    labelled = list(
        itertools.takewhile(lambda word: _LABEL_WORDS.fullmatch(word), titles[0].split())
    )
    position, labels = position_of(" ".join(labelled))
    count = rows.shape[1] - len(labels)
    locations = list(re.finditer(r"@Loc\s*(\d+)", titles[-1]))
    names = _column_names(titles[0], len(labelled), count, [match.end() for match in locations])
    where = [sections.get(match[1], "") for match in locations]
    if len(where) != count:
        if len(sections) > 1:
            raise InputError("the columns do not say which location they are of", HOW_TO_REPORT)
        where = [next(iter(sections.values()), "")] * count
    values = rows[:, len(labels) :]
    axes = [names.index(name) for name in (f"COORD.COOR{axis}" for axis in "123") if name in names]
    keys = row_keys(dict(zip(labels, rows.T, strict=False)))
    table = replace(
        table, position=position, keys=keys, coordinates=values[:, axes] if len(axes) > 1 else None
    )
    yield from split_faces(table, names, where, values)


def _column_names(line: str, label_words: int, count: int, ends: list[int]) -> list[str]:
    """Titles such as "S.Max. In-P" hold blanks; each ends where the @Loc below it ends."""
    rest = line.split(None, label_words)[-1].strip()
    starts = [line.index(rest), *ends[:-1]]
    by_place = [line[start:end].strip() for start, end in zip(starts, ends, strict=False)]
    for names in (rest.split(), re.split(r"\s{2,}", rest), by_place):
        if len(names) == count:
            return names
    raise InputError(f"a table has {count} columns of values, but other titles", HOW_TO_REPORT)


def bare_table(data: bytes, order: Sequence[str] | None) -> Table | None:
    """A report whose header was removed: rows of a node label and six components."""
    if not re.match(rb"\s*\d+[ \t]", data) or _end_of_rows(data, 0) < len(data):
        return None
    rows = _numbers(data, 0, len(data))
    if rows.shape[1] != 7:
        return None
    columns = named_columns(order or ABAQUS_ORDER)
    components = {component: rows[:, column + 1] for component, column in columns.items()}
    return Table(Frame(), "", "nodes", row_keys({"node": rows[:, 0]}), "", components)

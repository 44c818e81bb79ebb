"""meshio ignores the tags in a .msh file's data. This refuses the files where that matters."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError

_REMEDY = "Save each step as a .vtu or .vtk file."


def require_plain_order(path: Path, mesh: Any) -> None:
    """Nodes and nodal data must both run 1, 2, 3 and so on, with one step for each name."""
    data = path.read_bytes()
    version, mode = data.partition(b"$MeshFormat")[2].split(None, 2)[:2]
    binary = mode == b"1"
    names = []
    for match in re.finditer(rb"\$(Node|Element|ElementNode)Data\r?\n", data):
        lines = data[match.end() : match.end() + 4096].split(b"\n")
        reals = int(lines[0]) + 1
        integers = reals + int(lines[reals]) + 1
        width, count = int(lines[integers + 2]), int(lines[integers + 3])
        start = match.end() + len(b"\n".join(lines[: integers + int(lines[integers]) + 1])) + 1
        names.append(lines[1])
        if match[1] != b"Node" and width > 1:
            raise InputError("element data of a .msh file are not read", _REMEDY)
        if match[1] == b"Node":
            _require_counting(_first_column(data, start, count, width, binary))
    if len(set(names)) < len(names):
        raise InputError("the file holds several steps of one field", _REMEDY)
    start = data.index(b"\n", data.index(b"$Nodes")) + 1
    if version.startswith(b"2"):
        start = data.index(b"\n", start) + 1
        _require_counting(_first_column(data, start, len(mesh.points), 3, binary))
    else:
        _require_counting(_block_tags(data, start, binary))


def _numbers(data: bytes, start: int) -> Floats:
    return np.fromstring(data[start : data.index(b"$End", start)], sep=" ")


def _first_column(data: bytes, start: int, count: int, width: int, binary: bool) -> Floats:
    if binary:
        record = np.dtype([("tag", "<i4"), ("values", "<f8", (width,))])
        return np.frombuffer(data, record, count, start)["tag"].astype(np.float64)
    return _numbers(data, start)[:: width + 1]


def _block_tags(data: bytes, start: int, binary: bool) -> Floats:
    """Version 4.1 lists the tags of each entity, and then their coordinates."""
    tags: list[Floats] = []
    if binary:
        at = start + 32
        for _ in range(int(np.frombuffer(data, "<u8", 1, start)[0])):
            count = int(np.frombuffer(data, "<u8", 1, at + 12)[0])
            tags.append(np.frombuffer(data, "<u8", count, at + 20).astype(np.float64))
            at += 20 + 32 * count
        return np.concatenate(tags)
    numbers, at = _numbers(data, start), 4
    for _ in range(int(numbers[0])):
        count = int(numbers[at + 3])
        tags.append(numbers[at + 4 : at + 4 + count])
        at += 4 + 4 * count
    return np.concatenate(tags)


def _require_counting(tags: Floats) -> None:
    if not np.array_equal(tags, np.arange(1, len(tags) + 1)):
        raise InputError("meshio would put this file's data on the wrong nodes", _REMEDY)

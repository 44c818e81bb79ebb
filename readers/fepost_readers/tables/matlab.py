"""MATLAB's .mat files."""

import re
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from fepost_readers.meshes import isolated
from fepost_readers.tables.hdf5 import read_hdf5
from fepost_readers.tables.recording import Channel, channels_of, recording, unreadable
from fepost_readers.tables.table import Table

# Version 4 has no signature: a type, rows, columns, whether it is complex, and a name's length.
_VERSION_4 = re.compile(rb"[\0-\x34]\0\0\0.{8}[\0\1]\0\0\0[\2-\x40]\0\0\0[A-Za-z]\w*\0", re.S)


def is_mat(start: bytes) -> bool:
    return start[124:128] in (b"\0\1IM", b"\1\0MI", b"\0\2IM") or bool(_VERSION_4.match(start))


def read_mat(path: Path, start: bytes) -> Table:
    """Each real vector or matrix, also within structures. Tables and other objects are opaque."""
    if start[124:128] == b"\0\2IM":
        return read_hdf5(path, of_matlab=True)
    # One wrong byte can crash SciPy's reader, so it runs in a child process.
    return recording(path, "MATLAB file", isolated.call(_loaded, path))


def _loaded(path: Path) -> list[Channel]:
    from scipy.io import loadmat

    with unreadable("MATLAB file"), warnings.catch_warnings(action="ignore"):
        variables = loadmat(path, appendmat=False, simplify_cells=True)
    own = {name: value for name, value in variables.items() if not name.startswith("__")}
    return list(_channels(own, ""))


def _channels(fields: Mapping[str, Any], group: str) -> Iterator[Channel]:
    for name, value in fields.items():
        if isinstance(value, list) or (
            type(value) is np.ndarray and value.dtype == object and value.ndim
        ):
            yield from _channels({f"{name} {at}": one for at, one in enumerate(value, 1)}, group)
        elif isinstance(value, dict):
            yield from _channels(value, f"{group}/{name}".removeprefix("/"))
        elif type(value) is np.ndarray:
            yield from channels_of(name, value.shape, value.dtype, value.__getitem__, group=group)

"""NumPy arrays."""

import io
import math
import warnings
from pathlib import Path

import numpy as np
from numpy.lib import format as npy_format

from fepost_readers.errors import InputError
from fepost_readers.tables.layout import MOST_COLUMNS
from fepost_readers.tables.names import unnamed
from fepost_readers.tables.table import Table, of_arrays


def read_npy(data: bytes, path: Path) -> Table:
    """One channel, an array of (samples, channels), or a structured array with named channels."""
    array = _array(data, path)
    if array.dtype.names:
        columns = [(name, array[name]) for name in array.dtype.names]
    elif array.ndim == 2:
        if array.shape[1] > min(max(array.shape[0], 16), MOST_COLUMNS):
            raise InputError(
                f"the array has {array.shape[0]} samples of {array.shape[1]} channels",
                "Save its transpose: one row for each sample.",
                path,
            )
        columns = [(unnamed(column), values) for column, values in enumerate(array.T)]
    else:
        columns = [(unnamed(0), array)]
    columns = [(name, values) for name, values in columns if values.dtype.kind in "fiu"]
    if not columns or any(values.ndim != 1 or not values.size for _, values in columns):
        raise InputError(
            f"an array of {array.dtype} with the shape {array.shape} is no load history",
            "Save real numbers, with one row for each sample and one column for each channel.",
            path,
        )
    notes = []
    if array.ndim == 2 and len(columns) > len(array):
        notes.append(
            f"{path.name} has more channels ({len(columns)}) than samples ({len(array)}). "
            "Each row is one sample: if each is a channel, save the transpose."
        )
    return of_arrays(path, "NumPy array", [(name, "", values) for name, values in columns], notes)


def _array(data: bytes, path: Path) -> np.ndarray:
    """A view of the bytes, so that a false size in the header allocates nothing."""
    stream = io.BytesIO(data)
    try:
        with warnings.catch_warnings(action="ignore"):
            is_first_version = npy_format.read_magic(stream) == (1, 0)
            shape, fortran_order, dtype = (
                npy_format.read_array_header_1_0(stream)
                if is_first_version
                else npy_format.read_array_header_2_0(stream)
            )
        values = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
        return values.reshape(shape, order="F" if fortran_order else "C")
    except Exception:  # the header is Python source, and its parser raises all sorts
        raise InputError(
            "the array is damaged or cut off, or holds Python objects",
            "Save an array of numbers with numpy.save.",
            path,
        ) from None

"""HDF5 files, among which are netCDF-4 and MATLAB's from version 7.3."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError
from fepost_readers.meshes import isolated
from fepost_readers.tables.names import fold, split_unit
from fepost_readers.tables.recording import Channel, channels_of, even_times, recording, unreadable
from fepost_readers.tables.table import Table

SIGNATURE = b"\x89HDF\r\n\x1a\n"

_STEP = ("dt", "delta", "deltat", "increment", "wfincrement", "timestep")
_RATE = ("fs", "rate", "samplerate", "samplingrate", "samplingfrequency")
_START = ("t0", "start", "starttime")
_COLUMNS = ("columns", "columnnames", "channels", "channelnames", "names", "labels")


def is_hdf5(start: bytes) -> bool:
    """A block of the user's may come first."""
    return any(start.startswith(SIGNATURE, at) for at in (0, 512, 1024, 2048, 4096))


def read_hdf5(path: Path, of_matlab: bool = False) -> Table:
    """Each dataset of real numbers, in any group, is a channel or a matrix of them.

    The library runs in a child process, since a damaged file can crash it.
    """
    return recording(path, _format(of_matlab), isolated.call(_channels, path, of_matlab))


def _format(of_matlab: bool) -> str:
    return "MATLAB file" if of_matlab else "HDF5 file"


def _channels(path: Path, of_matlab: bool) -> list[Channel]:
    import h5py

    channels: list[Channel] = []

    def visit(place: str, item: Any) -> None:
        if not isinstance(item, h5py.Dataset) or not item.shape or place.startswith("#"):
            return
        facts = _attributes(item)
        is_object = "matlabobjectdecode" in facts or "matlabempty" in facts
        if is_object or _text(facts.get("matlabclass", "")) in ("char", "logical"):
            return
        if of_matlab and (item.dtype.names or "MATLAB_sparse" in item.parent.attrs):
            return  # complex, or no array
        group, _, name = place.rpartition("/")
        shape = item.shape[::-1] if of_matlab else item.shape
        times = _times(_attributes(item.parent) | facts, max(shape))
        read = partial(_fetched, path, of_matlab, place)
        own = channels_of(name, shape, item.dtype, read, group=group, times=times)
        channels.extend(_described(own, facts))

    with unreadable(_format(of_matlab)), h5py.File(path, "r") as file:
        file.visititems(visit)
    return channels


def _fetched(path: Path, *which: Any) -> NDArray[Any]:
    try:
        return isolated.call(_values, path, *which)
    except InputError as error:  # without its file, so that the table adds that and the column
        raise InputError(error.problem, error.remedy) from None


def _values(path: Path, of_matlab: bool, place: str, key: Any) -> NDArray[Any]:
    import h5py

    with unreadable(_format(of_matlab)), h5py.File(path, "r") as file:
        dataset = file[place]
        if dataset.is_virtual or dataset.external:  # a missing one would read as zeros
            raise InputError("its values are in another file", "Name that file.")
        # MATLAB stores by columns, so its arrays appear transposed.
        values = dataset[key[::-1] if of_matlab and isinstance(key, tuple) else key]
        return _unpacked(values, _attributes(dataset))


def _attributes(item: Any) -> dict[str, Any]:
    facts = {}
    for key in item.attrs:
        try:
            facts[fold(key)] = item.attrs[key]
        except (OSError, TypeError):  # of a type that h5py does not know
            continue
    return facts


def _text(value: Any) -> str:
    return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip()


def _texts(facts: Mapping[str, Any], keys: tuple[str, ...]) -> list[str]:
    found = next((np.ravel(facts[key]) for key in keys if key in facts), ())
    return [_text(text) for text in found if isinstance(text, str | bytes)]


def _number(facts: Mapping[str, Any], keys: tuple[str, ...]) -> float | None:
    found = (np.ravel(facts[key]) for key in keys if key in facts)
    return next((float(own[0]) for own in found if own.size == 1 and own.dtype.kind in "fiu"), None)


def _described(channels: list[Channel], facts: Mapping[str, Any]) -> list[Channel]:
    """With the names and units of a dataset's attributes."""
    names, units = _texts(facts, _COLUMNS), _texts(facts, ("unit", "units"))
    units = units * len(channels) if len(units) == 1 else units
    if len(units) == len(channels):
        channels = [replace(one, unit=unit) for one, unit in zip(channels, units, strict=True)]
    if len(names) == len(channels) > 1:
        channels = [
            replace(one, name=name, unit=unit or one.unit)
            for one, (name, unit) in zip(channels, map(split_unit, names), strict=True)
        ]
    return channels


def _times(facts: Mapping[str, Any], samples: int) -> Callable[[], Floats] | None:
    rate = _number(facts, _RATE)
    step = _number(facts, _STEP) or (rate and 1 / rate)
    return partial(even_times, _number(facts, _START) or 0.0, step, samples) if step else None


def _unpacked(values: NDArray[Any], facts: Mapping[str, Any]) -> NDArray[Any]:
    """By the attributes of the netCDF conventions."""
    for key in ("fillvalue", "missingvalue"):
        if (missing := _number(facts, (key,))) is not None:
            values = np.where(values == missing, np.nan, values)
    if (scale := _number(facts, ("scalefactor",))) is not None:
        values = values.astype(float) * scale
    if (offset := _number(facts, ("addoffset",))) is not None:
        values = values.astype(float) + offset
    return values

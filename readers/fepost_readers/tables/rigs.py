"""ASAM MDF, TDMS and UFF, through the libraries of the extra `rigs`."""

import gc
import io
import logging
import re
import sys
import weakref
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fepost_readers.arrays import Floats
from fepost_readers.errors import InputError
from fepost_readers.tables.recording import Channel, even_times, recording, unreadable
from fepost_readers.tables.table import Table, suspicion

_DATASET = re.compile(rb" {2,4}\d{2,4}(b.*| *)")
_LEAD_IN = 28
_GENERAL, _TIME_RESPONSE, _TIME_AXIS = 0, 1, 17
_DIRECTIONS = ("", "X", "Y", "Z", "RX", "RY", "RZ")


@contextmanager
def _quietly(format: str) -> Iterator[None]:
    """The libraries print and log what they then raise."""
    before = logging.root.manager.disable
    logging.disable()
    try:
        with unreadable(format), redirect_stdout(io.StringIO()):
            yield
    finally:
        logging.disable(before)


def read_mdf(data: bytes, path: Path) -> Table:
    """Physical values. Each group of channels has its own times."""
    format = "ASAM MDF file"
    file = _opened_mdf(data, format)

    def read(group: int, index: int) -> NDArray[Any]:
        with _quietly(format):
            # Otherwise the library drops invalid samples, and the gap closes unseen.
            signal = file.get(group=group, index=index, ignore_invalidation_bits=True)
        values = np.asarray(signal.samples)
        if len(values) < file.groups[group].channel_group.cycles_nr:
            raise InputError("the file is cut off within this channel", "Copy it again.")
        if signal.invalidation_bits is None or values.dtype.kind not in "fiu":
            return values
        return np.where(np.asarray(signal.invalidation_bits), np.nan, values)

    channels = [
        Channel(
            channel.name,
            partial(read, group, index),
            file.get_channel_unit(group=group, index=index),
            f"group {group + 1}",
            partial(file.get_master, group),
        )
        for group, own in enumerate(file.groups)
        for index, channel in enumerate(own.channels)
        if index != file.masters_db.get(group) and own.channel_group.cycles_nr
    ]
    notes = [_unfinished(path)] if data.startswith(b"UnFinMF") else []
    table = recording(path, format, channels, notes)
    weakref.finalize(table, file.close)
    return table


def _opened_mdf(data: bytes, format: str) -> Any:
    """The library's half-made object of a damaged file prints a traceback when it is collected.
    So it is collected here, in silence, and the error holds no reference to it."""
    from asammdf import MDF

    hook, sys.unraisablehook = sys.unraisablehook, lambda _: None
    try:
        with redirect_stdout(io.StringIO()):
            try:
                with _quietly(format):
                    return MDF(io.BytesIO(data))
            except InputError as error:
                refusal = InputError(error.problem, error.remedy)
            gc.collect()
    finally:
        sys.unraisablehook = hook
    raise refusal


def read_tdms(path: Path) -> Table:
    """Scaled values, with the times of their waveforms."""
    from nptdms import TdmsFile

    format = "TDMS file"
    with _quietly(format):
        file = TdmsFile.read(path)
    found = [channel for group in file.groups() for channel in group.channels() if len(channel)]
    starts = [channel.properties.get("wf_start_time") for channel in found]
    first = min((start for start in starts if isinstance(start, np.datetime64)), default=None)

    def times(channel: Any) -> Floats:
        facts = channel.properties
        start = facts.get("wf_start_offset", 0.0)
        if isinstance(facts.get("wf_start_time"), np.datetime64):
            start += (facts["wf_start_time"] - first) / np.timedelta64(1, "s")
        return even_times(start, facts["wf_increment"], len(channel))

    def read(channel: Any) -> NDArray[Any]:
        values = np.asarray(channel[:])
        is_stamps = values.dtype.kind == "M"
        return (values - values[0]) / np.timedelta64(1, "s") if is_stamps else values

    channels = [
        Channel(
            channel.name,
            partial(read, channel),
            str(channel.properties.get("unit_string", "")),
            channel.group_name,
            partial(times, channel) if channel.properties.get("wf_increment") else None,
        )
        for channel in found
    ]
    return recording(path, format, channels, [] if _ends_whole(path) else [_unfinished(path)])


def _ends_whole(path: Path) -> bool:
    """Each segment of TDMS states its length. The library passes over one that is cut off."""
    at, size = 0, path.stat().st_size
    with path.open("rb") as file:
        while at + _LEAD_IN <= size:
            file.seek(at)
            start = file.read(_LEAD_IN)
            at += _LEAD_IN + int.from_bytes(start[12:20], "big" if start[4] & 64 else "little")
    return at == size


def is_uff(start: bytes) -> bool:
    """A line with -1, one with the number of a dataset, and then no column of samples."""
    lines = start.removeprefix(b"\xef\xbb\xbf").lstrip(b"\r\n").splitlines()[:3]
    if len(lines) < 3 or lines[0].rstrip() != b"    -1" or not _DATASET.fullmatch(lines[1]):
        return False
    return not re.fullmatch(rb"[-+.\deE\s]*", start[:1000]) or len(lines[2].split()) > 1


def read_uff(data: bytes, path: Path) -> Table:
    """The time responses among its datasets 58, as text or binary."""
    import pyuff

    format = "UFF file"
    if not data.rstrip().endswith(b"    -1"):
        raise InputError("this UFF file is cut off", "Copy or export it again.", path)
    with _quietly(format):
        file = pyuff.UFF(str(path))
        sets = [file.read_sets(int(at)) for at in np.flatnonzero(file.get_set_types() == 58)]
    sets = [
        own
        for own in sets
        if own["func_type"] == _TIME_RESPONSE
        or (own["func_type"], own["abscissa_spec_data_type"]) == (_GENERAL, _TIME_AXIS)
    ]
    titles = Counter(own["id1"] for own in sets)
    channels = []
    for number, own in enumerate(sets, 1):
        count, direction = own["num_pts"], own["rsp_dir"]
        if len(own["data"]) < count:
            problem = f"it announces {count} samples, but has {len(own['data'])}"
            raise InputError(problem, "Export it again.", path, f"time response {number}")
        axis = "+-"[direction < 0] + _DIRECTIONS[abs(direction)] if 0 < abs(direction) < 7 else ""
        place = f"{own['rsp_node']}{axis}"
        has_title = own["id1"] not in ("", "NONE") and titles[own["id1"]] == 1
        channels.append(
            Channel(
                own["id1"] if has_title else place,
                own["data"][:count].view,
                own["ordinate_axis_units_lab"].removeprefix("NONE"),
                f"response {number}",
                own["x"][:count].view,
                alias=own["ordinate_axis_lab"],
            )
        )
    return recording(path, format, channels)


def _unfinished(path: Path) -> str:
    problem = "the recording was not closed, or the file is cut off, so its end may be missing"
    return suspicion(InputError(problem, "Copy or export it again.", path))

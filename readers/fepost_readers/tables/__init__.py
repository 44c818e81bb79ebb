"""Load histories and other tables, as spreadsheets and test rigs save them."""

import os
from collections.abc import Sequence
from pathlib import Path

from fepost_readers.errors import InputError
from fepost_readers.tables.delimited import read_delimited
from fepost_readers.tables.npy import read_npy
from fepost_readers.tables.rpc3 import read_rpc3
from fepost_readers.tables.table import Table
from fepost_readers.tables.text import decode, read_bytes, read_text
from fepost_readers.tables.xlsx import read_xlsx

__all__ = ["Channels", "Table", "read_channels", "read_table", "read_text"]

Channels = Table


def read_channels(path: str | os.PathLike[str], sheet: str | None = None) -> Channels:
    """A load history: text, .xlsx, .npy or RPC III, with one column for each channel."""
    return read_table(path, sheet)


def read_table(
    path: str | os.PathLike[str], sheet: str | None = None, expect: Sequence[str] = ()
) -> Table:
    """Any table. Its header is the row with most of `expect`, or else the one above the numbers."""
    path = Path(path)
    data = read_bytes(path)
    if data.startswith(b"PK\x03\x04"):
        return read_xlsx(data, path, sheet, expect)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(
            "this is an old .xls workbook, or one with a password", "Save it as .xlsx or CSV.", path
        )
    if sheet is not None:
        raise InputError("only an .xlsx file has sheets", "Remove `sheet`.", path)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data, path)
    if data.startswith(b"FORMAT") and data[128:].startswith(b"NUM_HEADER_BLOCKS"):
        return read_rpc3(data, path)
    return read_delimited(decode(data, path), path, expect)

"""The records of an Abaqus .fil: a length, a key and data, all in words of eight bytes."""

import io
import re
from array import array
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fepost_readers.arrays import Floats, Ints
from fepost_readers.errors import InputError
from fepost_readers.files import DAMAGED

INCREMENT_START, INCREMENT_END, STRESS = 2000, 2001, 11
_BLOCK = np.dtype([("before", "<i4"), ("words", "<i8", (512,)), ("after", "<i4")])
_PIECE = 1 << 21

# An integer gives its number of digits first. Text may hold any letter, so go item by item.
_INTEGER = b"|".join(b"I%2d.{%d}" % (digits, digits) for digits in range(1, 11))
_ITEM = re.compile(rb"\*|[DE].{22}|A.{8}|" + _INTEGER + rb"|[^ ]", re.DOTALL)
# These are longer than a text item, and so cannot be found within one.
_RECORD = re.compile(rb"\*I [1-3]\d{1,3}I [1-4]\d{1,4}[IDEA]")
_INCREMENT = re.compile(rb"\*I [12]\d\d?I 42000[DE]")
_STRESS = re.compile(rb"\*I [12]\d\d?I 211[DE]")


@dataclass(frozen=True, eq=False)
class Records:
    """Records are addressed by their index, and a record's items from 0 after its key."""

    words: Ints
    starts: Ints

    @property
    def keys(self) -> Ints:
        return self._low(self.starts + 1)

    def _low(self, at: Ints) -> Ints:
        # Abaqus writes an integer into the lower half of a word.
        return self.words[at].astype(np.int32).astype(np.int64)

    def sizes(self, records: Ints) -> Ints:
        return self._low(self.starts[records]) - 2

    def _at(self, records: Ints, first: int, count: int) -> Ints:
        if (short := self.sizes(records) < first + count).any():
            key = self.keys[records[short][0]]
            raise InputError(f"a record with the key {key} is too short", DAMAGED)
        return self.starts[records, None] + 2 + first + np.arange(count)

    def integers(self, records: Ints, first: int, count: int) -> Ints:
        return self._low(self._at(records, first, count))

    def floats(self, records: Ints, first: int, count: int) -> Floats:
        return self.words[self._at(records, first, count)].view(np.float64)

    def raw(self, records: Ints, first: int, count: int = 1) -> Ints:
        return self.words[self._at(records, first, count)]

    def rest(self, record: int, first: int) -> Ints:
        """The raw items of one record from `first` on."""
        one = np.array([record])
        words: Ints = self.raw(one, first, max(int(self.sizes(one)[0]) - first, 0))[0]
        return words


def text(words: Ints) -> str:
    return words.tobytes().decode("latin-1").strip(" \0")


class Source(Protocol):
    """A file cut into its model data and its increments."""

    bounds: list[int]

    def records(self, start: int, end: int) -> Records: ...
    def first_record(self, start: int) -> Records: ...
    def holds_stress(self, start: int, end: int) -> bool: ...


def open_source(data: bytes) -> Source:
    if data[:4] == (4096).to_bytes(4, "little"):
        return _Binary(data)
    if data.lstrip()[:2] == b"*I":
        return _Text(data)
    remedy = "Check that Abaqus wrote it, with *EL FILE. `abaqus ascfil` converts it to ASCII."
    raise InputError("this is not an Abaqus results file that can be read", remedy)


def _cut_off() -> InputError:
    return InputError("the file ends in the middle of an increment", DAMAGED)


class _Binary:
    """Blocks of 512 words between markers. Records run on from block to block."""

    def __init__(self, data: bytes) -> None:
        if len(data) % _BLOCK.itemsize:
            raise _cut_off()
        blocks = np.frombuffer(data, _BLOCK)
        if (blocks["before"] != 4096).any() or (blocks["after"] != 4096).any():
            raise InputError("a block lacks its markers", DAMAGED)
        words = blocks["words"].flatten()
        self._all = Records(words, self._walk(words))
        self._keys = self._all.keys
        if not len(self._keys) or self._keys[-1] != INCREMENT_END:
            raise _cut_off()
        self.bounds = [0, *np.flatnonzero(self._keys == INCREMENT_START).tolist(), len(self._keys)]

    @staticmethod
    def _walk(words: Ints) -> Ints:
        lengths = memoryview(words.astype(np.int32).data)
        starts, at, end = array("q"), 0, len(words)
        while at < end:
            length = lengths[at]
            if length == 0:  # the rest of a block is padding
                following = (at // 512 + 1) * 512
                if words[at:following].any():
                    raise InputError(f"the record at word {at} has no length", DAMAGED)
                at = following
                continue
            if length < 2 or at + length > end:
                raise _cut_off()
            starts.append(at)
            at += length
        return np.array(starts, np.int64)

    def records(self, start: int, end: int) -> Records:
        return Records(self._all.words, self._all.starts[start:end])

    def first_record(self, start: int) -> Records:
        return self.records(start, start + 1)

    def holds_stress(self, start: int, end: int) -> bool:
        return bool((self._keys[start:end] == STRESS).any())


class _Text:
    """Lines of 80 columns that are one stream. Only the increments asked for are decoded."""

    def __init__(self, data: bytes) -> None:
        # An editor may have stripped the blanks from the ends of lines.
        lines = (line.rstrip(b"\r\n").ljust(80) for line in io.BytesIO(data))
        joined = io.BytesIO()
        joined.writelines(lines)
        self._text = joined.getvalue()
        if not re.search(rb"\*I [1-3]\d{1,3}I 42001(?:I 10)* *\Z", self._text[-8192:]):
            raise _cut_off()
        starts = [match.start() for match in _INCREMENT.finditer(self._text)]
        self.bounds = [0, *starts, len(self._text)]

    def _next_record(self, at: int, end: int) -> int:
        match = _RECORD.search(self._text, min(at, end), end)
        return match.start() if match else end

    def records(self, start: int, end: int) -> Records:
        words: list[Ints] = [np.empty(0, np.int64)]
        starts, count = words.copy(), 0
        while start < end:
            stop = self._next_record(start + _PIECE, end)
            some = _decode(_ITEM.findall(self._text, start, stop))
            words.append(some.words)
            starts.append(some.starts + count)
            start, count = stop, count + len(some.words)
        return Records(np.concatenate(words), np.concatenate(starts))

    def first_record(self, start: int) -> Records:
        return self.records(start, self._next_record(start + 1, len(self._text)))

    def holds_stress(self, start: int, end: int) -> bool:
        return _STRESS.search(self._text, start, end) is not None


def _decode(items: list[bytes]) -> Records:
    table = np.array(items, "S23").view(np.uint8).reshape(-1, 23)
    marks = table[:, 0] == ord("*")
    starts = np.flatnonzero(marks) - np.arange(marks.sum())
    table = table[~marks]
    integer, letters = table[:, 0] == ord("I"), table[:, 0] == ord("A")
    words = np.empty(len(table), np.int64)
    words[letters] = table[letters, 1:9].copy().view(np.int64).ravel()
    try:
        if not table[:, 3].all():
            raise ValueError
        words[integer] = table[integer, 3:13].copy().view("S10").ravel().astype(np.int64)
        words[~integer & ~letters] = _floats(table[~integer & ~letters, 1:]).view(np.int64)
    except ValueError:
        raise InputError("an item is neither a number nor text", DAMAGED) from None
    lengths = np.diff(starts, append=len(words))
    if (lengths < 2).any() or (
        (words[starts] != lengths) & (words[starts + 1] != INCREMENT_END)
    ).any():
        raise InputError("a record does not have the length that it declares", DAMAGED)
    return Records(words, starts)


def _floats(fields: Ints) -> Floats:
    fields[fields == ord("D")] = ord("E")
    numbers = fields.copy().view("S22").ravel()
    # Fortran leaves out the letter before an exponent of three digits.
    bare = np.isin(fields[:, 18], list(b"+-")) & (fields[:, 17] != ord("E"))
    values = np.empty(len(numbers))
    values[~bare] = numbers[~bare].astype(np.float64)
    values[bare] = [float(number[:18] + b"E" + number[18:]) for number in numbers[bare]]
    return values

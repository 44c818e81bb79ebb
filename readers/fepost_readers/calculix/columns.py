"""Numbers in the fixed columns of an ASCII .frd. A minus sign touches the number before it."""

import re
from functools import cache

import numpy as np
from numpy.typing import NDArray

from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.files import DAMAGED

Bytes = NDArray[np.uint8]

_WIDTH = 12
# Powers of ten up to 1e22 are exact, so one product or quotient rounds as `float` does.
_EXPONENTS = np.arange(-99, 100) - 5
_TIMES, _OVER = 10.0 ** np.maximum(_EXPONENTS, 0), 10.0 ** np.maximum(-_EXPONENTS, 0)

# An exponent has two or three digits, and ends where the next number's first digit begins.
_EXPONENT = r"[-+]\d{2,3}?(?=\d[.,]|\D|$)"
_NUMBER = rf"[-+]?\d[.,]\d{{1,20}}[ED]?{_EXPONENT}"
_NOT_A_NUMBER = (
    rf"[-+]?(?:1[.,]\#[A-Z]{{1,4}}?0*(?:E{_EXPONENT})?|NAN[QS]?(?:\(\w{{0,18}}\))?|INF(?:INITY)?)"
    r"|\*{12}"
)


def integers(fields: Bytes) -> Ints:
    """Right-aligned whole numbers, one in each row of characters (..., width)."""
    digit = fields - np.uint8(48) < 10
    if not (digit[..., -1].all() and (digit | (fields == 32)).all()):
        raise InputError("a label is not a whole number", DAMAGED)
    number = np.zeros(fields.shape[:-1], np.int64)
    for column in range(fields.shape[-1]):
        if digit[..., column].any():
            number = number * 10 + (fields[..., column] & 15)
    return number


def rows(text: bytes, label_width: int, count: int) -> tuple[Ints, Floats]:
    """The label and `count` values of each ` -1` line."""
    stride, first = text.find(b"\n") + 1, 3 + label_width
    last = first + _WIDTH * count
    if stride > last and len(text) % stride == 0:
        table = np.frombuffer(text, np.uint8).reshape(-1, stride)
        if (
            (table[:, :3] == np.frombuffer(b" -1", np.uint8)).all()
            and (table[:, -1] == 10).all()
            and (table[:, last:] <= 32).all()
        ):
            values, regular = _regular(table[:, first:last].reshape(-1, _WIDTH))
            values = values.reshape(-1, count)
            for row in np.flatnonzero(~regular.reshape(-1, count).all(axis=1)):
                values[row] = _irregular(table[row, first:last].tobytes(), count)
            return integers(table[:, 3:first]), values
    lines = [line for line in text.splitlines() if line.strip()]
    for line in lines:
        if not line.startswith(b" -1") or len(line) <= first:
            raise InputError(f"a line of values was expected, not {line[:40]!r}", DAMAGED)
    labels = np.frombuffer(b"".join(line[3:first] for line in lines), np.uint8)
    values = np.array([_irregular(line[first:], count) for line in lines])
    return integers(labels.reshape(-1, label_width)), values.reshape(-1, count)


def _regular(fields: Bytes) -> tuple[Floats, Mask]:
    """Numbers written as -1.23456E+01, and which of the fields (n, 12) have that form."""
    column = np.ascontiguousarray(fields.T)
    digits = column[[1, 3, 4, 5, 6, 7, 10, 11]] - np.uint8(48)
    negative, small = column[0] == ord("-"), column[9] == ord("-")
    regular = (
        (digits.max(axis=0) < 10)
        & (negative | (column[0] == ord(" ")))
        & (column[2] | 2 == ord("."))  # or a comma
        & (column[8] | 32 == ord("e"))
        & (small | (column[9] == ord("+")))
    )
    mantissa = digits[0].astype(np.int32)
    for digit in digits[1:6]:
        mantissa *= 10
        mantissa += digit
    exponent = np.minimum(digits[6] * np.uint8(10) + digits[7], 99)
    power = np.where(small, 99 - exponent, 99 + exponent).astype(np.intp)
    return np.where(negative, -mantissa, mantissa) * _TIMES[power] / _OVER[power], regular


@cache
def _line_pattern(count: int) -> re.Pattern[str]:
    return re.compile(rf" *(?:({_NUMBER})|{_NOT_A_NUMBER})" * count, re.ASCII)


def _irregular(line: bytes, count: int) -> list[float]:
    """Three-digit exponents, the platforms' spellings of NaN, and plain decimals."""
    text = line.decode("latin-1").rstrip().upper().replace(",", ".")
    if match := _line_pattern(count).fullmatch(text):
        return [_float(number) if number else np.nan for number in match.groups()]
    try:
        if len(text) == _WIDTH * count:
            return [float(text[at : at + _WIDTH]) for at in range(0, len(text), _WIDTH)]
    except ValueError:
        pass
    raise InputError(f"{text[:90].strip()!r} is not {count} numbers", DAMAGED)


def _float(number: str) -> float:
    # Fortran writes D for E, and leaves the letter out before three digits.
    return float(number if "E" in number else re.sub(r"(?<=\d)D?(?=[-+])", "E", number))

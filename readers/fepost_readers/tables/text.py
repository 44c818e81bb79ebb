"""Bytes to text, for every file that people write or export by hand."""

import codecs
from pathlib import Path

from fepost_readers.errors import InputError

# UTF-32 comes first, because its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)


def read_bytes(path: Path) -> bytes:
    """The content of a regular file that is not empty."""
    try:
        if not path.is_file():
            problem = "this is not a file" if path.exists() else "the file does not exist"
            raise InputError(problem, "Check the path.", path)
        data = path.read_bytes()
    except OSError as error:
        raise InputError(
            f"the file cannot be read ({error.strerror})",
            "Check its permissions, and close any program that holds it.",
            path,
        ) from None
    if not data:
        raise InputError("the file is empty", "Save or export it again.", path)
    return data


def read_text(path: Path) -> str:
    """A text file in any usual encoding, with "\\n" for every line end."""
    return decode(read_bytes(path), path)


def decode(data: bytes, path: Path) -> str:
    """Unicode as the file marks it, else UTF-8, else Windows-1252.

    A legacy code page cannot be told from its bytes. Digits and ASCII letters are the same in all
    of them, so a wrong guess garbles a name, which is then not found, and never a number.
    """
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), _unmarked_utf16(data))
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError:
        if marked:
            raise InputError(
                f"the file starts as {marked.removesuffix('-sig').upper()} text, "
                "but is damaged or cut off",
                "Save it again as UTF-8.",
                path,
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in text:
        raise InputError(
            "this is not a text file, nor a binary format that is known here",
            "Export it as UTF-8 text.",
            path,
        )
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")


def _unmarked_utf16(data: bytes) -> str | None:
    start = data[:400]
    for name, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 3:
            return name
    return None

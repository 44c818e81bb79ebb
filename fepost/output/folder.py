"""Replacing the files of a folder as one, so that it never mixes two runs.

New files are written to a hidden folder within. Where the system can, the two folders then trade
places in one step. Otherwise the old files are deleted and the new ones moved in; the hidden
folder's name tells how far that got, and whoever opens the folder next completes it.
"""

import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from fepost_readers.errors import InputError

SUMMARY, REPORT = "summary.json", "report.html"
FORMAT_VERSION = 1

_WRITING, _READY, _MOVING = ".fepost-writing", ".fepost-ready", ".fepost-moving"
_REPORT_MARK = b"\n<!-- written by fepost -->\n"
_ELSEWHERE = "Choose another output folder with -o."

Writer = Callable[[Path], object]


def require_writable(
    folder: Path, kind: str, names: Collection[str], inputs: Iterable[Path]
) -> None:
    """Refuse a folder that cannot take these files, or where they would replace someone's own."""
    with _writing(folder):
        _complete(folder)
        existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not existing.is_dir():
            raise InputError("this is a file, not a folder", _ELSEWHERE, existing)
        with tempfile.TemporaryFile(dir=existing):
            pass
        summary = _summary(folder)
        if summary and summary["format"] != kind:
            raise InputError(f"it holds other results ({summary['format']})", _ELSEWHERE, folder)
        ours = _owned(folder)
        replaced = {(folder / name).resolve() for name in {*ours, *names}}
        for path in inputs:
            if path.resolve() in replaced:
                raise InputError("the results would replace this input", _ELSEWHERE, path)
        for name in sorted({*names, SUMMARY} - ours):
            if os.path.lexists(folder / name):
                raise InputError(
                    "the results would replace this file, which no earlier run has written",
                    "Move it, or choose another output folder with -o.",
                    folder / name,
                )


def replace_files(
    folder: Path,
    kind: str,
    writers: Mapping[str, Writer],
    summary: Mapping[str, Any],
    inputs: Iterable[Path],
) -> None:
    """Put new files and their summary in place of all that an earlier run wrote."""
    require_writable(folder, kind, writers, inputs)
    head = {"format": kind, "format_version": FORMAT_VERSION, "files": [*writers, SUMMARY]}
    text = json.dumps({**head, **summary}, indent=1, allow_nan=False) + "\n"
    writers = {**writers, SUMMARY: lambda path: path.write_text(text, encoding="ascii")}
    with _writing(folder):
        folder = folder.resolve()
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            staging = folder / _WRITING
            for leftover in (staging, _beside(folder)):
                shutil.rmtree(leftover, ignore_errors=True)
            staging.mkdir()
            try:
                for name, write in writers.items():
                    write(staging / name)
                    _flush(staging / name)
                if not _swapped(folder):
                    staging.rename(folder / _READY)
                    _move_in(folder)
            finally:
                for leftover in (staging, _beside(folder)):
                    shutil.rmtree(leftover, ignore_errors=True)


def add_report(folder: Path, render: Callable[[], str]) -> None:
    """Add report.html to saved numbers, unless another run has replaced them meanwhile."""
    before = _summary(folder)
    page = render().encode("utf-8", "replace")
    with _writing(folder), _locked(folder.resolve()):
        if _summary(folder) != before:
            return
        if os.path.lexists(folder / REPORT) and REPORT not in _owned(folder):
            raise InputError("no run has written this file", "Move it.", folder / REPORT)
        staging = folder / _WRITING
        try:
            staging.mkdir(exist_ok=True)
            (staging / REPORT).write_bytes(page + _REPORT_MARK)
            _flush(staging / REPORT)
            (staging / REPORT).replace(folder / REPORT)
        finally:
            shutil.rmtree(staging, ignore_errors=True)


def read_summary(folder: Path, kind: str) -> dict[str, Any]:
    """The summary of a folder of this kind."""
    with _writing(folder):
        _complete(folder)
    summary = _summary(folder)
    if summary is None or summary["format"] != kind:
        problem = f"it has no {SUMMARY} of a run" if folder.exists() else "there is no such folder"
        remedy = "Name the folder that `fepost run` wrote, or that of one case of a batch."
        raise InputError(problem, remedy, folder)
    return summary


def _summary(folder: Path) -> dict[str, Any] | None:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        if not (summary["format"].startswith("fepost") and summary["format_version"] >= 1):
            return None
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"a newer fepost wrote these results, in format {summary['format_version']}; "
            f"this one knows format {FORMAT_VERSION}",
            "Upgrade fepost, or run the job again into another folder.",
            folder / SUMMARY,
        )
    return dict(summary)


def _owned(folder: Path) -> set[str]:
    """The files that a run wrote: those that its summary lists, and a report with our mark."""
    present = (
        {path.name for path in folder.iterdir() if path.is_file()} if folder.is_dir() else set()
    )
    listed = (_summary(folder) or {}).get("files")
    ours = {name for name in present if isinstance(listed, list) and name in listed}
    if REPORT in present and (folder / REPORT).read_bytes().endswith(_REPORT_MARK):
        ours.add(REPORT)
    return ours


def _swapped(folder: Path) -> bool:
    """Trade the folder for the new one in one step, if it holds nothing but our files."""
    present = {path.name for path in folder.iterdir()} - {_WRITING}
    if sys.platform != "linux" or present - _owned(folder) or Path.cwd().is_relative_to(folder):
        return False
    import ctypes

    staging, beside = folder / _WRITING, _beside(folder)
    try:
        exchange = ctypes.CDLL(None).renameat2
        shutil.copymode(folder, staging)
        staging.rename(beside)
    except (OSError, AttributeError):
        return False
    at_cwd, rename_exchange = -100, 2
    if exchange(at_cwd, bytes(beside), at_cwd, bytes(folder), rename_exchange) == 0:
        return True
    beside.rename(staging)
    return False


def _beside(folder: Path) -> Path:
    return folder.parent / f".{folder.name[:100]}{_WRITING}"


def _complete(folder: Path) -> None:
    """Finish what a killed run left half moved."""
    if (folder / _READY).is_dir() or (folder / _MOVING).is_dir():
        with _locked(folder.resolve()):
            _move_in(folder)


def _move_in(folder: Path) -> None:
    """Every step can be repeated. The summary says what is ours, so it goes and comes last."""
    if (folder / _READY).is_dir():
        for name in sorted(_owned(folder), key=lambda name: name == SUMMARY):
            (folder / name).unlink()
        (folder / _READY).rename(folder / _MOVING)
    if (folder / _MOVING).is_dir():
        for path in sorted((folder / _MOVING).iterdir(), key=lambda path: path.name == SUMMARY):
            path.replace(folder / path.name)
        (folder / _MOVING).rmdir()


def _flush(path: Path) -> None:
    """Some file systems report a full disk only now."""
    with path.open("rb+") as file:
        os.fsync(file.fileno())


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    """One writer at a time. The lock is on the parent, since the folder itself gets swapped."""
    handle = None
    with suppress(ImportError, OSError):  # Windows and some network drives have no such lock
        import fcntl

        handle = os.open(folder.parent, os.O_RDONLY)
        fcntl.flock(handle, fcntl.LOCK_EX)
    try:
        yield
    finally:
        if handle is not None:
            os.close(handle)


@contextmanager
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"the results cannot be written here ({error.strerror or error})",
            "Check the permissions and the free space, and close programs that hold its files. "
            "Or choose another output folder with -o.",
            folder,
        ) from None

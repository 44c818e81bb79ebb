"""Folders of results: which files in one are ours, whether they are whole, and their renewal."""

import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

from fepost.output import disk, exchange
from fepost.progress import Progress, silent
from fepost_readers.errors import InputError

SUMMARY, REPORT = exchange.SUMMARY, "report.html"
FORMAT_VERSION = 2
"""The highest that is known. A folder has version 1 unless its archive needs more."""

_REPORT_MARK = b"\n<!-- written by fepost -->\n"
_ELSEWHERE = "Choose another output folder with -o."

Writer = Callable[[Path], object]


def require_writable(
    folder: Path, kind: str, names: Collection[str], inputs: Iterable[Path]
) -> None:
    """Refuse a folder that cannot take these files, or where they would replace someone's own."""
    with disk.writing(folder):
        exchange.complete(folder, _owned)
        existing = next(p for p in (folder, *folder.absolute().parents) if os.path.lexists(p))
        if not existing.is_dir():
            raise InputError("this is a file, not a folder", _ELSEWHERE, existing)
        with disk.scratch_file(existing):
            pass
        summary = summary_in(folder)
        if summary and summary["format"] != kind:
            raise InputError(f"it holds other results ({summary['format']})", _ELSEWHERE, folder)
        ours = _owned(folder, summary)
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
        for name in ours:
            disk.require_closed(folder / name)


def replace_files(
    folder: Path,
    kind: str,
    writers: Mapping[str, Writer],
    summary: Mapping[str, Any],
    inputs: Iterable[Path],
    progress: Progress = silent,
) -> None:
    """Put new files and their summary in place of all that an earlier run wrote."""
    require_writable(folder, kind, writers, inputs)
    with disk.writing(folder):
        folder = folder.resolve()
        folder.mkdir(parents=True, exist_ok=True)
        with exchange.locked(folder), exchange.staging(folder) as staging:
            for name, write in writers.items():
                progress(f"Writing {name}", 0, 0)
                write(staging / name)
                disk.flush(staging / name)
            progress(f"Writing {SUMMARY}", 0, 0)
            whole = {**_head(kind, writers), **summary}
            _write_summary(staging / SUMMARY, whole | {"sha256": _checksums(staging, whole)})
            exchange.commit(folder, _owned)


def mark_faulty(folder: Path, kind: str, names: Iterable[str], error: str) -> None:
    """Replaces the summary alone: these files are ours, and are no result any longer."""
    summary = {**_head(kind, names), "verdict": "incomplete", "error": error}
    with disk.writing(folder), exchange.locked(folder.resolve()), disk.scratch_file(folder) as new:
        _write_summary(new, summary)
        disk.rename(new, folder / SUMMARY)


def add_report(folder: Path, render: Callable[[], str]) -> None:
    """Add report.html to saved numbers, unless another run has replaced them meanwhile."""
    before = _summary_text(folder)
    page = render().encode("utf-8", "replace")
    with disk.writing(folder), exchange.locked(folder.resolve()):
        if _summary_text(folder) != before:
            return
        if os.path.lexists(folder / REPORT) and REPORT not in _owned(folder):
            raise InputError("no run has written this file", "Move it.", folder / REPORT)
        with exchange.staging(folder.resolve()) as staging:
            (staging / REPORT).write_bytes(page + _REPORT_MARK)
            disk.flush(staging / REPORT)
            disk.rename(staging / REPORT, folder / REPORT)


def read_summary(folder: Path, kind: str) -> dict[str, Any]:
    """The summary of a folder of this kind."""
    with disk.writing(folder):
        exchange.complete(folder, _owned)
    summary = summary_in(folder)
    if summary is None or summary["format"] != kind:
        problem = f"it has no {SUMMARY} of a run" if folder.exists() else "there is no such folder"
        remedy = "Name the folder that `fepost run` wrote, or that of one case of a batch."
        raise InputError(problem, remedy, folder)
    return summary


def summary_in(folder: Path) -> dict[str, Any] | None:
    """Of any kind. None if there is none, or if it cannot be read."""
    try:
        summary = json.loads(_summary_text(folder))
        if not (summary["format"].startswith("fepost") and summary["format_version"] >= 1):
            return None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    if summary["format_version"] > FORMAT_VERSION:
        raise InputError(
            f"a newer fepost wrote these results, in format {summary['format_version']}; "
            f"this one knows format {FORMAT_VERSION}",
            "Upgrade fepost, or run the job again into another folder.",
            folder / SUMMARY,
        )
    return dict(summary)


def is_whole(folder: Path, summary: Mapping[str, Any]) -> bool:
    """The summary and all files that it lists are as they were written."""
    rest = {key: value for key, value in summary.items() if key != "sha256"}
    try:
        return summary.get("sha256") == _checksums(folder, rest)
    except (OSError, LookupError, TypeError, ValueError):
        return False


def has_report(folder: Path) -> bool:
    """A whole one, of ours."""
    return (folder / REPORT).is_file() and (folder / REPORT).read_bytes().endswith(_REPORT_MARK)


def _summary_text(folder: Path) -> bytes:
    try:
        return (folder / SUMMARY).read_bytes()
    except OSError:
        return b""


def _head(kind: str, names: Iterable[str]) -> dict[str, Any]:
    return {"format": kind, "format_version": 1, "files": [*names, SUMMARY]}


def _write_summary(path: Path, summary: Mapping[str, Any]) -> None:
    path.write_bytes(f"{json.dumps(summary, indent=1, allow_nan=False)}\n".encode("ascii"))
    disk.flush(path)


def _checksums(folder: Path, summary: Mapping[str, Any]) -> dict[str, str]:
    """The summary's own is that of its other keys."""
    checksums = {SUMMARY: hashlib.sha256(json.dumps(summary).encode()).hexdigest()}
    for name in summary["files"]:
        if name != SUMMARY:
            with (folder / name).open("rb") as file:
                checksums[name] = hashlib.file_digest(file, "sha256").hexdigest()
    return checksums


def _owned(folder: Path, summary: Mapping[str, Any] | None = None) -> set[str]:
    """The files that a run wrote: those that its summary lists, and a report with our mark."""
    present = (
        {path.name for path in folder.iterdir() if path.is_file()} if folder.is_dir() else set()
    )
    listed = (summary or summary_in(folder) or {}).get("files")
    ours = {name for name in present if isinstance(listed, list) and name in listed}
    return ours | {REPORT} if has_report(folder) else ours

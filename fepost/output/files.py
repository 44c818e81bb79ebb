"""The files of a result folder."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from fepost.job.job import Job, is_on_model
from fepost.job.paths import paths_in
from fepost.job.welds import method_of
from fepost.output import folder as folders
from fepost.output.archive import read_archive, version_needed, write_archive
from fepost.output.fields import field_name, legend, life_cap_of, model_fields, weld_fields
from fepost.output.store import Store
from fepost.output.summary import summarise
from fepost.output.tables import write_nodes, write_stresses
from fepost.output.vtk_xml import write_model, write_welds
from fepost.progress import Progress, silent
from fepost.result.records import RunData
from fepost_readers.errors import InputError

KIND = "fepost-results"
ARCHIVE = "result.npz"
LINE_LOADS = "line_loads.csv"
ALL = ("nodes.csv", "stresses.csv", ARCHIVE, LINE_LOADS, "model.vtu", "welds.vtp")


def default_folder(job_file: Path) -> Path:
    return job_file.with_name(f"{job_file.stem}_results")


def require_writable(job: Job, folder: Path, report: bool, inputs: Iterable[Path] = ()) -> None:
    """Refuse a folder that cannot take a job's results, before any work is done."""
    names = ["nodes.csv", "stresses.csv", ARCHIVE]
    names += ["model.vtu", "welds.vtp"] if any(map(is_on_model, job.welds)) else []
    names += [LINE_LOADS] if any(method_of(weld).has_throat for weld in job.welds) else []
    names += [folders.REPORT] if report else []
    named = [*filter(None, [job.file]), *paths_in(job), *inputs]
    folders.require_writable(folder, KIND, names, named)


def write_folder(
    data: RunData,
    folder: Path,
    report: bool,
    store: Store | None = None,
    progress: Progress = silent,
) -> dict[str, Any]:
    """All files but the report, and returns the run's summary. `report` says that one will follow.

    With a store the folder is lean: its large arrays go there, and it has no model.vtu.
    """
    progress("Writing results", 0, 0)
    inputs = [Path(path) for path in data.inputs]
    require_writable(data.job, folder, report, inputs)
    writers: dict[str, folders.Writer] = {
        "nodes.csv": lambda path: write_nodes(path, data, progress),
        "stresses.csv": lambda path: write_stresses(path, data, progress),
        ARCHIVE: lambda path: write_archive(path, data, store),
    }
    if any(weld.points.is_root for weld in data.welds):
        writers[LINE_LOADS] = lambda path: write_stresses(path, data, progress, of_roots=True)
    if mesh := data.mesh:
        shown = field_name(data.criteria[0], "utilisation")
        key = legend(life_cap_of(data))
        if not store:
            fields = model_fields(data)
            writers["model.vtu"] = lambda path: write_model(path, mesh, fields, shown, key)
        writers["welds.vtp"] = lambda path: write_welds(path, data, weld_fields(data), shown, key)
    summary = summarise(data)
    form = {"format_version": version_needed(data, store)} | ({"lean": True} if store else {})
    folders.replace_files(folder, KIND, writers, summary | form, inputs, progress)
    return summary


def withdraw(folder: Path, error: str, inputs: Iterable[Path]) -> None:
    """Puts the error of a later run in place of the results in a folder, if it has any."""
    with suppress(InputError):  # there are none
        names = folders.read_summary(folder, KIND).get("files", ALL)
        # First the summary alone, since a file may be somebody's input, or open in Excel.
        folders.mark_faulty(folder, KIND, [n for n in names if n != folders.SUMMARY], error)
        folders.replace_files(folder, KIND, {}, {"verdict": "incomplete", "error": error}, inputs)


def read_folder(folder: Path) -> RunData:
    if folder.suffix.lower() == ".toml" and folder.is_file():
        remedy = f"Name the folder that `fepost run` wrote, by default {default_folder(folder)}."
        raise InputError("this is a job, not its results", remedy, folder)
    summary = folders.read_summary(folder, KIND)
    if error := summary.get("error"):
        remedy = "Mend that, and run the batch again."
        raise InputError(f"its last run ended in an error ({error})", remedy, folder)
    return read_archive(folder / ARCHIVE, str(summary.get("fepost_version", "unknown")))

"""report.html: one page that needs nothing else."""

import warnings
from pathlib import Path

from fepost.output.folder import REPORT, add_report
from fepost.progress import Progress, silent
from fepost.result.records import RunData


def write_report(data: RunData, folder: Path, progress: Progress = silent) -> None:
    """Adds the report to saved numbers. A failure is a warning, since they stand without it."""
    progress("Writing the report", 0, 0)
    try:
        from fepost.output.report.page import render

        add_report(folder, lambda: render(data, progress))
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
        text = f"{folder / REPORT} was not written ({problem}). The other results are complete."
        warnings.warn(text, RuntimeWarning, stacklevel=3)

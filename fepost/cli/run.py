"""`fepost run`."""

import sys
from pathlib import Path

import click

from fepost.cli import FAILED_CHECK, options, terminal


@click.command("run")
@click.argument("job_file", metavar="JOB", type=options.PATH)
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=options.PATH,
    help="The result folder. Default: NAME_results beside NAME.toml.",
)
@options.check
@options.strict
@click.option("--no-report", is_flag=True, help="Do not write report.html.")
@options.criteria
@options.show_all
def command(
    job_file: Path,
    output: Path | None,
    check: bool,
    strict: bool,
    no_report: bool,
    criteria: list[str],
    show_all: bool,
) -> None:
    """Assess the welds of a job, and write the results."""
    from fepost.cli import results
    from fepost.interface import run
    from fepost.job import Job
    from fepost.output.files import default_folder, require_writable, write_folder
    from fepost.output.report import write_report

    job = Job.from_file(job_file)
    folder = output or default_folder(job_file)
    require_writable(job, folder, not no_report)
    with terminal.progress() as progress:
        result = run(job, criteria=criteria, strict=strict, progress=progress)
        summary = write_folder(result, folder, report=False, progress=progress)
        if not no_report:
            write_report(result, folder, progress)
    results.show_run(summary, show_all)
    results.show_verdict(summary["verdict"], [summary], folder)
    if check and not result.passed:
        sys.exit(FAILED_CHECK)

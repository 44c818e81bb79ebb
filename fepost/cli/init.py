"""`fepost init`."""

from pathlib import Path

import click

from fepost.cli import options, terminal


@click.command("init")
@click.argument("file", type=options.PATH)
@options.deck
@click.option(
    "-o",
    "--output",
    metavar="JOB",
    type=options.PATH,
    default="job.toml",
    help="The job file. Default: job.toml in the working folder.",
)
def command(file: Path, deck: Path | None, output: Path) -> None:
    """Write a commented job for a result file."""
    from fepost.tools.starter import BLANK, write_job

    with terminal.working("Finding welds"):
        remarks = write_job(file, deck, output)
    for remark in remarks:
        terminal.paragraph(remark)
    click.echo(f"Wrote {output}. Replace each {BLANK} in it, check its welds, and then:")
    click.echo(f"  fepost run {terminal.quoted(output)}")

"""`fepost export`."""

from pathlib import Path

import click

from fepost.cli import options, terminal


@click.command("export")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.argument("what", type=click.Choice(["history", "cycles", "matrix"]))
@click.option("-o", "--output", metavar="CSV", type=options.PATH, help="Default: WHAT.csv.")
@options.node
@options.weld
@click.option("--event", metavar="NAME", help="Of a history. Default: all.")
@click.option("--signal", metavar="NAME", help="What is counted. Default: sigma_perp or sigma_wf.")
@click.option("--classes", metavar="N", type=int, help="Of a matrix. Default: 64.")
def command(
    folder: Path,
    what: str,
    output: Path | None,
    node: str | None,
    weld: str | None,
    event: str | None,
    signal: str | None,
    classes: int | None,
) -> None:
    """Write one node's stress history, counted cycles or from-to matrix."""
    from fepost.output import exports, saving
    from fepost.output.files import read_folder
    from fepost.output.subjects import subjects
    from fepost.output.tables import csv_text
    from fepost_readers.files import reading

    for name, value, applies in (
        ("event", event, what == "history"),
        ("signal", signal, what != "history"),
        ("classes", classes, what == "matrix"),
    ):
        if value is not None and not applies:
            raise click.UsageError(f"--{name} does not apply to the {what}. Leave it out.")
    output, remedy = output or Path(f"{what}.csv"), "Choose another with -o."
    saving.require_absent(output, remedy)
    with terminal.working("Reading results"):
        data = read_folder(folder)
    with reading(folder), terminal.progress("Exporting"):
        subject = subjects(data, node, weld)[0]
        if what == "history":
            table = exports.history_of(data, subject, event)
        elif what == "cycles":
            table = exports.cycles_of(data, subject, signal)
        else:
            number = exports.CLASSES if classes is None else classes
            table = exports.matrix_table(*exports.matrix_of(data, subject, signal, number))
    text = "".join(csv_text([table]))
    # Excel on Windows takes a file for UTF-8 only if it starts with a byte order mark.
    encoding = "utf-8" if text.isascii() else "utf-8-sig"
    saving.create({output: text.encode(encoding, errors="replace")}, remedy)
    of = "" if what == "history" else f" of {signal or next(iter(subject.signals(data)))}"
    place = f"node {subject.node} of weld '{subject.weld.name}'"
    terminal.paragraph(f"The {what}{of} at {place}, in MPa: {output}")

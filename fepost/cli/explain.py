"""`fepost explain`."""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from fepost.cli import options, terminal

if TYPE_CHECKING:
    from fepost.output.explanation import Section

_WIDEST_NAME = 30


@click.command("explain")
@click.argument("folder", metavar="DIR", type=options.PATH)
@options.node
@options.weld
@click.option("--criterion", metavar="NAME", help="Default: the worst of the run's criteria.")
@click.option("--full", is_flag=True, help="List every load, event and counted range.")
def command(
    folder: Path, node: str | None, weld: str | None, criterion: str | None, full: bool
) -> None:
    """Show one node's calculation, step by step."""
    from fepost.output.explanation import explain_node
    from fepost.output.files import read_folder
    from fepost_readers.files import reading

    with terminal.working("Reading results"):
        data = read_folder(folder)
    with reading(folder), terminal.progress("Calculating"):
        sections = explain_node(data, node, weld, criterion, full)
    for number, section in enumerate(sections):
        click.echo("\n" * bool(number), nl=False)
        _show(section)


def _show(section: "Section") -> None:
    terminal.paragraph(section.title)
    click.echo("-" * min(len(section.title), terminal.width()))
    column = min(max((len(what) for what, _ in section.lines), default=0), _WIDEST_NAME) + 2
    for what, text in section.lines:
        if len(what) + 2 > column:
            terminal.paragraph(what)
        terminal.paragraph(text, (what if len(what) + 2 <= column else "").ljust(column))
    if section.rows:
        terminal.table(section.header, section.rows, section.header[section.texts :])
    if section.remark:
        terminal.paragraph(section.remark)

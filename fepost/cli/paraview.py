"""`fepost paraview`."""

from pathlib import Path

import click

from fepost.cli import options, terminal

_STEPS = (
    "In ParaView, choose Tools > Manage Plugins > Load New, and pick that file. Tick Auto Load "
    "under it to keep it.",
    "Open a job.toml with File > Open, choose a criterion, and press Apply.",
)


@click.command("paraview")
@click.option(
    "-o",
    "--output",
    metavar="DIR",
    type=options.PATH,
    help="Where to write it. Default: fepost's folder among your settings.",
)
def command(output: Path | None) -> None:
    """Write the ParaView plugin, and say how to load it."""
    from fepost.output.paraview import write_plugin

    plugin = write_plugin(output or Path(click.get_app_dir("fepost")))
    click.echo(f"Wrote the plugin, which runs this installation of fepost:\n{plugin}\n")
    for number, step in enumerate(_STEPS, 1):
        terminal.paragraph(step, f"{number}. ")

"""`fepost view`."""

from pathlib import Path
from typing import Any

import click

from fepost.cli import options, terminal


@click.command("view")
@click.argument("folder", metavar="DIR", type=options.PATH)
@click.option("--criterion", metavar="NAME", help="Default: the worst of all at each node.")
@click.option(
    "--field",
    metavar="NAME",
    help="life (the default), utilisation, damage, stress_range or non_proportionality.",
)
@click.option(
    "--labels",
    type=click.IntRange(0, 40),
    default=5,
    metavar="N",
    help="How many hot zones are labelled. Default: 5.",
)
@click.option("--frames", is_flag=True, help="Show the axes in which the stress is taken.")
@click.option("--planes", is_flag=True, help="Show the critical planes.")
@options.screenshot
def command(folder: Path, field: str | None, **choices: Any) -> None:
    """Show the results of a run, or the envelope of a batch, on the model."""
    from fepost.batches.viewing import StoredEnvelope, is_batch
    from fepost.interface import Result
    from fepost_readers.files import reading

    with reading(folder):
        if not is_batch(folder):
            with terminal.working("Reading results"):
                result = Result.open(folder)
            result.plot(field="life" if field is None else field, **choices)
            return
        with terminal.progress() as progress:
            envelope = StoredEnvelope(folder, progress)
        if envelope.others:
            terminal.paragraph(f"Cases on other meshes are in {', '.join(envelope.others)}.")
        envelope.plot(field, **choices)

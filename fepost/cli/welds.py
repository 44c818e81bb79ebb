"""`fepost welds`."""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from fepost.cli import options, terminal
from fepost.readable import coordinates, counted, number, span
from fepost_readers.errors import InputError

if TYPE_CHECKING:
    from fepost.tools.inspection import Survey
    from fepost.welds.points import WeldPoints

MOST_PLATES, MOST_WELDS = 16, 12
"""Rows on one screen: for plates and faces, or else for whole welds."""
NUMBERS = ("points", "length", "thickness", "first node")
HEADER = ("weld", *NUMBERS, "kind", "centre")
SPARED_FIRST = ("first node", "points", "length")
"""Columns that give way, so that each row stays on one line."""


@click.command("welds")
@click.argument("file", type=options.PATH)
@options.deck
@click.option(
    "--units",
    metavar="UNITS",
    help="The model's units, as in a job, such as m-Pa or in-psi. Default: the file's, or mm-MPa.",
)
@click.option(
    "--method",
    type=click.Choice(["hot-spot", "notch"]),
    default="hot-spot",
    help="Look for toe lines (the default), or for rounded notches.",
)
@click.option("--radius", type=float, metavar="MM", help="The notch radius. Default: 1.")
@click.option(
    "--box",
    type=float,
    nargs=6,
    metavar="X Y Z X Y Z",
    help="Search between these two corners, in the model's coordinates.",
)
@click.option("--within", metavar="SET", help="Search in this node set or element set.")
@click.option(
    "--near", type=float, nargs=3, metavar="X Y Z", help="Keep only the weld nearest to this point."
)
@click.option(
    "--kind",
    "kinds",
    type=click.Choice(["bead", "tie", "junction"]),
    multiple=True,
    help="Keep only lines of this kind. May be repeated.",
)
@options.show_all
@click.option("--json", "as_json", is_flag=True, help="Print everything as JSON.")
@click.option("--show", is_flag=True, help="Open a window with the welds on the model.")
@options.screenshot
@click.option(
    "--html",
    type=options.PATH,
    metavar="PAGE",
    help="Write a page on which to choose the welds by clicks, and copy their entries.",
)
def command(
    file: Path,
    deck: Path | None,
    units: str | None,
    box: tuple[float, ...] | None,
    kinds: tuple[str, ...],
    show_all: bool,
    as_json: bool,
    show: bool,
    screenshot: Path | None,
    html: Path | None,
    **search: Any,
) -> None:
    """List the welds that `nodes = "auto"` finds in a model."""
    from fepost.tools.inspection import found_welds

    if html and html.suffix.lower() not in (".html", ".htm"):
        raise InputError("the page is an HTML file", "Give it a name that ends in .html.", html)
    search |= {"box": box and (box[:3], box[3:]), "kinds": kinds or None}
    with terminal.working("Finding welds"):
        survey = found_welds(file, deck, units, **search)
    if html:  # before the list, whose reader may leave early
        from fepost.tools.choosing import write_page

        with terminal.working("Writing the page"):
            write_page(survey, html, **search)
    if as_json:
        click.echo(json.dumps(survey.described(), indent=1))
    else:
        _show(survey, show_all)
    if html:
        click.echo(f"Open {html} in a browser to choose the welds.", err=as_json)
    if survey.found and (show or screenshot):
        from fepost.output.pictures.viewer import plot_found

        plot_found(survey.model, survey.found, survey.mm, screenshot, show)


def _show(survey: "Survey", show_all: bool) -> None:
    from fepost.cli import results

    if survey.found:
        _show_table(survey, show_all)
    else:
        terminal.paragraph("No weld was found. Check --units and --method, or widen the search.")
    results.show_left_out(survey.left_out, show_all)
    results.show_warnings(survey.warnings, show_all, "with --all")


def _show_table(survey: "Survey", show_all: bool) -> None:
    families, size = survey.families, float(abs(survey.model.points).max())

    def rows_of(groups: Sequence[Sequence["WeldPoints"]]) -> list[list[str]]:
        return [list(HEADER), *(_row(survey.facts(parts), size) for parts in groups)]

    has_plates = show_all or len(survey.found) <= MOST_PLATES
    rows = rows_of([[points] for points in survey.found]) if has_plates else []
    if not (show_all or (has_plates and terminal.fits(rows))):
        rows = rows_of(families[:MOST_WELDS])
    spared = []
    for name in SPARED_FIRST:
        if not terminal.fits(rows):
            column = rows[0].index(name)
            rows = [row[:column] + row[column + 1 :] for row in rows]
            spared.append(name)
    terminal.table(rows[0], rows[1:], NUMBERS)
    if len(rows) - 1 < len(survey.found):
        kinds = Counter(parts[0].kind for parts in families)
        terminal.paragraph(
            f"The search finds {', '.join(counted(count, kind) for kind, count in kinds.items())}. "
            "--all prints every one, with its plates and faces."
        )
    if spared:
        terminal.paragraph(f"A wider terminal, or --json, also shows: {', '.join(spared)}.")
    terminal.paragraph(
        f"Lengths and thicknesses are in mm, for a model in {survey.units}. A line need not be a "
        "weld: leave one out of a job with drop = [its number], or choose with --html PAGE."
    )


def _row(facts: Mapping[str, Any], size: float) -> list[str]:
    return [
        facts["name"],
        str(facts["points"]),
        number(facts["length"]) if facts["length"] else "-",
        span(facts["thickness"]),
        facts["first_node"],
        facts["kind"],
        coordinates(facts["centre"], size),
    ]

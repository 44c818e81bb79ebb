"""The page for choosing welds: the lines that a search has met, for choosing.js."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost import readable
from fepost.geometry.graphs import first_of
from fepost.job.welds import KINDS, Weld, method_of
from fepost.output import colours
from fepost.output.pictures.body import Body, weld_nodes
from fepost.output.pictures.camera import overview, spot_at
from fepost.output.pictures.grid import cells_of, pairs_between
from fepost.output.templating import template
from fepost.output.web.outside import model_of, on_stage
from fepost.output.web.packing import packed
from fepost.result.combined import neighbours
from fepost.version import version
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats
from fepost_readers.model import FEModel

MOST_SITES = 100_000
_TOE_CLASSES = ("IIW 90", "IIW 100", "EC3 90", "EC3 100", "EC3 112", "DNV D air")
"""Suggestions. The first is the weaker of the IIW's, as in a job that `fepost init` writes."""


@dataclass(frozen=True, eq=False)
class Line:
    number: int
    kind: str
    parts: Sequence[Plan]
    """Its plates and faces, and what is left out of it."""
    length: float
    thickness: Sequence[float]
    at: Floats
    """The points that name it. A line that is no weld has none."""
    twins: Sequence[int]
    """Other lines that those points name too."""
    roots: Sequence[int]
    is_kept: bool
    """At first. So is a joint that cannot be assessed: to drop one is the user's decision."""


@dataclass(frozen=True, eq=False)
class Root:
    number: int
    at: Floats


@dataclass(frozen=True, eq=False)
class Choices:
    model: FEModel
    units: str
    mm: float
    search: Weld
    keys: Mapping[str, Any]
    """Of the search, for every entry."""
    lines: Sequence[Line]
    roots: Sequence[Root]
    no_roots: str
    """Why the search for roots has failed."""


def page_of(choices: Choices) -> str:
    parts = [(index, plan) for index, line in enumerate(choices.lines) for plan in line.parts]
    welds = [plan.points for _, plan in parts]
    body = Body.of(choices.model, weld_nodes(welds))
    # A piece is what is drawn and pointed at as one: a line's weld, or a part that is left out.
    pieces = {key: n for n, key in enumerate(dict.fromkeys((i, p.omission) for i, p in parts))}
    of_parts = [pieces[index, plan.omission] for index, plan in parts]
    piece, positions = np.repeat(of_parts, [len(w.labels) for w in welds]), body.places(welds)
    cell = 1e-5 * body.size
    while (site := cells_of(positions, cell, piece)).max() >= max(MOST_SITES, 8 * len(pieces)):
        cell = max(2 * cell, 2e-4 * body.size)
    first, is_toe = first_of(site), method_of(choices.search).site == "toe"
    digits = 2 + int(np.ceil(np.log10(choices.mm)))  # a hundredth of a millimetre
    # The first view shows the first lines, and not the back of their plate.
    spots = [spot_at(body, w, len(w.labels) // 2, "", "plain", 0.03 * body.size) for w in welds[:5]]
    content = {
        "model": model_of(body, overview(body, spots, 1.5).axes),
        "palette": colours.APART,
        "kinds": KINDS,
        "method": choices.search.method,
        "noun": "toe" if is_toe else "notch",
        "keys": choices.keys,
        "curve": _TOE_CLASSES[0] if is_toe else "",
        "places": on_stage(body, positions[first]),
        "piece": piece[first],
        "pairs": pairs_between(neighbours(welds), site),
        "pieces": [
            {"line": index, "reason": why and why.reason, "remedy": why and why.remedy}
            for index, why in pieces
        ],
        "lines": [
            {
                "number": line.number,
                "kind": line.kind,
                "length": readable.number(line.length or None, 4),
                "thickness": readable.span(line.thickness),
                "at": (line.at.round(digits) + 0.0).tolist(),
                "twins": line.twins,
                "roots": line.roots,
                "isKept": line.is_kept,
            }
            for line in choices.lines
        ],
        "roots": {root.number: (root.at.round(digits) + 0.0).tolist() for root in choices.roots},
    }
    return template("choosing.html").render(
        choices=choices,
        file=choices.model.path.name if choices.model.path else "the model",
        classes=_TOE_CLASSES if is_toe else (),
        packed=packed(content, "entries.js", "lines.js", "choosing.js"),
        colours=colours,
        version=version(),
    )

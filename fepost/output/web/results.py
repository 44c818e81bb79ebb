"""The report's 3D view: a run's weld points with their numbers and colours, for results.js."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost import readable
from fepost.flags import NOT_ASSESSED, WITHHELD, stored
from fepost.geometry.vectors import norm, unit
from fepost.job.welds import method_of
from fepost.output import colours
from fepost.output.colours import BANDS, Scale
from fepost.output.fields import on_mesh
from fepost.output.pictures.body import Body, weld_nodes
from fepost.output.pictures.grid import pairs_between
from fepost.output.pictures.scenes import KINDS
from fepost.output.web.outside import model_of, on_stage
from fepost.output.web.packing import Packed, packed
from fepost.output.web.thinning import thinned
from fepost.result.combined import Combined, millimetres, neighbours
from fepost.result.records import Quantity, RunData, WeldResult
from fepost.result.verdict import Status
from fepost.result.zones import Zone, unassessed_zones
from fepost_readers.arrays import Floats, Ints

FIELDS: tuple[Quantity, ...] = (
    "utilisation",
    "life",
    "damage",
    "stress_range",
    "non_proportionality",
)
MOST_BYTES = 8_000_000
"""Of weld points before compression. With the model and the scripts, a page stays under 20 MB."""
_BYTES_A_POINT, _BYTES_A_VIEW = 70, 26
MOST_LEFT_OUT = 2000
_ROUND_A_ZONE = 300
"""So many points round each hot zone are never thinned."""
_NO_RESULT = 4
"""Beside the values of `Status`, whose NOT_ASSESSED then means that a pass is withheld."""
_LABELS = {int(status): kind for status, kind in KINDS.items()} | {_NO_RESULT: "unknown"}


@dataclass(frozen=True)
class View:
    packed: Packed
    remarks: list[str]
    """What the view leaves out."""


def view_of(combined: Combined, zones: Sequence[Zone], body: Body, axes: Floats) -> View:
    """`combined` is by all criteria, and `axes` are those of the first camera."""
    data = combined.data
    welds, is_placed = on_mesh(data)
    placed, points = np.flatnonzero(is_placed), [weld.points for weld in welds]
    singles = [Combined.of(data, name) for name in data.criteria if len(data.criteria) > 1]
    views = [(view, _values(view)) for view in (combined, *singles)]

    positions = body.places(points)
    gaps = unassessed_zones(combined, 3)
    shown = [zone for zone in (*zones, *gaps) if is_placed[zone.point]]
    at_zones = np.searchsorted(placed, np.array([zone.point for zone in shown], np.intp))
    badness = [bad[placed] for view, values in views for bad in _badness(view, values)]
    most = MOST_BYTES // (_BYTES_A_POINT + _BYTES_A_VIEW * len(views))
    thin = thinned(positions, badness, _round(positions, at_zones, most), most)
    kept = thin.kept

    is_surface = np.repeat(
        [weld.triangles is not None for weld in points], [len(weld.labels) for weld in points]
    )
    painted = np.column_stack([body.vertex_of[weld_nodes(points)], thin.site])[is_surface]
    model = model_of(body, axes, painted)
    content = {
        "model": model,
        "lifeUnit": data.duty.life_unit,
        "passingBands": len(colours.PASSING),
        "points": _points(welds, kept, body.size * millimetres(data))
        | {"drawnAt": on_stage(body, positions[kept]), "site": thin.site[kept]},
        "pairs": pairs_between(neighbours(points), thin.site),
        "views": [_view(view, values, placed[kept]) for view, values in views],
        "zones": [
            _zone(zone, zones, body) | {"point": int(np.searchsorted(kept, point))}
            for zone, point in zip(shown, at_zones, strict=True)
        ],
        "labels": {status: colours.LABELS[kind] for status, kind in _LABELS.items()},
        "leftOut": _left_out(data, body),
    }
    remarks = []
    if thin.cell:
        cube = readable.number(thin.cell * millimetres(data), 2)
        remarks.append(
            f"This view holds {len(kept):,} of the {len(placed):,} weld points: those nearest to "
            f"each hot zone, and of every cube of {cube} mm the worst by each criterion and field. "
            "All are in nodes.csv."
        )
    if len(data.left_out) > MOST_LEFT_OUT:
        remarks.append(f"Only {MOST_LEFT_OUT:,} of the lines that are left out are marked.")
    if model["isSimplified"]:
        remarks.append("The model is drawn with fewer faces than its mesh has.")
    return View(packed(content, "results.js"), remarks)


def _values(view: Combined) -> dict[Quantity, Floats]:
    """Several criteria have no common stress range: the largest may not be the one that governs."""
    fields = [field for field in FIELDS if field != "stress_range" or len(view.criteria) == 1]
    return {field: view.values(field) for field in fields}


def _badness(view: Combined, values: dict[Quantity, Floats]) -> list[Floats]:
    of_fields = [-own if field == "life" else own for field, own in values.items()]
    is_unknown = view.status == Status.NOT_ASSESSED
    return [*of_fields, 1.0 * view.status, 1.0 * is_unknown + view.unassessed]


def _round(positions: Floats, centres: Ints, most: int) -> Ints:
    """The centres, and then the points nearest to each."""
    if len(positions) <= most:
        return centres
    count = min(_ROUND_A_ZONE, most)
    nearest = [np.argpartition(norm(positions - positions[at]), count)[:count] for at in centres]
    return np.concatenate([centres, *nearest])


def _points(welds: Sequence[WeldResult], kept: Ints, size: float) -> dict[str, Any]:
    """What is the same by every criterion. `size` is the model's, in mm."""
    starts = np.cumsum([0, *(len(weld.points.labels) for weld in welds)])
    numbers, firsts = np.unique(np.searchsorted(starts, kept, side="right") - 1, return_index=True)
    labels: list[str] = []
    parts, positions, flagged = [], [], list[tuple[str, Ints]]()
    for number, first, own in zip(numbers, firsts, np.split(kept, firsts[1:]), strict=True):
        weld, own = welds[number], own - starts[number]
        labels += [weld.points.labels[index] for index in own.tolist()]
        positions.append(np.asarray(weld.points.position)[own])
        entry = weld.points.weld
        width = entry.radius / size if method_of(entry).has_radius else None
        parts.append({"name": weld.name, "criteria": list(weld.outcomes), "width": width})
        flagged += [
            (flag, first + np.flatnonzero(raised[own]))
            for criterion in weld.outcomes
            for flag, raised in weld.flags(criterion).items()
            if flag not in (NOT_ASSESSED, WITHHELD)
        ]
    flags = {flag: np.zeros(len(kept), bool) for flag, _ in flagged}
    for flag, at in flagged:
        flags[flag][at] = True
    return {
        "welds": parts,
        "weld": np.searchsorted(firsts, np.arange(len(kept)), side="right") - 1,
        "labels": labels,
        "position": np.concatenate(positions),
        "flags": [
            {"name": flag, "meaning": stored(flag).text, "raised": raised}
            for flag, raised in flags.items()
        ],
    }


def _view(view: Combined, values: dict[Quantity, Floats], kept: Ints) -> dict[str, Any]:
    """The colour bands are settled here, so that they are those of the pictures."""
    duty, status, fields = view.data.duty, view.status[kept], {}
    for field, own in values.items():
        scale = Scale.of(field, own, duty.design_life, duty.life_unit)
        if scale.has_limit or not np.isnan(own).all():
            fields[field] = {
                "title": scale.title.removesuffix(" [-]"),
                "borders": scale.borders,
                "colours": scale.colours,
                "hasLimit": scale.has_limit,
                "values": own[kept],
                "band": np.nan_to_num(scale.levels(own[kept], status), nan=BANDS).astype(np.uint8),
            }
    status = np.where(view.unassessed[kept], _NO_RESULT, status).astype(np.uint8)
    return {"name": view.by, "criteria": view.criteria, "status": status, "fields": fields}


def _zone(zone: Zone, hot: Sequence[Zone], body: Body) -> dict[str, Any]:
    """It is looked at from above its plate, and a little from the weld's middle, since another
    plate may stand at its end."""
    points = zone.weld.points
    frame = np.nan_to_num(np.asarray(points.frame)[zone.index])
    frame = frame if abs(np.linalg.det(frame)) > 0.5 else np.eye(3)
    along = np.copysign(0.45, (np.asarray(points.position).mean(axis=0) - zone.position) @ frame[1])
    return {
        "rank": hot.index(zone) + 1 if zone in hot else None,
        "toViewer": unit(np.array([0.7, along, 0.8]) @ frame).tolist(),
        "up": frame[2].tolist(),
        "reach": zone.reach / body.size,
    }


def _left_out(data: RunData, body: Body) -> list[dict[str, Any]]:
    """What a search has met and not assessed. Only one node of each line is known."""
    return [
        {
            "name": f"Line {line.line} of '{line.weld}', node {line.node}",
            "reason": f"Not assessed: {line.reason}. {line.remedy}",
            "needsCheck": line.needs_check,
            "drawnAt": on_stage(body, np.array(line.position)).tolist(),
        }
        for line in sorted(data.left_out, key=lambda line: not line.needs_check)[:MOST_LEFT_OUT]
    ]

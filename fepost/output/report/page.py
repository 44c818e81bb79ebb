"""The report's parts, gathered and put into the template."""

import base64
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fepost.flags import FLAGS
from fepost.output import colours, wording
from fepost.output.pictures.rendering import rendering
from fepost.output.pictures.scenes import RunScenes
from fepost.output.pictures.sheet import Sheet, close_ups, main_sheet
from fepost.output.report import overview, profiles, settings
from fepost.output.summary import resolved_job, verdict_of
from fepost.output.templating import template
from fepost.output.web.results import view_of
from fepost.progress import Progress, silent
from fepost.result.combined import Combined
from fepost.result.records import RunData
from fepost.result.roots import root_families, root_rows
from fepost.result.verdict import Status
from fepost.result.zones import DIP, Zone, hot_zones
from fepost.version import version
from fepost.welds.left_out import by_reason

MOST_WELDS, UNFOLDED_WELDS, DETAILED_WELDS, MOST_PLATES = 400, 20, 6, 6


def render(data: RunData, progress: Progress = silent) -> str:
    """A picture or chart that fails is left out, and the page says so."""
    combined, faults = Combined.of(data), list[str]()
    zones = hot_zones(combined)
    scenes, sheets = None, list[Sheet]()
    if data.mesh is not None:
        with _optional("The pictures", faults):
            scenes = RunScenes(combined)
            sheets = _sheets(scenes)
    # The pictures are rendered in another process meanwhile.
    with rendering([panel.shot for sheet in sheets for panel in sheet.panels]) as wait:
        progress("Writing the report's tables", 0, 0)
        parts = _tables(combined, zones) | {
            "node": None,
            "view": None,
            "throat_charts": [],
            "pictures": [],
            "faults": faults,
        }
        progress("Drawing the report's charts", 0, 0)
        with _optional("The worst node's charts", faults):
            parts["node"] = _worst_node(data, zones[0]) if zones else None
        with _optional("The charts of the needed throat", faults):
            parts["throat_charts"] = _throat_charts(data)
        if scenes and sheets:
            progress("Drawing the report's pictures", 0, 0)
            with _optional("The 3D view", faults):
                axes = sheets[0].panels[0].shot.camera.axes
                parts["view"] = view_of(combined, zones, scenes.body, axes)
        page = template(
            "report.html", flags=overview.flags_at, colour=_colour, place=wording.finding_place
        )
        with _optional("The pictures", faults):
            parts["pictures"] = _pictures(sheets, wait().images)
    return page.render(parts)


@contextmanager
def _optional(what: str, faults: list[str]) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        faults.append(f"{what} could not be drawn ({type(error).__name__}: {error}).")


def _tables(combined: Combined, zones: Sequence[Zone]) -> dict[str, Any]:
    data, welds, top = combined.data, overview.families(combined), profiles.top_of_scale(combined)
    detailed = sorted(welds, key=lambda weld: -weld.utilisation)[:DETAILED_WELDS]
    along = [profiles.profiles(combined, weld, top, 250) for weld in detailed]
    plates = MOST_PLATES if len(detailed) <= 3 else 2
    is_all = len(welds) <= DETAILED_WELDS
    counts = np.bincount(combined.status, minlength=len(Status)).tolist()
    lives, verdict = combined.values("life"), verdict_of(data)
    return {
        "title": _title(data),
        "data": data,
        "version": version(),
        "date": time.strftime("%Y-%m-%d %H:%M"),
        "by": combined.by,
        "verdict": verdict,
        "sentence": wording.verdict_sentences(data.verdict, [verdict]),
        "points": sum(counts),
        "failing": counts[Status.FAILS],
        "unassessed": int(combined.unassessed.sum()),
        "shortest_life": np.fmin.reduce(lives),
        "zones": zones,
        "dip": round(100 * (1 - DIP)),
        "welds": welds,
        "listed": [
            (weld, [] if is_all else profiles.profiles(combined, weld, top, 40)[:1])
            for weld in welds[:MOST_WELDS]
        ],
        "unfolded": max(UNFOLDED_WELDS, sum(weld.verdict != "pass" for weld in welds)),
        "profiles": [profile for of_weld in along for profile in of_weld[:plates]],
        "more_plates": sum(len(of_weld[plates:]) for of_weld in along),
        "all_in_detail": is_all,
        "roots": root_rows(data),
        "top": top,
        "criteria": overview.criteria_rows(data, zones[0] if zones else None),
        "flags": overview.flag_rows(data),
        "meanings": {name: flag.text for name, flag in FLAGS.items()},
        "left_out": by_reason(data.left_out),
        "not_assessed": overview.unassessed_rows(combined),
        "warnings": wording.warning_groups(data.warnings),
        "settings": settings.setting_tables(data, resolved_job(data)),
        "colours": colours,
    }


def _title(data: RunData) -> str:
    """The job's name; that of its folder, if the file is just called job."""
    file = data.job.file or next((Path(p) for p in data.inputs if p.endswith(".toml")), None)
    if file is None:
        return ""
    return file.parent.name if file.stem == "job" else file.stem


def _sheets(scenes: RunScenes) -> list[Sheet]:
    first = main_sheet(scenes.scene("utilisation"))
    sheets = [first, main_sheet(scenes.scene("life"), like=first)]
    spots = first.scene.spots[1:]
    unknown = [spot for spot in spots if spot.kind == "unknown"][:1]
    further = [spot for spot in spots if spot.kind != "unknown"][: 3 - len(unknown)] + unknown
    # Zones that are neither failing nor near it need no picture of their own.
    if len(further) > 1 or any(spot.kind != "pass" for spot in further):
        sheets.append(close_ups(first, further))
    return sheets


def _pictures(sheets: Sequence[Sheet], images: Sequence[Any]) -> list[str]:
    from fepost.output.pictures.annotation import annotated

    left = iter(images)
    drawn = [annotated(sheet, [next(left) for _ in sheet.panels]) for sheet in sheets]
    return [_address("png", picture) for picture in drawn]


def _throat_charts(data: RunData) -> list[str]:
    from fepost.output.report.throats import along_the_weld

    parts, roots = root_families(data), root_rows(data)
    drawn = (along_the_weld(parts[root.name]) for root in roots[:DETAILED_WELDS])
    return [_address("svg+xml", chart) for chart in drawn if chart]


def _worst_node(data: RunData, zone: Zone) -> dict[str, Any]:
    from fepost.output.report.worst_node import worst_node

    parts = worst_node(data, zone)
    charts = {name: _address("svg+xml", chart) for name, chart in parts["charts"].items()}
    return parts | {"charts": charts}


def _colour(utilisation: float) -> str:
    status = Status.FAILS if utilisation > 1 else Status.PASSES
    level = colours.UTILISATION.levels(np.array([utilisation]), np.array([status]))[0]
    return colours.UTILISATION.colours[int(level)]


def _address(kind: str, image: bytes) -> str:
    """An image is inert: whatever text an SVG holds, it cannot act on the page."""
    return f"data:image/{kind};base64,{base64.b64encode(image).decode()}"

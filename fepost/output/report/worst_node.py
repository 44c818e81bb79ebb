"""The report's part on the worst node: its charts, its shares of the damage, its calculation."""

from collections.abc import Mapping
from typing import Any

from fepost.criteria import CRITERIA
from fepost.criteria.outcome import Working
from fepost.output import explanation
from fepost.output.recomputed import recomputed
from fepost.output.report import charts, throats, timeline
from fepost.output.subjects import Subject, ranked
from fepost.result.records import RunData
from fepost.result.zones import Zone


def worst_node(data: RunData, zone: Zone) -> dict[str, Any]:
    subject = Subject(zone.weld, zone.index, zone.criterion)
    working = subject.working(data)
    assert working is not None  # a hot zone is assessed
    events = sorted(working.paths, key=lambda event: -working.event_shares.get(event, 0))
    paths = {event: working.paths[event] for event in events}
    on_planes = _with_planes(data, subject, working)
    drawn = (
        throats.at_a_root(paths, working)
        if zone.weld.points.is_root
        else {
            "Stress over time": charts.history(events[0], paths[events[0]]),
            "Stress path": charts.stress_path(paths),
            "Cycles against the S-N curve": charts.cycles(working.spectra),
            "The planes": charts.planes(*on_planes)
            if on_planes
            else charts.ranges_over_planes(paths),
        }
    )
    # A spectrum has no course in time. That of a history's damage goes below that of its stress.
    first, second, *others = drawn.items()
    is_counted = any(s.event == events[0] and s.counts is not None for s in data.duty.segments)
    in_time = "Damage over time", timeline.damage_over_time(data, subject, events)
    drawn = dict([*([] if is_counted else [first]), second, in_time, *others])
    return {
        "subject": subject,
        "charts": {name: chart for name, chart in drawn.items() if chart},
        "more_events": max(len(events) - charts.MOST_SERIES, 0),
        "shows_ranges": on_planes is None and not zone.weld.points.is_root,
        "shares": {
            "Events": _largest_shares(working.event_shares),
            "Loads": _largest_shares(working.load_shares),
        },
        "recomputed": recomputed(data, subject, working),
        "sections": explanation.sections(data, subject, working),
    }


def _with_planes(data: RunData, subject: Subject, working: Working) -> tuple[str, Working] | None:
    """The governing criterion if it searches planes, or else the next worst that does."""
    if working.planes:
        return subject.criterion, working
    names = [n for n in subject.weld.outcomes if n in CRITERIA and CRITERIA[n].searches_planes]
    rivals = [
        Subject(subject.weld, subject.index, name) for name in names if name != subject.criterion
    ]
    for rival in ranked(rivals):
        if (other := rival.working(data)) and other.planes:
            return rival.criterion, other
    return None


def _largest_shares(shares: Mapping[str, float], most: int = 8) -> list[tuple[str, float]]:
    named = sorted(shares.items(), key=lambda item: -item[1])
    rest = [(f"{len(named) - most} others", sum(share for _, share in named[most:]))]
    return named[:most] + rest if len(named) > most else named

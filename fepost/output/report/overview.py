"""The report's tables: hot zones, welds, criteria, flags and what was not assessed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fepost.criteria import CRITERIA
from fepost.criteria.roots.static import STATIC
from fepost.flags import NOT_ASSESSED, Effect, stored
from fepost.output.subjects import Subject, ranked
from fepost.result.combined import Combined
from fepost.result.records import RunData
from fepost.result.verdict import Status, Verdict, verdict_on, worst_verdict
from fepost.result.zones import Zone
from fepost_readers.arrays import Ints

MOST_NODES = 30
_UNKNOWN = {"use": "", "source": "This fepost does not have the criterion"}
"""A stored folder may have been made with a criterion from outside."""

Row = dict[str, Any]


@dataclass(frozen=True, eq=False)
class Family:
    """A weld with all its plates and faces."""

    name: str
    parts: Sequence[int]
    """Indices into the run's welds."""
    worst: Subject | None
    shortest_life: float
    points: int
    failing: int
    unassessed: int
    verdict: Verdict

    @property
    def utilisation(self) -> float:
        return self.worst.value("utilisation") if self.worst else -1.0


def families(combined: Combined) -> list[Family]:
    """Those that fail, then those that are incomplete, then the rest; each kind worst first."""
    members: dict[str, list[int]] = {}
    for number, weld in enumerate(combined.data.welds):
        members.setdefault(weld.points.family, []).append(number)
    found, lives = [], combined.values("life")
    for name, parts in members.items():
        points = combined.points_of(parts)
        failing = int(np.sum(combined.status[points] == Status.FAILS))
        unassessed = int(combined.unassessed[points].sum())
        worst, life = _worst(combined, points), float(np.fmin.reduce(lives[points]))
        verdict = verdict_on(combined.status[points])
        found.append(Family(name, parts, worst, life, len(points), failing, unassessed, verdict))
    return sorted(found, key=lambda one: (not one.failing, one.verdict == "pass", -one.utilisation))


def _worst(combined: Combined, points: Ints) -> Subject | None:
    if (point := combined.worst(points)) is None:
        return None
    return Subject(*combined.locate(point), combined.criteria[combined.governing[point]])


def flags_at(subject: Subject | Zone) -> list[str]:
    flags = subject.weld.flags(subject.criterion)
    return [name for name, raised in flags.items() if raised[subject.index]]


def criteria_rows(data: RunData, governing: Zone | None) -> list[Row]:
    """Each criterion's own worst point, and what it gives at the worst point of all."""
    rows = []
    for name in data.criteria:
        welds = [weld for weld in data.welds if name in weld.outcomes]
        peaks = [Subject(w, index, name) for w in welds if (index := w.worst(name)) is not None]
        there = None
        if governing and name in governing.weld.outcomes:
            there = Subject(governing.weld, governing.index, name)
        limits: dict[str, int] = {}
        for weld in welds:
            for flag, raised in weld.outcomes[name].flags.items():
                limits[flag] = limits.get(flag, 0) + int(raised.sum())
        worst = ranked(peaks)[0] if peaks else None
        rows.append(
            {
                "criterion": {**CRITERIA, STATIC.name: STATIC}.get(name)
                or {"name": name, **_UNKNOWN},
                "verdict": worst_verdict(weld.verdict(name) for weld in welds),
                "worst": worst,
                "there": there,
                "limits": limits,
                "at_worst": [flag for flag in flags_at(worst) if flag in limits] if worst else [],
                "skipped": len(data.welds) - len(welds),
            }
        )
    return rows


def flag_rows(data: RunData) -> list[Row]:
    """Every flag that was raised, with the points that have it by any criterion."""
    counts: dict[str, int] = {}
    for weld in data.welds:
        raised: dict[str, Any] = {}
        for name in weld.outcomes:
            for flag, mask in weld.flags(name).items():
                raised[flag] = mask | raised.get(flag, False)
        for flag, mask in raised.items():
            counts[flag] = counts.get(flag, 0) + int(mask.sum())
    return [
        {"name": flag, "count": count, "meaning": _sentence(stored(flag).text)}
        for flag, count in counts.items()
        if flag != NOT_ASSESSED
    ]


def unassessed_rows(combined: Combined) -> list[Row]:
    """By weld and reason."""
    rows = []
    for number, weld in enumerate(combined.data.welds):
        left = combined.unassessed[combined.part(number)].copy()
        reasons: list[tuple[str, Any]] = [
            (_sentence(stored(flag).meaning), raised)
            for criterion in (None, *weld.outcomes)
            for flag, raised in weld.flags(criterion).items()
            if stored(flag).effect is Effect.NOT_ASSESSED
        ]
        for reason, raised in (*reasons, ("There is no result.", True)):
            if len(points := np.flatnonzero(left & raised)):
                nodes = [weld.points.labels[index] for index in points[:MOST_NODES]]
                rows.append(
                    {"weld": weld.name, "reason": reason, "count": len(points), "nodes": nodes}
                )
                left[points] = False
    return rows


def _sentence(text: str) -> str:
    return f"{text[:1].upper()}{text[1:].rstrip('.')}." if text else ""

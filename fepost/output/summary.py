"""summary.json: the verdict, the worst spots, and every setting."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from fepost.flags import FLAGS
from fepost.job import CriterionOptions
from fepost.job.welds import method_of
from fepost.output.fields import life_cap_of
from fepost.result import scope
from fepost.result.records import QUANTITIES, RunData, WeldResult
from fepost.result.roots import root_rows
from fepost.result.unconfirmed import unconfirmed
from fepost.result.verdict import Status, verdict_on
from fepost.version import version


def summarise(data: RunData) -> dict[str, Any]:
    """Strict JSON: an unknown number is None, and an infinite one "inf"."""
    raised = {flag for w in data.welds for name in (None, *w.outcomes) for flag in w.flags(name)}
    summary = {
        "fepost_version": version(),
        "computed_by": data.computed_by,
        **verdict_of(data),
        "criteria": data.criteria,
        "welds": [_weld(weld, number) for number, weld in enumerate(data.welds, 1)],
        "roots": [asdict(row) for row in root_rows(data)],
        "left_out": [asdict(line) for line in data.left_out],
        "warnings": data.warnings,
        "flags": {name: flag.text for name, flag in FLAGS.items() if name in raised},
        "duty": {**data.duty.settings, "loads": data.duty.loads},
        "life_cap": life_cap_of(data),
        "instances": data.mesh.instances if data.mesh else (),
        "job": resolved_job(data),
        "inputs": data.inputs,
    }
    return dict(_strict_json(summary))


def verdict_of(data: RunData) -> dict[str, Any]:
    """The verdict with all that qualifies it: the part of the summary that `wording` takes."""
    return {
        "verdict": data.verdict,
        "strict": data.job.assessment.strict,
        "incomplete": [asdict(finding) for finding in data.findings if not finding.is_doubt],
        "doubts": [asdict(finding) for finding in data.doubts],
        "not_assessed": sum(
            int(np.any([weld.missing(name) for name in weld.outcomes], axis=0).sum())
            for weld in data.welds
        ),
        "not_checked": scope.not_checked(data),
        "rules": scope.rules(data),
        "unconfirmed": unconfirmed(data),
    }


def _strict_json(value: Any) -> Any:
    """Plain Python values that every JSON parser accepts."""
    if value is None or type(value) in (str, int, bool):  # most are, and the tests below are slow
        return value
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, Mapping):
        return {key: _strict_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict_json(item) for item in value]
    return str(value) if isinstance(value, Path) else value


def _weld(weld: WeldResult, number: int) -> dict[str, Any]:
    points = weld.points
    known = points.thickness[np.isfinite(points.thickness)]
    return {
        "number": number,
        "name": weld.name,
        "job_weld": points.weld.name,
        "family": points.family,
        "line": points.line,
        "kind": points.kind or None,
        "plate": points.plate or None,
        "face": points.face or None,
        "method": points.weld.method,
        "radius": points.weld.radius if method_of(points.weld).has_radius else None,
        "rule": points.read_out.rule if points.read_out else None,
        "points": len(points.labels),
        "thickness": [known.min(), known.max()] if len(known) else None,
        "criteria": {name: _criterion(weld, name) for name in weld.outcomes},
    }


def _criterion(weld: WeldResult, name: str) -> dict[str, Any]:
    outcome, status, worst = weld.outcomes[name], weld.status(name), weld.worst(name)
    flags, position = weld.flags(name), weld.points.position
    return {
        "verdict": verdict_on(status),
        "failing": np.sum(status == Status.FAILS),
        "not_assessed": weld.missing(name).sum(),
        "withheld": np.sum(weld.withheld.get(name, 0)),
        "worst": None
        if worst is None
        else {
            "node": weld.points.labels[worst],
            "position": None if position is None else position[worst],
            **{quantity: getattr(outcome, quantity)[worst] for quantity in QUANTITIES},
            "flags": [flag for flag, raised in flags.items() if raised[worst]],
        },
        "shortest_life": None if worst is None else np.fmin.reduce(outcome.life),
        "flags": {flag: raised.sum() for flag, raised in flags.items()},
        "settings": outcome.settings,
    }


def resolved_job(data: RunData) -> dict[str, Any]:
    """With all defaults filled in. Of a history given as numbers, only the lengths are shown."""
    job = data.job.model_dump(exclude={"events": {"__all__": {"history"}}})
    unset = dict.fromkeys(CriterionOptions.spelt_out().model_fields)
    job["criteria"] = {name: unset | given for name, given in job["criteria"].items()}
    used = {
        weld.points.weld.name: outcome.settings["reference_thickness"]
        for weld in data.welds
        for outcome in weld.outcomes.values()
        if "reference_thickness" in outcome.settings
    }
    for shown, given in zip(job["welds"], data.job.welds, strict=True):
        shown["reference_thickness"] = used.get(given.name, given.reference_thickness)
    for shown, event in zip(job["events"], data.job.events, strict=True):
        shown["history"] = event.history
        if isinstance(event.history, dict):
            shown["history"] = {name: f"{len(v)} samples" for name, v in event.history.items()}
    return job

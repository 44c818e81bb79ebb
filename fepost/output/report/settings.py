"""Every setting as resolved, as rows of a name and a text."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import Any

import numpy as np

from fepost.job.events import EXCITING_KEYS
from fepost.job.methods import keys_without_effect
from fepost.job.welds import Weld, method_of
from fepost.readable import counted, number, span
from fepost.result.records import RunData, WeldResult

MOST_ITEMS = 12
Rows = list[tuple[str, str]]


def setting_tables(data: RunData, job: Mapping[str, Any]) -> dict[str, Rows]:
    """`job` is that of the summary, with its defaults filled in."""
    assessment = job["assessment"] | data.duty.settings | {"criteria": data.criteria}
    tables = {
        "Model": _rows(job["model"] or {}) + _mesh(data),
        "Loads": _rows(job["loads"]),
        "Events": [(event["name"], text(_event(event))) for event in job["events"]],
        "Material": _rows(job["material"]),
        "Assessment": _rows(assessment),
        "Welds": list(_welds(data)),
        "Curves and options of the criteria": list(_criteria(data)),
    }
    return {title: rows for title, rows in tables.items() if rows}


def text(value: Any) -> str:
    if isinstance(value, Mapping):
        return ", ".join(
            f"{key} = {{{text(item)}}}" if isinstance(item, Mapping) else f"{key} = {text(item)}"
            for key, item in value.items()
            if _is_set(item)
        )
    if isinstance(value, list | tuple):
        items = [
            f"{{{text(v)}}}" if isinstance(v, Mapping) else text(v) for v in value[:MOST_ITEMS]
        ]
        more = [f"and {len(value) - MOST_ITEMS} more"] * (len(value) > MOST_ITEMS)
        return f"[{', '.join(items + more)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return number(value, 6) if isinstance(value, float) else str(value)


def _is_set(value: Any) -> bool:
    return value is not None and not (isinstance(value, list | tuple | dict) and not value)


def _rows(settings: Mapping[str, Any]) -> Rows:
    return [(key, text(value)) for key, value in settings.items() if _is_set(value)]


def _mesh(data: RunData) -> Rows:
    if data.mesh is None:
        return []
    nodes, cells = counted(len(data.mesh.points), "node"), counted(data.mesh.cell_count, "element")
    return [("mesh", f"{nodes}, {cells}")]


def _event(event: Mapping[str, Any]) -> dict[str, Any]:
    """Without the keys of the other kind of load."""
    keys: Sequence[str] = ("channel", "scale", "offset", "mean", *sorted(EXCITING_KEYS), "node")
    idle = ("name", "loads", *(() if event["psd"] else ("interpolation", "seed")))
    if not (event["history"] or event["spectrum"] or event["psd"]):
        keys = ("amplitude", "mean", "phase", "frequency")
    loads = {
        f"loads.{name}": {key: load[key] for key in keys} for name, load in event["loads"].items()
    }
    return {key: value for key, value in event.items() if key not in idle} | loads


def _welds(data: RunData) -> Iterator[tuple[str, str]]:
    by_entry: dict[str, list[WeldResult]] = {}
    for weld in data.welds:
        by_entry.setdefault(weld.points.weld.name, []).append(weld)
    for name, parts in by_entry.items():
        keys = _keys_that_apply(parts[0].points.weld)
        thickness = np.concatenate([part.points.thickness for part in parts])
        if keys["thickness"] is None and np.isfinite(thickness).any():
            keys["thickness"] = f"{span(thickness.tolist(), 4)} (from the model)"
        yield name, text(keys)


def _keys_that_apply(weld: Weld) -> dict[str, Any]:
    unused = {"name"} | keys_without_effect(method_of(weld))
    unused |= set() if weld.nodes else {"extrapolation", "max_traction"}
    return weld.model_dump(exclude=unused)


def _criteria(data: RunData) -> Iterator[tuple[str, str]]:
    """Welds with the same settings share a row."""
    for name in data.criteria:
        alike: dict[str, dict[str, None]] = {}
        assessed = (weld for weld in data.welds if name in weld.outcomes)
        for (entry, own), _ in groupby(
            (weld.points.weld.name, weld.outcomes[name].settings) for weld in assessed
        ):
            shown = {**own, "unconfirmed": None}  # the verdict lists them
            alike.setdefault(text(shown), {})[entry] = None
        for settings, welds in alike.items():
            is_all = len(welds) == len(data.job.welds)
            yield (name if is_all else f"{name} at {_listed(list(welds))}"), settings


def _listed(names: Sequence[str]) -> str:
    return text(names)[1:-1]

"""result.npz: a whole run as arrays and one JSON text, with nothing pickled.

The tags and field names of the records below are part of the folder's format. A field may be added
if it has a default; any other change needs a new version of the format. Version 2 adds two things.
In a lean case of a batch, a second text, "shared", names the arrays that are in the batch's
`Store`. With many welds, the small arrays are in `bundles`.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import fields, is_dataclass, replace
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from fepost import job as records
from fepost.criteria.outcome import Outcome
from fepost.job import Job, Weld
from fepost.job.record import Record
from fepost.job.welds import LINE_LOADS
from fepost.loading.duty import Duty
from fepost.output.bundles import bundled, unbundled
from fepost.output.store import SMALLEST_SHARED, Key, Store, read_arrays, write_arrays
from fepost.result.records import Finding, RunData, WeldResult, unloaded
from fepost.welds.left_out import LeftOut
from fepost.welds.points import ReadOut, WeldPoints
from fepost_readers.errors import InputError, placed
from fepost_readers.model import Cells, FEModel

# The tags are spelled out, so that a class can be renamed and stored folders still open.
_RECORDS: dict[str, type] = {
    "WeldResult": WeldResult,
    "WeldPoints": WeldPoints,
    "LeftOut": LeftOut,
    "ReadOut": ReadOut,
    "Outcome": Outcome,
    "Cells": Cells,
    "Finding": Finding,
}
_JOB_RECORDS: dict[str, type[Record]] = {
    "Assessment": records.Assessment,
    "Block": records.Block,
    "CriterionOptions": records.CriterionOptions,
    "Curve": records.Curve,
    "Event": records.Event,
    "EventLoad": records.EventLoad,
    "Load": records.Load,
    "Material": records.Material,
    "Model": records.Model,
    "Weibull": records.Weibull,
    "Weld": records.Weld,
}
_TAGS = {kind: tag for tag, kind in (_RECORDS | _JOB_RECORDS).items()}
_OF_MESH = ("format", "points", "labels", "cells", "instances", "node_instance")
_PLAIN = {str, int, float, bool, type(None)}
MANY_WELDS = 500
"""With more, it takes over a second to write and read each array by itself."""


def version_needed(data: RunData, store: Store | None) -> int:
    """No higher than need be, since the first release refuses all but 1."""
    return 2 if store or len(data.welds) > MANY_WELDS else 1


def write_archive(path: Path, data: RunData, store: Store | None = None) -> None:
    """With a store, the large arrays go there."""
    arrays: dict[str, NDArray[Any]] = {}
    content = {
        "job": data.job.model_dump(mode="json", exclude_unset=True),
        "defaults": _defaults(),
        "duty": _pack(data.duty.to_arrays(), arrays),
        "welds": _pack(data.welds, arrays),
        "mesh": data.mesh and _pack({name: getattr(data.mesh, name) for name in _OF_MESH}, arrays),
        "notes": data.notes,
        "inputs": dict(data.inputs),
        "findings": _pack(data.findings, arrays),
        "computed_by": data.computed_by,
    }
    texts = {}
    if store:
        large = [name for name, array in arrays.items() if array.nbytes >= SMALLEST_SHARED]
        texts["shared"] = _as_text({name: store.put(arrays.pop(name)) for name in large})
    if version_needed(data, store) > 1:
        arrays = bundled(arrays)
    write_arrays(path, arrays | texts | {"content": _as_text(content)})


def read_archive(path: Path, written_by: str) -> RunData:
    """`written_by` is the version in the folder's summary."""
    with _damage_named(path):
        arrays = read_arrays(path)
        arrays |= unbundled(arrays)
        keys = _shared_keys(arrays)
    with placed("", path.parent):
        store = Store.of_case(path.parent)
        arrays |= {name: store.get(key) for name, key in keys.items()}
    with _damage_named(path):
        content = json.loads(arrays["content"].tobytes())
        job = _as_it_was(_stored_job(content["job"]), content["defaults"])
        known = {weld.name: weld for weld in job.welds}
        stored, welds, mesh = (
            _unpack(content[name], arrays, known) for name in ("duty", "welds", "mesh")
        )
        duty = Duty.from_arrays(stored)
        mesh = mesh and FEModel(path=None, steps=(), decode=_no_stress, **mesh)
        for weld in welds:
            _check_shapes(weld.points, len(duty.loads))
        data = RunData(job, duty, welds, mesh, tuple(content["notes"]), content["inputs"])
        data = replace(data, computed_by=content.get("computed_by", written_by))
        if "findings" not in content:  # the first release had none, nor did it store this warning
            return replace(data, notes=(*unloaded(data), *data.notes))
        return replace(data, findings=_unpack(content["findings"], {}, known))


def shared_names(path: Path) -> set[str]:
    """What an archive needs of its batch's store. A damaged one needs nothing any more."""
    with path.open("rb"), suppress(InputError), _damage_named(path):
        keys = _shared_keys(read_arrays(path, only="shared")).values()
        return {name for key in keys for name in ([key] if isinstance(key, str) else key)}
    return set()


def _shared_keys(arrays: Mapping[str, NDArray[Any]]) -> dict[str, Key]:
    return dict(json.loads(arrays["shared"].tobytes())) if "shared" in arrays else {}


def _as_text(value: object) -> NDArray[np.uint8]:
    return np.frombuffer(json.dumps(value).encode(), np.uint8)


@contextmanager
def _damage_named(path: Path) -> Iterator[None]:
    try:
        yield
    except Exception as error:  # zipfile, numpy and json each have errors of their own
        problem = "the file is missing" if not path.exists() else f"the file is damaged ({error})"
        raise InputError(problem, "Copy the whole folder, or run the job again.", path) from None


def _stored_job(tables: dict[str, Any]) -> Job:
    for name, keys in tables.get("criteria", {}).items():
        tables["criteria"][name] = records.CriterionOptions.stored(keys)
    return Job(**tables)


def _defaults() -> dict[str, dict[str, Any]]:
    """Record -> key -> the value that it takes if a job leaves it out."""
    return {
        tag: {
            key: field.default
            for key, field in kind.model_fields.items()
            if not field.is_required()
        }
        for tag, kind in _JOB_RECORDS.items()
    }


def _as_it_was(value: Any, defaults: Mapping[str, Mapping[str, Any]]) -> Any:
    """Keys that the job left out keep the defaults of its run, if those have changed since."""
    if isinstance(value, dict):
        return {name: _as_it_was(item, defaults) for name, item in value.items()}
    if isinstance(value, tuple):
        return tuple(_as_it_was(item, defaults) for item in value)
    if not isinstance(value, Record):
        return value
    keys = {key: _as_it_was(item, defaults) for key, item in value}
    for key, default in defaults.get(_TAGS.get(type(value), ""), {}).items():
        if key in keys and key not in value.model_fields_set:
            keys[key] = tuple(default) if isinstance(default, list) else default
    return value.model_copy(update={k: v for k, v in keys.items() if v != getattr(value, k)})


def _pack(value: Any, arrays: dict[str, NDArray[Any]]) -> Any:
    """A value as JSON. Arrays are put aside, and whatever is not a plain value is tagged."""
    if type(value) in _PLAIN:
        return value
    if isinstance(value, np.ndarray):
        name = str(len(arrays))
        arrays[name] = value
        return {"array": name}
    if isinstance(value, list | tuple):
        return [item if type(item) is str else _pack(item, arrays) for item in value]
    if isinstance(value, Mapping):
        return {"mapping": {name: _pack(item, arrays) for name, item in value.items()}}
    if isinstance(value, Weld):
        return {"weld": value.name}
    if is_dataclass(value):
        own = {field.name: _pack(getattr(value, field.name), arrays) for field in fields(value)}
        return {"record": _TAGS[type(value)], "fields": own}
    return value.item() if isinstance(value, np.generic) else value


def _unpack(value: Any, arrays: Mapping[str, NDArray[Any]], welds: Mapping[str, Weld]) -> Any:
    if isinstance(value, list):
        return tuple(item if type(item) is str else _unpack(item, arrays, welds) for item in value)
    if not isinstance(value, dict):
        return value
    if "array" in value:
        return arrays[value["array"]]
    if "weld" in value:
        return welds[value["weld"]]
    if "mapping" in value:
        return {name: _unpack(item, arrays, welds) for name, item in value["mapping"].items()}
    kind = _RECORDS[value["record"]]
    names = {field.name for field in fields(kind)} & value["fields"].keys()
    stored = {name: _unpack(value["fields"][name], arrays, welds) for name in names}
    if kind is WeldPoints and "face" not in stored:
        stored |= _parts_of_name(stored["name"], stored["weld"])
    return kind(**stored)


def _parts_of_name(name: str, weld: Weld) -> dict[str, Any]:
    """The first release kept line, plate and face only in the name: "weld 2 / plate / face"."""
    line, _, on_shell = name.removeprefix(weld.name).partition(" / ")
    plate, _, face = on_shell.rpartition(" / ")
    return {"line": int(line) if line else None, "plate": plate, "face": face}


def _check_shapes(points: WeldPoints, loads: int) -> None:
    """The kernels, which `explain` calls on these arrays, check no bounds."""
    count, components = len(points.labels), len(LINE_LOADS) if points.is_root else 3
    if points.stress.shape != (count, loads, components) or points.thickness.shape != (count,):
        raise ValueError(f"the stresses of weld '{points.name}' do not fit its points")


def _no_stress(*_: object) -> NoReturn:
    raise InputError("a result keeps the stress at its welds only", "Read the solver's file.")

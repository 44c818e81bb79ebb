"""The paths in a job."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from fepost.job.messages import Key, at_key

T = TypeVar("T")


def anchored(value: T, folder: Path, key: Key = ()) -> T:
    """A record with every relative path in it taken from `folder`."""
    result: Any = value
    if isinstance(value, Path):
        result = _anchored_path(value, folder, key)
    elif isinstance(value, BaseModel):
        given = {name: getattr(value, name) for name in value.model_fields_set}
        result = value.model_copy(update=anchored(given, folder, key))
    elif isinstance(value, dict):
        result = {name: anchored(item, folder, (*key, name)) for name, item in value.items()}
    elif isinstance(value, tuple):
        result = tuple(anchored(item, folder, (*key, index)) for index, item in enumerate(value))
    return result  # type: ignore[no-any-return]


def paths_in(value: object) -> Iterator[Path]:
    """Every path that a record names."""
    if isinstance(value, Path):
        yield value
    elif isinstance(value, BaseModel | dict):
        for item in dict(value).values():
            yield from paths_in(item)
    elif isinstance(value, tuple):
        for item in value:
            yield from paths_in(item)


def _anchored_path(path: Path, folder: Path, key: Key) -> Path:
    if any(letter < " " for letter in str(path)):
        raise at_key(
            key,
            f"the path {str(path)!r} holds a control character, which a backslash makes in TOML",
            "Write paths with forward slashes: data/road.csv.",
        )
    if os.path.exists(folder / path):  # noqa: PTH110  (Path.exists raises on a name too long)
        return folder / path
    return folder / os.path.expanduser(str(path).replace("\\", "/"))  # noqa: PTH111

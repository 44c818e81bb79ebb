"""Building a record in Python: numpy values are welcome, and bad ones raise `InputError`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ValidationError

from fepost.job.messages import translate

if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class RecordType(ModelMetaclass):
    """Wraps the call of a record's class. A custom `__init__` would also run for nested records."""

    if not TYPE_CHECKING:

        def __call__(cls, /, *unnamed, **keys):
            if unnamed:
                raise TypeError(
                    f"{cls.__name__} takes its keys by name. Job.from_file(path) reads a job file."
                )
            data = _plain(keys)
            try:
                return super().__call__(**data)
            except ValidationError as error:
                raise translate(error, cls, data) from None


def _plain(value: Any, depth: int = 0) -> Any:
    """Arrays and numpy's scalars as lists and Python's numbers."""
    if depth > 8:  # deeper than any key of a job
        return value
    if hasattr(value, "tolist"):
        return value.tolist()
    if isinstance(value, Mapping):
        return {name: _plain(item, depth + 1) for name, item in value.items()}
    if isinstance(value, list | tuple) and not all(type(item) is float for item in value):
        return [_plain(item, depth + 1) for item in value]
    return value

"""Values that are worked out once, where several threads are at work."""

from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import Any, Generic, ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")


class unshared_property(Generic[Value]):
    """A `cached_property` of an object that belongs to one thread.

    On Python 3.11, that has one lock for all objects of a class, so threads would take turns.
    """

    def __init__(self, compute: Callable[[Any], Value]) -> None:
        self._compute, self.__doc__ = compute, compute.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Value:
        if instance is None:
            return self  # type: ignore[return-value]
        value = vars(instance)[self._compute.__name__] = self._compute(instance)
        return value


def once_for_each(compute: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
    """The value is kept with the first argument. Other threads wait, and do not repeat it."""
    lock = RLock()

    @wraps(compute)
    def kept(*arguments: Arguments.args, **named: Arguments.kwargs) -> Value:
        values: dict[str, Value] = vars(arguments[0])
        key = f"{compute.__module__}.{compute.__name__}{arguments[1:], named}"
        if key not in values:
            with lock:
                if key not in values:
                    values[key] = compute(*arguments, **named)
        return values[key]

    return kept

"""The status of one point, and the verdict on many."""

from collections.abc import Iterable
from enum import IntEnum
from typing import Literal

import numpy as np

from fepost_readers.arrays import Floats, Ints, Mask

Verdict = Literal["pass", "fail", "incomplete"]
"""It is "incomplete" where nothing fails, but not everything is shown to be safe."""
FROM_BEST: tuple[Verdict, ...] = ("pass", "incomplete", "fail")


class Status(IntEnum):
    """Of a node. Where several apply, the highest holds."""

    NO_WELD = 0
    PASSES = 1
    NOT_ASSESSED = 2
    """It has no result, or one that a finding keeps from passing."""
    FAILS = 3


def is_missing(damage: Floats, utilisation: Floats) -> Mask:
    return np.asarray(np.isnan(damage) | np.isnan(utilisation))


def statuses(damage: Floats, utilisation: Floats, withheld: Mask | bool = False) -> Ints:
    """The `Status` of weld points."""
    missing = is_missing(damage, utilisation)
    status = np.full(missing.shape, Status.PASSES.value, np.uint8)
    status[missing | withheld] = Status.NOT_ASSESSED.value
    status[(utilisation > 1) & ~missing] = Status.FAILS.value
    return status


def verdict_on(status: Ints) -> Verdict:
    """The verdict on points. None at all is not a pass."""
    if (status == Status.FAILS.value).any():
        return "fail"
    return "pass" if status.size and (status == Status.PASSES.value).all() else "incomplete"


def worst_verdict(verdicts: Iterable[Verdict]) -> Verdict:
    """The verdict on a whole. Nothing at all is not a pass."""
    return max(verdicts, key=FROM_BEST.index, default="incomplete")

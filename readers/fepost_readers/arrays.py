"""Names for the array types used throughout, and grouping."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]


def equal_rows(table: Ints) -> list[Ints]:
    """The indices of the rows of a table, in groups of equal rows."""
    order = np.lexsort(table.T[::-1])
    changes = np.flatnonzero((np.diff(table[order], axis=0) != 0).any(axis=1)) + 1
    return list(np.split(order, changes)) if len(table) else []

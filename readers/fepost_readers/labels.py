"""Solver labels to array indices."""

import numpy as np

from fepost_readers.arrays import Ints
from fepost_readers.errors import InputError

LARGEST_LABEL = 2**40 - 1
"""Leaves room for an instance number in the same 64 bits; see `qualified`."""


class Lookup:
    """Finds labels in a list. Its memory does not depend on how large the labels are."""

    def __init__(self, labels: Ints) -> None:
        self.order = np.argsort(labels, kind="stable")
        self.sorted = labels[self.order]
        count = len(labels)
        self._table: Ints | None = None
        if count and self.sorted[0] >= 0 and self.sorted[-1] < 8 * count:
            # Dense labels are the rule, and a table is ten times as fast as a search.
            self._table = np.full(int(self.sorted[-1]) + 2, -1, np.int64)
            self._table[labels] = np.arange(count)

    def find(self, labels: Ints) -> Ints:
        """The index of each label, or -1."""
        if self._table is not None:
            return self._table[np.clip(labels, -1, len(self._table) - 1)]
        if not len(self.sorted):
            return np.full(labels.shape, -1)
        at = np.minimum(np.searchsorted(self.sorted, labels), len(self.sorted) - 1)
        return np.where(self.sorted[at] == labels, self.order[at], -1)

    def require(self, labels: Ints, what: str, remedy: str) -> Ints:
        """The index of each label; `what` reads as in "an element uses node"."""
        found = self.find(labels)
        if (found < 0).any():
            raise InputError(f"{what} {labels[found < 0][0]}, which is not in the mesh", remedy)
        return found

    def repeated(self) -> Ints:
        """The labels that occur more than once."""
        twice: Ints = self.sorted[1:][self.sorted[1:] == self.sorted[:-1]]
        return twice


def unique_lookup(labels: Ints, what: str, remedy: str) -> Lookup:
    """A lookup of the labels of nodes or elements, which must be in range and all different."""
    lookup = Lookup(labels)
    if len(labels) and (lookup.sorted[0] < 0 or lookup.sorted[-1] > LARGEST_LABEL):
        raise InputError(f"{what} labels must lie between 0 and {LARGEST_LABEL}", remedy)
    if len(twice := lookup.repeated()):
        raise InputError(f"{what} {twice[0]} is defined twice", remedy)
    return lookup


def qualified(labels: Ints, instance: Ints | int | None) -> Ints:
    """Labels that are unique in an assembly, where each instance counts from 1 again."""
    if instance is None:
        return labels
    return labels + np.asarray(instance, np.int64) * (LARGEST_LABEL + 1)

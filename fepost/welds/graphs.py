"""Grouping and connectivity in plain numpy, which loads much faster than scipy's graphs."""

import numpy as np

from fepost_readers.arrays import Floats, Ints


def components(count: int, first: Ints, second: Ints) -> Ints:
    """For each of `count` items, the lowest item that the links (first, second) join it to."""
    root = np.arange(count)
    while len(first):
        first, second = root[first], root[second]
        apart = first != second
        first, second = first[apart], second[apart]
        np.minimum.at(root, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(above := root[root], root):
            root = above
    return root


def matches(keys: Ints, table: Ints) -> tuple[Ints, Ints]:
    """All pairs (i, j) with keys[i] == table[j], in the order of i."""
    candidates = np.flatnonzero(np.isin(table, keys))
    order = candidates[np.argsort(table[candidates], kind="stable")]
    begin = np.searchsorted(table[order], keys)
    counts = np.searchsorted(table[order], keys, side="right") - begin
    which = np.repeat(np.arange(len(keys)), counts)
    return which, order[np.arange(len(which)) + (begin - np.cumsum(counts) + counts)[which]]


def least_by(groups: Ints, values: Floats) -> Ints:
    """The index of the least value in each group that occurs, in the order of the groups."""
    order = np.lexsort((values, groups))
    return np.asarray(order[np.diff(groups[order], prepend=-1) != 0])


def median_by(groups: Ints, values: Floats, count: int) -> Floats:
    """The median of each group's values that are not NaN; NaN if it has none."""
    known = ~np.isnan(values)
    groups, values = groups[known], values[known]
    ordered = np.append(values[np.lexsort((values, groups))], np.nan)
    sizes = np.bincount(groups, minlength=count)
    begin = np.cumsum(sizes) - sizes
    middle = (ordered[begin + (sizes - 1) // 2] + ordered[begin + sizes // 2]) / 2
    return np.where(sizes > 0, middle, np.nan)


def split_by(groups: Ints) -> list[Ints]:
    """The indices of each group that occurs, in the order of the groups."""
    order = np.argsort(groups, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(groups[order])) + 1) if len(order) else []


def runs(following: Ints) -> list[Ints]:
    """The items in order, run by run, given each one's only successor or -1. Loops come last."""
    successor = following.tolist()
    heads = np.setdiff1d(np.arange(len(following)), following).tolist()
    seen = [False] * len(successor)
    found = []
    for item in [*heads, *range(len(successor))]:
        run = []
        while item >= 0 and not seen[item]:
            seen[item] = True
            run.append(item)
            item = successor[item]
        if run:
            found.append(np.array(run))
    return found

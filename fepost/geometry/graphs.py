"""Grouping and connectivity in plain numpy, which loads much faster than scipy's graphs."""

from itertools import pairwise

import numpy as np

from fepost_readers.arrays import Floats, Ints, ranges


def components(count: int, first: Ints, second: Ints) -> Ints:
    """For each of `count` items, the lowest item that the links (first, second) join it to."""
    root = np.arange(count, dtype=np.promote_types(first.dtype, np.int32))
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
    which, at = ranges(*(np.searchsorted(table[order], keys, side) for side in ("left", "right")))
    return which, order[at]


def first_of(groups: Ints) -> Ints:
    """The first index of each group, where the groups are numbered from 0 without gaps."""
    first = np.full(groups.max() + 1, len(groups), np.promote_types(groups.dtype, np.int32))
    np.minimum.at(first, groups, np.arange(len(groups), dtype=first.dtype))
    return first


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
    cuts = np.flatnonzero(groups[order[1:]] != groups[order[:-1]]) + 1
    return [order[a:b] for a, b in pairwise([0, *cuts.tolist(), len(order)]) if b]


def renumbered(root: Ints) -> Ints:
    """The result of `components`, with the groups numbered from 0."""
    is_root = root == np.arange(len(root), dtype=root.dtype)
    return np.asarray(np.cumsum(is_root, dtype=root.dtype) - 1)[root]


def successors(start: Ints, end: Ints) -> Ints:
    """For each edge the last one that starts where it ends, or -1."""
    order = np.argsort(start, kind="stable")
    last = order[np.searchsorted(start[order], end, "right") - 1]
    return np.where(start[last] == end, last, -1)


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

"""Records: the peaks of a path that top all before them, or all after them, in some direction."""

import numpy as np

from fepost.counting.kernels.compiler import entry_kernel, small_kernel, vector_kernel
from fepost_readers.arrays import Floats, Ints, Mask


def record_times(path: Floats, directions: Floats) -> Ints:
    """`path` is (3, samples) about the origin, and `directions` are (n, 3) unit vectors."""
    is_record = np.zeros(path.shape[1], bool)
    _mark_records(path, directions.T.copy(), np.empty(len(directions)), is_record)
    return np.flatnonzero(is_record)


@entry_kernel
def _mark_records(path: Floats, directions: Floats, tops: Floats, is_record: Mask) -> None:
    last = len(is_record) - 1
    is_record[0] = is_record[last] = True
    for start, step in (0, 1), (last, -1):
        tops[:], lowest_top = -np.inf, 0.0
        for time in range(start, last - start, step):
            # Most samples lie too close to the origin to be a record in any direction.
            squared = path[0, time] ** 2 + path[1, time] ** 2 + path[2, time] ** 2
            if squared < lowest_top**2 or not _tops_any(directions, tops, path, time):
                continue
            lowest_top = np.inf
            for n in range(len(tops)):
                level = _along(directions, n, path, time)
                if level > tops[n]:
                    tops[n] = level
                    is_record[time] |= level >= _along(directions, n, path, time + step)
                lowest_top = min(lowest_top, max(tops[n], 0.0))


@vector_kernel
def _tops_any(directions: Floats, tops: Floats, path: Floats, time: int) -> bool:
    topped = 0
    for n in range(len(tops)):
        topped += _along(directions, n, path, time) > tops[n]
    return topped > 0


@small_kernel
def _along(directions: Floats, n: int, path: Floats, time: int) -> float:
    x, y, z = directions[0, n], directions[1, n], directions[2, n]
    return float(x * path[0, time] + y * path[1, time] + z * path[2, time])

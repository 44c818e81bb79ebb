"""Records, against running maxima."""

import numpy as np
import pytest

from fepost.counting.kernels.records import record_times


@pytest.mark.parametrize("seed", range(5))
def test_they_are_the_peaks_of_the_running_maxima_from_both_ends(seed):
    random = np.random.default_rng(seed)
    path, directions = random.normal(size=(3, 500)), random.normal(size=(20, 3))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    expected = {0, 499}
    for times in np.arange(500), np.arange(500)[::-1]:
        for level in directions @ path[:, times]:
            is_top = level == np.maximum.accumulate(level)
            expected |= set(times[:-1][is_top[:-1] & ~is_top[1:]])
    assert set(record_times(path, directions)) == expected

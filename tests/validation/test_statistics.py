"""The statistics of a test series, against known distributions and hand calculations."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from fepost.validation import statistics


def test_a_large_sample_gives_back_its_weibull_distribution():
    truth = stats.weibull_min(2.5, loc=0.7, scale=0.9)
    ratios = truth.rvs(5000, random_state=0)
    assert statistics.weibull(ratios) == pytest.approx((2.5, 0.9, 0.7), rel=0.05)
    assert statistics.safety(ratios)["probability"] == pytest.approx(truth.cdf(1), rel=0.1)


def test_a_hundred_tests_agree_with_maximum_likelihood():
    ratios = stats.weibull_min(3, loc=0.4, scale=1).rvs(100, random_state=1)
    likeliest = stats.weibull_min(*stats.weibull_min.fit(ratios, 3, loc=0.4, scale=1))
    assert statistics.safety(ratios)["probability"] == pytest.approx(likeliest.cdf(1), abs=0.02)


@pytest.mark.parametrize(("tests", "misleading"), [(8, 0.05), (17, 0.01), (50, 0.05)])
def test_few_tests_seldom_make_a_criterion_look_ten_times_safer(tests, misleading):
    truth = stats.weibull_min(2.5, loc=0.7, scale=1)
    series = truth.rvs((300, tests), random_state=2)
    found = np.array([statistics.safety(ratios)["probability"] for ratios in series])
    assert np.mean(found < truth.cdf(1) / 10) <= misleading


@given(st.lists(st.floats(0, 1e6) | st.sampled_from([0.5, 1.0, 2.0]), min_size=1, max_size=40))
def test_any_ratios_give_a_probability_or_none(ratios):
    found = statistics.safety(np.array(ratios))
    assert found["non_conservative"] == sum(ratio < 1 for ratio in ratios)
    assert found["share"] <= found["share_upper"] <= 1
    assert np.isnan(found["probability"]) or 0 <= found["probability"] <= 1


@pytest.mark.parametrize("unsafe", [0, 1, 9])
def test_the_upper_bound_of_the_counted_share(unsafe):
    found = statistics.safety(np.where(np.arange(17) < unsafe, 0.9, 1.0))
    assert stats.binom.cdf(unsafe, 17, found["share_upper"]) == pytest.approx(0.05)


def test_two_tests_get_no_fit():
    two = np.array([1.2, 1.5])
    assert np.isnan(statistics.safety(two)["probability"])
    assert np.isnan(statistics.fitted_classes(100 * two, 1e5 * two, 3)["design_fat"])


def test_fitted_classes():
    """Ten tests about FAT 120, whose log lives have a standard deviation of 0.25."""
    ranges, errors = np.linspace(100, 300, 10), stats.zscore(np.arange(10) % 3, ddof=1) * 0.25
    found = statistics.fitted_classes(ranges, 2e6 * (120 / ranges) ** 3 * 10**errors, 3)
    assert (found["mean_fat"], found["scatter"]) == pytest.approx((120, 0.25))
    assert found["design_fat"] == pytest.approx(120 * 10 ** (-0.5 / 3))

    # Of many such series, 75 % must put the line below the true 5 % quantile.
    factor = 3 * np.log10(120 / found["characteristic_fat"]) / 0.25
    series = np.random.default_rng(0).normal(size=(20_000, 10))
    lines = series.mean(axis=1) - factor * series.std(axis=1, ddof=1)
    assert np.mean(lines < stats.norm.ppf(0.05)) == pytest.approx(0.75, abs=0.01)

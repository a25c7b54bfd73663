import numpy as np
import pytest

from service.reliability.warranty.reserves.batches import early_cycle, reporting_cycle

GROWING = np.linspace(20, 120, 30)


@pytest.mark.parametrize("factors", [[0.5, 0.5, 2.0], [0.0, 3.0, 0.0], [0.4, 1.6]])
def test_a_cycle_is_found_in_growing_claims(factors):
    counts = np.random.default_rng(0).poisson(GROWING * np.take(factors, np.arange(-30, 0), mode="wrap"))
    assert reporting_cycle(counts.astype(float), -30) == pytest.approx(factors, abs=0.15)


def test_noise_seasons_and_a_campaign_are_no_cycle():
    random, months = np.random.default_rng(1), np.arange(30)
    means = [GROWING, GROWING * (1 + 0.4 * np.cos(np.pi * months / 6)), GROWING + 800 * np.isin(months, (24, 25, 26))]
    samples = [random.poisson(mean * random.lognormal(0, 0.15, 30)).astype(float) for mean in means for _ in range(100)]
    assert sum(reporting_cycle(counts, -30).size > 1 for counts in samples) <= 6


@pytest.mark.parametrize("months", [5, 7, 9])
@pytest.mark.parametrize("factors", [[2.0, 0.5, 0.5], [3.0, 0.0, 0.0]])
def test_quarterly_batches_are_found_in_a_short_history(months, factors):
    exposure = np.arange(months) + 0.5
    counts = np.round(20 * exposure * np.take(factors, np.arange(-months, 0), mode="wrap"))
    assert early_cycle(counts, exposure, -months) == pytest.approx(factors, abs=0.1)


@pytest.mark.parametrize("counts", [[10, 30, 50, 70, 400], [10, 30, 50, 70, 90, 500, 130, 150, 170]])
def test_a_last_rise_or_a_peak_that_does_not_return_is_no_early_cycle(counts):
    assert early_cycle(np.array(counts, float), np.arange(len(counts)) + 0.5, -len(counts)).tolist() == [1]


def test_noise_trends_and_seasons_are_no_early_cycle():
    random, found = np.random.default_rng(2), 0
    for months in random.integers(4, 15, 500):
        exposure = np.arange(months) + 0.5
        season = 1 + 0.4 * np.cos(np.pi * exposure / 6 + random.uniform(0, 7))
        mean = 15 * exposure ** random.uniform(0.3, 1.5) * season * random.lognormal(0, 0.15, months)
        found += early_cycle(random.poisson(mean).astype(float), exposure, -months).size > 1
    assert found <= 3

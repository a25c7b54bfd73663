import numpy as np
import pytest

from service.reliability.warranty.reserves.batches import reporting_cycle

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

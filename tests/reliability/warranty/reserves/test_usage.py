import numpy as np
import pytest
from scipy import stats

from service.reliability.warranty.reserves.usage import usage_rates, where_readings_stop


def readings(random, size, medians=(1000, 2500)):
    groups, ages = random.integers(len(medians), size=size), random.uniform(1, 36, size)
    return random.lognormal(np.log(medians)[groups], 0.5) * ages, ages, groups


@pytest.mark.parametrize("limit", [None, 60_000, 30_000])
def test_rates_that_a_limit_cut_off_are_recovered(limit):
    usage, ages, groups = readings(np.random.default_rng(0), 20_000)
    kept = usage <= (limit or np.inf)
    found = usage_rates(usage[kept], ages[kept], groups[kept], 2, limit)
    assert np.exp(found.log_medians) == pytest.approx([1000, 2500], rel=0.03)
    assert found.log_sd == pytest.approx(0.5, rel=0.03)
    true_share = stats.lognorm.cdf(50_000 / 30, 0.5, scale=[1000, 2500])
    assert found.covered(50_000, np.array([30.0]))[:, 0] == pytest.approx(true_share, abs=0.02)


def test_a_mistyped_reading_does_not_move_the_rates():
    usage, ages, groups = readings(np.random.default_rng(1), 300, [1000])
    clean = usage_rates(usage, ages, groups, 1, None)
    usage[:3] *= 1000
    assert usage_rates(usage, ages, groups, 1, None).log_sd == pytest.approx(clean.log_sd, rel=0.02)


def test_readings_stop_at_a_limit_and_nowhere_else():
    samples = [readings(np.random.default_rng(seed), 200 * (1 + seed % 20))[:2] for seed in range(200)]
    assert sum(where_readings_stop(*sample) is not None for sample in samples) <= 2
    assert {where_readings_stop(usage[usage <= 36_000], ages[usage <= 36_000]) for usage, ages in samples[4:20]} == {
        36_000
    }


def test_readings_of_units_that_are_all_used_alike_show_no_limit():
    random = np.random.default_rng(0)
    ages = random.uniform(0, 18, (300, 150))
    samples = zip(ages * random.lognormal(6.5, 0.15, ages.shape), ages, strict=True)
    assert sum(where_readings_stop(*sample) is not None for sample in samples) <= 12

import numpy as np
import pytest
from pytest import approx

from service.reliability.warranty.reserves.delays import DelayCounts, estimate_delay

LAWS = {
    "exponential": lambda random, size: random.exponential(2, size),
    "lognormal": lambda random, size: random.lognormal(np.log(2) - 0.32, 0.8, size),
    "weibull": lambda random, size: 2 / 0.9027 * random.weibull(1.5, size),
}


@pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)
@pytest.mark.parametrize("tally", [DelayCounts.truncated, DelayCounts.censored])
def test_the_long_delays_that_are_not_yet_seen_are_allowed_for(law, tally):
    random = np.random.default_rng(0)
    delays, watched = law(random, 20_000), random.uniform(0, 8, 20_000)
    seen = np.where(delays <= watched, delays, np.nan)
    assert np.nanmean(seen) < 0.9 * 2
    own = tally(seen, watched, np.ones(seen.size))
    assert estimate_delay(own, DelayCounts.pooled([own])).mean == approx(2, rel=0.08)


def test_a_mistyped_year_does_not_move_the_lag():
    sound = np.random.default_rng(0).exponential(0.5, 300)
    delays = np.append(sound, 24)
    own = DelayCounts.truncated(delays, delays + 20, np.ones(delays.size))
    assert estimate_delay(own, DelayCounts.pooled([own])).mean == approx(sound.mean(), rel=0.05)

import numpy as np
import pytest
from pytest import approx

from service.reliability.bounds.quantities import Level
from service.reliability.warranty.reserves.amounts import FutureAmounts, added, covering


def amount(mean, process_variance, independent=0.0, correlated=0.0):
    return FutureAmounts(
        np.array([mean]),
        np.array([process_variance]),
        np.array([(independent * mean) ** 2]),
        np.array([[correlated * mean]]),
        np.zeros(1),
        np.zeros(1),
    )


@pytest.mark.parametrize(("claims", "log_sd"), [(2, 0.1), (5, 0.8), (30, 0.3), (1000, 0.15), (1000, 1.0)])
def test_bounds_hold_their_share_of_simulated_outcomes(claims, log_sd):
    random = np.random.default_rng(0)
    counts = random.poisson(claims * random.lognormal(0, log_sd, 40_000))
    costs = random.gamma(2 * counts, 50)
    found = amount(100.0 * claims, 1.5e4 * claims, log_sd).bounds(Level(0.8))
    assert (costs <= found.upper).mean() == approx(0.9, abs=0.02)
    assert (costs >= found.lower).mean() > 0.87
    assert (costs > found.lower).mean() < 0.99
    found = amount(float(claims), float(claims), log_sd).bounds(Level(0.8), counts=True)
    assert 0.78 < ((found.lower <= counts) & (counts <= found.upper)).mean() < 0.97


def test_correlated_errors_add_as_standard_deviations_and_the_rest_as_variances():
    upper = {
        kind: added([amount(1.0, 0.0, **{kind: 0.2})] * 4).bounds(Level(0.9, "upper")).upper
        for kind in ("independent", "correlated")
    }
    assert upper == {
        "independent": approx(4 * np.exp(0.128155), rel=1e-5),
        "correlated": approx(4 * np.exp(0.25631), rel=1e-5),
    }


def test_a_totals_upper_bound_leaves_room_for_its_most_uncertain_part():
    level, parts = Level(0.9, "upper"), [amount(1000.0, 0.0, 0.01), amount(100.0, 0.0, 2.0)]
    total, bounds = added(parts).bounds(level), [part.bounds(level) for part in parts]
    assert total.upper < 1000 + bounds[1].upper
    assert covering(total, bounds).upper == approx(1000 + bounds[1].upper)
    assert covering(total, bounds[:1]).upper == total.upper

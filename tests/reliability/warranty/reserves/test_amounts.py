import numpy as np
import pytest
from pytest import approx
from scipy import stats

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.warranty.reserves.amounts import (
    FutureAmounts,
    added,
    covering,
    in_whole_claims,
    widest_margins,
)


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
    assert covering(total, widest_margins(Estimates(*np.stack(bounds, axis=1)))).upper == approx(1000 + bounds[1].upper)
    assert covering(total, widest_margins(Estimates(*np.stack(bounds[:1], axis=1)))).upper == total.upper


@pytest.mark.parametrize("log_sd", [0.0, 0.4, 1.0])
def test_the_upper_bound_of_a_few_claims_at_one_price_holds_and_is_not_wasteful(log_sd):
    random, level = np.random.default_rng(1), Level(0.9, "upper")
    for claims in random.uniform(0.12, 6, 25):
        outcomes = random.poisson(claims * random.lognormal(0, log_sd, 50_000))
        count = amount(claims, claims, log_sd).bounds(level, counts=True)
        cost = in_whole_claims(amount(99.9 * claims, 99.9**2 * claims, log_sd).bounds(level), count, level)
        assert (outcomes <= count.upper).mean() > 0.895
        assert (outcomes <= count.upper - 2).mean() < 0.9
        assert 99.9 * count.upper <= cost.upper < 99.9 * (count.upper + 1)


def test_a_cost_is_not_raised_to_a_whole_claim_where_none_is_likely():
    level = Level(0.9, "upper")
    count, cost = amount(0.01, 0.01).bounds(level, counts=True), amount(1.0, 100.0).bounds(level)
    assert stats.poisson.pmf(0, 0.01) > 0.9
    assert count.upper == 1
    assert in_whole_claims(cost, count, level).upper == cost.upper < 100


def test_allowances_stop_at_about_twice_the_estimate_but_a_burst_does_not():
    level, plain = Level(0.9, "upper"), amount(100.0, 50.0, 0.1)
    wide = plain._replace(wear_error=np.array([300.0]), jump_variance=np.array([300.0**2]))
    burst = plain._replace(burst_variance=np.array([100.0**2]))
    assert plain.bounds(level).upper < 120
    assert 190 < wide.bounds(level).upper < 200
    assert burst.bounds(level).upper == approx(100 * stats.lognorm.ppf(0.9, np.hypot(1, 0.1)), rel=0.01)
    assert wide.bounds(Level(0.8)).lower == burst.bounds(Level(0.8)).lower == plain.bounds(Level(0.8)).lower


def test_more_of_any_error_never_lowers_an_upper_bound():
    random, level = np.random.default_rng(2), Level(0.9, "upper")
    mean = random.lognormal(3, 2, 500)
    sds = mean * random.lognormal(-1.5, 1, (6, 500))
    amounts = FutureAmounts(mean, sds[0] ** 2 / 9, sds[1] ** 2, sds[[2]], sds[3], sds[4] ** 2, sds[5] ** 2)
    for name in FutureAmounts._fields[2:]:
        more = amounts._replace(**{name: 1.5 * getattr(amounts, name)})
        assert (more.bounds(level).upper >= amounts.bounds(level).upper).all()

"""Claims that stop at an earlier cover, claims that only seem to, and reporting lags that change."""

import numpy as np
import pytest
from pytest import approx

from benchmarks.part_fleets import columns, days
from service.operations.warranty.reserves.operation import OPERATION
from tests.support import warning_codes

STOPS, LAG_CHANGED = "claims_stop_at_earlier_cover", "reporting_lag_changed"
RATE, COST, NOW = 0.005, 100.0, np.datetime64("2026-01")


def simulated(seed, months=48, cover=24, shelf=0.0, ages=None, report=None, limit=None, dated=True, products=1):
    """A request, and each unit's start of service. The claim rate is `RATE` unless `ages` draws the ages at failure."""
    random = np.random.default_rng(seed)
    sold = -random.uniform(0, months, 400 * months)
    started, usage = sold + random.exponential(shelf, sold.size), 1400 * random.lognormal(0, 0.5, sold.size)
    unit = np.repeat(np.arange(sold.size), random.poisson(RATE * cover, sold.size))
    age = ages(random, unit.size) if ages else random.uniform(0, cover, unit.size)
    failed, lag = started[unit] + age, random.gamma(2, 0.35, unit.size)
    reported = report(failed, lag) if report else failed + lag
    seen = (reported < 0) & (age < cover) & (age * usage[unit] < (limit or np.inf))
    serials = np.arange(sold.size).astype("U7")
    sales = {"date": days(sold, NOW), "serial": serials, "product": (np.arange(sold.size) % products).astype("U3")}
    claims = {"date": days(reported, NOW), "serial": serials[unit], "cost": np.full(unit.size, COST)}
    if dated:
        sales["service_date"], claims["failure_date"] = days(started, NOW), days(failed, NOW)
    request = {"as_of": "2025-12-31", "warranty_length": cover}
    if limit:
        request["usage_limit"], claims["usage"] = limit, (age * usage[unit]).round()
    return request | {
        "sales": columns(sales),
        "claims": columns({key: it[seen] for key, it in claims.items()}),
    }, started


def answer(request):
    return OPERATION.answer(OPERATION.load(request)[0])


def message(result, code):
    (found,) = (warning["message"] for warning in result["warnings"] if warning["code"] == code)
    return found


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shelf", [2, 3])
def test_an_earlier_cover_is_found_through_an_unknown_shelf_time(shelf, seed):
    request, started = simulated(seed, shelf=shelf, dated=False)
    result = answer(request | {"warranty_length": 48})
    assert "at 24 months, of 48" in message(result, STOPS)
    months_left = (started + 48 + 0.7).clip(0, 48).sum()
    assert result["total"]["reserve"]["estimate"] == approx(RATE * COST * months_left, rel=0.2)


def test_an_earlier_cover_need_not_be_whole_half_years():
    assert "at 15 months" in message(answer(simulated(0, cover=15, dated=False)[0] | {"warranty_length": 36}), STOPS)


@pytest.mark.parametrize("shelf", [0, 2])
@pytest.mark.parametrize(("shape", "mean"), [(1, 3), (1, 6), (2, 6), (3, 9), (3, 14)])
def test_failures_that_fade_are_not_taken_for_an_end_and_a_shelf_time(shape, mean, shelf):
    def ages(random, size):
        return random.gamma(shape, mean / shape, size)

    assert STOPS not in warning_codes(answer(simulated(0, cover=48, shelf=shelf, ages=ages, dated=False)[0]))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("dated", [True, False])
def test_a_low_usage_limit_is_no_earlier_cover(dated, seed):
    assert STOPS not in warning_codes(answer(simulated(seed, cover=36, shelf=2, limit=15_000, dated=dated)[0]))


def test_a_campaign_on_the_oldest_units_is_no_earlier_cover_and_no_change_of_lag():
    request, started = simulated(1, months=26, cover=36)
    random, claims = np.random.default_rng(0), request["claims"].members
    called = np.flatnonzero((started < -14) & (random.random(started.size) < 0.3))
    dates = days(random.uniform(-6, -3, called.size), NOW)
    extra = {"date": dates, "failure_date": dates, "serial": called.astype("U7"), "cost": np.full(called.size, COST)}
    both = {key: np.append(np.asarray(claims[key]).astype(it.dtype), it) for key, it in extra.items()}
    codes = warning_codes(answer(request | {"claims": columns(both)}))
    assert "claims_burst" in codes and not codes & {STOPS, LAG_CHANGED}


def changed(factor, months):
    return lambda failed, lag: failed + lag * np.where(failed > -months, factor, 1)


@pytest.mark.parametrize(("factor", "months", "word"), [(3, 4, "slower"), (2, 12, "slower"), (0.3, 6, "faster")])
def test_a_changed_reporting_lag_is_named(factor, months, word):
    assert word in message(answer(simulated(0, report=changed(factor, months))[0]), LAG_CHANGED)


def test_small_products_show_a_changed_lag_together():
    result = answer(simulated(0, report=changed(3, 4), products=20)[0])
    assert "all products together (slower" in message(result, LAG_CHANGED)


@pytest.mark.parametrize("stretch", [1, 6])
def test_a_steady_lag_is_no_change_however_long(stretch):
    request, _ = simulated(0, months=20, report=lambda failed, lag: failed + stretch * lag)
    assert LAG_CHANGED not in warning_codes(answer(request))


@pytest.mark.parametrize("since_batch", range(3))
def test_quarterly_batches_are_no_change_of_lag(since_batch):
    def report(failed, lag):
        return np.ceil((failed + lag + since_batch) / 3) * 3 - since_batch - 0.01

    assert LAG_CHANGED not in warning_codes(answer(simulated(0, report=report)[0]))

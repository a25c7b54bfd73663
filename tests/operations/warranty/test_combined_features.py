"""Forecasts whose features meet, against fleets that have just the returns that their life gives."""

import numpy as np
import pytest

from tests.support import call, refusal, warning_codes

FORECASTS, BACKTESTS = "/v1/warranty/forecasts", "/v1/warranty/backtests"
LOTS, HORIZON, UNITS = 18, 6, 100_000
DAYS = (np.arange(20) + 0.5) / 20


def fleet(shape=1.3, scale=150, delay=0, cover=np.inf, lease=None, sold=LOTS):
    """The request, and the returns of its horizon. Sales are even over each period, and a lease's end retires 60%."""
    ages = (np.arange(LOTS + HORIZON + 1)[:, None] - DAYS - delay).clip(0, cover)
    returns = UNITS * -np.diff(np.exp(-((ages / scale) ** shape)).mean(1))
    retired = np.zeros(returns.size)
    if lease:
        retired[lease] = 0.6 * (UNITS - returns[: lease + 1].sum())
        returns[lease:] *= np.append(0.7, np.full(returns.size - lease - 1, 0.4))
    rows = [np.rint([returns[: LOTS - lot], retired[: LOTS - lot]]) * (lot < sold) for lot in range(LOTS)]
    lots = [
        {"shipped": UNITS * (lot < sold), "returns": own.tolist(), "retired": gone.tolist()}
        for lot, (own, gone) in enumerate(rows)
    ]
    body = {"lots": lots, "horizon": HORIZON, "service_delay": delay}
    coming = sum(returns[LOTS - lot : LOTS - lot + HORIZON].sum() for lot in range(sold))
    return body | ({"warranty_length": cover} if cover < np.inf else {}), coming


@pytest.mark.parametrize("interval", ["calibrated", "poisson"])
@pytest.mark.parametrize("delay", [0.5, 1.3, 1.7])
def test_the_first_and_last_units_of_a_period_can_claim_under_a_fractional_delay(delay, interval):
    body, coming = fleet(delay=delay, cover=12)
    result = call(FORECASTS, body | {"interval": interval})
    assert result["total"]["estimate"] == pytest.approx(coming, rel=0.03)
    assert "returns_past_warranty" not in warning_codes(result)


def test_a_return_that_no_unit_can_have_made_is_refused():
    assert refusal(FORECASTS, fleet()[0] | {"service_delay": 1}).errors[0].pointer == "/lots/0/returns/0"


def test_a_record_may_come_back_in_its_month_of_sale_after_half_a_month_of_delay():
    returned = [{"sale_date": "2025-01-02", "return_date": f"2025-0{month}-28"} for month in (1, 2, 3)]
    body = {"records": [*returned, {"sale_date": "2025-01-09", "quantity": 500}], "as_of": "2025-03-31"}
    assert call(FORECASTS, body | {"reporting_delay": 0.5})["lots"][0]["observed"] == 3


@pytest.mark.parametrize("sold", [9, 12, LOTS])
def test_a_leases_end_retires_the_lots_that_have_yet_to_reach_it_and_no_others(sold):
    body, coming = fleet(lease=9, sold=sold)
    assert call(FORECASTS, body)["total"]["estimate"] == pytest.approx(coming, rel=0.04)


def test_one_mass_removal_is_not_carried_on():
    body, _ = fleet()
    for lot in body["lots"]:
        lot["retired"][-1] = UNITS // 2
    assert call(FORECASTS, body)["retirement_rate"] == 0


@pytest.mark.parametrize(
    "members", [{"interval": "poisson"}, {"model": {"distribution": "exponential", "parameters": {"rate": 0.003}}}]
)
def test_a_forecast_that_cannot_carry_retirements_on_says_so(members):
    assert "retirement_not_forecast" in warning_codes(call(FORECASTS, fleet(lease=9)[0] | members))
    assert "retirement_not_forecast" not in warning_codes(call(FORECASTS, fleet()[0] | members))


@pytest.mark.parametrize("periods", [1, 3])
def test_returns_that_are_not_entered_yet_are_no_fall_in_the_rate(periods):
    body, coming = fleet(cover=12)
    for lot in body["lots"]:
        lot["returns"][-periods:] = [0] * len(lot["returns"][-periods:])
    result = call(FORECASTS, body)
    assert "returns_stop" in warning_codes(result)
    assert result["total"]["estimate"] == pytest.approx(coming, rel=0.05)


def test_silence_is_taken_as_it_stands_where_it_is_a_habit_or_no_returns_are_due():
    weekly = {"lots": [{"shipped": 10**5, "returns": [20, 20, 20, 20, 20, 0, 0] * 4}]}
    dead_on_arrival = {
        "lots": [{"shipped": 5000 * (lot < 9), "returns": [50 * (lot < 9)] + [0] * (11 - lot)} for lot in range(12)]
    }
    for body in (weekly, dead_on_arrival):
        assert "returns_stop" not in warning_codes(call(FORECASTS, body))


def test_fitted_returns_use_the_ages_of_the_fit():
    history = call(FORECASTS, fleet(shape=0.3, scale=9e5)[0])["history"]
    assert [row["fitted"] for row in history] == pytest.approx([row["observed"] for row in history], rel=0.01)


@pytest.mark.parametrize("interval", ["calibrated", "poisson"])
@pytest.mark.parametrize("cover", [6, np.inf])
def test_a_backtest_counts_the_last_period_of_cover_alike_on_both_sides(cover, interval):
    body = fleet(cover=cover)[0] | {"warranty_length": 6, "horizon": 3, "cutoffs": [14], "interval": interval}
    assert abs(call(BACKTESTS, body)["bias"]) < 0.02

"""What must hold of a calibrated forecast on any fleet, and what it must make of fleets whose truth is known."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from benchmarks.warranty_fleets import Scenario, bathtub, lognormal, weibull
from benchmarks.warranty_study import as_life_data
from tests.support import call, refusal, warning_codes

PATH = "/v1/warranty/forecasts"
FEW = settings(max_examples=8)
SEEDS = st.integers(0, 10**6)
FLEETS = st.builds(
    Scenario,
    life=st.sampled_from([weibull(), weibull(0.6, 9000), lognormal(), bathtub]),
    lots=st.integers(12, 24),
    shipped=st.sampled_from([1000, 20_000]),
    lot_sd=st.sampled_from([0, 0.25]),
    period_sd=st.sampled_from([0, 0.1]),
)


def chart(scenario, seed):
    return scenario.simulate(np.random.default_rng(seed))[0]


def forecast(lots, **body):
    return call(PATH, {"lots": lots, "horizon": 6} | body)


def total(lots, **body):
    return forecast(lots, **body)["total"]["estimate"]


def month(index):
    return f"{2015 + index // 12}-{index % 12 + 1:02d}"


def noiseless(lots, life=weibull(1.3, 400), multiplier=lambda lot, period: 1.0, warranty=np.inf, ahead=12):  # noqa: B008
    """Lots of 20,000 that are sold evenly through each month, and what each will return in each period ahead."""
    ages = np.clip(np.arange(lots + ahead + 1)[:, None] - (np.arange(200) + 0.5) / 200, 0, warranty)
    hazard, rows, coming = np.diff(life(ages).mean(1)), [], np.zeros((lots, ahead))
    for lot in range(lots):
        own = hazard[: lots + ahead - lot] * [multiplier(lot, period) for period in range(lot, lots + ahead)]
        returns = -20_000 * np.diff(np.exp(-np.append(0, own.cumsum())))
        seen = np.rint(returns[: int(min(lots - lot, warranty + 1))]).astype(int).tolist()
        rows.append({"period": month(lot), "shipped": 20_000, "returns": seen})
        coming[lot] = returns[lots - lot :]
    return rows, coming


@FEW
@given(SEEDS, st.sampled_from([0.2, 1, 5]))
def test_lots_long_out_of_warranty_change_nothing(seed, their_rate):
    lots = [lot | {"returns": lot["returns"][:7]} for lot in chart(Scenario(lots=50, lot_sd=0.2), seed)]
    for lot in lots[:20]:
        lot["returns"] = [int(their_rate * count) for count in lot["returns"]]
    with_them, without = (forecast(kept, warranty_length=6)["total"] for kept in (lots, lots[20:]))
    assert with_them == pytest.approx(without, rel=1e-9)


@FEW
@given(SEEDS)
def test_lots_just_out_of_warranty_change_little(seed):
    lots = [lot | {"returns": lot["returns"][:19]} for lot in chart(Scenario(lots=36, shipped=20_000), seed)]
    assert total(lots, warranty_length=18) == pytest.approx(total(lots[-19:], warranty_length=18), rel=0.04)


@FEW
@given(FLEETS, SEEDS)
def test_one_more_ordinary_period_moves_the_estimate_little(scenario, seed):
    lots = chart(scenario, seed)
    before = forecast(lots, horizon=7)
    due = [row["returns"]["estimate"] for row in forecast(lots, horizon=1)["lots"]]
    # Rounded so that the sum is kept.
    counts = np.diff(np.rint(np.append(0, np.cumsum(due)))).astype(int).tolist()
    after = total([lot | {"returns": [*lot["returns"], count]} for lot, count in zip(lots, counts, strict=True)])
    assert after == pytest.approx(before["total"]["estimate"] - sum(due), rel=0.06)


@FEW
@given(FLEETS, SEEDS, st.sampled_from([1, 3, 100]))
def test_more_returns_in_the_latest_periods_never_lower_the_estimate(scenario, seed, periods):
    lots = chart(scenario, seed)
    more = [
        lot | {"returns": lot["returns"][:-periods] + [count + (count + 3) // 4 for count in lot["returns"][-periods:]]}
        for lot in lots
    ]
    assert total(more) > total(lots)


@FEW
@given(FLEETS, SEEDS)
def test_lots_records_and_life_data_agree(scenario, seed):
    scenario = replace(scenario, lots=12, shipped=20_000, lot_sd=0, period_sd=0)
    lots = [lot | {"period": month(index)} for index, lot in enumerate(chart(scenario, seed))]
    records = [
        {
            "sale_date": f"{month(index)}-01",
            "return_date": (offset is not None and f"{month(index + offset)}-20") or None,
        }
        | {"quantity": count}
        for index, lot in enumerate(lots)
        for offset, count in [*enumerate(lot["returns"]), (None, lot["shipped"] - sum(lot["returns"]))]
        if count
    ]
    by_lots = forecast(lots, horizon=3)["total"]
    by_records = call(PATH, {"records": records, "as_of": date(2015, 12, 31).isoformat(), "horizon": 3})["total"]
    by_ages = call(PATH, {"data": as_life_data(lots), "horizon": 3})["total"]
    assert by_records == pytest.approx(by_lots, rel=1e-9)
    assert by_ages["estimate"] == pytest.approx(by_lots["estimate"], rel=0.06)


@FEW
@given(FLEETS, SEEDS, st.sampled_from([30, 1000]), st.sampled_from([0.6, 0.9, 0.97]))
def test_spares_lie_between_the_estimate_and_the_upper_bound(scenario, seed, shipped, service_level):
    lots = chart(replace(scenario, shipped=shipped), seed)
    lots[0]["returns"][1] += 1
    result = forecast(lots, service_level=service_level)
    assert np.floor(result["total"]["estimate"]) <= result["spares"] <= result["total"]["upper"]


def test_life_data_allows_for_the_calendar_that_it_cannot_show():
    random, held = np.random.default_rng(2), 0
    for _ in range(20):
        lots, _, returns = Scenario(lot_sd=0.25, period_sd=0.15).simulate(random)
        found = call(PATH, {"data": as_life_data(lots), "horizon": 3, "confidence": 0.9})["total"]
        held += found["lower"] <= returns.sum() <= found["upper"]
    assert held >= stats.binom.ppf(0.01, 20, 0.9)


def test_the_horizon_changes_no_earlier_period():
    lots = chart(Scenario(lot_sd=0.2, period_sd=0.1), 0)
    near, far = (forecast(lots, horizon=horizon)["periods"][2]["cumulative"] for horizon in (3, 30))
    assert near == pytest.approx(far, rel=0.002)


@pytest.mark.parametrize("lots", [24, 60, 120])
def test_a_bad_recent_lot_is_forecast_at_its_own_rate_however_long_the_history(lots):
    rows, coming = noiseless(lots, multiplier=lambda lot, _: 6 if lot == lots - 2 else 1, warranty=24)
    result = forecast(rows, horizon=12, warranty_length=24)
    assert [lot["returns"]["estimate"] for lot in result["lots"][-3:]] == pytest.approx(coming[-3:].sum(1), rel=0.15)
    assert result["total"]["estimate"] == pytest.approx(coming.sum(), rel=0.04)


def test_a_lasting_change_of_level_is_not_forgotten():
    rows, coming = noiseless(30, multiplier=lambda _, period: 2 if period >= 26 else 1)
    found = [row["returns"]["estimate"] for row in forecast(rows, horizon=12)["periods"]]
    assert found == pytest.approx(coming.sum(0), rel=0.05)


def test_seasons_are_forecast_where_the_history_shows_them():
    rows, coming = noiseless(40, multiplier=lambda _, period: np.exp(0.4 * np.cos(period * np.pi / 6)))
    with_seasons, without = (forecast(rows, horizon=12, **body) for body in ({}, {"season_length": 0}))
    assert [row["returns"]["estimate"] for row in with_seasons["periods"]] == pytest.approx(coming.sum(0), rel=0.05)
    assert [row["returns"]["estimate"] for row in without["periods"]] != pytest.approx(coming.sum(0), rel=0.25)
    assert with_seasons["settings"]["season_length"] == 12


def test_a_changed_design_is_judged_on_its_own_returns():
    rows, coming = noiseless(24, multiplier=lambda lot, _: 0.25 if lot >= 19 else 1)
    body = {"horizon": 12, "future_shipments": [20_000]}
    told, untold = (forecast(rows, **body, **more)["lots"] for more in ({"design_changes": [month(19)]}, {}))
    truth = coming[-1].sum()
    assert abs(told[23]["returns"]["estimate"] - truth) < min(
        0.2 * truth, abs(untold[23]["returns"]["estimate"] - truth)
    )
    assert told[24]["returns"]["estimate"] < 1.2 * truth


def test_a_design_still_to_ship_has_wider_bounds():
    rows, body = noiseless(18)[0], {"future_shipments": [20_000]}
    same, changed = (
        forecast(rows, **body, **more)["lots"][-1]["returns"] for more in ({}, {"design_changes": [month(18)]})
    )
    assert changed["estimate"] == pytest.approx(same["estimate"]) and changed["upper"] > 3 * same["upper"]


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"design_changes": ["2031-01"]}, "/design_changes/0"),
        ({"design_changes": [month(3)], "interval": "poisson"}, "/design_changes"),
        ({"lots": [{"shipped": 9, "returns": [1, 2], "retired": [1]}]}, "/lots/0/retired"),
        ({"lots": [{"shipped": 9, "returns": [1, 2], "retired": [3, 4]}]}, "/lots/0/retired"),
        ({"lots": [{"shipped": 9, "returns": [1, 2], "retired": [0, -1]}]}, "/lots/0/retired/1"),
    ],
)
def test_refusals_name_the_place(body, pointer):
    assert refusal(PATH, {"lots": noiseless(6)[0]} | body).errors[0].pointer == pointer


def test_retired_units_leave_the_fleet_without_lowering_its_rate():
    rate, leaving, units = 0.004, 0.05, 10**6
    gone = -units * np.diff(np.exp(-(rate + leaving) * np.arange(31)))
    returns, retired = (np.rint(gone * part / (rate + leaving)).astype(int) for part in (rate, leaving))
    lots = [{"shipped": units, "returns": returns[:24].tolist(), "retired": retired[:24].tolist()}]
    result = forecast(lots, timing="period_start", distribution="exponential")
    assert result["model"]["parameters"]["rate"] == pytest.approx(rate, rel=0.002)
    assert result["at_risk"] == units - returns[:24].sum() - retired[:24].sum()
    assert result["total"]["estimate"] == pytest.approx(returns[24:].sum(), rel=0.01)
    assert result["retirement_rate"] == pytest.approx(-np.expm1(-leaving), rel=0.01)


def test_three_late_returns_do_not_make_an_epidemic():
    lots = [{"shipped": 500, "returns": [0] * (8 - lot)} for lot in range(8)]
    lots[0]["returns"][-2:], lots[1]["returns"][-1] = [1, 1], 1
    result = forecast(lots, horizon=12)
    # At a steady rate, 3 returns in 16,000 unit-months give 9 in the next 48,000.
    assert 9 < result["total"]["estimate"] < 45 and result["model_total"] > 1000


def test_a_posterior_with_no_returns_gives_its_predictive_count():
    lots = [{"shipped": 300, "returns": [0] * (6 - lot)} for lot in range(6)]
    prior = {"rate": {"distribution": "gamma", "shape": 1, "rate": 1000}}
    result = forecast(lots, horizon=12, distribution="exponential", method="quadrature", prior=prior)
    # The posterior is Gamma(1, 1000 + 5400), and so the count is geometric.
    mean = 1800 * (1 - 6400 / 6412)
    assert result["total"]["estimate"] == pytest.approx(mean, rel=0.1)
    assert result["spares"] == pytest.approx(stats.nbinom.ppf(0.95, 1, 1 / (1 + mean)), abs=2)


def test_infant_mortality_is_read_over_the_days_of_sale():
    rows, coming = noiseless(12, weibull(0.5, 2000), ahead=24)
    result = forecast(rows, horizon=24)
    assert result["model"]["parameters"] == pytest.approx({"shape": 0.5, "scale": 2000}, rel=0.1)
    assert result["model"]["parameters"]["shape"] == pytest.approx(0.5, abs=0.01)
    assert result["total"]["estimate"] == pytest.approx(coming.sum(), rel=0.04)


@pytest.mark.parametrize("goodwill", [0, 1, 3, 9])
@pytest.mark.parametrize("interval", ["calibrated", "poisson"])
@pytest.mark.parametrize("form", ["lots", "data"])
def test_silence_after_the_warranty_or_after_goodwill_is_not_survival(goodwill, interval, form):
    life = weibull(1.3, 110)
    rows = noiseless(40, life, warranty=12 + goodwill)[0]
    rows = [row | {"returns": (row["returns"] + [0] * 40)[: 40 - lot]} for lot, row in enumerate(rows)]
    body = {"lots": rows} if form == "lots" else {"data": as_life_data(rows)}
    result = call(PATH, body | {"warranty_length": 12, "horizon": 12, "interval": interval})
    assert result["total"]["estimate"] == pytest.approx(noiseless(40, life, warranty=12)[1].sum(), rel=0.05)
    assert ("returns_past_warranty" in warning_codes(result)) == bool(goodwill)


def test_the_charts_own_backtest_is_reported_and_widens_the_bounds():
    steady, drifting = (
        forecast(noiseless(24, multiplier=multiplier)[0], horizon=3)["backtest"]
        for multiplier in (lambda *_: 1, lambda _, period: np.exp(0.1 * max(period - 12, 0)))
    )
    assert steady["error"] < 0.02 and steady["width"] < 1 < drifting["width"]
    rows, last = noiseless(24)[0], steady["cutoffs"][0]
    followed = sum(sum(row["returns"][last["cutoff"] - lot :][:3]) for lot, row in enumerate(rows[: last["cutoff"]]))
    assert (last["actual"], last["periods"], last["period"]) == (followed, 3, month(last["cutoff"] - 1))


def test_a_cost_says_that_it_is_no_whole_reserve():
    rows = noiseless(12)[0]
    short, whole = (forecast(rows, cost_per_return=80, warranty_length=24, horizon=horizon) for horizon in (6, 25))
    said = [
        next(it["message"] for it in found["warnings"] if it["code"] == "not_a_whole_reserve")
        for found in (short, whole)
    ]
    assert all("first return" in message and "/v1/warranty/reserves" in message for message in said)
    assert ["still under warranty" in message for message in said] == [True, False]
    assert "not_a_whole_reserve" not in warning_codes(forecast(rows))

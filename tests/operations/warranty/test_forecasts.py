from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.warranty_fleets import Scenario, bathtub
from benchmarks.warranty_study import as_life_data
from service.operations.warranty.examples import LOTS, MODEL
from tests.support import call, refusal, warning_codes

PATH = "/v1/warranty/forecasts"
LIFE = stats.weibull_min(1.3, scale=110)


def forecast(**body):
    return call(PATH, {"lots": LOTS, "horizon": 3} | body)


def simulated(seed=0, **changes):
    return replace(Scenario(lots=12), **changes).simulate(np.random.default_rng(seed))[0]


def ratio(result):
    return result["total"]["upper"] / result["total"]["lower"]


def assert_ordered(result):
    rows = [row[name] for row in result["periods"] for name in ("returns", "cumulative")]
    for row in [*rows, *(lot["returns"] for lot in result["lots"])]:
        assert 0 <= row["lower"] <= np.ceil(row["estimate"]) and np.floor(row["estimate"]) <= row["upper"]
    assert result["total"]["upper"] <= result["at_risk"]


@pytest.mark.parametrize(("timing", "lag"), [("mid_period", 0.5), ("period_start", 0), ("exact", 0)])
@pytest.mark.parametrize("interval", ["poisson", "calibrated"])
def test_a_given_model_gives_the_expected_count(timing, lag, interval):
    result = forecast(model=MODEL, timing=timing, interval=interval, warranty_length=9, future_shipments=[700, 900])
    expected = 700 * LIFE.cdf(3 - lag) + 900 * LIFE.cdf(2 - lag)
    for lot in LOTS:
        age = len(lot["returns"]) - lag
        expected += (lot["shipped"] - sum(lot["returns"])) * (1 - LIFE.sf(min(age + 3, 9)) / LIFE.sf(age))
    assert result["total"]["estimate"] == pytest.approx(expected, rel=1e-10)
    assert sum(lot["returns"]["estimate"] for lot in result["lots"]) == pytest.approx(expected, rel=1e-10)


def test_poisson_bounds_cost_and_spares():
    result = forecast(interval="poisson", cost_per_return=20, service_level=0.99, confidence=0.9)
    mean = result["total"]["estimate"]
    assert result["total"]["lower"] == pytest.approx(stats.chi2.ppf(0.05, 2 * mean) / 2)
    assert result["total"]["upper"] == pytest.approx(stats.chi2.ppf(0.95, 2 * mean + 2) / 2)
    assert result["spares"] == stats.poisson.ppf(0.99, mean)
    assert result["total_cost"] == pytest.approx({name: 20 * value for name, value in result["total"].items()})
    assert [row["period"] for row in result["periods"]] == ["2025-09", "2025-10", "2025-11"]


def test_history_is_by_calendar_period():
    history = forecast(model=MODEL, interval="poisson")["history"]
    assert [row["observed"] for row in history[:3]] == [5, 17 + 2, 21 + 12 + 4]
    second = 3995 * (1 - LIFE.sf(1.5) / LIFE.sf(0.5)) + 2500 * LIFE.cdf(0.5)
    assert history[1]["fitted"] == pytest.approx(second)
    assert (history[-1]["index"], history[-1]["period"]) == (0, "2025-08")


def test_life_data_gives_what_its_lots_give():
    from_data = call(PATH, {"data": as_life_data(LOTS), "horizon": 3, "interval": "poisson"})
    assert from_data["total"] == pytest.approx(forecast(interval="poisson")["total"])


def test_the_unit_of_life_data_does_not_matter():
    def total(unit):
        failures, running = [unit * age for age in range(3, 40, 2)], [{"time": 40 * unit, "count": 900}]
        body = {"data": {"failures": failures, "suspensions": running}, "period_length": unit, "horizon": 5}
        return call(PATH, body | {"distribution": "weibull"})["total"]

    assert total(730) == pytest.approx(total(1), rel=0.1)


def test_a_delay_shifts_the_ages():
    late = [lot | {"returns": [0, 0, *lot["returns"]]} for lot in LOTS]
    delayed = forecast(lots=late, service_delay=1.5, reporting_delay=0.5, interval="poisson", warranty_length=9)
    assert delayed["total"] == pytest.approx(forecast(interval="poisson", warranty_length=9)["total"])
    assert refusal(PATH, {"lots": LOTS, "service_delay": 1}).errors[0].pointer == "/lots/0/returns/0"


def test_zeros_past_the_warranty_are_not_taken_for_survival():
    cut = [lot | {"returns": lot["returns"][:5]} for lot in LOTS]
    padded = [lot | {"returns": (lot["returns"][:5] + [0] * 3)[: len(lot["returns"])]} for lot in LOTS]
    fits = [forecast(lots=lots, warranty_length=4, interval="poisson")["model"] for lots in (cut, padded)]
    assert fits[0] == fits[1]
    going_on = forecast(warranty_length=4, interval="poisson")
    assert going_on["model"] == forecast(interval="poisson")["model"]
    assert "returns_past_warranty" in warning_codes(going_on)


def test_a_calm_fleet_gets_narrow_bounds_and_a_varied_one_says_why_it_does_not():
    steady, varied = (
        forecast(lots=simulated(lots=18, **effects), confidence=0.9)
        for effects in ({}, {"lot_sd": 0.3, "period_sd": 0.2})
    )
    assert ratio(steady) < 1.2 and ratio(varied) > 1.35
    assert steady["total"]["estimate"] == pytest.approx(steady["model_total"], rel=0.01)
    sources = {row["source"]: row for row in varied["uncertainty"]}
    assert sum(row["share"] for row in sources.values()) == pytest.approx(1)
    assert sources["calendar_effects"]["share"] > 0.5
    assert sources["lot_effects"]["log_sd"] == pytest.approx(0.3, abs=0.12)
    deviation = np.linalg.norm([row["standard_deviation"] for row in sources.values()])
    assert 1.645 * deviation == pytest.approx(varied["total"]["estimate"] - varied["total"]["lower"], rel=0.15)
    assert "overdispersed" in warning_codes(forecast(lots=simulated(lot_sd=0.3), interval="poisson"))


def test_calibrated_bounds_cover_where_poisson_bounds_do_not():
    random, held = np.random.default_rng(1), {"calibrated": 0, "poisson": 0}
    for _ in range(30):
        lots, _, returns = Scenario(lots=10, shipped=20_000, lot_sd=0.25, period_sd=0.15).simulate(random)
        for interval in held:
            total = forecast(lots=lots, interval=interval, confidence=0.9)["total"]
            held[interval] += total["lower"] <= returns.sum() <= total["upper"]
    assert held["calibrated"] >= stats.binom.ppf(0.01, 30, 0.9) > held["poisson"]


def test_model_doubt_grows_past_the_data():
    near, far = (forecast(lots=simulated(), horizon=horizon) for horizon in (2, 48))
    assert near["uncertainty"][-1]["share"] < 0.3 < far["uncertainty"][-1]["share"]
    assert "extrapolation" in warning_codes(far) - warning_codes(near)


def test_a_bad_batch_is_flagged_early_and_forecast_high():
    lots = simulated()
    lots[9]["returns"] = [4 * count for count in lots[9]["returns"]]
    result = forecast(lots=lots)
    assert [(flag["kind"], flag["period"], flag["direction"]) for flag in result["flags"]] == [("lot", 10, "high")]
    plain = forecast(lots=lots, interval="poisson")
    assert result["lots"][9]["returns"]["estimate"] > 2 * plain["lots"][9]["returns"]["estimate"]


def test_a_bad_period_is_flagged():
    lots = simulated()
    for index, lot in enumerate(lots[:9]):
        lot["returns"][8 - index] *= 2
    assert [(flag["kind"], flag["period"]) for flag in forecast(lots=lots)["flags"]] == [("period", 9)]


def test_bounds_widen_with_confidence_however_high():
    results = [forecast(confidence=confidence) for confidence in (0.2, 0.9, 0.999, 1 - 1e-9)]
    assert np.all(np.diff([result["total"]["upper"] - result["total"]["lower"] for result in results]) > 0)
    assert len({result["total"]["estimate"] for result in [*results, forecast(seed=5)]}) == 1
    one_sided = forecast(confidence=0.95, sides="upper")
    assert (one_sided["total"]["lower"], one_sided["total"]["upper"]) == (None, one_sided["spares"])


def test_a_model_that_the_data_contradicts_is_kept_but_not_trusted():
    result = forecast(model={"distribution": "weibull", "parameters": {"shape": 1.3, "scale": 300}})
    assert "model_disagrees" in warning_codes(result)
    assert result["total"]["estimate"] == result["model_total"] < 200
    assert result["total"]["upper"] > forecast()["total"]["estimate"]


FEW = [{"shipped": 900, "returns": [0, 1, 0]}, {"shipped": 800, "returns": [0, 0]}, {"shipped": 0, "returns": [0]}]
PRIOR = {
    "shape": {"distribution": "gamma", "shape": 30, "rate": 20},
    "scale": {"distribution": "lognormal", "mu": 5, "sigma": 0.3},
}


@pytest.mark.parametrize(
    "body",
    [
        {"lots": FEW},
        {"lots": FEW, "distribution": "weibull", "fixed": {"shape": 2}},
        {"lots": FEW, "distribution": "weibull", "method": "quadrature", "prior": PRIOR},
        {"lots": LOTS[:1]},
        {"lots": LOTS[-1:]},
        {"lots": [{"shipped": 10, "returns": [1, 3, 4]}], "horizon": 40},
        {"lots": [{"shipped": 10, "returns": [1, 3, 6]}]},
        {"lots": [{"shipped": 10**15, "returns": [10**12, 3 * 10**12, 4 * 10**12]}]},
        {"lots": [{"shipped": 500, "returns": []}], "model": MODEL},
        {"lots": [*LOTS, {"period": "2025-09", "shipped": 500, "returns": []}], "future_shipments": [5, 0, 7, 9]},
        {"lots": LOTS[:1], "warranty_length": 7.5},
        {"method": "rry"},
        {"distribution": "normal"},
        {"distribution": "gamma", "timing": "exact"},
        {"distribution": "weibull_defective"},
        {"distribution": "weibull", "fixed": MODEL["parameters"]},
        {"model": MODEL | {"covariance": [[0.01, -1], [-1, 150]]}},
        {"model": {"distribution": "weibull", "parameters": {"shape": 40, "scale": 0.01}}},
        {"model": {"distribution": "weibull", "parameters": {"shape": 40, "scale": 1e30}}},
        {"model": {"distribution": "weibull_3p", "parameters": {"shape": 2, "scale": 50, "location": 5}}},
        {"horizon": 300, "future_shipments": [100] * 300},
    ],
    ids=lambda body: str(body)[:70],
)
def test_awkward_fleets_get_ordered_bounds(body):
    assert_ordered(forecast(**body))


def test_a_prior_is_not_forgotten():
    result = forecast(lots=FEW, distribution="weibull", method="quadrature", prior=PRIOR, timing="period_start")
    # The posterior's predictive mean, by weighting draws from the prior.
    random = np.random.default_rng(0)
    life = stats.weibull_min(random.gamma(30, 1 / 20, 200_000), scale=random.lognormal(5, 0.3, 200_000))
    weights = (life.sf(1) - life.sf(2)) * life.sf(3) ** 899 * life.sf(2) ** 800
    due = 899 * (1 - life.sf(6) / life.sf(3)) + 800 * (1 - life.sf(5) / life.sf(2))
    assert result["total"]["estimate"] == pytest.approx(np.average(due, weights=weights), rel=0.1)


def test_days_in_blocks_keep_each_lots_own_rate():
    scenario = Scenario(lots=400, horizon=60, per_month=30, shipped=3000, lot_sd=0.4)
    lots, _, returns = scenario.simulate(np.random.default_rng(3))
    result = forecast(lots=lots, horizon=60)
    assert_ordered(result)
    assert result["total"]["estimate"] == pytest.approx(returns.sum(), rel=0.03)
    past, coming = np.array(
        [(r["observed"] / r["fitted"], r["returns"]["estimate"] / r["at_risk"]) for r in result["lots"][:100]]
    ).T
    assert np.corrcoef(past, coming)[0, 1] > 0.95


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({"lots": [LOTS[0] | {"shipped": 20}, *LOTS[1:]]}, "/lots/0/returns"),
        ({"lots": [LOTS[0], *LOTS[2:]]}, "/lots/1/period"),
        ({"lots": [*LOTS[:2], LOTS[2] | {"period": "2025-02"}]}, "/lots/2/period"),
        ({"lots": [LOTS[0] | {"returns": [1, 2]}, *LOTS[1:]]}, "/lots/0/returns"),
        ({"lots": [LOTS[0], LOTS[1] | {"returns": [1, 2, -1]}]}, "/lots/1/returns/2"),
        ({"lots": [LOTS[0] | {"returns": [1, None]}]}, "/lots/0/returns/1"),
        ({"lots": [{"returns": [1]}]}, "/lots/0/shipped"),
        ({"lots": []}, "/lots"),
        ({}, "/lots"),
        ({"lots": LOTS, "data": {"failures": [1, 2]}}, "/data"),
        ({"lots": LOTS, "model": MODEL, "method": "rry"}, "/method"),
        ({"lots": LOTS, "fixed": {"shape": 2}}, "/distribution"),
        ({"lots": LOTS, "as_of": "2025-08-31"}, "/as_of"),
        ({"lots": LOTS, "exclude_periods": ["2024-12"]}, "/exclude_periods/0"),
        ({"data": {"failures": [0, 2]}}, "/data/failures/0"),
    ],
)
def test_refusals_name_the_place(body, pointer):
    problem = refusal(PATH, body)
    assert (problem.code, problem.errors[0].pointer) == ("invalid_request", pointer)


def test_no_returns_is_not_estimable():
    assert refusal(PATH, {"lots": [{"shipped": 100, "returns": [0, 0]}]}).code == "not_estimable"


@pytest.mark.parametrize("interval", ["poisson", "calibrated"])
def test_survivors_that_tell_a_fit_nothing_are_still_at_risk(interval):
    data = {
        "failures": [3, 9],
        "suspensions": [
            0,
            {"time": 0, "count": 4000},
            {"time": 10, "count": 300},
            {"time": 7, "entry": 7, "count": 50},
        ],
        "intervals": [[0, None], {"start": 7, "end": None, "entry": 7, "count": 20}, [0, 5]],
    }
    model = {"distribution": "weibull", "parameters": {"shape": 1.3, "scale": 110}}
    result = call(PATH, {"data": data, "model": model, "horizon": 6, "interval": interval})
    due = sum(units * (1 - LIFE.sf(age + 6) / LIFE.sf(age)) for age, units in ((0, 4002), (7, 70), (10, 300)))
    assert (result["total"]["estimate"], result["at_risk"]) == (pytest.approx(due), 4372)


def test_a_model_that_expects_next_to_nothing_is_contradicted_by_returns():
    in_hours = {"distribution": "lognormal", "parameters": {"mu": 11, "sigma": 0.5}}
    assert "model_disagrees" in warning_codes(forecast(model=in_hours))


@pytest.mark.parametrize("seed", range(3))
def test_wear_that_the_data_barely_shows_gets_a_warning_far_ahead(seed):
    lots = simulated(seed, life=bathtub, lot_sd=0.25, period_sd=0.15)
    assert "extrapolation" in warning_codes(forecast(lots=lots, horizon=24))


def test_a_life_with_no_finite_mean_is_no_cause_for_a_warning():
    lots = [{"shipped": 5000, "returns": [70, 45, 30, 24, 20, 17][: 6 - lot]} for lot in range(6)]
    lots = [lot | {"period": f"2025-0{month}"} for month, lot in enumerate(lots, 1)]
    result = call("/v1/warranty/forecasts", {"lots": lots, "horizon": 3, "distribution": "loglogistic"})
    assert result["fit"]["mean_life"]["estimate"] is None and "undefined_value" not in warning_codes(result)

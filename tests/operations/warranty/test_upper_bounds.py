"""A calibrated forecast's upper bounds reach further than its lower bounds, to allow for new causes of failure."""

import numpy as np
import pytest
from scipy import stats

from benchmarks.warranty_fleets import Scenario, weibull
from tests.support import call

PATH = "/v1/warranty/forecasts"
VARIED = Scenario(lot_sd=0.25, period_sd=0.15)


def forecast(lots, **body):
    return call(PATH, {"lots": lots, "horizon": 3, "confidence": 0.9} | body)


@pytest.mark.parametrize(
    ("period_sd", "raised"),
    [(0, lambda sd: 1.4 * sd), (0.1, lambda sd: 1.4 * sd), (0.6, lambda sd: sd + 0.085)],
    ids=["steady", "varied", "capped"],
)
@pytest.mark.parametrize("confidence", [0.8, 0.95])
def test_the_bounds_match_simulated_counts_under_a_two_piece_t(period_sd, raised, confidence):
    random = np.random.default_rng(0)
    # The data reaches the end of the cover, so nothing is added for unseen wear.
    lots = Scenario(weibull(1, 5000), lots=24, shipped=500_000, period_sd=period_sd).simulate(random)[0]
    result = forecast(
        [lot | {"returns": lot["returns"][:13]} for lot in lots], warranty_length=12, confidence=confidence
    )
    total, sources = result["total"], [row for row in result["uncertainty"] if row["source"] != "count_noise"]
    sd = np.linalg.norm([row["standard_deviation"] for row in sources]) / total["estimate"]
    errors = stats.t.ppf((np.arange(200_000) + 0.5) / 200_000, result["backtest"]["degrees_of_freedom"])
    counts = random.poisson(total["estimate"] * np.exp(errors * np.where(errors > 0, raised(sd), sd)))
    simulated = np.quantile(counts, [0.5 - confidence / 2, 0.5 + confidence / 2]) - total["estimate"]
    assert np.array([total["lower"], total["upper"]]) - total["estimate"] == pytest.approx(simulated, rel=0.07)


def test_the_upper_bound_holds_where_some_fleets_meet_a_new_cause():
    random, above = np.random.default_rng(0), 0
    for fleet in range(100):
        lots, _, returns = VARIED.simulate(random)
        # In every third fleet a new cause begins with the forecast, and adds a fifth to the returns.
        above += returns.sum() * (1.2 if fleet % 3 == 0 else 1) > forecast(lots)["total"]["upper"]
    assert above <= 6


@pytest.mark.parametrize("shipped", [10, 80, 5000])
def test_every_kind_of_upper_bound_is_the_same_quantile(shipped):
    lots = Scenario(lots=1, history=18, shipped=10 * shipped, period_sd=0.15).simulate(np.random.default_rng(1))[0]
    both = forecast(lots, horizon=1, service_level=0.95)
    one_sided = forecast(lots, horizon=1, confidence=0.95, sides="upper")
    bounds = [both["periods"][0]["returns"], both["lots"][0]["returns"], one_sided["total"]]
    assert [bound["upper"] for bound in bounds] == [both["total"]["upper"]] * 3
    assert both["spares"] == both["total"]["upper"]

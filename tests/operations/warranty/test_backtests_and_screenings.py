import numpy as np
import pytest

from benchmarks import warranty_fleets as lives
from benchmarks.warranty_fleets import Scenario
from benchmarks.warranty_study import without_early_returns
from service.operations.warranty.examples import LOTS
from tests.support import call, refusal, warning_codes

BACKTESTS, FORECASTS, SCREENINGS = (f"/v1/warranty/{name}" for name in ("backtests", "forecasts", "screenings"))


def fleet(life=None, **changes):
    return Scenario(life or lives.weibull(0.6, 9000), lots=30, **changes).simulate(np.random.default_rng(4))[0]


def test_a_backtest_uses_nothing_later_than_its_cutoff():
    (row,) = call(BACKTESTS, {"lots": LOTS, "cutoffs": [5], "horizon": 2})["cutoffs"]
    known = [lot | {"returns": lot["returns"][: 5 - index]} for index, lot in enumerate(LOTS[:5])]
    total = call(FORECASTS, {"lots": known, "horizon": 2})["total"]
    assert {"estimate": row["forecast"], **row["bounds"]["forecast"]} == total
    assert row["actual"] == (30 + 27) + (19 + 16) + (18 + 14) + (27 + 24) + (18 + 19)


def test_a_backtest_forecasts_only_what_the_chart_can_show():
    lots = [lot | {"returns": lot["returns"][:4]} for lot in LOTS]
    model = {"distribution": "exponential", "parameters": {"rate": 1e-6}}
    body = {"lots": lots, "warranty_length": 4, "cutoffs": [4], "horizon": 1, "model": model, "interval": "poisson"}
    (row,) = call(BACKTESTS, body)["cutoffs"]
    assert row["forecast"] == pytest.approx(1e-6 * (2471 + 3087 + 3594), rel=1e-5)
    assert row["actual"] == 13 + 12 + 19


def test_a_cutoff_without_a_forecast_is_skipped_and_said_to_be():
    result = call(BACKTESTS, {"lots": LOTS, "cutoffs": [1, 5], "distribution": "weibull", "interval": "poisson"})
    assert result["cutoffs"][0]["forecast"] is None and "cutoffs_skipped" in warning_codes(result)
    assert result["mape"] == abs(result["cutoffs"][1]["error"])


@pytest.mark.parametrize(
    ("body", "pointer"),
    [({"cutoffs": [5, 6]}, "/cutoffs/1"), ({"horizon": 8}, "/horizon"), ({"data": {"failures": [1]}}, "/data")],
)
def test_backtest_refusals(body, pointer):
    assert refusal(BACKTESTS, {"lots": LOTS} | body).errors[0].pointer == pointer


@pytest.mark.parametrize("life", [lives.weibull(0.6, 9000), lives.weibull(2.5, 60), lives.defective, lives.bathtub])
def test_sound_data_flags_nothing(life):
    result = call(SCREENINGS, {"lots": fleet(life, lot_sd=0.25, period_sd=0.15, shipped=20_000)})
    assert (result["suspect_periods"], result["warnings"]) == ([], [])


@pytest.mark.parametrize(("spoilt", "window"), [(12, 6), (8, 6), (2, 6), (18, 6), (10, 1)])
def test_a_gap_is_found_lot_by_lot(spoilt, window):
    lots = without_early_returns(fleet(shipped=20_000), spoilt, spoilt + 2)
    result = call(SCREENINGS, {"lots": lots, "window": window})
    assert result["suspect_periods"] == list(range(1, spoilt + 1))
    assert result["clean_shape"]["estimate"] == pytest.approx(0.6, rel=0.04)


def test_windows_have_the_shapes_of_their_lots():
    result = call(SCREENINGS, {"lots": LOTS, "window": 3})
    for window, lots in ((result["separate_windows"][1], LOTS[3:6]), (result["expanding_windows"][1], LOTS[:6])):
        fit = call(FORECASTS, {"lots": lots, "distribution": "weibull", "interval": "poisson"})["fit"]
        assert window["shape"]["estimate"] == pytest.approx(fit["parameters"]["shape"]["estimate"])


def test_a_forecast_leaves_suspect_lots_out_of_the_fit_but_not_out_of_the_fleet():
    truth = {"distribution": "weibull", "parameters": {"shape": 0.6, "scale": 9000}}
    due = call(FORECASTS, {"lots": fleet(), "horizon": 3, "model": truth, "interval": "poisson"})["model_total"]
    body = {"lots": without_early_returns(fleet(), 12, 15), "horizon": 3}
    screened = call(FORECASTS, body | {"exclude_suspect_periods": True})
    assert screened["total"] == call(FORECASTS, body | {"exclude_periods": list(range(1, 13))})["total"]
    assert screened["total"]["lower"] < due < screened["total"]["upper"]
    assert [lot["excluded"] for lot in screened["lots"]] == [True] * 12 + [False] * 18


@pytest.mark.parametrize("gap", [range(8, 14), range(10, 14), range(5, 7)])
def test_a_gap_that_straddles_two_windows(gap):
    lots = fleet(lives.weibull(0.8, 600), shipped=2000)
    for index in gap:
        lots[index]["returns"][:3] = [0, 0, 0]
    assert call(SCREENINGS, {"lots": lots})["suspect_periods"] == [index + 1 for index in gap]


def test_a_screening_takes_sides():
    shape = call(SCREENINGS, {"lots": LOTS, "sides": "upper"})["clean_shape"]
    assert shape["lower"] is None and shape["upper"] > shape["estimate"]


def test_a_shape_trend_says_when_its_assumed_warranty_is_shorter_than_the_data():
    path, body = "/v1/warranty/shape-trends", {"lots": fleet(), "early_age": 2}
    assert "warranty_length_assumed" in warning_codes(call(path, body))
    assert "warranty_length_assumed" not in warning_codes(call(path, body | {"warranty_length": 36}))

"""What each route's plot and finding say, against its result or a closed form."""

import numpy as np
import pytest
from scipy import stats

from service.rendering.chart import Band, Bars
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import example, labelled


def test_the_fan_follows_the_history_and_holds_the_result_s_bounds():
    view = view_of("/v1/warranty/forecasts", example("/v1/warranty/forecasts"))
    (chart,), history, periods = view.plot(), view.document["history"], view.document["periods"]
    (bars,), (fan,) = marks(chart, Bars), marks(chart, Band)
    assert sum(bars.y) == sum(sum(lot["returns"]) for lot in example("/v1/warranty/forecasts")["lots"])
    assert [chart.x.names[at] for at in (*bars.x, *fan.x)] == [row["period"] for row in history + periods]
    assert list(zip(fan.y, fan.top, strict=True)) == [
        (row["returns"]["lower"], row["returns"]["upper"]) for row in periods
    ]
    assert f"in the next {len(periods)} months" in view.findings()[0]


def test_a_backtest_marks_the_counts_that_its_bounds_missed():
    view = view_of("/v1/warranty/backtests", example("/v1/warranty/backtests") | {"confidence": 0.01})
    missed = [row["actual"] for row in view.document["cutoffs"] if not row["covered"]]
    assert list(labelled(view.plot()[0], "Actual, outside the bounds").y) == missed != []


def test_a_screening_names_and_marks_the_suspect_lots():
    due = np.diff(stats.weibull_min(0.8, scale=300).cdf(np.arange(19))) * 20_000
    lots = [{"period": lot + 1, "shipped": 20_000, "returns": due[: 18 - lot].round().astype(int)} for lot in range(12)]
    for lot in lots[:3]:
        lot["returns"][:3] = 0
    view = view_of("/v1/warranty/screenings", {"lots": lots, "window": 3, "timing": "period_start"})
    assert view.findings()[0] == "3 lots seem to lack early returns: 1, 2 and 3."
    assert list(labelled(view.plot()[0], "Seems to lack early returns").x) == [0]


def test_the_shape_trend_passes_through_shapes_that_follow_it():
    shapes = [{"time": time, "shape": 0.2 * np.log(5 * time)} for time in (3, 6, 12)]
    trend = labelled(view_of("/v1/warranty/shape-trends", {"shapes": shapes}).plot()[0], "Trend")
    assert trend.y == pytest.approx(0.2 * np.log(5 * trend.x))


def test_free_replacement_at_a_constant_rate_costs_in_proportion_to_length():
    body = {"model": {"distribution": "exponential", "parameters": {"rate": 0.01}}, "cost_per_return": 50}
    line = labelled(view_of("/v1/warranty/policies", body).plot()[0], "Free replacement")
    assert line.y == pytest.approx(0.5 * line.x, rel=1e-4)


def test_a_period_labelled_zero_keeps_its_label():
    due = np.diff(stats.weibull_min(1.2, scale=150).cdf(np.arange(25))) * 20_000
    lots = [{"shipped": 20_000, "returns": due[: 24 - lot].round().astype(int)} for lot in range(24)]
    place = view_of("/v1/warranty/forecasts", {"lots": lots}).result.backtest.cutoffs[0].cutoff - 1
    lots = [lot | {"period": index - place} for index, lot in enumerate(lots)]
    lots[place]["returns"] *= 3
    view = view_of("/v1/warranty/forecasts", {"lots": lots})
    (replays,) = [table for table in view.tables() if table.title == "How this forecast has done"]
    (unusual,) = [warning for warning in view.warnings if warning.code == "unusual_lots"]
    assert place > 0
    assert replays.rows[0]["period"] == "0"
    assert "in lot 0 (" in unusual.message

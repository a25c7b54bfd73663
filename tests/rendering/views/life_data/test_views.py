"""What each route's plot and finding say, against its result or a closed form."""

import numpy as np
import pytest
from scipy import stats

from service.rendering.chart import Band, Line
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import WEIBULL, labelled


def test_the_survival_curve_steps_down_at_each_failure():
    (chart,) = view_of("/v1/survival-curves", {"data": {"failures": [2, 5], "suspensions": [3, 8]}}).plot()
    (line,) = marks(chart, Line)
    assert np.c_[line.x, line.y] == pytest.approx(
        np.array([[0, 1], [2, 1], [2, 0.75], [5, 0.75], [5, 0.375], [8, 0.375]])
    )
    assert labelled(chart, "Suspensions").y == pytest.approx([0.75, 0.375])


def test_the_survival_band_is_the_result_s_inside_an_interval_too():
    body = {"data": {"intervals": [[0, 6], [4, 9], [10, 14], [13, 20]], "suspensions": [15, 24]}, "times": [5, 8, 13.5]}
    view = view_of("/v1/survival-curves", body)
    (band,) = marks(view.plot()[0], Band)
    for side, edge in (("lower", band.y), ("upper", band.top)):
        assert np.interp(body["times"], band.x, edge) == pytest.approx(
            [row[side] for row in view.document["reliability"]]
        )


def test_an_evaluation_draws_the_hazard_in_its_own_unit():
    _, chart = view_of("/v1/evaluations", {"model": WEIBULL, "times": [80], "time_unit": "days"}).plot()
    (line,) = marks(chart, Line)
    assert line.y == pytest.approx(2 * line.x / 100**2)
    assert (chart.x.label, chart.y.label) == ("Age (days)", "Failures per day")


def test_a_comparison_claims_a_clear_winner_only_when_there_is_one():
    def verdict(units):
        lives = stats.lognorm(1).ppf((np.arange(units) + 0.5) / units)
        body = {"data": {"failures": lives}, "distributions": ["weibull", "lognormal"]}
        return view_of("/v1/comparisons", body).findings()[0]

    assert "Weibull fits almost as well" in verdict(5)
    assert verdict(300).startswith("Lognormal fits best, with over 99.9% of the support, and is clearly ahead")


def test_a_bound_with_no_estimate_is_stated_as_a_bound():
    body = {"data": {"suspensions": [1000] * 12}, "fixed": {"shape": 2}, "confidence": 0.9, "times": [500]}
    survival, b10, *_ = view_of("/v1/fits", body | {"sides": "lower"}).findings()
    scale = 1000 * np.sqrt(12 / np.log(10))
    assert survival.startswith("The share of units that survive to age 500 has no estimate (")
    assert survival.endswith(f"lower bound {np.exp(-((500 / scale) ** 2)):.1%}).")
    assert b10.startswith("The age by which 10% of units fail has no estimate (")
    assert b10.endswith(f"lower bound {scale * np.sqrt(-np.log(0.9)):.0f}).")

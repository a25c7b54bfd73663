import numpy as np
import pytest
from scipy import stats

from service.reliability.distributions import FAMILIES
from service.rendering import curves, render
from service.rendering.chart import Band, Line, Points, Whiskers
from tests.rendering.reading import Report, answered, csv_rows, marks, rendered, svg_text, view_of
from tests.support import call

PATH = "/v1/fits"
DATA = {"failures": [410, 675, 820, 1010, 1185, 1390], "suspensions": [{"time": 1500, "count": 4}]}
MIDDLES = (np.arange(200) + 0.5) / 200
LIVES = {
    "weibull_3p": stats.weibull_min(2, 300, 100).ppf(MIDDLES),
    "burr12": stats.burr12(3, 1.5, scale=100).ppf(MIDDLES),
    "gamma": stats.gamma(3, scale=100).ppf(MIDDLES),
}


def plot_of(**body):
    (chart,) = view_of(PATH, {"data": DATA} | body).plot()
    return chart


@pytest.mark.parametrize("family", [name for name in FAMILIES if name in LIVES or len(FAMILIES[name].parameters) < 3])
def test_the_fitted_line_is_straight_on_the_family_s_scales(family):
    chart = plot_of(data={"failures": LIVES.get(family, LIVES["gamma"])}, distribution=family)
    (line,) = marks(chart, Line)
    within = (line.y > 1e-6) & (line.y < 1 - 1e-6)
    slopes = np.diff(chart.y.place(line.y[within])) / np.diff(chart.x.place(line.x[within]))
    assert slopes.size > 50
    assert slopes == pytest.approx(slopes[0], rel=1e-6)


@pytest.mark.parametrize(("position", "offset"), [("benard", 0.3), ("hazen", 0.5)])
def test_points_are_at_the_plotting_positions_asked_for(position, offset):
    points = marks(plot_of(plotting_position=position), Points)[0]
    assert list(points.x) == DATA["failures"]
    assert points.y == pytest.approx((np.arange(1, 7) - offset) / (11 - 2 * offset))


@pytest.mark.parametrize(
    ("choices", "label"),
    [
        ({}, "95% Fisher bounds"),
        ({"bounds": "wald", "confidence": 0.8}, "80% Wald bounds"),
        ({"bounds": "likelihood_ratio"}, "95% likelihood-ratio bounds"),
        ({"bounds": "bootstrap", "replications": 200, "seed": 3}, "95% bootstrap bounds"),
        ({"method": "rrx"}, "95% Fisher bounds"),
        ({"method": "quadrature"}, "95% credible bounds"),
        ({"sides": "lower", "confidence": 0.9}, "90% one-sided Fisher bounds"),
    ],
)
def test_the_band_is_what_the_route_answers_at_those_ages(choices, label):
    (band,) = marks(plot_of(**choices), Band)
    rows = call(PATH, {"data": DATA, "times": band.x, **choices})["reliability"]
    assert band.label == label
    assert 1 - band.top == pytest.approx([row["lower"] for row in rows], abs=1e-6)
    assert 1 - band.y == pytest.approx([row["upper"] or row["estimate"] for row in rows], abs=1e-6)


def test_a_band_of_another_kind_says_so_and_the_bars_stay_the_result_s(monkeypatch):
    monkeypatch.setattr(curves, "MOST_SECONDS", 0)
    view = view_of(PATH, {"data": DATA, "bounds": "likelihood_ratio"})
    (chart,) = view.plot()
    assert marks(chart, Band)[0].label == "95% Fisher bounds"
    assert "only a Fisher approximation" in chart.note
    assert list(marks(chart, Whiskers)[0].x) == [row["lower"] for row in view.document["quantiles"]]


def test_weibayes_is_drawn_as_a_bound_and_not_as_a_fit():
    body = {"data": {"suspensions": [{"time": 1000, "count": 12}]}, "fixed": {"shape": 2}, "sides": "lower"}
    words = svg_text(rendered(PATH, body, "svg"))
    assert "95% one-sided Weibayes bound" in words
    assert "Fitted model" not in words
    assert "% lower bound" in Report(rendered(PATH, body, "html")).text


def test_points_of_units_that_all_entered_late_lie_on_the_line():
    law = stats.weibull_min(2, scale=100)
    lives = law.ppf(law.cdf(80) + law.sf(80) * MIDDLES)
    chart = plot_of(data={"failures": [{"time": life, "entry": 80} for life in lives.tolist()]})
    points = marks(chart, Points)[0]
    assert points.y == pytest.approx(law.cdf(points.x), abs=0.02)
    assert "before age 80" in chart.note


def test_a_million_failures_give_a_small_plot():
    assert len(rendered(PATH, {"data": {"failures": np.random.default_rng(0).weibull(2, 10**6)}}, "svg")) < 150_000


@pytest.mark.parametrize(
    "body",
    [
        {"data": {"failures": [1e-90, 2e-90, 5e-90]}},
        {"data": {"failures": [1e90, 2e90, 5e90]}, "distribution": "normal"},
        {"data": {"failures": [1e-60, 1, 1e60]}},
        {"data": {"failures": [1e9, 1e9 + 1, 1e9 + 3]}},
        {"data": {"failures": [5]}, "distribution": "exponential", "probabilities": []},
        {"data": {"failures": [3, 9], "suspensions": [{"time": 10, "count": 10**12}]}},
        {"data": DATA, "times": [0, 1e90], "probabilities": [1e-15, 1 - 1e-15]},
        {"data": DATA, "fixed": {"shape": 2, "scale": 900}},
    ],
)
def test_extreme_fits_have_a_report(body):
    assert Report(rendered(PATH, body, "html")).tags.count("img") == 3


def test_the_table_holds_the_result_s_own_numbers():
    request, result = answered(PATH, {"data": DATA, "times": [500]})
    rows = {(row["quantity"], row["at"]): row for row in csv_rows(render(PATH, request, result, "csv"))}
    assert float(rows["parameters.shape", ""]["standard_error"]) == result["parameters"]["shape"]["standard_error"]
    assert float(rows["quantiles", "0.1"]["lower"]) == result["quantiles"][0]["lower"]
    assert float(rows["reliability", "500.0"]["upper"]) == result["reliability"][0]["upper"]


@pytest.mark.parametrize(("shape", "said"), [(3, "rises with age"), (0.5, "falls with age"), (1, "do not rule out 1")])
def test_the_finding_reads_the_shape_by_its_bounds(shape, said):
    view = view_of(PATH, {"data": {"failures": stats.weibull_min(shape).ppf(MIDDLES)}})
    assert said in " ".join(view.findings())


def test_the_finding_says_where_the_data_ends():
    assert "data ends at age 1,500" in " ".join(view_of(PATH, {"data": DATA, "times": [4000]}).findings())
    assert "data ends" not in " ".join(view_of(PATH, {"data": DATA, "times": [1000]}).findings())


@pytest.mark.parametrize(
    ("shape", "sides", "said"), [(2.5, "upper", "rises with age"), (0.5, "lower", "falls with age")]
)
def test_a_bound_on_the_other_side_does_not_make_the_failure_rate_read_as_constant(shape, sides, said):
    view = view_of(PATH, {"data": {"failures": stats.weibull_min(shape).ppf(MIDDLES)}, "sides": sides})
    [finding] = [it for it in view.findings() if "Weibull shape" in it]
    assert f"suggests that the failure rate {said}" in finding
    assert "same at every age" not in finding

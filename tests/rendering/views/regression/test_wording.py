import numpy as np
import pytest

from service.operations.registry import OPERATIONS
from service.operations.schemas.results import Estimate
from service.rendering import render
from service.rendering.chart import Line
from service.rendering.views.regression.wording import Ages, Stresses, compared
from tests.rendering.reading import Report, marks, rendered, view_of
from tests.rendering.views.support import example
from tests.support import call

ROUTES = [
    "accelerated-fits",
    "regressions",
    "recurrences",
    "degradations",
    "test-plans/accelerated",
    "test-plans/demonstration",
]


@pytest.mark.parametrize(
    ("ratio", "words"),
    [
        ((0.09958, 0.0712, 0.139), "one tenth of b (7.1% to 14%)"),
        ((0.3678, None, None), "37% of b"),
        ((0.991, 0.97, 1.013), "99.1% of b (97% to 101%)"),
        ((0.00412, 0.002, 0.0085), "1/240 of b (1/500 to 1/120)"),
        ((1.042, None, None), "1.04 times b"),
        ((109.1, 31.61, 376.7), "110 times b (32 to 380)"),
    ],
)
def test_a_ratio_is_rounded_as_it_would_be_spoken(ratio, words):
    assert compared("a", Estimate(estimate=ratio[0], lower=ratio[1], upper=ratio[2]), "b") == f"A is {words}"


@pytest.mark.parametrize(
    ("column", "unit"),
    [
        ("Time (h)", "hours"),
        ("TimeH", "hours"),
        ("Cycles to failure", "cycles"),
        ("Thousands of Hours", "thousand hours"),
        ("Hours (x1000)", ""),
        ("log hours", ""),
        ("k cycles", ""),
        ("time", ""),
    ],
)
def test_a_column_s_name_gives_the_unit_only_beyond_doubt(column, unit):
    assert Ages.of({"file": {"columns": {"time": column}}}).unit == unit


def test_a_column_for_each_age_gives_the_unit():
    assert Ages.of({"file": {"first_age_column": "250 h"}}).unit == "hours"


def test_ages_counted_from_dates_are_days_whatever_the_request_says():
    assert Ages.of({"time_unit": "hours", "file": {"time_unit": "day"}}).exact(30) == "30 days"


@pytest.mark.parametrize(
    ("column", "words"),
    [("TempC", "12 °C"), ("Voltage (kV)", "12 kV"), ("volts", "12 V"), ("load", "a load of 12"), ("c", "a c of 12")],
)
def test_a_stress_has_its_unit_or_its_name(column, words):
    assert Stresses.named(column).at(12) == words


@pytest.mark.parametrize("path", [f"/v1/{route}" for route in ROUTES])
def test_a_report_names_the_unit_of_time_and_holds_no_path_or_json(path):
    body = list(OPERATIONS[path].examples.values())[-1] | {"time_unit": "shifts"}
    report = Report(rendered(path, body, "html")).text
    assert "/v1/" not in report and '{"' not in report
    assert " shifts" in " ".join(view_of(path, body).findings())


def test_each_life_stands_beside_its_conditions():
    findings = list(filter(None, view_of("/v1/regressions", example("/v1/regressions")).findings()))
    assert findings[0].startswith("Life at 125 °C is 37% of life at 105 °C")
    assert findings[3].startswith("At 65 °C and 25 V, 10% of units fail by")


@pytest.mark.parametrize(("index", "change"), [(2, {}), (2, {"path": "power"}), (2, {"method": "wiener"}), (3, {})])
def test_the_path_in_use_meets_the_threshold_at_the_typical_life(index, change):
    body = example("/v1/degradations", index) | change
    view = view_of("/v1/degradations", body)
    (line,) = (it for it in marks(view.plot()[1], Line) if it.label.startswith("In use"))
    life = view.result.mean_life if change.get("method") else view.result.quantiles[1]
    assert np.interp(life.estimate, line.x, line.y) == pytest.approx(body["threshold"], rel=1e-3)


def test_one_of_a_covariate_s_two_terms_is_not_given_as_its_whole_effect():
    load = np.repeat([1.0, 2, 4, 8], 8)
    lives = np.exp(5 + 2 * np.log(load) - load + np.tile(np.linspace(-0.2, 0.2, 8), 4))
    rows = [{"time": life, "covariates": {"load": at}} for life, at in zip(lives.tolist(), load.tolist(), strict=True)]
    terms = [{"covariate": "load"}, {"covariate": "load", "transform": "log"}]
    findings = " ".join(view_of("/v1/regressions", {"data": {"failures": rows}, "terms": terms}).findings())
    assert "Life at a load of 8 is" not in findings and "must be read together" in findings


def test_the_column_of_differences_says_which_group_is_taken_from_which():
    view = view_of("/v1/recurrences", example("/v1/recurrences"))
    (table,) = (it for it in view.tables() if it.title == "Mean for one system")
    assert "Difference: “inland” less “coast”" in table.columns.values()


@pytest.mark.parametrize(
    ("column", "label"), [("Strength (N)", "Strength (N)"), ("value", "Reading (in the data's unit)")]
)
def test_the_axis_of_readings_has_their_column_s_name(column, label):
    view = view_of("/v1/degradations", example("/v1/degradations", 3))
    view.settings["file"] = {"columns": {"value": column}}
    assert {chart.y.label for chart in view.plot()} == {label}


@pytest.mark.parametrize("format_name", ["html", "svg", "xlsx"])
def test_a_result_that_was_stored_without_its_unit_of_stress_is_in_kelvins(format_name):
    rows = [{"time": life * 4e5 / (stress - 300) ** 2, "stress": stress} for stress in (350, 400) for life in (1, 2, 3)]
    body = {"data": {"failures": rows}, "relation": "arrhenius", "use_stress": 320}
    result = call(path := "/v1/accelerated-fits", body)
    assert result["settings"].pop("stress_unit") == "kelvin"
    assert render(path, lambda: OPERATIONS[path].load(body)[0], result, format_name, None)
    assert Stresses.of(result["settings"]).temperature_unit == "kelvin"

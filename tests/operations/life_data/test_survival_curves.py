import numpy as np
import pytest
from scipy import stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/survival-curves"
FAILURES, SUSPENSIONS = [4, 7, 7, 12, 15, 21, 30], [7, 9, 18, 33, 33]
DATA = {"failures": FAILURES, "suspensions": SUSPENSIONS}


def column(rows, name):
    return [row[name] for row in rows]


@pytest.mark.parametrize("method", ["kaplan_meier", "turnbull"])
def test_kaplan_meier_and_its_bounds_agree_with_scipy(method):
    times = [4, 7, 10, 25, 33]
    found = call(PATH, {"data": DATA, "times": times, "method": method})
    expected = stats.ecdf(stats.CensoredData(FAILURES, right=SUSPENSIONS)).sf
    bounds = expected.confidence_interval(method="log-log")
    for name, curve in {"estimate": expected, "lower": bounds.low, "upper": bounds.high}.items():
        assert column(found["reliability"], name) == pytest.approx(curve.evaluate(times))
    assert column(found["curve"], "at_risk") == pytest.approx([12, 11, 7, 6, 4, 3])
    assert found["quantiles"][1]["estimate"] == 21


@pytest.mark.parametrize("method", ["kaplan_meier", "turnbull"])
def test_the_restricted_mean_of_complete_data_is_the_sample_mean(method):
    mean = call(PATH, {"data": {"failures": FAILURES}, "method": method})["restricted_mean_life"]
    assert mean["estimate"] == pytest.approx(np.mean(FAILURES))
    assert mean["upper"] - mean["estimate"] == pytest.approx(stats.norm.ppf(0.975) * np.std(FAILURES) / np.sqrt(7))


def test_entry_ages_set_who_is_at_risk():
    failures = [{"time": 5, "entry": 1}, {"time": 8, "entry": 5}]
    data = {"failures": failures, "suspensions": [{"time": 9, "entry": 2, "count": 3}]}
    found = call(PATH, {"data": data, "method": "nelson_aalen"})
    assert column(found["curve"], "cumulative_hazard") == pytest.approx([1 / 4, 1 / 2])
    assert found["first_age"] == 1 and "conditional_on_entry" in warning_codes(found)
    broken = call(PATH, {"data": {"failures": [2, {"time": 9, "entry": 5}]}})
    assert {"gap_in_observation", "curve_ends_early"} <= warning_codes(broken)


def test_the_ends_of_the_curve_have_binomial_bounds_and_nothing_is_extrapolated():
    found = call(PATH, {"data": {"suspensions": [{"time": 9, "count": 20}]}, "times": [5, 10], "sides": "lower"})
    assert found["reliability"][0] == pytest.approx({"time": 5, "estimate": 1, "lower": 0.05**0.05, "upper": None})
    assert found["reliability"][1]["estimate"] is None and warning_codes(found) == {"beyond_data"}
    (late,) = call(PATH, {"data": {"failures": FAILURES}, "times": [99]})["reliability"]
    assert late == pytest.approx({"time": 99, "estimate": 0, "lower": 0, "upper": 1 - 0.025 ** (1 / 7)})


def test_a_life_table_counts_withdrawals_inside_a_row_as_half():
    found = call(PATH, {"data": DATA, "boundaries": [9, 20], "times": [4.5]})
    assert column(found["curve"], "at_risk") == [11.5, 6.5]
    assert column(found["curve"], "reliability") == pytest.approx(np.cumprod([8.5 / 11.5, 4.5 / 6.5]))
    assert found["reliability"][0]["estimate"] == pytest.approx(10 / 11.5)
    assert "inside_interval" in warning_codes(found)
    assert call(PATH, {"data": DATA, "method": "life_table"})["settings"]["boundaries"] == [*range(0, 31, 5), 33]


def test_on_common_inspections_turnbull_is_the_life_table():
    data = {
        "intervals": [{"start": start, "end": start + 1, "count": 3 + start} for start in range(3)],
        "suspensions": [{"time": time, "count": 10**9} for time in (1, 2, 3)],
    }
    default, table = (call(PATH, {"data": data, **more}) for more in ({}, {"method": "life_table"}))
    assert default["settings"]["method"] == "turnbull"
    for name in ("cumulative_hazard", "standard_error", "at_risk"):
        assert column(default["curve"], name) == pytest.approx(column(table["curve"], name))


def test_a_long_curve_is_thinned_and_says_so():
    found = call(PATH, {"data": {"failures": np.arange(1.0, 10_101)}, "times": [5050]})
    assert len(found["curve"]) == 10_000 and "curve_thinned" in warning_codes(found)
    assert found["reliability"][0]["estimate"] == pytest.approx(0.5)


@pytest.mark.parametrize(
    ("members", "pointer"),
    [
        ({"method": "kaplan_meier"}, "/method"),
        ({"method": "life_table"}, "/method"),
        ({"method": "turnbull", "boundaries": [9]}, "/boundaries"),
        ({"boundaries": [9, 3]}, "/boundaries"),
    ],
)
def test_what_does_not_suit_the_data_is_refused(members, pointer):
    assert refusal(PATH, {"data": {"intervals": [[0, 5], [3, 9]]}, **members}).errors[0].pointer == pointer


@pytest.mark.parametrize("method", ["turnbull", "life_table"])
def test_bounds_on_the_mean_allow_for_any_timing_within_an_interval(method):
    data = {"intervals": [{"start": 0, "end": 100, "count": 4000}], "suspensions": [{"time": 100, "count": 6000}]}
    found = call(PATH, {"data": data, "method": method})
    mean = found["restricted_mean_life"]
    # 60 if all failed at once, and 100 if all failed just before the inspection.
    assert (mean["lower"], mean["estimate"], mean["upper"]) == pytest.approx((59.5, 80, 100), abs=0.1)
    assert "conservative_bounds" in warning_codes(found)
    assert "conservative_bounds" not in warning_codes(call(PATH, {"data": DATA}))


STAGGERED = [{"time": 200, "count": 300}, {"time": 1000, "count": 199}, 5000]


@pytest.mark.parametrize("method", ["kaplan_meier", "nelson_aalen", "turnbull", "life_table"])
@pytest.mark.parametrize("failures", [[], [4900]])
def test_before_any_failure_the_bound_is_binomial_on_the_units_that_reached_that_age(method, failures):
    body = {"data": {"failures": failures, "suspensions": STAGGERED}, "method": method}
    found = call(PATH, body | {"times": [100, 900], "probabilities": [0.001, 0.01, 0.1]})
    units = np.array([500, 200]) + len(failures)
    assert column(found["reliability"], "lower") == pytest.approx(0.025 ** (1 / units))
    assert column(found["quantiles"], "lower") == [0, 200, 1000]


@pytest.mark.parametrize("method", ["kaplan_meier", "nelson_aalen", "turnbull", "life_table"])
@pytest.mark.parametrize("failures", [[], [{"time": 900, "entry": 5}, {"time": 950, "entry": 7}]])
def test_one_early_entrant_does_not_set_the_bound_of_three_hundred(method, failures):
    suspensions = [{"time": 1000, "entry": 1}, {"time": 1000, "entry": 2, "count": 298}]
    found = call(
        PATH, {"data": {"failures": failures, "suspensions": suspensions}, "method": method, "times": [3, 799]}
    )
    assert column(found["reliability"], "lower") == pytest.approx([0.025 ** (1 / 300)] * 2, abs=2e-4)
    assert "few_at_risk" in warning_codes(found)


def test_late_entrants_vouch_little_for_the_ages_that_they_missed():
    suspensions = [1000, {"time": 1000, "entry": 999, "count": 1000}]
    (found,) = call(PATH, {"data": {"suspensions": suspensions}, "times": [1000]})["reliability"]
    assert found["lower"] == pytest.approx(0.025 ** (1 / 2))


@pytest.mark.parametrize("count", [1, 3, 7, 1000])
def test_a_curve_that_is_level_at_a_half_has_its_median_where_it_first_gets_there(count):
    """At the maximum, half fail at age 60 and the rest after 120. The search only comes very near that."""
    intervals = [{"start": 50, "end": 120, "count": count}, {"start": 70, "end": 350, "count": count}]
    data = {"failures": [{"time": 60, "count": count}], "suspensions": [{"time": 120, "count": count}]}
    found = call(PATH, {"data": data | {"intervals": intervals}, "probabilities": [1e-9, 0.5, 0.5001]})
    assert column(found["quantiles"], "estimate") == pytest.approx([60, 60, 120.046])


@pytest.mark.parametrize("count", [1, 10_000])
@pytest.mark.parametrize("entry", [0, 80])
def test_a_step_that_the_data_does_not_determine_is_named(entry, count):
    """An entry at 80 cuts (77, 89] in two, and the likelihood can be level as failures move between the halves."""
    spans = [(77, 104), (51, 55), (119, 124), (112, 120), (101, 108), (77, 89)]
    data = {
        "intervals": [{"start": start, "end": end, "count": count} for start, end in spans],
        "failures": [{"time": time, "count": count} for time in (40, 72, 131)],
        "suspensions": [{"time": 86, "entry": entry, "count": count}],
    }
    found = call(PATH, {"data": data})
    named = [warning["message"] for warning in found["warnings"] if warning["code"] == "undetermined_step"]
    assert ["age 80" in message for message in named] == [True] * bool(entry)

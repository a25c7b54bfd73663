import numpy as np
import pytest
from scipy import optimize, stats

from service.operations.registry import OPERATIONS
from service.operations.schemas.row_columns import RowColumns
from service.reliability.data.labels import Labels
from tests.operations.regression.field_rows import as_data, coefficients, field_rows, statistics
from tests.support import call, refusal, warning_codes

PATH = "/v1/regressions"
ROWS = field_rows(3)
BODY = {"data": as_data(ROWS), "terms": ["load:log", "lot"]}
both_kinds = pytest.mark.parametrize("name", ["weibull", "cox"])


def changed(change, rows=ROWS):
    return {"data": as_data([row | change(row) for row in rows])}


def test_lognormal_lives_give_least_squares_and_its_profile():
    random = np.random.default_rng(0)
    x = random.normal(size=(30, 2))
    y = 2 + x @ [0.5, -0.3] + random.normal(0, 0.4, 30)
    failures = [{"time": np.exp(value), "covariates": {"a": a, "b": b}} for value, (a, b) in zip(y, x, strict=True)]
    body = {"distribution": "lognormal", "bounds": "likelihood_ratio", "at": [{"a": 2, "b": 1}], "probabilities": [0.5]}
    result = call(PATH, {"data": {"failures": failures}, **body})
    design = np.column_stack([np.ones(30), x])
    fitted, (squares,), *_ = np.linalg.lstsq(design, y)
    assert coefficients(result) == pytest.approx(fitted[1:])
    median = result["predictions"][0]["quantiles"][0]
    for weights, upper in (([0, 1, 0], coefficients(result, "upper")[0]), ([1, 2, 1], np.log(median["upper"]))):
        spread = squares * np.linalg.solve(design.T @ design, weights) @ weights
        assert upper == pytest.approx(fitted @ weights + np.sqrt(spread * np.expm1(stats.chi2.ppf(0.95, 1) / 30)))


def test_one_arrhenius_term_is_the_accelerated_fit_in_any_unit():
    rows = field_rows(5, entries=True, intervals=True)
    stressed = as_data([row | {"heat": row["heat"] + 273.15} for row in rows], stress="heat")
    expected = call("/v1/accelerated-fits", {"data": stressed, "relation": "arrhenius", "use_stress": 313.15})
    body = changed(lambda row: {"heat": row["heat"] * 1.8 + 32}, rows)
    result = call(PATH, body | {"terms": ["heat:arrhenius"], "stress_unit": "fahrenheit", "at": [{"heat": 104}]})
    (prediction,) = result["predictions"]
    assert result["terms"][0]["activation_energy"] == pytest.approx(expected["activation_energy"])
    assert prediction["quantiles"][0] == pytest.approx(expected["quantiles"][0])
    assert np.array(prediction["model"]["covariance"]) == pytest.approx(np.array(expected["model"]["covariance"]))


@pytest.mark.parametrize("name", ["weibull", "lognormal", "exponential"])
def test_a_prediction_s_model_carries_its_bounds_to_other_routes(name):
    (prediction,) = call(PATH, BODY | {"distribution": name, "at": [{"load": 7, "lot": "west"}]})["predictions"]
    evaluated = call("/v1/evaluations", {"model": prediction["model"], "probabilities": [0.1]})
    assert evaluated["quantiles"][0] == pytest.approx(prediction["quantiles"][0])


@both_kinds
def test_each_term_s_test_is_a_refit_without_it_however_strong(name):
    body = changed(lambda row: {key: row[key] * row["heat"] ** 6 for key in ("start", "end", "entry")})
    body |= {"distribution": name, "terms": ["heat:log", "load", "lot"]}
    whole = call(PATH, body)
    without = [call(PATH, body | {"terms": [term for term in body["terms"] if term != out]}) for out in body["terms"]]
    assert statistics(whole) == pytest.approx(
        [2 * (whole["log_likelihood"] - each["log_likelihood"]) for each in without]
    )


def test_no_terms_is_a_plain_fit_or_nelson_and_aalen_s_curve():
    body = BODY | {"terms": [], "at": [{}], "times": [20]}
    fit = call("/v1/fits", {"data": BODY["data"], "times": [20]})
    curve = call("/v1/survival-curves", {"data": BODY["data"], "times": [20], "method": "nelson_aalen"})
    for name, expected in (("weibull", fit), ("cox", curve)):
        (found,) = call(PATH, body | {"distribution": name})["predictions"][0]["reliability"]
        assert found == pytest.approx(expected["reliability"][0])
        assert "mixed_groups" in warning_codes(expected)


def test_numbers_as_levels_in_their_own_order():
    term = {"covariate": "heat", "transform": "category", "reference": 85}
    result = call(PATH, BODY | {"terms": [term], "at": [{"heat": 110}]})
    named = call(PATH, changed(lambda row: {"heat": f"{row['heat']:03.0f}"}) | {"terms": [term | {"reference": "085"}]})
    assert coefficients(result, "level") == ["60", "110"] and coefficients(result) == pytest.approx(coefficients(named))


def test_risks_that_differ_by_many_orders_do_not_swamp_later_strata_or_ages():
    random = np.random.default_rng(1)
    x = np.linspace(0, 45, 120)
    time = np.exp(-x) * random.exponential(size=x.size)
    entry, site = time * random.uniform(1e-3, 1e-2, x.size), np.arange(x.size) % 2
    rows = [
        {"time": t, "entry": e, "covariates": {"x": v, "site": s}}
        for t, e, v, s in zip(time, entry, x, site, strict=True)
    ]
    result = call(PATH, {"data": {"failures": rows}, "distribution": "cox", "strata": "site"})
    at_risk = (entry < time[:, None]) & (time >= time[:, None]) & (site == site[:, None])
    best = optimize.minimize_scalar(lambda b: np.log((at_risk * np.exp(b * (x - x[:, None]))).sum(1)).sum(), (0.5, 1))
    assert (coefficients(result)[0], result["log_likelihood"]) == pytest.approx((best.x, -best.fun))


def test_a_billion_tied_units_cost_no_more_than_a_few():
    """With all failures at one age, Efron's sum tends to an integral."""
    counts = {"a": (2e8, 8e8), "b": (5e8, 5e8)}
    data = {
        kind: [{"time": 1, "count": pair[index], "covariates": {"lot": lot}} for lot, pair in counts.items()]
        for index, kind in enumerate(("failures", "suspensions"))
    }

    def fall(b):
        failed, others = (2 + 5 * np.exp(b), 8 + 5 * np.exp(b))
        return 7 * ((failed + others) * np.log(failed + others) - others * np.log(others)) / failed - 5 * b

    result = call(PATH, {"data": data, "distribution": "cox"})
    assert coefficients(result) == pytest.approx([optimize.minimize_scalar(fall, (0, 1)).x], rel=1e-6)


def test_hazards_that_cross_are_noticed_and_strata_mend_them():
    random = np.random.default_rng(0)
    load, shape = random.normal(size=200), np.repeat([1.0, 3], 100)
    lives = (random.exponential(size=200) * np.exp(-load)) ** (1 / shape)
    rows = [{"time": t, "covariates": {"load": x, "site": str(s)}} for t, x, s in zip(lives, load, shape, strict=True)]
    body = {"data": {"failures": rows}, "distribution": "cox"}
    (warning,) = call(PATH, body)["warnings"]
    assert warning["code"] == "hazards_not_proportional" and "'site'" in warning["message"]
    assert call(PATH, body | {"strata": "site"})["warnings"] == []


def test_a_cox_model_is_silent_past_its_data():
    result = call(PATH, BODY | {"distribution": "cox", "at": [{"load": 1, "lot": "north"}], "times": [0, 1, 500]})
    start, early, late = result["predictions"][0]["reliability"]
    assert (start["lower"], early["estimate"], late["estimate"]) == (1, 1, None) and early["lower"] < 1
    assert "beyond_data" in warning_codes(result)


@pytest.mark.parametrize("name", ["weibull", "lognormal", "loglogistic", "exponential", "cox"])
@pytest.mark.parametrize(
    ("change", "terms", "cause"),
    [
        (lambda row: {"x": 3 * row["load"] - 1e6}, ["lot", "load", "x"], "`x` is collinear with `load`"),
        (lambda row: {"x": (row["lot"] == "west" and "w") or "e"}, ["lot", "x"], "`x` is collinear with `lot`"),
        (lambda row: {"x": 0.1}, ["load", "x"], "`x` does not vary"),
        (lambda row: {"end": np.inf} if row["lot"] == "east" else {}, ["lot"], "`lot` is 'east'"),
        (lambda row: {"x": float(row["end"] == np.inf and row["load"] > 2)}, ["load", "x"], "monotone in `x`:"),
        (
            lambda row: {"end": np.inf} if (row["lot"], row["site"]) == ("west", "c") else {},
            ["load", "lot", "site", "lot*site"],
            "monotone in `lot × site`:",
        ),
        (lambda row: {"end": np.inf}, ["lot"], "no failures"),
    ],
)
def test_data_that_cannot_identify_a_model_is_refused_with_the_cause(name, change, terms, cause):
    problem = refusal(PATH, changed(change) | {"terms": terms, "distribution": name})
    assert problem.code == "not_estimable" and cause in problem.detail


@pytest.mark.parametrize(("name", "cause"), [("weibull", "too regular"), ("cox", "monotone")])
def test_a_covariate_that_foretells_each_life(name, cause):
    failures = [{"time": np.exp(x), "covariates": {"x": x}} for x in range(8)]
    assert cause in refusal(PATH, {"data": {"failures": failures}, "distribution": name}).detail


def test_a_term_that_is_level_within_each_stratum():
    assert "within any stratum" in refusal(PATH, BODY | {"distribution": "cox", "strata": "lot"}).detail


def with_row(covariates):
    return {"data": BODY["data"] | {"suspensions": [{"time": 5, "count": 0}, {"time": 5, "covariates": covariates}]}}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        (with_row({"lot": "east"}), "/data/suspensions/1/covariates/load"),
        (with_row({"lot": "east", "load": 0}), "/data/suspensions/1/covariates/load"),
        (with_row({"lot": "east", "load": "2"}), "/data/suspensions/1/covariates/load"),
        (with_row({"lot": "east", "load": True}), "/data/suspensions/1/covariates/load"),
        (with_row({"lot": "", "load": 2}), "/data/suspensions/1/covariates/lot"),
        (with_row([2]), "/data/suspensions/1/covariates"),
        ({"terms": ["lot:log"]}, "/terms/0/transform"),
        ({"terms": ["lot*loads"]}, "/terms/0/interaction/1/covariate"),
        ({"terms": [{"covariate": "lot", "reference": "south"}]}, "/terms/0/reference"),
        ({"terms": [{"covariate": "load", "reference": 2}]}, "/terms/0/reference"),
        ({"terms": ["load:category*lot*site"]}, "/terms"),
        ({"at": [{"load": 2}]}, "/at/0/lot"),
        ({"at": [{"load": -2, "lot": "east"}]}, "/at/0/load"),
        ({"at": [{"load": 2, "lot": "east", "volts": 3}]}, "/at/0/volts"),
        ({"strata": "site"}, "/strata"),
        ({"distribution": "cox", "strata": "site", "at": [{"load": 2, "lot": "east"}]}, "/at/0/site"),
        ({"distribution": "cox", "data": {"intervals": [[3, 3], [4, None], [1, 2]]}}, "/data/intervals/2"),
    ],
)
def test_a_fault_is_named_where_it_was_sent(change, pointer):
    problem = refusal(PATH, BODY | change)
    assert (problem.code, problem.errors[0].pointer) == ("invalid_request", pointer)


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"terms": ["heat:arrhenius"]}, "looks_like_celsius"),
        ({"at": [{"load": 9, "lot": "east"}]}, "outside_data"),
        ({"terms": ["load", "load*lot"]}, "interaction_alone"),
        ({"data": as_data(ROWS[:12])}, "few_failures"),
        (changed(lambda row: {"lot": "odd", "end": row["start"]} if row is ROWS[0] else {}), "few_failures_at_level"),
    ],
)
def test_warnings(change, code):
    assert code in warning_codes(call(PATH, BODY | change)) and not warning_codes(call(PATH, BODY))


def test_a_table_s_columns_give_the_same_answer_as_rows():
    columns = {key: [row[key] for row in ROWS] for key in ROWS[0]}
    members = {key: np.array(columns[key], float) for key in ("start", "end", "count")}
    members["end"][members["end"] == np.inf] = np.nan
    rows = RowColumns(members, {"load": np.array(columns["load"]), "lot": Labels.of(columns["lot"])})
    operation = OPERATIONS[PATH]
    assert operation.answer(operation.load(BODY | {"data": {"intervals": rows}})[0]) == call(PATH, BODY)


@pytest.mark.parametrize(
    ("entries", "stratum", "expected"),
    [
        ([80] * 60, "new", set()),
        ([80] * 60, "used", {"late_entry"}),
        ([0] * 2 + [20] * 58, "used", {"few_at_risk"}),
        ([0] * 30 + [20] * 30, "used", set()),
        ([0] * 30 + [900] * 30, "used", {"gap_in_observation"}),
    ],
)
def test_a_cox_prediction_says_which_ages_its_own_stratum_missed(entries, stratum, expected):
    random = np.random.default_rng(0)
    failures = [
        {"time": entry + random.uniform(50, 150), "entry": entry, "covariates": {"kind": kind, "x": random.normal()}}
        for kind, ages in (("new", [0] * 60), ("used", entries))
        for entry in ages
    ]
    body = {"distribution": "cox", "strata": "kind", "at": [{"kind": stratum, "x": 0}], "times": [120]}
    codes = warning_codes(call(PATH, {"data": {"failures": failures}, **body}))
    assert codes & {"late_entry", "few_at_risk", "gap_in_observation"} == expected

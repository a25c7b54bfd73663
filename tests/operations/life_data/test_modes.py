import numpy as np
import pytest
from scipy import integrate, optimize, stats

from tests.operations.regression.field_rows import as_data, field_rows, from_r
from tests.support import call, refusal, warning_codes

ROWS = field_rows(4, entries=True)
DATA = as_data(ROWS, mode="lot")
TIMES = [0, 9, 30]
ENDS = ("estimate", "lower", "upper")
FAMILIES = {"north": "lognormal", "west": "gamma"}
LAWS = {
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}


def only(modes, rows=ROWS):
    return as_data([row if row["lot"] in modes else row | {"end": None} for row in rows], mode="lot")


def table(rows):
    return np.array([[row[end] for end in ENDS] for row in rows], float)


@pytest.fixture(scope="module")
def fitted():
    return call("/v1/fits", {"data": DATA, "by_mode": True, "mode_distributions": FAMILIES, "times": TIMES})


def test_the_fit_to_all_is_as_without_modes_and_each_mode_s_has_the_others_suspended(fitted):
    plain = call("/v1/fits", {"data": DATA, "times": TIMES})
    assert all(fitted[key] == plain[key] for key in plain.keys() - {"settings", "warnings"})
    for mode in fitted["modes"]:
        alone = call("/v1/fits", {"data": only([mode["mode"]]), "distribution": FAMILIES.get(mode["mode"], "weibull")})
        assert table(mode["quantiles"]) == pytest.approx(table(alone["quantiles"]))


def test_the_combination_and_its_bounds_against_quadrature_and_numerical_slopes(fitted):
    models = [mode["model"] for mode in fitted["modes"]]
    ages = np.exp(np.linspace(-12, 8, 8001))

    def figures(parameters):
        """On their bounds' scales: the mean, B10, hazard, B10 with the first cured, and the second's incidence."""
        laws = [LAWS[model["distribution"]](*own) for model, own in zip(models, parameters, strict=True)]

        def reliability(t, kept=laws):
            return np.prod([law.sf(t) for law in kept], axis=0)

        def b10(kept):
            return optimize.brentq(lambda t: reliability(t, kept) - 0.9, 0.01, 100, xtol=1e-13)

        def incidence(t):
            return integrate.simpson(laws[1].pdf(t) * reliability(t, laws[::2]) * t, x=np.log(t))

        shares = np.array([incidence(ages / ages[-1] * 30), incidence(ages)])
        mean = integrate.simpson(reliability(ages) * ages, x=np.log(ages))
        return np.log([mean, b10(laws), -np.log(reliability(30)), b10(laws[1:]), *shares / (1 - shares)])

    centre = np.array([list(model["parameters"].values()) for model in models])
    variance = 0
    for index, model in enumerate(models):
        for axis in np.linalg.cholesky(model["covariance"]).T:
            step = 1e-3 * np.outer(np.eye(3)[index], axis)
            variance += ((figures(centre + step) - figures(centre - step)) / 2e-3) ** 2
    expected = np.exp(figures(centre)[:, None] + np.outer(np.sqrt(variance), stats.norm.ppf([0.5, 0.025, 0.975])))
    combined, (first, second, _) = fitted["combined"], fitted["modes"]
    rows = [
        combined["mean_life"],
        combined["quantiles"][0],
        combined["reliability"][2],
        first["if_cured"]["quantiles"][0],
    ]
    found = table([*rows, second["incidence"][2], second["share"]])
    found[2], found[4:] = -np.log(found[2, [0, 2, 1]]), found[4:] / (1 - found[4:])
    assert found == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("path", ["/v1/fits", "/v1/survival-curves"])
@pytest.mark.parametrize("inspected", [False, True])
def test_incidences_and_reliability_add_up_to_one(path, inspected):
    rows = [
        row | {"start": row["end"] - 2, "entry": 0} if inspected and row["end"] < np.inf else row
        for row in field_rows(4)
    ]
    result = call(path, {"data": as_data(rows, mode="site"), "by_mode": True, "times": TIMES})
    failed = sum(table(mode["incidence"])[:, 0] for mode in result["modes"])
    assert failed + table(result.get("combined", result)["reliability"])[:, 0] == pytest.approx(1, abs=1e-9)
    assert ("approximate_modes" in warning_codes(result)) == inspected


def test_a_tail_too_heavy_for_a_mean():
    random = np.random.default_rng(0)
    lives = stats.fisk([[0.6], [0.7]]).rvs((2, 400), random)
    failures = [{"time": time, "mode": mode} for time, mode in zip(lives.min(0), lives.argmin(0), strict=True)]
    result = call("/v1/fits", {"data": {"failures": failures}, "by_mode": True, "distribution": "loglogistic"})
    assert result["combined"]["mean_life"]["estimate"] > 0
    assert [mode["if_cured"]["mean_life"]["estimate"] for mode in result["modes"]] == [None, None]


def test_cumulative_incidence_is_r_s(tmp_path):
    script = """
        d$state <- factor(ifelse(d$failed, d$lot, "none"), c("none", "east", "north", "west"))
        d$unit <- seq_len(nrow(d))
        late <- summary(survfit(Surv(entry, start, state) ~ 1, d, id = unit), times = c(9, 30))
        plain <- summary(survfit(Surv(start, state) ~ 1, d), times = c(9, 30))
        show("late", late$pstate[, -1]); show("plain", plain$pstate[, -1]); show("error", plain$std.err[, -1])
    """
    expected = from_r(ROWS, script, tmp_path)
    body = {"by_mode": True, "times": [9, 30], "confidence": 2 * stats.norm.cdf(1) - 1}
    late, plain = (
        np.concatenate(
            [table(mode["incidence"]) for mode in call("/v1/survival-curves", body | {"data": data})["modes"]]
        )
        for data in (DATA, as_data([row | {"entry": 0} for row in ROWS], mode="lot"))
    )
    hazard = -np.log1p(-plain)
    assert late[:, 0] == pytest.approx(expected["late"]) and plain[:, 0] == pytest.approx(expected["plain"])
    assert np.log(hazard[:, 2] / hazard[:, 0]) * hazard[:, 0] * (1 - plain[:, 0]) == pytest.approx(expected["error"])


def test_a_cured_mode_s_curve_is_that_of_the_others():
    east = call("/v1/survival-curves", {"data": DATA, "by_mode": True, "times": TIMES})["modes"][0]
    for found, modes in ((east, ["east"]), (east["if_cured"], ["north", "west"])):
        assert found["reliability"] == call("/v1/survival-curves", {"data": only(modes), "times": TIMES})["reliability"]


def test_failures_with_no_mode_are_one_more_mode():
    data = as_data([row | {"lot": None if row["lot"] == "east" else row["lot"]} for row in ROWS], mode="lot")
    result, named = (call("/v1/fits", {"data": each, "by_mode": True}) for each in (data, DATA))
    assert [mode["mode"] for mode in result["modes"]] == ["north", "west", None]
    assert table(result["combined"]["quantiles"]) == pytest.approx(table(named["combined"]["quantiles"]))
    assert "unknown_modes" in warning_codes(result)


def test_a_mode_that_cannot_be_fitted_is_named_and_may_have_a_simpler_family():
    body = {"data": DATA | {"failures": [{"time": 500, "mode": "rare"}]}, "by_mode": True}
    assert "mode 'rare'" in refusal("/v1/fits", body).detail
    assert call("/v1/fits", body | {"mode_distributions": {"rare": "exponential"}})["modes"][2]["failures"] == 1


@pytest.mark.parametrize(
    ("path", "change", "pointer"),
    [
        ("/v1/fits", {"data": {"failures": [3, 5]}}, "/by_mode"),
        ("/v1/fits", {"distribution": "weibull_mixture"}, "/distribution"),
        ("/v1/fits", {"mode_distributions": {"south": "gamma"}}, "/mode_distributions/south"),
        ("/v1/fits", {"mode_distributions": FAMILIES, "by_mode": False}, "/mode_distributions"),
        ("/v1/survival-curves", {"method": "turnbull"}, "/method"),
    ],
)
def test_refusals(path, change, pointer):
    assert refusal(path, {"data": DATA, "by_mode": True} | change).errors[0].pointer == pointer


def test_ages_that_differ_by_rounding_alone_are_tied():
    def curve(failure, suspension, entry):
        data = {"failures": [0.1, failure, 0.3, {"time": 0.5, "entry": entry}], "suspensions": [suspension, 0.9]}
        return [(step["at_risk"], step["failures"]) for step in call("/v1/survival-curves", {"data": data})["curve"]]

    assert curve(0.1 + 0.2, 0.7 - 0.4, 1000.3 - 1000) == curve(0.3, 0.3, 0.3) == [(5, 1), (4, 2), (2, 1)]

import numpy as np
import pytest
from scipy import optimize, special, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/growth"
TIMES = np.array([4.0, 15, 31, 58, 96, 140, 215, 290, 410, 530, 720, 905, 1180, 1490, 1830])
EDGES, COUNTS = np.array([0.0, 250, 500, 1000, 1100, 2000]), np.array([21, 12, 15, 0, 19])


def grouped(edges, counts):
    return {
        "intervals": [{"start": a, "end": b, "count": n} for a, b, n in zip(edges, edges[1:], counts, strict=False)]
    }


def timed_likelihood(end):
    return lambda beta, rate: np.log(rate * beta * TIMES ** (beta - 1)).sum() - rate * end**beta


@pytest.mark.parametrize(
    ("body", "likelihood"),
    [
        ({"failures": TIMES}, timed_likelihood(1830)),
        ({"failures": TIMES, "end_time": 2500}, timed_likelihood(2500)),
        (grouped(EDGES, COUNTS), lambda beta, rate: stats.poisson.logpmf(COUNTS, rate * np.diff(EDGES**beta)).sum()),
    ],
)
def test_against_a_direct_search_and_its_curvature(body, likelihood):
    result = call(PATH, body)
    options = {"xatol": 1e-9, "fatol": 1e-13}
    best = optimize.minimize(lambda x: -likelihood(*np.exp(x)), [-0.5, 0], method="Nelder-Mead", options=options)
    steps = 1e-4 * np.eye(2)
    curvature = [
        [sum(i * j * likelihood(*np.exp(best.x + i * a + j * b)) for i in (1, -1) for j in (1, -1)) for a in steps]
        for b in steps
    ]
    errors = np.exp(best.x) * np.sqrt(np.linalg.inv(-np.array(curvature) / 4e-8).diagonal())
    found = [result["parameters"][name] for name in ("beta", "lambda")]
    assert [each["estimate"] for each in found] == pytest.approx(np.exp(best.x), rel=1e-5)
    assert [each["standard_error"] for each in found] == pytest.approx(errors, rel=1e-3)
    assert result["log_likelihood"] == pytest.approx(-best.fun)


def test_crows_bounds_and_the_unbiased_beta_against_simulated_tests():
    arrivals = np.random.default_rng(0).standard_exponential((200_000, 6)).cumsum(1)
    # With β = λ = 1 the true MTBF is 1.
    beta = 6 / np.log(arrivals[:, -1:] / arrivals).sum(1)
    mtbf = arrivals[:, -1] / (6 * beta)
    result = call(PATH, {"failures": TIMES[:6], "confidence": 0.9})
    for found, simulated in ((result["parameters"]["beta"], beta), (result["instantaneous_mtbf"], mtbf)):
        ratios = found["estimate"] / found["upper"], found["estimate"] / found["lower"]
        assert ratios == pytest.approx(np.quantile(simulated, [0.05, 0.95]), rel=0.015)
    correction = result["bias_corrected"]["beta"] / result["parameters"]["beta"]["estimate"]
    assert correction * beta.mean() == pytest.approx(1, rel=0.005)


def test_time_terminated_bounds_solve_crows_bessel_sums():
    mtbf = call(PATH, {"failures": TIMES, "end_time": 2000, "confidence": 0.9})["instantaneous_mtbf"]

    def at_most(count, bound):
        half, j = 15 * np.sqrt(mtbf["estimate"] / bound), np.arange(1, count + 1)
        return (half ** (2 * j - 1) / special.factorial(j) / special.factorial(j - 1)).sum() / special.i1(2 * half)

    assert (at_most(15, mtbf["lower"]), at_most(14, mtbf["upper"])) == pytest.approx((0.05, 0.95))


@pytest.mark.parametrize("end", [{}, {"end_time": 2e5 + 1}])
def test_crows_bounds_become_fishers_on_many_failures(end):
    body = {"failures": np.sort(np.random.default_rng(0).uniform(0, 2e5, 50_000)), "replications": 99, **end}
    crow, fisher = (call(PATH, {**body, "bounds": bounds})["instantaneous_mtbf"] for bounds in ("crow", "fisher"))
    assert crow == pytest.approx(fisher, rel=1e-4)


def test_duanes_line_and_the_trend_tests():
    result = call(PATH, {"failures": TIMES, "end_time": 2000})
    line = stats.linregress(np.log(TIMES), np.log(TIMES / np.arange(1, 16)))
    duane, trend = result["duane"], result["trend"]
    assert (duane["growth_rate"], np.log(duane["coefficient"])) == pytest.approx((line.slope, line.intercept))
    assert duane["r_squared"] == pytest.approx(line.rvalue**2)
    assert trend["p_value"] == pytest.approx(2 * stats.chi2.sf(2 * np.log(2000 / TIMES).sum(), 30))
    assert trend["laplace"]["statistic"] == pytest.approx((TIMES.mean() - 1000) / (2000 / np.sqrt(12 * 15)))
    assert trend["direction"] == "improving"


def test_goodness_of_fit():
    result = call(PATH, {"failures": TIMES, "end_time": 2000})
    expected = stats.cramervonmises((TIMES / 2000) ** result["bias_corrected"]["beta"], "uniform").statistic
    assert result["goodness_of_fit"]["statistic"] == pytest.approx(expected) and not result["warnings"]
    assert "poor_fit" in warning_codes(call(PATH, {"failures": [*range(100, 120), *range(5000, 5020)]}))
    result = call(PATH, grouped(EDGES, COUNTS))
    beta, rate = (result["parameters"][name]["estimate"] for name in ("beta", "lambda"))
    expected = stats.chisquare(COUNTS, rate * np.diff(EDGES**beta), ddof=1)
    assert result["goodness_of_fit"]["p_value"] == pytest.approx(expected.pvalue)


def test_the_time_to_a_target_is_where_the_curve_and_its_bounds_reach_it():
    body = {"failures": TIMES, "end_time": 2000}
    total = call(PATH, {**body, "target_mtbf": 600})["target"]["total_time"]
    rows = call(PATH, {**body, "times": [total["estimate"], total["lower"], total["upper"]]})["projections"]
    found = [row["instantaneous_mtbf"][end] for row, end in zip(rows, ("estimate", "upper", "lower"), strict=True)]
    assert found == pytest.approx([600] * 3)


def test_a_worsening_product_reaches_no_target():
    result = call(PATH, {"failures": np.sqrt(np.arange(1, 40)), "target_mtbf": 5})
    assert result["target"]["total_time"]["estimate"] is None
    assert {"no_growth", "reliability_worsening"} <= warning_codes(result)


@pytest.mark.parametrize(
    "body",
    [{"failures": [], "end_time": 5}, {"failures": [5, 5]}, grouped([0, 1, 2], [4, 0]), grouped([0, 1, 2], [0, 4])],
)
def test_data_that_cannot_give_beta(body):
    assert refusal(PATH, body).code == "not_estimable"


@pytest.mark.parametrize(
    ("body", "pointer"),
    [
        ({}, "/failures"),
        ({"failures": [5, 9, 7]}, "/failures/2"),
        ({"failures": [0, 9]}, "/failures/0"),
        ({"failures": [1, True]}, "/failures/1"),
        ({"failures": [5, 9], "end_time": 8}, "/end_time"),
        (grouped([1, 2, 3], [1, 1]), "/intervals/0/start"),
        ({**grouped(EDGES, COUNTS), "bounds": "crow"}, "/bounds"),
    ],
)
def test_refusals(body, pointer):
    assert refusal(PATH, body).errors[0].pointer == pointer


def test_the_overall_mtbf_of_a_grouped_test_has_the_bounds_of_its_count():
    overall = call(PATH, grouped(EDGES, COUNTS))["cumulative_mtbf"]
    factor = np.exp(stats.norm.ppf(0.975) / np.sqrt(COUNTS.sum()))
    expected = EDGES[-1] / COUNTS.sum() * np.array([1, 1 / factor, factor])
    assert [overall["estimate"], overall["lower"], overall["upper"]] == pytest.approx(expected)

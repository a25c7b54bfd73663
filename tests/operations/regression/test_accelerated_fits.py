import numpy as np
import pytest
from scipy import optimize, stats

from tests.support import call, refusal, warning_codes

PATH = "/v1/accelerated-fits"
LIVES = {
    "weibull": lambda life, shape: stats.weibull_min(shape, scale=life),
    "lognormal": lambda life, sigma: stats.lognorm(sigma, scale=life),
    "loglogistic": lambda life, shape: stats.fisk(shape, scale=life),
    "gamma": lambda life, shape: stats.gamma(shape, scale=life),
    "exponential": lambda life, _: stats.expon(scale=life),
}


def mixed_rows():
    """Exact, suspended, left-censored and interval rows, with counts and entry ages."""
    random = np.random.default_rng(3)
    stress = np.repeat([20.0, 30, 45], 16)
    life = 4000 * (stress / 10) ** -2 * random.weibull(1.8, 48)
    kind = np.arange(48) % 4
    start, end = life * np.array([1, 0.8, 0, 0.7])[kind], life * np.array([1, np.inf, 1.5, 1.2])[kind]
    return start, end, random.integers(1, 4, 48), start * 0.3 * (random.random(48) < 0.4), stress


START, END, COUNT, ENTRY, STRESS = ROWS = mixed_rows()
MIXED = {
    "data": {
        "intervals": [
            dict(zip(("start", "end", "count", "entry", "stress"), row, strict=True)) for row in zip(*ROWS, strict=True)
        ]
    },
    "relation": "inverse_power",
    "use_stress": 10,
}


def log_likelihood(name, log_life, slope, log_shape):
    life = LIVES[name](np.exp(log_life + slope * np.log(STRESS / 10)), np.exp(log_shape))
    with np.errstate(all="ignore"):
        terms = np.log(np.where(START == END, life.pdf(START), life.sf(START) - life.sf(END)) / life.sf(ENTRY))
    return COUNT @ terms


def exact(levels, relation="arrhenius", use_stress=300):
    failures = [{"time": time, "stress": stress} for stress, times in levels.items() for time in times]
    return {"data": {"failures": failures}, "relation": relation, "use_stress": use_stress}


@pytest.mark.parametrize("name", LIVES)
def test_the_fit_is_the_peak_of_scipys_likelihood_with_its_curvature(name):
    result = call(PATH, {**MIXED, "distribution": name})
    parameters = result["parameters"]
    shape = parameters.get("shape") or parameters.get("sigma") or {"estimate": 1}
    peak = np.array([np.log(result["life"]["estimate"]), parameters["slope"]["estimate"], np.log(shape["estimate"])])
    steps = 1e-4 * np.eye(3)[: 2 if name == "exponential" else 3]

    def at(step):
        return log_likelihood(name, *peak + step)

    assert result["log_likelihood"] == pytest.approx(at(0), rel=1e-10)
    assert [(at(step) - at(-step)) / 2e-4 for step in steps] == pytest.approx([0] * len(steps), abs=1e-4)
    curvature = [[(at(a + b) - at(a - b) - at(b - a) + at(-a - b)) / 4e-8 for a in steps] for b in steps]
    covariance = np.linalg.inv(-np.array(curvature))
    to_intercept = np.array([1, -np.log(10), 0])[: len(steps)]
    assert parameters["slope"]["standard_error"] ** 2 == pytest.approx(covariance[1, 1], rel=1e-3)
    assert parameters["intercept"]["standard_error"] ** 2 == pytest.approx(
        to_intercept @ covariance @ to_intercept, rel=1e-3
    )
    margin = np.log(result["life"]["upper"] / result["life"]["estimate"])
    assert margin == pytest.approx(stats.norm.ppf(0.975) * np.sqrt(covariance[0, 0]), rel=1e-3)


def test_likelihood_ratio_bounds_lie_on_the_profile():
    result = call(PATH, {**MIXED, "bounds": "likelihood_ratio", "probabilities": [0.1]})
    for end in ("lower", "upper"):
        log_b10 = np.log(result["quantiles"][0][end])

        def fall(x, log_b10=log_b10):
            return -log_likelihood("weibull", log_b10 - np.log(-np.log(0.9)) / np.exp(x[1]), *x)

        drop = result["log_likelihood"] + optimize.minimize(fall, [-2, 0.6], method="Nelder-Mead").fun
        assert 2 * drop == pytest.approx(stats.chi2.ppf(0.95, 1), abs=2e-3)


def test_lognormal_lives_give_least_squares_and_the_textbook_tests():
    kelvin = np.repeat([350.0, 375, 400], 12)
    log_life = -12 + 7000 / kelvin + np.random.default_rng(1).normal(0, 0.5, 36)
    groups = log_life.reshape(3, 12)
    body = exact(dict(zip(kelvin[::12], np.exp(groups), strict=True)))
    result = call(PATH, {**body, "distribution": "lognormal", "stresses": [325]})
    line = stats.linregress(1 / kelvin, log_life)
    residual, within = np.var(log_life - line.slope / kelvin), groups.var(1)
    assert result["parameters"]["intercept"]["estimate"] == pytest.approx(line.intercept)
    assert result["activation_energy"]["estimate"] == pytest.approx(line.slope / 11604.518)
    factor = result["stresses"][0]["acceleration_factor"]["estimate"]
    assert factor == pytest.approx(np.exp(line.slope * (1 / 300 - 1 / 325)))
    assert result["common_shape_test"]["statistic"] == pytest.approx(12 * np.log(within.mean() / within).sum())
    assert result["common_shape_test"]["degrees_of_freedom"] == within.size - 1
    assert result["relation_test"]["statistic"] == pytest.approx(36 * np.log(residual / within.mean()))


def test_the_model_carries_the_bounds_to_other_routes():
    result = call(PATH, {**MIXED, "probabilities": [0.1]})
    evaluated = call("/v1/evaluations", {"model": result["model"], "probabilities": [0.1]})
    assert evaluated["quantiles"][0] == pytest.approx(result["quantiles"][0])


def test_a_weibull_held_at_shape_one_is_the_exponential():
    held, plain = call(PATH, {**MIXED, "fixed": {"shape": 1}}), call(PATH, {**MIXED, "distribution": "exponential"})
    assert held["aic"] == pytest.approx(plain["aic"]) and held["mean_life"] == pytest.approx(plain["mean_life"])
    assert held["common_shape_test"] is None and held["parameters"]["shape"]["standard_error"] == 0


@pytest.mark.parametrize("name", LIVES)
def test_every_unit_at_its_own_stress_over_nine_decades_of_life(name):
    random = np.random.default_rng(0)
    stress = random.uniform(-5, 5, 300)
    lives = LIVES[name](np.exp(3 - 2 * stress), 0.2 if name == "lognormal" else 6).rvs(random_state=random)
    result = call(
        PATH, {**exact(dict(zip(stress, lives[:, None], strict=True)), "exponential", 0), "distribution": name}
    )
    slope = result["parameters"]["slope"]
    assert abs(slope["estimate"] + 2) < 3 * slope["standard_error"] < 0.1 and result["levels"] == []


@pytest.mark.parametrize(
    ("body", "code"),
    [
        (exact({85: [900, 1400, 2000], 125: [90, 170, 260]}, use_stress=40), "looks_like_celsius"),
        (exact({358: [900, 1400, 2000], 398: [90, 170, 260]}, use_stress=40), "looks_like_celsius"),
        (exact({398: [900, 1400, 2000], 358: [90, 170, 260]}), "life_rises_with_stress"),
        (exact({358: range(1000, 1100, 10), 398: [1, 5, 20, 60, 150, 400]}), "shape_differs"),
        (exact({358: [90, 100, 110], 378: [88, 99, 108], 398: [9, 10, 11]}), "relation_rejected"),
    ],
)
def test_warnings(body, code):
    assert code in warning_codes(call(PATH, body))


def test_data_that_cannot_give_a_slope_or_a_shape():
    one_level = exact({358: [5, 8, 13]})
    cooler_survived = {**one_level, "data": {**one_level["data"], "suspensions": [{"time": 20, "stress": 330}]}}
    for body in (one_level, cooler_survived, exact({358: [50], 398: [5]}), exact({358: [50, 50], 398: [5, 5]})):
        assert refusal(PATH, body).code == "not_estimable"


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"data": {"failures": [{"time": 5, "stress": 300}, 7]}}, "/data/failures/1"),
        ({"data": {"failures": [5, 7]}}, "/data/failures/0"),
        ({"data": {"failures": [{"time": 5, "stress": -40}]}}, "/data/failures/0/stress"),
        ({"use_stress": 0}, "/use_stress"),
        ({"fixed": {"scale": 5}}, "/fixed/scale"),
        ({"distribution": "normal"}, "/distribution"),
    ],
)
def test_refusals(change, pointer):
    assert refusal(PATH, exact({358: [50, 70], 398: [5, 9]}) | change).errors[0].pointer == pointer

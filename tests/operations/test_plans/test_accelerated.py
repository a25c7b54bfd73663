import numpy as np
import pytest
from scipy import integrate, optimize, stats

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.reliability.test_plans.accelerated import Allocation
from service.reliability.test_plans.accelerated_simulation import fit_tests
from tests.remedies import offered
from tests.rendering.reading import rendered
from tests.support import call, refusal, warning_codes

PATH = "/v1/test-plans/accelerated"
VOLTS = {"relation": "inverse_power", "use_stress": 10, "max_stress": 40, "units": 200, "test_time": 400}
SPREADS = {"weibull": {"shape": 2.5}, "lognormal": {"sigma": 0.4}, "exponential": {}}


def body(distribution="weibull", **changes):
    parameters = {"intercept": 16.5, "slope": -3} | SPREADS[distribution]
    return VOLTS | {"distribution": distribution, "parameters": parameters} | changes


def given(*levels):
    return {"plan": "given", "levels": [{"stress": stress, "share": share} for stress, share in levels]}


def standard_error_by_quadrature(distribution, stresses, shares):
    """From the scores of ln(life) with respect to the intercept, the slope and σ, written out by hand."""
    law, score = (stats.norm, lambda z: z) if distribution == "lognormal" else (stats.gumbel_l, np.expm1)
    sigma, size = (1, 2) if distribution == "exponential" else (0.4, 3)
    information = np.zeros((3, 3))
    for x, share in zip(np.log(stresses), shares, strict=True):
        end = (np.log(400) - 16.5 + 3 * x) / sigma
        z = np.linspace(-30, min(end, 8), 4001)
        failed, suspended = np.array([score(z), x * score(z), z * score(z) - 1]), np.array([1, x, end])
        information += share * integrate.simpson(failed[:, None] * failed * law.pdf(z), x=z)
        information += share * law.pdf(end) ** 2 / max(law.sf(end), 1e-300) * np.outer(suspended, suspended)
    gradient = np.array([1, np.log(10), law.ppf(0.1)])[:size]
    return sigma * np.sqrt(gradient @ np.linalg.solve(information[:size, :size], gradient) / 200)


@pytest.mark.parametrize("distribution", SPREADS)
@pytest.mark.parametrize("plan", ["optimum", "compromise"])
def test_the_plan_is_the_best_that_an_independent_search_finds(distribution, plan):
    def error(point):
        low, share = point
        if plan == "optimum":
            return standard_error_by_quadrature(distribution, [low, 40], [share, 1 - share])
        return standard_error_by_quadrature(distribution, [low, np.sqrt(40 * low), 40], [share, 0.2, 0.8 - share])

    best = optimize.minimize(error, [25, 0.5], method="Nelder-Mead", options={"xatol": 1e-3, "fatol": 1e-9})
    result = call(PATH, body(distribution, plan=plan))
    assert result["standard_error"] == pytest.approx(best.fun, rel=1e-6)
    assert [result["levels"][0][name] for name in ("stress", "share")] == pytest.approx(best.x, rel=1e-3)
    assert result["precision"] == pytest.approx(np.exp(1.959964 * best.fun))
    assert result["precision"] == pytest.approx(min(point["precision"] for point in result["curve"]))


def test_a_complete_lognormal_test_has_the_precision_of_least_squares():
    result = call(PATH, body("lognormal", test_time=None, **given((40, 0.3), (20, 0.7))))
    x = np.log([20, 40]).repeat([140, 60])
    variance = 0.4**2 / 200 * (1 + (np.log(10) - x.mean()) ** 2 / x.var() + stats.norm.ppf(0.1) ** 2 / 2)
    assert result["standard_error"] == pytest.approx(np.sqrt(variance))
    assert [(level["stress"], level["units"]) for level in result["levels"]] == [(20, 140), (40, 60)]


def test_the_capacitor_plan_in_minitabs_help_has_its_published_standard_error():
    """Minitab gives 0.0123437 for the reliability at 1,000 hours, which is R·ln(1/R) times that of ln(life)."""
    plan = given((85, 0.633333), (105, 0.0395834), (125, 0.3270833))
    values = {"distribution": "exponential", "parameters": {"intercept": -8, "slope": 0.5 * 11604.83}}
    result = call(
        PATH, plan | values | {"relation": "arrhenius", "stress_unit": "celsius", "use_stress": 45, "units": 100}
    )
    hazard = 1000 / result["quantile"] * -np.log(0.9)
    assert hazard * np.exp(-hazard) * result["standard_error"] == pytest.approx(0.0123437, rel=5e-4)


def test_the_plan_does_not_depend_on_the_unit_of_temperature():
    parameters = {"intercept": -13.4, "slope": 8100, "shape": 2}
    found = []
    for unit, to_unit in {"celsius": (1, 0), "kelvin": (1, 273.15), "fahrenheit": (1.8, 32)}.items():
        use, highest = np.polyval(to_unit, [55, 135])
        ovens = {"relation": "arrhenius", "stress_unit": unit, "use_stress": use, "max_stress": highest}
        levels = call(PATH, body(parameters=parameters, test_time=2000, **ovens))["levels"]
        found.append([(level["stress"] - to_unit[1]) / to_unit[0] for level in levels])
    assert found[1:] == [pytest.approx(found[0], rel=1e-4)] * 2


def test_whole_units_add_up_and_stay_within_one_of_their_shares():
    random = np.random.default_rng(0)
    for units in random.integers(2, 500, 200):
        shares = random.dirichlet(np.ones(random.integers(2, 6)))
        whole = Allocation(shares, shares).whole_units(units)
        assert whole.sum() == units and np.abs(whole - shares * units).max() < 1


@pytest.mark.parametrize("distribution", SPREADS)
def test_a_simulated_test_is_fitted_as_the_accelerated_fit_would(distribution):
    request, _ = OPERATIONS[PATH].load(body(distribution, test_time=220))
    values, place = request.planning_values, np.array([0.7, 0.85, 1]).repeat(3)
    lives = values.family.standard.quantile(np.random.default_rng(1).random((25, place.size)))
    errors, reported = fit_tests(values, place, lives)
    stress = request.stresses_at(place)
    for own, error, standard_error in zip(lives, errors, reported, strict=True):
        times = np.exp(16.5 - 3 * np.log(stress) + values.sigma * own)
        rows = [{"time": min(time, 220), "stress": volts} for time, volts in zip(times, stress, strict=True)]
        data = {
            "failures": [it for it in rows if it["time"] < 220],
            "suspensions": [it for it in rows if it["time"] == 220],
        }
        try:
            fit = call(
                "/v1/accelerated-fits",
                {"data": data, "distribution": distribution, "relation": "inverse_power", "use_stress": 10},
            )
        except Problem:
            assert np.isnan(error)
        else:
            b10 = fit["quantiles"][0]
            assert np.log(b10["estimate"] / values.quantile) == pytest.approx(error, abs=1e-5)
            assert np.log(b10["upper"] / b10["estimate"]) == pytest.approx(1.959964 * standard_error, rel=1e-3)
    assert 0 < np.isnan(errors).sum() < errors.size


def test_a_large_simulated_test_has_the_large_sample_precision():
    result = call(PATH, body(units=400, replications=1000))
    assert result["simulation"]["standard_error"] == pytest.approx(result["standard_error"], rel=0.07)
    assert result["simulation"]["coverage"] == pytest.approx(0.95, abs=0.025)
    assert (result["simulation"]["unfitted_share"], result["warnings"]) == (0, [])


def test_a_two_level_test_is_not_fitted_when_a_level_has_no_failures():
    request = body(units=20, replications=4000, **given((22, 0.5), (40, 0.5)))
    result = call(PATH, request)
    assert result["simulation"]["unfitted_share"] == pytest.approx(
        result["levels"][0]["no_failure_probability"], abs=0.03
    )
    assert {"level_may_not_fail", "tests_not_fitted"} <= warning_codes(result)
    assert result == call(PATH, request)
    assert result["simulation"] != call(PATH, request | {"seed": 1})["simulation"]


def test_a_long_simulation_costs_enough_to_be_queued_and_reports_progress():
    operation, done = OPERATIONS[PATH], []
    assert operation.load(body())[1] < 1 < operation.load(body(replications=20_000))[1]
    operation.answer(operation.load(body(replications=500))[0], done.append)
    assert len(done) > 2 and done == sorted(done) and done[-1] == 1


def test_a_test_that_is_long_enough_for_use_puts_its_units_there():
    result = call(PATH, body(plan="optimum", test_time=1e6))
    assert result["levels"][0]["stress"] == 10
    assert "little_acceleration_needed" in warning_codes(result)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"max_stress": 10}, "/max_stress"),
        ({"max_stress": None}, "/max_stress"),
        ({"test_time": None}, "/test_time"),
        ({"use_stress": 0}, "/use_stress"),
        ({"units": 2}, "/units"),
        ({"plan": "given"}, "/levels"),
        (given((20, 0.5), (40, 0.4)), "/levels"),
        (given((20, 0.5), (20, 0.5)), "/levels/1/stress"),
        (given((5, 0.5), (20, 0.5)), "/levels/0/stress"),
        (given((20, 0.5), (50, 0.5)), "/levels/1/stress"),
        (given((20, 0.5), (40, 0.5)) | {"plan": "optimum"}, "/levels"),
        ({"parameters": {"intercept": 16, "slope": 3, "shape": 2}}, "/parameters/slope"),
        ({"parameters": {"intercept": 16, "slope": -3}}, "/parameters/shape"),
        ({"parameters": {"intercept": 16, "slope": -3, "sigma": 2}}, "/parameters/sigma"),
        ({"parameters": {"intercept": 1e4, "slope": -3, "shape": 2}}, "/parameters"),
    ],
)
def test_a_wrong_member_is_named(change, pointer):
    assert refusal(PATH, body(**change)).errors[0].pointer == pointer


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"units": 100}, ["replications=2000"]),
        ({"replications": 20}, ["replications=2000"]),
        ({"test_time": 1e-6}, ["test_time?", "parameters?"]),
        (given((30, 0.5), (40, 0.5)) | {"plan": "optimum"}, ["plan=given"]),
    ],
)
def test_remedies(change, expected):
    assert offered(PATH, body(**change)) == expected


def test_an_activation_energy_in_place_of_the_slope_is_noticed():
    ovens = {"relation": "arrhenius", "use_stress": 320, "max_stress": 400}
    result = call(PATH, body(parameters={"intercept": 5, "slope": 0.7, "shape": 2}, **ovens))
    assert "slope_looks_like_energy" in warning_codes(result)


def test_a_plan_whose_bounds_say_nothing_is_refused_before_it_can_be_plotted():
    levels = given((10, 0.5), (40, 0.5))
    # The standard error is about 250, so the precision is finite but its square is not.
    assert refusal(PATH, body(test_time=85, units=2, **levels)).code == "not_estimable"
    assert rendered(PATH, body(test_time=190, units=2, **levels), "svg")

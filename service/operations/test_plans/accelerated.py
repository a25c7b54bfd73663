"""POST /v1/test-plans/accelerated."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.operation import Operation
from service.operations.schemas.results import Result, rows_of
from service.operations.test_plans.accelerated_request import ASK_LEVELS, AcceleratedPlanRequest
from service.reliability.bounds.quantities import Level
from service.reliability.errors import NotEstimable, Notice, Remedy
from service.reliability.progress import Progress, within
from service.reliability.regression.transforms import BOLTZMANN
from service.reliability.test_plans.accelerated import CHECK_PARAMETERS, LONGER_TEST, Allocation
from service.reliability.test_plans.accelerated_simulation import simulate_tests
from service.reliability.types import Array, Indices

CURVE_POINTS = 33
# Bounds that lie a greater factor from their estimate say nothing, and cannot be plotted.
WORST_PRECISION = 1e100
# A level gets a warning if the chance that none of its units fails is above this.
NO_FAILURES_RISK = 0.05
# With fewer failures expected, a real test's precision strays from the large-sample one.
FEW_FAILURES = 60
# The simulation gets a warning if its standard error is this many times the plan's, or if this share is not fitted.
MUCH_WIDER, OFTEN_UNFITTED = 1.15, 0.01
FEW_REPLICATIONS = 200
# An Arrhenius slope below this is under 0.005 eV, and is more likely to be the activation energy itself.
LEAST_LIKELY_SLOPE = 50
MORE_UNITS = Remedy("Test more units", ask="units")


class PlannedLevel(JsonObject):
    stress: float
    share: Annotated[float, "The share of all the units that this level gets, before rounding."]
    units: Annotated[
        int,
        "The number of units to test at this level. The levels' numbers are rounded so that they add up to the "
        "request's `units`.",
    ]
    failure_probability: Annotated[float, "The chance that one unit fails before the test stops."]
    expected_failures: Annotated[float, "The expected number of failures among this level's `units`."]
    no_failure_probability: Annotated[float, "The chance that none of the level's `units` fails."]


class LowestStressPoint(JsonObject):
    stress: Annotated[float, "The stress of the lowest level."]
    share: Annotated[
        float, "The best share of the units for the lowest level. In a `given` plan, it is the share that was sent."
    ]
    precision: float


class SimulatedPrecision(JsonObject):
    replications: int
    unfitted_share: Annotated[
        float, "The share of the simulated tests that could not be fitted, as when only the highest level has failures."
    ]
    standard_error: Annotated[
        float | None, "The standard deviation of ln(estimated quantile) over the fitted tests; null with under two."
    ]
    precision: Annotated[
        float | None, "The simulated ratio of the quantile's upper bound to its estimate, exp(z × `standard_error`)."
    ]
    bias: Annotated[float | None, "The mean error of ln(estimated quantile). Above 0, life is overestimated."]
    coverage: Annotated[float | None, "The share of the fitted tests whose Fisher bounds hold the true quantile."]


class AcceleratedPlanResult(Result):
    levels: Annotated[list[PlannedLevel], "The stress levels of the plan, lowest first."]
    standard_error: Annotated[
        float,
        "The standard error of ln(quantile). It comes from the expected information, with the shares before rounding.",
    ]
    precision: Annotated[
        float, "The expected ratio of the quantile's upper bound to its estimate, exp(z × `standard_error`)."
    ]
    quantile: Annotated[float, "The B-life at the use stress that the test is to estimate, under the planning values."]
    expected_failures: Annotated[float, "The expected number of failures at all levels together."]
    curve: Annotated[list[LowestStressPoint], "The precision that other choices of the lowest stress would give."]
    simulation: Annotated[
        SimulatedPrecision | None,
        "With `replications`: the results of simulating the plan, with its numbers of units rounded.",
    ] = None


def run(request: AcceleratedPlanRequest, progress: Progress) -> AcceleratedPlanResult:
    values = request.planning_values
    values.require_failures()
    plan = request.given_plan if request.levels else values.best_plan(with_middle=request.plan == "compromise")
    error = float(np.sqrt(values.variance_factor(plan) / request.units))
    if not (precision := _precision(request, error)) < WORST_PRECISION:
        raise NotEstimable(
            "This test cannot estimate life in use: too few units fail below the highest stress, or the levels are too "
            "close together. Test for longer, or with more units, or at other levels.",
            [*[LONGER_TEST] * bool(request.test_time), MORE_UNITS, *[ASK_LEVELS] * bool(request.levels)],
        )
    units, failing = plan.whole_units(request.units), values.failure_probability(plan.places)
    result = AcceleratedPlanResult(
        levels=rows_of(
            PlannedLevel,
            stress=[level.stress for level in request.given_levels] or request.stresses_at(plan.places),
            share=plan.shares,
            units=units,
            failure_probability=failing,
            expected_failures=units * failing,
            no_failure_probability=(1 - failing) ** units,
        ),
        standard_error=error,
        precision=precision,
        quantile=values.quantile,
        expected_failures=float(units @ failing),
        curve=_curve(request, plan),
        simulation=_simulation(request, plan.places, units, within(progress, 0.02, 1)),
    )
    notices = [*_planning_cautions(request), *_level_cautions(request, result), *_precision_cautions(request, result)]
    return replace(result, warnings=notices)


def _precision(request: AcceleratedPlanRequest, standard_error: float) -> float:
    return float(np.exp(Level(request.confidence).z * standard_error))


def _curve(request: AcceleratedPlanRequest, plan: Allocation) -> list[LowestStressPoint]:
    """A given plan keeps its shares and its other levels. Any other is planned again for each lowest stress."""
    values, points = request.planning_values, []
    places = values.places_below(plan.places[1] if request.levels else 1.0, CURVE_POINTS)
    for place in np.union1d(places, plan.places[:1]).tolist():
        if request.levels:
            other = plan._replace(places=np.append(place, plan.places[1:]))
            factor = values.variance_factor(other)
        else:
            other, factor = values.best_allocation(place, with_middle=request.plan == "compromise")
        if (precision := _precision(request, np.sqrt(factor / request.units))) < WORST_PRECISION:
            stress = float(request.stresses_at(place))
            points.append(LowestStressPoint(stress=stress, share=float(other.shares[0]), precision=precision))
    return points


def _simulation(
    request: AcceleratedPlanRequest, places: Array, units: Indices, progress: Progress
) -> SimulatedPrecision | None:
    if not (replications := request.replications):
        return None
    random = np.random.default_rng(request.seed)
    errors, reported = simulate_tests(request.planning_values, places, units, replications, random, progress)
    fitted = np.isfinite(errors)
    errors, reported, is_known = errors[fitted], reported[fitted], fitted.sum() > 1
    deviation = float(errors.std(ddof=1)) if is_known else None
    return SimulatedPrecision(
        replications=replications,
        unfitted_share=float(np.mean(~fitted)),
        standard_error=deviation,
        precision=None if deviation is None else _precision(request, deviation),
        bias=float(errors.mean()) if is_known else None,
        coverage=float(np.mean(np.abs(errors) <= Level(request.confidence).z * reported)) if is_known else None,
    )


def _planning_cautions(request: AcceleratedPlanRequest) -> Iterator[Notice]:
    slope = request.parameters.slope
    yield from request.stress_relation.cautions(request.use_stress, slope)
    if request.relation == "arrhenius" and 0 < slope < LEAST_LIKELY_SLOPE:
        message = (
            f"A slope of {slope:g} means that temperature has almost no effect. If that is the activation energy in "
            f"eV, the slope is {slope / BOLTZMANN:.0f}."
        )
        remedy = Remedy("Give the slope in kelvin", ask="parameters.slope")
        yield Notice("slope_looks_like_energy", message, (remedy,))


def _level_cautions(request: AcceleratedPlanRequest, result: AcceleratedPlanResult) -> Iterator[Notice]:
    ways = (MORE_UNITS, *[LONGER_TEST] * bool(request.test_time), *[ASK_LEVELS] * bool(request.levels))
    is_unaccelerated = not request.levels and result.levels[0].stress == request.use_stress
    if is_unaccelerated:
        message = (
            "So many units would fail at the use stress during the test that the best lowest level is the use stress "
            "itself. A life test without acceleration may serve as well. If that is a surprise, check the planning "
            "values and their units."
        )
        remedies = Remedy("Plan a test with no acceleration", path="/v1/test-plans/sample-size"), CHECK_PARAMETERS
        yield Notice("little_acceleration_needed", message, remedies)
    for level in result.levels:
        if not level.units:
            message = (
                f"The level at a stress of {level.stress:.4g} has so small a share that it gets no unit. The stated "
                "precision still counts that share."
            )
            yield Notice("level_without_units", message, () if is_unaccelerated else (MORE_UNITS,))
        elif level.no_failure_probability > NO_FAILURES_RISK:
            message = (
                f"The chance that no unit fails at a stress of {level.stress:.4g} is "
                f"{level.no_failure_probability:.0%}. A test with no failures there is much less precise than planned, "
                "or cannot be fitted at all."
            )
            yield Notice("level_may_not_fail", message, ways)


def _precision_cautions(request: AcceleratedPlanRequest, result: AcceleratedPlanResult) -> Iterator[Notice]:
    if (simulation := result.simulation) is None:
        if result.expected_failures < FEW_FAILURES:
            message = (
                f"The plan expects only {result.expected_failures:.3g} failures. Its precision rests on large-sample "
                "theory, which is too optimistic for a small test. Set `replications` to simulate it."
            )
            yield Notice("few_failures", message, (Remedy("Simulate the test", {"replications": "2000"}),))
        return
    ways = (MORE_UNITS, *[LONGER_TEST] * bool(request.test_time))
    if simulation.unfitted_share > OFTEN_UNFITTED:
        message = (
            f"{simulation.unfitted_share:.1%} of the simulated tests had too few failures to be fitted. The simulated "
            "precision describes only the others, so it is too optimistic."
        )
        yield Notice("tests_not_fitted", message, ways)
    if (ratio := (simulation.standard_error or 0) / result.standard_error) > MUCH_WIDER:
        message = (
            f"The simulated standard error is {ratio:.2g} times the large-sample one, so plan from the simulation."
        )
        yield Notice("precision_overstated", message, ways)
    if simulation.replications < FEW_REPLICATIONS:
        message = f"With only {simulation.replications} simulated tests, the simulated figures are rough."
        yield Notice("few_replications", message, (Remedy("Simulate more tests", {"replications": "2000"}),))


def cost(request: AcceleratedPlanRequest) -> float:
    planning = 0.01 * len(request.levels) if request.levels else 0.08
    return planning + (request.replications or 0) * (3e-5 + 5e-7 * request.units)


_CAPACITORS = {
    "relation": "arrhenius",
    "stress_unit": "celsius",
    "use_stress": 55,
    "parameters": {"intercept": -13.4, "slope": 8100, "shape": 2},
    "units": 120,
    "test_time": 2000,
    "time_unit": "hours",
}

OPERATION = Operation(
    path="/v1/test-plans/accelerated",
    title="Accelerated test plan",
    summary="The stresses of an accelerated life test, and the units to put at each",
    run=run,
    cost=cost,
    examples={
        "Three oven temperatures for 120 capacitors": _CAPACITORS | {"max_stress": 135},
        "The most precise plan for a voltage test, simulated": {
            "distribution": "lognormal",
            "relation": "inverse_power",
            "use_stress": 24,
            "max_stress": 60,
            "parameters": {"intercept": 25, "slope": -4.6, "sigma": 0.6},
            "units": 40,
            "test_time": 1500,
            "time_unit": "hours",
            "plan": "optimum",
            "replications": 1000,
        },
        "Judge a plan of your own": _CAPACITORS
        | {
            "plan": "given",
            "levels": [{"stress": 85, "share": 0.4}, {"stress": 110, "share": 0.3}, {"stress": 135, "share": 0.3}],
        },
    },
)

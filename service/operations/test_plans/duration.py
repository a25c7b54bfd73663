"""POST /v1/test-plans/duration."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import InJson, JsonObject
from service.operations.operation import Operation
from service.operations.problems import Mendable, check_limit
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.operations.schemas.requests import BoundedRequest, RequestObject, member, nested, optional
from service.operations.schemas.results import Estimate, Result, rows_of
from service.reliability.bounds.parameter_draws import draw_parameters, is_uncertain, percentiles, require_enough_draws
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice, Remedy
from service.reliability.numerics import binomial
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.progress import Progress, within
from service.reliability.test_plans import duration
from service.reliability.test_plans.duration import FEWER_FAILURES, MORE_UNITS, DurationCosts
from service.reliability.types import Array, Values

DEFAULT_RUNS = 10_000
TAKEN_AS_EXACT = Notice(
    "model_taken_as_exact",
    "`duration` treats the model as exact. The model is uncertain enough to make that range too narrow, so plan from "
    "`predictive` instead.",
)
PLAN_MEMBERS = ("units", "probability", "max_units", "replications")


def _units(description: str = "") -> fields.Whole:
    return fields.Whole(description, least=1, most=MOST_UNITS)


class PlanTable(RequestObject):
    units: list[int] = member(fields.Items(_units(), "The numbers of units to compare.", fewest=1))
    failures: list[int] = member(
        fields.Items(
            _units(),
            "The numbers of failures at which to stop. Each is combined with every number in `units`.",
            fewest=1,
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        check_limit("points", len(self.units) * len(self.failures), "plans in `table`", "/table")
        if min(self.failures) > max(self.units):
            raise ValidationError(
                "The table has no possible plan, because every number of failures is above every number of units."
            )
        return self


class DurationRequest(BoundedRequest):
    model: Model = member(model_field(), echoed=False)
    units: int | None = optional(
        _units(
            "The number of units on test. Leave it out to find the fewest that meet a deadline, or the cheapest number."
        )
    )
    failures: int | None = optional(_units("The number of failures at which the test ends."))
    method: str = member(
        fields.Choice("How `duration` and `mean_duration` are found.", ("exact", "monte_carlo"), load_default="exact")
    )
    replications: int | None = optional(
        fields.Whole(
            "The number of tests to simulate, for `monte_carlo` and for a model with a covariance. The default is "
            "10,000.",
            least=1,
            limit="replications",
        )
    )
    seed: int = member(fields.seed())
    deadline: float | None = optional(fields.positive("A time by which the test should end."))
    probability: float | None = optional(
        fields.Probability(
            "The required probability that the test ends by `deadline`. It is used to find the number of units."
        )
    )
    cost_per_unit: float | None = optional(fields.positive("The cost of putting one unit on test."))
    cost_per_time: float | None = optional(fields.positive("The cost of running the whole test for one unit of time."))
    max_units: int | None = optional(_units("The most units that a search may choose."))
    table: PlanTable | None = optional(
        nested(
            PlanTable, "Further plans to compare. Their durations are always computed exactly, and not by simulation."
        )
    )

    @property
    def costs(self) -> DurationCosts | None:
        per_unit, per_time = self.cost_per_unit, self.cost_per_time
        return DurationCosts(per_unit, per_time) if per_unit and per_time else None

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.cost_per_unit or self.cost_per_time:
            fields.require(body, ("cost_per_unit", "cost_per_time"), "A plan's cost needs both.")
        if self.table and not self.failures:
            fields.forbid(body, PLAN_MEMBERS, "Applies to a single plan, which needs `failures`.")
            if self.method != "exact":
                remedies = [Remedy("Compute the table exactly", {"method": "exact"})]
                message = "A table is always exact. To simulate one plan, send `failures`."
                raise InvalidInput(message, "/method", remedies)
            return self
        fields.require(body, ["failures"], "Say at which failure the test ends, or send a `table`.")
        if self.units:
            fields.forbid(body, ("probability", "max_units"), "Applies only where `units` is left out, to be found.")
        elif self.probability:
            fields.require(body, ["deadline"], "`probability` is the chance of ending by a deadline.")
        elif not self.costs:
            fields.require(
                body, ["units"], "To have it computed instead, send `deadline` and `probability`, or the two costs."
            )
        elif self.deadline:
            fields.require(body, ["probability"], "Say how sure the cheapest plan must be to end by `deadline`.")
        if (self.failures or 0) > (most := self.units or self.max_units or MOST_UNITS):
            raise ValidationError([Mendable(f"Must be at most the number of units, {most:,}.")], "failures")
        if self.method == "exact" and not is_uncertain(self.model):
            return self
        require_enough_draws(runs := self.replications or DEFAULT_RUNS, self.level.tail)
        return replace(self, replications=runs)


class DurationPlan(JsonObject, component="Plan"):
    units: Annotated[int | None, "The number of units on test, as it was sent or computed."] = None
    failures: int | None = None
    duration: Annotated[
        Estimate | None,
        "The median duration of the test, with the range within which the test should end if the model is right.",
    ] = None
    mean_duration: float | None = None
    probability_by_deadline: Annotated[float | None, "The chance of ending by `deadline`, where one was sent."] = None
    expected_cost: Annotated[
        float | None,
        "The cost of the units plus the cost of running the test for its mean duration, where costs were sent.",
    ] = None


class PredictiveDuration(JsonObject, component="Predictive"):
    duration: Estimate
    probability_by_deadline: Annotated[
        float | None, "The probability that the test ends by `deadline`, where one was sent."
    ] = None
    units: Annotated[
        int | None,
        "The fewest units that meet the deadline with the requested `probability`. It is null if no number does, or "
        "if no probability was sent.",
        InJson.ALWAYS,
    ] = None


class DurationResult(DurationPlan, Result):
    predictive: Annotated[
        PredictiveDuration | None,
        "The same answers with the parameters' uncertainty included, for a model with a covariance.",
    ] = None
    table: Annotated[
        list[DurationPlan] | None,
        "The plans that the request's `table` asked for, except those with more failures than units.",
    ] = None


def run(request: DurationRequest, progress: Progress) -> DurationResult:
    result = DurationResult()
    if request.failures:
        result = _single_plan(request, request.failures, within(progress, 0, 0.5 if request.table else 1))
    if request.table:
        units, failures = np.array([(n, r) for n in request.table.units for r in request.table.failures if r <= n]).T
        table = _exact_plans(request, units, failures, within(progress, 0.5, 1))
        result = replace(result, table=table, warnings=result.warnings or _cautions(request.model, units, failures))
    is_simulated = result.predictive or request.method == "monte_carlo"
    return result if is_simulated else replace(result, settings={"replications": None})


def _single_plan(request: DurationRequest, failures: int, progress: Progress) -> DurationResult:
    model, units = request.model, request.units or _find_units(request, failures)
    (plan,) = _exact_plans(request, np.array([units]), np.array([failures]), within(progress, 0, 0.05))
    random, halfway = np.random.default_rng(request.seed), 0.5 if is_uncertain(model) else 1
    notices, predictive, count = _cautions(model, units, failures), None, request.replications or DEFAULT_RUNS
    if request.method == "monte_carlo":
        runs = duration.simulate(model, units, failures, count, random, within(progress, 0.05, halfway))
        # The average of the runs is finite even where the mean is not.
        mean = runs.mean() if np.isfinite(plan.mean_duration or 0) else plan.mean_duration
        plan = replace(plan, duration=_simulated_range(runs, request.level), mean_duration=mean)
    if is_uncertain(model):
        draws = draw_parameters(model, random, count)
        runs = duration.simulate(model, units, failures, count, random, within(progress, halfway, 1), draws=draws)
        predictive = _predictive(request, units, failures, draws, runs)
        notices += [TAKEN_AS_EXACT] * duration.is_too_narrow(model, units, failures, runs)
    if request.costs and not request.units and units == (request.max_units or MOST_UNITS):
        message = "The cheapest plan uses every unit allowed; more might cost less."
        notices.append(Notice("at_search_limit", message, (MORE_UNITS,) if units < MOST_UNITS else ()))
    return DurationResult(**vars(plan), predictive=predictive, warnings=notices)


def _find_units(request: DurationRequest, failures: int) -> int:
    model, least, most = request.model, failures, request.max_units or MOST_UNITS
    if request.probability:
        found = duration.fewest_units(model.log_reliability(request.deadline), failures, request.probability)
        if found is None or found > most:
            needed = f"{found:,}" if found else f"over {MOST_UNITS:,}"
            more = [Remedy(f"Allow {needed} units", {"max_units": str(found)})] if found else []
            raise NotEstimable(
                f"Ending by the deadline with that probability takes {needed} units, and {most:,} are allowed. "
                "Send a later `deadline`, fewer `failures` or a lower `probability`.",
                [*more, Remedy("Set a later deadline", ask="deadline"), FEWER_FAILURES],
            )
        least = found
    return duration.cheapest_units(model, failures, request.costs, least, most) if request.costs else least


def _simulated_range(runs: Array, level: Level) -> Estimate:
    return Estimate.single(Estimates(*percentiles(runs[:, None], level.tail)), level)


def _exact_plans(request: DurationRequest, units: Values, failures: Values, progress: Progress) -> list[DurationPlan]:
    model, level = request.model, request.level
    ends = duration.duration_quantile(model, units, failures, np.array([[0.5], [level.tail], [1 - level.tail]]))
    means, deadline, costs = duration.mean_durations(model, units, failures, progress), request.deadline, request.costs
    return rows_of(
        DurationPlan,
        units=units,
        failures=failures,
        duration=Estimate.rows(Estimates(*ends), level),
        mean_duration=means,
        probability_by_deadline=duration.chance_of_ending(model, units, failures, deadline) if deadline else None,
        expected_cost=duration.expected_costs(model, units, failures, means, costs) if costs else None,
    )


def _predictive(request: DurationRequest, units: int, failures: int, draws: Array, runs: Array) -> PredictiveDuration:
    if not request.deadline:
        return PredictiveDuration(duration=_simulated_range(runs, request.level))
    log_reliability = request.model.family.log_sf(request.deadline, list(draws.T))
    return PredictiveDuration(
        duration=_simulated_range(runs, request.level),
        probability_by_deadline=binomial.at_least(failures, units, log_reliability).mean(),
        units=duration.fewest_units(log_reliability, failures, request.probability) if request.probability else None,
    )


def _cautions(model: Model, units: Values, failures: Values) -> list[Notice]:
    before_start = duration.chance_of_ending(model, units, failures, 0.0).max()
    notices = model_cautions.negative_lives(before_start, "Under this model the test ends")
    if never := duration.chance_of_never_ending(model, units, failures).max():
        message = f"Under this model some units never fail, and the test never ends with probability {never:.3g}."
        notices.append(Notice("may_never_end", message))
    return notices


def cost(request: DurationRequest) -> float:
    model, table = request.model, request.table
    plans = 1 + (len(table.units) * len(table.failures) if table else 0)
    if request.costs:
        plans += plans if request.units or not request.failures else 200
    passes = (request.method == "monte_carlo") + is_uncertain(model)
    per_run = passes * (1e-7 + 15 * model.family.value_seconds)
    if is_uncertain(model) and request.deadline:
        per_run += 2e-5 if request.probability else 5e-7
    return 2e-3 + plans * 4e-4 + (request.replications or 0) * per_run


_MODEL = {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 1200}}

OPERATION = Operation(
    path="/v1/test-plans/duration",
    summary="How long a test runs until r of n units fail, and how many units to use",
    run=run,
    title="Length of a test",
    cost=cost,
    examples={
        "Until 8 of 20 fail": {"model": _MODEL, "units": 20, "failures": 8, "confidence": 0.9},
        "The fewest units for a deadline": {"model": _MODEL, "failures": 8, "deadline": 600, "probability": 0.9},
        "The cheapest plan, and others beside it": {
            "model": _MODEL,
            "failures": 8,
            "cost_per_unit": 150,
            "cost_per_time": 12,
            "table": {"units": [10, 20, 40], "failures": [4, 8]},
        },
    },
)

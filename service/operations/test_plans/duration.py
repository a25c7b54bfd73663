"""POST /v1/test-plans/duration."""

from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, results
from service.operations.problems import check_limit
from service.operations.schemas import fields, model_cautions
from service.operations.schemas.model_field import model_field
from service.reliability.bounds.parameter_draws import draw_parameters, is_uncertain, percentiles, require_enough_draws
from service.reliability.bounds.quantities import Level
from service.reliability.errors import NotEstimable, Notice
from service.reliability.numerics import binomial
from service.reliability.numerics.binomial import MOST_UNITS
from service.reliability.progress import Progress, within
from service.reliability.test_plans import duration
from service.reliability.types import Values

DEFAULT_RUNS = 10_000
# A 90% range that ought to be this many times as wide covers about 87%.
MUCH_WIDER = 1.08
TAKEN_AS_EXACT = Notice(
    "model_taken_as_exact",
    "`duration` takes the model as exact, and its error is large enough to make that range too narrow. "
    "Plan from `predictive`.",
)
PLAN_MEMBERS = ("units", "probability", "max_units", "replications")


def _units(description: str = "") -> fields.Whole:
    return fields.Whole(description, least=1, most=MOST_UNITS)


class PlanTable(fields.Strict):
    units = fields.Items(_units(), "Numbers of units.", fewest=1, required=True)
    failures = fields.Items(_units(), "Numbers of failures; each goes with every `units`.", fewest=1, required=True)


class DurationRequest(fields.Strict):
    model = model_field(required=True)
    units = _units("Units on test. Leave it out to find the fewest that meet a deadline, or the cheapest number.")
    failures = _units("The test ends at this failure.")
    confidence = fields.confidence()
    sides = fields.sides()
    method = fields.Choice(
        "How `duration` and `mean_duration` are found.", ("exact", "monte_carlo"), load_default="exact"
    )
    replications = fields.Whole(
        "Simulated tests (default 10,000), for `monte_carlo` and for a model with a covariance.",
        least=1,
        limit="replications",
    )
    seed = fields.seed()
    deadline = fields.positive("A time by which the test should end.")
    probability = fields.Probability("The chance of ending by `deadline` that the number of units must give.")
    cost_per_unit = fields.positive("The cost of putting one unit on test.")
    cost_per_time = fields.positive("The cost of running the whole test for one unit of time.")
    max_units = _units("The most units that a search may choose.")
    table = results.nested(PlanTable, "Further plans to set side by side. They are always exact.")

    @post_load
    def _consistent(self, request: Request, **_: Any) -> Request:
        if "cost_per_unit" in request or "cost_per_time" in request:
            fields.require(request, ("cost_per_unit", "cost_per_time"), "A plan's cost needs both.")
        if "table" in request:
            _check_table(request["table"])
            if "failures" not in request:
                fields.forbid(request, PLAN_MEMBERS, "Applies to a single plan, which needs `failures`.")
                if request["method"] != "exact":
                    raise ValidationError("A table is always exact. To simulate one plan, send `failures`.", "method")
                return request
        _check_plan(request)
        if request["method"] == "monte_carlo" or is_uncertain(request["model"]):
            require_enough_draws(request.setdefault("replications", DEFAULT_RUNS), results.level_of(request).tail)
        return request


def _check_table(table: Request) -> None:
    check_limit("points", len(table["units"]) * len(table["failures"]), "plans in `table`", "/table")
    if min(table["failures"]) > max(table["units"]):
        raise ValidationError("Holds no plan: every number of failures is above every number of units.", "table")


def _check_plan(request: Request) -> None:
    fields.require(request, ["failures"], "Say at which failure the test ends, or send a `table`.")
    if "units" in request:
        fields.forbid(request, ("probability", "max_units"), "Applies only where `units` is left out, to be found.")
    elif "probability" in request:
        fields.require(request, ["deadline"], "`probability` is the chance of ending by a deadline.")
    elif "cost_per_unit" not in request:
        fields.require(request, ["units"], "To have it found, send `deadline` and `probability`, or the two costs.")
    elif "deadline" in request:
        fields.require(request, ["probability"], "Say how sure the cheapest plan must be to end by `deadline`.")
    most = request.get("units", request.get("max_units", MOST_UNITS))
    if request["failures"] > most:
        raise ValidationError(f"Must be at most the number of units, {most:,}.", "failures")


class PlanSchema(Schema):
    units = results.whole("As sent, or as found.")
    failures = results.whole()
    duration = results.nested(
        results.EstimateSchema, "The median, and the range in which the test ends, if the model is right."
    )
    mean_duration = results.number()
    probability_by_deadline = results.number("The chance of ending by `deadline`, where one was sent.")
    expected_cost = results.number("Of the units and the mean duration, where costs were sent.")


class PredictiveSchema(Schema):
    duration = results.nested(results.EstimateSchema, required=True)
    probability_by_deadline = results.number("Where a `deadline` was sent.")
    units = results.whole("The fewest that give `probability`; null if no number does.", allow_none=True)


class DurationResult(PlanSchema, results.ResultSchema):
    predictive = results.nested(
        PredictiveSchema, "The same answers with the parameters' uncertainty included, for a model with a covariance."
    )
    table = results.listed(PlanSchema, "Where one was asked for: each plan with no more failures than units.")


def run(request: Request, progress: Progress) -> Result:
    level = results.level_of(request)
    result: Result = {}
    notices: list[Notice] = []
    if "failures" in request:
        result, notices = _single_plan(request, level, within(progress, 0, 0.5 if "table" in request else 1))
    if "table" in request:
        pairs = [(n, r) for n in request["table"]["units"] for r in request["table"]["failures"] if r <= n]
        units, failures = np.array(pairs).T
        result["table"] = _exact_plans(request, units, failures, level, within(progress, 0.5, 1))
        notices = notices or _cautions(request, units, failures)
    drawn = "predictive" in result or request["method"] == "monte_carlo"
    return {**result, "settings": {} if drawn else {"replications": None}, "warnings": notices}


def _single_plan(request: Request, level: Level, progress: Progress) -> tuple[Result, list[Notice]]:
    model, failures = request["model"], request["failures"]
    units = request["units"] if "units" in request else _find_units(request)
    (plan,) = _exact_plans(request, np.array([units]), np.array([failures]), level, within(progress, 0, 0.05))
    random = np.random.default_rng(request["seed"])
    halfway = 0.5 if is_uncertain(model) else 1
    if request["method"] == "monte_carlo":
        runs = duration.simulate(
            model, units, failures, request["replications"], random, within(progress, 0.05, halfway)
        )
        plan["duration"] = _duration_json(percentiles(runs, level.tail), level)
        # The average of the runs is finite even where the mean is not.
        if np.isfinite(plan["mean_duration"]):
            plan["mean_duration"] = runs.mean()
    notices = _cautions(request, units, failures)
    if is_uncertain(model):
        plan["predictive"], doubts = _predictive(request, units, level, random, within(progress, halfway, 1))
        notices += doubts
    if "cost_per_unit" in request and "units" not in request and units == request.get("max_units", MOST_UNITS):
        notices.append(Notice("at_search_limit", "The cheapest plan uses every unit allowed; more might cost less."))
    return plan, notices


def _find_units(request: Request) -> int:
    model, failures, most = request["model"], request["failures"], request.get("max_units", MOST_UNITS)
    least = failures
    if "probability" in request:
        least = duration.fewest_units(model.log_reliability(request["deadline"]), failures, request["probability"])
        if least is None or least > most:
            needed = f"over {MOST_UNITS:,}" if least is None else f"{least:,}"
            raise NotEstimable(
                f"Ending by the deadline with that probability takes {needed} units, and {most:,} are allowed. "
                "Send a later `deadline`, fewer `failures` or a lower `probability`."
            )
    if "cost_per_unit" not in request:
        return least
    return duration.cheapest_units(model, failures, _costs(request), least, most)


def _duration_json(ends: Values, level: Level) -> Result:
    median, lower, upper = ends
    return results.estimate_json(median, lower, upper, level)


def _costs(request: Request) -> duration.DurationCosts:
    return duration.DurationCosts(request["cost_per_unit"], request["cost_per_time"])


def _exact_plans(request: Request, units: Values, failures: Values, level: Level, progress: Progress) -> list[Result]:
    model = request["model"]
    ends = duration.duration_quantile(model, units, failures, np.array([[0.5], [level.tail], [1 - level.tail]]))
    means = duration.mean_durations(model, units, failures, progress)
    columns = {
        "units": units,
        "failures": failures,
        "duration": [_duration_json(row, level) for row in ends.T.tolist()],
        "mean_duration": means,
    }
    if "deadline" in request:
        columns["probability_by_deadline"] = duration.chance_of_ending(model, units, failures, request["deadline"])
    if "cost_per_unit" in request:
        never = duration.chance_of_never_ending(model, units, failures)
        priced, nearly_sure = means.copy(), (never > 0) & (never < duration.NEGLIGIBLE_CHANCE)
        priced[nearly_sure] = duration.mean_durations(model, units[nearly_sure], failures[nearly_sure], if_it_ends=True)
        columns["expected_cost"] = _costs(request).of(units, np.maximum(priced, 0))
    return results.rows_of(columns)


def _predictive(
    request: Request, units: int, level: Level, random: np.random.Generator, progress: Progress
) -> tuple[Result, list[Notice]]:
    model, failures = request["model"], request["failures"]
    draws = draw_parameters(model, random, request["replications"])
    runs = duration.simulate(model, units, failures, len(draws), random, progress, draws=draws)
    found: Result = {"duration": _duration_json(percentiles(runs, level.tail), level)}
    if "deadline" in request:
        log_reliability = model.family.log_sf(request["deadline"], list(draws.T))
        found["probability_by_deadline"] = binomial.at_least(failures, units, log_reliability).mean()
        if "probability" in request:
            found["units"] = duration.fewest_units(log_reliability, failures, request["probability"])
    _, low, high = percentiles(runs, 0.05)
    plain_low, plain_high = duration.duration_quantile(model, units, failures, np.array([0.05, 0.95]))
    return found, [TAKEN_AS_EXACT] if high - low > MUCH_WIDER * (plain_high - plain_low) else []


def _cautions(request: Request, units: Values, failures: Values) -> list[Notice]:
    model = request["model"]
    before_start = duration.chance_of_ending(model, units, failures, 0.0).max()
    notices = model_cautions.negative_lives(before_start, "Under this model the test ends")
    if never := duration.chance_of_never_ending(model, units, failures).max():
        message = f"Under this model some units never fail, and the test never ends with probability {never:.3g}."
        notices.append(Notice("may_never_end", message))
    return notices


def cost(request: Request) -> float:
    model, table = request["model"], request.get("table")
    plans = 1 + (len(table["units"]) * len(table["failures"]) if table else 0)
    if "cost_per_unit" in request:
        plans += plans if "units" in request or "failures" not in request else 200
    passes = (request["method"] == "monte_carlo") + is_uncertain(model)
    per_run = passes * (1e-7 + 15 * model.family.value_seconds)
    if is_uncertain(model) and "deadline" in request:
        per_run += 2e-5 if "probability" in request else 5e-7
    return 2e-3 + plans * 4e-4 + request.get("replications", 0) * per_run


_MODEL = {"distribution": "weibull", "parameters": {"shape": 1.8, "scale": 1200}}

OPERATION = Operation(
    path="/v1/test-plans/duration",
    summary="How long a test runs until r of n units fail, and how many units to use",
    request_schema=DurationRequest,
    result_schema=DurationResult,
    run=run,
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

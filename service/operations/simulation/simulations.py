"""POST /v1/simulations."""

from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError, post_load

from service.operations.legacy import Operation, Request, Result, model_json, results
from service.operations.legacy.candidates import SeveralMethods, chosen_methods, options_for
from service.operations.problems import check_limit
from service.operations.schemas import fields
from service.operations.schemas.model_field import model_field
from service.operations.simulation.censoring_field import CensoringSchema, design_of
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Quantity
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.estimators import estimator_for
from service.reliability.estimators.compound.components import ORDERED_BY
from service.reliability.progress import Progress
from service.reliability.simulation.designs import Inspections
from service.reliability.simulation.study import ErrorSums, Performance, study
from service.reliability.simulation.trials import Trial

MOST_POINTS = 100
TOLERATED_FAILURES = 0.01


class SimulationRequest(SeveralMethods):
    model = model_field("The true model, from which lives are drawn.", required=True)
    units = fields.Whole("The size of each sample.", least=1, required=True)
    censoring = results.nested(CensoringSchema, "How each test ends.", load_default=lambda: {"type": "none"})
    distribution = fields.Choice("The family to fit. By default the model's; another shows what that costs.", FAMILIES)
    replications = fields.Whole("Samples to draw and fit.", least=2, limit="replications", load_default=1_000)
    fit_replications = fields.Whole("Bootstrap refits or MCMC draws within each fit.", least=1, limit="replications")
    probabilities = fields.probabilities()
    times = fields.times()

    @post_load(pass_original=True)
    def _with_trials(self, request: Request, body: Any, **_: Any) -> Request:
        for member in ("probabilities", "times"):
            if len(request[member]) > MOST_POINTS:
                raise ValidationError(f"A study takes at most {MOST_POINTS}, not {len(request[member]):,}.", member)
        model = request["model"]
        family = FAMILIES[str(request.setdefault("distribution", model.family.name))]
        if len(request["fixed"]) >= len(family.parameters):
            raise ValidationError("Leaves nothing to estimate.", "fixed")
        if family.name == model.family.name:
            _require_parts_in_order(model)
        request["design"] = design_of(model, request["units"], request["censoring"])
        check_limit("rows", request["design"].rows, "rows in each sample", "/units")
        request["trials"] = []
        for index, method in enumerate(chosen_methods(request, body)):
            try:
                estimator_for(family, method)
            except InvalidInput as error:
                raise InvalidInput(str(error), f"/methods/{index}" if "methods" in body else "/method") from None
            options = options_for({**request, "replications": request.get("fit_replications")}, family, method)
            request["trials"].append(Trial(model, family, options, partial(_quantities, request)))
        return request


def _require_parts_in_order(model: Model) -> None:
    """Otherwise each part's estimates would be judged against the other's true values."""
    key = ORDERED_BY.get(model.family.name)
    if key and not model.parameters[f"{key}_1"] < model.parameters[f"{key}_2"]:
        raise InvalidInput(
            f"Must be below `{key}_2`, since a fit calls the part with the smaller {key} part 1. Swap the parts.",
            f"/model/parameters/{key}_1",
        )


class PerformanceSchema(Schema):
    true_value = results.number(required=True)
    mean = results.number("Of the estimates.", required=True)
    bias = results.number("The mean less the true value.", required=True)
    bias_standard_error = results.number("What more replications would narrow.", required=True)
    standard_deviation = results.number("Of the estimates.", required=True)
    root_mean_squared_error = results.number(required=True)
    coverage = results.number("The share of the fitted samples whose bounds held the true value.", required=True)
    coverage_standard_error = results.number(required=True)


class QuantilePerformanceSchema(PerformanceSchema):
    probability = results.number(required=True)


class ReliabilityPerformanceSchema(PerformanceSchema):
    time = results.number(required=True)


class MethodPerformanceSchema(Schema):
    method = results.text(required=True)
    fitted = results.whole("The samples that the figures below rest on.", required=True)
    failed_fits = results.whole("The samples that the method refused.", required=True)
    parameters = results.named(PerformanceSchema, "Those that are free; none if another family is fitted.")
    mean_life = results.nested(PerformanceSchema)
    quantiles = results.listed(QuantilePerformanceSchema)
    reliability = results.listed(ReliabilityPerformanceSchema)


class SimulationResult(results.ResultSchema):
    methods = results.listed(
        MethodPerformanceSchema,
        "In the order asked for. One that fitted under two samples has no figures.",
        required=True,
    )
    mean_failures = results.number("In a sample.", required=True)


def run(request: Request, progress: Progress) -> Result:
    model, trials, replications = request["model"], request["trials"], request["replications"]
    theta = np.array([model.theta])
    truth = np.concatenate([wanted.natural(wanted.over(theta)[0]) for wanted in _quantities(request, model.family)])
    try:
        outcome = study(request["design"], trials, truth, replications, request["seed"], progress)
    except InvalidInput as error:
        raise InvalidInput(str(error), error.pointer.replace("/replications", "/fit_replications")) from None
    if all(score.fitted < 2 for score in outcome.scores):
        raise NotEstimable(
            f"Next to none of the samples could be fitted; they have {outcome.mean_failures:.3g} failures on average. "
            "Use more units, a longer test or more inspections, or hold a parameter with `fixed`."
        )
    methods = [_method_json(request, *pair) for pair in zip(request["methods"], outcome.scores, strict=True)]
    censoring = {name: model_json(value) if name == "model" else value for name, value in request["censoring"].items()}
    return {
        "methods": methods,
        "mean_failures": outcome.mean_failures,
        "settings": {"censoring": censoring},
        "warnings": [_failed(entry) for entry in methods if entry["failed_fits"] > TOLERATED_FAILURES * replications],
    }


def cost(request: Request) -> float:
    design = request["design"]
    # Costs depend on the kind and number of rows alone, and grow in proportion once there are many.
    ages = np.arange(1.0, min(design.rows, 10_000) + 1)
    typical = LifeData.of(ages, ages + isinstance(design, Inspections))
    fitting = sum(trial.seconds(typical) for trial in request["trials"]) * max(design.rows / ages.size, 1)
    drawing = design.rows * (1e-7 if len(design.model.theta) < 3 and design.model.family.name != "gamma" else 2e-6)
    return 0.005 + request["replications"] * (drawing + fitting)


def _judged_parameters(request: Request) -> list[str]:
    family = request["model"].family
    same = family.name == request["distribution"]
    return [name for name in family.parameters if same and name not in request["fixed"]]


def _quantities(request: Request, family: Family) -> list[Quantity]:
    by_name = dict(zip(family.parameters, quantities.parameters(family), strict=True))
    return [
        *(by_name[name] for name in _judged_parameters(request)),
        quantities.mean_life(family),
        quantities.quantiles(family, request["probabilities"]),
        quantities.reliability(family, request["times"]),
    ]


def _method_json(request: Request, method: str, score: ErrorSums) -> Result:
    counts = {"method": method, "fitted": score.fitted, "failed_fits": request["replications"] - score.fitted}
    if score.fitted < 2:
        return counts
    rows = (dict(zip(Performance._fields, row, strict=True)) for row in np.array(score.performance()).T.tolist())
    names = _judged_parameters(request)
    return {
        **counts,
        "parameters": dict(zip(names, islice(rows, len(names)), strict=True)),
        "mean_life": next(rows),
        "quantiles": [{"probability": probability, **next(rows)} for probability in request["probabilities"]],
        "reliability": [{"time": time, **next(rows)} for time in request["times"]],
    }


def _failed(entry: Result) -> Notice:
    message = (
        f"`{entry['method']}` could not fit {entry['failed_fits']:,} of the samples. Its figures leave those out, so "
        "they hold only for a test that gives an estimate."
    )
    return Notice("failed_fits", message)


_WEIBULL = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 1000}}

OPERATION = Operation(
    path="/v1/simulations",
    summary="Study estimators by Monte Carlo: bias, error and coverage under a censoring plan",
    request_schema=SimulationRequest,
    result_schema=SimulationResult,
    run=run,
    cost=cost,
    examples={
        "Twenty units until the tenth failure": {
            "model": _WEIBULL,
            "units": 20,
            "censoring": {"type": "type_2", "failures": 10},
            "replications": 2000,
        },
        "Two methods under inspections": {
            "model": _WEIBULL,
            "units": 200,
            "censoring": {"type": "inspection", "times": [250, 500, 750, 1000]},
            "methods": ["mle", "rrx"],
            "replications": 50,
        },
    },
    inputs=("model", "design", "trials"),
)

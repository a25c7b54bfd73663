"""The request members that choose a fit, and a fit as JSON. Every route that fits life data shares them."""

import math
from typing import Any

import numpy as np
from marshmallow import ValidationError

from service.operations.json_objects import schema_of
from service.operations.legacy import Request, Result, model_json, results
from service.operations.schemas import fields
from service.operations.schemas.fitting import FitSummary, SampleCounts
from service.operations.schemas.model_field import ParameterValues, check_parameters
from service.operations.schemas.prior_field import prior_field
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Level
from service.reliability.bounds.weibayes import WeibayesBounds
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.estimators import METHODS, estimator_for
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import BOUNDS
from service.reliability.goodness_of_fit import goodness_of_fit
from service.reliability.likelihood.criteria import Criteria, information_criteria

PLOTTING_POSITIONS = ("benard", "median", "mean", "hazen", "blom")


class FitChoices(fields.Strict):
    """The base of a request that fits life data."""

    method = fields.Choice("The estimator.", METHODS, load_default="mle")
    bounds = fields.Choice(
        "How bounds are drawn. Bayesian methods give credible intervals instead.", BOUNDS, load_default="fisher"
    )
    confidence = fields.confidence()
    sides = fields.sides()
    fixed = ParameterValues('Parameters held at a value, such as {"shape": 2}.', load_default=dict)
    plotting_position = fields.Choice(
        "The failed fraction given to each rank, in regression and on plots.", PLOTTING_POSITIONS, load_default="benard"
    )
    prior = prior_field()
    replications = fields.Whole("Bootstrap refits (default 2,000) or MCMC draws.", least=1, limit="replications")
    seed = fields.seed()


def fit_options(request: Request, family: Family) -> FitOptions:
    """The options of a request that has the members of FitChoices, checked against the family."""
    estimator = estimator_for(family, request["method"])
    fixed = check_parameters(family, request["fixed"], "fixed", complete=False) if request["fixed"] else {}
    if request["prior"] and not estimator.bayesian:
        raise ValidationError(f"`{estimator.method}` takes no prior. Choose a Bayesian `method`.", "prior")
    return FitOptions(
        request["method"],
        request["bounds"],
        results.level_of(request),
        fixed,
        request["plotting_position"],
        request["prior"],
        request.get("replications"),
        request["seed"],
    )


def fit_json(
    fit: Fit, data: LifeData, options: FitOptions, probabilities: list[float], times: list[float]
) -> tuple[Result, list[Notice]]:
    """The members of FitSchema, and the cautions that go with them."""
    family, level = fit.model.family, options.level
    wanted = [quantities.mean_life(family), quantities.quantiles(family, probabilities)]
    if times:
        wanted.append(quantities.reliability(family, times))
    found = fit.uncertainty.estimates([*quantities.parameters(family), *wanted], level)
    size = len(family.parameters)
    mean, quantiles, *reliability = found[size:]
    # Wald bounds know nothing of a probability's range.
    reliability = [
        quantities.Estimates(*np.clip(part, 0, 1)) if options.bounds == "wald" else part for part in reliability
    ]

    free = size - len(options.fixed)
    bound_only = isinstance(fit.uncertainty, WeibayesBounds)
    goodness, doubts = (None, []) if bound_only else goodness_of_fit(fit.model, data, free)
    document = {
        "model": model_json(fit.model),
        "parameters": _parameters_json(fit, found[:size], options, Level(sides="two") if bound_only else level),
        "log_likelihood": fit.log_likelihood,
        **information_criteria(fit.log_likelihood, free, max(data.units, 1))._asdict(),
        "goodness_of_fit": goodness,
        "mean_life": results.estimates_json(mean, level)[0],
        "quantiles": results.estimates_json(quantiles, level, "probability", probabilities),
        "reliability": results.estimates_json(reliability[0], level, "time", times) if times else [],
        "sample": {"units": int(data.units), "failures": int(data.failures), "rows": data.rows},
        "diagnostics": dict(fit.diagnostics),
    }
    if bound_only:
        _without_estimates(document, options)
    return document, [*fit.notices, *fit.uncertainty.notices, *doubts, *negative_lives(fit.model)]


def _without_estimates(document: Result, options: FitOptions) -> None:
    """These nulls are the method's, which its own warning explains."""
    free = [estimate for name, estimate in document["parameters"].items() if name not in options.fixed]
    for estimate in (*free, document["mean_life"], *document["quantiles"], *document["reliability"]):
        estimate["estimate"] = None
    document.update(dict.fromkeys(("log_likelihood", *Criteria._fields)))


def _parameters_json(fit: Fit, found: list[quantities.Estimates], options: FitOptions, level: Level) -> Result:
    covariance = fit.model.covariance
    parameters = {}
    for index, (name, estimates) in enumerate(zip(fit.model.family.parameters, found, strict=True)):
        if name in options.fixed:
            value = options.fixed[name]
            parameters[name] = {**results.estimate_json(value, value, value, options.level), "standard_error": 0.0}
            continue
        (row,) = results.estimates_json(estimates, level)
        if math.isfinite(row["estimate"]):
            # The model's own value, which a trip through the linked scale would change in its last digit.
            row["estimate"] = float(fit.model.theta[index])
        parameters[name] = {
            **row,
            "standard_error": None if covariance is None else math.sqrt(covariance[index, index]),
        }
    return parameters


def negative_lives(model: Model) -> list[Notice]:
    if model.family.positive or (share := float(model.unreliability(0.0))) < 0.01:
        return []
    message = f"The model puts {share:.1%} of lives below zero. A family of positive lives may suit the data better."
    return [Notice("negative_lives", message)]


SampleSchema: Any = schema_of(SampleCounts)
FitSchema: Any = schema_of(FitSummary)

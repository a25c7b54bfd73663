"""The request members that choose a fit, and the members of a result that describe one."""

import math
from dataclasses import replace
from typing import Annotated, Any, Self

import numpy as np

from service.operations.json_objects import JsonObject
from service.operations.schemas import fields
from service.operations.schemas.model_field import ParameterValues, check_parameters
from service.operations.schemas.prior_field import prior_field
from service.operations.schemas.requests import BoundedRequest, LifeRequest, member, optional
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Level
from service.reliability.bounds.weibayes import WeibayesBounds
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.estimators import BAYESIAN_METHODS, METHODS, estimator_for, fit_seconds
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import BOUNDS
from service.reliability.goodness_of_fit import COMPARE_FAMILIES, goodness_of_fit
from service.reliability.goodness_of_fit.statistics import GoodnessOfFit
from service.reliability.likelihood.criteria import information_criteria

PLOTTING_POSITIONS = ("benard", "median", "mean", "hazen", "blom")


class FitChoices(BoundedRequest):
    """The members of a request that fits life data."""

    method: str = member(fields.Choice("The method by which the distribution is fitted.", METHODS, load_default="mle"))
    bounds: str = member(
        fields.Choice(
            "The method for the confidence bounds. Bayesian methods give credible intervals instead.",
            BOUNDS,
            load_default="fisher",
        )
    )
    fixed: dict[str, float] = member(
        ParameterValues(
            'Parameters to hold at a given value instead of estimating them, such as {"shape": 2}.', load_default=dict
        )
    )
    plotting_position: str = member(
        fields.Choice(
            "The formula that gives each failure its fraction failed, in rank regression and on probability plots.",
            PLOTTING_POSITIONS,
            load_default="benard",
        )
    )
    prior: dict[str, dict[str, Any]] = member(prior_field())
    replications: int | None = optional(
        fields.Whole(
            "The number of bootstrap refits (2,000 by default), or of MCMC draws.", least=1, limit="replications"
        )
    )
    seed: int = member(fields.seed())

    def fit_options(self, family: Family) -> FitOptions:
        """These choices, checked against the family."""
        estimator = estimator_for(family, self.method)
        fixed = check_parameters(family, self.fixed, "fixed", complete=False) if self.fixed else {}
        if self.prior and not estimator.bayesian:
            remedy = Remedy("Fit by numerical integration of the posterior", {"method": "quadrature"})
            raise InvalidInput(f"`{estimator.method}` takes no prior. Choose a Bayesian `method`.", "/prior", [remedy])
        return FitOptions(
            self.method,
            self.bounds,
            self.level,
            fixed,
            self.plotting_position,
            self.prior,
            self.replications,
            self.seed,
        )


class SampleCounts(JsonObject, component="Sample"):
    units: Annotated[int, "The number of units, not counting suspensions at age 0."] = 0
    failures: Annotated[int, "The number of units that failed, at a known age or in an interval."] = 0
    rows: int = 0

    @classmethod
    def of(cls, data: LifeData) -> Self:
        return cls(units=int(data.units), failures=int(data.failures), rows=data.rows)


class FitSummary(JsonObject, component="Fit"):
    model: Annotated[
        Model, "The fitted life distribution. You can send it unchanged to any route that takes a `model`."
    ]
    parameters: Annotated[dict[str, Parameter], "The estimate of each parameter with its bounds, by name."]
    log_likelihood: Annotated[
        float | None, "The log-likelihood of the fit. It uses the full density, with no constant term left out."
    ]
    aic: Annotated[
        float | None,
        "Akaike's information criterion, for which lower is better. It counts only the parameters that were estimated.",
    ]
    aicc: Annotated[float | None, "AIC corrected for the number of units."]
    bic: float | None
    goodness_of_fit: Annotated[
        GoodnessOfFit | None, "Measures of how closely the model follows the data. They allow for censoring."
    ]
    mean_life: Estimate
    quantiles: Annotated[list[Quantile], "The B-lives: the age by which each fraction in `probabilities` has failed."]
    reliability: Annotated[list[Reliability], "The reliability at each age in `times`."]
    sample: Annotated[SampleCounts, "The numbers of units, failures and rows in the data that was fitted."]
    diagnostics: Annotated[dict[str, Any], "Diagnostics from the fitting method and from the bootstrap."]


def summarise_fit(
    fit: Fit, data: LifeData, options: FitOptions, asked: LifeRequest, if_poor: Remedy = COMPARE_FAMILIES
) -> tuple[FitSummary, list[Notice]]:
    """A fit as a result gives it, and the warnings that go with it."""
    family, level = fit.model.family, options.level
    wanted = [quantities.mean_life(family), quantities.quantiles(family, asked.probabilities)]
    if asked.times:
        wanted.append(quantities.reliability(family, asked.times))
    found = fit.uncertainty.estimates([*quantities.parameters(family), *wanted], level)
    size = len(family.parameters)
    mean, quantiles, *reliability = found[size:]
    if options.bounds == "wald":  # Wald bounds know nothing of a probability's range.
        reliability = [quantities.Estimates(*np.clip(part, 0, 1)) for part in reliability]

    free = size - len(options.fixed)
    bound_only = isinstance(fit.uncertainty, WeibayesBounds)
    goodness, poor_fit = (None, []) if bound_only else goodness_of_fit(fit.model, data, free, if_poor)
    summary = FitSummary(
        model=fit.model,
        parameters=_parameters(fit, found[:size], options, Level(sides="two") if bound_only else level),
        log_likelihood=fit.log_likelihood,
        **information_criteria(fit.log_likelihood, free, max(data.units, 1))._asdict(),
        goodness_of_fit=goodness,
        mean_life=Estimate.single(mean, level),
        quantiles=Quantile.rows(quantiles, level, probability=asked.probabilities),
        reliability=Reliability.rows(reliability[0], level, time=asked.times) if asked.times else [],
        sample=SampleCounts.of(data),
        diagnostics=dict(fit.diagnostics),
    )
    notices = [*fit.notices, *fit.uncertainty.notices, *poor_fit, *negative_lives(fit.model)]
    return _without_estimates(summary, options) if bound_only else summary, notices


def _without_estimates(summary: FitSummary, options: FitOptions) -> FitSummary:
    """A Weibayes fit has only bounds, as its own warning explains."""
    return replace(
        summary,
        parameters={
            name: it if name in options.fixed else replace(it, estimate=None) for name, it in summary.parameters.items()
        },
        mean_life=replace(summary.mean_life, estimate=None),
        quantiles=[replace(it, estimate=None) for it in summary.quantiles],
        reliability=[replace(it, estimate=None) for it in summary.reliability],
        log_likelihood=None,
        aic=None,
        aicc=None,
        bic=None,
    )


def _parameters(fit: Fit, found: list[quantities.Estimates], options: FitOptions, level: Level) -> dict[str, Parameter]:
    covariance = fit.model.covariance
    parameters = {}
    for index, (name, estimates) in enumerate(zip(fit.model.family.parameters, found, strict=True)):
        if name in options.fixed:
            value = options.fixed[name]
            parameters[name] = Parameter.of(value, value, value, options.level, standard_error=0.0)
            continue
        value, lower, upper = (part.item() for part in estimates)
        if math.isfinite(value):
            # The model's own value, which a trip through the linked scale would change in its last digit.
            value = float(fit.model.theta[index])
        error = None if covariance is None else math.sqrt(covariance[index, index])
        parameters[name] = Parameter.of(value, lower, upper, level, standard_error=error)
    return parameters


def negative_lives(model: Model) -> list[Notice]:
    if model.family.positive or (share := float(model.unreliability(0.0))) < 0.01:
        return []
    message = (
        f"The model has {share:.1%} of the units failing before age 0. A family of positive lives may suit the data "
        "better."
    )
    return [Notice("negative_lives", message)]


def summary_seconds(family: Family, data: LifeData, options: FitOptions, points: int) -> float:
    """The cost of a fit with bounds on this many B-lives and reliabilities."""
    # Each further point is one more search, or one more pass over the draws. This many cost as much as the fit.
    doubling = 5 if options.bounds == "likelihood_ratio" else 30 if options.method in BAYESIAN_METHODS else 200
    return fit_seconds(family, data, options) * (1 + points / doubling)

"""POST /v1/regressions."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from service.operations.json_objects import Json
from service.operations.operation import Operation
from service.operations.regression import parts, regression_cautions
from service.operations.regression.parts import RatioTest
from service.operations.regression.regression_schemas import (
    Coefficient,
    ConditionPrediction,
    FittedTerm,
    RegressionRequest,
    RegressionResult,
)
from service.operations.regression.terms import Condition, factors_of
from service.operations.schemas.fitting import SampleCounts
from service.operations.schemas.results import Estimate, Parameter, where_known
from service.reliability.bounds.quantities import Estimates, NormalEstimate
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.likelihood.criteria import information_criteria
from service.reliability.likelihood.maximum import BINNED_ABOVE_ROWS
from service.reliability.numerics.chi_square import ChiSquareTest
from service.reliability.numerics.threads import threaded_map
from service.reliability.progress import Progress
from service.reliability.regression.cox import CoxFit
from service.reliability.regression.failure_time import FailureTimeFit, fit_failure_time
from service.reliability.regression.transforms import BOLTZMANN

# A predicted life with a larger logarithm has a variance that a double cannot hold.
LARGEST_LOG_LIFE = 320


class RegressionSummary(NamedTuple):
    """The parts of a result that each kind of model works out in its own way."""

    coefficients: list[Parameter]
    predictions: list[ConditionPrediction]
    warnings: list[Notice]
    parameters: dict[str, Parameter] | None = None
    negated: Sequence[Estimate] = ()  # a Cox model's coefficients with the other sign, bounded on the side asked for
    hazard_tests: Sequence[ChiSquareTest | None] = ()  # for each term, and then for all


def run(request: RegressionRequest, progress: Progress) -> RegressionResult:
    data, design = request.data, request.design
    regression_cautions.require_failures_at_each_level(design, data)
    fit: CoxFit | FailureTimeFit
    if request.distribution == "cox":
        fit = request.cox_fit()
        summarise = partial(_summarise_cox, request, fit)
    else:
        fit = fit_failure_time(FAMILIES[request.distribution], data, request.x, design.term_names, request.fixed)
        summarise = partial(_summarise_failure_time, request, fit)
    dropped = [*design.slices, slice(None)] if design.terms else []
    steps: list[Callable[[], Any]] = [summarise, partial(regression_cautions.of_linearity, fit, request)]
    answers = threaded_map(operator.call, steps + [partial(fit.test_of, each) for each in dropped], data.rows)
    summary: RegressionSummary = next(answers)
    bends, terms = next(answers), []
    for index in range(len(design.terms)):
        progress((index + 2) / (len(design.terms) + 3))
        terms.append(_fitted_term(request, summary, index, next(answers)))
    (overall,) = list(answers) or [None]
    # A partial likelihood has a term for each failure, and none for a suspension.
    size = data.failures if isinstance(fit, CoxFit) else data.units
    return RegressionResult(
        log_likelihood=fit.optimum.value,
        **information_criteria(fit.optimum.value, fit.optimum.point.size, size)._asdict(),
        overall_test=RatioTest.of(overall),
        parameters=summary.parameters,
        terms=terms,
        proportional_hazards_test=RatioTest.of(summary.hazard_tests[-1] if summary.hazard_tests else None),
        predictions=summary.predictions,
        sample=SampleCounts.of(data),
        warnings=[*regression_cautions.of_request(request), *summary.warnings, *bends],
    )


def _summarise_failure_time(request: RegressionRequest, fit: FailureTimeFit) -> RegressionSummary:
    uncertainty, predictions = fit.uncertainty(request.bounds), []
    shape, intercept, coefficients = parts.parameters_of(fit, uncertainty, request.level)
    wanted = request.life_quantities(fit.family.base)
    for at, x in zip(request.at, request.x_of_conditions, strict=True):
        found = uncertainty.estimates([fit.at(x, quantity) for quantity in wanted], request.level)
        model = fit.model_at(x)
        usable = abs(fit.family.log_life(model.theta)) < LARGEST_LOG_LIFE
        predictions.append(_prediction(request, at, model if usable else None, *found))
    few = parts.few_failures(fit, request.data, request.bounds)
    notices = [*few, *regression_cautions.of_family(fit, request), *uncertainty.notices]
    return RegressionSummary(coefficients, predictions, notices, {"intercept": intercept, **shape})


def _summarise_cox(request: RegressionRequest, fit: CoxFit) -> RegressionSummary:
    design, level, errors, predictions = request.design, request.level, np.sqrt(fit.covariance.diagonal()), []
    coefficients = Parameter.rows(NormalEstimate(fit.coefficients, errors).bounds(level), level, standard_error=errors)
    negated = Estimate.rows(NormalEstimate(-fit.coefficients, errors).bounds(level), level)
    tests = fit.proportional_hazards_tests([*design.slices, slice(None)]) if design.terms else [None]
    probabilities, times = np.array(request.probabilities), np.array(request.times)
    for at, x, stratum in zip(request.at, request.x_of_conditions, request.strata_of_conditions, strict=True):
        found = [Estimates(*np.full((3, each.size), np.nan)) for each in (probabilities, times)]
        if curve := fit.hazard_curve(x, stratum):
            found = [curve.quantiles(probabilities, level), curve.reliability(times, level)]
        predictions.append(_prediction(request, at, None, *map(where_known, found)))
    notices = [*regression_cautions.of_cox(fit, request, tests), *regression_cautions.of_entry(fit, request)]
    if any(row.estimate is None for each in predictions for row in (*each.quantiles, *each.reliability)):
        message = (
            "A Cox model cannot predict beyond the ages in each stratum's data. It gives no reliability there, and no "
            "quantile that it has not reached. To extrapolate, choose a distribution such as `weibull`."
        )
        notices.append(Notice("beyond_data", message, request.use_a_family))
    return RegressionSummary(coefficients, predictions, notices, negated=negated, hazard_tests=tests)


def _prediction(
    request: RegressionRequest, at: Condition, model: Model | None, quantiles: Estimates, reliability: Estimates
) -> ConditionPrediction:
    lives, shares = request.quantile_rows(quantiles), request.reliability_rows(reliability)
    return ConditionPrediction(at=at, model=model, quantiles=lives, reliability=shares)


def _fitted_term(
    request: RegressionRequest, summary: RegressionSummary, index: int, test: ChiSquareTest | None
) -> FittedTerm:
    term, rows = request.design.terms[index], summary.coefficients[request.design.slices[index]]
    is_cox = request.distribution == "cox"
    factors = [
        replace(sent, transform=factor.transform.name)
        if factor.transform
        else replace(sent, reference=factor.levels[0])
        for sent, factor in zip(factors_of(request.chosen_terms[index]), term.factors, strict=True)
    ]
    alone, energy = len(factors) == 1, None
    if alone and factors[0].transform == "arrhenius":
        # A hazard falls where life rises, so its coefficient has the opposite sign to the energy.
        energy = (summary.negated[request.design.slices[index]] if is_cox else rows)[0].times(BOLTZMANN)
    return FittedTerm(
        name=term.name,
        **(vars(factors[0]) if alone else {"interaction": factors}),
        coefficients=[
            Coefficient(
                level=label, **vars(row), hazard_ratio=ratio if is_cox else None, life_ratio=None if is_cox else ratio
            )
            for label, row, ratio in zip(term.labels, rows, map(parts.ratio_for, rows), strict=True)
        ],
        activation_energy=energy,
        proportional_hazards_test=RatioTest.of(summary.hazard_tests[index] if is_cox else None),
        test=RatioTest.of(test),
    )


def cost(request: RegressionRequest) -> float:
    data, design = request.data, request.design
    size, tests, conditions = len(design.term_names) + 2, len(design.terms) + 1, len(request.at)
    points = conditions * request.points
    rows = data.rows + 4 * (data.interval.stop - data.interval.start)
    gradient = 1e-4 + rows * (3e-8 + 1e-9 * size)
    hessian = gradient + rows * size * (2e-9 + 1e-10 * size) + 2e-10 * size**3
    gradient += 1e-10 * size**3  # its share of a test's own algebra
    if request.distribution == "cox":
        both_ends = 2.5 if data.entry is not None or request.stratum else 1
        passes = both_ends * (4 * tests * gradient + 4 * (hessian + 1e-8 * rows * size))
        return 0.003 + 5e-7 * rows + passes + conditions * (3e-4 + 1e-8 * rows * size) + 5e-6 * points
    late_entry_factor = 5 if data.entry is not None and data.rows <= BINNED_ABOVE_ROWS else 1
    passes = (4 * tests * gradient + 6 * hessian) * late_entry_factor
    if request.bounds == "likelihood_ratio":
        passes += 30 * (size + points) * (hessian - 1e-4 + 2e-8 * size**3) + 0.01 * size * (1 + conditions)
    compared = regression_cautions.levels_to_compare(design, data).values()
    passes += sum(len(labels.levels) * 0.003 + 2e-7 * rows for labels in compared)
    return 0.004 + passes + conditions * (5e-4 + 4e-5 * size + 3e-7 * size**2) + points * (5e-6 + 1e-7 * size)


def _cell(celsius: float, volts: float, *times: float) -> list[Json]:
    return [{"time": time, "covariates": {"celsius": celsius, "volts": volts}} for time in times]


def _pumps(seal: str, site: str, *ages_and_speeds: tuple[float, float]) -> list[Json]:
    return [{"time": age, "covariates": {"seal": seal, "site": site, "rpm": rpm}} for age, rpm in ages_and_speeds]


OPERATION = Operation(
    path="/v1/regressions",
    summary="Find what drives life: accelerated failure time and Cox models, with numbers and categories",
    run=run,
    title="Regression",
    main_options=("distribution", "terms", "times"),
    cost=cost,
    examples={
        "Temperature and voltage": {
            "data": {
                "failures": [
                    *_cell(105, 35, 1210, 1640, 1930),
                    *_cell(105, 50, 430, 610, 790, 880, 1130, 1420),
                    *_cell(125, 35, 390, 560, 720, 850, 1040, 1310),
                    *_cell(125, 50, 120, 210, 250, 330, 380, 520),
                ],
                "suspensions": [{"time": 2000, "count": 3, "covariates": {"celsius": 105, "volts": 35}}],
            },
            "terms": [{"covariate": "celsius", "transform": "arrhenius"}, {"covariate": "volts", "transform": "log"}],
            "stress_unit": "celsius",
            "at": [{"celsius": 65, "volts": 25}],
            "probabilities": [0.1],
            "times": [20000],
        },
        "Cox, with a baseline for each site": {
            "data": {
                "failures": [
                    *_pumps("lip", "north", (7, 3000), (11, 2400), (14, 3000), (19, 1800), (26, 2400), (31, 1500)),
                    *_pumps("face", "north", (13, 3000), (24, 2400), (29, 3000), (35, 1800)),
                    *_pumps("lip", "south", (4, 2400), (6, 3000), (11, 1500), (11, 2400), (18, 1800)),
                    *_pumps("face", "south", (9, 3000), (16, 1800), (21, 2400), (23, 3000), (33, 1500)),
                ],
                "suspensions": [
                    *_pumps("face", "north", (36, 1500), (36, 2400), (20, 1800)),
                    *_pumps("lip", "south", (15, 1500)),
                ],
            },
            "distribution": "cox",
            "terms": [{"covariate": "seal"}, {"covariate": "rpm", "transform": "log"}],
            "strata": "site",
            "at": [{"seal": "lip", "rpm": 2400, "site": "north"}, {"seal": "face", "rpm": 2400, "site": "north"}],
            "times": [12, 24],
        },
    },
    layouts=("covariates",),
    model_version="2",
)

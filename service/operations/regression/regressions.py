"""POST /v1/regressions."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from service.operations.legacy import Operation, Request, Result, model_json, results
from service.operations.regression import parts
from service.operations.regression.regression_cautions import (
    bend_cautions,
    cautions,
    cox_cautions,
    entry_cautions,
    form_cautions,
    levels_to_compare,
    require_failures_at_each_level,
)
from service.operations.regression.regression_schemas import RegressionRequest, RegressionResult
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Estimates, Level, Uncertainty
from service.reliability.distributions import FAMILIES
from service.reliability.errors import Notice
from service.reliability.likelihood.criteria import information_criteria
from service.reliability.likelihood.maximum import BINNED_ABOVE_ROWS
from service.reliability.numerics.threads import threaded_map
from service.reliability.progress import Progress
from service.reliability.regression.cox import CoxFit, fit_cox
from service.reliability.regression.design import Factor, as_labels
from service.reliability.regression.failure_time import FailureTimeFit, fit_failure_time
from service.reliability.types import Array

BEYOND_DATA = Notice(
    "beyond_data",
    "A Cox model says nothing of ages past its stratum's data, so reliability there, and quantiles that it has not "
    "reached, are null. To extrapolate, choose a family.",
)


def run(request: Request, progress: Progress) -> Result:
    data, design, level = request["data"], request["design"], results.level_of(request)
    require_failures_at_each_level(design, data)
    x = design.columns(data.covariates, data.rows)
    fit: CoxFit | FailureTimeFit
    if request["distribution"] == "cox":
        fit = cox_fit_of(request, x)
        describe = partial(_cox_json, request, fit, level)
    else:
        fit = fit_failure_time(FAMILIES[request["distribution"]], data, x, design.term_names, request["fixed"])
        describe = partial(_failure_time_json, request, fit, x, level)
    places = [*design.slices, slice(None)] if design.terms else []
    steps: list[Callable[[], Any]] = [describe, partial(bend_cautions, fit, design, data, x)]
    answers = threaded_map(operator.call, steps + [partial(fit.test_of, place) for place in places], data.rows)
    found, bends = next(answers), next(answers)
    for index, term in enumerate(found["terms"]):
        progress((index + 2) / (len(design.terms) + 3))
        term["test"] = parts.chi_square_json(next(answers))
    (overall,) = list(answers) or [None]
    # A partial likelihood has a term for each failure, and none for a suspension.
    size = data.failures if isinstance(fit, CoxFit) else data.units
    return {
        "log_likelihood": fit.optimum.value,
        **information_criteria(fit.optimum.value, fit.optimum.point.size, size)._asdict(),
        "overall_test": parts.chi_square_json(overall),
        **found,
        "sample": parts.sample_json(data),
        "warnings": [*cautions(request), *found["warnings"], *bends],
    }


def _failure_time_json(request: Request, fit: FailureTimeFit, x: Array, level: Level) -> Result:
    data, design = request["data"], request["design"]
    uncertainty = fit.uncertainty(request["bounds"])
    shape, intercept, coefficients = parts.parameters_json(fit, uncertainty, level)
    predictions = [
        {"at": at, **_life_at(fit, uncertainty, condition, request, level)}
        for at, condition in zip(request["at"], conditions_of(request), strict=True)
    ]
    return {
        "parameters": {"intercept": intercept, **shape},
        "terms": _terms_json(request, coefficients, "life_ratio"),
        "predictions": predictions,
        "warnings": [
            *parts.few_failures(fit, data, request["bounds"]),
            *form_cautions(fit, design, data, x),
            *uncertainty.notices,
        ],
    }


def conditions_of(request: Request) -> Array:
    """The x's of each of `at`."""
    design, count = request["design"], len(request["at"])
    return design.columns(request["conditions"], count).T if count else np.empty((0, len(design.term_names)))


def _life_at(fit: FailureTimeFit, uncertainty: Uncertainty, x: Array, request: Request, level: Level) -> Result:
    base = fit.family.base
    wanted = [quantities.quantiles(base, request["probabilities"]), quantities.reliability(base, request["times"])]
    found = uncertainty.estimates([fit.at(x, quantity) for quantity in wanted], level)
    model = fit.model_at(x)
    usable = abs(fit.family.log_life(model.theta)) < 320
    return {"model": model_json(model) if usable else None, **results.life_json(request, level, *found)}


def cox_fit_of(request: Request, x: Array, start: Array | None = None) -> CoxFit:
    strata = request["stratum"].codes if "stratum" in request else None
    return fit_cox(request["data"], x, request["design"].term_names, strata, start)


def strata_of_conditions(request: Request) -> list[int]:
    if "stratum" not in request:
        return [0] * len(request["at"])
    codes = {level: code for code, level in enumerate(request["stratum"].levels)}
    return [codes[level] for level in as_labels(request["conditions"][request["strata"]]).texts()]


def _cox_json(request: Request, fit: CoxFit, level: Level) -> Result:
    design, errors = request["design"], np.sqrt(fit.covariance.diagonal())
    margin = -special.ndtri(level.tail) * errors
    rows = results.estimates_json(
        Estimates(fit.coefficients, fit.coefficients - margin, fit.coefficients + margin), level
    )
    coefficients = [row | {"standard_error": error} for row, error in zip(rows, errors, strict=True)]
    terms = _terms_json(request, coefficients, "hazard_ratio")
    *tests, overall = fit.proportional_hazards_tests([*design.slices, slice(None)]) if terms else [None]
    for term, test in zip(terms, tests, strict=True):
        term["proportional_hazards_test"] = parts.chi_square_json(test)
    predictions = [
        {"at": at, "model": None, **_hazard_at(fit, condition, stratum, request, level)}
        for at, condition, stratum in zip(
            request["at"], conditions_of(request), strata_of_conditions(request), strict=True
        )
    ]
    unknown = any(row["estimate"] is None for each in predictions for row in (*each["quantiles"], *each["reliability"]))
    return {
        "terms": terms,
        "proportional_hazards_test": parts.chi_square_json(overall),
        "predictions": predictions,
        "warnings": [
            *cox_cautions(fit, design, tests, overall),
            *entry_cautions(fit, strata_of_conditions(request), request),
            *([BEYOND_DATA] if unknown else []),
        ],
    }


def _hazard_at(fit: CoxFit, x: Array, stratum: int, request: Request, level: Level) -> Result:
    probabilities, times = np.array(request["probabilities"]), np.array(request["times"])
    found = [Estimates(*np.full((3, at.size), np.nan)) for at in (probabilities, times)]
    if curve := fit.hazard_curve(x, stratum):
        found = [curve.quantiles(probabilities, level), curve.reliability(times, level)]
    return results.life_json(request, level, *map(results.where_known, found))


def _terms_json(request: Request, coefficients: list[Result], ratio: str) -> list[Result]:
    design, found = request["design"], []
    for sent, term, place in zip(request["terms"], design.terms, design.slices, strict=True):
        factors = list(map(_factor_json, sent.get("interaction", [sent]), term.factors))
        entry = {"name": term.name, **(factors[0] if len(factors) == 1 else {"interaction": factors})}
        entry["coefficients"] = [
            {"level": label, **row, ratio: _exponentiated(row)}
            for label, row in zip(term.labels, coefficients[place], strict=True)
        ]
        if entry.get("transform") == "arrhenius":
            entry["activation_energy"] = parts.activation_energy(coefficients[place][0], ratio == "hazard_ratio")
        found.append(entry)
    return found


def _factor_json(sent: Result, factor: Factor) -> Result:
    return sent | ({"transform": factor.transform.name} if factor.transform else {"reference": factor.levels[0]})


def _exponentiated(coefficient: Result) -> Result:
    """Null where a double cannot hold it, as for a whole unit of 1/kelvin."""
    values = {end: coefficient[end] for end in ("estimate", "lower", "upper")}
    return {end: None if value is None or abs(value) > 700 else np.exp(value) for end, value in values.items()}


def cost(request: Request) -> float:
    data, design = request["data"], request["design"]
    size, tests, conditions = len(design.term_names) + 2, len(design.terms) + 1, len(request["at"])
    points = conditions * (len(request["probabilities"]) + len(request["times"]))
    rows = data.rows + 4 * (data.interval.stop - data.interval.start)
    gradient = 1e-4 + rows * (3e-8 + 1e-9 * size)
    hessian = gradient + rows * size * (2e-9 + 1e-10 * size) + 2e-10 * size**3
    gradient += 1e-10 * size**3  # its share of a test's own algebra
    if request["distribution"] == "cox":
        both_ends = 2.5 if data.entry is not None or "strata" in request else 1
        passes = both_ends * (4 * tests * gradient + 4 * (hessian + 1e-8 * rows * size))
        return 0.003 + 5e-7 * rows + passes + conditions * (3e-4 + 1e-8 * rows * size) + 5e-6 * points
    passes = (4 * tests * gradient + 6 * hessian) * (
        5 if data.entry is not None and data.rows <= BINNED_ABOVE_ROWS else 1
    )
    if request["bounds"] == "likelihood_ratio":
        passes += 30 * (size + points) * (hessian - 1e-4 + 2e-8 * size**3) + 0.01 * size * (1 + conditions)
    passes += sum(len(labels.levels) * 0.003 + 2e-7 * rows for labels in levels_to_compare(design, data).values())
    return 0.004 + passes + conditions * (5e-4 + 4e-5 * size + 3e-7 * size**2) + points * (5e-6 + 1e-7 * size)


def _cell(celsius: float, volts: float, *times: float) -> list[Result]:
    return [{"time": time, "covariates": {"celsius": celsius, "volts": volts}} for time in times]


def _pumps(seal: str, site: str, *ages_and_speeds: tuple[float, float]) -> list[Result]:
    return [{"time": age, "covariates": {"seal": seal, "site": site, "rpm": rpm}} for age, rpm in ages_and_speeds]


OPERATION = Operation(
    path="/v1/regressions",
    summary="Find what drives life: accelerated failure time and Cox models, with numbers and categories",
    request_schema=RegressionRequest,
    result_schema=RegressionResult,
    run=run,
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
    inputs=("data", "design", "stratum", "conditions"),
    layouts=("covariates",),
)

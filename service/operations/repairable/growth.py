"""POST /v1/growth."""

import numpy as np
from marshmallow import Schema

from service.operations.legacy import Operation, Request, Result, results
from service.operations.repairable.growth_request import GrowthRequest
from service.operations.repairable.processes import LARGEST_LOG, unlike_systems
from service.operations.schemas import model_cautions
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.repairable import growth_bounds, growth_checks
from service.reliability.repairable.growth import GroupedTest, GrowthFit, fit_growth
from service.reliability.repairable.growth_checks import MOST_POINTS, MOST_SIMULATED
from service.reliability.repairable.trend import HypothesisTest
from service.reliability.types import Array

MOST_OBSERVED_POINTS = 500
# With fewer failures than these, β is far too high, and Fisher bounds cover too little.
FEW_FAILURES, FEW_FOR_FISHER = 10, 30


class CorrectedSchema(Schema):
    beta = results.number("Unbiased.", required=True)
    lambda_ = results.number("From that β.", data_key="lambda", required=True)
    instantaneous_mtbf = results.number("From that β.", required=True)


class VerdictSchema(Schema):
    test = results.text(required=True)
    statistic = results.number(required=True)
    p_value = results.number(required=True)
    degrees_of_freedom = results.whole(allow_none=True, required=True)


class TrendSchema(VerdictSchema):
    direction = results.text("`improving`, `worsening` or `none`, at the 5% level.", required=True)
    laplace = results.nested(VerdictSchema, "A test that assumes no power law; negative where failures slow.")


class DuaneSchema(Schema):
    growth_rate = results.number("Cumulative MTBF = coefficient × time^growth_rate, by least squares.", required=True)
    coefficient = results.number(required=True)
    cumulative_mtbf = results.number("On the line, at the end of the test.", required=True)
    instantaneous_mtbf = results.number(required=True)
    r_squared = results.number(required=True)


class TargetSchema(Schema):
    reached = results.flag("Whether the estimate of the instantaneous MTBF is already there.", required=True)
    total_time = results.nested(results.EstimateSchema, "The test time at which the fitted curve gets there.")
    additional_time = results.nested(results.EstimateSchema, "The part of it that is still to run.")


class ObservedSchema(Schema):
    time = results.number(required=True)
    failures = results.whole("By this time.", required=True)
    cumulative_mtbf = results.number(required=True)


class ProjectionSchema(Schema):
    time = results.number(required=True)
    expected_failures = results.nested(results.EstimateSchema, required=True)
    cumulative_mtbf = results.nested(results.EstimateSchema, required=True)
    instantaneous_mtbf = results.nested(results.EstimateSchema, required=True)


class GrowthResult(results.ResultSchema):
    test_type = results.text("`failure_terminated`, `time_terminated` or `grouped`.", required=True)
    failures = results.whole(required=True)
    end_time = results.number(required=True)
    parameters = results.named(results.ParameterSchema, "`beta` and `lambda`, by maximum likelihood.", required=True)
    growth_rate = results.nested(results.EstimateSchema, "1 − β.", required=True)
    instantaneous_mtbf = results.nested(results.EstimateSchema, "At the end of the test.", required=True)
    cumulative_mtbf = results.nested(results.EstimateSchema, "Over the whole test.", required=True)
    log_likelihood = results.number(required=True)
    bias_corrected = results.nested(
        CorrectedSchema, "Null where `crow` bounds do not apply, or failures are too few.", allow_none=True
    )
    goodness_of_fit = results.nested(VerdictSchema, "Null where the data is too little to test.", allow_none=True)
    trend = results.nested(TrendSchema, "A two-sided test of a constant failure rate.", required=True)
    duane = results.nested(DuaneSchema, "Null with fewer than two distinct times.", allow_none=True)
    target = results.nested(TargetSchema, "Where `target_mtbf` was sent.")
    observed = results.listed(ObservedSchema, "The points of a Duane plot, thinned to 500.", required=True)
    projections = results.listed(ProjectionSchema, "At `times`, with Fisher bounds.", required=True)


def run(request: Request, progress: Progress) -> Result:
    test, level = request["test"], results.level_of(request)
    fit = fit_growth(test)
    goodness = growth_checks.goodness_of_fit(fit, request["replications"], request["seed"], progress)
    trend, duane = _trend_json(fit), growth_checks.duane(test)
    result = {
        "test_type": test.kind,
        "failures": int(test.failures),
        "end_time": test.end,
        **_estimates_json(fit, request["bounds"], level),
        "log_likelihood": fit.log_likelihood,
        "bias_corrected": _corrected_json(fit),
        "goodness_of_fit": goodness and goodness._asdict(),
        "trend": trend,
        "duane": duane and duane._asdict(),
        "observed": _observed_json(fit),
        "projections": _projections_json(fit, np.array(request["times"], float), level),
        "warnings": [*_thin_data(request), *_cautions(fit, goodness, trend["direction"])],
    }
    if "systems" in request and fit.process is not None:
        result["warnings"] += [*request["systems"].cautions(), *unlike_systems(test.histories, fit.process)]
    if "target_mtbf" in request:
        result["target"], notices = _target_json(fit, request["target_mtbf"], level)
        result["warnings"] += notices
    return result


def _estimates_json(fit: GrowthFit, bounds: str, level: Level) -> Result:
    if bounds == "crow":
        beta, now = growth_bounds.beta(fit, level), growth_bounds.instantaneous_mtbf(fit, level)
        overall = growth_bounds.cumulative_mtbf(fit, level)
    else:
        beta, now = fit.fisher_beta(level), fit.instantaneous_mtbf(fit.test.end, level)
        overall = fit.cumulative_mtbf(fit.test.end, level)
    rate = Estimates(*np.array(fit.fisher_lambda(level)) * (1 if abs(fit.log_lambda) < LARGEST_LOG else np.nan))
    return {
        "parameters": {
            "beta": {**results.single_json(beta, level), "standard_error": fit.beta * np.sqrt(fit.log_beta_variance)},
            "lambda": {**results.single_json(rate, level), "standard_error": rate.estimate[0] * fit.log_lambda_error},
        },
        "growth_rate": results.single_json(Estimates(1 - beta.estimate, 1 - beta.upper, 1 - beta.lower), level),
        "instantaneous_mtbf": results.single_json(now, level),
        "cumulative_mtbf": results.single_json(overall, level),
    }


def _corrected_json(fit: GrowthFit) -> Result | None:
    if (beta := fit.unbiased_beta) is None:
        return None
    failures, end = fit.expected_at_end, fit.test.end
    rate = failures * np.power(end, -beta)
    return {"beta": beta, "lambda": rate or np.nan, "instantaneous_mtbf": end / (failures * beta)}


def _trend_json(fit: GrowthFit) -> Result:
    outcome, slowing = growth_checks.trend(fit)
    direction = "none" if outcome.p_value >= model_cautions.SIGNIFICANCE else "improving" if slowing else "worsening"
    return {**outcome._asdict(), "direction": direction, "laplace": growth_checks.laplace(fit.test)._asdict()}


def _observed_json(fit: GrowthFit) -> list[Result]:
    times, total, mean = growth_checks.observed(fit.test)
    if times.size > MOST_OBSERVED_POINTS:
        kept = np.unique(np.rint(np.geomspace(1, times.size, MOST_OBSERVED_POINTS)).astype(int)) - 1
        times, total, mean = times[kept], total[kept], mean[kept]
    return results.rows_of({"time": times, "failures": total.astype(int), "cumulative_mtbf": times / mean})


def _projections_json(fit: GrowthFit, times: Array, level: Level) -> list[Result]:
    curves = (fit.expected_failures, fit.cumulative_mtbf, fit.instantaneous_mtbf)
    columns = {curve.__name__: results.estimates_json(curve(times, level), level) for curve in curves}
    return results.rows_of({"time": times, **columns})


def _target_json(fit: GrowthFit, mtbf: float, level: Level) -> tuple[Result, list[Notice]]:
    end = fit.test.end
    reached = bool(fit.instantaneous_mtbf(end, level).estimate[0] >= mtbf)
    if fit.beta >= 1:
        unknown = results.estimate_json(None, np.nan, np.nan, level)
        further = {**unknown, "estimate": 0.0 if reached else None}
        message = "β is 1 or more, so the MTBF is not growing, and more testing brings it no nearer to a target."
        return {"reached": reached, "total_time": unknown, "additional_time": further}, [Notice("no_growth", message)]
    total, notices = fit.time_to_reach(mtbf, level), []
    if total.estimate[0] > 10 * end:
        message = "The target lies over ten times as far as the test has run. Growth seldom keeps its rate so long."
        notices.append(Notice("extrapolation", message))
    further = results.single_json(Estimates(*np.maximum(np.array(total) - end, 0)), level)
    return {"reached": reached, "total_time": results.single_json(total, level), "additional_time": further}, notices


def _thin_data(request: Request) -> list[Notice]:
    test = request["test"]
    timed = not isinstance(test, GroupedTest)
    exact = timed and test.is_one_process
    findings = {
        "The plain β comes out too high; see `bias_corrected`.": exact and test.failures < FEW_FAILURES,
        "β comes out too high, and its bounds can cover less than stated.": timed and not exact,
        "`fisher` bounds can cover less than stated; `crow` bounds hold their level.": (
            exact and request["bounds"] == "fisher"
        ),
        "The time of each failure would allow `crow` bounds, which hold their level on so few.": (
            not timed and test.failures < FEW_FAILURES
        ),
        "Bounds on `target` and `projections` can cover less than stated; those at the end of the test hold better.": (
            "target_mtbf" in request or request["times"]
        ),
    }
    if test.failures >= FEW_FOR_FISHER or not (said := [text for text, found in findings.items() if found]):
        return []
    return [Notice("few_failures", f"Failures in the test: only {test.failures:.0f}. {' '.join(said)}")]


def _cautions(fit: GrowthFit, goodness: HypothesisTest | None, direction: str) -> list[Notice]:
    notices = []
    if direction == "worsening":
        notices.append(Notice("reliability_worsening", "Failures are coming faster as the test goes on."))
    if goodness is not None and goodness.p_value < model_cautions.SIGNIFICANCE:
        message = f"The power law does not fit (p = {goodness.p_value:.2g}), as after a change of design or of test."
        notices.append(Notice("poor_fit", message))
    if goodness and isinstance(fit.test, GroupedTest) and growth_checks.expected_counts(fit.test, fit.beta).min() < 5:
        message = "An interval expects fewer than 5 failures, so the p-values are rough. Merge short intervals."
        notices.append(Notice("small_expected_counts", message))
    return notices


def cost(request: Request) -> float:
    test = request["test"]
    seconds = 0.01 + 2e-5 * len(request["times"])
    if isinstance(test, GroupedTest):
        return seconds + 3e-7 * test.times.size
    rows = test.histories.time.size + test.histories.systems
    points = min(test.failures, MOST_POINTS) * (test.histories.systems == 1)
    simulated = request["replications"] * min(test.failures, MOST_SIMULATED)
    return seconds + (3e-7 if test.histories.systems == 1 else 1e-6) * rows + 1e-7 * points + 4e-8 * simulated


OPERATION = Operation(
    path="/v1/growth",
    summary="Reliability growth: Crow-AMSAA, Duane, a trend test and the time to a target",
    request_schema=GrowthRequest,
    result_schema=GrowthResult,
    run=run,
    cost=cost,
    examples={
        "A test stopped at a set time": {
            "failures": [4, 15, 31, 58, 96, 140, 215, 290, 410, 530, 720, 905, 1180, 1490, 1830],
            "end_time": 2000,
            "confidence": 0.9,
            "target_mtbf": 400,
        },
        "Counts by interval": {
            "intervals": [
                {"start": 0, "end": 250, "count": 21},
                {"start": 250, "end": 500, "count": 12},
                {"start": 500, "end": 1000, "count": 15},
                {"start": 1000, "end": 2000, "count": 19},
            ],
            "times": [4000],
        },
        "Three prototypes": {
            "systems": [
                {"id": "P1", "events": [6, 28, 75, 190, 420, 760], "end": 1000},
                {"id": "P2", "events": [11, 52, 140, 365, 610], "end": 800},
                {"id": "P3", "events": [3, 37, 98, 270], "end": 500},
            ]
        },
    },
    inputs=("failures", "intervals", "systems", "test"),
    layouts=("growth_test",),
)

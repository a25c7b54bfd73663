"""POST /v1/growth."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from service.operations.json_objects import InJson, JsonObject
from service.operations.operation import Operation
from service.operations.repairable.growth_request import GrowthRequest
from service.operations.repairable.processes import parameters_of, trend_direction, unlike_systems
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.results import Estimate, Parameter, Result, rows_of
from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.errors import Notice, Remedy
from service.reliability.progress import Progress
from service.reliability.repairable import growth_bounds, growth_checks
from service.reliability.repairable.growth import BiasCorrection, GroupedTest, GrowthFit, TimedTest, fit_growth
from service.reliability.repairable.growth_checks import MOST_POINTS, MOST_SIMULATED, DuaneLine
from service.reliability.repairable.parameters import FittedParameter, from_log
from service.reliability.repairable.trend import HypothesisTest

MOST_OBSERVED_POINTS = 500
# With fewer failures than these, β is far too high, and Fisher bounds cover too little.
FEW_FAILURES, FEW_FOR_FISHER = 10, 30


class GrowthTrend(JsonObject, HypothesisTest, component="Trend"):
    direction: Annotated[
        str,
        "The direction of the trend in reliability at the 5% significance level: `improving`, `worsening` or `none`.",
    ]
    laplace: Annotated[
        HypothesisTest,
        "The Laplace test of a trend, which does not assume a power law. Its statistic is negative if failures "
        "become less frequent.",
    ]


class GrowthTarget(JsonObject, component="Target"):
    reached: Annotated[bool, "Whether the estimate of the instantaneous MTBF has already reached the target."]
    total_time: Annotated[Estimate, "The total test time at which the fitted curve reaches the target."]
    additional_time: Annotated[Estimate, "The test time that is still needed to reach the target."]


class DuanePoint(JsonObject, component="Observed"):
    time: float
    failures: Annotated[int, "The number of failures up to this time."]
    cumulative_mtbf: float


class GrowthProjection(JsonObject, component="Projection"):
    time: float
    expected_failures: Estimate
    cumulative_mtbf: Estimate
    instantaneous_mtbf: Estimate


class GrowthResult(Result):
    test_type: Annotated[
        str, "How the test ended or was recorded: `failure_terminated`, `time_terminated` or `grouped`."
    ]
    failures: int
    end_time: float
    parameters: Annotated[
        dict[str, Parameter], "The maximum-likelihood estimates of `beta` and `lambda` in the Crow-AMSAA model."
    ]
    growth_rate: Annotated[Estimate, "The growth rate, 1 − β. It is above 0 if reliability is improving."]
    instantaneous_mtbf: Annotated[Estimate, "The MTBF that the design has reached at the end of the test."]
    cumulative_mtbf: Annotated[Estimate, "The MTBF averaged over the whole test."]
    log_likelihood: float
    bias_corrected: Annotated[
        BiasCorrection | None,
        "The estimates after β is corrected for bias. It is null where `crow` bounds do not apply, or there are too "
        "few failures.",
        InJson.ALWAYS,
    ] = None
    goodness_of_fit: Annotated[
        HypothesisTest | None,
        "The test of whether the model fits the failures. It is null where there is too little data.",
        InJson.ALWAYS,
    ] = None
    trend: Annotated[GrowthTrend, "A two-sided test of a constant failure rate."]
    duane: Annotated[
        DuaneLine | None,
        "Duane's least-squares line, as a cross-check. It is null with fewer than two distinct times.",
        InJson.ALWAYS,
    ] = None
    observed: Annotated[
        list[DuanePoint], "The observed cumulative MTBF over test time, for a Duane plot. There are at most 500 points."
    ]
    projections: Annotated[
        list[GrowthProjection], "The fitted failures and MTBFs at each test time in `times`, with Fisher bounds."
    ]
    target: Annotated[
        GrowthTarget | None, "The test time that is needed to reach `target_mtbf`, if the request gave one."
    ] = None


def run(request: GrowthRequest, progress: Progress) -> GrowthResult:
    test, level, times = request.test, request.level, np.array(request.times, float)
    fit = fit_growth(test)
    goodness = growth_checks.goodness_of_fit(fit, request.replications, request.seed, progress)
    outcome, slowing = growth_checks.trend(fit)
    direction = trend_direction(outcome, slowing)
    trend = GrowthTrend(**vars(outcome), direction=direction, laplace=growth_checks.laplace(test))
    if request.bounds_method == "crow":
        beta, at_end = growth_bounds.beta(fit, level), growth_bounds.instantaneous_mtbf(fit, level)
        overall = growth_bounds.cumulative_mtbf(fit, level)
    else:
        beta, at_end = fit.fisher_beta(level), fit.instantaneous_mtbf(test.end, level)
        overall = fit.cumulative_mtbf(test.end, level)
    beta_error = fit.beta * np.sqrt(fit.log_beta_variance)
    fitted = {"beta": FittedParameter(beta, beta_error), "lambda": from_log(fit.log_lambda, level)}
    curves = (fit.expected_failures, fit.cumulative_mtbf, fit.instantaneous_mtbf)
    projected = {curve.__name__: Estimate.rows(curve(times, level), level) for curve in curves}
    target = _target(fit, request.target_mtbf, level) if request.target_mtbf else None
    return GrowthResult(
        test_type=test.kind,
        failures=int(test.failures),
        end_time=test.end,
        parameters=parameters_of(fitted, level),
        growth_rate=Estimate.single(Estimates(1 - beta.estimate, 1 - beta.upper, 1 - beta.lower), level),
        instantaneous_mtbf=Estimate.single(at_end, level),
        cumulative_mtbf=Estimate.single(overall, level),
        log_likelihood=fit.log_likelihood,
        bias_corrected=fit.bias_corrected,
        goodness_of_fit=goodness,
        trend=trend,
        duane=growth_checks.duane(test),
        observed=_duane_points(fit),
        projections=rows_of(GrowthProjection, time=times, **projected),
        target=target,
        warnings=[*_few_failures(request), *_cautions(request, fit, goodness, trend), *_target_cautions(fit, target)],
    )


def _duane_points(fit: GrowthFit) -> list[DuanePoint]:
    times, total, mean = growth_checks.observed(fit.test)
    if times.size > MOST_OBSERVED_POINTS:
        kept = np.unique(np.rint(np.geomspace(1, times.size, MOST_OBSERVED_POINTS)).astype(int)) - 1
        times, total, mean = times[kept], total[kept], mean[kept]
    return rows_of(DuanePoint, time=times, failures=total.astype(int), cumulative_mtbf=times / mean)


def _target(fit: GrowthFit, mtbf: float, level: Level) -> GrowthTarget:
    reached = bool(fit.instantaneous_mtbf(fit.test.end, level).estimate[0] >= mtbf)
    if fit.beta >= 1:
        total, further = (Estimate(estimate=it, lower=None, upper=None) for it in (None, 0.0 if reached else None))
    else:
        times = fit.time_to_reach(mtbf, level)
        total = Estimate.single(times, level)
        further = Estimate.single(Estimates(*np.maximum(np.array(times) - fit.test.end, 0)), level)
    return GrowthTarget(reached=reached, total_time=total, additional_time=further)


def _target_cautions(fit: GrowthFit, target: GrowthTarget | None) -> Iterator[Notice]:
    if target and fit.beta >= 1:
        message = "β is 1 or more, so the MTBF is not growing, and more testing brings it no nearer to a target."
        yield Notice("no_growth", message)
    elif target and (target.total_time.estimate or 0) > 10 * fit.test.end:
        message = (
            "The target needs over ten times the test time so far. Growth seldom continues at the same rate for so "
            "long."
        )
        yield Notice("extrapolation", message)


def _few_failures(request: GrowthRequest) -> list[Notice]:
    test = request.test
    timed, exact = isinstance(test, TimedTest), isinstance(test, TimedTest) and test.is_one_process
    crow_is_better = exact and request.bounds == "fisher"
    findings = {
        "The uncorrected β is biased high. See `bias_corrected`.": exact and test.failures < FEW_FAILURES,
        "β is biased high, and its bounds may miss the true value more often than stated.": timed and not exact,
        "`fisher` bounds may miss the true value more often than stated. `crow` bounds are reliable.": crow_is_better,
        "If you send the time of each failure, `crow` bounds can be used, which are reliable with few failures.": (
            not timed and test.failures < FEW_FAILURES
        ),
        "Bounds on `target` and `projections` may miss the true value more often than stated. Those at the end of the "
        "test are more reliable.": (request.target_mtbf or request.times),
    }
    if test.failures >= FEW_FOR_FISHER or not (found := [text for text, applies in findings.items() if applies]):
        return []
    remedies = (Remedy("Use Crow's bounds", {"bounds": "crow"}),) if crow_is_better and len(found) == 1 else ()
    return [
        Notice(
            "few_failures",
            f"The number of failures in the test is only {test.failures:.0f}. {' '.join(found)}",
            remedies,
        )
    ]


def _cautions(
    request: GrowthRequest, fit: GrowthFit, goodness: HypothesisTest | None, trend: GrowthTrend
) -> Iterator[Notice]:
    if trend.direction == "worsening":
        yield Notice("reliability_worsening", "Failures are coming faster as the test goes on.")
    if goodness is not None and goodness.p_value < SIGNIFICANCE:
        message = (
            f"The power law does not fit (p = {goodness.p_value:.2g}). This can follow a change of design or of test."
        )
        yield Notice("poor_fit", message)
    if goodness and isinstance(fit.test, GroupedTest) and growth_checks.expected_counts(fit.test, fit.beta).min() < 5:
        message = "An interval expects fewer than 5 failures, so the p-values are rough. Merge short intervals."
        yield Notice("small_expected_counts", message)
    if request.systems and fit.process:
        yield from request.systems.cautions()
        yield from unlike_systems(request.systems.histories, fit.process)


def cost(request: GrowthRequest) -> float:
    test = request.test
    seconds = 0.01 + 2e-5 * len(request.times)
    if isinstance(test, GroupedTest):
        return seconds + 3e-7 * test.times.size
    rows = test.histories.time.size + test.histories.systems
    points = min(test.failures, MOST_POINTS) * (test.histories.systems == 1)
    simulated = request.replications * min(test.failures, MOST_SIMULATED)
    return seconds + (3e-7 if test.histories.systems == 1 else 1e-6) * rows + 1e-7 * points + 4e-8 * simulated


OPERATION = Operation(
    path="/v1/growth",
    summary="Reliability growth: Crow-AMSAA, Duane, a trend test and the time to a target",
    run=run,
    title="Reliability growth",
    main_options=("end_time", "target_mtbf"),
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
    layouts=("growth_test",),
    model_version="2",
)

"""POST /v1/accelerated-fits."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from service.operations.json_objects import InJson, Json, JsonObject
from service.operations.operation import Operation
from service.operations.regression import parts
from service.operations.regression.accelerated_request import AcceleratedRequest
from service.operations.regression.parts import RatioTest
from service.operations.regression.relations import ASK_RELATION, FAR_OUT
from service.operations.schemas.fitting import SampleCounts
from service.operations.schemas.results import Estimate, Parameter, Quantile, Reliability, Result, rows_of
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Level, Uncertainty
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.estimators.frequentist import pass_seconds
from service.reliability.likelihood.criteria import information_criteria
from service.reliability.progress import Progress
from service.reliability.regression import acceleration
from service.reliability.regression.acceleration import Acceleration
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.groups import common_shape_test


class LifeAtStress(JsonObject, component="Stress"):
    stress: float
    life: Annotated[
        Estimate,
        "The typical life at this stress. It is the scale parameter, or the median of a lognormal, or the mean of an "
        "exponential.",
    ]
    acceleration_factor: Annotated[Estimate, "The life at the use stress divided by the life at this stress."]
    model: Annotated[
        Model | None, "The life distribution that the fitted relation gives at this stress.", InJson.ALWAYS
    ] = None


class StressLevel(LifeAtStress, component="Level"):
    units: int
    failures: int
    separate_model: Annotated[
        Model | None,
        "The life distribution that is fitted to this level's data alone, where that is possible.",
        InJson.ALWAYS,
    ] = None


class AcceleratedResult(Result):
    model: Annotated[
        Model, "The life distribution at the use stress. You can send it to any route that takes a `model`."
    ]
    parameters: Annotated[
        dict[str, Parameter],
        "The fitted parameters. `intercept` and `slope` give ln(life) as a straight line in the relation's function "
        "of stress. `shape` or `sigma` gives the scatter of lives.",
    ]
    activation_energy: Annotated[
        Estimate | None, "For `arrhenius`: the activation energy, in electronvolts.", InJson.ALWAYS
    ] = None
    log_likelihood: Annotated[
        float, "The log-likelihood of the fit. It uses the full density, with no constant term left out."
    ]
    aic: float
    aicc: float
    bic: float
    life: Annotated[
        Estimate,
        "The typical life at the use stress. It is the scale parameter, or the median of a lognormal, or the mean of "
        "an exponential.",
    ]
    mean_life: Annotated[Estimate, "The mean life at the use stress."]
    quantiles: Annotated[
        list[Quantile], "The B-lives at the use stress: the age by which each fraction in `probabilities` has failed."
    ]
    reliability: Annotated[list[Reliability], "The reliability at the use stress, at each age in `times`."]
    levels: Annotated[
        list[StressLevel],
        "The figures for each constant stress in the test. The list is empty if there are more than 50 stresses.",
    ]
    stresses: Annotated[
        list[LifeAtStress], "The life and the acceleration factor at each stress in the request's `stresses`."
    ]
    common_shape_test: Annotated[
        RatioTest | None, "The test of whether every level has the same shape.", InJson.ALWAYS
    ] = None
    relation_test: Annotated[
        RatioTest | None,
        "The test of the life-stress relation. It needs three levels and no stress steps.",
        InJson.ALWAYS,
    ] = None
    sample: Annotated[SampleCounts, "The numbers of units, failures and rows in the data that was fitted."]


def run(request: AcceleratedRequest, progress: Progress) -> AcceleratedResult:
    data, family, level = request.data, request.family, request.level
    histories, fixed = request.histories, request.fixed
    fit = acceleration.fit_accelerated(family, data, histories, request.transform, request.use_stress, fixed)
    progress(0.3)
    levels = acceleration.stress_levels(family, data, histories.constant, fixed)
    groups = list(levels.values())
    shape_test = None if fixed else common_shape_test(family, groups)
    relation_test = None if histories.stepped else acceleration.relation_test(fit, groups)
    progress(0.5)
    uncertainty, by_stress = fit.uncertainty(request.bounds), Acceleration(fit, request.transform)
    at_stresses = _lives_at([*levels, *request.stresses], by_stress, uncertainty, level)
    shape, intercept, (slope,) = parts.parameters_of(fit, uncertainty, level)
    life_in_use = by_stress.lives(np.array([request.use_stress]))
    wanted = [life_in_use, quantities.mean_life(fit.family), *request.life_quantities(fit.family)]
    life, mean, quantiles, reliability = uncertainty.estimates(wanted, level)
    in_use = Model(family, fit.joint.theta[:-1], fit.covariance[:-1, :-1])
    rows_in_use = request.from_use.equivalent(data, fit.coefficients[0])
    shape_differs = "The shape differs between levels, which can mean that stress causes another failure mode"
    off_relation = "The levels' lives do not follow this relation"
    return AcceleratedResult(
        model=in_use,
        parameters={**shape, "slope": slope, "intercept": intercept},
        activation_energy=request.stress_relation.activation_energy(slope),
        log_likelihood=fit.optimum.value,
        **information_criteria(fit.optimum.value, fit.optimum.point.size, data.units)._asdict(),
        life=Estimate.single(life, level),
        mean_life=Estimate.single(mean, level),
        quantiles=request.quantile_rows(quantiles),
        reliability=request.reliability_rows(reliability),
        levels=[
            StressLevel(**vars(row), units=int(it.data.units), failures=int(it.data.failures), separate_model=it.model)
            for row, it in zip(at_stresses, groups, strict=False)
        ],
        stresses=at_stresses[len(levels) :],
        common_shape_test=RatioTest.of(shape_test),
        relation_test=RatioTest.of(relation_test),
        sample=SampleCounts.of(data),
        warnings=[
            *_cautions(fit, request),
            *parts.rejected(shape_test, "shape_differs", shape_differs, FAR_OUT),
            *parts.rejected(relation_test, "relation_rejected", off_relation, FAR_OUT, ASK_RELATION),
            *parts.poor_fit(
                [(in_use, rows_in_use)], "The wrong relation, or coarsely rounded ages, can cause this too."
            ),
            *uncertainty.notices,
        ],
    )


def _lives_at(
    stresses: list[float], by_stress: Acceleration, uncertainty: Uncertainty, level: Level
) -> list[LifeAtStress]:
    if not stresses:
        return []
    wanted = [by_stress.lives(np.array(stresses)), by_stress.factors(np.array(stresses))]
    lives, factors = uncertainty.estimates(wanted, level)
    # A more extreme life has a variance that a double cannot hold.
    models = [
        by_stress.fit.model_at(np.array([by_stress.relation(stress)])) if 1e-140 < life < 1e140 else None
        for stress, life in zip(stresses, lives.estimate, strict=True)
    ]
    life, factor = Estimate.rows(lives, level), Estimate.rows(factors, level)
    return rows_of(LifeAtStress, stress=stresses, life=life, acceleration_factor=factor, model=models)


def _cautions(fit: FailureTimeFit, request: AcceleratedRequest) -> Iterator[Notice]:
    data, histories = request.data, request.histories
    lowest = min(histories.applied(data).min(), request.use_stress, *request.stresses)
    yield from request.stress_relation.cautions(lowest, fit.coefficients[0])
    if np.ptp(histories.constant[data.failed]) == 0:
        yield Notice("one_level_failed", "Only one level has failures, so the slope says very little.")
    one_profile = histories.stepped and np.ptp(histories.profile_index) == 0
    if one_profile and (remedies := fit.family.hold_shape(request.fixed)):
        message = (
            "Every unit followed the same profile, so the effect of stress is separated from that of age only by the "
            "form of the distribution. The bounds assume that this form is right. Add units on a slower profile, or "
            "hold the shape with `fixed`."
        )
        yield Notice("one_profile", message, remedies)
    yield from parts.few_failures(fit, data, request.bounds)


def cost(request: AcceleratedRequest) -> float:
    data, family, histories = request.data, request.family, request.histories
    constant = histories.constant[:: data.rows // 5000 + 1]
    levels = min(np.unique(constant).size, 50)
    points = request.points + 2 * (len(request.stresses) + levels) + 5
    passes = 200 + (100 * points if request.bounds == "likelihood_ratio" else 0)
    one_pass = pass_seconds(family, data.rows)
    if histories.stepped or not isinstance(family, LocationScale):
        one_pass += 2e-7 * data.rows + 1e-7 * histories.starts.size + 1e-4
    return 8e-3 * (1 + levels) + 2e-4 * points + passes * one_pass


def _rows(kelvin: float, *times: float) -> list[Json]:
    return [{"time": time, "stress": kelvin} for time in times]


OPERATION = Operation(
    path="/v1/accelerated-fits",
    summary="Fit lives at several stresses, and carry them to the use stress",
    run=run,
    title="Accelerated test",
    main_options=("stress_unit", "distribution", "times"),
    cost=cost,
    examples={
        "Three oven temperatures": {
            "data": {
                "failures": [
                    *_rows(358.15, 1420, 2210, 2650, 2940),
                    *_rows(378.15, 510, 760, 980, 1190, 1430, 1720, 2080, 2610),
                    *_rows(398.15, 160, 270, 340, 420, 490, 610, 720, 950),
                ],
                "suspensions": [{"time": 3000, "stress": 358.15, "count": 8}],
            },
            "relation": "arrhenius",
            "use_stress": 318.15,
            "probabilities": [0.1],
            "times": [8760],
            "time_unit": "hours",
        },
        "Voltage raised in steps": {
            "data": {
                "failures": [
                    *({"time": time, "profile": "fast"} for time in (118, 164, 203, 211, 226, 231, 248, 270)),
                    *({"time": time, "profile": "slow"} for time in (385, 470, 566, 640, 705, 812, 824, 851)),
                ]
            },
            "profiles": {
                name: [{"start": step * hours, "stress": volts} for step, volts in enumerate((20, 30, 40))]
                for name, hours in (("fast", 100), ("slow", 400))
            },
            "relation": "inverse_power",
            "use_stress": 12,
            "probabilities": [0.1],
        },
    },
    layouts=("life_data",),
)

"""The parts of a result that the methods of /v1/degradations share."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from service.operations.degradation.schemas import (
    DegradationLevel,
    DegradationRequest,
    DegradationResult,
    DegradingUnit,
)
from service.operations.schemas.results import Estimate, Parameter, rows_of, where_known
from service.reliability.bounds import quantities
from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates, NormalEstimate
from service.reliability.degradation.time_scaling import FittedSlope
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.regression.acceleration import MOST_LEVELS
from service.reliability.types import Array

# A path gets a warning if it is extended to over this many times the age of its last reading.
FAR = 5
WEAK_SLOPE = Notice(
    "weak_slope",
    "The readings say little about the effect of stress, so the bounds on life in use may miss the true value more "
    "often than stated. Test for longer at the lower stresses, or put more units there.",
)


def unit_rows(request: DegradationRequest, remaining: Estimates, **of_paths: Sequence[Any]) -> list[DegradingUnit]:
    readings, stress = request.units.readings, request.units.stress
    return rows_of(
        DegradingUnit,
        id=request.units.ids,
        stress=None if stress is None else np.where(np.isnan(stress), np.array(None), stress),
        last_time=readings.time[readings.last],
        last_value=readings.value[readings.last],
        remaining_life=Estimate.rows(remaining, request.level),
        **of_paths,
    )


def without_bounds(values: Array) -> Estimates:
    return where_known(Estimates(values, *np.full((2, values.size), np.nan)))


def result_of(
    request: DegradationRequest, model: Model, log_likelihood: float, remaining: Estimates
) -> DegradationResult:
    """The parameters and lives of a model of degradation, with Fisher bounds."""
    family, level = model.family, request.level
    wanted = [*quantities.parameters(family), quantities.mean_life(family), *request.life_quantities(family)]
    *parameters, mean, quantiles, reliability = DeltaBounds(model).estimates(wanted, level)
    assert model.covariance is not None
    rows = Parameter.rows(Estimates(*np.hstack(parameters)), level, standard_error=np.sqrt(model.covariance.diagonal()))
    return DegradationResult(
        parameters=dict(zip(family.parameters, rows, strict=True)),
        log_likelihood=log_likelihood,
        mean_life=Estimate.single(mean, level),
        quantiles=request.quantile_rows(quantiles),
        reliability=request.reliability_rows(reliability),
        units=unit_rows(request, remaining),
    )


def with_slope(
    request: DegradationRequest, result: DegradationResult, slope: FittedSlope, rate_name: str
) -> DegradationResult:
    """Add the effect of stress. The rate in use is a tested rate over a factor, so its bounds are on the log scale."""
    level, relation, stresses = request.level, request.stress_relation, request.units.stress
    assert stresses is not None and request.use_stress is not None
    (row,) = Parameter.rows(NormalEstimate(slope.value, slope.error).bounds(level), level, standard_error=[slope.error])
    rate, error = np.array([result.parameters[rate_name].estimate, result.parameters[rate_name].standard_error])
    in_use = Estimates(*rate * np.array(NormalEstimate(0.0, error / rate).exp_bounds(level)))
    (rate_row,) = Parameter.rows(in_use, level, standard_error=[error])
    tested, units = np.unique(stresses[request.has_aged], return_counts=True)
    from_use = request.distances(tested)
    factors = Estimate.rows(slope.factors(from_use, level), level) if tested.size <= MOST_LEVELS else []
    notices = [*relation.cautions(min(tested[0], request.use_stress), slope.value), *[WEAK_SLOPE] * slope.is_weak]
    return replace(
        result,
        parameters=result.parameters | {rate_name: rate_row, "slope": row},
        activation_energy=relation.activation_energy(row),
        levels=[
            DegradationLevel(stress=stress, units=count, acceleration_factor=factor)
            for stress, count, factor in zip(tested.tolist(), units.tolist(), factors, strict=False)
        ],
        warnings=[*result.warnings, *notices],
    )

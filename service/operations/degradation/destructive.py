"""The `destructive` method of /v1/degradations."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy import special

from service.operations.degradation.results import FAR, result_of, with_slope, without_bounds
from service.operations.degradation.schemas import DegradationRequest, DegradationResult
from service.operations.regression.relations import ASK_RELATION
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.reliability.degradation.destructive import DestructiveFit, fit_destructive
from service.reliability.errors import Notice, Remedy

FEW_UNITS = 60
# The fit gets a warning if this share of new units is already past the threshold.
FAILED_WHEN_NEW = 0.001
ASK_VALUE_TRANSFORM = Remedy("Choose another scale for the readings", ask="value_transform")
ASK_TIME_TRANSFORM = Remedy("Choose another scale for the ages", ask="time_transform")


def destructive_result(request: DegradationRequest) -> DegradationResult:
    readings = request.units.readings
    fit = fit_destructive(readings.time, readings.value, request.from_use, request.destructive_form, request.threshold)
    # A unit that was destroyed to be measured has no remaining life.
    result = result_of(request, fit.model, fit.log_likelihood, without_bounds(np.full(readings.units, np.nan)))
    # The delta method gives a B-life of 0 no width, though the true one may be well above 0.
    quantiles = [replace(row, upper=None) if row.estimate == 0 else row for row in result.quantiles]
    result = replace(result, quantiles=quantiles)
    result.warnings.extend([*_form_cautions(request, fit), *_bound_cautions(request, fit)])
    return result if fit.slope is None else with_slope(request, result, fit.slope, "rate")


def _form_cautions(request: DegradationRequest, fit: DestructiveFit) -> Iterator[Notice]:
    if (p_value := fit.lack_of_fit()) < SIGNIFICANCE:
        others = (
            "`time_transform`, `value_transform` or `relation`"
            if fit.slope
            else "`time_transform` or `value_transform`"
        )
        message = (
            f"The readings depart from the fitted path by more than their scatter explains (p = {p_value:.2g}), so "
            f"lives can be badly wrong. Try another {others}. Differences between batches can cause this too."
        )
        remedies = ASK_TIME_TRANSFORM, ASK_VALUE_TRANSFORM, *[ASK_RELATION] * bool(fit.slope)
        yield Notice("path_bends", message, remedies)
    if (p_value := 2 * special.ndtr(-abs(trend := fit.scatter_trend()))) < SIGNIFICANCE:
        finding, effect = (
            ("grows, as when units wear at different rates", "long") if trend > 0 else ("shrinks", "short")
        )
        message = (
            f"The model assumes the same scatter at all ages, but as the units degrade the scatter {finding} (p = "
            f"{p_value:.2g}). Early B-lives are then too {effect}. Another `value_transform` may even it out."
        )
        yield Notice("scatter_changes", message, (ASK_VALUE_TRANSFORM,))
    if (failed := float(fit.model.unreliability(0.0))) > FAILED_WHEN_NEW:
        message = (
            f"The scatter is so wide that the model puts {failed:.1%} of new units past the threshold. A B-life for a "
            "smaller share is 0, with no upper bound. Errors of measurement count as scatter, and so shorten "
            "early B-lives."
        )
        yield Notice("failed_from_start", message)


def _bound_cautions(request: DegradationRequest, fit: DestructiveFit) -> Iterator[Notice]:
    if (units := fit.residuals.size) < FEW_UNITS:
        yield Notice(
            "few_readings",
            f"The fit rests on only {units} units, so bounds may miss the true value more often than stated.",
        )
    if fit.rate_score() < 3:
        message = (
            "The estimated degradation is less than three standard errors from 0, so life may be far longer than its "
            "bounds suggest."
        )
        yield Notice("weak_drift", message)
    if fit.model.quantile(0.5) > FAR * fit.age_in_use.max():
        message = (
            f"To reach the threshold, the path is extrapolated over {FAR} times as far as the most degraded units. The "
            "result depends on the form of the path and on a constant scatter. The bounds assume that both are right."
        )
        yield Notice("extrapolation", message)

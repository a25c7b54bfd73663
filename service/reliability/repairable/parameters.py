"""The parameters of each fitted process under their public names, with Fisher bounds and standard errors."""

from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.bounds.quantities import Estimates, Level, NormalEstimate
from service.reliability.repairable.kijima import KijimaFit
from service.reliability.repairable.poisson_process import ProcessFit

# The exponential of a larger number is near the limit of a double.
LARGEST_LOG = 700


class FittedParameter(NamedTuple):
    """One parameter's estimate and bounds, and its standard error if it has one."""

    estimates: Estimates
    standard_error: float | None


def from_log(log: NormalEstimate, level: Level) -> FittedParameter:
    """Return a positive parameter from the estimate of its logarithm. It is NaN if a double cannot hold it."""
    value = log.value if abs(log.value) < LARGEST_LOG else np.nan
    return FittedParameter(NormalEstimate(value, log.error).exp_bounds(level), np.exp(value) * log.error)


def of_poisson_process(process: str, fit: ProcessFit, level: Level) -> dict[str, FittedParameter]:
    """Return a power law's `shape` and `scale`, a constant `rate`, or the `intercept` and `slope` of ln(rate)."""
    if (span := fit.axis.span) is None:
        return {"shape": from_log(fit.log_shape, level), "scale": from_log(fit.log_scale, level)}
    if process == "constant":
        return {"rate": from_log(fit.log_rate(0.0), level)}
    line = {"intercept": fit.log_rate(0.0), "slope": NormalEstimate(fit.slope / span, fit.slope_error / span)}
    return {name: FittedParameter(each.bounds(level), each.error) for name, each in line.items()}


def of_kijima(fit: KijimaFit, level: Level) -> dict[str, FittedParameter]:
    """Return the `shape`, the `scale` and the repair factor `q`.

    The bounds on q take logit q to be normal. If q has no standard error, they are likelihood-ratio bounds.
    """
    shape, scale, logit = map(NormalEstimate, fit.point, fit.errors)
    if fit.q_is_held:
        q = FittedParameter(Estimates(*np.vstack([fit.q, *fit.q_bounds(level)])), None)
    else:
        q = FittedParameter(Estimates(*special.expit(logit.bounds(level))), fit.q * (1 - fit.q) * logit.error)
    return {"shape": from_log(shape, level), "scale": from_log(scale, level), "q": q}

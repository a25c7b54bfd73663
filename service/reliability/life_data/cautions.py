"""Cautions about life data that hold whichever route reads it."""

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, Remedy

# If a smaller share of units than this has failed, most of the fitted curve is extrapolated.
LITTLE_SEEN = 0.1


def pooling_notices(data: LifeData) -> list[Notice]:
    """Return warnings if rows with different stresses, groups or covariates are being treated as one population."""
    notices = []
    stresses_differ = data.stress is not None and np.unique(data.stress[~np.isnan(data.stress)]).size > 1
    if stresses_differ or (data.profile and data.profile.levels):
        message = "The rows ran at several stresses, and are treated as one population. See /v1/accelerated-fits."
        notices.append(Notice("mixed_stresses", message, (Remedy("Model the stress", path="/v1/accelerated-fits"),)))
    if data.covariates or (data.group and len(data.group.levels) > 1):
        what, route = ("covariates", "regressions") if data.covariates else ("groups", "group-comparisons")
        message = f"The rows' {what} are unused: they are treated as one population. See /v1/{route}."
        notices.append(Notice("mixed_groups", message, (Remedy(f"Use the {what}", path=f"/v1/{route}"),)))
    return notices


def extrapolation(model: Model, data: LifeData) -> list[Notice]:
    """Return a warning if so few units have failed that the mean life depends mainly on the choice of distribution."""
    if not 0 < data.failures < LITTLE_SEEN * data.units:
        return []
    oldest = data.last_age
    if not (seen := float(model.unreliability(oldest))) < LITTLE_SEEN:
        return []
    message = (
        f"The model has only {100 * seen:.2g}% of the units failed by {oldest:g}, the oldest age in the data. The mean "
        "life and any figure past that age depend on the choice of distribution. The bounds assume that this choice is "
        "right."
    )
    return [Notice("extrapolation", message)]

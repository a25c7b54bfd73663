"""The best regular maximum of a Weibull mixture's likelihood."""

from functools import partial
from typing import Any

import numpy as np
from scipy import special

from service.reliability.data.life_data import NARROW, LifeData
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.mixture import WEIBULL_MIXTURE, weibull_between
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.estimators.compound.components import ComponentOrder, shapes_diverged, two_part_maximum
from service.reliability.estimators.compound.mixture_likelihood import MixtureLikelihood
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.goodness_of_fit import goodness_of_fit
from service.reliability.types import Array, Fixed, Theta, Values

MOST_LISTED = 10_000

NO_MIXTURE = (
    "The mixture's likelihood has no regular maximum on this data. In every search, one subpopulation collapsed onto a "
    "single age or a chance cluster, or could not be determined, or was the same as the other. Fit `weibull` (or "
    "`weibull_defective`, if failures die out), hold the shapes with `fixed`, or use the method "
    "`belonging_probability` or `graphical`."
)


def find(data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the best regular maximum of the mixture's likelihood, or raise NotEstimable."""
    ordering, likelihood_of = ComponentOrder(WEIBULL_MIXTURE, fixed), partial(MixtureLikelihood, fixed=fixed)
    shares = partial(belonging, data)
    return two_part_maximum(ordering, data, likelihood_of, partial(diverged, data.units), shares, NO_MIXTURE)


def diverged(units: float, theta: Theta) -> Values:
    """Return whether a shape is extreme, or a part holds almost none of the units, so that a search should stop."""
    return shapes_diverged(theta[1], theta[3]) | (np.minimum(theta[0], 1 - theta[0]) * units < 1e-3)


def belonging(data: LifeData, theta: Theta) -> Array:
    """Return the posterior probability that each failure row belongs to each part, with the shape (2, rows)."""
    start, end = data.start[data.failed], data.end[data.failed]
    parts = []
    for part in (theta[1:3], theta[3:]):
        term = WEIBULL.log_pdf(end, part)
        if data.has_intervals:
            term = np.where(end - start < NARROW * end, term, weibull_between(start, end, part))
        parts.append(term)
    odds = special.logit(theta[0]) + parts[0] - parts[1]
    return special.expit([odds, -odds])


def diagnostics_of(model: Model, data: LifeData) -> tuple[dict[str, Any], list[Notice]]:
    """Return the diagnostics that every fit of a mixture gives, and their warnings. Equal rows must be merged."""
    goodness = goodness_of_fit(model, data, 0)[0]
    distance = goodness and goodness.kolmogorov_smirnov
    found: dict[str, Any] = {"kolmogorov_smirnov": distance, "belonging_probabilities": None}
    if data.failed.sum() > MOST_LISTED:
        message = (
            f"Belonging probabilities are listed for at most {MOST_LISTED:,} distinct failures. To compute one for "
            "part 1, multiply `proportion_1` by that part's density, and divide by the mixture's density."
        )
        return found, [Notice("belonging_probabilities_omitted", message)]
    columns = (data.start[data.failed], data.end[data.failed], data.count[data.failed], *belonging(data, model.theta))
    found["belonging_probabilities"] = [
        ({"time": end} if start == end else {"start": start, "end": end})
        | {"count": int(count), "part_1": first, "part_2": second}
        for start, end, count, first, second in np.column_stack(columns).tolist()
    ]
    return found, []

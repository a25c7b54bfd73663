"""The total of several forecasts or reserves, and what can be said of its bounds. Estimates add, but bounds do not."""

import math
from collections.abc import Sequence

import numpy as np

from service.operations.schemas.results import Estimate
from service.reliability.bounds.sums import bounds_on_sum
from service.rendering import text
from service.rendering.chart import floats, values_of


def total(parts: Sequence[Estimate]) -> float:
    return math.fsum(values_of(parts))


def guide(parts: Sequence[Estimate], show: text.Show) -> str:
    """A sentence on the total's bounds.

    It is empty where a part's bounds do not hold its estimate, as with a count that is nearly always 0.
    """
    estimates = values_of(parts)
    apart: dict[str, float] = {}
    together: dict[str, float] = {}
    bounds = {"lower": floats([part.lower for part in parts]), "upper": floats([part.upper for part in parts])}
    for side, sign in (("lower", -1), ("upper", 1)):
        if np.isnan(bounds[side] - estimates).any():
            continue
        if (sign * (bounds[side] - estimates) < 0).any():
            return ""
        apart[side], together[side] = bounds_on_sum(estimates, bounds[side])
    if not apart:
        return ""
    name = "range" if len(apart) == 2 else text.bound_name(*apart)
    narrow, wide = (" to ".join(map(show, ends.values())) for ends in (apart, together))
    return (
        f"As a guide, the total's {name} would be about {narrow} if the errors are independent. It would be about "
        f"{wide} if the errors all go the same way, as they would after a shared fault."
    )

"""The total of several forecasts or reserves, and what can honestly be said of its bounds.

Estimates add; bounds do not. With distances d from each estimate to its bound, the total's distance is about
√Σd² if the parts err independently (Zou and Donner's MOVER), and Σd if they all err together.
"""

import math
from collections.abc import Sequence

from service.operations.schemas.results import Estimate
from service.rendering import text
from service.rendering.chart import floats, values_of


def total(parts: Sequence[Estimate]) -> float:
    return math.fsum(values_of(parts))


def guide(parts: Sequence[Estimate], show: text.Show) -> str:
    """Nothing where a part's bounds do not hold its estimate, as with a count that is nearly always 0."""
    whole = total(parts)
    apart: dict[str, float] = {}
    together: dict[str, float] = {}
    bounds = {"lower": floats([part.lower for part in parts]), "upper": floats([part.upper for part in parts])}
    for side, sign in (("lower", -1), ("upper", 1)):
        distances = (sign * (bounds[side] - values_of(parts))).tolist()
        if any(map(math.isnan, distances)):
            continue
        if min(distances) < 0:
            return ""
        apart[side], together[side] = whole + sign * math.hypot(*distances), whole + sign * sum(distances)
    if not apart:
        return ""
    name = "range" if len(apart) == 2 else text.bound_name(*apart)
    narrow, wide = (" to ".join(map(show, ends.values())) for ends in (apart, together))
    return (
        f"As a guide, its {name} would be about {narrow} if they err independently, and "
        f"{wide} if they all err the same way, as after a fault that they share."
    )

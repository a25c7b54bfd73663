"""Bounds on a sum from the bounds on its parts, by the method of variance estimates recovery (MOVER).

Reference: Zou and Donner (2008), Construction of confidence limits about effect measures: a general approach.
"""

import math

from service.reliability.types import Array


def bounds_on_sum(estimates: Array, bounds: Array) -> tuple[float, float]:
    """Return a sum's bound if its parts err independently, and its bound if they all err together.

    `bounds` holds each part's bound, and all of them must lie on the same side of their estimates. With distances d
    from the estimates to the bounds, the sum's distance is about √Σd² in the first case and Σd in the second.
    """
    total, distances = math.fsum(estimates), (bounds - estimates).tolist()
    return total + math.copysign(math.hypot(*distances), sum(distances)), total + sum(distances)

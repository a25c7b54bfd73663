"""Link functions, which map a quantity's range to the whole real line.

On the linked scale a search needs no constraints, and an estimate is nearer to normal.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from service.reliability.types import Values


@dataclass(frozen=True, eq=False)
class Scale:
    """A link function (`forward`), its inverse (`back`), and the range of the natural values from `low` to `high`."""

    forward: Callable[[Values], Values]
    back: Callable[[Values], Values]
    slope: Callable[[Values], Values]  # the derivative of `back`, as a function of the natural value
    low: float
    high: float


REAL = Scale(lambda x: x, lambda x: x, lambda x: 1 + 0 * x, -np.inf, np.inf)
POSITIVE = Scale(np.log, np.exp, lambda x: x, 0.0, np.inf)
PROPORTION = Scale(special.logit, special.expit, lambda x: x * (1 - x), 0.0, 1.0)

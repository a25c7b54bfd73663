"""Type names that the mathematics shares."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]

# A float, an array or a Jet: a family's formulas take all three, and broadcast.
Values = Any
# One entry for each parameter of a family, in its order.
Theta = Sequence[Values]
# The parameters that are held at known values, by name.
Fixed = Mapping[str, float]

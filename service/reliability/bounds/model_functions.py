"""Fisher bounds on values that are computed from one whole model at a time, by quadrature or a search."""

from collections.abc import Callable

import numpy as np
from scipy import special

from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Level, Quantity
from service.reliability.distributions.model import Model
from service.reliability.types import Array, Theta

ONE_STANDARD_ERROR = Level(float(special.ndtr(1)), "upper")


def standard_errors(model: Model, function: Callable[[Model], Array], size: int) -> Array:
    """Return the delta-method standard error of each of the `size` values that the function gives for a model.

    The errors are NaN if the model has no covariance.
    """

    def linked(theta: Theta, _: Array) -> Array:
        return np.array([function(Model(model.family, tuple(row))) for row in np.hstack(theta)])

    quantity = Quantity(linked, lambda value: value, np.zeros(size))
    ((centre, _, upper),) = DeltaBounds(model).estimates([quantity], ONE_STANDARD_ERROR)
    return upper - centre

"""Fisher-matrix and Wald bounds, by the delta method.

For a quantity ψ on its link scale (log, logit or standardised age), and the parameters' covariance Σ,

    se² = ∇ψ′·Σ·∇ψ        Fisher bounds = link⁻¹(ψ ± z·se)

Wald bounds are the same with no link. The gradient is by central differences.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.linalg import lapack

from service.reliability.bounds.quantities import Estimates, Level, Quantity, from_linked
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.types import Array, Theta

# Derivatives are taken along the axes of the covariance, with a step of this many standard deviations. The step
# therefore does not depend on the unit of time.
STEP = 1e-4


@dataclass(frozen=True)
class DeltaBounds:
    """Fisher bounds, on each quantity's linked scale; or with `plain`, Wald's estimate ± z·se.

    A model with no covariance gets no bounds.
    """

    model: Model
    plain: bool = False
    notices: Sequence[Notice] = ()

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        known = self.model.covariance is not None
        thetas = stencil(self.model) if known else np.array([self.model.theta])
        axes = len(thetas) // 2
        values = np.empty((len(thetas), sum(quantity.at.size for quantity in quantities)))
        theta, parts, first = list(thetas.T[:, :, None]), [], 0
        for quantity in quantities:
            parts.append(slice(first, first := first + quantity.at.size))
            values[:, parts[-1]] = quantity.linked(theta, quantity.at)
        change = values[1 : 1 + axes] - values[1 + axes :]
        margin = np.sqrt(np.vecdot(change.T, change.T))
        margin *= level.z / (2 if self.plain else 2 * STEP) if known else np.nan
        if known and not math.isfinite(margin.sum()):
            # A value that the parameters cannot move, such as reliability at age 0, is its own bound.
            margin[(values == values[0]).all(0)] = 0
        centre, low, high = values[0], values[0] - margin, values[0] + margin
        found = [from_linked(q, centre[part], low[part], high[part]) for q, part in zip(quantities, parts, strict=True)]
        return list(map(_wald_bounds, found)) if self.plain else found


def _wald_bounds(small: Estimates) -> Estimates:
    """Scale up Fisher bounds that were computed at STEP times their margin, where the link is nearly linear."""
    margin = (small.upper - small.lower) / (2 * STEP)
    return Estimates(small.estimate, small.estimate - margin, small.estimate + margin)


def linked_normal(model: Model) -> tuple[Array, Array]:
    """Return the normal approximation to the parameters on their linked scales (log or logit).

    The result is the mean and a matrix A. For a row z of standard normal draws, mean + z·A is one draw.
    """
    assert model.covariance is not None
    pairs = list(zip(model.family.parameters.values(), model.theta, strict=True))
    deviation = np.sqrt(model.covariance.diagonal())
    divisor = np.where(deviation > 0, deviation, 1)
    # LAPACK is called directly, because `eigh` takes several times as long on so small a matrix.
    variances, axes, _ = lapack.dsyevd(model.covariance / divisor / divisor[:, None], lower=True)
    linked_deviation = deviation / [scale.slope(value) for scale, value in pairs]
    factor = (axes * np.sqrt(np.maximum(variances, 0))).T * linked_deviation
    return np.array([scale.forward(value) for scale, value in pairs]), factor


def normal_draws(model: Model, random: np.random.Generator, size: int) -> Array:
    """Draw `size` rows of parameters from the normal approximation on which Fisher bounds are based."""
    centre, factor = linked_normal(model)
    return _natural(model, centre + random.standard_normal((size, centre.size)) @ factor)


def stencil(model: Model) -> Array:
    """Return rows of parameters for central differences.

    The first row is the model's own. Then come a STEP up along each axis of its covariance, and a STEP down along each.
    """
    centre, factor = linked_normal(model)
    thetas = _natural(model, centre + STEP * np.concatenate([factor[:1], factor, -factor]))
    thetas[0] = model.theta
    return thetas


def _natural(model: Model, linked: Array) -> Array:
    assert model.covariance is not None
    for index, scale in enumerate(model.family.parameters.values()):
        held = model.covariance[index, index] == 0
        linked[:, index] = model.theta[index] if held else scale.back(linked[:, index])
    return linked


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

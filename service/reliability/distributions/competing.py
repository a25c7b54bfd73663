"""Two independent competing Weibull risks: the earlier failure ends a unit's life.

    R(t) = R₁(t)·R₂(t)        h(t) = h₁(t) + h₂(t)

The mean is ∫R dt, by Gauss-Legendre quadrature in ln t.
"""

from collections.abc import Mapping

import numpy as np

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.inversion import increasing_root
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.rough_plot import RoughPlot, with_fixed_values
from service.reliability.numerics.scales import POSITIVE, Scale
from service.reliability.types import Array, Fixed, Indices, Theta, Values

# The mean is integrated over ln t in panels. Their edges follow each mode's ln H, and the integrand's own peak.
_LOG_HAZARDS = np.array([-30, -18, -10, -5, -2, 0, 1, 2, 3, 4.0])
_FROM_PEAK = np.array([-36, -22, -12, -6, -3, -1, 1, 3, 6, 10.0])
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
MEANS_AT_A_TIME = 256


class WeibullCompeting(Family):
    """The lesser of two independent Weibull lives."""

    name = "weibull_competing"
    parameters: Mapping[str, Scale] = dict.fromkeys(("shape_1", "scale_1", "shape_2", "scale_2"), POSITIVE)

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return self.log_hazard(t, theta) + self.log_sf(t, theta)

    def log_sf(self, t: Values, theta: Theta) -> Values:
        return WEIBULL.log_sf(t, theta[:2]) + WEIBULL.log_sf(t, theta[2:])

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return WEIBULL.standard.log_cdf(self.standardised(t, theta))

    def log_hazard(self, t: Values, theta: Theta) -> Values:
        return np.logaddexp(WEIBULL.log_hazard(t, theta[:2]), WEIBULL.log_hazard(t, theta[2:]))

    def standardised(self, t: Values, theta: Theta) -> Values:
        return np.logaddexp(WEIBULL.standardised(t, theta[:2]), WEIBULL.standardised(t, theta[2:]))

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        columns = np.broadcast_arrays(np.log(-log_sf), *theta)
        target, shape_1, scale_1, shape_2, scale_2 = (column.ravel() for column in columns)
        shapes, centres = np.array([shape_1, shape_2]), np.log([scale_1, scale_2])

        def residual(y: Array, rows: Indices) -> tuple[Array, Array]:
            parts = shapes[:, rows] * (y - centres[:, rows])
            both = np.logaddexp(*parts)
            return both - target[rows], (np.exp(parts - both) * shapes[:, rows]).sum(0)

        # The greater of the two cumulative hazards is between half of their sum and all of it.
        low, high = ((centres + level / shapes).min(0) for level in (target - 0.7, target + 0.1))
        return np.exp(increasing_root(residual, low, high)).reshape(columns[0].shape)[()]

    def mean(self, theta: Theta) -> Values:
        columns = np.array(np.broadcast_arrays(*theta), float)
        flat = columns.reshape(4, -1, 1)
        means = [_mean(flat[:, at : at + MEANS_AT_A_TIME]) for at in range(0, max(flat.shape[1], 1), MEANS_AT_A_TIME)]
        return np.concatenate(means).reshape(columns.shape[1:])[()]

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        """Shapes on either side of the plot's slope, with equal hazards at an early, a middle or a late age."""
        plot = RoughPlot.of(sample)
        shape, scale = plot.line()
        starts = []
        for rank, lower, higher in _SPLITS:
            age = plot.age_by(rank)
            half = (age / scale) ** shape / 2 if rank < 0.5 else -np.log1p(-plot.failed_by(rank)) / 2
            for first, second in [(lower, higher), (higher, lower)][: 1 + bool(fixed)]:
                first, second = fixed.get("shape_1", shape * first), fixed.get("shape_2", shape * second)
                starts.append((first, age / half ** (1 / first), second, age / half ** (1 / second)))
        return with_fixed_values(starts, self.parameters, fixed)


_SPLITS = (
    (0.02, 0.15, 1.2),
    (0.1, 0.3, 1.3),
    (0.3, 0.5, 2.0),
    (0.5, 0.7, 1.5),
    (0.6, 0.6, 4.0),
    (0.85, 0.8, 3.0),
    (0.9, 0.8, 8.0),
    (1.0, 0.9, 6.0),
    (1.0, 0.9, 20.0),
)


def _mean(theta: Array) -> Array:
    shapes, centres = theta[::2], np.log(theta[1::2])
    peak = (centres - np.log(shapes) / shapes).min(0)
    width = np.maximum(shapes.min(0) ** -0.5, 1)
    edges = np.sort(np.hstack([*(centres + _LOG_HAZARDS / shapes), peak + _FROM_PEAK, peak + width * _FROM_PEAK]))
    half = np.diff(edges)[:, :, None] / 2
    y = edges[:, :-1, None] + half * (1 + _NODES)
    log_height = y - np.exp(shapes[..., None] * (y - centres[..., None])).sum(0)
    return ((np.exp(log_height) * half) @ _WEIGHTS).sum(1)


WEIBULL_COMPETING = WeibullCompeting()

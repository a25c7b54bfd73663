"""Populations made of two kinds of unit, a proportion p of them of the first kind.

two-Weibull mixture                        R(t) = p·R₁(t) + (1 − p)·R₂(t)
defective subpopulation (a cure model)     R(t) = p·R₁(t) + 1 − p

References: McLachlan and Peel (2000), Finite Mixture Models. Meeker (1987), Limited failure population life tests:
application to integrated circuit reliability.
"""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample
from service.reliability.distributions.competing import WeibullCompeting
from service.reliability.distributions.family import Family
from service.reliability.distributions.inversion import increasing_root
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.rough_plot import RoughPlot, with_fixed_values
from service.reliability.numerics.log_space import log1mexp
from service.reliability.numerics.scales import POSITIVE, PROPORTION, Scale
from service.reliability.types import Array, Fixed, Indices, Theta, Values

LOG_HALF = -np.log(2)


class WeibullMixture(Family):
    """A population of two kinds of unit, each with its own Weibull life."""

    name = "weibull_mixture"
    parameters: Mapping[str, Scale] = {"proportion_1": PROPORTION, **WeibullCompeting.parameters}

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return _mixed(theta[0], WEIBULL.log_pdf(t, theta[1:3]), WEIBULL.log_pdf(t, theta[3:]))

    def log_sf(self, t: Values, theta: Theta) -> Values:
        late = _mixed(theta[0], WEIBULL.log_sf(t, theta[1:3]), WEIBULL.log_sf(t, theta[3:]))
        return np.where(late < LOG_HALF, late, log1mexp(self.log_cdf(t, theta)))

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return _mixed(theta[0], WEIBULL.log_cdf(t, theta[1:3]), WEIBULL.log_cdf(t, theta[3:]))

    def log_between(self, start: Values, end: Values, theta: Theta) -> Values:
        # Take each part's difference separately. The mixture's own difference loses its digits at ages between the
        # parts.
        return _mixed(theta[0], weibull_between(start, end, theta[1:3]), weibull_between(start, end, theta[3:]))

    def log_hazard(self, t: Values, theta: Theta) -> Values:
        first, second = WEIBULL.standardised(t, theta[1:3]), WEIBULL.standardised(t, theta[3:])
        # The log odds that a survivor is of the first kind. Where both hazards overflow, only their order counts.
        least: Values = np.where(first > second, second, first)
        excess = np.where(least > 600, least - 600, 0.0)
        odds = np.log(theta[0]) - np.log1p(-theta[0]) + (np.exp(second - excess) - np.exp(first - excess))
        return np.logaddexp(
            special.log_expit(odds) + WEIBULL.log_hazard(t, theta[1:3]),
            special.log_expit(-odds) + WEIBULL.log_hazard(t, theta[3:]),
        )

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        columns = np.broadcast_arrays(np.log(-log_sf), *theta)
        target, p, shape_1, scale_1, shape_2, scale_2 = (column.ravel() for column in columns)
        shapes, centres, shares = np.array([shape_1, shape_2]), np.log([scale_1, scale_2]), np.array([p, 1 - p])

        def residual(y: Array, rows: Indices) -> tuple[Array, Array]:
            shape, share = shapes[:, rows], shares[:, rows]
            hazard = np.exp(np.minimum(shape * (y - centres[:, rows]), 700))
            parts = np.log(share) - hazard
            late, failed = np.logaddexp(*parts), (share * -np.expm1(-hazard)).sum(0)
            cumulative = np.where(failed < 0.5, -np.log1p(-failed), -late)
            return np.log(cumulative) - target[rows], (np.exp(parts - late) * shape * hazard).sum(0) / cumulative

        own = centres + target / shapes
        return np.exp(increasing_root(residual, own.min(0), own.max(0))).reshape(columns[0].shape)[()]

    def mean(self, theta: Theta) -> Values:
        return theta[0] * WEIBULL.mean(theta[1:3]) + (1 - theta[0]) * WEIBULL.mean(theta[3:])

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        """Return starts in which one part fails before the other, and starts in which one lies inside the other."""
        plot = RoughPlot.of(sample)
        shape, scale = whole = plot.line()
        starts = []
        for rank in (0.04, 0.12, 0.3, 0.5, 0.7, 0.88, 0.96):
            share = plot.failed_by(rank)
            starts.append((share, *plot.line(0, share), *plot.line(share, 1)))
        for pieces in (2, 4, 8):
            edges = [0, *(plot.failed_by(rank / pieces) for rank in range(1, pieces)), plot.total]
            starts += [(max(b - a, 1e-9) * 0.6, *plot.line(a, b), *whole) for a, b in pairwise(edges)]
        starts.append((0.5, shape * 2, scale, shape * 0.7, scale))
        if plot.total < 0.8:
            # Either part may have most of its failures still to come.
            early, late = plot.line(0, 2 * plot.failed_by(0.3)), plot.age_by(1)
            starts.append((2 * plot.failed_by(0.3), *early, 3 * shape, late / plot.total ** (1 / (3 * shape))))
            starts.append((plot.total, *plot.line(0, plot.total), shape / 2, scale * 10))
        if fixed:
            starts += [(1 - start[0], *start[3:], *start[1:3]) for start in starts]
        return with_fixed_values(starts, self.parameters, fixed)


class WeibullDefective(Family):
    """A population in which only a proportion of units can fail. Those have Weibull lives."""

    name = "weibull_defective"
    life_may_be_infinite = True
    parameters: Mapping[str, Scale] = {"proportion": PROPORTION, "shape": POSITIVE, "scale": POSITIVE}

    def log_pdf(self, t: Values, theta: Theta) -> Values:
        return np.log(theta[0]) + WEIBULL.log_pdf(t, theta[1:])

    def log_sf(self, t: Values, theta: Theta) -> Values:
        late = _mixed(theta[0], WEIBULL.log_sf(t, theta[1:]), 0.0)
        return np.where(late < LOG_HALF, late, log1mexp(self.log_cdf(t, theta)))

    def log_cdf(self, t: Values, theta: Theta) -> Values:
        return np.log(theta[0]) + WEIBULL.log_cdf(t, theta[1:])

    def log_between(self, start: Values, end: Values, theta: Theta) -> Values:
        return np.log(theta[0]) + weibull_between(start, end, theta[1:])

    def age_at(self, log_sf: Values, theta: Theta) -> Values:
        return WEIBULL.quantile(np.minimum(-np.expm1(log_sf) / theta[0], 1), theta[1:])

    def mean(self, theta: Theta) -> Values:
        return np.inf + theta[0] + theta[1] + theta[2]

    def starts(self, sample: Sample, fixed: Fixed) -> Array:
        plot = RoughPlot.of(sample)
        seen = plot.total
        shares = [fixed["proportion"]] if "proportion" in fixed else [seen, 2 * seen / (1 + seen), (1 + seen) / 2]
        return with_fixed_values([(share, *plot.line(0, share)) for share in shares], self.parameters, fixed)


def weibull_between(start: Values, end: Values, theta: Theta) -> Values:
    """Return a Weibull's `log_between`, but −∞ in place of NaN where the cumulative hazard overflows."""
    beyond = WEIBULL.standardised(start, theta) > 700
    return np.where(beyond, -np.inf, WEIBULL.log_between(start, end, theta))


def _mixed(proportion: Values, first: Values, second: Values) -> Values:
    return np.logaddexp(np.log(proportion) + first, np.log1p(-proportion) + second)


WEIBULL_MIXTURE, WEIBULL_DEFECTIVE = WeibullMixture(), WeibullDefective()

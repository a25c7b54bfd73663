"""Kececioglu and Wang's method for a Weibull mixture: share each failure between the parts, rank each, and regress.

A failure belongs to part k with the probability pₖ·fₖ/(p₁·f₁ + p₂·f₂). The running sum of those is its mean order
number i in the part, which is plotted at i/(Nₖ + 0.4). A line through each part's points gives new parameters and a
correlation ρₖ, and the parameters that go in are chosen to maximise ρ₁ + ρ₂. This differs from their paper:

- The regression's output is reported, since many inputs are equally good and the output is stable.
- Under censoring, the steps of Johnson's ranks or Turnbull's estimate are shared, and the survivors by pₖ·Rₖ.
- Counting every failure in both lines does badly when the parts lie far apart. `self_consistent` weights each by its
  belonging probability instead, and iterates to a fixed point.

Every array of points has a row for each replicate.

Reference: Kececioglu and Wang (1998), Parameter estimation for mixed-Weibull distribution.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample, Spans
from service.reliability.distributions.mixture import WEIBULL_MIXTURE
from service.reliability.estimators.compound.graphical import line
from service.reliability.estimators.compound.mixture_likelihood import age_terms, linked_parts, span_terms
from service.reliability.likelihood import GeneralLikelihood
from service.reliability.nonparametric.plotting_positions import PlottingPoints
from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.types import Array, Fixed, Indices, Theta

STEP = 1e-6  # of the differences that give the misfit's slopes
DAMPING = 1e-4  # many inputs are about as good, and this keeps the search from wandering among them
FEWEST_FAILURES = 1.0
SEARCH_STEPS, SHARING_STEPS = 60, 200


@dataclass(frozen=True, eq=False)
class Ranking:
    """The ranked failures of each replicate, to be shared between the two parts."""

    log_age: Array
    weight: Array
    failures: Array  # the rise in the adjusted rank at each point, which passes suspended units on to later failures
    survivors: Array  # the units beyond the last point
    grouped: bool
    fixed: Fixed

    @classmethod
    def of(cls, points: PlottingPoints, units: Array, grouped: bool, fixed: Fixed) -> "Ranking":
        """Build the ranking from points at the mean plotting position, rank/(units + 1)."""
        present = points.weight > 0
        rank = np.maximum.accumulate(points.fraction * present, axis=1) * (units[:, None] + (not grouped))
        log_age = np.maximum.accumulate(np.where(present, np.log(points.time), -np.inf), axis=1)
        survivors = np.maximum(units - rank[:, -1], 0)[:, None]
        return cls(log_age, points.weight, np.diff(rank, prepend=0), survivors, grouped, fixed)

    def take(self, rows: Indices) -> "Ranking":
        """Return the ranking of the chosen replicates."""
        columns = (self.log_age, self.weight, self.failures, self.survivors)
        log_age, weight, failures, survivors = (column[rows] for column in columns)
        return Ranking(log_age, weight, failures, survivors, self.grouped, self.fixed)

    def regress(self, theta: Theta, *, weighted: bool = False) -> tuple[Array, Array]:
        """Share the failures by the parameters `theta`, and fit a line to each part.

        Return the parameters of the two lines, and their misfits. With `weighted`, each failure's weight in a line is
        its belonging probability.
        """
        log_share, u, m = linked_parts(theta)
        x, last = self.log_age, self.log_age[:, -1:]
        if self.grouped:
            seen = span_terms(Spans(np.hstack([last - np.inf, x[:, :-1]]), x, x), u, m)
        else:
            seen = age_terms(Spans(x, x, x), u, m)
        belonging = special.softmax(log_share + seen.value, axis=0)
        surviving = special.softmax(log_share + age_terms(Spans(last, last + np.inf, last), u, m).value, axis=0)
        order = (belonging * self.failures).cumsum(-1)
        units = order[..., -1:] + surviving * self.survivors
        y = np.log(-np.log1p(-np.maximum(order / (units + 0.4), 1e-300)))
        weight = belonging * self.failures if weighted else [self.weight] * 2
        first, second = (line(x, y[index], weight[index], self.fixed, index + 1) for index in (0, 1))
        share = self.fixed.get("proportion_1", (units[0] / units.sum(0))[:, 0]) + 0 * first.shape
        # A part can be made to look straight by giving it next to nothing.
        share = np.where(order[..., -1].min(0) >= FEWEST_FAILURES, share, np.nan)
        return np.array([share, *first[:2], *second[:2]]).T, np.hstack([first.misfit, second.misfit])


def maximise_correlations(ranking: Ranking, starts: Array) -> tuple[Array, Array]:
    """Find the input that maximises ρ₁ + ρ₂. Return the regression's output there, and the two correlations.

    2(2 − ρ₁ − ρ₂) is a sum of squares, so the search is a damped Gauss-Newton one.
    """
    space = GeneralLikelihood(WEIBULL_MIXTURE, Sample(), ranking.fixed, [1.0] * 5)
    size = len(space.free)
    stencil = STEP * np.vstack([np.zeros(size), np.eye(size)])

    def derivatives(points: Array, rows: Indices) -> Derivatives:
        perturbed = (points[:, None] + stencil).reshape(-1, size)
        misfit = ranking.take(rows.repeat(size + 1)).regress(space.theta(perturbed))[1].reshape(len(rows), size + 1, -1)
        centre, jacobian = misfit[:, 0], (misfit[:, 1:] - misfit[:, :1]) / STEP
        value, gradient = -np.vecdot(centre, centre) / 2, -np.vecdot(jacobian, centre[:, None])
        hessian = -jacobian @ jacobian.swapaxes(1, 2) - DAMPING * np.eye(size)
        return Derivatives(value, np.where(np.abs(gradient).max(1, keepdims=True) < 1e-6, 0, gradient), hessian)

    found = maximise(derivatives, space.point(list(starts.T)), reach=0.5, iterations=SEARCH_STEPS).point
    theta, misfit = ranking.regress(space.theta(found))
    return theta, _correlations(misfit)


def self_consistent(ranking: Ranking, starts: Array) -> tuple[Array, Array]:
    """Iterate the weighted regression to a fixed point. Return its parameters, or NaN, and the two correlations."""
    theta, correlations = starts.copy(), np.full((len(starts), 2), np.nan)
    active = np.arange(len(starts))
    for _ in range(SHARING_STEPS):
        output, misfit = ranking.take(active).regress(list(theta[active].T), weighted=True)
        change = np.abs(np.log(output / theta[active])).max(1)
        theta[active], correlations[active] = output, _correlations(misfit)
        active = active[change > 1e-6]
        if not active.size:
            break
    # A replicate that is still changing is accepted if its last change was small.
    theta[active[change[change > 1e-6] > 1e-3]] = np.nan
    return theta, correlations


def _correlations(misfit: Array) -> Array:
    return 1 - (misfit.reshape(len(misfit), 2, -1) ** 2).sum(2) / 2

"""What the Bayesian methods share as estimators: a request's checks, the integration, the settings and the cost."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from service.reliability.bounds.delta import DeltaBounds
from service.reliability.data.binning import binned_rows
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.estimators.bayesian.integration import Integration, integrate_posterior
from service.reliability.estimators.bayesian.priors import Prior, priors_in_force
from service.reliability.estimators.estimator import Estimator, Fit, FitOptions
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.progress import Progress, within

LEAST_TAIL = 1e-7
# Evaluations of the density in the quadrature, by the number of free parameters.
INTEGRATION_POINTS = {0: 1, 1: 3_000, 2: 20_000, 3: 400_000}


@dataclass(frozen=True)
class BayesianMethod:
    """One Bayesian method. `from_integration` completes its fit once the posterior has been integrated."""

    name: str
    takes: Callable[[Family], bool]
    from_integration: Callable[[Integration, LifeData, FitOptions, Progress], Fit]
    # The further points at which it needs the density, from the options and the number of free parameters.
    further_points: Callable[[FitOptions, int], int] = lambda options, free: 0

    @property
    def estimator(self) -> Estimator:
        return Estimator(self.name, self.takes, self.fit, self.cost, bayesian=True)

    def fit(self, family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
        """Check the priors, integrate the posterior, and fit by this method."""
        priors = checked_priors(family, options)
        if not priors:
            known = find_maximum(family, data.sample, options.fixed)
            fit = Fit(known.model, known.log_likelihood, DeltaBounds(known.model))
        else:
            integration = integrate_posterior(family, data.sample, options.fixed, priors)
            progress(0.5)
            fit = self.from_integration(integration, data, options, within(progress, 0.5, 1))
        in_force = {name: prior.json for name, prior in priors.items()}
        return replace(fit, settings={"bounds": "credible", "prior": in_force, "replications": None, **fit.settings})

    def cost(self, family: Family, data: LifeData, options: FitOptions) -> float:
        """Estimate the seconds that `fit` takes."""
        free = len(checked_priors(family, options))
        points = INTEGRATION_POINTS[free] + self.further_points(options, free)
        if data.entry is not None:
            # A level tail is followed a long way before the posterior is called improper.
            points += 5 * INTEGRATION_POINTS[free]
        return 0.03 + density_seconds(family, data, points)


def checked_priors(family: Family, options: FitOptions) -> dict[str, Prior]:
    """Return the priors in force. Raises InvalidInput if the options do not suit a Bayesian method."""
    if options.bounds != FitOptions.bounds:
        raise InvalidInput(
            f"`{options.method}` gives credible intervals, so it cannot give `{options.bounds}` bounds. "
            "Leave `bounds` out, or use `mle`.",
            "/bounds",
            [Remedy("Give credible intervals", {"bounds": FitOptions.bounds})],
        )
    if options.level.smaller_tail < LEAST_TAIL:
        message = f"A credible bound needs a probability of {LEAST_TAIL:g} on each side of it."
        raise InvalidInput(message, "/confidence", [Remedy("Choose a less extreme confidence", ask="confidence")])
    return priors_in_force(family, options.prior, options.fixed)


def density_seconds(family: Family, data: LifeData, points: int) -> float:
    """Estimate the seconds for the posterior density at `points` points, and a few passes over the whole data."""
    rows = binned_rows(family, data.sample) + 2 * min(data.sample.intervals.count.size, 200)
    return points * (1.5e-6 + rows * family.row_seconds) + data.rows * (2e-7 + 8 * family.row_seconds)

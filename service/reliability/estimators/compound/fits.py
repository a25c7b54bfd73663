"""The methods `mle` and `em`, from a maximum to a fit with bounds."""

from dataclasses import replace

import numpy as np

from service.reliability.data.binning import coarsely_binned, merged
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.mixture import WEIBULL_MIXTURE
from service.reliability.distributions.model import Model
from service.reliability.distributions.threshold import Weibull3P
from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.estimators.compound import mixture
from service.reliability.estimators.compound.components import ComponentOrder
from service.reliability.estimators.compound.maxima import best_maximum
from service.reliability.estimators.compound.mixture_em import MixtureEM
from service.reliability.estimators.compound.threshold_bounds import ThresholdBounds
from service.reliability.estimators.estimator import Fit, FitOptions
from service.reliability.estimators.frequentist import PointEstimate, with_bounds
from service.reliability.likelihood.maximum import observed_covariance
from service.reliability.progress import Progress
from service.reliability.remedies import FREE_A_PARAMETER, USE_MLE, use_bounds

# EM may end elsewhere from a start than Newton's method did. It is then begun this much nearer the maximum.
EM_HEAD_STARTS = (0.0, 0.5, 0.9)
# On fewer failures, a mixture's or a threshold's Fisher bounds can fall short: see docs/methods/validation.md.
ENOUGH_FAILURES = 500


def fit_mle(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit a compound family by maximum likelihood, with Newton's method from several starts."""
    fit = _with_bounds(best_maximum(family, data, options.fixed), data, options, progress)
    if isinstance(family, Weibull3P) and "location" not in options.fixed:
        # The likelihood is 0 past the first failure, so its ratio's bound is never later.
        latest = data.end.min() if options.bounds == "likelihood_ratio" else np.nan
        return replace(fit, uncertainty=ThresholdBounds(fit.model, fit.uncertainty, latest))
    return fit


def fit_em(family: Family, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    """Fit a Weibull mixture by EM.

    A multistart search first finds the best regular maximum. EM then runs from a start that led to it.
    """
    found = best_maximum(family, data, options.fixed)
    if found.origins is None:
        raise InvalidInput(
            "Every parameter is fixed, which leaves `em` nothing to estimate. Use the method `mle`.",
            "/fixed",
            [FREE_A_PARAMETER],
        )
    sample, ordering = merged(data).sample, ComponentOrder(family, options.fixed)
    rough, exact = MixtureEM(coarsely_binned(sample, by_rank=True), options.fixed), MixtureEM(sample, options.fixed)
    space, steps = exact.likelihood, 0
    origins, optimum = space.point(list(ordering.arranged(found.origins).T)), space.point(found.model.theta)
    origin = origins[np.abs(origins - optimum).sum(1).argmin()]
    for head_start in EM_HEAD_STARTS:
        run = rough.run(np.array(space.theta(origin + head_start * (optimum[0] - origin))))
        steps += run.steps
        if rough.likelihood.sample.rows < sample.rows:
            run = exact.run(run.theta)
            steps += run.steps
        if run.converged and abs(run.value - found.log_likelihood) < 1e-5 + 1e-13 * abs(run.value):
            theta = tuple(ordering.arranged(run.theta))
            model = Model(family, theta, observed_covariance(family, sample, options.fixed, theta))
            found = replace(found, model=model, log_likelihood=run.value, diagnostics={"iterations": steps})
            return _with_bounds(found, data, options, progress)
    raise NotEstimable(
        f"EM did not reach the maximum in {steps:,} steps: this data says too little about which subpopulation each "
        "unit belongs to. Use the method `mle`.",
        [USE_MLE],
    )


def _with_bounds(found: PointEstimate, data: LifeData, options: FitOptions, progress: Progress) -> Fit:
    model = found.model
    # Bounds then depend on what the rows say, and not on how they were written.
    data = merged(data)
    mixture_diagnostics, omitted = mixture.diagnostics_of(model, data) if model.family is WEIBULL_MIXTURE else ({}, [])
    notices = [*found.notices, *omitted, *_rough_parameters(model, data, options)]
    found = replace(found, diagnostics={**found.diagnostics, **mixture_diagnostics}, notices=notices)
    return with_bounds(found, data, options, progress)


def _rough_parameters(model: Model, data: LifeData, options: FitOptions) -> list[Notice]:
    family, fixed = model.family, options.fixed
    skewed = family is WEIBULL_MIXTURE or (family.has_threshold and "location" not in fixed)
    symmetric = options.bounds in ("fisher", "wald") and len(fixed) < len(model.theta)
    if not (skewed and symmetric and data.failures < ENOUGH_FAILURES):
        return []
    message = (
        f"On fewer than {ENOUGH_FAILURES} failures, `{options.bounds}` bounds on the parameters of `{family.name}` may "
        "miss the true value more often than stated. `likelihood_ratio` bounds are more reliable."
    )
    return [Notice("approximate_bounds", message, (use_bounds("likelihood_ratio"),))]

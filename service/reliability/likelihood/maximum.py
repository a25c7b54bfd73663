"""Maximum likelihood, for one data set or for many replicates at once.

The data is first checked for reasons that no maximum can exist. Newton's method then runs from each start. A point is
accepted only if its gradient is 0 and its Hessian is negative definite.

With entry ages the likelihood is not concave, so there are several starts. A local maximum of a family with one or two
parameters is refused if the likelihood is higher towards the edge of the parameters' range.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

from contextlib import suppress
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from service.reliability.data.binning import coarsely_binned
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.likelihood import Likelihood, likelihood_of, log_likelihood, weibull_profile
from service.reliability.likelihood.estimability import estimable, obstacles_in
from service.reliability.numerics.newton import ascent_direction, maximise
from service.reliability.remedies import HOLD_A_PARAMETER
from service.reliability.types import Array, Fixed, Theta

# Past e^±330 a parameter's variance leaves the range of a double.
LARGEST_PARAMETER = 1e143
# Above this many rows, most of the search runs on binned data.
BINNED_ABOVE_ROWS = 4_000


@dataclass(frozen=True, eq=False)
class Maximum:
    """A maximum-likelihood model, its log-likelihood, and the iterations that the search took."""

    model: Model  # with the covariance from the observed information
    log_likelihood: float
    iterations: int = 0


# Maxima are cached while their sample exists, because a family that is chosen by its likelihood is fitted again.
_FOUND: WeakKeyDictionary[Sample, dict[Family, Maximum]] = WeakKeyDictionary()


def known_maxima(sample: Sample) -> dict[Family, Maximum]:
    """Return the cache of this sample's maxima with no parameter fixed."""
    return _FOUND.setdefault(sample, {})


def find_maximum(family: Family, sample: Sample, fixed: Fixed | None = None) -> Maximum:
    """Return the highest local maximum that is reached from the family's starting values.

    `fixed` holds parameters at given values. Raises NotEstimable if the likelihood has no maximum.
    """
    if fixed:
        return _find(family, sample, fixed)
    found = known_maxima(sample)
    if family not in found:
        found[family] = _find(family, sample, {})
    return found[family]


def _find(family: Family, sample: Sample, fixed: Fixed) -> Maximum:
    if len(fixed) == len(family.parameters):
        return _known(family, sample, fixed)
    if weibull_profile.applies(family, sample, fixed) and (maximum := _by_profile(family, sample)):
        return maximum
    for obstacle in obstacles_in(family, sample, fixed):
        raise obstacle.refusal()
    if sample.rows > BINNED_ABOVE_ROWS and not sample.entries.count.size:
        with suppress(NotEstimable):
            rough = _search(family, coarsely_binned(sample), fixed).model.theta
            return _search(family, sample, fixed, np.array([rough]))
    return _search(family, sample, fixed)


def _search(family: Family, sample: Sample, fixed: Fixed, starts: Array | None = None) -> Maximum:
    starts = family.starts(sample, fixed) if starts is None else starts
    likelihood = likelihood_of(family, sample, fixed, starts[0])
    result = maximise(likelihood.derivatives, likelihood.point(list(starts.T)), likelihood.reach)
    values = np.where(result.converged, result.value, -np.inf)
    best = values.argmax()
    # A family with three or more parameters may have an unbounded likelihood, so only simpler ones are checked.
    rounding = 1e-10 * abs(values[best])
    higher_at_edge = len(family.parameters) <= 2 and result.value.max() > values[best] + 1e-6 + rounding
    if not result.converged[best] or higher_at_edge or likelihood.is_flat(result.hessian[best]):
        advice = "Hold a parameter with `fixed`, or fit a distribution with fewer."
        raise NotEstimable(_no_maximum(family, sample), [HOLD_A_PARAMETER], advice=advice)
    model = model_at(likelihood, result.point[best], result.hessian[best])
    return Maximum(model, float(result.value[best]), result.iterations)


def model_at(likelihood: Likelihood, point: Array, hessian: Array) -> Model:
    """Return the model at a maximum of the likelihood, with its covariance."""
    theta = likelihood.theta(point)
    require_representable(likelihood.family, theta)
    return Model(likelihood.family, tuple(theta), likelihood.covariance(point, hessian))


def observed_covariance(family: Family, sample: Sample, fixed: Fixed, theta: Theta) -> Array | None:
    """Return the inverse of the observed information at `theta`, or None if that is not positive definite."""
    likelihood = likelihood_of(family, sample, fixed, theta)
    points = likelihood.point(theta)
    _, gradient, hessian = likelihood.derivatives(points, np.arange(1))
    if not np.isfinite(hessian).all() or not ascent_direction(gradient, hessian)[1][0]:
        return None
    return likelihood.covariance(points[0], hessian[0])


def refit(model: Model, samples: Sample, fixed: Fixed) -> Array:
    """Return a row of maximum-likelihood parameters for each replicate, or of NaN where there is no maximum.

    Every search starts from `model`.
    """
    family = model.family
    estimates = np.full((samples.replicates, len(model.theta)), np.nan)
    pending = np.full(samples.replicates, True)
    if weibull_profile.applies(family, samples, fixed):
        assert isinstance(family, LocationScale)
        root = weibull_profile.solve(family, samples, family.location_scale(model.theta)[1])
        estimates[:] = np.where(root.found, family.from_location_scale(root.mu, root.sigma), np.nan).T
        pending &= ~root.found
    solvable = (pending & estimable(family, samples, fixed) if pending.any() else pending).nonzero()[0]
    if solvable.size:
        chosen = samples if solvable.size == samples.replicates else samples.take(solvable)
        likelihood = likelihood_of(family, chosen, fixed, model.theta)
        start = np.repeat(likelihood.point(model.theta), solvable.size, axis=0)
        result = maximise(likelihood.derivatives, start, likelihood.reach)
        found = np.stack(np.broadcast_arrays(*likelihood.theta(result.point)), axis=1)
        estimates[solvable[result.converged]] = found[result.converged]
    return estimates


def require_representable(family: Family, theta: Theta) -> None:
    """Raise NotEstimable if a parameter is so large or so small that its variance would not fit in a double."""
    for (name, scale), value in zip(family.parameters.items(), theta, strict=True):
        if not abs(value) < LARGEST_PARAMETER or (scale.low == 0 and value < 1 / LARGEST_PARAMETER):
            raise NotEstimable(
                f"The estimate of `{name}` is too extreme to compute with ({value:.3g}).",
                advice="Use a time unit that brings the ages nearer to 1, or another distribution.",
            )


def _by_profile(family: Family, sample: Sample) -> Maximum | None:
    assert isinstance(family, LocationScale)
    root = weibull_profile.solve(family, sample)
    if not root.found:
        return None
    theta = family.from_location_scale(root.mu, root.sigma)
    require_representable(family, theta)
    (of_mu, joint, of_sigma), jacobian = root.covariance, family.jacobian(root.mu, root.sigma)
    covariance = jacobian @ np.array([[of_mu, joint], [joint, of_sigma]]) @ jacobian.T
    covariance[1, 0] = covariance[0, 1]
    return Maximum(Model(family, tuple(theta), covariance), float(root.log_likelihood), root.iterations)


def _known(family: Family, sample: Sample, fixed: Fixed) -> Maximum:
    theta = tuple(fixed[name] for name in family.parameters)
    model = Model(family, theta, np.zeros((len(theta), len(theta))))
    return Maximum(model, float(log_likelihood(family, sample, theta)[0]))


def _no_maximum(family: Family, sample: Sample) -> str:
    cause = " With entry ages, the data may say too little about early life." if sample.entries.count.size else ""
    return (
        f"The {family.name} likelihood has no finite maximum on this data: it keeps rising, or is flat, towards the "
        f"edge of the parameters' range.{cause}"
    )

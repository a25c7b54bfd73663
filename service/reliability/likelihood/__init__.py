"""The log-likelihood of life data, which every family and estimator shares."""

from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.gamma import GAMMA
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.likelihood.gamma import GammaLikelihood
from service.reliability.likelihood.general import GeneralLikelihood, Likelihood, log_likelihood
from service.reliability.likelihood.location_scale import LocationScaleLikelihood
from service.reliability.types import Fixed, Theta

__all__ = ["GeneralLikelihood", "Likelihood", "likelihood_of", "log_likelihood"]


def likelihood_of(family: Family, sample: Sample, fixed: Fixed, near: Theta) -> Likelihood:
    """Return the fastest form of the likelihood, in coordinates that are well scaled around the parameters `near`."""
    if isinstance(family, LocationScale):
        return LocationScaleLikelihood(family, sample, fixed, near)
    if family is GAMMA and not fixed and sample.right_censored:
        return GammaLikelihood(sample, near)
    return GeneralLikelihood(family, sample, fixed, near)

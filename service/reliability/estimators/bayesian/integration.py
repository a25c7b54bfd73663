"""The quadrature of the posterior, with which every Bayesian method begins.

It shows whether the posterior is proper and which means are finite, and is the reference for the approximate methods.
Large data is binned if that changes the log density by no more than a constant, across the bulk of the posterior.

Reference: Gelman and others (2013), Bayesian Data Analysis.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from service.reliability.data.binning import binned
from service.reliability.data.sample import Sample
from service.reliability.distributions.family import Family
from service.reliability.errors import NotEstimable, Notice
from service.reliability.estimators.bayesian.lattice import Integral, integrate
from service.reliability.estimators.bayesian.posterior import Posterior
from service.reliability.estimators.bayesian.priors import Prior
from service.reliability.estimators.bayesian.propriety import improper, improper_tail, unbounded_mass
from service.reliability.estimators.bayesian.standardisation import Standardisation, standardise
from service.reliability.estimators.bayesian.summary import WeightedPoints
from service.reliability.remedies import GIVE_A_PRIOR, HOLD_A_PARAMETER, USE_MLE
from service.reliability.types import Array, Fixed

# Shares of the mass at the edge of what can be computed: for a posterior that theory calls improper, and for any.
TRUNCATED_IF_IMPROPER, MOST_TRUNCATED = 1e-7, 1e-3
MOST_ERROR = 0.03
# Past this the rounding of the log density is no longer small beside its changes.
LARGEST_LOG_DENSITY = 1e12
BINNING_TOLERANCE = 1e-3


@dataclass(frozen=True, eq=False)
class Integration:
    """A posterior that has been integrated: its coordinates, the integral, and the nodes as weighted parameters."""

    standardisation: Standardisation
    integral: Integral
    weighted: WeightedPoints
    notices: list[Notice]

    @property
    def posterior(self) -> Posterior:
        return self.standardisation.posterior


def integrate_posterior(family: Family, sample: Sample, fixed: Fixed, priors: Mapping[str, Prior]) -> Integration:
    """Integrate the posterior of up to three free parameters.

    Raises NotEstimable if the posterior is improper, or too irregular to integrate.
    """
    whole = Posterior(family, sample, fixed, priors)
    if reason := unbounded_mass(whole):
        raise improper(reason, whole, in_tail=False)
    tail, reduced = improper_tail(whole), binned(family, sample)
    posterior = whole if reduced is sample else Posterior(family, reduced, fixed, priors)
    standardisation = _proper_standardisation(posterior, tail)
    if reduced is not sample and not _binning_is_accurate(standardisation, whole):
        standardisation = _proper_standardisation(whole, tail)
    standardisation, integral = integrate(standardisation)
    if not integral.error < MOST_ERROR:
        if tail:
            raise improper(tail, whole)
        raise NotEstimable(
            "The posterior is too irregular to integrate reliably. Narrow the priors, or hold a parameter "
            "with `fixed`.",
            [GIVE_A_PRIOR, HOLD_A_PARAMETER],
        )
    notices = []
    if tail:
        message = (
            f"In theory this posterior is improper: {tail}. Its density falls to under 1e-10 of its peak before that "
            "tail begins, so the tail is left out. Proper priors avoid this."
        )
        notices.append(Notice("improper_tail", message, (GIVE_A_PRIOR,)))
    weighted = weighted_points(standardisation.posterior, standardisation.place(integral.v)[0], integral.weights)
    return Integration(standardisation, integral, weighted, notices)


def weighted_points(posterior: Posterior, points: Array, weights: Array) -> WeightedPoints:
    """Convert weighted points from the posterior's coordinates to the family's parameters."""
    return WeightedPoints(posterior.thetas(points), posterior.rescaled(points), weights)


def _proper_standardisation(posterior: Posterior, tail: str | None) -> Standardisation:
    standardisation = standardise(posterior)
    if standardisation is None:
        raise NotEstimable(
            "The data has a likelihood of 0, to machine precision, for all parameters that the priors and `fixed` "
            "allow. Check that the priors and `fixed` are in the data's time unit."
        )
    computable = abs(standardisation.log_density(np.zeros((1, len(standardisation.box))))[0]) < LARGEST_LOG_DENSITY
    if tail and not (standardisation.truncated < TRUNCATED_IF_IMPROPER and computable):
        raise improper(tail, posterior)
    if not standardisation.truncated < MOST_TRUNCATED:
        raise NotEstimable(
            "The posterior is improper, or nearly so: it does not fall away within the range of parameters that can be "
            "computed. Give the parameters proper, narrower priors, or hold one with `fixed`.",
            [GIVE_A_PRIOR, HOLD_A_PARAMETER],
        )
    if not computable:
        raise NotEstimable(
            f"The log of the posterior density is beyond {LARGEST_LOG_DENSITY:g} in size, where rounding hides its "
            "shape. Either the priors or `fixed` flatly contradict the data, or the counts are so large that no prior "
            "matters and `mle` gives the same answer.",
            [USE_MLE],
        )
    return standardisation


def _binning_is_accurate(standardisation: Standardisation, whole: Posterior) -> bool:
    """Whether the binned rows give the whole data's density, up to a constant, across the bulk of the posterior."""
    axes = np.eye(len(standardisation.box))
    points = standardisation.place(1.5 * np.concatenate([0 * axes[:1], axes, -axes]))[0]
    reduced, full = standardisation.posterior.log_density(points), whole.log_density(points)
    matters = np.maximum(reduced, full) > full[0] - 30
    return bool(matters.any() and np.ptp((reduced - full)[matters]) < BINNING_TOLERANCE + 1e-14 * abs(full[0]))

"""The variances of the rate model's random effects, estimated by Fellner-Schall updates for a stack of models.

Wood and Fasiolo (2017), "A generalized Fellner-Schall method for smoothing parameter optimization with application to
Tweedie location, scale and shape models".

An effect's innovations e_j have the variances σ²·w_j. σ has an exponential prior, whose mean is in `RatePriors`. The
updates move it to the posterior mode of ln σ. Where the innovations are Student's t with ν degrees of freedom,
w_j = (ν + e_j²/σ²)/(ν + d_j). Here d_j is the innovation's effective degrees of freedom. The prior means share a common
scale, which is estimated by the same update. So they all shrink on a chart that shows no effects of any kind.
"""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from service.reliability.numerics.cholesky import inverses
from service.reliability.types import Array, Indices
from service.reliability.warranty.priors import RatePriors
from service.reliability.warranty.random_effects import Effect, FactorPrior, consecutive

LEAST_SD = 0.002


class SeenEffects(NamedTuple):
    """The effects of one factor of one model, and the part of them that the data can tell about."""

    effects: Sequence[Effect]
    loadings: Array  # those of all the effects, side by side
    effect: Indices  # the effect that each innovation belongs to
    used: Indices  # the innovations that reach a seen level
    seen_loadings: Array  # seen levels by used innovations

    @classmethod
    def of(cls, effects: Sequence[Effect], seen: Indices) -> "SeenEffects":
        """Return the sum of these effects, of whose levels those that are `seen` occur in the data."""
        loadings = np.concatenate([effect.loadings for effect in effects], 1)
        effect = np.arange(len(effects)).repeat([effect.loadings.shape[1] for effect in effects])
        of_seen = loadings.take(seen, 0)
        used = np.flatnonzero(of_seen.any(0))
        return cls(effects, loadings, effect, used, of_seen.take(used, 1))

    @property
    def shape(self) -> Hashable:
        """What must be the same in all the models of a stack."""
        return self.effect[self.used].tobytes(), *((effect.estimated, effect.df) for effect in self.effects)


class Innovations(NamedTuple):
    """What the data says about each innovation. If an effect's σ is right, the two members are equal on average."""

    squares: Array  # the squared estimate, over the prior variance
    effective_df: Array  # the share of the prior variance that the data has removed


class VarianceComponents:
    """The current σ of every effect and w of every innovation, with a row for each model of a stack.

    The effects of the three factors lie side by side, and so do their innovations.
    """

    def __init__(self, priors: RatePriors, models: Sequence[Sequence[SeenEffects]]) -> None:
        """Start each σ at its prior mean. `models` has the three factors of each model."""
        self.priors, self.models, factors = priors, models, models[0]
        self.loadings = [np.array([own.seen_loadings for own in factor]) for factor in zip(*models, strict=True)]
        self.effect_parts = consecutive(len(factor.effects) for factor in factors)
        self.innovation_parts = consecutive(factor.used.size for factor in factors)
        pairs = zip(factors, self.effect_parts, strict=True)
        self.effect = np.concatenate([factor.effect[factor.used] + part.start for factor, part in pairs])

        effects = [(effect, len(factor.seen_loadings)) for factor in factors for effect in factor.effects]
        self.membership = np.eye(len(effects))[self.effect]  # innovations by effects
        self.is_estimated = np.array([effect.estimated for effect, _ in effects])
        self.has_common_scale = np.array([levels >= priors.fewest_levels_to_scale for _, levels in effects])
        self.inverse_df = np.array([effect.estimated / effect.df for effect, _ in effects])[self.effect]

        self.prior_sd = np.array([[effect.sd for factor in own for effect in factor.effects] for own in models])
        self.sd, self.common = self.prior_sd, np.ones((len(models), 1))
        self._set(np.ones((len(models), self.effect.size)))

    def _set(self, scales: Array) -> None:
        self.scales, self.variances = scales, self.sd.take(self.effect, 1) ** 2 * scales
        # The prior precision of each factor's seen levels.
        self.precisions = [
            inverses(loadings * self.variances[:, None, part] @ loadings.mT)
            for loadings, part in zip(self.loadings, self.innovation_parts, strict=True)
        ]

    def innovations(self, modes: Sequence[Array], covariances: Sequence[Array]) -> Innovations:
        """Summarise the innovations, given the posterior mode and covariance of each factor's seen levels."""
        estimates, removed = [], []
        for loadings, precision, mode, cov in zip(self.loadings, self.precisions, modes, covariances, strict=True):
            estimates.append(np.vecmat(np.matvec(precision, mode), loadings))
            removed.append(np.einsum("mlk,mlk->mk", loadings, (precision - precision @ cov @ precision) @ loadings))
        squares, effective_df = np.concatenate(estimates, 1) ** 2, np.maximum(np.concatenate(removed, 1), 0)
        return Innovations(squares * self.variances, effective_df * self.variances)

    def update(self, innovations: Innovations) -> None:
        """Take one Fellner-Schall step in each σ, each w and the common scale."""
        squares, effective_df = (np.vecmat(part, self.membership) * self.is_estimated for part in innovations)
        before, prior_mean = self.sd, self.prior_sd * np.where(self.has_common_scale, self.common, 1.0)
        ratio = (squares + 1) / (effective_df + before / prior_mean)
        self.sd = np.where(self.is_estimated, np.maximum(before * np.sqrt(ratio), LEAST_SD), before)

        weight, largest = self.priors.common_scale_weight, self.priors.largest_common_scale
        ratio = (squares.sum(1, keepdims=True) + weight) / (effective_df.sum(1, keepdims=True) + weight * self.common)
        self.common = np.minimum(self.common * ratio, largest)

        standardised = innovations.squares * self.scales * ((before / self.sd) ** 2).take(self.effect, 1)
        self._set((1 + standardised * self.inverse_df) / (1 + innovations.effective_df * self.inverse_df))

    def priors_of(self, model: int) -> list[FactorPrior]:
        """Return the prior of each factor of one model. An innovation that the data does not reach has w = 1."""
        found = []
        for factor, effects, used in zip(self.models[model], self.effect_parts, self.innovation_parts, strict=True):
            variances = self.sd[model, effects][factor.effect] ** 2
            variances[factor.used] = self.variances[model, used]
            found.append(FactorPrior.of(factor.effects, factor.loadings, variances))
        return found

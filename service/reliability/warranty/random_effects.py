"""The random effects of the age-period-cohort model, and the Fellner-Schall update of their standard deviations.

Wood and Fasiolo (2017), "A generalized Fellner-Schall method for smoothing parameter optimization with application to
Tweedie location, scale and shape models".

An effect is Z·e: fixed loadings Z times independent innovations e_j of variance σ²·w_j.

    age        f(t) = level + slope·ln t + onset·exp(−(t/τ)²) + wear·(t/oldest)² + bends, changes of slope that fade
    lots       u = each lot's own effect + a random walk from lot to lot
    periods    v = each period's own effect + a random walk, which does not fade + seasons

σ has an exponential prior, whose mean is in `RatePriors`. The updates move it to the posterior mode of ln σ. Where the
innovations are Student's t with ν degrees of freedom, w_j = (ν + e_j²/σ²)/(ν + d_j). Here d_j is the innovation's
effective degrees of freedom. The prior means share a common scale, which is estimated by the same update. So they all
shrink on a chart that shows no effects of any kind.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from scipy import linalg

from service.reliability.types import Array, Indices
from service.reliability.warranty.priors import RatePriors

# The width of a bin in log age, and the most bins that lie beyond the oldest age in the data.
BIN_WIDTH, MOST_UNSEEN_BINS = 0.05, 200
LEAST_SD = 0.002
# The log of the largest multiplier, which keeps arithmetic finite.
LARGEST_LOG = 200.0


def multiplier_of(levels: Array) -> Array:
    """Return exp(levels), with the levels clipped so that the result stays finite and above 0."""
    return np.exp(np.minimum(np.maximum(levels, -LARGEST_LOG), LARGEST_LOG))


def lower_cholesky(matrix: Array) -> Array:
    """Return the lower Cholesky factor of a symmetric matrix, of which only the lower triangle is read.

    This calls LAPACK directly, because `linalg.cholesky` spends half its time on checks at these sizes.
    """
    factor, fault = linalg.lapack.dpotrf(matrix, lower=True)
    if fault:
        raise linalg.LinAlgError("The matrix is not positive definite.")
    return factor


class Effect(NamedTuple):
    """One random effect. Its levels are `loadings` times independent innovations with the standard deviation `sd`."""

    name: str
    loadings: Array  # levels by innovations
    sd: float
    prior_sd: float = 0.0  # the prior mean of `sd`; 0 if `sd` is fixed
    df: float = math.inf  # the degrees of freedom of the innovations' Student's t
    scales: Array | float = 1.0  # w, the multiplier of each innovation's variance

    @property
    def variances(self) -> Array:
        """The prior variance of each innovation."""
        return np.zeros(self.loadings.shape[1]) + self.sd**2 * self.scales


def estimated_effect(name: str, loadings: Array, prior_sd: float, df: float = math.inf) -> Effect:
    """Return an effect whose standard deviation is to be estimated, starting from its prior mean `prior_sd`."""
    return Effect(name, loadings, prior_sd, prior_sd, df)


def lot_effects(priors: RatePriors, lots: int, spans: Array | float = 1.0) -> list[Effect]:
    """Return the effects for so many lots: each lot's own, and a random walk from lot to lot.

    `spans` is the number of lots that each level stands for. Such a level averages their own effects, and takes a
    longer step of the walk.
    """
    return [
        estimated_effect("lot", np.eye(lots) / np.sqrt(spans), priors.lot_sd, priors.heavy_tail_df),
        estimated_effect("lot_walk", (np.tri(lots) * np.sqrt(spans))[:, 1:], priors.lot_walk_sd),
    ]


def period_effects(priors: RatePriors, periods: int, season: float = 0.0, spans: Array | float = 1.0) -> list[Effect]:
    """Return the effects for so many calendar periods: each period's own, a random walk, and up to three harmonics.

    `season` is the number of periods in a year, or 0 for no seasons. `spans` is as in `lot_effects`.
    """
    lengths = np.full(periods, spans, float)
    effects = [
        estimated_effect("period", np.eye(periods) / np.sqrt(lengths), priors.period_sd, priors.heavy_tail_df),
        estimated_effect(
            "period_walk", (np.tri(periods) * np.sqrt(lengths))[:, 1:], priors.period_walk_sd, priors.heavy_tail_df
        ),
    ]
    if harmonics := [k for k in (1, 2, 3) if 2 * k <= season]:
        cycles = np.array(harmonics) / season
        angles = 2 * np.pi * np.outer(lengths.cumsum() - lengths / 2, cycles)
        size = np.sinc(np.outer(lengths, cycles)) / harmonics
        effects.append(
            estimated_effect("season", np.hstack([size * np.cos(angles), size * np.sin(angles)]), priors.season_sd)
        )
    return effects


@dataclass(frozen=True, eq=False)
class RateFactor:
    """One of the model's three factors: age, lots or periods. It is the sum of some effects.

    The fit estimates only the levels that occur in the data. The others, such as those of future periods, are predicted
    from them by the conditional mean of their joint normal prior.
    """

    effects: Sequence[Effect]
    seen: Indices  # the levels that occur in the data
    loadings: Array  # those of all the effects, side by side

    @classmethod
    def of(cls, effects: Sequence[Effect]) -> "RateFactor":
        """Return the sum of these effects, with every level marked as seen."""
        return cls(effects, np.arange(len(effects[0].loadings)), np.hstack([effect.loadings for effect in effects]))

    @property
    def size(self) -> int:
        return len(self.effects[0].loadings)

    @cached_property
    def _variances(self) -> Array:
        return np.concatenate([effect.variances for effect in self.effects])

    @cached_property
    def _seen_loadings(self) -> Array:
        return self.loadings[self.seen]

    @cached_property
    def precision(self) -> Array:
        """The prior precision matrix of the seen levels."""
        if not self.seen.size:
            return np.zeros((0, 0))
        covariance = self._seen_loadings * self._variances @ self._seen_loadings.T
        inverse = linalg.lapack.dtrtri(lower_cholesky(covariance), lower=True)[0]
        return inverse.T @ inverse

    def extend(self, scores: Array) -> Array:
        """Predict every level. `scores` is `precision` times the estimates of the seen levels."""
        return self.loadings @ (self._variances * (scores @ self._seen_loadings))

    def through_seen(self, gradient: Array) -> Array:
        """Turn gradients with respect to every level into gradients with respect to the seen levels that
        predict them.
        """
        return (gradient @ self.loadings * self._variances) @ self._seen_loadings.T @ self.precision

    def unseen_variance(self, gradient: Array, through_seen: Array | None = None) -> Array:
        """Return the variance that sums with these gradients would still have if the seen levels were known exactly.

        Pass the result of `through_seen` if it is at hand, to save computing it again.
        """
        return self._residual_variances(
            gradient, self.through_seen(gradient) if through_seen is None else through_seen
        ).sum(1)

    def unexplained(self, gradient: Array, explained: Array) -> dict[str, Array]:
        """Split by effect the prior variance of gradient·(all levels) − explained·(seen levels)."""
        parts = np.split(self._residual_variances(gradient, explained), self._ends[:-1], axis=1)
        return {effect.name: part.sum(1) for effect, part in zip(self.effects, parts, strict=True)}

    def _residual_variances(self, gradient: Array, explained: Array) -> Array:
        return (gradient @ self.loadings - explained @ self._seen_loadings) ** 2 * self._variances

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate(effect.loadings.shape[1] for effect in self.effects))

    def innovations(self, mode: Array, covariance: Array) -> list["Innovations"]:
        """Summarise each effect's innovations, given the posterior mode and covariance of the seen levels."""
        scaled = self.precision @ self._seen_loadings
        squares = (mode @ scaled) ** 2 * self._variances
        effective_df = np.maximum((scaled * (self._seen_loadings - covariance @ scaled)).sum(0), 0) * self._variances
        return [Innovations(squares[own], effective_df[own]) for own in map(slice, [0, *self._ends], self._ends)]


class Innovations(NamedTuple):
    """What the data says about one effect's innovations. If its `sd` is right, the two members are equal on average."""

    squares: Array  # each innovation's squared estimate, over its prior variance
    effective_df: Array  # the share of its prior variance that the data has removed


def update_sds(
    factors: Sequence[RateFactor], innovations: Sequence[Sequence[Innovations]], common: float, priors: RatePriors
) -> tuple[list[RateFactor], float]:
    """Take one Fellner-Schall step. Return the factors with new standard deviations, and the new `common` scale."""
    pairs = [list(zip(factor.effects, found, strict=True)) for factor, found in zip(factors, innovations, strict=True)]
    estimated = [found for own in pairs for effect, found in own if effect.prior_sd]
    squares, effective_df = (sum(float(part.sum()) for part in parts) for parts in zip(*estimated, strict=True))
    updated = []
    for factor, own in zip(factors, pairs, strict=True):
        shared = common if factor.seen.size >= priors.fewest_levels_to_scale else 1.0
        effects = [_updated(it, *found, shared) if it.prior_sd else it for it, found in own]
        updated.append(RateFactor(effects, factor.seen, factor.loadings))
    weight = priors.common_scale_weight
    return updated, min(common * (squares + weight) / (effective_df + weight * common), priors.largest_common_scale)


def _updated(effect: Effect, squares: Array, effective_df: Array, common: float) -> Effect:
    ratio = (squares.sum() + 1) / (effective_df.sum() + effect.sd / (common * effect.prior_sd))
    sd = max(effect.sd * math.sqrt(ratio), LEAST_SD)
    if effect.df == math.inf:
        return effect._replace(sd=sd)
    scales = (effect.df + squares * effect.scales * (effect.sd / sd) ** 2) / (effect.df + effective_df)
    return effect._replace(sd=sd, scales=scales)


def age_edges(youngest: float, oldest: float, reach: float) -> Array:
    """Return the edges of bins of age that run from 0 to beyond `reach`, evenly spaced in log age from about
    `youngest`.

    One edge is at `oldest`, so a longer `reach` adds bins without moving the others.
    """
    below, above = (math.ceil(math.log(ratio) / BIN_WIDTH) for ratio in (oldest / youngest, max(reach / oldest, 1)))
    edges = np.append(0, oldest * np.exp(BIN_WIDTH * np.arange(-below, min(above, MOST_UNSEEN_BINS) + 2)))
    edges[-1] = max(edges[-1], reach)
    return edges


def bin_ages(edges: Array) -> Array:
    """Return the age at the middle of each bin."""
    return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True, eq=False)
class AgeCurve:
    """The log claim rate in each bin of age: offset + basis·coefficients. The coefficients are the effects' levels."""

    offset: Array
    basis: Array
    effects: Sequence[Effect]
    free_level: bool = True  # whether the data alone sets the level

    @classmethod
    def of(
        cls, priors: RatePriors, ages: Array, oldest: float, offset: Array | None, period: float = 1.0, changes: int = 0
    ) -> "AgeCurve":
        """Build the curve for bins at these `ages`, where the data reaches the age `oldest`.

        `offset` is the prior mean of the log rate in each bin, or None for a steady rate. `period` is the length of a
        period in the unit of the ages. With `changes` of design, the bins are repeated for each design.
        """
        since, gap, fade, scale = np.log(ages / oldest), priors.knot_spacing, priors.bend_fade, priors.shape_scale
        line = np.stack([np.ones(ages.size), since + 1], axis=1)
        knots = gap * np.arange(-priors.knots, np.clip(since.max(), gap, MOST_UNSEEN_BINS * BIN_WIDTH) / gap)
        after = np.maximum(since[:, None] - knots, 0)
        shared = {
            "line": line * [priors.level_sd, priors.slope_sd],
            "unseen_bend": after[:, priors.knots :] * math.sqrt(gap) * priors.unseen_bend_sd * scale,
            "onset": np.exp(-((ages[:, None] / period / priors.onset_periods) ** 2)),
            "wear": (np.exp(2 * since.clip(None, 0)) - 2 * fade * np.expm1(-since.clip(0) / fade))[:, None],
            "bend": -fade * np.expm1(-after / fade) * math.sqrt(gap),
        }
        parts = {name: np.tile(columns, (changes + 1, 1)) for name, columns in shared.items()}
        changed = line * [priors.design_level_sd, priors.design_slope_sd]
        parts["design"] = np.kron(np.tri(changes + 1, changes, -1), changed)
        onset = priors.onset_sd * min(oldest / period / priors.onset_seen_after, 1) ** 2
        prior_sd = {"onset": onset * scale, "wear": priors.wear_sd * scale, "bend": priors.bend_sd * scale}
        basis = np.hstack(list(parts.values()))
        ends = list(accumulate(part.shape[1] for part in parts.values()))
        effects = [
            estimated_effect(name, own, prior_sd[name]) if name in prior_sd else Effect(name, own, 1.0)
            for name, own in zip(parts, np.split(np.eye(ends[-1]), ends[:-1], axis=1), strict=True)
        ]
        prior = np.zeros(ages.size) if offset is None else offset
        return cls(np.tile(prior, changes + 1), basis, effects, priors.level_sd >= RatePriors.level_sd)

    def centred(self, observed: float, expected: float) -> "AgeCurve":
        """Shift a free level so that the `expected` claims equal those `observed`, whatever the unit of exposure."""
        if not (self.free_level and observed and expected):
            return self
        return replace(self, offset=self.offset + math.log(observed / expected))

    def rate(self, coefficients: Array) -> Array:
        """Return the claim rate in each bin of age."""
        return multiplier_of(self.offset + self.basis @ coefficients)

    def rates_and_gradients(self, weights: Array, rate: Array) -> tuple[Array, Array]:
        """Return weights·rate for each row of `weights`, and the gradient of its log with respect to the
        coefficients.
        """
        total = weights @ rate
        return total, weights @ (self.basis * rate[:, None]) / np.maximum(total, 1e-300)[:, None]

"""The random effects of the age-period-cohort model.

An effect is Z·e: fixed loadings Z times independent innovations e_j of variance σ²·w_j.

    age        f(t) = level + slope·ln t + onset·exp(−(t/τ)²) + wear·(t/oldest)² + bends, changes of slope that fade
    lots       u = each lot's own effect + a random walk from lot to lot
    periods    v = each period's own effect + a random walk, which does not fade + seasons

σ and w are estimated in `variance_components`.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Indices
from service.reliability.warranty.priors import RatePriors

# The width of a bin in log age, and the most bins that lie beyond the oldest age in the data.
BIN_WIDTH, MOST_UNSEEN_BINS = 0.05, 200
# The log of the largest multiplier, which keeps arithmetic finite.
LARGEST_LOG = 200.0


def multiplier_of(levels: Array) -> Array:
    """Return exp(levels), with the levels clipped so that the result stays finite and above 0."""
    return np.exp(np.minimum(np.maximum(levels, -LARGEST_LOG), LARGEST_LOG))


def consecutive(sizes: Iterable[int]) -> list[slice]:
    """Return the places of parts of these sizes that lie one after another."""
    ends = [0, *accumulate(sizes)]
    return list(map(slice, ends, ends[1:]))


class Effect(NamedTuple):
    """One random effect. Its levels are `loadings` times independent innovations with the standard deviation `sd`."""

    name: str
    loadings: Array  # levels by innovations
    sd: float
    estimated: bool = False  # whether the standard deviation is estimated, in which case `sd` is its prior mean
    df: float = math.inf  # the degrees of freedom of the innovations' Student's t


def estimated_effect(name: str, loadings: Array, prior_sd: float, df: float = math.inf) -> Effect:
    """Return an effect whose standard deviation is to be estimated, starting from its prior mean `prior_sd`."""
    return Effect(name, loadings, prior_sd, True, df)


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


class FactorPrior(NamedTuple):
    """The normal prior of one factor's levels, once the variances of its effects have been estimated."""

    places: Mapping[str, slice]  # where each effect's innovations are
    loadings: Array  # those of all the effects, side by side
    variances: Array  # of each innovation
    covariance: Array  # of the levels

    @classmethod
    def of(cls, effects: Sequence[Effect], loadings: Array, variances: Array) -> "FactorPrior":
        """Return the prior of the sum of these effects, whose innovations have these variances."""
        spans = consecutive(effect.loadings.shape[1] for effect in effects)
        places = {effect.name: span for effect, span in zip(effects, spans, strict=True)}
        return cls(places, loadings, variances, loadings * variances @ loadings.T)


class RateFactor:
    """One of the fitted model's three factors: age, lots or periods. It is the sum of some effects.

    The fit estimates only the levels that occur in the data, which are `seen`. The others, such as those of future
    periods, are predicted from them by the conditional mean of their joint normal prior.
    """

    def __init__(self, prior: FactorPrior, seen: Indices, precision: Array) -> None:
        """`precision` is the inverse of the prior covariance of the seen levels."""
        self.prior, self.seen, self.precision, self.size = prior, seen, precision, len(prior.covariance)
        is_unseen = np.ones(self.size, bool)
        is_unseen[seen] = False
        (self._unseen,) = is_unseen.nonzero()
        if self._unseen.size:
            of_unseen = prior.covariance.take(self._unseen, 0)
            with_seen = of_unseen.take(seen, 1)
            self._predictor = with_seen @ precision
            self._unseen_covariance = of_unseen.take(self._unseen, 1) - self._predictor @ with_seen.T

    def extend(self, estimates: Array) -> Array:
        """Return every level, given the estimates of the seen ones."""
        if not self._unseen.size:
            return estimates
        levels = np.empty(self.size)
        levels[self.seen], levels[self._unseen] = estimates, self._predictor @ estimates
        return levels

    def through_seen(self, gradient: Array) -> Array:
        """Turn gradients with respect to every level into gradients with respect to the seen levels that
        predict them.
        """
        if not self._unseen.size:
            return gradient
        return gradient.take(self.seen, 1) + gradient.take(self._unseen, 1) @ self._predictor

    def unseen_variance(self, gradient: Array) -> Array:
        """Return the variance that sums with these gradients would still have if the seen levels were known exactly."""
        if not self._unseen.size:
            return np.zeros(len(gradient))
        of_unseen = gradient.take(self._unseen, 1)
        return np.maximum(np.vecdot(of_unseen @ self._unseen_covariance, of_unseen), 0)

    def unexplained(self, gradient: Array, explained: Array) -> dict[str, Array]:
        """Split by effect the prior variance of gradient·(all levels) − explained·(seen levels)."""
        residual = gradient.astype(float)
        residual[:, self.seen] -= explained
        variances = (residual @ self.prior.loadings) ** 2 * self.prior.variances
        return {name: variances[:, place].sum(1) for name, place in self.prior.places.items()}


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
        parts = {name: np.concatenate([columns] * (changes + 1)) for name, columns in shared.items()}
        if changes:
            changed = line * [priors.design_level_sd, priors.design_slope_sd]
            parts["design"] = np.kron(np.tri(changes + 1, changes, -1), changed)
        onset = priors.onset_sd * min(oldest / period / priors.onset_seen_after, 1) ** 2
        prior_sd = {"onset": onset * scale, "wear": priors.wear_sd * scale, "bend": priors.bend_sd * scale}
        basis = np.concatenate(list(parts.values()), 1)
        identity, places = np.eye(basis.shape[1]), consecutive(part.shape[1] for part in parts.values())
        effects = [
            Effect(name, identity[:, place], prior_sd.get(name, 1.0), estimated=name in prior_sd)
            for name, place in zip(parts, places, strict=True)
        ]
        prior = np.zeros(ages.size) if offset is None else offset
        return cls(np.concatenate([prior] * (changes + 1)), basis, effects, priors.level_sd >= RatePriors.level_sd)

    def centred(self, observed: float, expected: float) -> "AgeCurve":
        """Shift a free level so that the `expected` claims equal those `observed`, whatever the unit of exposure."""
        if not (self.free_level and observed and expected):
            return self
        return replace(self, offset=self.offset + math.log(observed / expected))


def rates_and_gradients(weights: Array, basis: Array, rate: Array) -> tuple[Array, Array]:
    """Return the total rate in each row of exposure, and the gradient of its log with respect to the age coefficients.

    `weights` is by bin and row, `basis` is by coefficient and bin, and the gradients are by coefficient and row. With
    the long axes last, numpy's inner loops are long. The arguments may be stacks.
    """
    total = np.vecmat(rate, weights)
    gradients = basis * rate[..., None, :] @ weights
    gradients *= 1 / np.maximum(total, 1e-300)[..., None, :]
    return total, gradients

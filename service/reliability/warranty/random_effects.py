"""The random effects of the age-period-cohort model, and how their sizes are learnt.

An effect is Z·e: fixed loadings Z times independent innovations e_j of variance σ²·w_j.

    age        f(t) = level + slope·ln t + onset·exp(−(t/τ)²) + wear·(t/oldest)² + bends, changes of slope that fade
    lots       u = each lot's own effect + a random walk from lot to lot
    periods    v = each period's own effect + a random walk, which does not fade + seasons

σ has an exponential prior whose mean is the effect's typical size, and is set to the posterior mode of ln σ by
Fellner-Schall steps (Wood and Fasiolo, 2017). With ν degrees of freedom the innovations are Student's t:
w_j = (ν + e_j²/σ²)/(ν + d_j), where d_j is the share of e_j that the data decides. That lets one lot be bad.
The typical sizes share a factor, learnt by the same step, so that a chart with no effects of any kind shows it.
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

# Typical sizes, on the log scale. A walk's is for one step.
LOT, LOT_WALK, PERIOD, PERIOD_WALK, SEASON = 0.2, 0.1, 0.1, 0.1, 0.1
BEND, WEAR, ONSET = 0.4, 0.3, 2.0
# The degrees of freedom of the effects whose innovations are now and then far larger than the rest.
TAILS = 3.0
# The prior doubt about the level, which leaves it to the data, and about the slope, which is 0 for a steady rate.
LEVEL, SLOPE = 10.0, 0.5
# In log age: the width of a bin, the gap between knots, and the span over which a bend fades to 1/e.
BIN_WIDTH, KNOT_GAP, BEND_MEMORY = 0.05, 0.3, 0.7
KNOTS, MOST_UNSEEN_BINS = 16, 200
# The periods over which shelf time and slow reporting hold back, or dead arrivals swell, a lot's first returns.
ONSET_PERIODS, ONSET_SEEN_BY = (1.0, 2.0), 6.0
# How freely the slope turns at ages that no unit has reached. A lognormal parts from a Weibull at about 0.2.
UNSEEN_BEND = 0.3
# How far a changed design may be from the one before, in level and in slope.
CHANGED_LEVEL, CHANGED_SLOPE = 1.0, 0.3
LEAST_SPREAD = 0.002
# The common factor's prior, in observations, and its limit.
COMMON_PRIOR, LARGEST_COMMON = 0.5, 1.0
FEWEST_TO_SHARE = 4
# The log of the largest multiplier, which keeps arithmetic finite.
REACH = 200.0


def multiplier_of(levels: Array) -> Array:
    return np.exp(np.minimum(np.maximum(levels, -REACH), REACH))


def lower_cholesky(matrix: Array) -> Array:
    """From the lower triangle. At these sizes, `linalg.cholesky` spends half its time on checks."""
    factor, fault = linalg.lapack.dpotrf(matrix, lower=True)
    if fault:
        raise linalg.LinAlgError("The matrix is not positive definite.")
    return factor


class Effect(NamedTuple):
    name: str
    loadings: Array  # levels by innovations
    spread: float
    typical: float = 0.0  # of the spread; 0 if the spread is known
    tails: float = math.inf
    scales: Array | float = 1.0  # of each innovation's variance

    @property
    def variances(self) -> Array:
        return np.zeros(self.loadings.shape[1]) + self.spread**2 * self.scales


def learnt(name: str, loadings: Array, typical: float, tails: float = math.inf) -> Effect:
    return Effect(name, loadings, typical, typical, tails)


def lot_effects(lots: int, spans: Array | float = 1.0) -> list[Effect]:
    """A level that `spans` several lots averages their own effects, and takes a longer step of the walk."""
    return [
        learnt("lot", np.eye(lots) / np.sqrt(spans), LOT, TAILS),
        learnt("lot_walk", (np.tri(lots) * np.sqrt(spans))[:, 1:], LOT_WALK),
    ]


def period_effects(periods: int, season: float = 0.0, spans: Array | float = 1.0) -> list[Effect]:
    """`season` is the number of periods in a year, or 0 for no seasons."""
    lengths = np.full(periods, spans, float)
    effects = [
        learnt("period", np.eye(periods) / np.sqrt(lengths), PERIOD, TAILS),
        learnt("period_walk", (np.tri(periods) * np.sqrt(lengths))[:, 1:], PERIOD_WALK, TAILS),
    ]
    if harmonics := [k for k in (1, 2, 3) if 2 * k <= season]:
        cycles = np.array(harmonics) / season
        angles = 2 * np.pi * np.outer(lengths.cumsum() - lengths / 2, cycles)
        size = np.sinc(np.outer(lengths, cycles)) / harmonics
        effects.append(learnt("season", np.hstack([size * np.cos(angles), size * np.sin(angles)]), SEASON))
    return effects


@dataclass(frozen=True, eq=False)
class RateFactor:
    """The sum of some effects, of whose levels the data has seen a few."""

    effects: Sequence[Effect]
    seen: Indices
    loadings: Array  # the effects', side by side

    @classmethod
    def of(cls, effects: Sequence[Effect]) -> "RateFactor":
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
        """Of the prior of the levels that were seen."""
        if not self.seen.size:
            return np.zeros((0, 0))
        covariance = self._seen_loadings * self._variances @ self._seen_loadings.T
        inverse = linalg.lapack.dtrtri(lower_cholesky(covariance), lower=True)[0]
        return inverse.T @ inverse

    def extend(self, scores: Array) -> Array:
        """Every level, from the precision times those that were seen."""
        return self.loadings @ (self._variances * (scores @ self._seen_loadings))

    def through_seen(self, slopes: Array) -> Array:
        """Slopes by every level, as slopes by the seen levels that predict them."""
        return (slopes @ self.loadings * self._variances) @ self._seen_loadings.T @ self.precision

    def unseen_variance(self, slopes: Array, through_seen: Array | None = None) -> Array:
        """The variance that would be left if the seen levels were known."""
        return self._left(slopes, self.through_seen(slopes) if through_seen is None else through_seen).sum(1)

    def unexplained(self, slopes: Array, explained: Array) -> dict[str, Array]:
        """Each effect's part in the variance of one sum of levels, less the `explained` sum of those that were seen."""
        parts = np.split(self._left(slopes, explained), self._ends[:-1], axis=1)
        return {effect.name: part.sum(1) for effect, part in zip(self.effects, parts, strict=True)}

    def _left(self, slopes: Array, explained: Array) -> Array:
        return (slopes @ self.loadings - explained @ self._seen_loadings) ** 2 * self._variances

    @cached_property
    def _ends(self) -> list[int]:
        return list(accumulate(effect.loadings.shape[1] for effect in self.effects))

    def evidence(self, mode: Array, covariance: Array) -> list["Evidence"]:
        """For each effect, from this posterior of the seen levels."""
        scaled = self.precision @ self._seen_loadings
        squares = (mode @ scaled) ** 2 * self._variances
        decided = np.maximum((scaled * (self._seen_loadings - covariance @ scaled)).sum(0), 0) * self._variances
        return [Evidence(squares[own], decided[own]) for own in map(slice, [0, *self._ends], self._ends)]


class Evidence(NamedTuple):
    """Of each innovation. Where the spread is right, the two are equal on average."""

    squares: Array  # its squared estimate, over its variance
    decided: Array  # the share of its variance that the data has removed


def learn_spreads(
    factors: Sequence[RateFactor], evidence: Sequence[Sequence[Evidence]], common: float
) -> tuple[list[RateFactor], float]:
    """The factors, and the `common` factor of their typical sizes, each a step nearer to what the evidence shows."""
    pairs = [list(zip(factor.effects, found, strict=True)) for factor, found in zip(factors, evidence, strict=True)]
    telling = [found for own in pairs for effect, found in own if effect.typical]
    squares, decided = (sum(float(part.sum()) for part in parts) for parts in zip(*telling, strict=True))
    stepped = []
    for factor, own in zip(factors, pairs, strict=True):
        # A steady age curve says nothing of lots or periods that were too few to compare.
        shared = common if factor.seen.size >= FEWEST_TO_SHARE else 1.0
        effects = [_stepped(it, *found, shared) if it.typical else it for it, found in own]
        stepped.append(RateFactor(effects, factor.seen, factor.loadings))
    return stepped, min(common * (squares + COMMON_PRIOR) / (decided + COMMON_PRIOR * common), LARGEST_COMMON)


def _stepped(effect: Effect, squares: Array, decided: Array, common: float) -> Effect:
    ratio = (squares.sum() + 1) / (decided.sum() + effect.spread / (common * effect.typical))
    spread = max(effect.spread * math.sqrt(ratio), LEAST_SPREAD)
    if effect.tails == math.inf:
        return effect._replace(spread=spread)
    scales = (effect.tails + squares * effect.scales * (effect.spread / spread) ** 2) / (effect.tails + decided)
    return effect._replace(spread=spread, scales=scales)


def age_edges(youngest: float, oldest: float, reach: float) -> Array:
    """Bins of even width in log age, from 0 to past `reach`. One ends at `oldest`, so `reach` moves none."""
    below, above = (math.ceil(math.log(ratio) / BIN_WIDTH) for ratio in (oldest / youngest, max(reach / oldest, 1)))
    edges = np.append(0, oldest * np.exp(BIN_WIDTH * np.arange(-below, min(above, MOST_UNSEEN_BINS) + 2)))
    edges[-1] = max(edges[-1], reach)
    return edges


def bin_ages(edges: Array) -> Array:
    return (edges[:-1] + edges[1:]) / 2


@dataclass(frozen=True, eq=False)
class AgeCurve:
    """The log rate in each bin: offset + basis·coefficients. The effects' levels are those coefficients."""

    offset: Array
    basis: Array
    effects: Sequence[Effect]
    free_level: bool = True

    @classmethod
    def of(
        cls,
        ages: Array,
        oldest: float,
        offset: Array | None = None,
        *,
        level: float = LEVEL,
        slope: float = SLOPE,
        freedom: float = 1.0,
        period: float = 1.0,
        changes: int = 0,
    ) -> "AgeCurve":
        """A curve over bins at these ages, of which the data reaches `oldest`. `period` is in the unit of the ages.

        `offset` is the prior's log rate, `level` and `slope` are the doubts about it, and `freedom` multiplies the
        usual doubt about its shape. With `changes` of design, the bins come once for each design.
        """
        since = np.log(ages / oldest)
        line = np.stack([np.ones(ages.size), since + 1], axis=1)
        knots = KNOT_GAP * np.arange(-KNOTS, np.clip(since.max(), KNOT_GAP, MOST_UNSEEN_BINS * BIN_WIDTH) / KNOT_GAP)
        after = np.maximum(since[:, None] - knots, 0)
        shared = {
            "line": line * [level, slope],
            "unseen_bend": after[:, KNOTS:] * math.sqrt(KNOT_GAP) * UNSEEN_BEND * freedom,
            "onset": np.exp(-((ages[:, None] / period / ONSET_PERIODS) ** 2)),
            "wear": (np.exp(2 * since.clip(None, 0)) - 2 * BEND_MEMORY * np.expm1(-since.clip(0) / BEND_MEMORY))[
                :, None
            ],
            "bend": -BEND_MEMORY * np.expm1(-after / BEND_MEMORY) * math.sqrt(KNOT_GAP),
        }
        parts = {name: np.tile(columns, (changes + 1, 1)) for name, columns in shared.items()}
        parts["design"] = np.kron(np.tri(changes + 1, changes, -1), line * [CHANGED_LEVEL, CHANGED_SLOPE])
        # Until the data outlasts the onset, a free one would leave the level after it unknown.
        onset = ONSET * min(oldest / period / ONSET_SEEN_BY, 1) ** 2
        typical = {"onset": onset * freedom, "wear": WEAR * freedom, "bend": BEND * freedom}
        basis = np.hstack(list(parts.values()))
        ends = list(accumulate(part.shape[1] for part in parts.values()))
        effects = [
            learnt(name, own, typical[name]) if name in typical else Effect(name, own, 1.0)
            for name, own in zip(parts, np.split(np.eye(ends[-1]), ends[:-1], axis=1), strict=True)
        ]
        prior = np.zeros(ages.size) if offset is None else offset
        return cls(np.tile(prior, changes + 1), basis, effects, level >= LEVEL)

    def levelled(self, observed: float, expected: float) -> "AgeCurve":
        """With a free level centred on the data, whatever the unit of exposure."""
        if not (self.free_level and observed and expected):
            return self
        return replace(self, offset=self.offset + math.log(observed / expected))

    def rate(self, coefficients: Array) -> Array:
        return multiplier_of(self.offset + self.basis @ coefficients)

    def shares(self, weights: Array, rate: Array) -> tuple[Array, Array]:
        """Each row's rate, and the slopes of its logarithm by the coefficients."""
        total = weights @ rate
        return total, weights @ (self.basis * rate[:, None]) / np.maximum(total, 1e-300)[:, None]

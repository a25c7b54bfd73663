"""The scan of one part's runs of build months, for the run whose claims stand out most.

It is a scan statistic, as in Kulldorff (1997), "A spatial scan statistic", applied to warranty claims as in Wu and
Meeker (2002), "Early detection of reliability problems using information from warranty databases".

Each run's p-value is multiplied by the number of things looked at, which is a weighted Bonferroni correction. Runs that
overlap mostly pass or fail together, so each counts only by its chance of being the highest among its neighbours. That
chance is from Siegmund and Venkatraman (1995), "Using the generalized likelihood ratio statistic for sequential
detection of a change-point".
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.lots import BuildLots, LotCounts, Variation, run_variance
from service.reliability.warranty.alerts.part_claims import PartClaims
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.rate_model import cross_sums

TYPICAL_SCORE = 4.0  # the normal score that an alert needs in a scan of ordinary size
# A quick test passes over the runs that have under this share of the evidence they need. The share is low because the
# quick test understates it: a bad run raises the very rates that it is compared with.
SCREEN = 0.3


class Run(NamedTuple):
    """The months of build from `start` to `stop` − 1, for the units with one `value` of the lots' attribute."""

    lots: BuildLots
    value: int
    start: int
    stop: int
    p_value: float  # allowing for all the runs of all parts and products
    evidence: float  # its log likelihood ratio, less the log of the number of things looked at

    @property
    def chosen(self) -> Mask:
        """Its strata."""
        return self.lots.chosen(self.value, self.start, self.stop)


@dataclass(frozen=True, eq=False)
class RunScan:
    """The runs of some lots. Every part is scanned over the same runs."""

    lots: BuildLots
    share: float  # of a part's chance of a false alarm, which is spent on these lots
    priorities: float  # the sum of those of all the parts that are scanned, in all products
    false_alarm_probability: float

    @cached_property
    def runs(self) -> tuple[Indices, Indices]:
        """The start and the stop of every run."""
        months = self.lots.shape[1]
        starts, lengths = (it.ravel() for it in np.indices((months, PRIORS.longest_run)))
        ended = starts + lengths + 1 < months
        return np.append(starts[ended], np.arange(months)), np.append((starts + lengths + 1)[ended], [months] * months)

    @cached_property
    def tests(self) -> Array:
        """By value and run, the factor by which one part's p-value is multiplied. It is infinite if not tested."""
        lots, cohorts, (starts, stops) = self.lots, self.lots.cohorts, self.runs
        units, left = cohorts.stratum_units, cohorts.remaining.sum(axis=1)[cohorts.of_stratum]
        built, cover_left = (lots.table(lots.of_stratum, it)[: lots.values] for it in (units, units * left))
        is_open = cover_left > PRIORS.least_cover_left * cohorts.task.cover.months * built
        is_newest = stops == lots.shape[1]
        is_tested = (built[:, starts] > 0) & np.where(
            is_newest, _sums(is_open, starts, stops) > 0, is_open[:, stops - 1]
        )
        each = _chance_of_peak(np.maximum(_sums(built > 0, starts, stops), 1)) ** np.where(is_newest, 1, 2) * is_tested
        newest, ended = each[:, is_newest].sum(), each[:, ~is_newest].sum()
        share = PRIORS.share_for_newest_by_attribute if lots.attribute else PRIORS.share_for_newest
        counted = np.where(is_newest, newest / share, ended / (1 - share)) / self.share / PRIORS.unused_chance
        return np.where(is_tested, counted.clip(1), np.inf)

    def best(self, claims: PartClaims, variation: Variation) -> Run | None:
        """Return the significant run with the most evidence, if there is one."""
        counts, (starts, stops) = LotCounts.of(self.lots, claims), self.runs
        values = np.flatnonzero(counts.observed[: self.lots.values].sum(axis=1) >= PRIORS.fewest_claims)
        observed, expected = (_sums(table[values], starts, stops) for table in counts)
        total, tests = counts.expected.sum(), self.tests[values] * self.priorities / claims.priority
        # Pearson's statistic is cheap, and for a high count it is no less than the deviance.
        least = SCREEN * special.ndtri(self.false_alarm_probability / tests.min(initial=np.inf)) ** 2
        excess = np.where(observed >= PRIORS.fewest_claims, observed - expected, 0).clip(0)
        rows, runs = np.nonzero(excess**2 > least * expected * (1 - expected / total))
        if not rows.size:
            return None
        squares = _sums(counts.expected[values] ** 2, starts, stops)[rows, runs]
        observed, expected, tests = observed[rows, runs], expected[rows, runs], tests[rows, runs]
        variances = run_variance(expected, squares, counts.expected, variation)
        is_first = (starts[runs] == 0) & (self.lots.attribute is None)
        passes = expected <= np.where(is_first, PRIORS.largest_first_share, PRIORS.largest_share) * total
        needed = SCREEN * special.ndtri(self.false_alarm_probability / tests) ** 2
        passes &= rough_squared_scores(observed, expected, total, variances) > needed
        found = [
            self._best_of(claims, int(values[row]), runs[own], variances[own])
            for row in np.unique(rows[passes])
            for own in [passes & (rows == row)]
        ]
        return max(filter(None, found), key=lambda run: run.evidence, default=None)

    def _best_of(self, claims: PartClaims, value: int, runs: Indices, variances: Array) -> Run | None:
        months, (starts, stops) = self.lots.shape[1], (ends[runs] for ends in self.runs)
        exposure = self.lots.units(claims)[value * months : (value + 1) * months] @ claims.exposure
        own, month = np.divmod(self.lots.of_stratum[claims.stratum], months)
        observed = cross_sums(month, claims.development, claims.first * (own == value), *exposure.shape)
        inside, inside_exposure = (_sums(table.T, starts, stops).T for table in (observed, exposure))
        compared = Comparisons.of(inside, claims.counts(claims.first), inside_exposure, claims.total_exposure)
        log_ratios, tests = compared.best(), self.tests[value, runs] * self.priorities / claims.priority
        p_values = special.ndtr(-compared.scores(variances)) * tests
        counts = (p_values <= self.false_alarm_probability) & (log_ratios >= np.log(PRIORS.least_ratio))
        if not counts.any():
            return None
        # The allowance for ordinary lots favours long runs, so the plain likelihood says where the problem lies.
        evidence = np.where(counts, compared.log_likelihood(log_ratios) - np.log(tests), -np.inf)
        at = int(evidence.argmax())
        return Run(self.lots, value, int(starts[at]), int(stops[at]), float(p_values[at]), float(evidence[at]))


def rough_squared_scores(observed: Array, expected: Array, total: float, variances: Array | float) -> Array:
    """Return about the square of the normal score of some units' claims, out of a `total`, without regard to age."""
    rest, rest_expected = (total - observed).clip(0), total - expected
    deviance = 2 * (special.xlogy(observed, observed / expected) + special.xlogy(rest, rest / rest_expected))
    of_lots = np.log(observed / expected * rest_expected / (rest + 0.5)) ** 2 / variances
    return np.nan_to_num(1 / (1 / deviance + 1 / of_lots)) * (observed > expected)


def _sums(table: Array | Mask, starts: Indices, stops: Indices) -> Array:
    """The sum of each row over each run of its columns."""
    running = np.zeros((len(table), table.shape[1] + 1))
    np.cumsum(table, axis=1, out=running[:, 1:])
    return running[:, stops] - running[:, starts]


def _chance_of_peak(lengths: Array) -> Array:
    """The chance that a significant run of this length beats every run that differs from it at one given end."""
    half = TYPICAL_SCORE / np.sqrt(lengths) / 2
    below = special.ndtr(half)
    return 2 * half * (below - 0.5) / (half * below + np.exp(-(half**2) / 2) / np.sqrt(2 * np.pi))

"""Each part's share of its group's claims to come, by empirical Bayes.

A part with a curve of its own is its whole group. Rare parts divide a group, and two things set each one's share. Its
count of claims is shrunk towards those of the other rare parts, with the gamma-Poisson model of Robbins (1956), "An
empirical Bayes approach to statistics". The ages of its claims then tilt the group's curve, so that a part which wears
gains share as the units age, and one which fails early loses it.
"""

from typing import NamedTuple

import numpy as np
from scipy import special, stats

from service.reliability.types import Array, Indices
from service.reliability.warranty.rate_model import RateFit, cross_sums
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.history import NO_PART, History
from service.reliability.warranty.reserves.months import added_rows, month_of, summed
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS
from service.reliability.warranty.reserves.projection import Task
from service.reliability.warranty.spares.departures import Departures
from service.reliability.warranty.spares.priors import SPARES_PRIORS as PRIORS

# The grid of gamma distributions that the rare parts' rates may have.
_SHAPES, _MEANS = (it.reshape(-1, 1) for it in np.meshgrid(np.geomspace(0.1, 100, 16), np.geomspace(0.1, 100, 31)))
MOST_RARE_CLAIMS = 200  # a larger count is shrunk as this one is, which bounds the work


class PartShares(NamedTuple):
    """An entry for each part in each group that it has claims in. Log ages are on the scale of the curves."""

    part: Indices
    group: Indices
    claims: Array  # that were fitted
    weight: Array  # those claims, shrunk
    weight_variance: Array  # over the squared weight
    tilt: Array  # the part's slope in log age, less its group's
    tilt_variance: Array
    log_age: Array  # midway between the mean log age of the group's claims and that of the part's, by its tilt
    dispersion: Array  # the variance of its counts over their mean; above 1 only where claims have quantities
    pack: Indices  # the number that are used at a time
    departures: Departures
    shift_tilt: Array  # since a shift: the part's slope in log age, less its curve's
    shift_log_age: Array  # the mean log age that its curve gives in those months

    def course(self, log_ages: Array) -> Array:
        """Return each part's multiple of its share in the months ahead, whose claims have these mean log ages."""
        tilted = np.exp(self.shift_tilt[:, None] * (log_ages[self.group] - self.shift_log_age[:, None]))
        return tilted * self.departures.waves.factors(np.arange(log_ages.shape[1]))

    def at(self, log_ages: Array) -> Array:
        """Return the shares in spans of time whose claims have these mean log ages, by group and span."""
        weights = self.weight[:, None] * np.exp(self.tilt[:, None] * (log_ages[self.group] - self.log_age[:, None]))
        return weights / added_rows(self.group, weights, len(log_ages))[self.group]

    def squared_variation(self, log_ages: Array) -> Array:
        """Return the variance of each share in those spans, over its square."""
        of_tilt = self.tilt_variance[:, None] * (log_ages[self.group] - self.log_age[:, None]) ** 2
        return (self.weight_variance[:, None] + of_tilt) * self.dispersion[:, None] * (1 - self.at(log_ages))


def part_shares(history: History, task: Task, fit: RateFit, products: int) -> PartShares:
    """Estimate the shares in one of so many `products`. The claims that name no part count as `NO_PART`."""
    experience, claims, mix = task.experience, history.claims, task.experience.mix
    fitted = FittedClaims.of(history, experience.triangle, task.timing, experience.window, experience.gap)
    number, size = mix.usual(fitted), mix.counts.size
    rows, empty = np.flatnonzero(number > 0), np.flatnonzero(mix.counts == 0)
    # A group with no claims that count is all its own part's.
    owners, groups = np.append(claims.part[rows], mix.groups.parts[empty]), np.append(mix.groups.of_claim[rows], empty)
    pairs, pair = np.unique(owners * size + groups, return_inverse=True)
    part, group, pair, number = pairs // size, pairs % size, pair[: rows.size], number[rows]
    count, pack = summed(pair, number, pairs.size), np.zeros(pairs.size, np.intp)

    _, lot_levels, period_levels = fit.levels
    levels = np.exp(lot_levels[fitted.lots] + period_levels[fitted.months - experience.origin])
    expected, cell = mix.expected_claims(fitted, fit.rate / mix.total) * levels, fitted.cells_of(rows)
    totals = np.maximum(expected.sum(axis=1, keepdims=True), 1e-300)
    dispersion = _dispersions(expected / totals, cell, number, pair, group)
    np.gcd.at(pack, pair, np.ceil(number).astype(np.intp))
    pack = np.where(dispersion > pack / 2, pack, 1).clip(1)
    dispersion = np.maximum(dispersion, pack)

    weight, variance = np.maximum(count, 1), 1 / np.maximum(count, 1)
    if (rare := (mix.groups.parts[group] == NO_PART) & (part != NO_PART)).any():
        weight[rare], variance[rare] = shrunk_counts(count[rare] / pack[rare])
        weight[rare] *= pack[rare]
        variance[rare] /= pack[rare]
        in_group = group[rare]
        weight[rare] *= summed(in_group, count[rare])[in_group] / summed(in_group, weight[rare])[in_group]

    log_ages, total = mix.curves.basis[month_of(fitted.ages[rows]), 1], np.maximum(mix.counts, 1)
    centre = (summed(group[pair], number * log_ages, size) / total)[group]
    beyond = log_ages - centre[pair]
    scatter = (summed(group[pair], number * beyond**2, size) / total)[group]
    tilt_variance = 1 / (count / dispersion * scatter + PRIORS.rare_slope_sd**-2)
    tilt = tilt_variance * summed(pair, number * beyond, pairs.size) / dispersion
    log_age = centre + tilt * scatter / 2

    months, month = np.unique(fitted.months, return_inverse=True)

    def by_month(by_cell: Array) -> Array:
        return added_rows(month, (by_cell / totals).T, months.size).T[group] * (weight / dispersion)[:, None]

    counts, due = cross_sums(pair, month[cell], number / dispersion[pair], pairs.size, months.size), by_month(expected)
    departures = Departures.of(counts, due, months, part != NO_PART, products)
    # A shift bends the part's curve, because only the last months have the oldest ages. Those months set it right.
    shift_tilt, shift_age = np.zeros((2, pairs.size))
    if (is_tilted := (departures.shifted_for > 0) & ~rare).any():
        recent = departures.settled(months) & is_tilted[:, None]
        moments = (fit.rate / mix.total * mix.curves.basis[:, 1] ** power for power in range(3))
        sums = [(by_month(mix.expected_claims(fitted, it) * levels) * recent).sum(axis=1) for it in moments]
        shift_age, square = np.array(sums[1:]) / np.maximum(sums[0], 1e-300)
        score = summed(pair, number * recent[pair, month[cell]] * (log_ages - shift_age[pair]), pairs.size) / dispersion
        shift_tilt = score / ((counts * recent).sum(axis=1) * (square - shift_age**2) + PRIORS.rare_slope_sd**-2)
    of_group = part, group, count, weight, variance, tilt, tilt_variance / dispersion, log_age
    return PartShares(*of_group, dispersion, pack, departures, shift_tilt, shift_age)


def shrunk_counts(counts: Array) -> tuple[Array, Array]:
    """Return the posterior mean of each rare part's expected count, and its variance over the square of that mean.

    A part is among these only if it has had a claim, and too few for a curve. The likelihood allows for both limits.
    """
    whole = np.rint(counts).clip(1, MOST_RARE_CLAIMS).astype(np.intp)
    possible = np.arange(1, max(whole.max() + 1, RESERVE_PRIORS.claims_for_a_curve))
    chances = stats.nbinom.logpmf(possible, _SHAPES, _SHAPES / (_SHAPES + _MEANS))
    likelihood = special.log_softmax(chances, axis=1) @ np.bincount(whole - 1, minlength=possible.size)
    posterior = special.softmax(likelihood - (np.log(_SHAPES[:, 0]) / PRIORS.rare_shape_sd) ** 2 / 2)
    means = (_SHAPES + possible) / (_SHAPES / _MEANS + 1)
    first, second = posterior @ means, posterior @ (means**2 * (1 + 1 / (_SHAPES + possible)))
    return first[whole - 1] * counts / whole, (second / first**2 - 1)[whole - 1]


def _dispersions(expected: Array, cell: Indices, number: Array, pair: Indices, group: Indices) -> Array:
    """A quantity may be several of a part in one repair, or several repairs in one row. Only the first adds variance.

    The scatter of each part's counts about their expected values, over the lots and months, tells the two apart.
    `expected` has each group's shares of its claims by cell. `cell`, `number` and `pair` have an entry for each row.
    """
    size = group.size
    if not (number > 1).any():
        return np.ones(size)
    count = np.maximum(summed(pair, number, size), 1)
    same = np.unique(pair * expected.shape[1] + cell, return_inverse=True)[1]
    observed = summed(same, number)[same]
    squares = summed(pair, number * (observed - 2 * count[pair] * expected[group[pair], cell]), size)
    # Large counts scatter in proportion to their size, which is no sign that parts are used several at a time.
    squares += count**2 * (expected**2).sum(axis=1)[group] * (1 - PRIORS.cell_sd**2)
    return np.minimum(squares, summed(pair, number**2, size)).clip(count) / count

"""Bursts of claims that no column marks as a campaign. They are left out of the fit, so as not to become the new level.

Each run of months is compared with the other months of the same group of claims, against what its age curve expects.
This is a temporal scan statistic, with a negative binomial count and Bonferroni's threshold. See Naus (1965), "The
distribution of the size of the maximum cluster of points on a line".
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from service.reliability.types import Array
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS


class Burst(NamedTuple):
    """A group's claims in the months from `start` to `stop` − 1, and those that its other months would suggest."""

    group: int
    start: int
    stop: int
    observed: float
    expected: float


def find_bursts(counts: Array, expected: Array, first: int, is_widespread: Callable[[Burst], bool]) -> list[Burst]:
    """Return the largest burst of each group that has one. Both tables are by group and by month from `first`.

    A burst that is still going on counts only if it `is_widespread`. In a few lots alone it may be a bad build, or wear
    that the oldest units have just reached, and both of those go on.
    """
    months = counts.shape[1]
    starts, stops = (ends.ravel() for ends in np.indices((months, PRIORS.longest_burst)))
    starts, stops = starts[starts + stops < months], (starts + stops + 1)[starts + stops < months]
    inside, due = (np.pad(table.cumsum(axis=1), ((0, 0), (1, 0))) for table in (counts, expected))
    inside, due = inside[:, stops] - inside[:, starts], due[:, stops] - due[:, starts]
    outside, due_outside = counts.sum(axis=1)[:, None] - inside, expected.sum(axis=1)[:, None] - due
    usual = due * (outside + 1) / np.maximum(due_outside, 1e-300)
    stands_out = (inside >= np.maximum(PRIORS.least_burst_ratio * usual, PRIORS.fewest_in_burst)) & (due > 0)
    stands_out &= due_outside > PRIORS.least_outside_burst * (due + due_outside)
    deviance = special.xlogy(inside, inside / due) + special.xlogy(outside, outside / due_outside)
    found = []
    for group in np.flatnonzero(stands_out.any(axis=1)).tolist():
        run = np.where(stands_out[group], deviance[group], -np.inf).argmax()
        variance = PRIORS.burst_month_sd**2 + 1 / (outside[group, run] + 1)
        p_value = stats.nbinom.sf(inside[group, run] - 1, 1 / variance, 1 / (1 + variance * usual[group, run]))
        start, stop = int(starts[run]), int(stops[run])
        if p_value * stands_out.size > PRIORS.burst_significance or not _is_extra(counts, expected, group, start, stop):
            continue
        has_ended = stop < months
        start, stop, level = _with_tails(counts[group], expected[group], start, stop)
        observed, usual_count = counts[group, start:stop].sum(), level * expected[group, start:stop].sum()
        burst = Burst(group, first + start, first + stop, float(observed), float(usual_count))
        if has_ended or is_widespread(burst):
            found.append(burst)
    return found


def _ratio(counts: Array, expected: Array, start: int, stop: int) -> float:
    """The rate of claims in these months over that in the others."""
    inside, due = counts[max(start, 0) : max(stop, 0)].sum(), expected[max(start, 0) : max(stop, 0)].sum()
    return float((inside + 1) / (due * (counts.sum() - inside + 1) / max(expected.sum() - due, 1e-300) + 1))


def _is_extra(counts: Array, expected: Array, group: int, start: int, stop: int) -> bool:
    """Whether the claims come on top of the usual ones. A season returns, and a new part number replaces an old one."""
    own, due, run = counts[group], expected[group], slice(start, stop)
    others, others_due = np.delete(own, run), np.delete(due, run)
    ratio, length = _ratio(own, due, start, stop), stop - start
    a_year_away = max(_ratio(others, others_due, at, at + length) for at in (start - 12, start + 12 - length))
    levels = np.delete(counts, run, axis=1).sum(axis=1) / np.maximum(np.delete(expected, run, axis=1).sum(axis=1), 1e-9)
    excess = counts[:, run].sum(axis=1) - levels * expected[:, run].sum(axis=1)
    return bool(a_year_away < max(np.sqrt(ratio), ratio / 2) and excess.sum() > excess[group] / 2)


def _with_tails(counts: Array, expected: Array, start: int, stop: int) -> tuple[int, int, float]:
    """Widen the run by the months beside it that are still clearly high. Also return the level of the other months."""
    while True:
        level = np.delete(counts, slice(start, stop)).sum() / max(np.delete(expected, slice(start, stop)).sum(), 1e-300)
        high = np.append(counts > 1.3 * level * expected + 1.5 * np.sqrt(level * expected), False)
        if stop - start >= 2 * PRIORS.longest_burst or not (high[start - 1] or high[stop]):
            # The late reports of a large burst still weigh on the month after, where they no longer stand out.
            is_large = counts[start:stop].sum() > PRIORS.large_burst_ratio * level * expected[start:stop].sum()
            return start, min(stop + int(is_large), counts.size), float(level)
        start, stop = start - int(high[start - 1]), stop + int(high[stop])

"""Bursts of claims that no column marks as a campaign. They are left out of the fit, so as not to become the new level.

Each run of months is compared with the other months of the same group of claims, against what its age curve expects.
This is a temporal scan statistic, with a negative binomial count and Bonferroni's threshold. See Naus (1965), "The
distribution of the size of the maximum cluster of points on a line".
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy import special, stats

from service.reliability.types import Array, Mask
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS

LONGEST_CAMPAIGN = 18  # months; a run beyond `longest_burst` must be large, and must start at once in many lots
LEAST_OUTSIDE_CAMPAIGN = 0.05  # of the expected claims; it is low because the age curve bends towards a long run
ONSET = 3  # the first months of a long run, which are compared with as many before it
LASTING_SHARE = 0.7  # a run has not ended while the last month has this share of its rate
HANDOVER = 6  # the months before a part's new number in which its old number is looked for
HANDOVER_SHARE = 0.8  # of the two numbers' claims, which the old one has before the change and the new one after
FEWEST_AT_HANDOVER = 4  # claims, on each side of the change
YOUNG_MONTHS = 9  # up to this much history, a product may have had too few batches to show their cycle
NEARLY_ALL = 0.7  # the share of some claims that one batch may hold
QUARTER = 3  # months
LEAST_PEAK = 2.0  # a batch has this multiple of the rate in the months beside it
LEAST_RISE_OF_OTHERS = 1.5  # and the other groups have this multiple of their usual rate in it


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
    that the oldest units have just reached, and both of those go on. A long run must be widespread from its onset.
    """

    def burst_of(group: int, start: int, stop: int, level: float) -> Burst:
        observed, usual = counts[group, start:stop].sum(), level * expected[group, start:stop].sum()
        return Burst(group, first + start, first + stop, float(observed), float(usual))

    found: dict[int, Burst] = {}
    for group, start, stop in _high_runs(counts, expected):
        if group in found or not _is_extra(counts, expected, group, start, stop):
            continue
        if _is_renumbered(counts, expected, group, start, stop) or _is_batch(counts, expected, group, start, stop):
            continue
        since, until, level = _with_tails(counts[group], expected[group], start, stop)
        burst = burst_of(group, since, until, level)
        onset = burst_of(group, since, since + ONSET, level)
        if stop - start > PRIORS.longest_burst:
            is_burst = _starts_at_once(counts[group], expected[group], start, stop) and is_widespread(onset)
        elif until - since > PRIORS.longest_burst and _lasts(counts[group], expected[group], start, stop):
            is_burst = is_widespread(onset)
        else:
            is_burst = stop < counts.shape[1] or is_widespread(burst)
        if is_burst:
            found[group] = burst
    return list(found.values())


def _high_runs(counts: Array, expected: Array) -> Iterator[tuple[int, int, int]]:
    """Yield the group, start and stop of each group's best short run, if it is significant.

    A long run that explains the group's claims better still comes before it.
    """
    months = counts.shape[1]
    starts, stops = (ends.ravel() for ends in np.indices((months, LONGEST_CAMPAIGN)))
    starts, stops = starts[starts + stops < months], (starts + stops + 1)[starts + stops < months]
    is_short = stops - starts <= PRIORS.longest_burst
    inside, due = (np.pad(table.cumsum(axis=1), ((0, 0), (1, 0))) for table in (counts, expected))
    inside, due = inside[:, stops] - inside[:, starts], due[:, stops] - due[:, starts]
    outside, due_outside = counts.sum(axis=1)[:, None] - inside, expected.sum(axis=1)[:, None] - due
    usual = due * (outside + 1) / np.maximum(due_outside, 1e-100)
    least_ratio = np.where(is_short, PRIORS.least_burst_ratio, PRIORS.large_burst_ratio)
    least_outside = np.where(is_short, PRIORS.least_outside_burst, LEAST_OUTSIDE_CAMPAIGN)
    stands_out = (inside >= np.maximum(least_ratio * usual, PRIORS.fewest_in_burst)) & (due > 0)
    stands_out &= due_outside > least_outside * (due + due_outside)
    deviance = special.rel_entr(inside, due) + special.rel_entr(outside, due_outside)
    for group in np.flatnonzero(stands_out.any(axis=1)).tolist():
        searched = [runs for runs in (stands_out[group], stands_out[group] & is_short) if runs.any()]
        for run in dict.fromkeys(np.where(runs, deviance[group], -np.inf).argmax() for runs in searched):
            variance = PRIORS.burst_month_sd**2 + 1 / (outside[group, run] + 1)
            p_value = stats.nbinom.sf(inside[group, run] - 1, 1 / variance, 1 / (1 + variance * usual[group, run]))
            tests = len(counts) * (is_short.sum() if is_short[run] else is_short.size)
            if p_value * tests <= PRIORS.burst_significance:
                yield group, int(starts[run]), int(stops[run])


def _starts_at_once(counts: Array, expected: Array, start: int, stop: int) -> bool:
    """Whether the run opens with a step to about its full height. Wear and a worsening design build up slowly."""
    before, onset, run = slice(max(start - ONSET - 1, 0), start - 1), slice(start, start + ONSET), slice(start, stop)
    if start < 2 * ONSET or not expected[before].any() or not expected[onset].any():
        return False
    rate = counts[onset].sum() / expected[onset].sum()
    is_step = rate >= PRIORS.large_burst_ratio * (counts[before].sum() + 1) / expected[before].sum()
    return bool(is_step and rate >= counts[run].sum() / expected[run].sum() / 2)


def _lasts(counts: Array, expected: Array, start: int, stop: int) -> bool:
    """Whether the last month comes after the run and has most of its rate, so that the run has not really ended."""
    rate = counts[start:stop].sum() / expected[start:stop].sum()
    return bool(stop < counts.size and counts[-1] > LASTING_SHARE * rate * expected[-1])


def _is_renumbered(counts: Array, expected: Array, group: int, start: int, stop: int) -> bool:
    """Whether this group hands its claims over to another, or takes them over, and the two together have no burst."""
    months = np.arange(counts.shape[1])
    totals = np.pad(counts.cumsum(axis=1), ((0, 0), (1, 0)))
    before, after = totals[:, months] - totals[:, (months - HANDOVER).clip(0)], totals[:, -1:] - totals[:, months]

    def leads(one: Array, other: Array) -> Mask:
        return (one >= FEWEST_AT_HANDOVER) & (one >= HANDOVER_SHARE * (one + other))

    hands_over = leads(before[group], before) & leads(after, after[group])
    takes_over = leads(before, before[group]) & leads(after[group], after)
    # The curves of a part that was cut in two are poor, so only the months nearby say what is usual.
    since, others = max(start - HANDOVER, 0), np.flatnonzero((hands_over | takes_over).any(axis=1))
    joined, due = ((table[group] + table[others])[:, since : stop + HANDOVER] for table in (counts, expected))
    ratios = (_ratio(*pair, start - since, stop - since) for pair in zip(joined, due, strict=True))
    return any(ratio < PRIORS.least_burst_ratio for ratio in ratios)


def _is_batch(counts: Array, expected: Array, group: int, start: int, stop: int) -> bool:
    """Whether the run may be the usual claims, sent together. To leave those out would leave almost no reserve.

    That is so if it holds nearly all of a young product's claims. It is also so if its claims came in one month, and
    the product has a like peak a quarter before or after. A batch has all parts in it, so a run is none if the other
    groups kept their usual rate.
    """
    own, total, due = counts[group, start:stop], counts.sum(axis=0), expected.sum(axis=0)
    rest, rest_due = total - counts[group], due - expected[group]
    if rest.sum() >= PRIORS.fewest_in_burst and _ratio(rest, rest_due, start, stop) < LEAST_RISE_OF_OTHERS:
        return False
    if total.size <= YOUNG_MONTHS and total[start:stop].sum() >= NEARLY_ALL * total.sum():
        return True
    peak = start + int(own.argmax())
    if own.max() < NEARLY_ALL * own.sum():
        return False

    def height(month: int) -> float:
        near = slice(since := max(month - 1, 0), month + 2)
        return _ratio(total[near], due[near], month - since, month - since + 1)

    def is_like_peak(month: int) -> bool:
        is_alike = total[month] * due[peak] * PRIORS.least_burst_ratio >= total[peak] * due[month]
        return bool(is_alike and total[month] >= PRIORS.fewest_in_burst / 2 and height(month) >= LEAST_PEAK)

    others = [month for month in (peak - QUARTER, peak + QUARTER) if 0 <= month < total.size]
    return height(peak) >= LEAST_PEAK and any(map(is_like_peak, others))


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

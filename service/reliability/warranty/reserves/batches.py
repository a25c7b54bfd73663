"""Claims that dealers send in batches, such as once a quarter.

The months between two batches have fewer claims than failures, and the month of a batch has more. Each month of the
cycle gets a factor, which is the ratio of its claims to their centred moving average, as in the classical decomposition
of a seasonal series. The factors multiply the expected claims of past and future months alike. So a quiet month is not
taken for a fall in the rate, and the batch that is still to come is in the reserve.

A moving average needs three whole cycles. A shorter history is tested for quarterly batches against its exposure.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage, special

from service.reliability.types import Array
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.months import summed, with_zeros
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.triangle import Triangle

LEAST_FACTOR = 0.02
QUARTER = 3  # months
SHORT_HISTORY = (4, 14)  # the fewest and the most months in which `early_cycle` looks for batches
TREND_SD = 0.5  # of the power of time by which a young product's claim rate rises or falls
MONTH_SD = 0.15  # of the log rate of one month, apart from its batch
LEAST_EARLY_FACTOR = 1.4  # a batch in a short history has this multiple of the mean claims


def monthly_totals(triangle: Triangle) -> Array:
    """Return a row of claims and a row of unit-months, by month of report up to the one that ends on `as_of`."""
    return np.array([triangle.counts.sum(axis=0), triangle.covered[:, : -triangle.first].sum(axis=0)])


def added_months(tables: Sequence[Array]) -> Array:
    """Add up tables of `monthly_totals`, which may start in different months."""
    months = max(table.shape[1] for table in tables)
    return np.sum([_last_months(table, months) for table in tables], axis=0)


def shared_cycle(totals: Array, window: ReportingWindow) -> Array:
    """Return the cycle of reporting of all products together, given their `monthly_totals`."""
    return _cycle_of(*_within(totals, window), window.start)


def with_batches(triangle: Triangle, window: ReportingWindow, shared: Array) -> Triangle:
    """Give the triangle its cycle of reporting. A product with few claims takes the `shared` one."""
    counts, unit_months = _within(monthly_totals(triangle), window)
    if counts.sum() >= PRIORS.claims_for_a_cycle:
        cycle = _cycle_of(counts, unit_months, window.start)
    else:
        cycle = shared if shared.size > 1 else early_cycle(counts, unit_months, window.start)
    return replace(triangle, cycle=cycle) if cycle.size > 1 else triangle


def _last_months(table: Array, months: int) -> Array:
    return with_zeros(table[:, -months:], max(months - table.shape[1], 0), 0)


def _within(table: Array, window: ReportingWindow) -> tuple[Array, Array]:
    counts, unit_months = _last_months(table, -window.start)[:, : window.stop - window.start]
    return counts, unit_months


def _cycle_of(counts: Array, unit_months: Array, first: int) -> Array:
    cycle = reporting_cycle(counts, first)
    return cycle if cycle.size > 1 else early_cycle(counts, unit_months, first)


def reporting_cycle(counts: Array, first: int) -> Array:
    """Return the factor of each month of the cycle, by month modulo its length. Without a cycle it is just [1].

    `counts` has the claims reported in each month from the month `first`.
    """
    best, least_p = np.ones(1), PRIORS.cycle_significance
    for length in PRIORS.cycle_lengths:
        weights = np.convolve(np.ones(length), [1.0] if length % 2 else [0.5, 0.5]) / length
        if counts.size < weights.size:
            continue
        smooth = np.convolve(counts, weights, "valid")
        # A campaign is no batch, so the months around a burst of claims are passed over.
        in_burst = smooth > PRIORS.burst_over_median * ndimage.median_filter(smooth, 15, mode="mirror") + 5
        months = np.flatnonzero((smooth > 0) & ~ndimage.binary_dilation(in_burst))
        ratios, phase = counts[months + length // 2] / smooth[months], (first + months + length // 2) % length
        precision = 1 / (1 / smooth[months] + PRIORS.rate.period_sd**2)
        if months.size < 3 * length or not (by_phase := summed(phase, precision, length)).all():
            continue
        factors = np.maximum(summed(phase, precision * ratios, length) / by_phase, LEAST_FACTOR)
        df = (months.size - length) * (1 - 1 / length)
        dispersion = max(precision @ (ratios - factors[phase]) ** 2 / df, 1.0)
        p_value = special.fdtrc(length - 1, df, by_phase @ (factors - 1) ** 2 / (length - 1) / dispersion)
        if p_value < least_p and factors.max() >= PRIORS.least_batch_factor:
            best, least_p = factors / factors.mean(), p_value
    return best


def early_cycle(counts: Array, exposure: Array, first: int) -> Array:
    """Return the factors of a quarterly cycle in a history that is too short for `reporting_cycle`, or else [1].

    Both arrays are by month from `first`. A month's claims are negative binomial, with a mean of its unit-months of
    `exposure`, times a power of time, times its factor. One share of the claims waits for the batch. A likelihood ratio
    test compares the best share with none.
    """
    months = np.flatnonzero(exposure > 0)
    if not SHORT_HISTORY[0] <= months.size <= SHORT_HISTORY[1] or counts[months].sum() < PRIORS.fewest_in_burst:
        return np.ones(1)
    counts, exposure, phases = counts[months], exposure[months], (first + months) % QUARTER
    # The axes are the month of the batch, the share that waits, the power of time, and the month.
    powers, shares = TREND_SD * np.linspace(-4, 4, 33), np.linspace(0, 1 - LEAST_FACTOR, 50)
    factors = 1 + shares[:, None] * (QUARTER * np.eye(QUARTER)[:, None] - 1)
    means = factors[:, :, None, phases] * exposure * (months - months[0] + 1.0) ** powers[:, None]
    means *= counts.sum() / means.sum(axis=-1, keepdims=True)
    weights, size = 1 / (1 + MONTH_SD**2 * means), MONTH_SD**-2
    means *= ((weights @ counts) / (weights * means).sum(axis=-1))[..., None]
    misfit = special.xlogy(counts, counts / means) - (counts + size) * np.log((counts + size) / (means + size))
    deviance = 2 * misfit.sum(axis=-1) + (powers / TREND_SD) ** 2
    phase, share, power = np.unravel_index(deviance.argmin(), deviance.shape)
    dispersion = max(deviance.min() / (months.size - 2), 1.0)
    p_value = QUARTER * special.ndtr(-np.sqrt((deviance[0, 0].min() - deviance.min()) / dispersion))
    cycle, batches = factors[phase, share], phases == phase
    if p_value >= PRIORS.cycle_significance or cycle.max() < LEAST_EARLY_FACTOR:
        return np.ones(1)
    # A rise in the last month may go on, so the claims must have fallen after a batch. No batch may be missing either.
    due, rates = means[phase, share, power], counts / exposure
    has_fallen = (
        batches[:-1] & (counts[:-1] >= PRIORS.fewest_in_burst / 2) & (rates[:-1] > LEAST_EARLY_FACTOR * rates[1:])
    )
    is_missing = batches & (counts + 2 * np.sqrt(due) < due * np.sqrt(cycle.min() / cycle.max()).clip(0.4))
    return cycle if has_fallen.any() and not is_missing.any() else np.ones(1)

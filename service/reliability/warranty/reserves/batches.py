"""Claims that dealers send in batches, such as once a quarter.

The months between two batches have fewer claims than failures, and the month of a batch has more. Each month of the
cycle gets a factor, which is the ratio of its claims to their centred moving average, as in the classical decomposition
of a seasonal series. The factors multiply the expected claims of past and future months alike. So a quiet month is not
taken for a fall in the rate, and the batch that is still to come is in the reserve.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import ndimage, special

from service.reliability.types import Array
from service.reliability.warranty.reserves.gaps import ReportingWindow
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.triangle import Triangle

LEAST_FACTOR = 0.02


def with_batches(triangles: Sequence[Triangle], window: ReportingWindow) -> list[Triangle]:
    """Give each triangle its cycle of reporting. A product with few claims takes that of all products together."""
    counts = np.zeros((len(triangles), window.stop - window.start))
    for own, triangle in zip(counts, triangles, strict=True):
        monthly = triangle.counts.sum(axis=0)[
            max(window.start - triangle.first, 0) : max(window.stop - triangle.first, 0)
        ]
        own[own.size - monthly.size :] = monthly
    shared = reporting_cycle(counts.sum(axis=0), window.start)
    cycles = (
        reporting_cycle(own, window.start) if own.sum() >= PRIORS.claims_for_a_cycle else shared for own in counts
    )
    return [replace(it, cycle=cycle) if cycle.size > 1 else it for it, cycle in zip(triangles, cycles, strict=True)]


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

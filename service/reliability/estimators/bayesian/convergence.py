"""Whether Markov chains have mixed: the split, rank-normalised R-hat and effective sample size.

Each chain is cut in two, and the draws become the normal scores of their ranks, so that no tail upsets them. With W the
mean variance within m chains of n draws, V = W·(n − 1)/n + the variance of their means, and autocorrelations ρ,

    R-hat = √(V/W)        effective sample size = m·n/(1 + 2·Σ ρₜ)

Reference: Vehtari and others (2021), Rank-normalization, folding, and localization: an improved R-hat for assessing
convergence of MCMC.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from service.reliability.types import Array


class Convergence(NamedTuple):
    """The convergence diagnostics of one parameter's chains."""

    r_hat: float  # the worse of those for the values and for the sizes of their normal scores
    effective_sample_size: float  # the least of those for the bulk and for the 5% and 95% points


def convergence(draws: Array) -> Convergence:
    """Return R-hat and the effective sample size of one parameter's draws, which have the shape (steps, chains)."""
    half = len(draws) // 2
    split = np.concatenate([draws[:half], draws[-half:]], axis=1)
    scores = _normal_scores(split)
    folded = _normal_scores(np.abs(scores))
    tails = [(scores < special.ndtri(share)).astype(float) for share in (0.05, 0.95)]
    return Convergence(max(map(_r_hat, (scores, folded))), min(map(effective_size, (scores, *tails))))


def effective_size(chains: Array) -> float:
    """Return the effective sample size of draws of shape (steps, chains), by Geyer's initial monotone sequence."""
    steps = len(chains)
    within, overall = _variances(chains)
    if not within > 0:
        return 1.0
    length = fft.next_fast_len(2 * steps)
    power = np.abs(fft.rfft(chains - chains.mean(0), length, axis=0)) ** 2
    covariance = fft.irfft(power.mean(1), length)[: steps - steps % 2] / (steps - 1)
    pairs = (1 - (within - covariance) / overall).reshape(-1, 2).sum(1)
    time = 2 * np.maximum(np.minimum.accumulate(pairs), 0).sum() - 1
    return float(chains.size / max(time, 1))


def _r_hat(chains: Array) -> float:
    within, overall = _variances(chains)
    return float(np.sqrt(overall / within)) if within > 0 else np.inf


def _variances(chains: Array) -> tuple[float, float]:
    within = chains.var(0, ddof=1).mean()
    return within, within * (1 - 1 / len(chains)) + chains.mean(0).var(ddof=1)


def _normal_scores(values: Array) -> Array:
    _, group, ties = np.unique(values, return_inverse=True, return_counts=True)
    ranks = ties.cumsum() - (ties - 1) / 2
    return special.ndtri((ranks - 0.375) / (values.size + 0.25))[group].reshape(values.shape)

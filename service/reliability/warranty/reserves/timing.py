"""Each product's shelf time and reporting lag: from its dates, from a given mean, or from claims after its cover ends.

With neither dates nor a mean, a delay D is estimated from the claims around the nominal end of cover W. At x months
from the last known date, claims arrive at the rate c·P(x − W < D ≤ x), where c is taken as constant near W. The Poisson
likelihood of that, with c profiled out, weighs a short list of possible means.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices, Mask
from service.reliability.warranty.reserves.delays import BINS, Delay, DelayCounts, estimate_delay, gamma_shares
from service.reliability.warranty.reserves.history import History, ProductClaims, ProductSales
from service.reliability.warranty.reserves.months import STEPS
from service.reliability.warranty.reserves.priors import RESERVE_PRIORS as PRIORS
from service.reliability.warranty.reserves.priors import DelayPrior

# A cover of whole half-years is taken to be this many times as likely as one of any other number of months. The claims
# alone can hardly tell a month more of cover from a month more on the shelf.
USUAL_COVER_STEP, USUAL_COVER_ODDS = 6, 100
BLOCK = 200_000  # pairs of delays times covers times steps that are held at once


class Timing(NamedTuple):
    """A product's two delays: from sale to service (`shelf`), and from failure to report (`lag`)."""

    shelf: Delay
    lag: Delay
    dated_service: bool  # whether a unit with no service date is taken to be still on the shelf

    @property
    def mean_delay(self) -> float:
        """The mean months by which the two delays together put off a new unit's claims."""
        return self.shelf.mean + self.lag.mean


def claims_without_service(history: History) -> Mask:
    """Mark the claims that are known to be on units with no service date."""
    undated, claims = np.isnan(history.sales.started), history.claims
    return undated[claims.sale] & (claims.exact | undated.all()) & (claims.number > 0)


def _has_dated_service(history: History, any_dates: bool) -> bool:
    """Say whether a blank service date means a unit on the shelf. It does not if many such units have claimed."""
    undated = history.claims.number[claims_without_service(history)].sum()
    if np.isnan(history.sales.started).all():
        return any_dates and not undated and history.terms.service_delay is None
    return bool(undated < 3 or undated < 0.05 * history.claim_count)


class PooledDelays(NamedTuple):
    """The dates of all products together, which are a weak prior for each one's delays."""

    any_dates: bool  # of service
    shelves: DelayCounts
    lags: DelayCounts

    @classmethod
    def of(cls, histories: Sequence[History]) -> "PooledDelays":
        """Count the delays of all these products."""
        any_dates = any(not np.isnan(history.sales.started).all() for history in histories)
        shelves = [DelayCounts(*np.zeros((3, BINS)))]
        if any_dates:
            shelves = [_shelf_counts(history.sales, _has_dated_service(history, True)) for history in histories]
        claims = ProductClaims.joined([history.claims for history in histories])
        return cls(any_dates, DelayCounts.pooled(shelves), DelayCounts.pooled([_lag_counts(claims)]))


def timing_of(history: History, pooled: PooledDelays) -> Timing:
    """Estimate one product's delays."""
    known, terms = _has_dated_service(history, pooled.any_dates), history.terms
    shelf = _delay(_shelf_counts(history.sales, known), pooled.shelves, terms.service_delay, PRIORS.shelf_time.shape)
    lag = _delay(_lag_counts(history.claims), pooled.lags, terms.reporting_lag, PRIORS.reporting_lag.shape)
    if shelf is None or lag is None:
        shelf, lag = _from_end_of_cover(history, shelf, lag, known and bool(history.claims.exact.all()))
    return Timing(shelf, lag, known)


def _shelf_counts(sales: ProductSales, dated: bool) -> DelayCounts:
    return (DelayCounts.censored if dated else DelayCounts.truncated)(
        sales.started - sales.sold, -sales.sold, sales.units
    )


def _lag_counts(claims: ProductClaims) -> DelayCounts:
    return DelayCounts.truncated(claims.reported - claims.failed, -claims.failed, claims.number)


def _delay(own: DelayCounts, pooled: DelayCounts, mean: float | None, shape: float) -> Delay | None:
    if mean is not None and own.ended.sum() < PRIORS.fewest_dates:
        return Delay(gamma_shares(mean, shape), "given")
    return estimate_delay(own, pooled) if pooled.ended.any() else None


def likeliest_end(history: History, timing: Timing, ends: Indices) -> tuple[int, Timing]:
    """Return the one of these ages at which the cover most likely ended, and the delays that go with it.

    The `timing` has a guessed shelf time. Each end is weighed on the same claims, over all the delays that it may have.
    """
    lag = None if timing.lag.is_guessed else timing.lag
    claims = _ClaimsNearEnd.of(history, ends.min(), ends.max(), False)
    likelihoods = special.logsumexp(claims.log_posterior(ends, None, lag), axis=(0, 1))
    end = int(ends[np.argmax(likelihoods + np.log(USUAL_COVER_ODDS) * (ends % USUAL_COVER_STEP == 0))])
    shorter = replace(history, terms=history.terms._replace(warranty_length=end))
    return end, Timing(*_from_end_of_cover(shorter, None, lag, False), timing.dated_service)


class _ClaimsNearEnd(NamedTuple):
    """The claims around the end of cover, by the step of time from the sale, or from service if that is `dated`."""

    steps: Indices
    counts: Array
    watched: Array  # the units that have reached each step
    dated: bool

    @classmethod
    def of(cls, history: History, shortest: float, longest: float, dated: bool) -> "_ClaimsNearEnd":
        """Count the claims around the end of any cover between these two lengths."""
        sales, claims = history.sales, history.claims
        origin = sales.started if dated else sales.sold
        before, after = PRIORS.months_around_cover_end
        steps = np.arange(int(max(shortest - before, shortest / 2) * STEPS), int((longest + after) * STEPS) + 1)
        edges = steps / STEPS
        counts = np.histogram(np.nan_to_num(claims.reported - origin[claims.sale]), edges, weights=claims.number)[0]
        reached = np.histogram(np.nan_to_num(-origin), np.append(edges, np.inf), weights=sales.units)[0]
        return cls(steps[:-1], counts, reached[::-1].cumsum()[::-1][:-1] - reached[:-1] / 2, dated)

    def log_posterior(self, covers: Array | Indices, shelf: Delay | None, lag: Delay | None) -> Array:
        """Return it by possible shelf time, possible lag and cover. A delay that is known has one possibility."""
        below, log_priors = (_total_delays if shelf or lag else _guessed_total_delays)(shelf, lag, self.dated)
        since_end = self.steps - np.rint(covers * STEPS).astype(np.intp)[:, None, None]
        goodwill = np.array(PRIORS.goodwill_shares[: None if self.dated else 1])[:, None]
        goodwill_chances = np.append(1.0, np.full(goodwill.size - 1, PRIORS.goodwill_probability))
        started, ended = ((steps + 1).clip(0, BINS) for steps in (self.steps[None, None], since_end))
        likelihoods = []
        for block in np.array_split(below, min(len(below) * since_end.size // BLOCK + 1, len(below))):
            covered = block[:, started] - block[:, ended]
            expected = self.watched * (covered + goodwill * np.where(goodwill > goodwill[0], 1 - covered, 1))
            shares = np.maximum(expected / np.maximum(expected.sum(axis=3, keepdims=True), 1e-300), 1e-300)
            likelihoods.append(np.log(shares) @ self.counts)
        found = np.logaddexp.reduce(np.concatenate(likelihoods) + np.log(goodwill_chances), axis=2)
        return log_priors[..., None] + found.reshape(*log_priors.shape, -1)


def _total_delays(shelf: Delay | None, lag: Delay | None, dated: bool) -> tuple[Array, Array]:
    """Return the distribution function of the whole delay for each possible pair of delays, and the pairs' log priors.

    The first has a row for each pair. The second is by shelf time and lag. A `dated` service leaves only the lag.
    """
    shelves, lags = _candidates(shelf, PRIORS.shelf_time), _candidates(lag, PRIORS.reporting_lag)
    below = np.zeros((len(shelves) * len(lags), BINS + 1))
    for row, ((on_shelf, _), (late, _)) in zip(below, product(shelves, lags), strict=True):
        row[1:] = (late if dated else np.convolve(on_shelf, late)[:BINS]).cumsum()
    return below, np.log(np.outer([chance for _, chance in shelves], [chance for _, chance in lags]))


# Where neither delay is known, every product has the same possibilities.
_guessed_total_delays = cache(_total_delays)


def _from_end_of_cover(history: History, shelf: Delay | None, lag: Delay | None, dated: bool) -> tuple[Delay, Delay]:
    cover = history.terms.warranty_length
    claims = _ClaimsNearEnd.of(history, cover, cover, dated)
    if history.untied:  # The ages of such claims were assigned, and so show nothing.
        claims = claims._replace(counts=np.zeros(claims.counts.size))
    chances = special.softmax(claims.log_posterior(np.array([cover]), shelf, lag)[..., 0])
    # The claims can show a delay only if the earlier rate would give a few in the first month after the cover.
    within = claims.steps < round(cover * STEPS)
    rate = claims.counts[within].sum() / max(claims.watched[within].sum(), 1e-300)
    source = "end_of_cover" if rate * claims.watched[~within][:STEPS].sum() >= 3 else "assumed"
    if shelf is None:
        chance = chances.sum(axis=1)
        mean, error = _moments(PRIORS.shelf_time, chance)
        shelf = Delay(gamma_shares(0.0 if chance[0] > 0.5 else mean, PRIORS.shelf_time.shape), source, error)
    if lag is None:
        mean, error = _moments(PRIORS.reporting_lag, chances.sum(axis=0))
        lag = Delay(gamma_shares(mean, PRIORS.reporting_lag.shape), source, error)
    return shelf, lag


def _candidates(known: Delay | None, prior: DelayPrior) -> list[tuple[Array, float]]:
    """Return the distributions that a delay may have, each with its prior probability."""
    pairs = zip(prior.means, prior.probabilities, strict=True)
    return [(known.shares, 1.0)] if known else [(gamma_shares(mean, prior.shape), chance) for mean, chance in pairs]


def _moments(prior: DelayPrior, chances: Array) -> tuple[float, float]:
    values = np.array(prior.means, float)
    mean = float(chances @ values)
    return mean, float(np.sqrt(chances @ (values - mean) ** 2))

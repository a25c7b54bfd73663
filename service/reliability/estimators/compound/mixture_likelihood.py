"""The likelihood of a Weibull mixture. Its derivatives are analytic, because the search needs them at many starts.

A row adds ln(p₁·L₁ + p₂·L₂), and belongs to part k with the probability wₖ = pₖ·Lₖ/(p₁·L₁ + p₂·L₂). With sₖ and Hₖ the
gradient and Hessian of ln(pₖ·Lₖ), the row's are

    Σ wₖ·sₖ        Σ wₖ·Hₖ + w₁·w₂·(s₁ − s₂)(s₁ − s₂)′
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from service.reliability.data.sample import Sample, Spans, blocks, take
from service.reliability.distributions.mixture import WEIBULL_MIXTURE
from service.reliability.likelihood import GeneralLikelihood
from service.reliability.numerics.newton import Derivatives
from service.reliability.types import Array, Fixed, Indices, Theta

# Past these values of ln H a part has no share in a row, and its derivatives would overflow.
LEAST, GREATEST = -600.0, 100.0


class WeibullTerms(NamedTuple):
    """A Weibull's log-likelihood for each row, and its derivatives by u = ln shape and m = ln scale."""

    value: Array
    u: Array
    m: Array
    uu: Array
    um: Array
    mm: Array


# Takes rows whose ages are logarithms, then u and m.
TermsOf = Callable[[Spans, Array, Array], WeibullTerms]


def age_terms(rows: Spans, u: Array, m: Array) -> WeibullTerms:
    """Return the terms of exact failures, and of suspensions, whose `end` is infinite. Ages are logarithms."""
    failed, shape = 1.0 * (rows.end < np.inf), np.exp(u)
    z = shape * (rows.start - m)
    hazard = np.exp(np.minimum(z, GREATEST))
    residual, moment = failed - hazard, z * hazard
    curvature = residual - moment
    value = failed * (z + (u - rows.start)) - hazard
    gradient = failed + z * residual, -shape * residual
    return WeibullTerms(value, *gradient, z * curvature, -shape * curvature, -shape * shape * hazard)


def span_terms(rows: Spans, u: Array, m: Array) -> WeibullTerms:
    """Return the terms of intervals, from ln(R(start) − R(end)) = −H(start) + ln(1 − exp(H(start) − H(end)))."""
    early, late = (_cumulative_hazard(y, np.exp(u), m) for y in (rows.start, rows.end))
    rise = WeibullTerms(*(after - before for before, after in zip(early, late, strict=True)))
    gap = np.maximum(rise.value, 1e-250)
    odds = 1 / np.expm1(gap)
    by_u, by_m = odds * rise.u, odds * rise.m
    return WeibullTerms(
        np.log(-np.expm1(-gap)) - early.value,
        by_u - early.u,
        by_m - early.m,
        odds * rise.uu - by_u * (by_u + rise.u) - early.uu,
        odds * rise.um - by_u * (by_m + rise.m) - early.um,
        odds * rise.mm - by_m * (by_m + rise.m) - early.mm,
    )


def _cumulative_hazard(y: Array, shape: Array, m: Array) -> WeibullTerms:
    z = np.clip(shape * (y - m), LEAST, GREATEST)
    hazard = np.exp(z)
    grown = (1 + z) * hazard
    return WeibullTerms(hazard, z * hazard, -shape * hazard, z * grown, -shape * grown, shape * shape * hazard)


def linked_parts(theta: Theta) -> tuple[Array, Array, Array]:
    """Return the logarithms of the parts' proportions, shapes and scales. Each has the shape (2, points, 1)."""
    p, *others = np.broadcast_arrays(*theta)
    logs = np.log(others).reshape(4, -1, 1)
    return np.array([np.log(p), np.log1p(-p)]).reshape(2, -1, 1), logs[::2], logs[1::2]


class MixtureLikelihood(GeneralLikelihood):
    """The mixture's log-likelihood, in the logit of the proportion and the logarithms of the other parameters."""

    reach = 1.0

    def __init__(self, sample: Sample, fixed: Fixed) -> None:
        super().__init__(WEIBULL_MIXTURE, sample, fixed, [1.0] * 5)
        self.kept = np.array([name not in fixed for name in WEIBULL_MIXTURE.parameters])
        failures, survivals, left, intervals, entries = sample.groups
        infinite = [np.full((1, group.time.shape[1]), np.inf) for group in (survivals, entries)]
        ages = _joined(
            Spans(failures.time, np.ones((1, failures.time.shape[1])), failures.count),
            Spans(survivals.time, infinite[0], survivals.count),
            Spans(entries.time, infinite[1], -entries.count),
        )
        spans = _joined(Spans(0 * left.time, left.time, left.count), intervals)
        self.groups: list[tuple[TermsOf, Spans]] = [(age_terms, ages), (span_terms, spans)]

    def derivatives(self, points: Array, replicates: Indices) -> Derivatives:
        size = len(points)
        log_share, u, m = linked_parts(self.theta(points))
        value, sums, hessian = np.full(size, self.sample.constant), np.zeros((6, 2, size)), np.zeros((size, 5, 5))
        for terms, count in self._terms(u, m, replicates):
            joint = log_share + terms.value
            mixed = np.logaddexp(*joint)
            belonging = np.exp(joint - mixed)
            units = belonging * count
            value += np.vecdot(mixed, count)
            sums += [units.sum(-1), *(np.vecdot(units, derivative) for derivative in terms[1:])]
            # Not knowing a row's part adds the variance of its score between the two.
            contrast = np.stack([np.ones_like(mixed), terms.u[0], terms.m[0], -terms.u[1], -terms.m[1]], axis=1)
            hessian += (contrast * (units[0] * belonging[1])[:, None]) @ contrast.swapaxes(1, 2)

        (p, q), (members, by_u, by_m, uu, um, mm) = np.exp(log_share[:, :, 0]), sums
        gradient = np.stack([members[0] * q - members[1] * p, by_u[0], by_m[0], by_u[1], by_m[1]], axis=1)
        hessian[:, _ROWS, _COLUMNS] += np.vstack([-members.sum(0) * p * q, uu, um, um, mm]).T
        if self.fixed:
            return Derivatives(value, gradient[:, self.kept], hessian[:, self.kept][:, :, self.kept])
        return Derivatives(value, gradient, hessian)

    def _terms(self, u: Array, m: Array, replicates: Indices) -> Iterator[tuple[WeibullTerms, Array]]:
        for terms_of, group in self.groups:
            for rows in blocks(take(group, replicates), 4 * len(replicates)):
                yield terms_of(rows, u, m), rows.count


_ROWS, _COLUMNS = np.array([[0, 1, 3, 1, 3, 2, 4, 2, 4], [0, 1, 3, 2, 4, 1, 3, 2, 4]])


def _joined(*groups: Spans) -> Spans:
    """Join the groups' rows into one group, and take the logarithms of its ages."""
    start, end, count = (
        np.hstack([np.broadcast_to(part, (max(map(len, parts)), part.shape[1])) for part in parts])
        for parts in zip(*groups, strict=True)
    )
    return Spans(np.log(start), np.log(end), count)

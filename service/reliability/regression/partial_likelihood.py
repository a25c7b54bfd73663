"""Cox's partial likelihood, with Efron's rule for ties, strata and entry ages.

A unit's risk is r = exp(γ·u). At an age where d units fail, let D be the sum of their risks and R that of the others
at risk. The age adds Σ γ·u over its failures, less Σ ln(R + D·j/d) over j = 1…d.

Long products use `dot`, which unlike `@` lets other threads run when its result is short.

References: Cox (1975), Partial Likelihood; Efron (1977), The Efficiency of Cox's Likelihood Function for Censored
Data.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from service.reliability.data.life_data import LifeData
from service.reliability.numerics.newton import Derivatives
from service.reliability.numerics.threads import threaded_map
from service.reliability.types import Array, Indices

# Efron's terms are summed one by one up to this j, and then by Gauss's rule for sums on each doubling of j.
SUMMED = 32
GAUSS_NODES = 9


class RiskSets:
    """The ages at failure in each stratum, latest first, and the rows that are at risk at any of them.

    A row is at risk at the ages with an index from `joins` up to, but not including, `leaves`. Rows are sorted by
    `joins`.
    """

    def __init__(self, data: LifeData, strata: Indices | None) -> None:
        order = data.start.argsort()[::-1]
        if strata is not None:
            order = order[strata[order].argsort(kind="stable")]
        time, stratum = data.start[order], np.zeros(order.size, np.intp) if strata is None else strata[order]
        # Rows of one stratum and age form a run. Each run that holds a failure has a risk set.
        opens = np.append(True, (time[1:] != time[:-1]) | (stratum[1:] != stratum[:-1]))
        firsts = opens.nonzero()[0]
        failing = np.logical_or.reduceat(data.failed[order], firsts)
        self.time, self.stratum = time[firsts[failing]], stratum[firsts[failing]]
        self.size = self.time.size
        joins = (failing.cumsum() - failing)[opens.cumsum() - 1]
        leaves = np.bincount(self.stratum, minlength=stratum[-1] + 1).cumsum()[stratum]
        if data.entry is not None:
            late = data.entry[order].nonzero()[0]
            # Complex numbers sort by their real part, and then by their imaginary part.
            leaves[late] = (self.stratum - 1j * self.time).searchsorted(stratum[late] - 1j * data.entry[order[late]])
        kept = joins < leaves
        self.rows, self.joins, self.leaves = order[kept], joins[kept], leaves[kept]
        self.count, self.failed = data.count[self.rows], data.failed[self.rows].nonzero()[0]
        self.failures = _sums(self.joins[self.failed], self.count[self.failed], self.size)
        self._joined = np.bincount(self.joins).cumsum() - 1
        self._from_end = self.size - 1 - self.joins
        self._leaving = (self.leaves < self.size).nonzero()[0]
        self._leaving = self._leaving[self.leaves[self._leaving].argsort(kind="stable")]
        self._left = np.bincount(self.leaves[self._leaving], minlength=self.size).cumsum()

    def over_rows(self, values: Array) -> Array:
        """Return, for each age, the sum of `values` over the rows at risk."""
        if not self._leaving.size:
            return values.cumsum().take(self._joined)
        return _exactly(lambda v: v.cumsum()[self._joined] - _running(v[self._leaving])[self._left], values)

    def over_ages(self, values: Array) -> Array:
        """Return, for each row, the sum of `values` over the ages at which it is at risk."""

        def between(part: Array) -> Array:
            from_here = _running(part[::-1])[::-1]
            return from_here[self.joins] - from_here[self.leaves]

        return _exactly(between, values) if self._leaving.size else values[::-1].cumsum().take(self._from_end)


def _sums(owner: Indices, values: Array, size: int) -> Array:
    return np.bincount(owner, values, size).astype(float, copy=False)


def _running(values: Array) -> Array:
    return np.append(0.0, values.cumsum())


def _exactly(difference_of_sums: Callable[[Array], Array], values: Array) -> Array:
    """Take a difference of running sums without cancellation, where large risks that have left would swamp the rest.

    Each value is split into a part on a common grid, whose sums are exact, and a small remainder.
    """
    grid = 2.0 ** np.ceil(np.log2(4 * np.abs(values).sum() + 1e-300))
    coarse = (values + grid) - grid
    return difference_of_sums(coarse) + difference_of_sums(values - coarse)


def efron_terms(failures: Array) -> tuple[Indices, Array, Array]:
    """Return the terms that give Σ f(j/d) over j = 1…d, for each d in `failures`.

    The three arrays hold each term's index in `failures`, its j/d and its weight.
    """
    summed = np.minimum(failures, SUMMED).astype(np.intp)
    owner = np.repeat(np.arange(failures.size), summed)
    parts = [(owner, np.arange(1.0, owner.size + 1) - (summed.cumsum() - summed)[owner], np.ones(owner.size))]
    degree, done = np.arange(1, GAUSS_NODES), float(SUMMED)
    while (owner := (failures > done).nonzero()[0]).size:
        # Golub and Welsch's rule, for equal weights on m whole numbers.
        m, which = np.unique(np.minimum(failures[owner] - done, done), return_inverse=True)
        jacobi = np.zeros((m.size, GAUSS_NODES, GAUSS_NODES))
        squares = degree**2 * np.maximum(m[:, None] ** 2 - degree**2, 0) / (16 * degree**2 - 4)
        jacobi[:, degree, degree - 1] = np.sqrt(squares)
        nodes, vectors = np.linalg.eigh(jacobi)
        j, weights = done + (m[:, None] + 1) / 2 + nodes, m[:, None] * vectors[:, 0] ** 2
        parts.append((owner.repeat(GAUSS_NODES), j[which].ravel(), weights[which].ravel()))
        done *= 2
    owner, j, weights = map(np.concatenate, zip(*parts, strict=True))
    return owner, j / failures[owner], weights


class Risks(NamedTuple):
    """The sums of risks at one γ. Where one unit fails alone, R includes it and D is 0."""

    value: float
    of_rows: Array  # count × risk, over the greatest risk
    others: Array  # R, at each age
    denominators: Array  # of each of Efron's terms at the tied ages


class PartialLikelihood:
    """The log partial likelihood and its derivatives, as functions of γ."""

    def __init__(self, sets: RiskSets, u: Array) -> None:
        """`u` has a column for each of the sets' rows."""
        self.sets, self.u = sets, u
        self.events = np.zeros(sets.count.size)
        self.events[sets.failed] = sets.count[sets.failed]
        self.failures, self.of_failures = sets.failures.sum(), u @ self.events
        self.tied = (sets.failures > 1).nonzero()[0]
        self.tied_rows = sets.failed[sets.failures[sets.joins[sets.failed]] > 1]
        self.tie_of_row = self.tied.searchsorted(sets.joins[self.tied_rows])
        self.tie_of_term, self.share, self.weight = efron_terms(sets.failures[self.tied])
        self.alone = (sets.failures == 1).nonzero()[0]

    def risks(self, point: Array) -> Risks:
        """Compute the risks and their sums at γ = `point`."""
        risk = point.dot(self.u)
        risk -= (greatest := risk.max())
        np.exp(risk, out=risk)
        risk *= self.sets.count
        others, tied = self.sets.over_rows(risk), self._over_ties(risk)
        logs = _sum_of_logs(others[self.alone] if self.tied.size else others)
        others[self.tied] = np.maximum(others[self.tied] - tied, 0)
        denominators = others[self.tied][self.tie_of_term] + self.share * tied[self.tie_of_term]
        logs += float(np.log(denominators) @ self.weight)
        return Risks(point @ self.of_failures - greatest * self.failures - logs, risk, others, denominators)

    def expected(self, risks: Risks, by_age: Array | None = None) -> Array:
        """Return each row's expected failures. `by_age` gives each age a weight, which is 1 by default."""
        steps, spared = self._moment(risks, 1, 0), self._over_terms((1 - self.share) / risks.denominators)
        if by_age is not None:
            steps, spared = steps * by_age, spared * by_age[self.tied]
        hazard = self.sets.over_ages(steps)
        hazard[self.tied_rows] -= spared[self.tie_of_row]
        hazard *= risks.of_rows
        return hazard

    def moments(self, risks: Risks) -> tuple[Array, Array]:
        """Return the sums R and D with each risk multiplied by u: R at every age, and D at each age with ties."""
        others, tied = np.empty((len(self.u), self.sets.size)), np.empty((len(self.u), self.tied.size))

        def sums(line: Array) -> tuple[Array, Array]:
            weighted = line * risks.of_rows
            return self.sets.over_rows(weighted), self._over_ties(weighted)

        for index, found in enumerate(threaded_map(sums, list(self.u), self.events.size)):
            others[index], tied[index] = found
        others[:, self.tied] -= tied
        return others, tied

    def information(self, risks: Risks, moments: tuple[Array, Array], by_age: Array) -> Array:
        """Return the sum over the failures of the covariance of u among the units at risk, weighted by `by_age`."""
        others, tied = moments
        cross, square = (by_age[self.tied] * self._moment(risks, 2, power)[self.tied] for power in (1, 2))
        mixed = (others[:, self.tied] * cross) @ tied.T
        means = _gram(others, by_age * self._moment(risks, 2, 0)) + mixed + mixed.T + _gram(tied, square)
        return _gram(self.u, self.expected(risks, by_age)) - means

    def schoenfeld_residuals(self, risks: Risks, moments: tuple[Array, Array]) -> Array:
        """Return, for each age, the sum over its failures of u less the mean u of the units at risk."""
        sets, (others, tied) = self.sets, moments
        firsts = sets.joins[sets.failed].searchsorted(np.arange(sets.size))
        residuals = np.add.reduceat((self.u * self.events)[:, sets.failed], firsts, axis=1)
        residuals[:, self.tied] -= tied * self._moment(risks, 1, 1)[self.tied]
        return residuals - others * self._moment(risks, 1, 0)

    def gradient(self, point: Array) -> tuple[float, Array]:
        """Return the log partial likelihood and its gradient at one point, without the cost of the Hessian."""
        risks = self.risks(point)
        return risks.value, self.of_failures - self.u.dot(self.expected(risks))

    def derivatives(self, points: Array, _: Indices) -> Derivatives:
        """Return the value, gradient and Hessian at one point, in the batched form that Newton's method takes."""
        (point,) = points
        risks = self.risks(point)
        gradient = self.of_failures - self.u.dot(self.expected(risks))
        information = self.information(risks, self.moments(risks), np.ones(self.sets.size))
        return Derivatives(np.array([risks.value]), gradient[None], -information[None])

    def _moment(self, risks: Risks, order: int, power: int) -> Array:
        """At each age, Σ (j/d)^power / (R + D·j/d)^order."""
        sums = np.zeros(self.sets.size) if power else (1 / risks.others) ** order
        sums[self.tied] = self._over_terms(self.share**power / risks.denominators**order)
        return sums

    def _over_terms(self, values: Array) -> Array:
        return _sums(self.tie_of_term, values * self.weight, self.tied.size)

    def _over_ties(self, values: Array) -> Array:
        return _sums(self.tie_of_row, values[self.tied_rows], self.tied.size)


def _sum_of_logs(values: Array) -> float:
    """Sum logarithms. They are slow, so values are multiplied eight at a time where that cannot overflow."""
    if values.size < 1024 or not 1e-30 < values.min() <= values.max() < 1e30:
        return float(np.log(values).sum())
    rest = values.size % 8
    return float(np.log(values[rest:].reshape(8, -1).prod(0)).sum() + np.log(values[:rest]).sum())


def _gram(vectors: Array, weights: Array, width: int = 4096) -> Array:
    """Return Σ weight·v·vᵀ over the columns v of `vectors`, in blocks that stay in the cache."""
    total = np.zeros((len(vectors), len(vectors)))
    for first in range(0, weights.size, width):
        block = vectors[:, first : first + width]
        total += (block * weights[first : first + width]) @ block.T
    return total

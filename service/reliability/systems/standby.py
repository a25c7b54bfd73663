"""Cold standby: members run one at a time, so the block's life is the sum of theirs, up to the first failed changeover.

From the last member back, L = X + (L′ if the changeover works, which has the chance s). With h = t/2, a sum has

    R(t) = ∫₀ʰ R_Y(t − x) dF_X(x) + ∫₀ʰ R_X(t − y) dF_Y(y) + R_X(h)·R_Y(h)
    F(t) = ∫₀ʰ F_Y(t − x) dF_X(x) + ∫₀ʰ F_X(t − y) dF_Y(y) − F_X(h)·F_Y(h)

These Stieltjes integrals need no density, so a member may be any block, and may fail at age 0 or never.

Reference: Rausand and Høyland (2004), System Reliability Theory.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

from service.reliability.errors import NotEstimable
from service.reliability.systems.diagram import Diagram
from service.reliability.systems.tabulated_life import TabulatedLife
from service.reliability.types import Array

MOST_MEMBERS = 1_000
WORST_ERROR = 1e-5
AGES_AT_A_TIME = 256
# Cuts of (0, t/2), as shares of it, beside those at the two lives' landmarks.
_CUTS = np.array([1e-14, 1e-10, 1e-7, 1e-5, 3e-4, 4e-3, 0.03, 0.1, 0.25, 0.5, 0.75, 1])


def _stieltjes_rule(degree: int) -> tuple[Array, Array]:
    """Nodes on (0, 1), and W such that ∫g dF = gᵀ·W·F for the polynomials through values at them."""
    nodes = -np.cos(np.arange(degree + 1) * np.pi / degree)
    basis = np.linalg.inv(chebyshev.chebvander(nodes, degree))
    x, weights = np.polynomial.legendre.leggauss(degree + 1)
    return (nodes + 1) / 2, chebyshev.chebval(x, basis) * weights @ chebyshev.chebval(x, chebyshev.chebder(basis)).T


_FINE, _ROUGH = _stieltjes_rule(8), _stieltjes_rule(4)


@dataclass(frozen=True, eq=False)
class Standby:
    """A cold standby block. It is a leaf of the diagram around it, and each of its members is a system of its own."""

    members: Sequence[Diagram[Any]]
    counts: Sequence[int]
    switch_reliability: float

    def fixed_log_reliability(self, of_members: Sequence[float]) -> float:
        """Return the block's ln R where each member has a fixed reliability. `of_members` holds their ln R."""
        works, fails, switch = 0.0, 1.0, 0.0
        for log_reliability in np.repeat(of_members, self.counts)[::-1]:
            failed = -np.expm1(log_reliability)
            works, fails = np.exp(log_reliability) + failed * switch * works, failed * (1 - switch + switch * fails)
            switch = self.switch_reliability
        return float(np.log(works) if works < 0.5 else np.log1p(-fails))

    def life(self, of_members: Sequence[TabulatedLife], tolerance: float) -> TabulatedLife:
        """Return the block's life from the lives of its members. Raises NotEstimable if it cannot be made accurate."""
        running = [table for table, count in zip(of_members, self.counts, strict=True) for _ in range(count)]
        life, error = running.pop(), np.max([table.error for table in of_members])
        for member in reversed(running):
            joined = partial(_joined, member, life, self.switch_reliability, tolerance < 1e-5)
            life = TabulatedLife(joined, tolerance, (member.landmarks + life.landmarks)[::4])
            error = np.maximum(error, life.error)
        if not error <= max(WORST_ERROR, tolerance):
            raise NotEstimable(
                "The life of a `standby` block has too many sudden steps to be computed exactly, as when very many "
                "members have almost no scatter. Use fewer members, or models with more spread."
            )
        return life


def _joined(first: TabulatedLife, rest: TabulatedLife, switch: float, fine: bool, ages: Array) -> Array:
    parts = np.array_split(ages, -(-ages.size // AGES_AT_A_TIME))
    both = np.hstack([_half(first, rest, part, fine) + _half(rest, first, part, fine) for part in parts])
    middle = _chances(first, ages / 2) * _chances(rest, ages / 2)
    works, fails = switch * (both + np.array([[1], [-1]]) * middle) + (1 - switch) * _chances(first, ages)
    return np.where(works < 0.5, np.log(works), np.log1p(-np.maximum(fails, 0)))


def _chances(life: TabulatedLife, ages: Array) -> Array:
    """Return a row of reliabilities and a row of failed fractions at these ages."""
    log_reliability = life.log_reliability(ages)
    return np.array([np.exp(log_reliability), -np.expm1(log_reliability)])


def _half(early: TabulatedLife, late: TabulatedLife, ages: Array, fine: bool) -> Array:
    """The integrals of the late life's R and F, over the early one's failures up to half of each age."""
    (nodes, rule), half = _FINE if fine else _ROUGH, ages[:, None] / 2
    own, other = (np.append(life.landmarks, life.edges) if fine else life.landmarks for life in (early, late))
    cuts = np.hstack([half * _CUTS, np.broadcast_to(own, (ages.size, own.size)), ages[:, None] - other])
    cuts = np.sort(np.clip(cuts, half * _CUTS[0], half))
    age, panel = (cuts[:, 1:] > cuts[:, :-1]).nonzero()
    low, high = cuts[age, panel, None], cuts[age, panel + 1, None]
    x = low * np.exp(np.log(high / low) * nodes)

    works, fails = _chances(early, x)
    risen = np.where(fails[:, :1] < 0.5, fails - fails[:, :1], works[:, :1] - works)
    values = _chances(late, ages[age, None] - x)
    # Both factors are monotone, which boxes in a panel that the polynomials cannot follow.
    box = np.sort(values[:, :, [0, -1]]) * np.maximum(risen[:, -1:], 0)
    areas = np.clip(np.vecdot(values, risen @ rule.T), box[..., 0], box[..., 1])
    at_once = _chances(early, cuts[:, 0])[1] * _chances(late, ages)
    return at_once + [np.bincount(age, area, ages.size) for area in areas]

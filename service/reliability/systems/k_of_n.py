"""The chance that at least k of many unlike members work, without going through their states.

The number that work is Poisson-binomial. A small block uses the recursion of Barlow and Heidtmann. A large one inverts
the characteristic function Π (1 − rᵢ + rᵢ·e^(iω)), after an exponential tilt that moves the mean to k.

Arrays of members have the shape (members, cases).

Reference: Barlow and Heidtmann (1984), Computing k-out-of-n system reliability.
"""

from collections.abc import Iterator

import numpy as np
from scipy import special

from service.reliability.numerics.log_space import log1mexp
from service.reliability.types import Array

# Stands for ln 0, so that sums and differences stay finite. Its exponential is 0 even when multiplied by any count.
LOG_NOTHING = -800.0
# Terms of the Fourier sum are dropped once they have decayed by e to this power.
DECAY = 38.0
BUNDLE = 16


def by_recursion(log_reliability: Array, needed: int) -> Array:
    """Return ln P(at least `needed` members work), adding one member at a time.

    The work is members × min(k, n − k + 1). There are no subtractions, so both tails stay accurate.
    """
    works, fails = np.exp(log_reliability), -np.expm1(log_reliability)
    fatal = len(works) - needed + 1
    if needed <= fatal:
        up, down = _reaches(works, fails, needed)
    else:
        down, up = _reaches(fails, works, fatal)
    return np.where(up < 0.5, np.log(up), np.log1p(-down))


def _reaches(yes: Array, no: Array, target: int) -> tuple[Array, Array]:
    """Return the probabilities that at least `target` independent events occur, and that fewer do."""
    tally, reached = np.zeros((target, *yes.shape[1:])), np.zeros(yes.shape[1:])
    tally[0] = 1
    for member_yes, member_no in zip(yes, no, strict=True):
        moved = tally * member_yes
        tally *= member_no
        tally[1:] += moved[:-1]
        reached += moved[-1]
    return reached, tally.sum(0)


class TiltedCount:
    """The number of members that work, with every member's odds multiplied by e^tilt to bring its mean to k − ½.

    There a Fourier sum of at most some fifty terms gives the distribution to rounding error, and undoing the tilt
    keeps that relative accuracy however far into a tail k lies. The cost follows rows, and neither counts nor k.
    """

    def __init__(self, log_reliability: Array, count: Array, needed: Array) -> None:
        self.count, self.single = count, bool((count == 1).all())
        log_works = np.maximum(log_reliability, LOG_NOTHING)
        log_fails = np.maximum(log1mexp(log_reliability), LOG_NOTHING)
        self.tilt = _tilt(log_works - log_fails, count, needed - 0.5)
        log_odds = log_works - log_fails + self.tilt

        # A member that is likely to work is counted as working, less a rare failure, which keeps the phases small.
        likely = log_odds > 0
        self.likely, self.sign, self.rare = likely, np.where(likely, -1.0, 1.0), special.expit(-np.abs(log_odds))
        self.needed = needed - (count * likely).sum(0)
        slight = np.log1p(np.exp(np.where(likely, log_fails, log_works)) * np.expm1(self.sign * self.tilt))
        strong = np.where(likely, log_works, log_fails) - np.log1p(-self.rare)
        self.log_norm = np.where(np.abs(self.tilt) < 1, slight, strong)
        # Turns the tilted chance of exactly k into the true one.
        self.log_scale = (count * self.log_norm).sum(0) - self.needed * self.tilt

        variance = (count * self.rare * (1 - self.rare)).sum(0)
        self.reach = np.ceil(9 * np.sqrt(variance) + 14)
        self.period = 2 * self.reach + 1
        widest = 2 * np.arcsin(np.sqrt(np.minimum(DECAY / 2 / np.maximum(variance - 0.25, 1), 1)))
        self.frequencies = np.minimum(np.ceil(widest * self.period / (2 * np.pi)), self.reach)

    def log_reliability(self) -> Array:
        """Return ln P(at least k members work), computed from the smaller tail."""
        upper, decay = self.tilt >= 0, np.maximum(np.abs(self.tilt), 1e-200)
        total = np.zeros(self.tilt.shape)
        for angle, weight, characteristic in self._spectrum():
            step = -decay + 1j * np.where(upper, -angle, angle)
            kernel = np.expm1(step * self.reach) / np.expm1(step)
            total += weight * (characteristic * kernel * np.exp(-1j * angle * (self.needed - ~upper))).real
        log_tail = np.minimum(self.log_scale + ~upper * self.tilt + np.log(np.maximum(total, 0)), 0)
        return np.where(upper, log_tail, log1mexp(log_tail))

    def log_pivotal(self) -> Array:
        """Return, for one copy of each member, ln P(exactly k − 1 of all the others work)."""
        total = np.zeros(self.rare.shape)
        for angle, weight, characteristic in self._spectrum():
            turn = np.exp(1j * angle)
            others = characteristic * np.exp(-1j * angle * self.needed) / self._factors(angle)
            total += weight * (others * np.where(self.likely, 1, turn)).real
        return self.log_scale - self.log_norm + ~self.likely * self.tilt + np.log(np.maximum(total, 0))

    def _spectrum(self) -> Iterator[tuple[Array, Array, Array]]:
        """Each angle, its weight in the Fourier sum, and the characteristic function there."""
        yield np.zeros(self.tilt.shape), 1 / self.period, np.ones(self.tilt.shape)
        indices = np.arange(1, int(np.nanmax(self.frequencies, initial=0)) + 1)[:, None]
        angles = 2 * np.pi * indices / self.period
        frequencies = self._by_polynomials(angles) if self.single else map(self._by_logarithms, angles)
        yield from zip(angles, 2 * (indices <= self.frequencies) / self.period, frequencies, strict=True)

    def _by_polynomials(self, angles: Array) -> Array:
        """With no counts, bundles of members become polynomials, which one product of matrices evaluates."""
        members, cases = self.rare.shape
        size = min(members, BUNDLE)
        works = np.pad(np.where(self.likely, 1 - self.rare, self.rare), ((0, -members % size), (0, 0)))
        tally = np.zeros((size + 1, len(works) // size, cases))
        tally[0] = 1
        for known, chance in enumerate(works.reshape(size, -1, cases), 1):
            moved = tally[:known] * chance
            tally[:known] -= moved
            tally[1 : known + 1] += moved
        powers = np.ones((cases, size + 1, len(angles)), complex)
        powers[:, 1:] = np.exp(1j * angles.T)[:, None]
        values = np.ascontiguousarray(tally.T) @ powers.cumprod(1).view(float)
        return values.view(complex).prod(1).T * np.exp(-1j * angles * self.likely.sum(0))

    def _by_logarithms(self, angle: Array) -> Array:
        dip = 2 * self.rare * np.sin(angle / 2) ** 2
        log_size = np.log1p(-2 * dip * (1 - self.rare)) / 2
        phase = self.sign * np.arctan2(self.rare * np.sin(angle), 1 - dip)
        return np.exp((self.count * log_size).sum(0) + 1j * (self.count * phase).sum(0))

    def _factors(self, angle: Array) -> Array:
        factors = np.empty(self.rare.shape, complex)
        factors.real, factors.imag = 1 - self.rare * (1 - np.cos(angle)), self.sign * self.rare * np.sin(angle)
        return factors


def _tilt(log_odds: Array, count: Array, target: Array) -> Array:
    """The shift of the log odds that brings the mean near its target: Newton's method, kept in a bracket."""
    even = np.log(target / (count.sum(0) - target))
    low, high = even - log_odds.max(0), even - log_odds.min(0)
    tilt, last_miss = np.clip(0, low, high), np.full(target.shape, np.inf)
    active = np.arange(target.size)
    for _ in range(200):
        chance, weight = special.expit(log_odds[:, active] + tilt[active]), count[:, active]
        miss = (weight * chance).sum(0) - target[active]
        variance = (weight * chance * (1 - chance)).sum(0)
        off_target = np.abs(miss) > 0.1 + 0.3 * np.sqrt(variance)
        active, miss, variance = active[off_target], miss[off_target], variance[off_target]
        if not active.size:
            break
        now = tilt[active]
        low[active], high[active] = np.where(miss < 0, now, low[active]), np.where(miss > 0, now, high[active])
        newton = now - miss / variance
        useful = (newton > low[active]) & (newton < high[active]) & (np.abs(miss) < last_miss[active] / 3)
        tilt[active], last_miss[active] = np.where(useful, newton, (low[active] + high[active]) / 2), np.abs(miss)
    return tilt

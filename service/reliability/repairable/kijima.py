"""Imperfect repair: Kijima's virtual-age models (the generalised renewal process), with a Weibull hazard.

A repair after a gap x takes the virtual age from v to v + q·x (type 1) or to q·(v + x) (type 2). For a given q, the
likelihood is that of a power-law process observed over each gap's virtual ages (v, v + x]. The search is therefore over
q alone. Events of one system at one age share one hazard and one repair.

The variance of logit q is the inverse curvature of the profile likelihood. Together with the derivatives of the other
parameters along the profile, it gives the inverse of the whole observed information.

Reference: Kijima (1989), Some Results for Repairable Systems with General Repair.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.quantities import Level
from service.reliability.errors import NotEstimable
from service.reliability.progress import Progress, no_progress
from service.reliability.repairable.histories import Histories
from service.reliability.repairable.poisson_process import USE_CONSTANT, USE_POWER_LAW, AgeAxis, ProcessFit, fit_windows
from service.reliability.types import Array

KINDS = ("kijima_1", "kijima_2")
# Values of logit q. The profile can have several maxima, and over a long history they lie very near 0 or 1.
GRID = np.array([-np.inf, -30, -24, -19, -15, -12, -10, *np.arange(-8, 6, 0.5), 6, 7, 8, 10, 13, 17, np.inf])
MAXIMA_REFINED = 3
STEP = 0.02
# A larger shape means that the search is nearing a q at which every failure has the same virtual age.
STEEPEST_SHAPE = 1e3
UNBOUNDED = (
    "At some `q` every event comes at the same virtual age, so the likelihood has no maximum. Add events, or use the "
    "`power_law` process."
)


class Gaps:
    """The running times between each system's repairs, in order. A system's last gap runs to its end, and may be 0."""

    def __init__(self, kind: str, histories: Histories) -> None:
        real = histories.count > 0
        system = histories.system[real]
        after = system.searchsorted(np.arange(histories.systems), "right")
        self.kind, self.last = kind, after + np.arange(histories.systems)
        self.system = np.insert(system, after, np.arange(histories.systems))
        self.count = np.insert(histories.count[real], after, 0)
        ends = np.insert(histories.time[real], after, histories.end)
        self.position = np.arange(ends.size) - np.append(0, self.last[:-1] + 1)[self.system]
        self.begin = np.where(self.position > 0, np.roll(ends, 1), 0)
        self.length = ends - self.begin

    def virtual_ages(self, q: float) -> Array:
        """Return the virtual age at the start of each gap, for the repair factor `q`."""
        if self.kind == "kijima_1":
            return q * self.begin
        # v = Σ qᵏ·(the gap k before), summed over 1, 2, 4... earlier gaps at a time.
        ages, lag = np.where(self.position > 0, q * np.roll(self.length, 1), 0), 1
        while lag < self.position.max() and q**lag > 0:
            ages[lag:] += np.where(self.position[lag:] >= lag, q**lag * ages[:-lag], 0)
            lag *= 2
        return ages

    def fit(self, q: float, near: float = 0.0) -> ProcessFit:
        """Fit the shape and the scale with `q` held. The search starts from the shape `near`."""
        start, used, failed = self.virtual_ages(q), self.length > 0, self.count > 0
        ages = start + self.length
        axis = AgeAxis(float(ages[used].max()))
        try:
            return fit_windows(axis, start[used], self.length[used], ages[failed], self.count[failed], near=near)
        except NotEstimable:
            raise NotEstimable(UNBOUNDED, [USE_POWER_LAW]) from None


@dataclass(frozen=True, eq=False)
class KijimaFit:
    """A fitted virtual-age model. `given_q` is the power-law fit at the best q."""

    gaps: Gaps
    point: Array  # ln shape, ln scale and logit q
    error_axes: Array  # each row is one independent error in `point`, with the length of its standard deviation
    given_q: ProcessFit
    profile: Callable[[float], ProcessFit]  # by logit q

    @property
    def q(self) -> float:
        return float(special.expit(self.point[2]))

    @property
    def errors(self) -> Array:
        """The standard error of each entry of `point`."""
        return np.linalg.norm(self.error_axes, axis=0)

    @property
    def q_is_held(self) -> bool:
        """Whether the errors treat q as known. They do if it is 0 or 1, or if the profile has no curvature there."""
        return not self.error_axes[2].any()

    def expected_so_far(self) -> Array:
        """Return the events expected of each system while it was observed, given the repairs that it had."""
        each = np.exp(self.given_q.expected(self.gaps.virtual_ages(self.q), self.gaps.length).value)
        return np.bincount(self.gaps.system, each).astype(float)

    def q_bounds(self, level: Level) -> tuple[float, float]:
        """Return likelihood-ratio bounds on q: the least and the greatest value that the data does not reject."""
        floor = self.given_q.log_likelihood - max(level.z, 0) ** 2 / 2

        def excess(logit: float) -> float:
            return self.profile(logit).log_likelihood - floor

        grid = np.union1d(GRID, self.point[2:])
        inside = np.flatnonzero([excess(logit) >= 0 for logit in grid])
        ends = []
        for within, beyond in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1)):
            pair = grid[[within, np.clip(beyond, 0, grid.size - 1)]]
            ends.append(optimize.brentq(excess, *pair, xtol=1e-6) if np.isfinite(pair).all() else pair[0])
        return special.expit(ends[0]), special.expit(ends[1])


def fit_kijima(kind: str, histories: Histories, progress: Progress = no_progress) -> KijimaFit:
    """Fit the model of the given kind by maximum likelihood. Every system must have been observed from age 0."""
    gaps = Gaps(kind, histories)
    if np.count_nonzero(gaps.count) < 3 or not gaps.length[gaps.position > 0].any():
        raise NotEstimable(
            "Imperfect repair has three parameters, so it needs at least three events, and a system that was observed "
            "after a repair. Use the `power_law` or the `constant` process.",
            [USE_POWER_LAW, USE_CONSTANT] if histories.events else [USE_CONSTANT],
        )
    shape = 1.0

    @cache
    def profile(logit: float) -> ProcessFit:
        nonlocal shape
        fit = gaps.fit(float(special.expit(logit)), shape)
        if (shape := fit.slope) > STEEPEST_SHAPE:
            raise NotEstimable(UNBOUNDED, [USE_POWER_LAW])
        return fit

    logit = _best_logit(lambda logit: profile(logit).log_likelihood, progress)
    fit, error_axes = profile(logit), np.zeros((3, 3))
    by_shape = (fit.centre + 1 / fit.slope - (fit.log_scale.value - np.log(fit.axis.last))) * fit.log_shape.error
    error_axes[:2, :2] = [[0, 1 / (fit.slope * np.sqrt(fit.events))], [fit.log_shape.error, by_shape]]
    if np.isfinite(logit):
        below, above = profile(logit - STEP), profile(logit + STEP)
        if (drop := 2 * fit.log_likelihood - below.log_likelihood - above.log_likelihood) > 1e-12 * fit.events:
            error_axes[2] = (_point(above, logit + STEP) - _point(below, logit - STEP)) / (2 * np.sqrt(drop))
    return KijimaFit(gaps, _point(fit, logit), error_axes, fit, profile)


def _point(fit: ProcessFit, logit: float) -> Array:
    return np.array([fit.log_shape.value, fit.log_scale.value, logit])


def _best_logit(log_likelihood: Callable[[float], float], progress: Progress) -> float:
    """Search a grid of logit q, and refine its highest local maxima."""
    values = np.empty(GRID.size)
    for index, logit in enumerate(GRID):
        values[index] = log_likelihood(logit)
        progress(0.7 * index / GRID.size)
    # q = 0 or q = 1 is kept unless an inner maximum is higher by more than rounding.
    rounding = 1e-9 + 1e-13 * np.abs(values).max()
    best = GRID[0 if values[0] > values[-1] else -1]
    (maxima,) = ((values[1:-1] >= values[:-2]) & (values[1:-1] >= values[2:])).nonzero()
    for maximum in maxima[np.argsort(-values[maxima + 1])][:MAXIMA_REFINED]:
        bracket = np.clip(GRID[[maximum, maximum + 2]], -36, 30)
        found = optimize.minimize_scalar(lambda x: -log_likelihood(x), bounds=bracket, options={"xatol": 1e-7})
        if -found.fun > log_likelihood(best) + rounding:
            best = found.x
    return float(best)

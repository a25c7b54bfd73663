"""Likelihood-ratio (profile likelihood) bounds on any quantity ψ, for any family.

A bound is where 2·(ℓ_max − ℓ_p(ψ)) = z², with ℓ_p(ψ) the greatest log-likelihood among parameters that give ψ.

The constraint is met by a quadratic penalty. Whatever the target v, the point that maximises ℓ − ρ(ψ − v)²/2 is also
the best point for its own value of ψ: it lies exactly on the profile. So each bound is found by moving v until the
likelihood there has fallen by z²/2. All bounds are sought together, as one batch of Newton problems.

Reference: Meeker and Escobar (1998), Statistical Methods for Reliability Data.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from service.reliability.bounds.delta import DeltaBounds
from service.reliability.bounds.quantities import Estimates, Level, Quantity, from_linked
from service.reliability.data.sample import Sample
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.likelihood import Likelihood, likelihood_of
from service.reliability.numerics.differences import differences, stencil
from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.types import Array, Fixed, Indices, Mask

PENALTY = 10.0  # ρ, with ψ in standard errors
STEP = 1e-3  # of the differences that give ψ's derivatives, in standard errors
ROOT_TOLERANCE = 1e-4  # in z; a last Newton step squares it
ROUNDS = 60
FARTHEST = 1e6  # standard errors, past which a bound counts as unlimited

OPEN = Notice(
    "open_bound",
    "The likelihood does not fall far enough on one side to give every likelihood-ratio bound. Such a bound is null: "
    "the data sets no limit there.",
)
NOT_HIGHEST = Notice(
    "higher_likelihood_nearby",
    "The search for likelihood-ratio bounds met a higher likelihood than the fit's, which is a local maximum. "
    "The bounds on that side are null.",
)


@dataclass(eq=False)
class ProfileBounds:
    """Likelihood-ratio bounds around `maximum`, the maximum-likelihood model.

    The estimates are those of `model`. It differs from `maximum` only for another method, such as rank regression.
    """

    model: Model
    maximum: Model
    sample: Sample
    fixed: Fixed
    likelihood: Likelihood | None = None  # where the sample's own is not the one that was maximised
    notices: list[Notice] = field(default_factory=list)

    def estimates(self, quantities: Sequence[Quantity], level: Level) -> list[Estimates]:
        if len(self.fixed) == len(self.model.theta):
            return DeltaBounds(self.model).estimates(quantities, level)
        likelihood = self.likelihood or likelihood_of(self.model.family, self.sample, self.fixed, self.maximum.theta)
        search = _Search(likelihood, self.maximum, quantities, level)
        ends = search.run()
        self.notices += [notice for notice, seen in ((OPEN, search.open), (NOT_HIGHEST, search.higher)) if seen.any()]
        theta = np.array([self.model.theta])
        return [
            from_linked(quantity, quantity.over(theta)[0], *ends[search.owner == index].reshape(2, -1))
            for index, quantity in enumerate(quantities)
        ]


class _Search:
    """One problem for each bound. Points are in standard errors from the maximum, along the information's axes."""

    def __init__(self, likelihood: Likelihood, maximum: Model, quantities: Sequence[Quantity], level: Level) -> None:
        self.likelihood, self.quantities = likelihood, quantities
        self.origin = likelihood.point(maximum.theta)
        highest = likelihood.derivatives(self.origin, np.arange(1))
        self.highest = highest.value[0]
        self.axes = np.linalg.inv(np.linalg.cholesky(-highest.hessian[0]))
        self.size = self.origin.shape[1]
        self.stencil = STEP * stencil(self.size)

        self.owner = np.concatenate([np.full(2 * q.at.size, index) for index, q in enumerate(quantities)])
        self.at = np.concatenate([np.tile(q.at, 2) for q in quantities])
        side = np.concatenate([np.repeat([-1.0, 1.0], q.at.size) for q in quantities])
        falling = np.array([q.falling for q in quantities])[self.owner]
        is_upper = (side > 0) ^ falling
        self.wanted = (is_upper == (level.sides == "upper")) | (level.sides == "two")
        # One bound at a confidence under a half lies on the other side of the estimate.
        self.z, self.side = abs(level.z), side * (1 if level.z >= 0 else -1)
        self.open, self.higher = np.zeros((2, side.size), bool)

        self.centre, slope, _ = self._quantity(np.zeros((side.size, self.size)), np.arange(side.size))
        self.error = np.sqrt(np.vecdot(slope, slope))
        self.direction = self.side[:, None] * slope / self.error[:, None]

    def run(self) -> Array:
        """Each bound on its quantity's linked scale."""
        regular = np.isfinite(self.error) & (self.error > 0)
        ends = np.where(self.wanted & ~regular & ~np.isinf(self.error), self.centre, np.nan)
        problems = (self.wanted & regular).nonzero()[0]
        if self.z < ROOT_TOLERANCE:
            return self.centre + self.side * self.z * np.where(regular, self.error, 0)
        if problems.size:
            distance = self._distances(problems)
            self.open[problems] = ~np.isfinite(distance) & ~self.higher[problems]
            ends[problems] = self.centre[problems] + self.side[problems] * self.error[problems] * distance
        return ends

    def _distances(self, problems: Indices) -> Array:
        """How many standard errors each bound lies from the estimate."""
        count = problems.size
        found = np.full(count, np.nan)
        # The last point that was inside the bound, its target, and the nearest target that went too far or failed.
        inside, near, far = np.zeros((count, self.size)), np.zeros(count), np.full(count, np.inf)
        target = np.full(count, self.z * (1 + 1 / PENALTY))
        start = self.z * self.direction[problems]
        active = np.arange(count)
        for _ in range(ROUNDS):
            aim = target[active]
            point, distance, drop, solved = self._solve(problems[active], start[active], inside[active], aim)
            root = np.sqrt(2 * np.maximum(drop, 0))
            descent = PENALTY * (aim - distance)  # the profile's downward slope at this point
            better = distance + (self.z - root) * root / descent
            reached = solved & (np.abs(root - self.z) < ROOT_TOLERANCE) & (descent > 0)
            found[active[reached]] = better[reached]

            within = solved & (root < self.z)
            inside[active[within]], near[active[within]] = point[within], aim[within]
            far[active[~within]] = aim[~within]
            low, high = near[active], far[active]
            proposal = np.minimum(better + descent * self.z / root / PENALTY, 4 * aim)
            usable = solved & (proposal > low) & (proposal < high)
            target[active] = np.where(usable, proposal, np.where(high < np.inf, (low + high) / 2, 4 * aim))
            start[active] = np.where(solved[:, None], point, inside[active])

            higher = drop < -1e-3
            self.higher[problems[active[higher]]] = True
            # The profile has levelled off, or ends at the edge of the parameters' range.
            unlimited = ~reached & ~higher & ((within & (aim > FARTHEST)) | (high - low < 1e-7 * high))
            found[active[unlimited & within & (high == np.inf)]] = np.inf
            active = active[~(reached | higher | unlimited)]
            if not active.size:
                break
        return found

    def _solve(self, problems: Indices, start: Array, fallback: Array, aim: Array) -> tuple[Array, Array, Array, Mask]:
        """The profile's point for each target, its distance, its fall in likelihood, and whether it was found."""

        def penalised(points: Array, which: Indices) -> Derivatives:
            value, gradient, hessian = self.likelihood.derivatives(self.origin + points @ self.axes, 0 * which)
            distance, slope, curvature = self._distance(points, problems[which])
            miss = distance - aim[which]
            curvature = slope[:, :, None] * slope[:, None, :] + miss[:, None, None] * curvature
            return Derivatives(
                value - self.highest - PENALTY / 2 * miss * miss,
                gradient @ self.axes.T - PENALTY * miss[:, None] * slope,
                self.axes @ hessian @ self.axes.T - PENALTY * curvature,
            )

        result = maximise(penalised, start, iterations=40, rounding=1e-13 * abs(self.highest))
        point, value, gain = result.point, result.value, result.gain
        lost = (value == -np.inf).nonzero()[0]
        if lost.size:
            again = maximise(lambda points, which: penalised(points, lost[which]), fallback[lost], iterations=40)
            point[lost], value[lost], gain[lost] = again.point, again.value, again.gain
        distance = self._distance(point, problems)[0]
        # Another parameter may diverge along the profile, so only the value has to converge.
        return point, distance, -value - PENALTY / 2 * (distance - aim) ** 2, (gain < 1e-6) & np.isfinite(distance)

    def _distance(self, points: Array, problems: Indices) -> Derivatives:
        value, slope, curvature = self._quantity(points, problems)
        factor = self.side[problems] / self.error[problems]
        return Derivatives(
            (value - self.centre[problems]) * factor, slope * factor[:, None], curvature * factor[:, None, None]
        )

    def _quantity(self, points: Array, problems: Indices) -> Derivatives:
        """ψ and its derivatives, by central differences."""
        theta = self.likelihood.theta(self.origin + (points + self.stencil[:, None]) @ self.axes)
        values = np.empty((len(self.stencil), problems.size))
        owner = self.owner[problems]
        for index in np.unique(owner):
            own = owner == index
            chosen = [parameter[:, own] if np.ndim(parameter) else parameter for parameter in theta]
            values[:, own] = self.quantities[index].linked(chosen, self.at[problems[own]])
        return differences(values.T, self.size, STEP)

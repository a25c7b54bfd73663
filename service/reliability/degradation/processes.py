"""Wiener and gamma processes by maximum likelihood, from the steps between readings, and checks of what they assume.

A step y over the time Δ is normal with mean μΔ and variance σ²Δ, or gamma with shape αΔ and scale θ.

References: Whitmore (1995), Estimating Degradation by a Wiener Diffusion Process Subject to Measurement Error; van
Noortwijk (2009), A Survey of the Application of Gamma Processes in Maintenance.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize, special

from service.reliability.bounds.quantities import Estimates, Level
from service.reliability.degradation.first_passage import FirstPassage, GammaLife, WienerLife
from service.reliability.degradation.readings import Steps
from service.reliability.distributions.gamma import GAMMA
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable, Remedy
from service.reliability.likelihood.maximum import Maximum, require_representable
from service.reliability.types import Array, Mask

# Steps that scatter by less than this share of their size differ by rounding alone.
LEAST_SCATTER = 1e-6
# A setback is a step that undoes this share of a life's wear, and lies this many median absolute deviations out.
SETBACK_SHARE, SETBACK_SIZE = 0.2, 10
ASK_THRESHOLD = Remedy("Give the value at which a unit fails", ask="threshold")
ASK_INITIAL_VALUE = Remedy("Give a new unit's value", ask="initial_value")


def _residuals(steps: Steps) -> Array:
    """Return each step less its expected change, scaled so that all have the same variance."""
    return (steps.change - steps.change.sum() / steps.duration.sum() * steps.duration) / np.sqrt(steps.duration)


def require_scatter(steps: Steps) -> None:
    """Raise `NotEstimable` unless there are two or more steps, and their rates of change differ."""
    if steps.change.size < 2:
        raise NotEstimable("A process needs at least two steps between readings. Send more readings of each unit.")
    if not np.square(_residuals(steps)).sum() > LEAST_SCATTER**2 * (steps.change**2 / steps.duration).sum():
        raise NotEstimable(
            "Every step has the same rate of change, so the spread of lives cannot be estimated. Send readings as "
            "they were measured, and not from a fitted line."
        )


def _maximum(model: Model, log_likelihood: float) -> Maximum:
    require_representable(model.family, model.theta)
    return Maximum(model, log_likelihood)


def wiener_log_likelihood(steps: Steps) -> float:
    """Return the steps' log-likelihood under a Wiener process with the best drift and σ."""
    variance = np.square(_residuals(steps)).mean()
    return float(-(np.log(2 * np.pi * variance * steps.duration).sum() + steps.change.size) / 2)


def fit_wiener(steps: Steps, gap: float) -> Maximum:
    """Fit the drift and σ, and return the life distribution of a new unit.

    `gap` is the threshold less a new unit's value. Raise `NotEstimable` if the drift is not towards the threshold.
    """
    require_scatter(steps)
    count, time = steps.change.size, steps.duration.sum()
    drift, variance = steps.change.sum() / time, np.square(_residuals(steps)).mean()
    if not drift * np.sign(gap) > 0:
        raise NotEstimable(
            f"On average the readings do not move towards the threshold: their drift is {drift:.3g}. A unit may then "
            "never fail, so it has no life to estimate. Check `threshold` and `initial_value`.",
            [ASK_THRESHOLD, ASK_INITIAL_VALUE],
        )
    model = Model(WienerLife(abs(gap)), (drift, np.sqrt(variance)), np.diag([variance / time, variance / (2 * count)]))
    return _maximum(model, wiener_log_likelihood(steps))


def fit_gamma_process(steps: Steps, gap: float) -> Maximum:
    """Fit the shape rate α and the scale θ, and return the life distribution of a new unit.

    `gap` is the threshold less a new unit's value. Every step must move towards the threshold.
    """
    require_scatter(steps)
    duration, wear = steps.duration, np.abs(steps.change)
    time, rate = duration.sum(), wear.sum() / duration.sum()
    # The score is zero where ΣΔ(ln αΔ − ψ(αΔ)) equals this, and 1/2k < ln k − ψ(k) < 1/k brackets that α.
    ratio = wear / duration / rate
    scatter = duration @ (ratio - 1 - np.log(ratio))
    typical = wear.size / scatter

    def score(share: float) -> float:
        k = share * typical * duration
        return duration @ np.where(k > 1e4, 1 / (2 * k) + 1 / (12 * k * k), np.log(k) - special.digamma(k)) - scatter

    if not np.isfinite(score(0.4) + score(1.1)):
        raise NotEstimable("The steps are too extreme to compute with. Use units that bring them nearer to 1.")
    shape_rate = typical * optimize.brentq(score, 0.4, 1.1, xtol=1e-14)
    scale, k = rate / shape_rate, shape_rate * duration
    # On the log scale, the shape rate and the mean rate αθ are uncorrelated.
    of_shape = 1 / np.where(k > 1e4, 0.5 + 1 / (6 * k), k * k * special.zeta(2, k) - k).sum()
    relative = np.array([[of_shape, -of_shape], [-of_shape, of_shape + 1 / (shape_rate * time)]])
    theta = shape_rate, scale
    model = Model(GammaLife(abs(gap)), theta, relative * np.outer(theta, theta))
    return _maximum(model, GAMMA.log_pdf(wear, (k, scale)).sum())


def remaining_lives(model: Model, distances: Array, level: Level) -> Estimates:
    """Return the median time that a fitted process takes to cover each distance, and the range of that time.

    The range takes the fitted parameters as exact. A distance of 0 or less takes no time.
    """
    assert isinstance(model.family, FirstPassage)
    times, ahead = np.zeros((3, distances.size)), distances > 0
    probabilities = np.array([[0.5], [level.tail], [1 - level.tail]])
    times[:, ahead] = type(model.family)(distances[ahead]).quantile(probabilities, model.theta)
    return Estimates(*times)


class StepChecks(NamedTuple):
    """The p-values of two tests of a process's assumptions. Each is NaN if the readings are too few."""

    same_rate: float  # the F test that every unit wears at one mean rate
    no_reversal: float  # against a negative correlation of successive steps, which errors of measurement cause


def check_steps(steps: Steps) -> StepChecks:
    """Test that all units wear at one mean rate, and that successive steps are not negatively correlated."""
    residuals, unit = _residuals(steps), np.unique(steps.unit, return_inverse=True)[1]
    root, units = np.sqrt(steps.duration), unit.max() + 1
    own = residuals - (np.bincount(unit, residuals * root) / np.bincount(unit, steps.duration))[unit] * root
    within, df = float(own @ own), residuals.size - units
    ratio = np.maximum(residuals @ residuals - within, 0) / within * df / (units - 1)
    products = (residuals[1:] * residuals[:-1])[np.diff(unit) == 0]
    reversal = products.sum() / np.square(residuals).mean() / np.sqrt(products.size)
    return StepChecks(special.fdtrc(units - 1, df, ratio) if units > 1 and df else np.nan, special.ndtr(reversal))


def setbacks(steps: Steps, gap: float) -> Mask:
    """Mark the steps away from the threshold that are too large to be scatter, as after a replacement."""
    wear = steps.change / gap
    if not (large := wear < -SETBACK_SHARE).any():
        return large
    departure = np.abs(wear - np.median(wear))
    return large & (departure > SETBACK_SIZE * np.median(departure))

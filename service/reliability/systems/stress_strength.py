"""Stress-strength interference: the chance that one random value exceeds another that is independent of it.

With the strength written as its value y(H) at a cumulative hazard H, which is standard exponential,

    P(stress > strength) = ∫₀^∞ R_stress(y(H))·exp(−H) dH

The integrand only falls, so adaptive quadrature in ln H keeps its relative accuracy however small the chance is.

Reference: Kotz, Lumelskii and Pensky (2003), The Stress-Strength Model and its Generalizations.
"""

import numpy as np
from scipy import special

from service.reliability.bounds.delta import standard_errors
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.bounds.quantities import Level, NormalEstimate
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.numerics import life_integrals
from service.reliability.types import Array, Indices


def chance_above(first: Model, second: Model) -> float:
    """Return the probability that a value from the first model exceeds an independent value from the second."""

    def falling(hazard: Array, _: Indices) -> Array:
        value = second.age_at(-np.minimum(hazard, 800))
        return first.reliability(np.maximum(value, 0) if first.family.positive else value) * np.exp(-hazard)

    return float(life_integrals.means(falling, None, 1, 1e-10)[0])


def interference(stress: Model, strength: Model) -> tuple[float, float]:
    """Return the probabilities that stress exceeds strength and that it does not, each to full relative accuracy."""
    failure, survival = chance_above(stress, strength), chance_above(strength, stress)
    if not abs(failure + survival - 1) < 1e-7:
        raise NotEstimable(
            "Stress and strength are too often both infinite, or too extreme to tell apart, for either to be the "
            "greater. Send models whose values are finite, in units that keep them moderate."
        )
    return (failure, 1 - failure) if failure < survival else (1 - survival, survival)


def reliability_index(failure: float, survival: float) -> float:
    """Return Φ⁻¹(survival), computed from the smaller of the two probabilities."""
    return float(-special.ndtri(failure) if failure < 0.5 else special.ndtri(survival))


def interference_bounds(stress: Model, strength: Model, failure: float, survival: float, level: Level) -> Array:
    """Return a row of lower and upper bounds for the chance of failure, the reliability and the reliability index.

    They are delta-method bounds on the index, from the covariances of the two models.
    """
    smaller, larger = (stress, strength) if failure < 0.5 else (strength, stress)
    indices = (
        (smaller, lambda model: special.ndtri([chance_above(model, larger)])),
        (larger, lambda model: special.ndtri([chance_above(smaller, model)])),
    )
    error = np.linalg.norm([standard_errors(model, index, 1) for model, index in indices if is_uncertain(model)])
    ends = np.concatenate(NormalEstimate(reliability_index(failure, survival), error).bounds(level)[1:])
    return np.array([special.ndtr(-ends[::-1]), special.ndtr(ends), ends])

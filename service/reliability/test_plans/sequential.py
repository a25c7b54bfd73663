"""Wald's sequential probability ratio test of a constant failure rate, between an MTBF θ₁ and a better one θ₀.

After r failures in a total time T, ln(the likelihood of θ₀ ÷ that of θ₁) is T·d − r·ln(θ₀/θ₁), with d = 1/θ₁ − 1/θ₀.
The test accepts when that reaches a = ln((1 − α)/β), and rejects when it falls to b = ln(α/(1 − β)).

Wald's approximations ignore how far a failure carries it past b. For any h, a product whose MTBF is
θ = ((θ₀/θ₁)ʰ − 1)/(h·d) passes with P = (e^(−h·b) − 1)/(e^(−h·b) − e^(−h·a)), after (P·a + (1 − P)·b)/(θ·d − ln(θ₀/θ₁))
failures on average.

References: Wald (1947), Sequential Analysis. Epstein and Sobel (1955), Sequential life tests in the exponential case.
"""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from service.reliability.types import Array


@dataclass(frozen=True)
class DecisionLine:
    """A boundary of the test: total time as a linear function of the number of failures."""

    __component__ = "Line"

    intercept: Annotated[float, "The total test time on the line when there are no failures."]
    slope: Annotated[float, "The test time that each failure adds to the line."]

    def at(self, failures: float) -> float:
        """Return the total time on the boundary at this number of failures."""
        return self.intercept + self.slope * failures


@dataclass(frozen=True)
class SequentialTest:
    """The two parallel boundaries of a sequential test."""

    accept: DecisionLine
    reject: DecisionLine
    log_ratio: float  # ln(θ₀/θ₁)

    @classmethod
    def of(cls, mtbf: float, good_mtbf: float, confidence: float, pass_probability: float) -> "SequentialTest":
        """Design a test that rejects `mtbf` with the probability `confidence`.

        It accepts `good_mtbf` with the probability `pass_probability`.
        """
        excess = (good_mtbf - mtbf) / mtbf
        unit, log_ratio = good_mtbf / excess, math.log1p(excess)
        a = math.log(pass_probability) - math.log1p(-confidence)
        b = math.log1p(-pass_probability) - math.log(confidence)
        return cls(DecisionLine(a * unit, log_ratio * unit), DecisionLine(b * unit, log_ratio * unit), log_ratio)

    def decision(self, failures: int, total_time: float) -> str:
        """Return `accept`, `reject` or `continue` for the failures and total time so far."""
        if total_time >= self.accept.at(failures):
            return "accept"
        return "reject" if total_time <= self.reject.at(failures) else "continue"

    def characteristic(self, powers: Array) -> tuple[Array, Array, Array]:
        """Return the operating characteristic at each nonzero h in `powers`.

        The result is the true MTBF, its probability of passing, and the expected total time.
        """
        slope, a, b = self.accept.slope, self.accept.intercept, self.reject.intercept
        tilt = powers * self.log_ratio
        mtbf = slope * np.expm1(tilt) / tilt
        passing = 1 / (1 - np.expm1(-tilt * a / slope) / np.expm1(-tilt * b / slope))
        return mtbf, passing, mtbf / (mtbf - slope) * (passing * a + (1 - passing) * b)

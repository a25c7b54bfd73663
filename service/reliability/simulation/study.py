"""A Monte Carlo study: every estimator on the same samples, summed as it goes so that memory stays bounded.

Over the m samples that could be fitted, the bias is the mean error, with the standard error sd/√m. Coverage c is the
share whose bounds held the truth, with the standard error √(c(1 − c)/m).

Reference: Morris, White and Crowther (2019), Using simulation studies to evaluate statistical methods.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from service.reliability.data.resampling import Scheme
from service.reliability.progress import Progress, within
from service.reliability.simulation.trials import Trial
from service.reliability.types import Array

VALUES_AT_A_TIME = 2**16


@dataclass(frozen=True)
class Performance:
    """How well an estimator did on one quantity, over the samples that it could fit."""

    true_value: float
    mean: Annotated[float, "The mean of the estimates."]
    bias: Annotated[float, "The mean of the estimates minus the true value."]
    bias_standard_error: Annotated[float, "The standard error of `bias`, which more replications would reduce."]
    standard_deviation: Annotated[float, "The standard deviation of the estimates."]
    root_mean_squared_error: float
    coverage: Annotated[float, "The share of the fitted samples whose bounds held the true value."]
    coverage_standard_error: float


class ErrorSums:
    """Running sums of one estimator's errors."""

    def __init__(self, truth: Array, sides: str) -> None:
        self.truth, self.sides, self.fitted = truth, sides, 0
        # Errors are summed as shares of the truth, so that their squares stay within a double.
        self.unit = np.where(np.isfinite(truth) & (truth != 0), np.abs(truth), 1.0)
        self.errors, self.squares, self.covered = np.zeros((3, truth.size))

    def add(self, found: Array) -> None:
        """Add the estimates and bounds of more samples, in the form that `Trial.run` returns."""
        estimate, lower, upper = found[:, ~np.isnan(found[0]).all(1)]
        error = (estimate - self.truth) / self.unit
        self.fitted += len(error)
        self.errors += error.sum(0)
        self.squares += (error * error).sum(0)
        # A null bound sets no limit, as in a fit. One that equals the truth but for rounding holds it.
        slack = 1e-14 * self.unit
        too_high = (lower > self.truth + slack) & (self.sides != "upper")
        too_low = (upper < self.truth - slack) & (self.sides != "lower")
        self.covered += (~(too_high | too_low | np.isnan(estimate))).sum(0)

    def performance(self) -> list[Performance]:
        """Return the bias, variation and coverage of each quantity, over the samples added so far."""
        bias, square, coverage = (total / self.fitted for total in (self.errors, self.squares, self.covered))
        deviation = self.unit * np.sqrt(np.maximum(square - bias * bias, 0) * self.fitted / (self.fitted - 1))
        bias, error = self.unit * bias, self.unit * np.sqrt(square)
        bias_error, coverage_error = deviation / np.sqrt(self.fitted), np.sqrt(coverage * (1 - coverage) / self.fitted)
        columns = self.truth, self.truth + bias, bias, bias_error, deviation, error, coverage, coverage_error
        return [Performance(*row) for row in np.transpose(columns).tolist()]


def study(
    design: Scheme, trials: Sequence[Trial], replications: int, seed: int, progress: Progress
) -> tuple[list[ErrorSums], float]:
    """Run every trial on `replications` samples. Return each trial's errors, and the mean failures in a sample."""
    random, failures = np.random.default_rng(seed), 0.0
    scores = [ErrorSums(trial.true_values, trial.options.level.sides) for trial in trials]
    chunk = max(int(VALUES_AT_A_TIME / max(design.rows, 32)), 1)
    for done in range(0, replications, chunk):
        size = min(chunk, replications - done)
        samples = design.draw(random, size)
        failures += float(samples.failed_units.mean()) * size
        marks = (done + np.linspace(0, size, len(trials) + 1)) / replications
        for index, (trial, score) in enumerate(zip(trials, scores, strict=True)):
            score.add(trial.run(samples, done, within(progress, marks[index], marks[index + 1])))
            progress(float(marks[index + 1]))
    return scores, failures / replications

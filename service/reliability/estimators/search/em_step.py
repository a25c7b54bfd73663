"""One step of EM, whose missing data is the true life of every unit that was censored or never seen.

    M(θ) = argmax over θ′ of Σ ln f(t; θ′) over exact failures + Σ E[ln f(T; θ′) | T in its range; θ] over the rest

Each unit that entered late stands for F(entry)/R(entry) more, which failed before that age. Wang and Lin put E[T] in
place of each censored life, which does not reach the maximum.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from scipy import special

from service.reliability.data.sample import Sample, Times
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale, MuSigma
from service.reliability.likelihood import Likelihood, likelihood_of
from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.types import Array, Fixed, Indices, Theta, Values

# A tanh-sinh rule over a censored life's conditional probability. Under heavy censoring EM magnifies any error in its
# expectations, so the rule is good to nearly the last digit.
_SPACING = 0.1
_STEPS = np.arange(-32, 33) * _SPACING
_BELOW, _ABOVE = special.expit(np.pi * np.sinh(_STEPS)), special.expit(-np.pi * np.sinh(_STEPS))
_WEIGHTS = np.pi * _SPACING * np.cosh(_STEPS) * _BELOW * _ABOVE
NODES = _STEPS.size
ROWS_AT_A_TIME = 2_048


def em_step(family: Family, sample: Sample, fixed: Fixed, theta: Theta) -> Theta:
    """Return the parameters that maximise the complete-data log-likelihood's expectation under `theta`."""
    windows = _windows(family, sample, theta)
    exact = sample.failures
    if not isinstance(family, LocationScale):
        return _maximise(family, exact, windows, fixed, theta)
    held = {name: value for name, value in zip(("mu", "sigma"), family.held(fixed), strict=True) if value is not None}
    on_axis = Times(family.axis(exact.time), exact.count)
    found = _maximise(MuSigma(family, positive=False), on_axis, windows, held, family.location_scale(theta))
    return family.from_location_scale(*found)


def _windows(family: Family, sample: Sample, theta: Theta) -> Array:
    """For each unknown life: ln R at the start and at the end of the ages that it lies between, and its count."""

    def log_sf(time: Array) -> Array:
        return family.log_sf(time[0], theta)

    _, survivals, left, intervals, entries = sample.groups
    at_entry = log_sf(entries.time)
    groups: list[tuple[Values, Values, Array]] = [
        (log_sf(survivals.time), -np.inf, survivals.count[0]),
        (0.0, log_sf(left.time), left.count[0]),
        (log_sf(intervals.start), log_sf(intervals.end), intervals.count[0]),
        # For each unit that lived to be seen, F/R others are expected to have failed before its entry age.
        (0.0, at_entry, entries.count[0] * np.expm1(-at_entry)),
    ]
    return np.concatenate([np.broadcast_arrays(*group) for group in groups], axis=1)


def _expected_lives(family: Family, windows: Array, theta: Theta) -> Iterator[Times]:
    """The E-step: weighted lives over which any sum is its expectation given the data."""
    for first in range(0, windows.shape[1], ROWS_AT_A_TIME):
        start, end, count = windows[:, first : first + ROWS_AT_A_TIME, None]
        failed = _BELOW * -np.expm1(end - start)
        log_sf = start + np.where(failed < 0.5, np.log1p(-failed), np.log(_ABOVE + _BELOW * np.exp(end - start)))
        lives = family.age_at(np.minimum(log_sf, -1e-300), theta)
        lives = np.maximum(lives, 1e-300) if family.positive else lives
        yield Times(lives.reshape(1, -1), (count * _WEIGHTS).reshape(1, -1))


def _maximise(family: Family, exact: Times, windows: Array, fixed: Fixed, theta: Theta) -> Theta:
    """The M-step: the maximum for those lives, as if they had all been seen."""
    units = exact.count.sum() + windows[2].sum()

    def parts() -> Iterator[Likelihood]:
        for time, count in chain([exact], _expected_lives(family, windows, theta)):
            yield likelihood_of(family, Sample(Times(time, count / units)), fixed, theta)

    # Many rows are made afresh at each pass, which bounds the memory.
    kept = list(parts()) if windows.shape[1] <= 16 * ROWS_AT_A_TIME else None

    def expected(points: Array, problems: Indices) -> Derivatives:
        derivatives = [part.derivatives(points, problems) for part in kept or parts()]
        return Derivatives(*(np.sum(terms, axis=0) for terms in zip(*derivatives, strict=True)))

    coordinates = likelihood_of(family, Sample(), fixed, theta)
    return coordinates.theta(maximise(expected, coordinates.point(theta), coordinates.reach, iterations=30).point[0])

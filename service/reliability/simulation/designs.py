"""The censoring designs of life tests, and samples drawn under them.

Survivors are kept as counts where possible, so the work depends on the number of failures and not of units.
"""

from functools import partial

import numpy as np
from scipy import special

from service.reliability.data.resampling import Scheme, first_failures
from service.reliability.data.sample import Sample, Spans, Times
from service.reliability.distributions.model import Model
from service.reliability.types import Array


def until_age(model: Model, units: int, time: float) -> Scheme:
    """Return a Type I test, in which every survivor is suspended at one age."""
    failing = model.unreliability(time)

    def draw(random: np.random.Generator, replicates: int) -> Sample:
        failed = random.binomial(units, failing, (replicates, 1))
        present = np.arange(max(failed.max(), 1)) < failed
        lives = np.full(present.shape, time)
        lives[present] = np.minimum(model.quantile(failing * (1 - random.random(failed.sum()))), time)
        return Sample(Times(lives, present.astype(float)), Times(np.array([[time]]), (units - failed).astype(float)))

    return Scheme("type_1", draw, units * float(failing) + 1)


def until_failure(model: Model, units: int, failures: int) -> Scheme:
    """Return a Type II test, which ends at a given failure. If that is the last, the sample is complete."""
    return Scheme("type_2", partial(first_failures, model, units, failures), failures + 1)


def may_end_before_zero(model: Model, units: int, failures: int) -> bool:
    """Return whether negative lives could end a Type II test, and so suspend its survivors at a negative age."""
    return bool(units > failures and special.betainc(failures, units - failures + 1, model.unreliability(0.0)) > 1e-6)


def randomly_censored(model: Model, units: int, censoring: Model) -> Scheme:
    """Return a test in which each unit is suspended at an age drawn from `censoring`, unless it fails first."""

    def draw(random: np.random.Generator, replicates: int) -> Sample:
        lives, limits = (each.random_lives(random, (replicates, units)) for each in (model, censoring))
        seen, failed = np.minimum(lives, limits), lives <= limits
        return Sample(Times(seen, failed.astype(float)), Times(seen, (~failed).astype(float)))

    return Scheme("random", draw, 2 * units)


def inspected(model: Model, units: int, times: Array) -> Scheme:
    """Return a test in which every unit is inspected at the same ages. The survivors are suspended at the last."""

    def draw(random: np.random.Generator, replicates: int) -> Sample:
        shares = np.diff(np.maximum.accumulate(model.unreliability(times)), prepend=0, append=1)
        counts, ages = random.multinomial(units, shares, replicates).astype(float), times[None]
        return Sample(
            survivals=Times(ages[:, -1:], counts[:, -1:]),
            left_censored=Times(ages[:, :1], counts[:, :1]),
            intervals=Spans(ages[:, :-1], ages[:, 1:], counts[:, 1:-1]),
        )

    return Scheme("inspection", draw, times.size + 1)

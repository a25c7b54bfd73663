"""Maximum likelihood for many small data sets at once, as the replicates of one `Sample`.

This is the search of `maximum`, for the case that has one start and a concave likelihood: a location-scale family of
positive lives, with no entry ages. Each maximum is left where `find_maximum` looks first. A data set with no clear
maximum is left out, so `find_maximum` searches it alone and says what is wrong.
"""

from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from service.reliability.data.sample import BLOCK, Sample
from service.reliability.distributions.family import Family
from service.reliability.distributions.location_scale import LocationScale, rough_location_scale
from service.reliability.errors import NotEstimable
from service.reliability.likelihood import likelihood_of
from service.reliability.likelihood.estimability import estimable
from service.reliability.likelihood.maximum import BINNED_ABOVE_ROWS, Maximum, known_maxima, model_at
from service.reliability.numerics.newton import Derivatives, maximise
from service.reliability.stacks import in_stacks
from service.reliability.types import Array, Indices

# Each kind of row is padded to a multiple of this, so that data sets of nearly the same size share a stack.
ROW_MULTIPLE = 16


def find_maxima(families: Iterable[Family], samples: Iterable[Sample]) -> None:
    """Prepare the answer of `find_maximum` for each family and each sample, with no parameter fixed.

    All the searches share one system of coordinates, which suits ages that are counted in periods.
    """
    forms = [it for it in families if isinstance(it, LocationScale) and it.positive and len(it.parameters) == 2]
    # Without intervals, `find_maximum` has quicker ways.
    suitable = [it for it in samples if it.intervals.count.size and not it.entries.count.size]
    if forms:
        in_stacks(partial(_search, forms), [_Padded.of(it) for it in suitable if it.rows <= BINNED_ABOVE_ROWS])


class _Padded(NamedTuple):
    sample: Sample
    widths: tuple[int, ...]  # of each kind of row

    @classmethod
    def of(cls, sample: Sample) -> "_Padded":
        return cls(sample, tuple(-(-group.count.size // ROW_MULTIPLE) * ROW_MULTIPLE for group in sample.groups))

    @property
    def shape(self) -> Hashable:
        return self.widths, self.sample.constant

    @property
    def most_in_a_stack(self) -> int:
        """A larger stack would be summed in blocks, and so with other rounding."""
        return BLOCK // max(self.widths)


def _as_replicates(stack: Sequence[_Padded]) -> Sample:
    """Each data set is padded with copies of its last row, which have a count of 0."""
    groups: list[Any] = []
    for width, own in zip(stack[0].widths, zip(*(it.sample.groups for it in stack), strict=True), strict=True):
        if not width:
            groups.append(own[0])
            continue
        sizes, rows = np.array([[group.count.size] for group in own]), np.arange(width)
        places = sizes.cumsum(0) - sizes + np.minimum(rows, sizes - 1)
        *ages, count = (np.concatenate(column, 1).take(places) for column in zip(*own, strict=True))
        groups.append(own[0]._make([*ages, count * (rows < sizes)]))
    groups.append(stack[0].sample.constant)
    return Sample(*groups)


def _search(families: Sequence[LocationScale], stack: Sequence[_Padded]) -> Sequence[_Padded]:
    replicates = _as_replicates(stack)
    # The obstacles are the same for all these families.
    if (solvable := estimable(families[0], replicates, {}).nonzero()[0]).size:
        for family in families:
            _search_family(family, replicates.take(solvable), [stack[place].sample for place in solvable.tolist()])
    return stack


def _search_family(family: LocationScale, replicates: Sample, samples: Sequence[Sample]) -> None:
    likelihood = likelihood_of(family, replicates, {}, family.from_location_scale(0.0, 1.0))
    iterations = np.zeros(len(samples), int)

    def derivatives(points: Array, active: Indices) -> Derivatives:
        iterations[active] += 1
        return likelihood.derivatives(points, active)

    start = likelihood.point(family.from_location_scale(*rough_location_scale(family, replicates)))
    result = maximise(derivatives, start)
    # The search's last Hessian is from one step before the maximum, and that step can be long in these coordinates.
    hessians = likelihood.derivatives(result.point, np.arange(len(samples))).hessian
    for place in result.converged.nonzero()[0].tolist():
        with suppress(NotEstimable):
            model = model_at(likelihood, result.point[place], hessians[place])
            known_maxima(samples[place])[family] = Maximum(model, float(result.value[place]), int(iterations[place]))

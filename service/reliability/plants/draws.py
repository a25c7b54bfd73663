"""Common random numbers: each draw depends only on the seed, the part, the replication and the number of the draw.

A part's k-th life is therefore the same in two designs, whatever else differs between them. Lives and repairs are found
by inversion, so they also stay in step when a part's model changes.

Reference: Steele, Lea and Flood (2014), Fast splittable pseudorandom number generators (SplitMix64).
"""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from service.reliability.distributions import FAMILIES
from service.reliability.plants.plant import FIXED, DurationTable
from service.reliability.types import Array, Indices

Words = NDArray[np.uint64]
LIVES, REPAIRS, CHANGEOVERS = range(3)

# numpy takes an array of no dimensions more quickly than it takes a number.
_word = partial(np.array, dtype=np.uint64)
_STEP, _FIRST, _SECOND = map(_word, (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB))
_12, _27, _30, _31 = map(_word, (12, 27, 30, 31))
_BITS_OF_ONE, _JUST_UNDER_ONE = np.array(1.0).view(np.uint64), np.array(1 - 2.0**-53)


def _mixed(words: Words) -> Words:
    words = words ^ (words >> _30)
    words *= _FIRST
    words ^= words >> _27
    words *= _SECOND
    words ^= words >> _31
    return words


class RandomStreams:
    """A stream of random numbers for each of `keys` in each of `replications`, for one `purpose`."""

    def __init__(self, keys: Words, seed: int, purpose: int, replications: range) -> None:
        salt = _mixed(np.array([3 * seed + purpose + 1], np.uint64) * _STEP)
        numbers = np.arange(replications.start, replications.stop, dtype=np.uint64)
        self._runs = np.array(len(replications))
        self._counters = _mixed(_mixed(keys ^ salt)[:, None] + numbers * _STEP).reshape(-1)

    def uniform(self, run: Indices, stream: Indices) -> Array:
        """Return the next number of each of these streams, strictly between 0 and 1."""
        at = stream * self._runs + run
        self._counters[at] = counters = self._counters.take(at) + _STEP
        # These are the bits of a number from 1 up to 2.
        return ((_mixed(counters) >> _12) | _BITS_OF_ONE).view(np.float64) - _JUST_UNDER_ONE


def durations_at(table: DurationTable, leaf: Indices, log_reliability: Array) -> Array:
    """Return the time that each of these leaves outlasts with the probability whose logarithm is given."""
    if len(table.families) == 1:
        return _of_family(table, table.families[0], leaf, log_reliability)
    found, family = np.empty(len(leaf)), table.family.take(leaf)
    for number, name in enumerate(table.families):
        if (own := (family == number).nonzero()[0]).size:
            found[own] = _of_family(table, name, leaf.take(own), log_reliability.take(own))
    return found


def _of_family(table: DurationTable, name: str, leaf: Indices, log_reliability: Array) -> Array:
    if name == FIXED:
        return table.theta[0].take(leaf)
    family = FAMILIES[name]
    theta = [table.theta[row].take(leaf) for row in range(len(family.parameters))]
    return np.asarray(family.age_at(log_reliability, theta))


class DurationDraws:
    """The successive lives, or the successive repair times, of each unit."""

    def __init__(self, table: DurationTable, leaf: Indices, streams: RandomStreams) -> None:
        self._of_units = DurationTable(table.families, table.family[leaf], np.ascontiguousarray(table.theta[:, leaf]))
        self._streams = streams

    def next(self, run: Indices, unit: Indices) -> Array:
        """Return the next duration of each of these units."""
        if self._of_units.families == [FIXED]:
            return self._of_units.theta[0].take(unit)
        return durations_at(self._of_units, unit, np.log(self._streams.uniform(run, unit)))

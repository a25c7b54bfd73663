"""The exact probability of a fault tree's top event, and that probability with and without each event.

One pass up the decision diagram gives the probability of the top event from each node. One pass down gives the chance
of reaching each node. The conditional probabilities are then sums of positive terms, so they keep their digits
however small they are.

Reference: Dutuit and Rauzy (2001), Efficient algorithms to assess component and gate importance in fault tree analysis.
"""

from typing import NamedTuple

import numpy as np

from service.reliability.systems.diagram_builder import TRUE, Decisions
from service.reliability.types import Array, Indices


class TopEvent(NamedTuple):
    """The arrays have an entry for each variable."""

    probability: float
    with_event: Array
    without_event: Array
    birnbaum: Array


def top_event(diagram: Decisions, probabilities: Array) -> TopEvent:
    """`probabilities` has that of each variable being true."""
    count, levels = probabilities.size, list(diagram.levels())
    happens, does_not = np.zeros((2, diagram.variable.size))
    happens[TRUE], does_not[1 - TRUE] = 1, 1
    for variable, nodes in levels:
        chance, low, high = probabilities[variable], diagram.low[nodes], diagram.high[nodes]
        for found in (happens, does_not):
            found[nodes] = chance * found[high] + (1 - chance) * found[low]
    reach = np.zeros(diagram.variable.size)
    reach[diagram.root] = 1
    # A path that never asks about an event counts both with it and without it.
    unasked, (with_event, without_event, birnbaum) = _RangeSums(count), np.zeros((3, count))
    unasked.add(0, diagram.variable[[diagram.root]], happens[[diagram.root]])
    for variable, nodes in reversed(levels):
        chance, low, high, here = probabilities[variable], diagram.low[nodes], diagram.high[nodes], reach[nodes]
        with_event[variable], without_event[variable] = here @ happens[high], here @ happens[low]
        # The difference is taken of whichever probabilities are the smaller, since those have more digits.
        gain = np.where(happens[high] < 0.5, happens[high] - happens[low], does_not[low] - does_not[high])
        birnbaum[variable] = here @ gain
        for branch, arriving in ((high, chance * here), (low, (1 - chance) * here)):
            np.add.at(reach, branch, arriving)
            unasked.add(variable + 1, diagram.variable[branch], arriving * happens[branch])
    return TopEvent(float(happens[diagram.root]), with_event + unasked.sums, without_event + unasked.sums, birnbaum)


def can_happen(diagram: Decisions, probabilities: Array) -> bool:
    """Whether the top event's probability is above 0, however far it may have underflowed."""
    possible = np.arange(diagram.variable.size) == TRUE
    for variable, nodes in diagram.levels():
        chance = probabilities[variable]
        possible[nodes] = (possible[diagram.high[nodes]] & (chance > 0)) | (possible[diagram.low[nodes]] & (chance < 1))
    return bool(possible[diagram.root])


class _RangeSums:
    """Adds amounts to ranges of variables, without the subtraction that a running total would need."""

    def __init__(self, count: int) -> None:
        self.sums = np.zeros(count)

    def add(self, first: int, stops: Indices, amounts: Array) -> None:
        """Add each amount to the variables from `first` up to, but not including, its stop."""
        counted = amounts > 0
        by_length = np.bincount(np.minimum(stops[counted], self.sums.size) - first, amounts[counted])
        self.sums[first : first + max(by_length.size - 1, 0)] += by_length[:0:-1].cumsum()[::-1]

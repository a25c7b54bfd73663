"""Reduced ordered binary decision diagrams, for structures in which a part is used more than once.

Each decision asks whether one variable works, and leads to a `high` decision if it does and a `low` one if not. So

    P(decision) = r·P(high) + (1 − r)·P(low)

exactly, however often a part is used. A variable's Birnbaum importance is the sum, over its decisions, of the chance
of reaching that decision times P(high) − P(low).

Reference: Bryant (1986), Graph-based algorithms for Boolean function manipulation.
"""

from collections.abc import Sequence

import numpy as np

from service.reliability.systems.diagram_builder import Decisions
from service.reliability.types import Array


class DecisionDiagram:
    """One function, arranged for evaluation with numpy.

    The methods take `of_members`, with a row of ln R for each member. `members` gives the row of each variable.
    """

    def __init__(self, decisions: Decisions, members: Sequence[int]) -> None:
        # From the bottom up: a variable's member, its decisions, and where they lead.
        self.levels = [
            (members[variable], rows, decisions.low[rows], decisions.high[rows])
            for variable, rows in decisions.levels()
        ]
        self.root, self.size = decisions.root, decisions.variable.size

    def log_reliability(self, of_members: Array) -> Array:
        """Return ln R of the whole structure for each column of `of_members`."""
        up, down = self._chances(of_members)[self.root]
        return np.where(up < 0.5, np.log(up), np.log1p(-down))

    def birnbaum(self, of_members: Array) -> Array:
        """Return each member's Birnbaum importance, summed over the variables that are its copies."""
        chances, found = self._chances(of_members), np.zeros(of_members.shape)
        reach = np.zeros((self.size, of_members.shape[1]))
        reach[self.root] = 1
        for member, rows, low, high in reversed(self.levels):
            (up_high, up_low), (down_high, down_low) = chances[[high, low]].transpose(2, 0, 1, 3)
            gain = np.where(up_high < 0.5, up_high - up_low, down_low - down_high)
            found[member] += (reach[rows] * np.maximum(gain, 0)).sum(0)
            np.add.at(reach, high, reach[rows] * np.exp(of_members[member]))
            np.add.at(reach, low, reach[rows] * -np.expm1(of_members[member]))
        return found

    def _chances(self, of_members: Array) -> Array:
        """Return the probabilities of working and of failing from each decision, computed separately for accuracy."""
        works, fails = np.exp(of_members), -np.expm1(of_members)
        chances = np.empty((self.size, 2, of_members.shape[1]))
        chances[:2] = [[[0], [1]], [[1], [0]]]
        for member, rows, low, high in self.levels:
            chances[rows] = works[member] * chances[high] + fails[member] * chances[low]
        return chances

"""Reduced ordered binary decision diagrams, for structures in which a part is used more than once.

Each decision asks whether one variable works, and leads to a `high` decision if it does and a `low` one if not. So

    P(decision) = r·P(high) + (1 − r)·P(low)

exactly, however often a part is used. A variable's Birnbaum importance is the sum, over its decisions, of the chance
of reaching that decision times P(high) − P(low).

Reference: Bryant (1986), Graph-based algorithms for Boolean function manipulation.
"""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from service.reliability.types import Array

FAILS, WORKS = 0, 1
_LAST = 1 << 60  # the variable of those two, which comes after every other


class Builder:
    """Builds Boolean functions of numbered variables. A function is the index of its top decision.

    Variable 0 is at the top. `spend` is called with the number of steps done, and may raise to stop the work.
    """

    def __init__(self, spend: Callable[[int], None]) -> None:
        self.spend = spend
        self.decisions = [(_LAST, FAILS, FAILS), (_LAST, WORKS, WORKS)]
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._known: tuple[dict[tuple[int, int], int], ...] = ({}, {})

    def variable(self, number: int) -> int:
        """Return the function that is true when this variable works."""
        return self._decision(number, FAILS, WORKS)

    def both(self, first: int, second: int) -> int:
        """Return the AND of two functions."""
        return self._combine(FAILS, first, second)

    def either(self, first: int, second: int) -> int:
        """Return the OR of two functions."""
        return self._combine(WORKS, first, second)

    def at_least(self, needed: int, functions: Iterable[int]) -> int:
        """Return the function that is true when at least `needed` of the functions are."""
        # From the bottom up, so that each step adds to the top and leaves the rest as it is.
        ordered = sorted(functions, key=lambda function: self.decisions[function][0])[::-1]
        tally = [WORKS] + [FAILS] * needed
        for seen, function in enumerate(ordered, 1):
            counts = range(min(seen, needed), max(needed - (len(ordered) - seen), 1) - 1, -1)
            self.spend(len(counts))
            for count in counts:
                tally[count] = self.either(self.both(function, tally[count - 1]), tally[count])
        return tally[needed]

    def _decision(self, variable: int, low: int, high: int) -> int:
        if low == high:
            return low
        decision = variable, low, high
        if (number := self._numbers.setdefault(decision, len(self.decisions))) == len(self.decisions):
            self.decisions.append(decision)
        return number

    def _combine(self, decisive: int, first: int, second: int) -> int:
        """AND where FAILS decides, and OR where WORKS does. It keeps its own stack, as diagrams can be very deep."""
        known, decisions = self._known[decisive], self.decisions
        tasks, results, made = [(first, second, -1)], list[int](), 0
        while tasks:
            a, b, variable = tasks.pop()
            if variable >= 0:
                high = results.pop()
                results[-1] = known[a, b] = self._decision(variable, results[-1], high)
                if not (made := (made + 1) % 1024):
                    self.spend(1024)
                continue
            if a > b:
                a, b = b, a
            if a <= WORKS or a == b:
                results.append(a if a == decisive else b)
            elif (found := known.get((a, b))) is not None:
                results.append(found)
            else:
                (of_a, a_low, a_high), (of_b, b_low, b_high) = decisions[a], decisions[b]
                if of_a < of_b:
                    b_low = b_high = b
                elif of_b < of_a:
                    a_low = a_high = a
                tasks += (a, b, min(of_a, of_b)), (a_high, b_high, -1), (a_low, b_low, -1)
        self.spend(made)
        return results[0]


class DecisionDiagram:
    """One function, arranged for evaluation with numpy.

    The methods take `of_members`, with a row of ln R for each member. `members` gives the row of each variable.
    """

    def __init__(self, builder: Builder, root: int, members: Sequence[int]) -> None:
        used = {FAILS, WORKS, root}
        for number in range(root, WORKS, -1):
            if number in used:
                used.update(builder.decisions[number][1:])
        order = sorted(used, key=lambda number: (-builder.decisions[number][0], number))
        place = np.zeros(len(builder.decisions), np.intp)
        place[order] = np.arange(len(order))
        variable, low, high = np.array([builder.decisions[number] for number in order]).T
        edges = [*(np.flatnonzero(np.diff(variable)) + 1).tolist(), len(order)]
        # From the bottom up: a variable's member, its decisions, and where they lead.
        self.levels = [
            (members[variable[first]], slice(first, last), place[low[first:last]], place[high[first:last]])
            for first, last in pairwise(edges)
        ]
        self.root, self.size = int(place[root]), len(order)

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

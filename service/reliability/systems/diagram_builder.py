"""Builds reduced ordered binary decision diagrams with OxiDD, and hands them over as arrays.

Reference: Bryant (1986), Graph-based algorithms for Boolean function manipulation.
"""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from itertools import pairwise
from typing import IO, Any, NamedTuple

import numpy as np
from oxidd.bdd import BDDFunction, BDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDFunction

from service.reliability.numerics.threads import has_room
from service.reliability.types import Indices

FALSE, TRUE = 0, 1
# OxiDD recurses once for each variable, and an 8 MB stack holds this many calls.
MOST_VARIABLES = 60_000
# OxiDD ends the process if it cannot get memory, so room is checked first. These cover its tables and its threads.
BYTES_PER_NODE, MANAGER_BYTES = 40, 2**24
# It begins to collect unused nodes, in another thread, when it is nearly full. Work is given up before that, so that
# whether it succeeds never depends on timing.
USABLE_SHARE = 0.9
_CAPACITIES = (2**12, 2**16, 2**19, *(2**power for power in range(21, 32)))

Function = BDDFunction


class OutOfNodes(Exception):
    """A diagram needs more nodes than it was given."""


class Decisions(NamedTuple):
    """A diagram's nodes. Nodes 0 and 1 are FALSE and TRUE, and each other node comes after those that it leads to.

    A node asks about its `variable`, and leads to `high` if that is true and to `low` if not.
    """

    variable: Indices
    low: Indices
    high: Indices
    root: int

    @classmethod
    def of(cls, function: BDDFunction | ZBDDFunction) -> "Decisions":
        """Read a function through the DDDMP text format, which is many times faster than visiting its nodes."""
        manager: Any = function.manager
        with _scratch_file() as file:
            manager.export_dddmp(f"/dev/fd/{file.fileno()}", [function], ascii=True)
            file.seek(0)
            header = {words[0]: words[1:] for line in iter(file.readline, b".nodes\n") if (words := line.split())}
            # Each line has an id, a place among the variables in use, and the ids of high and low. The ends of the
            # diagram come first, with a letter in place of a variable.
            text = file.read().removesuffix(b".end\n")
        for letter, number in {b"F": b"-2", b"E": b"-2", b"T": b"-1", b"B": b"-1"}.items():
            text = text.replace(letter, number)
        ids, used, high, low = np.fromstring(text, np.int32, sep=" ").reshape(-1, 4).T
        del text
        inner = np.flatnonzero(used >= 0)
        variable = np.array(header.get(b".ids", []), np.int32)[used[inner]]
        order = np.argsort(-variable, kind="stable")
        inner, place = inner[order], np.zeros(ids.size + 1, np.int32)
        place[ids[used == -1]], place[ids[inner]] = TRUE, np.arange(inner.size) + 2
        past_last, ends = np.full(2, manager.num_vars(), np.int32), np.array([FALSE, TRUE], np.int32)
        columns = np.r_[past_last, variable[order]], np.r_[ends, place[low[inner]]], np.r_[ends, place[high[inner]]]
        return cls(*columns, int(place[int(header[b".rootids"][0])]))

    def levels(self) -> Iterator[tuple[int, slice]]:
        """Yield each variable that is asked about, with its nodes, from the bottom of the diagram up."""
        edges = [*(np.flatnonzero(np.diff(self.variable)) + 1).tolist(), self.variable.size]
        return ((int(self.variable[first]), slice(first, last)) for first, last in pairwise(edges))


def _scratch_file() -> IO[bytes]:
    return open(os.memfd_create("diagram"), "rb") if hasattr(os, "memfd_create") else tempfile.TemporaryFile()


def capacities(most_nodes: int, least_nodes: int = 0) -> Iterator[int]:
    """Yield growing numbers of nodes to try, since a large manager is slow to make.

    Raises MemoryError when there is no room for the next.
    """
    for capacity in [*(one for one in _CAPACITIES if least_nodes <= one < most_nodes), most_nodes]:
        if not has_room(MANAGER_BYTES + BYTES_PER_NODE * capacity):
            raise MemoryError
        yield capacity


def new_manager(kind: Callable[[int, int, int], Any], capacity: int) -> Any:
    """Make a manager with one thread. Its threads end with it, so the process can still fork afterwards."""
    os.environ["OXIDD_STACK_SIZE"] = str(2**20)  # of a thread that does no work here; the default is 1 GB
    return kind(capacity, max(capacity // 8, 2**10), 1)


class Builder:
    """Builds Boolean functions of numbered variables, with `&`, `|`, `^` and `~`. Variable 0 is at the top.

    `spend` is called with the number of steps done, and may raise to stop the work. Within `with`, running out of
    nodes raises OutOfNodes.
    """

    def __init__(self, capacity: int, spend: Callable[[int], None] = lambda _: None) -> None:
        self.spend, self._capacity = spend, capacity
        self._manager: BDDManager = new_manager(BDDManager, capacity)
        self.false, self.true = self._manager.false(), self._manager.true()

    def __enter__(self) -> "Builder":
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if kind is DDMemoryError or (kind is None and self._is_nearly_full()):
            raise OutOfNodes from None

    def _is_nearly_full(self) -> bool:
        return self._manager.num_inner_nodes() > USABLE_SHARE * self._capacity or self._manager.gc_count() > 0

    def variable(self, number: int) -> Function:
        """Return the function that is true when this variable is."""
        if number >= MOST_VARIABLES:
            raise OutOfNodes
        if (missing := number + 1 - self._manager.num_vars()) > 0:
            self._manager.add_vars(missing)
        return self._manager.var(number)

    def at_least(self, needed: int, functions: Iterable[Function]) -> Function:
        """Return the function that is true when at least `needed` of the functions are."""
        ordered = self.from_the_bottom(functions)
        tally = [self.true] + [self.false] * needed
        for seen, function in enumerate(ordered, 1):
            counts = range(min(seen, needed), max(needed - (len(ordered) - seen), 1) - 1, -1)
            self.spend(len(counts))
            # With `&` and `|`, each step walks both tallies, and takes exponential time once they outgrow the cache.
            for count in counts:
                tally[count] = function.ite(tally[count - 1], tally[count])
        return tally[needed]

    @staticmethod
    def from_the_bottom(functions: Iterable[Function]) -> list[Function]:
        """Order functions so that each, as it is combined, adds to the top and leaves the rest as it is."""
        return sorted(functions, key=lambda one: MOST_VARIABLES if (top := one.node_level()) is None else top)[::-1]

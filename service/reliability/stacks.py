"""Many small problems solved together, as arrays with one more axis in front.

Only problems of the same shape share a stack, and nothing is added up across that axis. So each problem gets the same
digits in any company, or alone.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import Protocol, TypeVar

from service.reliability.errors import Refusal


class Stackable(Protocol):
    """A problem that can be solved together with others of its `shape`."""

    @property
    def shape(self) -> Hashable: ...

    @property
    def most_in_a_stack(self) -> int: ...


ProblemT = TypeVar("ProblemT", bound=Stackable)
ItemT = TypeVar("ItemT")
SolutionT = TypeVar("SolutionT")


def in_stacks(solve: Callable[[list[ProblemT]], Iterable[SolutionT]], problems: Sequence[ProblemT]) -> list[SolutionT]:
    """Call `solve` on each stack of problems of one shape. Return the solutions in the order of `problems`."""
    alike: dict[Hashable, list[int]] = defaultdict(list)
    for place, problem in enumerate(problems):
        alike[problem.shape].append(place)
    solutions: dict[int, SolutionT] = {}
    for places in alike.values():
        size = max(problems[places[0]].most_in_a_stack, 1)
        for first in range(0, len(places), size):
            stack = places[first : first + size]
            solutions.update(zip(stack, solve([problems[place] for place in stack]), strict=True))
    return [solutions[place] for place in range(len(problems))]


def or_refusal(work: Callable[..., SolutionT], *arguments: object) -> SolutionT | Refusal:
    """Return the result of `work`, or the refusal that it raises, so that the problems after it are still solved."""
    try:
        return work(*arguments)
    except Refusal as refusal:
        return refusal


def unless_refused(
    solve: Callable[[list[ItemT]], Iterable[SolutionT]], items: Sequence[ItemT | Refusal]
) -> list[SolutionT | Refusal]:
    """Call `solve` once, on all the items that are not refusals. The refusals keep their places among the solutions."""
    solutions = iter(solve([item for item in items if not isinstance(item, Refusal)]))
    return [item if isinstance(item, Refusal) else next(solutions) for item in items]


def only(outcomes: Sequence[SolutionT | Refusal]) -> SolutionT:
    """Return the solution of a batch of one, or raise its refusal."""
    [outcome] = outcomes
    if isinstance(outcome, Refusal):
        raise outcome
    return outcome

"""Work that is cut into shares, so that several workers can do it.

A computation deals its data out as shares, and then runs rounds over them. In a round, one `RoundStep` is applied to
every share, and the answers are combined. A step may also replace its share, and so leave data there for a later round.

`Workers` does all that in this process. The queue has a subclass that ends the computation at each round, and runs it
again from the top once the round has been answered. What `once` and `round` have returned is then recalled, and is not
worked out again. So a computation must follow three rules:

- It does all its costly work within `once` or `round`.
- What those two return is small, and is made of the service's own records, arrays and plain values.
- A refusal that it means to survive is caught within a `once`, which then returns without another round.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

from service.reliability.progress import Progress, within

ShareT = TypeVar("ShareT")
AnswerT = TypeVar("AnswerT")
T = TypeVar("T")


class RoundStep(Generic[ShareT, AnswerT]):
    """What a round does to each share. A subclass is a dataclass, whose members hold what all the shares need."""

    def apply(self, share: ShareT, progress: Progress) -> tuple[ShareT, AnswerT]:
        """Return the share as later rounds are to find it, and its answer. `share` itself must not be changed."""
        raise NotImplementedError


class Workers:
    """Runs a computation's rounds in this process, one share after another."""

    def __init__(self) -> None:
        self.shares: list[Any] = []

    def deal(self, shares: Sequence[Any]) -> None:
        """Set the shares of the rounds that follow. The cuts must depend on the request alone."""
        self.shares = list(shares)

    def round(self, step: RoundStep[Any, AnswerT], combine: Callable[[Iterator[AnswerT]], T], progress: Progress) -> T:
        """Apply the step to every share, and combine the answers. `combine` must take them all, in their order."""

        def answers() -> Iterator[AnswerT]:
            count = len(self.shares)
            for place in range(count):
                own = within(progress, place / count, (place + 1) / count)
                self.shares[place], answer = step.apply(self.shares[place], own)
                own(1.0)
                yield answer

        return combine(answers())

    def once(self, work: Callable[[], T]) -> T:
        """Return the result of work that must not be repeated after each round. It may have rounds of its own."""
        return work()

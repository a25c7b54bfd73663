"""From a request to its reserve, on any day."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from service.operations.legacy import Request
from service.operations.warranty.reserves.books import Books, books_of
from service.operations.warranty.reserves.histories import histories_of
from service.reliability.progress import Progress
from service.reliability.warranty.reserves.history import History
from service.reliability.warranty.reserves.months import Months
from service.reliability.warranty.reserves.reserve import Reserve, Solution, Task, reserve_of, solve, tasks_of
from service.reliability.warranty.reserves.run_off import Valuation

Solver = Callable[[Task], Solution]


class Valued(NamedTuple):
    books: Books
    months: Months
    histories: list[History]  # also of the products whose every sale was undone, which `reserve` lacks
    reserve: Reserve

    def time_after(self, day: str) -> float:
        return float(self.months.at(np.array([day], "datetime64[D]"), 1.0)[0])


class Prepared(NamedTuple):
    books: Books
    months: Months
    histories: list[History]
    tasks: list[Task]  # for the products that have units

    def valued(self, progress: Progress, solver: Solver = solve) -> Valued:
        solutions = []
        for task in self.tasks:
            solutions.append(solver(task))
            progress(len(solutions) / len(self.tasks))
        reserve = reserve_of(_with_units(self.histories), self.tasks, solutions)
        return Valued(self.books, self.months, self.histories, reserve)

    @property
    def last_known_day(self) -> np.datetime64:
        """A stale export has no claims for its last months."""
        return self.books.reported.max() if self.tasks[0].experience.window.stop < 0 else self.months.as_of


def prepare(request: Request, current_until: np.datetime64 | None = None) -> Prepared:
    books, months = books_of(request), Months(np.datetime64(request["as_of"]))
    histories = histories_of(request, books, months)
    valuation = Valuation(request["discount_rate"], request["cost_inflation"])
    if current_until is not None:
        valuation = valuation._replace(current_months=float(months.at(np.array([current_until]), 1.0)[0]))
    tasks = tasks_of(_with_units(histories), months.at(np.unique(books.reported)), valuation)
    return Prepared(books, months, histories, tasks)


def _with_units(histories: list[History]) -> list[History]:
    return [history for history in histories if history.sales.units.any()]

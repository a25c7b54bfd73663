"""What was read from a request, and the way back from it to the file's rows and columns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from service.operations.json_objects import Json, dump, load_list
from service.operations.problems import ErrorEntry, Problem
from service.reliability.errors import Notice, Remedy
from service.tables.refusals import error_entry, summary

Place = tuple[int | None, str | None]


class Places(Protocol):
    def find(self, pointer: str) -> Place | None:
        """The row and column that a JSON Pointer's value came from."""


def in_file(problem: Problem, table: str, file: str) -> Problem:
    """The problem, with the kind of `table` in its errors and the `file`'s name in its detail."""
    errors = problem.errors or [error_entry(problem.detail)]
    if errors[0].file:
        return problem
    return Problem(problem.status, problem.code, summary(errors, file), [replace(one, file=table) for one in errors])


@dataclass(frozen=True)
class RowPlaces:
    """For lists whose items each came from one row."""

    rows: Mapping[str, np.ndarray]  # by the list's pointer
    columns: Mapping[str, str]  # by the rest of the pointer after the item's index, or by the list's pointer and that

    def find(self, pointer: str) -> Place | None:
        for prefix, rows in self.rows.items():
            index, _, member = pointer.removeprefix(prefix + "/").partition("/")
            if index.isdecimal() and int(index) < len(rows):
                return int(rows[int(index)]), self.columns.get(f"{prefix}/{member}", self.columns.get(member))
        return None


@dataclass
class Reading:
    body: Any = None  # what the equivalent JSON would give
    groups: dict[str, "Reading"] | None = None  # under `group_by`, in place of a body
    problem: Problem | None = None  # why this group could not be read
    settings: dict[str, Any] = field(default_factory=dict)
    warnings: Sequence[Notice] = field(default_factory=list)
    places: Places | None = None
    files: Mapping[str, str] = field(default_factory=dict)  # among several tables: each one's name in messages
    in_json_body: Sequence[str] = ()  # the members that a JSON body holds, which the query may not give again

    def locate(self, problem: Problem) -> Problem:
        """The problem, with the row and column of each error that points into the table."""
        errors = [self._located(error) for error in problem.errors]
        if errors == problem.errors:
            return problem
        has_moved = (errors[0].row, errors[0].column) != (problem.errors[0].row, problem.errors[0].column)
        located = Problem(problem.status, problem.code, summary(errors) if has_moved else problem.detail, errors)
        table = f"{errors[0].pointer}/".split("/")[1]
        return in_file(located, table, self.files[table]) if has_moved and table in self.files else located

    def annotate(self, result: Json) -> Json:
        """Add to a result how the file was read, and give its `record_errors` the file's rows."""
        if self.places is not None:
            for error in result.get("record_errors") or ():
                if found := self.places.find(f"/records/{error['index']}"):
                    error["row"] = found[0]
            result["settings"] |= self.settings
        if self.warnings or any("remedies" in warning for warning in result["warnings"]):
            notices = dict.fromkeys([*self.warnings, *load_list(Notice, result["warnings"])])
            result["warnings"] = dump([replace(it, remedies=self._applicable(it.remedies)) for it in notices])
        return result

    def without_rows(self) -> "Reading":
        """The reading for work that is past every check of a row, and will name none in its result."""
        return replace(self, body=None, places=None if self.places is None else RowPlaces({}, {}))

    def _located(self, error: ErrorEntry) -> ErrorEntry:
        row, column = (self.places.find(error.pointer) if self.places else None) or (None, None)
        row, column = error.row if row is None else row, error.column if column is None else column
        return replace(error, row=row, column=column, remedies=self._applicable(error.remedies))

    def _applicable(self, remedies: Sequence[Remedy]) -> tuple[Remedy, ...]:
        """The query cannot override a member of a JSON body, so the caller is asked to change that member instead."""

        def applicable(remedy: Remedy) -> Remedy:
            members = remedy.set or {}
            if sent := [name for name in members if name.partition(".")[0] in self.in_json_body]:
                changes = " and ".join(f"`{name}` to {value}" for name, value in members.items())
                return Remedy(f"{remedy.label}. In the body, set {changes}", ask=sent[0])
            return remedy

        return tuple(map(applicable, remedies))

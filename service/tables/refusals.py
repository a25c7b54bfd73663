"""Refusals that name a place in a file."""

from collections.abc import Iterable, Sequence
from typing import Any

from service.operations.problems import ErrorEntry, Problem
from service.reliability.errors import Remedy


def malformed(detail: str) -> Problem:
    return Problem(400, "malformed_request", detail)


def place(
    detail: str, row: int | None = None, column: str | None = None, remedies: Iterable[Remedy] = ()
) -> ErrorEntry:
    """An item of a problem's `errors`."""
    return ErrorEntry(pointer="", detail=detail, row=row, column=column, remedies=tuple(remedies))


def summary(errors: Sequence[ErrorEntry]) -> str:
    first = errors[0]
    where = [] if first.row is None else [f"row {first.row}"]
    where += [] if first.column is None else [f"column `{first.column}`"]
    lead = f"In {', '.join(where)}: " if where else ""
    return lead + first.detail + (" See `errors` for the others." if len(errors) > 1 else "")


def refuse_all(errors: Sequence[ErrorEntry]) -> Problem:
    return Problem(422, "invalid_request", summary(errors), errors)


def refuse_ambiguities(ambiguities: Sequence[ErrorEntry]) -> Problem:
    """The detail has them all, so that one more request can settle them."""
    return Problem(422, "invalid_request", " ".join(summary([ambiguity]) for ambiguity in ambiguities[:8]), ambiguities)


def refuse(detail: str, row: int | None = None, column: str | None = None, remedies: Iterable[Remedy] = ()) -> Problem:
    return refuse_all([place(detail, row, column, remedies)])


def listing(items: Iterable[Any], most: int = 8) -> str:
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def names(items: Iterable[str], most: int = 12) -> str:
    return listing((f"`{item[:60]}`" for item in items), most)

"""Refusals that name a place in a file."""

from collections.abc import Iterable, Sequence
from typing import Any

from service.operations.problems import ErrorEntry, Problem
from service.tables.advice import Advice, advised


def malformed(detail: str, *advice: Advice) -> Problem:
    entry = error_entry(detail, *advice)
    return Problem(400, "malformed_request", entry.detail, [entry] if advice else [])


def error_entry(detail: str, *advice: Advice, row: int | None = None, column: str | None = None) -> ErrorEntry:
    detail, remedies = advised(detail, advice)
    return ErrorEntry(pointer="", detail=detail, row=row, column=column, remedies=remedies)


def summary(errors: Sequence[ErrorEntry], file: str | None = None) -> str:
    """A problem's `detail`: the first error, after its place."""
    first = errors[0]
    parts = {"`{}`": file, "row {}": first.row, "column `{}`": first.column}
    where = ", ".join(form.format(part) for form, part in parts.items() if part is not None)
    return (where and f"In {where}: ") + first.detail + (" See `errors` for the others." if len(errors) > 1 else "")


def refuse_all(errors: Sequence[ErrorEntry]) -> Problem:
    return Problem(422, "invalid_request", summary(errors), errors)


def refuse_ambiguities(ambiguities: Sequence[ErrorEntry]) -> Problem:
    """The detail states every ambiguity, so that one more request can settle them all."""
    return Problem(422, "invalid_request", " ".join(summary([entry]) for entry in ambiguities[:8]), ambiguities)


def refuse(detail: str, *advice: Advice, row: int | None = None, column: str | None = None) -> Problem:
    return refuse_all([error_entry(detail, *advice, row=row, column=column)])


def listing(items: Iterable[Any], most: int = 8) -> str:
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def names(items: Iterable[str], most: int = 12) -> str:
    return listing((f"`{item[:60]}`" for item in items), most)

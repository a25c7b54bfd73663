"""A reader's refusals, which name their place in a file, and the advice that goes with refusals and warnings."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from service.operations.problems import ErrorEntry, Problem
from service.operations.schemas.fields import shown
from service.reliability.errors import Remedy
from service.vocabulary import Cell, label

MOST_CHOICES = 8


class Advice(NamedTuple):
    """A sentence for a message, with the remedies that say the same to a program."""

    sentence: str = ""
    remedies: tuple[Remedy, ...] = ()


def when(case: str, members: Mapping[str, str]) -> Advice:
    """Advises adding these query members if the `case` holds, such as "it counts units"."""
    query = "&".join(f"{name}={value}" for name, value in members.items())
    return Advice(f"If {case}, add `{query}`.", (Remedy(case[0].upper() + case[1:], dict(members)),))


def choose(sentence: str, option: str, values: Iterable[str]) -> Advice:
    """Offers each of the first few values for one query member."""
    remedies = tuple(Remedy(f"Use {value} as `{option}`", {option: value}) for value in values)
    return Advice(sentence, remedies[:MOST_CHOICES])


def ask(sentence: str, *options: str) -> Advice:
    """Names query members whose values only the caller knows. Each `{}` in the sentence stands for the next one."""
    for option in options:
        sentence = sentence.replace("{}", f"`{option}`", 1)
    return Advice(sentence, tuple(Remedy(f"Give `{option}`", ask=option) for option in options))


def send_to(sentence: str, path: str) -> Advice:
    return Advice(sentence, (Remedy(f"Send the file to {path}", path=path),))


def advised(message: str, advice: Iterable[Advice]) -> tuple[str, tuple[Remedy, ...]]:
    """The whole message, and all its remedies."""
    pieces = [Advice(message), *advice]
    return " ".join(filter(None, (it.sentence for it in pieces))), tuple(one for it in pieces for one in it.remedies)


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


def quoted(cell: Cell) -> str:
    return shown(text) if (text := label(cell)) else "an empty cell"

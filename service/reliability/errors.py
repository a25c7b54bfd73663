"""The two ways in which a computation refuses, the way in which it warns, and the remedies that it offers."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Annotated


@dataclass(frozen=True)
class Remedy:
    """One way to settle a refusal or a warning, which a program can apply without reading the message."""

    label: Annotated[str, "What the remedy does, for people."]
    set: Annotated[dict[str, str] | None, "The query parameters to add to the same request, with their values."] = (
        field(default=None, hash=False)
    )
    ask: Annotated[str | None, "A member to give, or to change, whose value the caller must choose."] = None
    path: Annotated[str | None, "Another route that suits the data better."] = None


@dataclass(frozen=True)
class Notice:
    """A warning that goes with an answer."""

    __component__ = "Warning"

    code: str
    message: str
    remedies: Annotated[tuple[Remedy, ...], "The ways to settle this warning, where there are any."] = ()

    def about(self, subject: str) -> "Notice":
        """Give the same warning, with `subject` in front of its message."""
        return replace(self, message=f"{subject}: {self.message}")


class Refusal(Exception):
    """A computation will not give an answer. The message says why, and `remedies` say what would work.

    The message is the `cause` and then any `advice`. A caller that has advice of its own quotes the cause alone.
    """

    def __init__(self, cause: str, remedies: Iterable[Remedy] = (), *, advice: str = "") -> None:
        super().__init__(f"{cause} {advice}" if advice else cause)
        self.cause, self.remedies = cause, tuple(remedies)


class NotEstimable(Refusal):
    """The data cannot identify the model."""


class InvalidInput(Refusal):
    """An input is wrong. `pointer` is its JSON Pointer in the request."""

    def __init__(self, message: str, pointer: str = "", remedies: Iterable[Remedy] = ()) -> None:
        super().__init__(message, remedies)
        self.pointer = pointer


def json_pointer(*steps: str | int) -> str:
    """Return the JSON Pointer (RFC 6901) that follows these members and indices."""
    return "".join("/" + str(step).replace("~", "~0").replace("/", "~1") for step in steps)


@contextmanager
def offering(*remedies: Remedy) -> Iterator[None]:
    """Give these remedies to any refusal within the block that has none of its own."""
    try:
        yield
    except Refusal as refusal:
        refusal.remedies = refusal.remedies or remedies
        raise

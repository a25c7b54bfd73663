"""Warnings that name the products which they apply to. Those of different ranges of products can be joined."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import reduce
from typing import Any, NamedTuple, Protocol, Self, TypeVar

from service.reliability.errors import Notice
from service.reliability.warranty.reserves.history import History

NAMES = "<names>"  # stands in a message where the products are to be named
MOST_NAMED = 5


class HasHistory(Protocol):
    """Anything that is about one product."""

    @property
    def history(self) -> History: ...


_Product = TypeVar("_Product", bound=HasHistory)


class NamedProducts(NamedTuple):
    """The first few of the products that a check has found, in words, and the number of all that it has found."""

    words: list[str]
    found: int

    @classmethod
    def of(cls, products: Sequence[_Product], check: Callable[[_Product], object]) -> "NamedProducts":
        """The check gives the detail to show beside a product's name, True for the name alone, or something false."""
        found = [(own.history.product, detail) for own in products if (detail := check(own))]
        words = [
            (name or "the unnamed product") if detail is True else f"{name} ({detail})" if name else str(detail)
            for name, detail in found[:MOST_NAMED]
        ]
        return cls(words, len(found))

    def joined(self, later: "NamedProducts") -> "NamedProducts":
        """Return these products, and then `later` ones."""
        return NamedProducts((self.words + later.words)[:MOST_NAMED], self.found + later.found)

    @property
    def text(self) -> str:
        """The list for a message. It is empty if no product was found."""
        return ", ".join(self.words) + (f" and {self.found - MOST_NAMED:,} more" if self.found > MOST_NAMED else "")


def named_products(products: Sequence[_Product], check: Callable[[_Product], object]) -> str:
    """List the first few products that the check finds, as `NamedProducts` does."""
    return NamedProducts.of(products, check).text


class _Findings(Protocol):
    @property
    def text(self) -> str: ...

    def joined(self, later: Any) -> Self: ...


class ProductCaution(NamedTuple):
    """A warning with `NAMES` in its message, and the products that it applies to. There may be none."""

    products: _Findings
    notice: Notice


def notices_of(ranges: Iterable[Sequence[ProductCaution]]) -> list[Notice]:
    """Return the warnings that apply to any product. Each range of products must list the same warnings, in order."""
    notices = []
    for alike in zip(*ranges, strict=True):
        if names := reduce(lambda some, later: some.joined(later), (own.products for own in alike)).text:
            notices.append(replace(alike[0].notice, message=alike[0].notice.message.replace(NAMES, names)))
    return notices

"""What the search finds, and when two findings are one problem."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from service.reliability.warranty.reserves.months import MONTH


class Finding(NamedTuple):
    """A part's claims on the units that have these attributes and were built from the `first` month to the `last`."""

    part: int | None  # None for all parts
    attributes: Mapping[str, str]
    first: np.datetime64
    last: np.datetime64
    p_value: float


class Variant(NamedTuple):
    """A part that stands out only because some units have it and others do not."""

    part: int
    replaces: int | None  # the part that the other units have in its place, if one was found


class Fall(NamedTuple):
    """A part's rate has been lower in all builds since some month, though no change of design says so."""

    part: int | None
    since: np.datetime64
    ratio: float


def problems(findings: Iterable[Finding]) -> list[Finding]:
    """Join the findings that are one problem."""
    found: list[Finding] = []
    for new in findings:
        place = len(found)
        while earlier := next((it for it in found if _is_one_problem(it, new)), None):
            place = min(place, found.index(earlier))
            found.remove(earlier)
            attributes = min(earlier.attributes, new.attributes, key=len)
            first, last = min(earlier.first, new.first), max(earlier.last, new.last)
            new = Finding(new.part, attributes, first, last, min(earlier.p_value, new.p_value))
        found.insert(place, new)
    return found


def _is_one_problem(one: Finding, other: Finding) -> bool:
    """They are if the same units go on being bad, or if a wider set of units is bad in much the same months."""
    shared = (min(one.last, other.last) - max(one.first, other.first)) / MONTH + 1
    whole = (max(one.last, other.last) - min(one.first, other.first)) / MONTH + 1
    wider, narrower = sorted((set(one.attributes.items()), set(other.attributes.items())), key=len)
    return (
        one.part == other.part
        and wider <= narrower
        and bool(shared >= -1 if wider == narrower else 2 * shared >= whole)
    )

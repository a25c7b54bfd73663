"""The declaration of one kind of table: its roles, the names that they go by, and how it becomes a request."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from service.reliability.types import Indices
from service.tables.options import Options
from service.tables.roles import Role

if TYPE_CHECKING:
    from service.tables.header import Header
    from service.tables.table import Builder, Table


class Contents(NamedTuple):
    build: Builder
    groups: dict[str, Indices] | None = None  # where `group_by` does more than part the rows by their labels


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    title: str  # as in "The table holds ..."
    needs: str  # its columns, for refusals and the reference
    roles: Mapping[str, Role]
    required: tuple[str, ...] = ()
    # The first of these that a table has is its key column, which holds a number or a date in every row of data.
    key_roles: tuple[str, ...] = ()
    # The first of these that a table has is its totals column, in which a row of totals has no value of its own.
    totals_roles: tuple[str, ...] = ()
    dated: tuple[str, ...] = ()  # the key roles that hold dates
    headed_by_values: bool = False  # whether columns may be headed by numbers or dates
    certain_with: tuple[str, ...] = ()  # without one of these, a row of names could as well be a title
    options: tuple[str, ...] = ()  # those of `LAYOUT_OPTIONS` that apply
    # Given a row with the roles that its names give: the header, or None if it is not of this layout.
    match: Callable[[Header, Options], Header | None] | None = None
    # The same from the columns' values, when no row's names will do.
    guess: Callable[[Header, Options], Header | None] | None = None
    # Whether a column tells kinds of event apart. A filter on it then takes out no row, and marks some `uncounted`.
    chooses_events: Callable[[Table, int], bool] | None = None
    route: str = "/v1/fits"  # where to send such a table when it comes to a route that does not take it
    read: Callable[[Table, Mapping[str, Any]], Contents] | None = None

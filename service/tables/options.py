"""The query options that say how to read a table."""

import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, get_args

from service.operations.operation import Layout
from service.operations.schemas.fields import shown
from service.tables.charsets import code_page
from service.tables.conditions import RowCondition, read_conditions
from service.tables.refusals import Advice, ask, refuse, when
from service.vocabulary import VOCABULARY, folded

DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "pipe": "|", "space": " "}
LAST_HEADER_ROW = 100
NO_COLUMN = "none"

CHOICES = {
    "layout": get_args(Layout),
    "delimiter": tuple(DELIMITERS),
    "decimal": ("point", "comma"),
    "date_order": ("dmy", "mdy", "ymd"),
    "usage_unit": ("km", "miles"),
    "blank_returns": ("zero",),
    "returns_start": ("same_period", "next_period"),
    "inspections": ("once", "repeated", "cumulative"),
    "length_unit": ("days", "weeks", "months", "years"),
}
STATUS_LISTS = ("accepted_values", "rejected_values")  # A reserve takes these as members of its request.
# Each applies to some layouts only.
LAYOUT_OPTIONS = (
    *("failure_values", "suspension_values", "left_censored_values", "failures_at_zero", "inspections"),
    *("blank_returns", "returns_start", "watch_start", "watch_end", "fleet_size", "run_out", *STATUS_LISTS),
)
_SPELLINGS = {
    "delimiter": {mark: name for name, mark in DELIMITERS.items()} | {"\\t": "tab"},
    "decimal": {".": "point", "dot": "point", ",": "comma"},
    "length_unit": {unit[:-1]: unit for unit in CHOICES["length_unit"]},
}


def column_options(kind: str) -> dict[str, str]:
    """The options that name the columns of this kind of table, with their descriptions."""
    return {
        f"{role}_column": f"The column of {holds}: its name, its number from 1, or `{NO_COLUMN}`."
        for role, holds in VOCABULARY["roles"][kind].items()
    }


QUERY_OPTIONS: dict[str, str] = {
    "group_by": "A column of the table: the answer is a batch, with one result for each of its values.",
    "where": "Keeps only some rows: `Test=HTOL,THB`, or `Lot!=7`. Repeat it, or put `;` between conditions.",
    "layout": "`life_data`, `nevada_chart` or `records`, where the columns fit more than one.",
    "sheet": "The workbook's sheet, by name or by number from 1.",
    "header_row": f"The row that names the columns, up to {LAST_HEADER_ROW}; 0 if there is none.",
    "encoding": "The encoding of a text file that has no byte-order mark, such as `cp1251` or `shift_jis`.",
    "delimiter": "`comma`, `semicolon`, `tab`, `pipe` or `space`.",
    "decimal": "The decimal mark, `point` or `comma`. Settles numbers such as 1,234.",
    "date_order": "`dmy`, `mdy` or `ymd`. Settles dates such as 03/04/2025.",
    "failure_values": "The file's own statuses that mean a failure, with commas between.",
    "suspension_values": "The file's own statuses that mean a suspension, with commas between.",
    "left_censored_values": "The file's own statuses that mean a failure at some time before the row's age.",
    "accepted_values": "In dated records, statuses of accepted claims beyond the usual, with commas between.",
    "rejected_values": "In dated records, statuses of rejected claims beyond the usual, with commas between.",
    "blank_returns": "`zero` reads an empty cell within a lot's life in a Nevada chart as no returns.",
    "returns_start": "`same_period` or `next_period`: where a lot's first returns stand in a Nevada chart.",
    "failures_at_zero": "For failures at age 0: `drop` leaves them out, and an age says that they had failed by then.",
    "inspections": "Whether units were inspected `once`, or again with `repeated` or `cumulative` counts of failures.",
    "watch_start": "In an event log, the age or date from which systems were observed, where the log does not say.",
    "watch_end": "The age or date up to which systems or units were observed, where the table does not say.",
    "fleet_size": "In an event log, how many systems were observed. Those that it does not list had no events.",
    "run_out": "The age at which a test stopped: rows that reach it are suspensions. `none` says that they failed.",
    **column_options("layouts"),
}


@dataclass(frozen=True)
class Options:
    """How to read one table."""

    prefix: str = ""  # stands before the name of each option that is for one of several tables, as in `claims.`
    group_by: str | None = None
    where: tuple[RowCondition, ...] = ()
    layout: str | None = None
    sheet: str | None = None
    header_row: int | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    failure_values: tuple[str, ...] = ()
    suspension_values: tuple[str, ...] = ()
    left_censored_values: tuple[str, ...] = ()
    blank_returns: str | None = None
    returns_start: str | None = None
    failures_at_zero: str | None = None
    inspections: str | None = None
    watch_start: str | None = None
    watch_end: str | None = None
    fleet_size: str | None = None
    run_out: str | None = None
    accepted_values: tuple[str, ...] = ()
    rejected_values: tuple[str, ...] = ()
    sold_values: tuple[str, ...] = ()
    cancelled_values: tuple[str, ...] = ()
    credit_values: tuple[str, ...] = ()
    campaign_values: tuple[str, ...] = ()
    length_unit: str | None = None
    usage_unit: str | None = None
    attribute_columns: str | None = None
    exchange_rates: dict[str, float] = field(default_factory=dict)
    ages_from_dates: bool = False  # whether two dates may be read as an age in days. The route decides it.
    columns: dict[str, str] = field(default_factory=dict)  # by role
    aliases: dict[str, str] = field(default_factory=dict)  # by role: its other name, where the query uses that

    @classmethod
    def read(cls, pairs: Iterable[tuple[str, str]], prefix: str = "") -> "Options":
        values = {name: _value(name, text, prefix + name) for name, text in once_each(pairs).items()}
        columns = {name.removesuffix("_column"): values.pop(name) for name in list(values) if name.endswith("_column")}
        return cls(prefix, **values, columns=columns)

    def column_option(self, role: str) -> str:
        """The member of the query that names a role's column."""
        return f"{self.prefix}{self.aliases.get(role, role)}_column"

    def when(self, case: str, **members: str) -> Advice:
        """Advises these options for this table. A list of values keeps those that the query has already."""
        lists = {name: getattr(self, name) for name in members if name.endswith("_values")}
        members |= {name: ",".join([*listed, members[name]]) for name, listed in lists.items()}
        return when(case, {self.prefix + name: value for name, value in members.items()})

    def refuse_unused(self, options: Iterable[str], what: str) -> None:
        for name in options:
            if getattr(self, name):
                raise refuse(f"`{name}` does not apply to {what}.")


def list_separator(name: str) -> str | None:
    """What stands between the items of an option that is a list. It is None for any other option."""
    return ";" if name.rpartition(".")[2] == "where" else "," if name.endswith("_values") else None


def once_each(pairs: Iterable[tuple[str, str]]) -> dict[str, str]:
    """Options by name. Only a list may be given more than once."""
    given: dict[str, str] = {}
    for name, text in pairs:
        if name in given and (separator := list_separator(name)):
            given[name] += separator + text
        elif given.setdefault(name, text) != text:
            raise refuse(f"`{name}` is given twice, with different values.")
    return given


def _value(name: str, text: str, option: str) -> Any:
    """`option` is the name with its prefix."""
    if name in CHOICES:
        choice = text if text.isspace() else text.strip().lower()
        if (choice := _SPELLINGS.get(name, {}).get(choice, choice)) not in CHOICES[name]:
            message = f"`{name}` must be one of {', '.join(CHOICES[name])}, not {shown(text)}."
            raise refuse(message, ask("", option))
        return choice
    if name.endswith("_values"):
        return tuple(folded(value) for value in text.split(","))
    if not (text := text.strip()):
        raise refuse(f"`{name}` has no value.", ask("", option))
    if name == "where":
        return read_conditions(text, option)
    if name == "header_row":
        if not (text.isdecimal() and len(text) < 9 and int(text) <= LAST_HEADER_ROW):
            raise refuse(
                f"`header_row` must be a whole number from 0 to {LAST_HEADER_ROW}, not {shown(text)}.", ask("", option)
            )
        return int(text)
    if name == "encoding":
        if not (encoding := code_page(text)):
            raise refuse(
                f"`encoding` must name one, such as utf-8, cp1252 or shift_jis, not {shown(text)}.", ask("", option)
            )
        return encoding
    return dict(_rate(one, option) for one in text.split(",")) if name == "exchange_rates" else text


def _rate(text: str, option: str) -> tuple[str, float]:
    currency, _, number = text.partition(":")
    with suppress(ValueError):
        if 0 < (rate := float(number)) < math.inf:
            return currency.strip(), rate
    message = f"`{option}` must be like USD:1,EUR:1.08, and it has {shown(text)}."
    raise refuse(message, ask("", option))

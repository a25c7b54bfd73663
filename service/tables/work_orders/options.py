"""The query options that say how to read work orders and assets."""

from typing import NamedTuple

from service.operations.schemas.fields import nearest, shown
from service.tables.exports.options import FILE_OPTIONS
from service.tables.options import QUERY_OPTIONS, Options, column_options, once_each
from service.tables.query import Pairs
from service.tables.refusals import ask, refuse

ORDERS, ASSETS = KINDS = ("work_orders", "assets")
HOURS_IN = {"seconds": 1 / 3600, "minutes": 1 / 60, "hours": 1.0, "days": 24.0}
DOWNTIME_UNIT = f"{ORDERS}.downtime_unit"
_FOR_FILES = {name: QUERY_OPTIONS[name] for name in (*FILE_OPTIONS, "where")}
_OWN = {
    ORDERS: {
        "cancelled_values": "The file's own statuses of rows to leave out, with commas between.",
        "accepted_values": "Statuses of rows that count, although they would usually be left out.",
        "downtime_unit": "`seconds`, `minutes`, `hours` or `days`: the unit of downtimes whose cells state none.",
        "exchange_rates": "What one unit of each currency is worth in the books: `USD:1,EUR:1.08`.",
    },
    ASSETS: {},
}
OPTIONS: dict[str, str] = {
    f"{kind}.{name}": description
    for kind in KINDS
    for name, description in (column_options(kind) | _OWN[kind] | _FOR_FILES).items()
}
_UNPREFIXED = {name.partition(".")[2] for name in OPTIONS}


class LogOptions(NamedTuple):
    by_table: dict[str, Options]  # Those that say how to read any file are also under the empty name.
    downtime_unit: str | None


def is_log_option(name: str) -> bool:
    return name in _UNPREFIXED or name in QUERY_OPTIONS or ("." in name and name.partition(".")[0] in KINDS)


def read_options(pairs: Pairs) -> LogOptions:
    """An option with no prefix is for the work orders. One about the form of a file is for the register too."""
    given = once_each(
        (name, text) for name, text in pairs if is_log_option(name) and (name, text) != ("layout", ORDERS)
    )
    if "where" in given and f"{ORDERS}.where" in given:
        given[f"{ORDERS}.where"] += ";" + given.pop("where")
    by_table: dict[str, dict[str, str]] = {kind: {} for kind in ("", *KINDS)}
    for name, text in sorted(given.items(), key=lambda pair: "." in pair[0]):
        if name == "group_by":
            raise refuse(
                "`group_by` does not apply here, because the result already has each asset and each component "
                "separately."
            )
        if name not in OPTIONS and name not in _UNPREFIXED:
            raise refuse(f"{shown(name)} is not an option for work orders. The nearest is `{nearest(name, OPTIONS)}`.")
        if not text.strip():
            raise refuse(f"`{name}` has no value.", ask("", name))
        prefix, _, bare = name.rpartition(".")
        unprefixed = [ORDERS if f"{ORDERS}.{bare}" in OPTIONS else ASSETS]
        for kind in [prefix] if prefix else by_table if bare in FILE_OPTIONS and bare != "sheet" else unprefixed:
            by_table[kind][bare] = text
    if (unit := by_table[ORDERS].pop("downtime_unit", None)) is not None:
        unit = unit.strip().lower().removesuffix("s") + "s"
        if unit not in HOURS_IN:
            raise refuse(f"`{DOWNTIME_UNIT}` must be one of {', '.join(HOURS_IN)}.", ask("", DOWNTIME_UNIT))
    return LogOptions({kind: Options.read(own.items(), kind and f"{kind}.") for kind, own in by_table.items()}, unit)

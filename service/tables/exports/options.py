"""The query options that say how to read exports. One with no prefix holds for every table that it suits."""

import math
from dataclasses import dataclass, replace

from service.operations.schemas.fields import nearest, shown
from service.tables.options import NO_COLUMN, QUERY_OPTIONS, Options
from service.tables.parquet import is_parquet
from service.tables.query import Pairs
from service.tables.refusals import refuse
from service.tables.roles import DESCRIPTIONS
from service.tables.workbook import is_workbook
from service.vocabulary import key

KINDS = ("sales", "claims", "products")
MONTHS_IN = {"days": 12 / 365, "weeks": 12 / 52, "months": 1.0, "years": 12.0}
FILE_OPTIONS = ("sheet", "header_row", "encoding", "delimiter", "decimal", "date_order")
_LENGTH_UNIT = "`days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none."
_OWN = {
    "sales": {
        "sold_values": "The file's own statuses and types that mean a sale, with commas between.",
        "cancelled_values": "The file's own statuses and types of rows to leave out.",
        "credit_values": "The file's own statuses and types of rows that undo a sale.",
        "length_unit": _LENGTH_UNIT,
    },
    "claims": {"exchange_rates": "What one unit of each currency is worth in the books: `USD:1,EUR:1.08`."},
    "products": {"length_unit": _LENGTH_UNIT},
}

EXPORT_OPTIONS: dict[str, str] = {
    f"{kind}.{name}": description
    for kind in KINDS
    for name, description in {
        **{
            f"{role}_column": f"The column of {holds}: its name, its number from 1, or `{NO_COLUMN}`."
            for role, holds in DESCRIPTIONS[kind].items()
        },
        **_OWN[kind],
        **{name: QUERY_OPTIONS[name] for name in FILE_OPTIONS},
    }.items()
}
_UNPREFIXED = {name.partition(".")[2] for name in EXPORT_OPTIONS}


def is_export_option(name: str) -> bool:
    return name in _UNPREFIXED or name in QUERY_OPTIONS or ("." in name and name.partition(".")[0] in KINDS)


@dataclass(frozen=True)
class ExportOptions:
    """For one table."""

    file: Options
    columns: dict[str, str]  # by role
    meanings: dict[str, str]  # of statuses and types, by their keys
    length_unit: str | None
    exchange_rates: dict[str, float]


def read_options(pairs: Pairs) -> dict[str, ExportOptions]:
    """By kind of table; and under "", those with no prefix."""
    given: dict[str, str] = {}
    for name, text in pairs:
        if name == "layout" and text.strip() == "exports":
            continue
        _check_known(name)
        if name in given and name.endswith("_values"):
            given[name] += f",{text}"
        elif given.setdefault(name, text) != text:
            raise refuse(f"`{name}` is given twice, with different values.")
    return {kind: _for_table(kind, given) for kind in ("", *KINDS)}


def _check_known(name: str) -> None:
    if name == "group_by":
        raise refuse("`group_by` does not apply: a reserve is given for each product. See `sales.product_column`.")
    if name not in EXPORT_OPTIONS and name not in _UNPREFIXED:
        raise refuse(f"{shown(name)} is no option for exports. The nearest is `{nearest(name, EXPORT_OPTIONS)}`.")


def _for_table(kind: str, given: dict[str, str]) -> ExportOptions:
    own = {name: text for name, text in given.items() if name in FILE_OPTIONS or f"{kind}.{name}" in EXPORT_OPTIONS}
    own |= {name.partition(".")[2]: text for name, text in given.items() if name.startswith(f"{kind}.")}
    if blank := [name for name, text in own.items() if not text.strip()]:
        raise refuse(f"`{kind}.{blank[0]}` has no value.".replace("`.", "`"))
    unit = own.get("length_unit", "").strip().lower().removesuffix("s")
    if unit and f"{unit}s" not in MONTHS_IN:
        raise refuse(f"`length_unit` must be one of {', '.join(MONTHS_IN)}, not {shown(own['length_unit'])}.")
    return ExportOptions(
        Options.read([pair for pair in own.items() if pair[0] in FILE_OPTIONS]),
        {name.removesuffix("_column"): text.strip() for name, text in own.items() if name.endswith("_column")},
        {
            key(word): name.removesuffix("_values")
            for name, text in own.items()
            if name.endswith("_values")
            for word in text.split(",")
        },
        f"{unit}s" if unit else None,
        dict(map(_rate, own["exchange_rates"].split(","))) if "exchange_rates" in own else {},
    )


def _rate(text: str) -> tuple[str, float]:
    currency, _, number = text.partition(":")
    try:
        if 0 < (rate := float(number)) < math.inf:
            return currency.strip(), rate
    except ValueError:
        pass
    raise refuse(f"`claims.exchange_rates` must be like USD:1,EUR:1.08, and it has {shown(text)}.")


def for_format(options: Options, content: bytes) -> Options:
    """The files of one upload may differ in format, so an option that does not suit one is for another."""
    if is_parquet(content):
        return replace(options, encoding=None, delimiter=None, header_row=None)
    return replace(options, encoding=None, delimiter=None) if is_workbook(content) else options

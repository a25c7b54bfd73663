"""The query options that say how to read exports. One with no prefix holds for every table that it suits."""

from dataclasses import replace

from service.operations.schemas.fields import shown, suggestion
from service.tables.json_body import looks_like_json
from service.tables.options import QUERY_OPTIONS, STATUS_LISTS, Options, column_options, once_each
from service.tables.parquet import is_parquet
from service.tables.query import Pairs
from service.tables.refusals import ask, refuse
from service.tables.workbook import is_workbook

KINDS = ("sales", "claims", "products")
MONTHS_IN = {"days": 12 / 365, "weeks": 12 / 52, "months": 1.0, "years": 12.0}
FILE_OPTIONS = ("sheet", "header_row", "encoding", "delimiter", "decimal", "date_order")
_LENGTH_UNIT = "`days`, `weeks`, `months` or `years`: the unit of lengths of cover that state none."
_FOR_FILES = {name: QUERY_OPTIONS[name] for name in FILE_OPTIONS}
_WHERE = {"where": QUERY_OPTIONS["where"]}
_OWN = {
    "sales": {
        **_WHERE,
        "sold_values": "The file's own statuses and types that mean a sale, with commas between.",
        "cancelled_values": "The file's own statuses and types of rows to leave out.",
        "credit_values": "The file's own statuses and types of rows that undo a sale.",
        "length_unit": _LENGTH_UNIT,
        "attribute_columns": "The columns of the units' attributes, such as `Plant,Engine`.",
    },
    "claims": {
        **_WHERE,
        "id_column": "Another name for `claims.claim_column`, which gives each claim's `id`.",
        "exchange_rates": "What one unit of each currency is worth in the books: `USD:1,EUR:1.08`.",
        "campaign_values": "The values in the column of campaigns that mean one, with commas between.",
        "usage_unit": "`km` or `miles`: the unit of `usage_limit`. Readings that state the other are converted.",
    },
    "products": {"length_unit": _LENGTH_UNIT},
}

EXPORT_OPTIONS: dict[str, str] = {
    f"{kind}.{name}": description
    for kind in KINDS
    for name, description in (column_options(kind) | _OWN[kind] | _FOR_FILES).items()
}
_UNPREFIXED = {name.partition(".")[2] for name in EXPORT_OPTIONS}


def is_export_option(name: str) -> bool:
    is_for_tables = name in _UNPREFIXED or (name in QUERY_OPTIONS and name not in STATUS_LISTS)
    return is_for_tables or ("." in name and name.partition(".")[0] in KINDS)


def read_options(pairs: Pairs) -> dict[str, Options]:
    """The options for each kind of table. Those with no prefix are also under the empty name."""
    given = once_each((name, text) for name, text in pairs if (name, text.strip()) != ("layout", "exports"))
    for name, text in given.items():
        if name == "group_by":
            advice = ask("See `sales.product_column`.", "sales.product_column")
            raise refuse("`group_by` does not apply here, because a result is already given for each product.", advice)
        if name not in EXPORT_OPTIONS and name not in _UNPREFIXED:
            raise refuse(f"{shown(name)} is not an option for exports. {suggestion(name, EXPORT_OPTIONS)}".strip())
        if not text.strip():
            raise refuse(f"`{name}` has no value.", ask("", name))
    return {kind: _for_table(kind, given) for kind in ("", *KINDS)}


def _for_table(kind: str, given: dict[str, str]) -> Options:
    own = {name: text for name, text in given.items() if name in FILE_OPTIONS or f"{kind}.{name}" in EXPORT_OPTIONS}
    own |= {name.partition(".")[2]: text for name, text in given.items() if name.startswith(f"{kind}.")}
    options = Options.read(own.items(), kind and f"{kind}.")
    if "id" not in options.columns:
        return options
    columns = dict(options.columns)
    if columns.setdefault("claim", wanted := columns.pop("id")) != wanted:
        raise refuse(
            "`claims.id_column` and `claims.claim_column` are two names for the same option, but were given different "
            "values. Give only one."
        )
    return replace(options, columns=columns, aliases={"claim": "id"})


def for_format(options: Options, content: bytes) -> Options:
    """The files of one upload may differ in format, so an option that does not suit one is for another."""
    if is_parquet(content):
        return replace(options, encoding=None, delimiter=None, header_row=None)
    if looks_like_json(content):
        return replace(options, delimiter=None, header_row=None)
    return replace(options, encoding=None, delimiter=None) if is_workbook(content) else options

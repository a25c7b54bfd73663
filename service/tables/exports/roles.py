"""The column for each role: the one that the query names, or else the best whose name and values both fit."""

import re
from collections.abc import Iterable
from functools import lru_cache, partial

from service.tables.dates import MONTHS
from service.tables.exports.amounts import CURRENCIES
from service.tables.exports.export import Export, naming
from service.tables.exports.options import KINDS
from service.tables.header import Header
from service.tables.names import hinted, meaning
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile, is_date
from service.tables.refusals import ask, names
from service.tables.roles import DESCRIPTIONS, IN_PART, Role, assign_roles, export_role
from service.vocabulary import WORDS, key

MOST_STATUSES = 30
# Every column that fits one of these is read.
_SEVERAL = ("status", "type", "cancelled", "cost_part", "campaign")
LISTED_ROLES = (*_SEVERAL, "cost")  # the query may name several columns
# These roles are given last, by `details.py`. Their names do not help to find a header, or to tell tables apart.
DETAILS = frozenset({"build_date", "part", "usage", "usage_unit", "campaign"})
_COSTS = ("cost", "home_cost", "cost_part", "unit_cost", "cost_per_claim")
_NUMERIC = ("quantity", "quantity_in", "returned_quantity", *_COSTS)
_LENGTHS = ("warranty_length", "service_delay", "reporting_lag", "usage_limit")
CLAIM_FLAGS = ("approved", "rejected", "covered")
_YES_OR_NO = ("is_return", *CLAIM_FLAGS)
_UNDONE = {"sales": ("cancelled", "credit"), "claims": ("cancelled", "rejected_claim"), "products": ()}
_STATUSES = ("cancelled", "not_shipped", "sold", "credit", "accepted_claim", "rejected_claim")
_SALES = ("sale", "order", "delivery", "invoice")
_DIGIT = re.compile(r"\d")
_CURRENCY_CODES = frozenset(code.lower() for code in CURRENCIES.values())
_GAPS = 5  # added to the rank of a column that many rows lack
_SALE_DATES = ("date", "service_date")
_CLAIM_DATES = (("date", 0), ("failure_date", 1.5))  # with what each adds to a rank


def _holds(role: str, profile: ColumnProfile) -> bool:
    """Whether a column's values suit the role that its name fits."""
    sample, distinct = profile.non_blank, set(profile.non_blank)
    if role.endswith("date") or role == "warranty_end":
        return profile.may_be_dates
    if role in _NUMERIC:
        return profile.has_amounts and not profile.has_dates
    if role in _LENGTHS:
        return any(map(_DIGIT.search, sample)) and not profile.has_dates
    if role in _YES_OR_NO:
        return all(meaning(text, ("yes", "no")) for text in distinct)
    if role == "status" and profile.name.whole in WORDS["vague_status"]:  # A `State` may be Ohio.
        return any(meaning(text, _STATUSES) for text in distinct - {"ok"})
    if role == "serial" and len(distinct) < min(len(sample) / 2, 4):  # A `Unit` may be a piece.
        return False
    if role in ("status", "type", "payment_status", "currency", "entry_type"):
        return len(distinct) <= MOST_STATUSES
    if role == "warranty_unit":
        return all(text[:3] in ("day", "wee", "mon", "yea") for text in sample)
    return role == "cancelled" or not profile.has_dates or all(map(str.isdecimal, sample))


def _is_spoilt(role: str, profile: ColumnProfile) -> bool:
    """Whether some of a column's cells suit the role, though most do not."""
    has_digits = any(map(_DIGIT.search, profile.distinct))
    if role in ("date", "service_date", "failure_date"):
        has_months = not profile.distinct.isdisjoint(MONTHS)
        return (role == "date" and (has_digits or has_months)) or any(map(is_date, profile.distinct))
    return role in ("quantity", "cost", "cost_per_claim") and has_digits and not profile.has_dates


EXPORT_ROLES = {
    kind: {
        role: export_role(kind, role, partial(_holds, role), partial(_is_spoilt, role), role in _SEVERAL)
        for role in DESCRIPTIONS[kind]
    }
    for kind in KINDS
}


def rank(kind: str, role: str, title: str) -> int | None:
    """How well a title fits a role of this kind of table: lower for better, and None for not at all."""
    return EXPORT_ROLES[kind][role].rank(title)


@lru_cache(4096)
def is_known(kind: str, title: str) -> bool:
    """Whether the whole title is a name of one of this kind of table's roles, other than the `DETAILS`."""
    return any(role.has_whole_name(title) for name, role in EXPORT_ROLES[kind].items() if name not in DETAILS)


def is_claim_flag(export: Export, column: int) -> bool:
    """Whether its name and values are those of a claim's yes or no. A `Warranty` of 1 may be a length instead."""

    def fits(kind: str, role: str) -> bool:
        return rank(kind, role, export.name(column)) in range(IN_PART) and _holds(role, export.profile(column))

    return any(fits("claims", role) for role in CLAIM_FLAGS) and not fits("sales", "warranty_length")


def find_roles(export: Export) -> None:
    """Gives the export's columns their roles, as far as its own names and values tell."""
    _assign_named(export)
    settled = DETAILS.union(export.options.columns)
    open_roles = (role for name, role in EXPORT_ROLES[export.kind].items() if name not in settled)
    found = assign_roles({role: _ranks(export, role) for role in open_roles}, export.profile)
    export.roles, export.rivals = export.roles | found.columns, found.rivals
    if export.kind != "products" and export.size:
        _settle_date(export)
        if export.kind == "sales":
            _find_type(export)
        else:
            _find_currency(export)
            _find_home_cost(export)
        _find_status(export)


def _assign_named(export: Export) -> None:
    header = export.table.header
    taken: dict[int, str] = {}
    for role, wanted in export.options.columns.items():
        if wanted == NO_COLUMN:
            continue
        is_list = role in LISTED_ROLES and key(wanted) not in map(key, header.names)
        with naming(export.kind, export.file):
            columns = [
                header.find(one.strip(), export.option(role)) for one in (wanted.split(",") if is_list else [wanted])
            ]
        for column in columns:
            if (other := taken.setdefault(column, role)) != role and not (
                role.endswith("date") and other.endswith("date")
            ):
                advice = ask("", export.option(other), export.option(role))
                raise export.refuse(f"`{export.name(column)}` cannot be both `{other}` and `{role}`.", advice)
        export.roles[role] = list(dict.fromkeys(columns))


def _ranks(export: Export, role: Role) -> dict[int, int]:
    """The ranks of the columns that are named for a role. One with gaps gives way to a full one with a plainer name."""
    named = role.ranks_among({column: export.table.header.names[column] for column in export.unused})
    ranks = {column: found for column, found in named.items() if export.sample(column)}
    if role.name == "warranty_length":  # `Warranty (km)` is no length of time.
        return {one: found for one, found in ranks.items() if rank("products", "usage_limit", export.name(one)) != 0}
    if role.name not in ("date", "product") or len(ranks) < 2:
        return ranks
    filled = {column: (~export.cells(column).empty).sum() for column in ranks}
    # A sale with no day of shipping has not been shipped, but every claim was made on some day.
    enough = max(filled.values()) * (0.95 if (export.kind, role.name) == ("claims", "date") else 0.5)
    ranks = {column: found + _GAPS * (filled[column] < enough) for column, found in ranks.items()}
    # SAP's `Item` is the line, beside the `Material`.
    products = {column: found for column, found in ranks.items() if not _numbers_lines(export.sample(column))}
    return products if role.name == "product" and products else ranks


def _numbers_lines(sample: list[str]) -> bool:
    if not all(text.isdecimal() and len(text) < 7 for text in sample):
        return False
    numbers = set(map(int, sample))
    return min(numbers) == 1 or (min(numbers) in (10, 10_000) and not any(number % 10 for number in numbers))


def claim_dates(header: Header, columns: Iterable[int]) -> list[int]:
    """Those columns of a joined table that are named for a claim's date and for no sale's, best first."""
    ranked = []
    for index in columns:
        title, is_hinted = header.names[index], hinted("claims", header.names[index])
        ranks = [found + extra for role, extra in _CLAIM_DATES if (found := rank("claims", role, title)) is not None]
        if ranks and (is_hinted or all(rank("sales", role, title) is None for role in _SALE_DATES)):
            profile = header.profile(index)
            if profile.may_be_dates or (not profile.non_blank and (min(ranks) < IN_PART or "dat" in key(title))):
                ranked.append((not is_hinted, min(ranks), index))
    return [index for *_, index in sorted(ranked)]


def sale_dates(header: Header, columns: Iterable[int]) -> list[int]:
    """Those columns of a joined table that are named for the date of sale or the start of service, best first."""
    titles = {index: header.names[index] for index in columns if not hinted("claims", header.names[index])}
    roles = [EXPORT_ROLES["sales"][role] for role in _SALE_DATES]
    found = assign_roles({role: role.ranks_among(titles) for role in roles}, header.profile)
    ranked = [index for role in _SALE_DATES for index in (*found.columns.get(role, ()), *found.rivals.get(role, ()))]
    return [index for index in ranked if 2 * len((profile := header.profile(index)).filled) > len(profile.texts)]


def other_dates(export: Export) -> list[int]:
    return [
        column
        for column in export.unused
        if export.profile(column).has_dates and not hinted("other_dates", export.name(column))
    ]


def _settle_date(export: Export) -> None:
    """Where no column is named as the date, a start of service or a failure stands in, or else the only date."""
    if "date" in export.roles:
        return
    second = "service_date" if export.kind == "sales" else "failure_date"
    others, holds = other_dates(export), DESCRIPTIONS[export.kind]["date"]
    if second in export.roles:
        export.roles["date"] = export.roles[second] if export.kind == "sales" else export.roles.pop(second)
        reading = "the day of sale too" if export.kind == "sales" else "the day of the report"
        export.assume("date", export.roles["date"][0], reading)
    elif len(only := others or export.roles.get("sale_date", [])) == 1:
        export.assign("date", only[0])
        export.assume("date", only[0], f"{holds}, as no other column has dates")
    else:
        found = f"{'It could be' if others else 'The table has'} {names(map(export.name, others or export.columns))}."
        advice = export.choose("Choose one with {}.", "date", others)
        raise export.refuse(f"No column is recognised as {holds}. {found}", advice)


def undoing_words(export: Export, column: int) -> list[str]:
    """The cells that say that a row was cancelled or rejected, if the column looks like one of statuses."""
    if len(set(export.sample(column))) > MOST_STATUSES or hinted("other_subjects", export.name(column)):
        return []
    cells = export.cells(column)
    distinct = cells.distinct if cells.variety <= 2 * MOST_STATUSES else []
    return [str(cell) for cell in distinct if meaning(cell, _UNDONE[export.kind])]


def _find_status(export: Export) -> None:
    """Finds a column of statuses under an unknown name, by its words."""
    _assume(export, "status", [column for column in export.unused if undoing_words(export, column)])


def _find_type(export: Export) -> None:
    """Finds the column in which a stock ledger tells sales from purchases. Dynamics calls it `Reference`."""

    def sorts_movements(column: int) -> bool:
        if len(set(export.sample(column))) > MOST_STATUSES or export.cells(column).variety > MOST_STATUSES:
            return False
        found = {meaning(cell, ("purchase", *_SALES)) for cell in export.cells(column).distinct}
        return "purchase" in found and not found.isdisjoint(_SALES)

    _assume(export, "type", list(filter(sorts_movements, [*export.unused, *_guessed(export, "order")])))


def _find_currency(export: Export) -> None:
    mixed = [one for one in export.unused if len(codes := set(export.sample(one))) > 1 and codes <= _CURRENCY_CODES]
    _assume(export, "currency", mixed)


def _find_home_cost(export: Export) -> None:
    """Finds the cost in the books' currency: `Amount (EUR)`, or `Amount` beside `Amount (Foreign Currency)`."""
    if "currency" not in export.roles or "cost" in export.options.columns or export.options.exchange_rates:
        return
    columns = [*export.roles.get("cost", ()), *export.rivals.get("cost", ())]
    ranks = {column: rank("claims", "cost", export.name(column)) for column in columns}
    alike = [column for column in columns if ranks[column] == ranks[columns[0]]]
    found = [one for one in alike if _CURRENCY_CODES.intersection(re.findall("[a-z]+", export.name(one).lower()))]
    if not found and (foreign := [one for one in columns if hinted("foreign", export.name(one))]):
        found = [column for column in alike if column not in foreign]
    matters = len(columns) > 1 or export.cells(export.roles["currency"][0]).variety > 1
    if matters and len(found) == 1 and export.filled(found[0]).sum() >= export.filled(columns[0]).sum():
        _assume(export, "home_cost", found, "the cost in the books' own currency")


def _guessed(export: Export, role: str) -> list[int]:
    return [] if role in export.options.columns else export.roles.get(role, [])


def _assume(export: Export, role: str, found: list[int], words: str = "") -> None:
    if len(found) == 1 and role not in export.roles and role not in export.options.columns:
        export.assign(role, found[0])
        export.assume(role, found[0], words or f"the {role}")

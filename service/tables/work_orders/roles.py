"""The column for each role: the one that the query names, or else the best whose name and values both fit."""

import re
from collections.abc import Iterable
from functools import partial

from service.tables.exports.export import Export, naming
from service.tables.names import PREFIXED_RANK, meaning
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile, is_date
from service.tables.refusals import ask, names
from service.tables.roles import DESCRIPTIONS, IN_PART, assign_roles, export_role
from service.tables.work_orders.options import KINDS, ORDERS
from service.vocabulary import HINTS, key

DATES = ("date", "down_start", "down_end", "renewal_date", "installed", "removed", "status_date")
# These are given apart from the rest, since the start of downtime is usually the work order's date too.
SPAN = ("down_start", "down_start_time", "down_end", "down_end_time")
_SEVERAL = ("status", "cancelled", "cost_part")  # every column that fits is read
LISTED_ROLES = (*_SEVERAL, "cost", "date")  # the query may name several columns
_NAMED_AS_TIME = 8  # the place, among the vocabulary's lists of dates, of names such as `Created Time`
_TIME_OF_DAY = re.compile(r"\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]\.?m\.?)?|\d{6}|pt\d+h\d+m\d+s")
_DIGIT = re.compile(r"\d")
_WORD = re.compile(r"[^\W\d]")


def _is_yes_or_no(profile: ColumnProfile) -> bool:
    return all(meaning(text, ("yes", "no")) for text in profile.distinct)


def _holds(role: str, profile: ColumnProfile) -> bool:
    """Whether a column's values suit the role that its name fits."""
    if role in DATES:
        return profile.may_be_dates
    if role.endswith("_time"):
        return all(map(_TIME_OF_DAY.fullmatch, profile.distinct))
    if role == "cost" and any(map(HINTS["not_a_cost"].search, profile.name.remark)):  # as in `Cost Total (planned)`
        return False
    if role in ("cost", "cost_part"):
        return profile.has_amounts and not profile.dated
    if role == "downtime":  # Maximo's `DOWNTIME` only says whether the asset has to be stopped.
        is_flag = profile.name.whole == "downtime" and _is_yes_or_no(profile)
        return any(map(_DIGIT.search, profile.distinct)) and not (is_flag or profile.dated)
    if role in ("task", "breakdown"):
        return _is_yes_or_no(profile)
    return role == "cancelled" or not profile.dated


def _is_spoilt(role: str, profile: ColumnProfile) -> bool:
    """Whether some of a column's cells suit the role, though most do not."""
    if role in ("date", "installed", "removed"):
        return any(map(is_date, profile.distinct))
    return role == "cost" and any(map(_DIGIT.search, profile.distinct)) and not profile.dated


ROLES = {
    kind: {
        role: export_role(kind, role, partial(_holds, role), partial(_is_spoilt, role), role in _SEVERAL)
        for role in DESCRIPTIONS[kind]
    }
    for kind in KINDS
}
KNOWN_NAMES = frozenset(name for roles in ROLES.values() for role in roles.values() for name in role.ranks)


def rank(export: Export, role: str, column: int) -> int | None:
    return ROLES[export.kind][role].rank(export.table.header.names[column])


def is_named(export: Export, role: str) -> bool:
    """Whether the query names the role's column, or says that there is none."""
    return role in export.options.columns


def find_roles(export: Export) -> None:
    """Gives the columns their roles, as far as their names and values tell."""
    _assign_named(export)
    _assign(export, [role for role in ROLES[export.kind] if role not in SPAN], export.unused)
    if export.kind == ORDERS:
        _assign(export, SPAN, [*export.unused, *export.roles.get("date", ())])


def _assign_named(export: Export) -> None:
    header, taken = export.table.header, dict[int, str]()
    for role, wanted in export.options.columns.items():
        if wanted == NO_COLUMN:
            continue
        titles = wanted.split(",") if role in LISTED_ROLES and key(wanted) not in map(key, header.names) else [wanted]
        with naming(export.kind, export.file):
            columns = [header.find(title.strip(), export.option(role)) for title in titles]
        for column in columns:
            if (other := taken.setdefault(column, role)) != role and not (role in DATES and other in DATES):
                advice = ask("", export.option(other), export.option(role))
                raise export.refuse(f"`{export.name(column)}` cannot be both `{other}` and `{role}`.", advice)
        export.roles[role] = list(dict.fromkeys(columns))


def _assign(export: Export, roles: Iterable[str], columns: list[int]) -> None:
    titles = {column: export.table.header.names[column] for column in columns}
    open_roles = [ROLES[export.kind][role] for role in roles if not is_named(export, role)]
    ranks = {
        role: {column: found for column, found in role.ranks_among(titles).items() if export.sample(column)}
        for role in open_roles
    }
    ranks |= {role: _with_times_last(export, own) for role, own in ranks.items() if role.name == "date"}
    found = assign_roles(ranks, export.profile)
    export.roles, export.rivals = export.roles | found.columns, export.rivals | found.rivals
    for role, (column, *_) in found.columns.items():
        ties = (
            found.ties.get(role, []) if role in ("asset", "date", "component", "cost", "downtime", "installed") else []
        )
        if ties := [one for one in ties if not export.texts(one).equals(export.texts(column))]:
            message = (
                f"`{export.name(column)}` was read as `{role}`, but {names(map(export.name, ties))} could be the right "
                "column instead."
            )
            export.warn("column_assumed", message, export.choose("Choose with {}.", role, [column, *ties]))
        elif role == "date" and found.ranks[role] >= IN_PART:
            export.assume(role, column, "the days of the work orders")


def _with_times_last(export: Export, ranks: dict[int, int]) -> dict[int, int]:
    """A `Created Time` may only say when the row was typed, so it gives way even to a date with an unknown name."""
    if not any(found >= IN_PART and export.profile(column).may_be_dates for column, found in ranks.items()):
        return ranks
    return {one: IN_PART + 1 if found % PREFIXED_RANK == _NAMED_AS_TIME else found for one, found in ranks.items()}


def require(export: Export, role: str, candidates: Iterable[int]) -> None:
    """Refuses a table that has no column for the role, and offers the `candidates`."""
    if role not in export.roles:
        message = f"No column is recognised as the `{role}`. The table has {names(map(export.name, export.columns))}."
        raise export.refuse(message, export.choose("Choose one with {}.", role, candidates))


def text_columns(export: Export) -> list[int]:
    """The unused columns that hold words."""
    profiles = map(export.profile, export.unused)
    return [one.index for one in profiles if any(map(_WORD.search, one.distinct)) and not (one.dated or one.numeric)]

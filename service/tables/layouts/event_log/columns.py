"""Which columns of an event log hold the system, the age or date, and what happened."""

import re
from operator import attrgetter

from service.tables.header import Header
from service.tables.layouts.groups import GROUP
from service.tables.layouts.life_data import roles as life
from service.tables.layouts.life_data.columns import is_bare_age, with_bounds
from service.tables.layouts.life_data.service_dates import holds_dates
from service.tables.layouts.life_data.statuses import CENSORED, STATUS
from service.tables.names import Name, name_of, names_a_count, names_a_machine, names_an_event_kind, names_an_identifier
from service.tables.options import Options
from service.tables.profiles import ColumnProfile, is_date
from service.tables.roles import OWN, RARER, Role, by_name, layout_role
from service.vocabulary import PATTERNS, WORDS, key

CURRENCY = re.compile(r"^(?:[A-Za-z]{0,2}[$€£¥₹]|[A-Za-z]{3}) ?(?=\d)|(?<=\d)\s?(?:[$€£¥₹]|[A-Za-z]{3})$")


def _names_a_date(name: Name) -> bool:
    is_date = re.search(r"date|datum|time|day|when|edon$|edat$", name.whole)
    return bool(is_date) and not (PATTERNS["beginning"].search(name.whole) or PATTERNS["ending"].search(name.whole))


def _names_events(name: Name) -> bool:
    is_tally = life.names_a_tally(name) or name.plain in WORDS["repair_count"]
    return (names_a_count(name) or is_tally) and not names_an_identifier(name)


def _names_a_cost(name: Name) -> bool:
    return not WORDS["cost"].isdisjoint(name.words)


def _holds_money(values: ColumnProfile) -> bool:
    return ColumnProfile(CURRENCY.sub("", text) for text in values.filled).numeric


def _holds_events(values: ColumnProfile) -> bool:
    return values.whole and not values.numbers_the_rows


def _holds_moments(values: ColumnProfile) -> bool:
    return values.dated or (life.holds_ages(values) and not values.distinct <= {"0", "1"})


DATE = layout_role("date", _names_a_date, holds=attrgetter("may_be_dates"))
ROLES = by_name(
    layout_role("system", names_a_machine),
    layout_role("gap", lambda name: bool(PATTERNS["between"].search(name.whole)), holds=attrgetter("numeric")),
    layout_role("start", lambda name: bool(PATTERNS["beginning"].search(name.whole)), holds=_holds_moments),
    layout_role("end", lambda name: bool(PATTERNS["ending"].search(name.whole)), holds=_holds_moments),
    *(life.TIME, DATE, STATUS, CENSORED),
    layout_role("count", _names_events, holds=_holds_events),
    layout_role("cost", _names_a_cost, holds=_holds_money),
    GROUP,
    Role("mode"),  # Only the query gives this role, to say what `where` and `group_by` choose.
)


def _without_kinds_as_systems(header: Header, options: Options) -> Header:
    """Beside a `Machine`, a `Component` that the query groups or filters by is a kind of event."""
    systems = header.candidates.get("system", [])
    chosen = set(map(key, [options.group_by or "", *(condition.column for condition in options.where)]))
    kinds = {at for at in systems if key(header.names[at]) in chosen and names_an_event_kind(name_of(header.names[at]))}
    rest = [index for index in systems if index not in kinds]
    return header.given(header.ranks["system"], system=rest) if rest else header


def holds_days(header: Header, index: int, options: Options) -> bool:
    """Whether the column holds dates. A spreadsheet's day numbers count where the query gives the watch in dates."""
    return holds_dates(header, index) or (_is_watch_dated(options) and header.profile(index).may_be_dates)


def _is_watch_dated(options: Options) -> bool:
    return any(is_date(text) for text in (options.watch_start, options.watch_end) if text)


def _is_length_of_event(header: Header, options: Options) -> bool:
    """Whether the log is dated, so that a column such as `Duration` says how long each event lasted."""
    roles = header.candidates
    has_span = all(role in roles and holds_days(header, roles[role][0], options) for role in ("start", "end"))
    is_duration = not {"duration", "dauer"}.isdisjoint(name_of(header.names[roles["time"][0]]).words)
    has_own_ends = roles.keys() & {"status", "censored"}
    return (_is_watch_dated(options) and (has_span or "date" in roles)) or (
        has_span and is_duration and not has_own_ends
    )


def match(row: Header, options: Options) -> Header | None:
    header = with_bounds(row, options)
    header = _without_kinds_as_systems(header, options)
    roles = header.candidates
    # `Failure` may number the events, or count them.
    if "status" in roles and "status" not in options.columns and (header.profile(roles["status"][0]).known > 2).any():
        counts = roles["status"] if _holds_events(header.profile(roles["status"][0])) else []
        is_tally = life.names_a_tally(name_of(header.names[roles["status"][0]]))
        if not counts or (is_tally and "count" not in roles):
            header = header.given(RARER, status=[], **({"count": counts} if counts else {}))
    asked = options.columns.keys() & {"time", "gap", "date"} & roles.keys()
    clock = next((role for role in ("time", "gap", "date") if role in (asked or roles)), None)
    if clock == "time" and not asked:
        is_covariate = is_bare_age(header, options) and {"start", "end"} <= roles.keys()
        if roles["time"] == roles.get("end") or (is_covariate and roles.keys() & {"status", "censored"}):
            clock = None
        elif _is_length_of_event(header, options):
            clock = "date" if "date" in roles else None
        elif header.ranks["time"] > RARER and roles.keys() & {"gap", "date"}:
            clock = "gap" if "gap" in roles else "date"
    dropped = [role for role in ("time", "gap", "date") if role != clock]
    if clock:  # Beside ages, the date of installation says nothing more.
        bounds = (role for role in ("start", "end") if role in roles and role not in options.columns)
        dropped += [role for role in bounds if clock != "date" and holds_dates(header, roles[role][0])]
    header = header.given(OWN, **{role: [] for role in dropped})
    return header if clock or "end" in header.candidates else None

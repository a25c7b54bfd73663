"""The roles that a table's columns can have, and the one way in which columns are given them.

A column's name gives it a rank for each role, and a lower rank is a better fit. Its values may then rule it out.
Ranks are compared only among the roles of one kind of table.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from service.tables.names import Name, export_forms, layout_forms, name_of
from service.tables.profiles import ColumnProfile
from service.vocabulary import HINTS, VOCABULARY, any_of, expanded

# The ranks of a layout's names: the role's own, a usual one, a vague one and a rarer one. Each further test of a name
# ranks one lower than the last. A column that gets its role from its values alone ranks below them all.
OWN, USUAL, GENERAL, RARER, BY_VALUES = 0, 1, 2, 3, 9
# An export's names rank by the order of their lists. A name that only contains a part of one has this rank.
IN_PART = 20

# By kind of table and by role: what such a column holds.
DESCRIPTIONS: dict[str, dict[str, str]] = VOCABULARY["roles"]

NameTest = Callable[[Name], bool]
ValueTest = Callable[[ColumnProfile], bool]


@dataclass(frozen=True, eq=False)
class Role:
    """One thing that a column may hold, with the names that it goes by and a test of its values."""

    name: str
    ranks: Mapping[str, int] = field(default_factory=dict)  # of whole names, by their keys
    forms: Callable[[str], Iterable[tuple[str, int]]] = layout_forms  # a title's keys, and what each adds to its rank
    name_tests: tuple[tuple[int, NameTest], ...] = ()  # for names that are not listed, each with its rank
    fits: Callable[[ColumnProfile, int], bool] = lambda profile, rank: True  # whether the values suit a name's rank
    # A column with a whole name and spoilt values is read all the same, so that its cells are refused and not ignored.
    is_spoilt: ValueTest = lambda profile: False
    takes_several: bool = False  # whether every column that has one of its whole names is read
    shared_below: int = 0  # a column that ranks better than this may have another role too
    keeps_rivals: bool = False  # whether a column that has one of its whole names, but is not chosen, gets no role

    @cached_property
    def usual(self) -> frozenset[str]:
        """The keys of a layout role's usual names."""
        return frozenset(name for name, rank in self.ranks.items() if rank <= USUAL)

    def rank(self, title: str) -> int | None:
        """How well a column's title fits: lower for better, and None for not at all."""
        if ranks := [self.ranks[form] + extra for form, extra in self.forms(title) if form in self.ranks]:
            return min(ranks)
        return next((rank for rank, test in self.name_tests if test(name_of(title))), None)

    def has_whole_name(self, title: str) -> bool:
        return self.rank(title) in range(IN_PART)

    def ranks_among(self, titles: Mapping[int, str]) -> dict[int, int]:
        """The rank of each column whose title fits."""
        return {index: rank for index, title in titles.items() if (rank := self.rank(title)) is not None}


class Assignment(NamedTuple):
    """Each member is by role. What was not settled is left to the caller, who may refuse the table or warn."""

    columns: dict[str, list[int]]
    ranks: dict[str, int]  # of the first of those columns
    rivals: dict[str, list[int]]  # the other columns that fit, best first
    ties: dict[str, list[int]]  # the rivals that fit just as well as the chosen column


def assign_roles(ranks: Mapping[Role, Mapping[int, int]], profile: Callable[[int], ColumnProfile]) -> Assignment:
    """Gives each role the best-ranked column whose values fit it. `ranks` has each role's candidates, by index."""
    offers = [(rank, role, index) for role, own in ranks.items() for index, rank in own.items()]
    offers.sort(key=lambda offer: offer[0])
    fitting = [(rank, role, index) for rank, role, index in offers if role.fits(profile(index), rank)]
    spoilt = [(rank, role, index) for rank, role, index in offers if rank < IN_PART and role.is_spoilt(profile(index))]
    found, taken = Assignment({}, {}, {}, {}), set[int]()
    for place, (rank, role, index) in enumerate([*fitting, *spoilt]):
        if index in taken and rank >= role.shared_below:
            continue
        if role.name not in found.columns or (role.takes_several and rank < IN_PART):
            found.columns.setdefault(role.name, []).append(index)
            found.ranks.setdefault(role.name, rank)
            taken.add(index)
        elif place < len(fitting):
            found.rivals.setdefault(role.name, []).append(index)
            if is_tie := rank == found.ranks[role.name]:
                found.ties.setdefault(role.name, []).append(index)
            if is_tie or (role.keeps_rivals and rank < IN_PART):
                taken.add(index)
    return found


def layout_role(name: str, *name_tests: NameTest, holds: ValueTest | None = None, measure: bool = False) -> Role:
    """A layout's role. A vague or rarer name counts only over values that the role `holds`.

    The name of a `measure` may end in a unit of time, and its column never holds dates.
    """

    def fits(profile: ColumnProfile, rank: int) -> bool:
        return holds(profile) if holds and rank >= GENERAL else not (measure and profile.dated)

    ranks = _ranks(VOCABULARY["layouts"][name]["names"], (USUAL, RARER)) | {name.replace("_", ""): OWN}
    forms = layout_forms if measure else lambda title: layout_forms(title)[:2]
    return Role(name, ranks, forms, tuple(enumerate(name_tests, RARER)), fits, shared_below=GENERAL)


def export_role(kind: str, name: str, holds: ValueTest, is_spoilt: ValueTest, takes_several: bool) -> Role:
    """A role in an ERP's table of this `kind`. Whatever a column is called, it needs values that the role `holds`."""
    entries = [VOCABULARY[table][name] for table in ("all", kind) if name in VOCABULARY[table]]
    lists = [names for entry in entries for names in entry["names"]]
    parts, never = (any_of(",".join(entry.get(part, "") for entry in entries)) for part in ("parts", "never"))
    excluded: list[re.Pattern[str]] = [never, HINTS["other_subjects"], *[HINTS["other_dates"]] * name.endswith("date")]

    def has_part(column: Name) -> bool:
        return bool(parts.search(column.whole)) and not any(pattern.search(column.whole) for pattern in excluded)

    return Role(
        name,
        _ranks(lists, range(len(lists))),
        export_forms,
        ((IN_PART, has_part),),
        lambda profile, rank: holds(profile),
        is_spoilt,
        takes_several,
        keeps_rivals=name != "order",  # An `ID` or a `Reference` that is no order may yet be something else.
    )


def by_name(*roles: Role) -> dict[str, Role]:
    return {role.name: role for role in roles}


def _ranks(lists: list[str], ranks: Iterable[int]) -> dict[str, int]:
    """A name that is in several lists has the rank of the first."""
    return {name: rank for names, rank in reversed(list(zip(lists, ranks, strict=False))) for name in expanded(names)}

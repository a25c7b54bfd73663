"""The columns whose names gave them no role. One that could change the answer is used, or named in a warning."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from service.operations.problems import ErrorEntry
from service.reliability.types import Mask
from service.tables.column import Column
from service.tables.options import NO_COLUMN
from service.tables.profiles import ColumnProfile
from service.tables.refusals import Advice, ask, error_entry, names
from service.tables.roles import BY_VALUES, ValueTest
from service.tables.table import Table
from service.vocabulary import PATTERNS

SAMPLE_ROWS = 400
MOST_JUDGED = 300
_FEW_COLUMNS = 3


class UnusedColumns:
    """The columns that have no role yet. Each is judged on the same rows, spread over the table."""

    def __init__(self, table: Table) -> None:
        self.table = table
        self.rows = np.unique(np.linspace(0, table.size - 1, min(table.size, SAMPLE_ROWS)).astype(np.intp))
        self._profiles: dict[int, ColumnProfile] = {}

    def __iter__(self) -> Iterator[ColumnProfile]:
        """The unused columns that are not empty, and that `where` has not narrowed to one value."""
        table = self.table
        for index in table.header.free[:MOST_JUDGED]:
            is_narrowed = index in table.filter_columns and table.column(index).variety == 1
            if index not in table.cells and not is_narrowed and not table.column(index).empty.all():
                yield self.at(index)

    def at(self, index: int) -> ColumnProfile:
        if index not in self._profiles:
            cells = self.table.column(index).take(self.rows).tolist()
            self._profiles[index] = ColumnProfile(cells, index, self.table.header.names[index])
        return self._profiles[index]

    def replace(self, index: int, cells: Column) -> None:
        self.table.replace(index, cells)
        self._profiles.pop(index, None)

    def of(self, role: str) -> ColumnProfile:
        return self.at(self.table.header.columns[role])

    def is_open(self, *roles: str) -> bool:
        """Whether neither the header nor the query has settled any of these roles."""
        return not any(role in self.table.header.columns or role in self.table.options.columns for role in roles)

    @property
    def is_narrow(self) -> bool:
        """Whether few columns are unexplained. Where there are many, each is most likely a covariate."""
        profiles = [profile for profile in self if not profile.names_rows]
        return len(profiles) <= 2 * _FEW_COLUMNS and sum(not profile.describes for profile in profiles) <= _FEW_COLUMNS

    def use(self, role: str, index: int) -> None:
        table = self.table
        table.cells[index] = table.column(index)
        table.header = table.header.given(BY_VALUES, **{role: [index]})

    def use_one(self, role: str, found: Sequence[ColumnProfile]) -> None:
        """Gives the role to the first of these columns. If there are several, the file will be refused."""
        if len(found) > 1:
            self.add_contest(role, found)
        if found:
            self.use(role, found[0].index)

    def assume(self, role: str, profile: ColumnProfile, reason: str) -> None:
        self.use(role, profile.index)
        self.warn_of_assumed(role, profile, reason)

    def warn_of_assumed(self, role: str, profile: ColumnProfile, reason: str) -> None:
        confirmed, other = self.table.choose("", role, [profile]), self.table.choose("If not, set {}.", role)
        self.table.warn("column_assumed", f"`{profile.title}` was read as `{role}`: {reason}.", confirmed, other)

    def caution(self, message: str, *advice: Advice) -> None:
        self.table.warn("column_ignored", message, *advice)

    def add_ambiguity(self, message: str, *advice: Advice) -> None:
        """The file is refused once all its ambiguities have been gathered."""
        self._add(error_entry(message, *advice, row=self.table.header.row or None))

    def add_contest(self, role: str, found: Sequence[ColumnProfile]) -> None:
        self._add(self.table.header.contest(role, [profile.index for profile in found]))

    def _add(self, entry: ErrorEntry) -> None:
        self.table.header = replace(self.table.header, ambiguities=[*self.table.header.ambiguities, entry])

    def check_counts(
        self, role: str, suspended: Mask | None = None, *, tied: bool = False, also: ValueTest | None = None
    ) -> None:
        """Names the columns that may count units, with any that pass the test `also`.

        Where rows are `tied`, a table that had counts would have merged them, so only a column's name can tell.
        """
        if not self.is_open(role):
            return
        is_narrow, option = self.is_narrow, f"{role}_column"
        for profile in self:
            is_named = PATTERNS["quantity"].search(profile.name.whole) and _may_be_counts(profile)
            is_unknown = is_narrow and not tied and _says_nothing_of_counts(profile)
            is_likely = is_named or (is_unknown and _are_like_counts(profile, suspended))
            is_telling = suspended is not None and not tied and _count_survivors(profile, suspended)
            report, message = self.caution, f"Each row was read as one unit, and `{profile.title}` was left out."
            contrast = f"`{profile.title}` may count units, because it is small for failures and large for suspensions."
            if is_likely and is_telling and (is_named or not profile.describes):
                report, message = self.add_ambiguity, contrast
            elif not is_likely and is_telling and (profile.numbers == 1).sum() > 1:
                message = contrast
            elif not is_likely and not (also and is_narrow and also(profile)):
                continue
            counted = self.table.when("it counts units", **{option: profile.index})
            report(message, counted, self.table.when("each row is one unit", **{option: NO_COLUMN}))


def warn_of_retirements(table: Table) -> None:
    """Names the columns about units that left service unfailed, which a file of warranty data cannot state."""
    header = table.header
    if found := [header.names[index] for index in header.free if PATTERNS["retired"].search(header.names[index])]:
        table.warn(
            "retirements_ignored",
            f"Retired units cannot be read from a file, so {names(found)} went unused. Units that have left service "
            "were treated as still in service.",
            ask("To allow for them, send the data as JSON `lots` with `retired`.", "lots"),
        )


def _says_nothing_of_counts(profile: ColumnProfile) -> bool:
    """Whether its name leaves open that it counts units. `No.` is an identifier only if its values differ or run on."""
    if profile.name.whole in ("no", "nr", "amount"):
        return len(profile.distinct) < 0.7 * len(profile.filled) and bool(np.mean(np.diff(profile.numbers) == 1) < 0.5)
    return not profile.describes and set(profile.name.remark) <= {"each", "ea", "pcs", "units"}


def _may_be_counts(values: ColumnProfile) -> bool:
    """Whether it holds whole numbers other than 1. `1.200` may be one, but a `weight` in fractions is a measurement."""
    return (
        values.numeric
        and all(
            text[-4:-3] == "." or not number % 1 > 0 for text, number in zip(values.texts, values.numbers, strict=True)
        )
        and bool((values.known != 1).any())
    )


def _are_like_counts(values: ColumnProfile, suspended: Mask | None) -> bool:
    """Whether it holds small positive whole numbers that are neither a numbering nor a designed test's levels."""
    if not values.whole or values.has_blanks or values.numbers_the_rows or len(values.distinct) < 2:
        return False
    numbers = values.numbers
    if suspended is not None and _count_survivors(values, suspended):
        return True
    levels, times_seen = np.unique(numbers, return_counts=True)
    in_blocks = np.count_nonzero(np.diff(numbers)) + 1 == levels.size
    is_designed = times_seen.min() > 1 and (in_blocks or np.ptp(times_seen) == 0)
    is_binary = levels[-1] == 2 and numbers.size > 10 and times_seen[0] < 0.7 * numbers.size
    if is_designed or is_binary or not levels[0] >= 1:
        return False
    if suspended is None:
        return bool(levels[0] <= 500 and np.ptp(levels) >= min(levels[0] / 2, 2))
    of_failures = numbers if suspended.all() else numbers[~suspended]
    # A long table has few failures at each age.
    return bool(
        np.mean(of_failures == 1) > 0.5 and levels.size > 2
        if numbers.size > 60
        else levels[0] <= 10 and np.median(of_failures) <= 25
    )


def _count_survivors(values: ColumnProfile, suspended: Mask) -> bool:
    """Whether it is small for failures and large for suspensions, as counts are where many units survive together."""
    if suspended.all() or not suspended.any() or not values.whole or values.numbers_the_rows:
        return False
    failures, suspensions = values.numbers[~suspended], values.numbers[suspended]
    return bool(values.numbers.min() >= 1 and failures.min() == 1 and suspensions.max() >= 10 * failures.max())

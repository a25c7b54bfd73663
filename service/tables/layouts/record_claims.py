"""Which dates of dated records are returns.

A column may say so in the words of life data, such as `Failed` and `Censored`. Otherwise the statuses of the claims
say so, and the reserve's reader finds and reads them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from service.operations.warranty.claim_status import ClaimStatus, StatusWords, UnknownStatus
from service.operations.warranty.records_field import day_of
from service.operations.warranty.reserves.codes import groups_of
from service.reliability.errors import InvalidInput
from service.reliability.types import Indices, Mask
from service.reliability.warranty.records import EPOCH, NEVER
from service.reliability.warranty.reserves.netting import opposite_rows
from service.tables.column import Column
from service.tables.date_columns import has_dates
from service.tables.exports.amounts import Amounts, negative_cells
from service.tables.exports.export import Export, mask_of
from service.tables.exports.joined import pass_over_flags_of_units, split_columns
from service.tables.exports.roles import find_roles, is_known, rank, undoing_words
from service.tables.exports.statuses import claim_statuses, marked
from service.tables.exports.unused_columns import warn_of_unused
from service.tables.layouts.life_data.roles import ROLES as LIFE_ROLES
from service.tables.layouts.life_data.statuses import (
    CENSORED,
    STATUS,
    SUSPENDED,
    SUSPENSION_LABELS,
    are_status_words,
    marks_a_suspension,
    read_statuses,
)
from service.tables.names import FAILURE_WORDS, NO_WORDS, SUSPENSION_WORDS, YES_WORDS, hinted, meaning
from service.tables.options import NO_COLUMN, STATUS_LISTS, Options
from service.tables.profiles import ColumnProfile, word
from service.tables.refusals import Advice, ask, listing, names, quoted, refuse
from service.tables.roles import DESCRIPTIONS, IN_PART
from service.tables.unused import UnusedColumns
from service.vocabulary import HINTS, MISSING, WORDS, folded

CLAIM_ROLES = ("status", "cancelled", "approved", "rejected", "covered")
_YES, _NO = {"1", *YES_WORDS}, {"0", *NO_WORDS}


class RecordClaims:
    """Finds the columns that say which dates are returns, and the serials and quantities that a reserve would."""

    def __init__(self, unused: UnusedColumns) -> None:
        self.unused, self.table = unused, unused.table
        table = self.table
        self.has_date = has_dates(table.column(table.header.columns["return_date"]))
        self.claims = self._find_claims()
        if unused.is_open("status", "censored"):
            self._find_life_status()
        if "status" not in self.claims.roles and (statuses := self._life_statuses()) is not None:
            self._keep_returns(statuses != SUSPENDED)
        else:
            modes = LIFE_ROLES["mode"].ranks_among(dict(enumerate(table.header.names)))
            self.claims.passed_over += [*table.cells, *modes]
            warn_of_unused(self.claims)

    def _life_statuses(self) -> Indices | None:
        """A unit that was not returned has no mode, so modes are statuses only where they deny a dated return."""
        table, columns = self.table, self.table.header.columns
        is_listed = table.options.failure_values or table.options.suspension_values
        if "mode" in columns and not columns.keys() & {"status", "censored"} and not is_listed:
            denied = table.column(columns["mode"]).where(lambda cell: marks_a_suspension(word(cell)))
            if not (denied & self.has_date).any():
                return None
        return read_statuses(table)

    def _find_claims(self) -> Export:
        table, columns = self.table, self.table.header.columns
        sales, claims = split_columns(
            Export("sales", "", table, self._options("sales", columns["sale_date"], ("serial", "quantity"))),
            self._options("claims", columns["return_date"], CLAIM_ROLES),
            columns["return_date"],
            self.has_date,
        )
        for export in sales, claims:
            export.columns = [one for one in export.columns if one not in table.cells]
            export.table.warnings = table.warnings
            find_roles(export)
        pass_over_flags_of_units(claims, self.has_date)
        self._adopt_sales_roles(sales)
        if statuses := [one for one in claims.roles.pop("status", ()) if not self._is_life_status(one)]:
            claims.roles["status"] = statuses
        for role in CLAIM_ROLES:
            for column in reversed(claims.roles.get(role, ())):
                self.unused.use(role, column)
        self._find_claimed_units(claims)
        claims.kept = self.has_date.copy()
        return claims

    def _options(self, kind: str, date: int, roles: Sequence[str]) -> Options:
        """A reserve's options for this table. They leave open only those of the `roles` that are open here."""
        header, options = self.table.header, self.table.options
        columns = {role: NO_COLUMN for role in DESCRIPTIONS[kind] if role not in roles or role in options.columns}
        settled = {role: index for role, index in header.columns.items() if role in roles} | {"date": date}
        columns |= {role: str(index + 1) for role, index in settled.items()}
        if options.failure_values or options.suspension_values or "censored" in header.columns:
            columns["status"] = NO_COLUMN  # The query's statuses are those of life data.
        return replace(options, columns=columns)

    def _adopt_sales_roles(self, sales: Export) -> None:
        """Takes the serials and quantities that a reserve finds, and warns of sales that it would leave out.

        Values that often repeat are not taken as serials, whatever their column is called.
        """
        for role in ("serial", "quantity"):
            if self.unused.is_open(role) and (column := sales.column(role)) is not None:
                profile = self.unused.at(column)
                are_counts = profile.whole and not profile.may_be_dates
                differ = len(profile.distinct) > 0.8 * len(profile.filled)
                if (are_counts if role == "quantity" else differ) and is_known("sales", profile.title):
                    self.unused.use(role, column)
        for column in sales.unused:
            rows = np.zeros(self.table.size, bool)
            if undoing := undoing_words(sales, column):  # Most columns have none, and a search of each would be slow.
                rows = sales.cells(column).where(undoing.__contains__) & ~self.has_date
            if rank("sales", "cancelled", sales.name(column)) in range(IN_PART):
                sales.roles["cancelled"] = [column]
                rows |= marked(sales, "cancelled")
            if rows.any() and not rows.all():
                words = listing(map(quoted, sales.cells(column).take(rows.nonzero()[0]).distinct))
                of_claims = self.table.when("only their claims were cancelled", cancelled_column=column)
                self.unused.caution(
                    f"`{sales.name(column)}` has {words} in {sales.where(rows)}, and each was counted as a sale. "
                    "Remove the rows of sales that were cancelled or credited.",
                    of_claims if self.has_date[rows].all() else Advice(),
                )

    def _find_claimed_units(self, claims: Export) -> None:
        """A claim's own quantity beside that of the sale must be checked, or the whole sale would count as returned."""
        found = [one for one in claims.unused if rank("claims", "quantity", claims.name(one)) == 0]
        if found and "quantity" in self.table.header.columns and self.unused.is_open("returned_quantity"):
            self.unused.use("returned_quantity", found[0])

    def _is_life_status(self, column: int) -> bool:
        """Whether a column of statuses says if a unit failed, and not what became of its claim."""
        table, cells = self.table, self.table.column(column)
        words = set(map(word, cells.distinct[:100])) - MISSING
        if words <= FAILURE_WORDS | SUSPENSION_WORDS or words <= _YES | _NO | {"t", "f"}:
            return not any(meaning(text, (), table.header.name(column)) for text in words)
        if words & FAILURE_WORDS - {"f"} and not words & WORDS["rejected_claim"]:
            return True
        # One word for every unit with a date, and others for the rest, only repeats what the dates say.
        dated = cells.take(self.has_date.nonzero()[0])
        is_named = hinted("claims", table.header.name(column)) or "status" in table.options.columns
        is_repeat = dated.variety == 1 and not cells.empty.any() and not is_named
        return is_repeat and not meaning(dated[0], ("rejected_claim", "cancelled"))

    def rejected(self, returned: np.ndarray, as_of: object) -> Mask:
        """The rows whose claim does not count. The status of a claim after `as_of` need not be known."""
        table, claims = self.table, self.claims
        if not (roles := [role for role in CLAIM_ROLES if role in claims.roles]):
            return np.zeros(table.size, bool)
        claims.kept = has_claim = ~np.isnat(returned)
        try:
            words = StatusWords(table.options.accepted_values, table.options.rejected_values)
            texts = claim_statuses(claims, words)
            texts = claims.texts(None) if texts is None else texts
            rejected, notices = words.rejected(texts, claims.kept & (returned <= _last_day(as_of)))
        except UnknownStatus as error:
            column, advice = claims.roles["status"][0], [Advice("", error.remedies)]
            if rank("claims", "status", claims.name(column)) is None and "status" not in table.options.columns:
                advice.append(table.when("the column does not hold statuses", status_column=NO_COLUMN))
            raise table.refuse(error.row, column, str(error), *advice) from None
        except InvalidInput as error:
            raise refuse(str(error), ask("", *STATUS_LISTS)) from None
        table.warnings += notices
        is_stated = mask_of(texts.is_valid()) & (words.statuses(texts) == ClaimStatus.ACCEPTED)
        if (undated := is_stated & ~has_claim).any():
            self.unused.caution(f"An accepted claim has no date in {claims.where(undated)}, and was not counted.")
        if (rejected := has_claim & (rejected | ~claims.kept)).any():
            self._warn_of_cleared(rejected, roles)
        return rejected

    def reversals(self, returned: np.ndarray, as_of: object) -> tuple[Mask, Mask]:
        """The claims that a row with their number and exactly the opposite cost undoes, and the rows that do so."""
        claims, (undone, reversals) = self.claims, np.zeros((2, self.table.size), bool)
        number, cost = (self._best_named(role) for role in ("claim", "cost"))
        if number is None or cost is None or not (negative := negative_cells(claims.cells(cost))).any():
            return undone, reversals
        tested = (returned <= _last_day(as_of)) & claims.filled(number)
        amounts = np.abs(Amounts(claims, [cost], []).of(cost))
        serials = claims.texts(self.table.header.columns.get("serial"))
        keys = groups_of([claims.texts(number), serials, amounts])
        debits, credits = opposite_rows(keys, returned, tested & ~negative, tested & negative)
        undone[debits] = reversals[credits] = True
        if debits.size:
            message = (
                f"The claims in {claims.where(undone)} are reversed by a row with the same `{claims.name(number)}` and "
                f"exactly the opposite `{claims.name(cost)}`. They do not count as returns."
            )
            self.table.warn("reversed_claims", message)
        return undone, reversals

    def _best_named(self, role: str) -> int | None:
        ranks = {one: rank("claims", role, self.claims.name(one)) for one in self.claims.unused}
        return min(((found, one) for one, found in ranks.items() if found in range(IN_PART)), default=(0, None))[1]

    def _warn_of_cleared(self, rows: Mask, roles: Sequence[str]) -> None:
        table, header = self.table, self.table.header
        titles = names(header.name(header.columns[role]) for role in roles)
        message = f"According to {titles}, the date does not mark a return on {rows.sum():,} of the rows."
        advice = table.when("they count as returns", **{f"{role}_column": NO_COLUMN for role in roles})
        is_asked_for = table.options.failure_values or table.options.suspension_values
        note = Advice("Those units were read as still in service on `as_of`.")
        table.warn("dates_not_returns", message, note, Advice() if is_asked_for else advice)

    def _find_life_status(self) -> None:
        """Finds a column of life data's statuses that says more than the dates do."""
        table, unused = self.table, self.unused
        given = set(map(word, table.options.failure_values + table.options.suspension_values))
        few = [one for one in unused if len(one.distinct) <= 30 and not one.dated]
        columns = ((one, table.column(one.index)) for one in few)
        worded = [(one, set(map(word, column.distinct))) for one, column in columns if column.variety <= 100]
        found = [one for one, words in worded if (given & words if given else self._overrules_dates(one, words))]
        unused.use_one("status", found)

    def _overrules_dates(self, profile: ColumnProfile, words: set[str]) -> bool:
        """Whether it plainly says of some rows with a date that they are no returns. Lesser conflicts get a warning."""
        no_return, is_worded = words & _words_for_no_return(profile, words), are_status_words(profile)
        if not no_return and not is_worded:
            return False
        table, column, has_date = self.table, self.table.column(profile.index), self.has_date
        denied = column.where(lambda cell: word(cell) in no_return)
        if (denied & has_date).any():
            is_status = (is_worded or words <= _YES | _NO) and not words & MISSING
            is_status &= profile.name.plain not in WORDS["accepted_flag"]
            if is_status and (has_date | denied).all() and not denied.all():
                return True
            self.claims.passed_over.append(profile.index)  # One warning about it is enough.
            values, others = ",".join(sorted(no_return)), ",".join(sorted(words - no_return))
            lists = {"suspension_values": values} | ({"failure_values": others} if words - no_return else {})
            self.unused.caution(
                f"Every return date was counted as a return, though `{profile.title}` says {values} on some of those "
                "rows.",
                table.when("those rows are not returns", status_column=profile.index, **lists),
            )
        elif is_worded and (column.where(lambda cell: word(cell) in FAILURE_WORDS) & ~has_date).any():
            self.unused.caution(
                f"`{profile.title}` marks failures that have no return date, and they were not counted as returns. "
                "Give them dates.",
                table.when("the dates are right", status_column=NO_COLUMN),
            )
        return False

    def _keep_returns(self, failed: Mask) -> None:
        """Clears the date of each row that did not fail, since it is only the day on which the unit was last seen."""
        table, columns, has_date = self.table, self.table.header.columns, self.has_date
        stated: list[str] = [role for role in ("status", "censored") if role in columns]
        roles, back = stated or ["mode"], columns["return_date"]
        is_blank = table.column(columns[roles[0]]).where(lambda cell: folded(cell) in MISSING)
        table.faults = [fault._replace(rows=fault.rows & (has_date | ~is_blank)) for fault in table.faults]
        if not table.options.failure_values:
            table.fault(failed & ~has_date & ~is_blank, back, "A failure needs the date of its return, not {}.")
        if (cleared := has_date & ~failed).any():
            dates = table.column(back)
            table.cells[back] = Column.coded([*dates.distinct, ""], np.where(cleared, dates.variety, dates.codes))
            self._warn_of_cleared(cleared, roles)


def _last_day(as_of: object) -> np.datetime64:
    return np.datetime64((day_of(as_of) if isinstance(as_of, str) else NEVER) - EPOCH, "D")


def _words_for_no_return(profile: ColumnProfile, words: set[str]) -> set[str]:
    name = profile.name.plain
    if words - MISSING <= _YES | _NO:
        if name in CENSORED.usual or name in SUSPENSION_LABELS - {"ok", "pass", "passed"} - STATUS.usual:
            return _YES
        is_named = STATUS.rank(profile.title) is not None or name in {"claim", "claimed", *WORDS["accepted_flag"]}
        return _NO if is_named and name not in ("type", "category") else set()
    if are_status_words(profile):
        return {*SUSPENSION_LABELS, "s", "c"}
    in_use = WORDS["in_use"] if words & FAILURE_WORDS - {"f"} else ()  # An `Active` claim is still a return.
    return {
        *SUSPENSION_LABELS,
        *in_use,
        *WORDS["rejected_claim"],
        *WORDS["cancelled"],
        *filter(HINTS["rejection"].match, words),
    } - {"right", "ok"}

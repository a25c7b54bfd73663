"""A table of claims as the request's `claims`."""

import re
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from service.operations.warranty.claim_status import ClaimStatus, StatusWords
from service.operations.warranty.reserves.codes import firsts_of, groups_of
from service.operations.warranty.reserves.columns import Columns
from service.reliability.types import Array, Indices, Mask
from service.tables.exports.amounts import Amounts, currencies_in
from service.tables.exports.campaigns import campaign_marks
from service.tables.exports.export import Export, Texts, mask_of, texts_of
from service.tables.exports.lines import fill_further_lines, last_before, leave_out_sums
from service.tables.exports.part_lines import PartLines
from service.tables.exports.roles import rank
from service.tables.exports.serials import refuse_rounded, spell_out_lists, split_serials
from service.tables.exports.statuses import claim_statuses, leave_out_billing
from service.tables.exports.usage import read_usage
from service.tables.names import hinted
from service.tables.refusals import names
from service.tables.roles import IN_PART
from service.vocabulary import Cell, folded

_COSTS = ("home_cost", "cost", "cost_part", "unit_cost")
_FURTHER_LINE = "The row is a further line of a claim, and was counted with the claim's first line."


class Claims:
    """Reads the claims in two steps, because a claim's further lines must be given its date before dates are read."""

    def __init__(self, export: Export, counts_parts: bool) -> None:
        self.export, self.counts_parts = export, counts_parts
        leave_out_billing(export)
        self.cost_role = _cost_role(export)
        money, counts = export.roles.get(self.cost_role, []), export.roles.get("quantity", [])
        self.amounts = Amounts(export, money, counts)
        for column in counts:
            export.quantity = self.amounts.of(column)
        spell_out_lists(export)
        for column in (money or counts)[:1]:
            leave_out_sums(export, values := self.amounts.of(column))
            self.amounts.check_total(column, values[export.kept])
        further = np.zeros(export.size, bool) if export.is_joined else fill_further_lines(export)
        self.numbers = export.texts(export.column("claim")) if "claim" in export.roles else None
        if self.numbers is None and further.any():
            self.numbers = pa.array(last_before(~further))
        self.usage = read_usage(export)
        self.first_lines = np.arange(export.size)  # for each row: the first row of its claim
        self.part_lines: PartLines | None = None  # only where parts are counted

    def columns(
        self, days: dict[str, np.ndarray], links: dict[str, Texts], single_units: bool, words: StatusWords
    ) -> Columns:
        """The request's `claims`. `links` has each row's product, serial and order.

        `single_units` says that each serial names one unit, and none a batch.
        """
        export = self.export
        status = claim_statuses(export, words)
        if "failure_date" in days:
            days["date"] = np.where(np.isnat(days["date"]), days["failure_date"], days["date"])
        advice = export.choose(
            "If these claims should count, the reserve is too low. Name a column with fewer blanks, using {}.", "date"
        )
        export.leave_out(np.isnat(days["date"]), "no_date", "Has no date.", advice)
        export.cost = self._costs(status, words)
        refuse_rounded(export)
        quantity = np.ones(export.size) if export.quantity is None else export.quantity.copy()
        serials, entries = split_serials(links["serial"]) if "serial" in links else (None, np.arange(export.size))
        listed = np.bincount(entries, minlength=export.size)
        has_serial = mask_of(links["serial"].is_valid()) if "serial" in links else np.zeros(export.size, bool)
        if self.counts_parts and (column := export.column("part")) is not None:
            numbers, units = (export.texts(None) if it is None else it for it in (self.numbers, links.get("serial")))
            self.part_lines = lines = PartLines.of(export, _part_names(export, column), numbers, units, quantity < 0)
            is_joined = lines.is_charge & has_serial & single_units
            export.leave_out(is_joined & (quantity < 0), "further_line", _FURTHER_LINE)
            quantity[is_joined] = 1
        if single_units and "quantity" in export.roles:
            quantity = self._one_for_each_serial(quantity, has_serial, listed)
        for column in export.roles.get("quantity", ()):
            export.table.fault(np.abs(quantity) % 1 > 0, column, "Must be a whole number of claims, not {}.")
        export.check()
        keys = [days["date"], *(links[name] for name in ("serial", "order") if name in links)]
        keys += [texts for texts in (status, None if "serial" in links else links.get("product")) if texts is not None]
        campaign = campaign_marks(export)
        keys += [] if campaign is None else [campaign]
        cost = self._join_lines(keys, quantity, has_serial & single_units)

        kept = export.kept[entries]
        at, share = entries[kept], listed[entries[kept]]
        members: dict[str, Any] = {role: found[at] for role, found in days.items()}
        texts = links | ({} if status is None else {"status": status})
        members |= {name: serials.filter(kept) if name == "serial" else one.take(at) for name, one in texts.items()}  # type: ignore[union-attr]
        members |= self._details(at) | ({} if campaign is None else {"campaign": campaign[at]})
        members["quantity"] = np.where(share > 1, np.where(quantity[at] < 0, -1.0, 1.0), quantity[at])
        return export.as_columns(members if cost is None else members | {"cost": cost[at] / share}, at)

    def _details(self, rows: Indices) -> dict[str, Any]:
        """The `id`, `part` and `usage` of the claims that are counted on these rows."""
        export, members = self.export, {}
        if "claim" in export.roles:
            members["id"] = export.texts(export.column("claim")).take(rows)
        if (column := export.column("part")) is not None:
            lines = self._costliest_lines(export.filled(column))[rows]
            lines = np.where(self.part_lines.uses_part[rows], rows, lines) if self.part_lines else lines
            members["part"] = _part_names(export, column).take(lines)
        if self.usage:
            members["usage"] = self.usage.values[self._costliest_lines(~np.isnan(self.usage.values))[rows]]
        return members

    def _costliest_lines(self, filled: Mask) -> Indices:
        """For each row: the costliest of its claim's lines that are `filled`, or else the first of them all."""
        export, firsts = self.export, self.first_lines
        chosen = np.arange(export.size)
        lines = np.flatnonzero(filled & (np.bincount(firsts)[firsts] > 1))
        if export.cost is not None:
            lines = lines[np.argsort(-np.abs(export.cost[lines]), kind="stable")]
        claims, places = np.unique(firsts[lines], return_index=True)
        chosen[claims] = lines[places]
        return chosen[firsts]

    def _costs(self, status: Texts, words: StatusWords) -> Array | None:
        export = self.export
        if not self.cost_role:
            return None
        counting = export.kept if status is None else export.kept & (words.statuses(status) != ClaimStatus.REJECTED)
        currency = None if self.cost_role == "home_cost" else export.column("currency")
        cost = self.amounts.sum_of_money(export.roles[self.cost_role], counting, currency)
        if self.cost_role == "unit_cost" and export.quantity is not None:
            return cost * np.nan_to_num(export.quantity, nan=1.0)
        return cost

    def _one_for_each_serial(self, quantity: Array, has_serial: Mask, listed: Indices) -> Array:
        """Counts one claim for each serial, since a quantity beside a unit's serial counts parts or hours."""
        export = self.export
        odd = has_serial & (np.abs(quantity) > 0) & (np.abs(quantity) != listed)
        # Where several lines name the same part, one of the quantities may be hours.
        if self.part_lines:
            odd &= ~((self.part_lines.is_alone & (listed == 1) & (quantity % 1 == 0)) | self.part_lines.is_charge)
        if "quantity" in export.options.columns or not (odd & export.kept).any():
            return quantity
        column, where = export.roles["quantity"][0], export.where(odd & export.kept)
        message = (
            f"`{export.name(column)}` differs from the number of serials in {where}. Each serial was counted as one "
            "claim."
        )
        export.warn("quantity_ignored", message, export.when("the column counts claims", quantity_column=column))
        return np.where(odd, np.sign(quantity), quantity)

    def _join_lines(self, keys: list[Any], quantity: Array, single: Mask) -> Array | None:
        """Joins the rows that share a claim's number, unit and date, such as parts and labour, and gives the costs."""
        export, cost = self.export, self.export.cost
        if self.numbers is None:
            return cost
        rows = np.flatnonzero(export.kept & mask_of(self.numbers.is_valid()) & ~(quantity < 0))
        if self.part_lines:  # A part is counted on its own line, which has its quantity.
            rows = rows[np.argsort(~self.part_lines.uses_part[rows], kind="stable")]
        numbers = self.numbers.take(rows)
        if pc.count_distinct(numbers).as_py() == rows.size:
            return cost
        claims = groups_of([numbers, *(one[rows] if isinstance(one, np.ndarray) else one.take(rows) for one in keys)])
        copies = np.zeros(rows.size, bool)
        if (shared := np.flatnonzero(np.bincount(claims)[claims] > 1)).size:
            cells = (export.cells(column).take(rows[shared]) for column in export.columns)
            copies[shared] = ~firsts_of(groups_of([claims[shared], *(one.codes for one in cells)]))
        credits = np.zeros(rows.size, bool)
        if cost is not None:
            amounts = np.nan_to_num(cost[rows])
            credits = amounts < 0 if amounts.sum() >= 0 else amounts > 0
            # A line that is booked, reversed and booked again is no copy.
            alike = groups_of([claims, np.abs(amounts)])
            copies &= np.isin(alike, alike[credits], invert=True) | np.isin(alike, alike[~credits], invert=True)
            # Lines that cancel out stay apart, so that the reserve sees a claim and its reversal.
            undone = np.abs(np.bincount(claims, amounts * ~copies))[claims] < 0.005
            claims = groups_of([claims, credits & undone])
        # Lines that count units of one order are claims of their own.
        lines = ~firsts_of(claims) & ~copies & (single[rows] | (export.quantity is None))
        export.leave_out(self._mask(rows[copies]), "repeated_row", "The row repeats an earlier row in every column.")
        self._name_repeated_numbers(rows[firsts_of(claims) & ~credits])
        self.first_lines[rows[lines]] = rows[firsts_of(claims)][claims[lines]]
        if self.part_lines:
            claims = self.part_lines.by_part(rows, claims)
            lines &= ~firsts_of(claims)
        if cost is not None and lines.any():
            cost = self._added(cost, rows[lines], rows[firsts_of(claims)][claims[lines]])
        export.leave_out(self._mask(rows[lines]), "further_line", _FURTHER_LINE)
        return cost

    def _added(self, cost: Array, lines: Indices, firsts: Indices) -> Array:
        export = self.export
        if (cost[lines] == cost[firsts]).all():
            title = export.column_names[self.cost_role]
            advice = export.choose("If a column has each line's cost, name it with {}.", "cost")
            export.warn(
                "cost_counted_once", f"`{title}` is the same on every line of a claim, and was counted once.", advice
            )
            return cost
        added = np.bincount(firsts, np.nan_to_num(cost[lines]), cost.size)
        return np.where(added != 0, np.nan_to_num(cost) + added, cost)

    def _name_repeated_numbers(self, rows: Indices) -> None:
        """Warns of one claim on one unit under several dates or statuses, which may be a history of changes."""
        export = self.export
        links = ("serial",) if "serial" in export.roles else ("order", "product")
        if export.roles.keys() >= {"claim", links[0]}:
            again = ~firsts_of(groups_of([export.texts(export.column(role)).take(rows) for role in ("claim", *links)]))
            if (again := self._mask(rows[again]) & export.filled(export.column(links[0]))).any():
                message = (
                    f"The same claim number and {links[0]} appear again with another date or status in "
                    f"{export.where(again)}."
                )
                export.warn(
                    "repeated_claims",
                    f"{message} Each row was counted as a claim. Remove any that only update an earlier claim.",
                )

    def _mask(self, rows: Indices) -> Mask:
        mask = np.zeros(self.export.size, bool)
        mask[rows] = True
        return mask


def _part_names(export: Export, column: int) -> Texts:
    """A part that is typed in several ways takes its first spelling."""
    first: dict[str, Cell] = {}
    labels = export.table.labels(column)
    return texts_of(labels.recoded(lambda cell: first.setdefault(folded(cell).rstrip("."), cell)))


def _has_costs(export: Export, column: int) -> bool:
    cells = export.cells(column)
    in_floats = cells.floats is not None and (np.abs(cells.floats) > 0).any()
    return bool(in_floats or re.search(b"[1-9]", cells.content))


def _is_billed(export: Export) -> bool:
    """Whether the amount in the books' currency is a price, as Business Central's `Amount (LCY)` beside `Cost Amount`.

    It is the cost converted only where there are currencies, and no other amount that it could be converted from.
    """
    cost, home = export.roles["cost"][0], export.roles["home_cost"][0]
    if not hinted("costs", export.name(cost)) or hinted("costs", export.name(home)):
        return False
    has_currencies = "currency" in export.roles or len(currencies_in(export.cells(cost))) > 1
    return not has_currencies or any(not hinted("costs", export.name(one)) for one in export.rivals.get("cost", ()))


def _cost_role(export: Export) -> str:
    """The one role whose columns give the cost. The columns of the others are passed over."""
    given = [role for role in _COSTS if role in export.options.columns]
    found = [role for role in given or _COSTS if role in export.roles] or [
        role for role in _COSTS if role in export.roles and "cost" not in given
    ]
    if not given:  # Costs that are all 0 give way to others.
        found = [role for role in found if any(_has_costs(export, one) for one in export.roles[role])] or found
    if not given and found[:2] == ["home_cost", "cost"] and _is_billed(export):
        found = found[1:]
        export.rivals.setdefault("cost", []).extend(export.roles.pop("home_cost"))
    parts = export.roles.get("cost_part", [])
    if (
        found[:2] == ["cost", "cost_part"]
        and not given
        and rank("claims", "cost", export.column_names["cost"]) == IN_PART
    ):
        # Such as `Diagnosis Cost` beside `Labor Cost`: one more part, and no total.
        parts += [*export.roles.pop("cost"), *export.rivals.pop("cost", [])]
        found = found[1:]
    chosen = next(iter(found), "")
    for role in _COSTS:
        if role != chosen:
            export.passed_over += export.roles.pop(role, [])
    if chosen == "cost_part" and not given:
        message = (
            "There is no column for the total cost, so the cost was read as the sum of "
            f"{names(map(export.name, parts))}."
        )
        export.warn("column_assumed", message, export.choose("If that is wrong, set {}.", "cost"))
    return chosen

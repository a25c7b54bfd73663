"""A Nevada chart as the request's `lots`."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from service.operations.problems import Problem
from service.reliability.types import Array
from service.tables.layout import Contents, Layout
from service.tables.layouts import chart_header
from service.tables.layouts.chart_calendar import read_calendar
from service.tables.numbers import Numbers
from service.tables.reading import Place, Places
from service.tables.refusals import Advice, ask, names, quoted, refuse
from service.tables.table import Table
from service.tables.unused import warn_of_retirements
from service.vocabulary import PATTERNS, folded

# `n/a` and the like are not here: within a lot's life they would pass for no returns.
_BLANK = ("", "-", "--", "–", "—", ".", "*")
_UNKNOWN = ("na", "n/a", "nan", "null", "none", "x")


@dataclass(frozen=True)
class ChartPlaces:
    lots: list[tuple[int, int]]  # each lot's row in the table, and the column of its first returns
    rows: list[int | str]
    columns: dict[str, int | str]  # `period`, `shipped`, and the columns of returns by their order

    def find(self, pointer: str) -> Place | None:
        _, name, lot, member, age, *_ = [*pointer.split("/"), "", "", "", ""]
        if name != "lots" or not lot.isdecimal() or int(lot) >= len(self.lots):
            return None
        index, first = self.lots[int(lot)]
        row, column = self.rows[index], self.columns.get(str(first + int(age)) if age.isdecimal() else member)
        if isinstance(row, str):  # The chart is transposed.
            return (column if isinstance(column, int) else None), row
        return row, (column if isinstance(column, str) else None)


def _read(table: Table, members: Mapping[str, Any]) -> Contents:
    chart, header = _Chart(table, members), table.header
    table.settings["on_its_side"] = header.is_transposed
    grouped = [header.find(table.options.group_by, "group_by")] if table.options.group_by else []
    ignored = [header.names[index] for index in header.free if index not in grouped]
    unheaded = [name for name in ignored if re.search(r"\d\d", name) and not PATTERNS["total"].fullmatch(name.lower())]
    unheaded += [header.name(index) for index in table.unnamed if index > min(header.period_columns)]
    if unheaded:
        table.warn(
            "column_ignored", f"These columns were left out, because their headings are not periods: {names(unheaded)}."
        )
    warn_of_retirements(table)
    return Contents(chart.build)


LAYOUT = Layout(
    "nevada_chart",
    "a Nevada chart",
    "`period`, `shipped` and a column for each calendar period",
    chart_header.ROLES,
    key_roles=("period",),
    totals_roles=("period",),
    dated=("period",),
    headed_by_values=True,
    options=("blank_returns", "returns_start"),
    match=chart_header.match,
    route="/v1/warranty/forecasts",
    read=_read,
)


def _periods_of_cover(members: Mapping[str, Any]) -> int | None:
    """The periods in which a lot's claims can arrive. Members that are wrong are left for the schema to refuse."""
    spans = [members.get("warranty_length"), members.get("service_delay", 0), members.get("reporting_delay", 0)]
    sound = [span for span in spans if isinstance(span, int | float) and 0 <= span < 1e9]
    return math.ceil(sum(sound)) if len(sound) == len(spans) else None


class _Chart:
    def __init__(self, table: Table, members: Mapping[str, Any]) -> None:
        self.table, self.timing = table, members.get("timing")
        self.warranty_length = _periods_of_cover(members)
        self.periods, dated = read_calendar(table)
        self.heads, self.columns = [period for period, _ in dated], [column for _, column in dated]
        shipped = table.header.columns["shipped"]
        numbers = Numbers(table, [], [shipped, *self.columns])
        self.shipped = numbers.counts(shipped)
        self.returns = np.column_stack([numbers.counts(column, _BLANK + _UNKNOWN) for column in self.columns])
        self.writes_zeros = bool((self.returns == 0).any())
        self._drop_empty_end()

    def _drop_empty_end(self) -> None:
        """Drops the empty last columns, which a template has for periods that are still to come."""
        used = np.flatnonzero((~np.isnan(self.returns)).any(axis=0))
        width = int(used[-1]) + 1 if used.size else len(self.columns)
        if width < len(self.columns) and not self.table.options.blank_returns:
            self.table.warn(
                "empty_periods",
                f"Every cell from {self.heads[width]} on is empty, so the chart was assumed to end with "
                f"{self.heads[width - 1]}.",
                self.table.when("those periods passed with no returns", blank_returns="zero"),
            )
            self.returns = self.returns[:, :width]

    def build(self, indices: np.ndarray) -> tuple[dict[str, Any], Places]:
        order = sorted(indices.tolist(), key=self.periods.__getitem__)
        returns = self.returns[order]
        ages = np.array([self.periods[index].step for index in order])
        shift = 0
        if self._is_by_age(returns, ages - ages[0]):
            self.table.settings["returns_by"] = "age"
            firsts = np.zeros(len(order), int)
            lengths = np.clip(self._span_by_age(returns, ages - ages[0]) - (ages - ages[0]), 0, returns.shape[1])
        else:
            self.table.settings["returns_by"] = "calendar"
            same_calendar = self.heads[0].unit == self.periods[order[0]].unit
            firsts = ages - (self.heads[0].step if same_calendar else ages[0])
            shift = self._shift(order, returns, firsts)
            firsts = firsts + shift
            lengths = np.maximum(returns.shape[1] - firsts, 0)
        self._check_band(order, returns, firsts, lengths)
        lots = [
            {
                "period": str(self.periods[index]._replace(step=self.periods[index].step + shift)),
                "shipped": int(self.shipped[index]),
                "returns": self._lot_returns(index, first, length),
            }
            for index, first, length in zip(order, firsts.tolist(), lengths.tolist(), strict=True)
        ]
        return {"lots": lots}, self._places(order, firsts.tolist())

    def _is_by_age(self, returns: Array, offsets: np.ndarray) -> bool:
        """Whether columns headed 1, 2, 3 are ages and not calendar periods. The corner that is empty tells which."""
        if self.heads[0].unit != "number":
            return False
        positions = np.arange(returns.shape[1])
        before_shipping = positions < offsets[:, None]
        after_today = positions >= returns.shape[1] - offsets[:, None]
        if (returns[before_shipping] > 0).any():
            return True
        if (returns[after_today] > 0).any() or not offsets.any():
            return False
        blank_before, blank_after = np.isnan(returns[before_shipping]).all(), np.isnan(returns[after_today]).all()
        if blank_before == blank_after:
            raise refuse("The numbered columns may be calendar periods or ages. Head them with dates, as in 2025-01.")
        return bool(blank_after)

    def _span_by_age(self, returns: Array, offsets: np.ndarray) -> int:
        """The periods from the first lot's to the last in which any lot has a figure."""
        filled = ~np.isnan(returns)
        ends = offsets[:, None] + np.arange(1, returns.shape[1] + 1)
        if self.heads[0].step > 1:
            raise self._refuse(None, 0, f"Returns by age must start at 0 or 1, not {self.heads[0]}.")
        if filled.all() and offsets.any() and self.warranty_length is None:
            raise refuse(
                "The columns are ages, and every lot has a figure at every age.",
                ask(
                    "Leave a cell empty if the lot has not reached that age. If every lot has reached the end of its "
                    "warranty, give `warranty_length`.",
                    "warranty_length",
                ),
            )
        return int(ends[filled].max(initial=returns.shape[1]))

    def _shift(self, order: list[int], returns: Array, firsts: np.ndarray) -> int:
        """1 if each lot's returns start in the period after it shipped."""
        start = self.table.options.returns_start
        own_period = np.arange(returns.shape[1]) == firsts[:, None]
        if firsts[0] < -1 or (firsts[0] == -1 and not start and (returns[own_period] > 0).any()):
            message = f"The lot shipped in {self.periods[order[0]]}, but the returns start with {self.heads[0]}."
            raise self._at_lot(order[0], f"{message} Add the periods between, or leave the lot out.")
        never_own = firsts[0] == -1 or (len(order) > 2 and self.writes_zeros and np.isnan(returns[own_period]).all())
        if start is None and never_own:
            if self.timing not in ("exact", "period_start"):
                raise self._at_lot(
                    order[0],
                    "No lot has returns in the period in which it shipped.",
                    self.table.when("lots enter service in the next period", returns_start="next_period"),
                    self.table.when("no unit was returned that soon", returns_start="same_period"),
                )
            start = "next_period"
        self.table.settings["returns_start"] = start or "same_period"
        if start == "next_period":
            message = (
                "Each lot was assumed to enter service in the period after it shipped, and is labelled with that later "
                "period."
            )
            self.table.warn("lots_relabelled", message)
        return int(start == "next_period")

    def _check_band(self, order: list[int], returns: Array, firsts: np.ndarray, lengths: np.ndarray) -> None:
        """Refuses a chart whose old lots all stop at one age. Their cover has ended, so their blanks are not zeros."""
        if self.warranty_length is not None or self.table.options.blank_returns:
            return
        filled = ~np.isnan(returns)
        reached = np.where(filled, np.arange(1, returns.shape[1] + 1) - firsts[:, None], 0).max(axis=1)
        older = lengths > reached.max()
        if reached.max() > 0 and (older & (reached == reached.max())).sum() > 1:
            raise self._at_lot(
                order[int(older.argmax())],
                f"No lot has figures past its first {reached.max()} periods.",
                ask("If the warranty ends there, give `warranty_length`.", "warranty_length"),
                self.table.when("there were no later returns", blank_returns="zero"),
            )

    def _lot_returns(self, index: int, first: int, length: int) -> list[int]:
        row = self.returns[index]
        if (early := row[: max(first, 0)] > 0).any():
            message = f"These returns come before the lot's first period, {self.periods[index]}."
            raise self._refuse(index, int(early.argmax()), message)
        own = np.concatenate([np.zeros(max(-first, 0)), row[max(first, 0) : first + length]])
        if self.warranty_length is not None:
            # Zeros and blanks after the warranty are padding. Under mid-period timing one more figure is in it.
            figures = own > 0
            half_period = slice(self.warranty_length, self.warranty_length + (self.timing in (None, "mid_period")))
            figures[half_period] = ~np.isnan(own[half_period])
            own = own[: max(self.warranty_length, int(figures.nonzero()[0].max(initial=-1)) + 1)]
        for age in np.isnan(own).nonzero()[0].tolist():
            self._check_blank(index, first + age)
        return np.nan_to_num(own).astype(np.int64).tolist()

    def _check_blank(self, index: int, position: int) -> None:
        cell = self.table.cells[self.columns[position]][index]
        if cell and folded(cell) in _UNKNOWN:
            raise self._refuse(index, position, f"Must be a number, not {quoted(cell)}.")
        if self.table.options.blank_returns:
            return
        advice = self.table.when("empty cells mean no returns", blank_returns="zero")
        if self.writes_zeros and not cell:
            raise self._refuse(index, position, "The cell is empty, though the chart writes 0 elsewhere.", advice)
        message = "Empty cells within a lot's life were read as no returns."
        self.table.warn("blanks_read_as_zero", message, advice._replace(sentence=""))

    def _refuse(self, index: int | None, position: int, message: str, *advice: Advice) -> Problem:
        return self.table.refuse(index, self.columns[position], message, *advice)

    def _at_lot(self, index: int, message: str, *advice: Advice) -> Problem:
        return self.table.refuse(index, self.table.header.columns["period"], message, *advice)

    def _places(self, order: list[int], firsts: list[int]) -> ChartPlaces:
        table, side = self.table, self.table.header.is_transposed
        named = table.header.columns | {str(position): column for position, column in enumerate(self.columns)}
        rows = [table.place(index, self.columns[0])[side] for index in order]
        columns = {name: table.place(order[0], column)[not side] for name, column in named.items()}
        return ChartPlaces(list(enumerate(firsts)), rows, columns)  # type: ignore[arg-type]

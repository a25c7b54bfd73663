"""/v1/warranty/reserves: the total first, then its parts, its assumptions and the reconciliation of every row.

The view reads only the result. Loading the request would parse a queued reserve's exports again.
"""

from functools import cached_property

import numpy as np

from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.result import WarrantyReserveResult, Worsening
from service.rendering import text
from service.rendering.axes import from_zero, rows_axis
from service.rendering.chart import (
    GREY,
    INK,
    ORANGE,
    Bars,
    Chart,
    Layer,
    Line,
    Rule,
    band_of,
    floats,
    rows_height,
    values_of,
    whiskers_across,
)
from service.rendering.rounding import Rounding
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight, View
from service.rendering.views.warranty.field_view import amount, period_axis
from service.rendering.views.warranty.reserve_lines import ReserveLine, ReserveLines, gathered, part_name, product_name
from service.rendering.views.warranty.reserve_sheet import product_rows
from service.rendering.views.warranty.reserve_tables import MOST_PARTS, ReserveTables

MOST_PRODUCTS = 12


class ReserveView(View[WarrantyReserveRequest, WarrantyReserveResult]):
    title = "Warranty reserve"

    @cached_property
    def lines(self) -> ReserveLines:
        return ReserveLines(self.result, Rounding.for_total(self.result.total.reserve.estimate))

    def highlights(self) -> list[Highlight]:
        total, discounted = self.result.total, self.settings["discount_rate"]
        return [
            Highlight.of("Reserve", total.reserve, self.money),
            Highlight.of("Due within 12 months", total.next_12_months, self.money),
            *([Highlight.of("Present value", total.present_value, self.money)] if discounted else []),
            Highlight.of("To accrue for a unit", total.cost_per_unit, self.money),
        ]

    def bounds_note(self) -> str:
        return f"{super().bounds_note()} Bounds show how uncertain the reserve is. They are not amounts to book."

    def findings(self) -> list[str]:
        total, tables = self.result.total, self.result.reconciliation
        left_out = [
            f"{table.left_out:,} of {table.read:,} rows of {name}"
            for name, table in (("sales", tables.sales), ("claims", tables.claims))
            if table.left_out
        ]
        backtests = [
            f"On {row.as_of} this method would have foreseen {text.stated(row.cost, self.money)} of claims "
            f"since then. They came to {self.money(row.actual_cost)}."
            for row in (self.result.backtests or [])[:1]
        ]
        return [
            f"The {text.counted(total.units, 'unit')} sold by {self.data_date} should still cost "
            f"{text.stated(total.reserve, self.money)} under warranty.",
            self._booking_finding(),
            f"The reserve is for {text.stated(total.claims, amount)} claims, repeats included. "
            f"{self.money(total.unreported.estimate)} of it is for failures that are not yet reported.",
            self._part_finding(),
            self._paid_finding(),
            self._budget_finding(),
            *map(self._worsening_finding, self.result.worsening[:3]),
            *backtests,
            f"{text.listed(left_out)} were left out; the reconciliation says why."
            if left_out
            else "Every row of sales and of claims was used.",
        ]

    def _booking_finding(self) -> str:
        total, discounted = self.result.total, self.settings["discount_rate"]
        what = "the present value of the expected cost" if discounted else "the expected cost"
        booked = f"{what}, {self.money((total.present_value if discounted else total.reserve).estimate)}"
        if not total.extended_cover:
            return f"The amount to book is {booked}."
        (row,) = self.lines.breakdown([self.lines.total])
        return (
            f"Of the reserve, {self.money(row['standard_cover'])} is for standard cover and "
            f"{self.money(row['extended_cover'])} for extended cover. An extension that was priced separately is a "
            f"service contract, so leave it out of the provision. Otherwise the amount to book is {booked}."
        )

    def _part_finding(self) -> str:
        parts = [line for line in self.lines.parts if line.name != part_name(None)]
        whole = self.result.total.reserve.estimate
        if not (parts[1:] and whole):
            return ""
        shares = [f"{line.name} ({(line.reserve.estimate or 0) / whole:.0%})" for line in parts[:3]]
        return f"The parts with the largest shares of the reserve are {text.listed(shares)}."

    def _paid_finding(self) -> str:
        total, campaigns = self.result.total, self.result.campaigns
        paid = f"So far {text.counted(total.claims_to_date, 'claim')} cost {self.money(total.paid)}."
        if not (campaigns and campaigns.claims_to_date):
            return paid
        return f"{paid} Of that, {self.money(campaigns.paid)} was for campaigns, for which the reserve holds nothing."

    def _budget_finding(self) -> str:
        if not self.lines.budget:
            return ""
        year = self.lines.by_year(self.lines.budget, "cost")[0]
        return f"With the future sales, claims should cost {self.money(year['cost'])} in the next 12 months."

    def _worsening_finding(self, row: Worsening) -> str:
        name = product_name(row)
        what = f"The {row.lot} lot of {name} has had" if row.lot else f"In the last six months, {name} has had"
        return (
            f"{what} {text.counted(row.observed, 'claim')} where {amount(row.expected)} were due. "
            f"That adds {self.money(row.excess_cost)} to the reserve."
        )

    def plot(self) -> list[Chart]:
        history, periods = self.result.history[-48:], self.result.periods
        costs, coming = [row.cost for row in periods], len(history) + np.arange(len(periods))
        marks: list[Layer] = [
            Bars(np.arange(len(history)), floats([row.cost for row in history]), label="Claimed", colour=GREY),
            Line(coming, values_of(costs), label="Still to come", dotted=True),
            band_of(coming, costs, self.sides, label=f"{self.level} prediction bounds"),
            Rule(x=len(history) - 0.5),
        ]
        budget = self.result.budget if self.lines.budget else []
        if budget:
            months, planned = len(history) + np.arange(len(budget)), values_of([row.cost for row in budget])
            marks.append(Line(months, planned, label="With future sales", colour=ORANGE, dashed=True))
        ahead = max([row.period for row in periods], [row.period for row in budget], key=len)
        labels = [row.period for row in history] + ahead
        across = period_axis("Month of report", labels, range(len(labels)))
        up = from_zero(self.money_label("Cost in the month"))
        subtitle = f"Reserve at {self.data_date}: {text.stated(self.result.total.reserve, self.money)}"
        return [Chart("Warranty cost of the units sold so far", across, up, marks, subtitle)]

    def charts(self) -> list[Chart]:
        products, parts = self.lines.products, self.lines.parts
        return [
            *self.plot(),
            *self._bars("Reserve by product", gathered(products, MOST_PRODUCTS, "products"), bounded=True),
            *self._bars("Reserve by part", gathered(parts, MOST_PARTS, "parts"), bounded=not products[1:]),
        ]

    def _bars(self, title: str, lines: list[ReserveLine], *, bounded: bool) -> list[Chart]:
        if not lines[1:]:
            return []
        reserves, places = [line.reserve for line in lines], range(len(lines))
        marks: list[Layer] = [Bars(values_of(reserves), places, across=True)]
        marks += [whiskers_across(places, reserves, self.sides, colour=INK)] if bounded else []
        subtitle = f"The lines are {self.level} prediction bounds" if bounded else "Over all products"
        axes = from_zero(self.money_label("Reserve")), rows_axis([line.name for line in lines])
        return [Chart(title, *axes, marks, subtitle, height=rows_height(len(lines)))]

    def tables(self) -> list[ReportTable]:
        return ReserveTables(self, self.lines, for_workbook=False).all()

    def workbook_tables(self) -> list[ReportTable]:
        to_the_cent = Rounding(max(self.lines.rounding.decimals, 2))
        return ReserveTables(self, ReserveLines(self.result, to_the_cent), for_workbook=True).all()

    def sheet(self) -> Rows:
        return product_rows(self.lines)

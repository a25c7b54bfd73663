"""/v1/warranty/reserves: the total first, then its parts, its assumptions and the reconciliation of every row.

The view reads only the result. Loading the request would parse a queued reserve's exports again.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.operations.warranty.reserves.result import (
    ProductFigures,
    ReserveAssumptions,
    ReserveFigures,
    TableReconciliation,
    WarrantyReserveResult,
    Worsening,
)
from service.rendering import text
from service.rendering.axes import from_zero, rows_axis
from service.rendering.chart import (
    GREY,
    INK,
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
from service.rendering.table import ReportTable, Row, Rows
from service.rendering.view import Highlight, View
from service.rendering.views.warranty.field_view import amount, period_axis

MOST_BARS = 12
_MONEY = (
    *("paid", "reserve", "unreported", "next_12_months", "present_value", "cost_per_unit", "cost_per_claim"),
    *("cost", "remaining", "excess_cost", "actual_cost", "amount"),
)
_SOURCES = {
    "own": "its own claims",
    "claims": "its own claims",
    "family": "leans on its family",
    "all_products": "leans on all products",
    "other_products": "other products",
    "end_of_cover": "how claims tail off",
}


class ReserveView(View[WarrantyReserveRequest, WarrantyReserveResult]):
    title = "Warranty reserve"

    @cached_property
    def products(self) -> list[ProductFigures]:
        """Largest reserve first."""
        return sorted(self.result.products, key=lambda row: -(row.reserve.estimate or 0))

    def highlights(self) -> list[Highlight]:
        total, discounted = self.result.total, self.settings["discount_rate"]
        return [
            Highlight.of("Reserve", total.reserve, self.money),
            Highlight.of("Due within 12 months", total.next_12_months, self.money),
            *([Highlight.of("Present value", total.present_value, self.money)] if discounted else []),
            Highlight.of("To accrue for each unit sold", total.cost_per_unit, self.money),
        ]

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
            f"That is for {text.stated(total.claims, amount)} claims, repeats included. "
            f"So far {text.counted(total.claims_to_date, 'claim')} cost {self.money(total.paid)}.",
            f"{self.money(total.unreported.estimate)} of it is for failures that are not yet reported.",
            *map(self._worsening_finding, self.result.worsening[:3]),
            *backtests,
            f"{text.listed(left_out)} were left out; the reconciliation says why."
            if left_out
            else "Every row of sales and of claims was used.",
        ]

    def _worsening_finding(self, row: Worsening) -> str:
        what = f"sold in {row.lot} has had" if row.lot else "has had, in the last six months,"
        return (
            f"{text.capital(_name(row)) if row.product is None else _name(row)} {what} "
            f"{text.counted(row.observed, 'claim')} where {amount(row.expected)} were due. "
            f"That adds {self.money(row.excess_cost)} to the reserve."
        )

    def plot(self) -> list[Chart]:
        history, periods = self.result.history[-48:], self.result.periods
        costs, coming = [row.cost for row in periods], len(history) + np.arange(len(periods))
        marks: list[Layer] = [
            Bars(np.arange(len(history)), floats([row.cost for row in history]), label="Claimed", colour=GREY),
            Line(coming, values_of(costs), label="Still to come", dotted=True),
            band_of(coming, costs, self.sides, label=f"{text.level(self.settings)} prediction bounds"),
            Rule(x=len(history) - 0.5),
        ]
        labels = [row.period for row in history] + [row.period for row in periods]
        across = period_axis("Month of report", labels, range(len(labels)))
        up = from_zero(self.money_label("Cost in the month"))
        subtitle = f"Reserve at {self.data_date}: {text.stated(self.result.total.reserve, self.money)}"
        return [Chart("Warranty cost of the units sold so far", across, up, marks, subtitle)]

    def charts(self) -> list[Chart]:
        rows = self.products[:MOST_BARS]
        reserves, places = [row.reserve for row in rows], range(len(rows))
        marks: list[Layer] = [
            Bars(values_of(reserves), places, across=True),
            whiskers_across(places, reserves, self.sides, colour=INK),
        ]
        subtitle = f"The largest {len(rows)} of {len(self.products):,}" if self.products[MOST_BARS:] else ""
        axes = from_zero(self.money_label("Reserve")), rows_axis([_name(row) for row in rows])
        by_product = Chart("Reserve by product", *axes, marks, subtitle, height=rows_height(len(rows)))
        return [*self.plot(), *([by_product] if len(rows) > 1 else [])]

    def tables(self) -> list[ReportTable]:
        result = self.result
        named: list[tuple[str, ReserveFigures]] = [(_name(row), row) for row in self.products]
        named = [("Total", result.total), *named] if named[1:] else named
        sales, claims = result.reconciliation.sales, result.reconciliation.claims
        reconciliation = [
            *self._reconciliation("Sales", "Sold", sales, quantity=result.total.units),
            *self._reconciliation(
                "Claims", "Reported", claims, quantity=result.total.claims_to_date, cost=result.total.paid
            ),
        ]
        return [
            self._table(
                "Reserve",
                [{"product": name} | {key: getattr(row, key) for key in vars(result.total)} for name, row in named],
                "Estimates add up over products; bounds do not.",
                product="Product",
                units="Units sold",
                claims_to_date="Claims so far",
                paid="Their cost",
                claims="Claims to come",
                reserve="Reserve",
            ),
            self._table("Roll-forward", self._roll_forward(), line="", amount="Amount"),
            self._table(
                "Parts of the reserve",
                [_parts(name, row) for name, row in named],
                f"Discounted at {text.exact_percent(self.settings['discount_rate'])} a year.",
                product="Product",
                unreported="Failed, not yet reported",
                next_12_months="Due within 12 months",
                present_value="Present value",
                cost_per_unit="To accrue for a unit",
            ),
            self._table(
                "Getting worse",
                [replace(row, product=_name(row), lot=row.lot or "all, last six months") for row in result.worsening],
                product="Product",
                lot="Month of sale",
                observed="Claims",
                expected="Were due",
                excess_cost="Adds to the reserve",
            ),
            self._table(
                "Backtest",
                result.backtests or [],
                "Each forecast uses only what was known on its day, and is for the units sold by then.",
                as_of="From",
                cost="Cost foreseen",
                actual_cost="Actual cost",
                error="Error",
                claims="Claims foreseen",
                actual_claims="Actual claims",
            ),
            self._table(
                "Assumptions",
                [_assumptions(_name(row), row.assumptions) for row in self.products if row.assumptions],
                "Lengths are in months, and delays are means. Cover runs from the start of service. From the date of "
                f"the data, costs rise by {text.exact_percent(self.settings['cost_inflation'])} a year.",
                product="Product",
                warranty_length="Cover",
                rate_source="Claim rate",
                service_delay="Shelf time",
                service_delay_source="From",
                reporting_lag="Reporting lag",
                reporting_lag_source="From",
                cost_per_claim="Cost of a claim",
                cost_source="From",
            ),
            self._table(
                "Reconciliation", reconciliation, table="Table", line="", rows="Rows", quantity="Quantity", cost="Cost"
            ),
            self._table(
                "Run-off", result.periods, period="Month", claims="Claims", cost="Cost", remaining="Reserve left"
            ),
        ]

    def _table(self, title: str, rows: Rows, note: str = "", /, **headings: str) -> ReportTable:
        shown: dict[str, text.Show] = dict.fromkeys(_MONEY, self.money)
        shown |= {"claims": amount, "expected": amount, "error": lambda share: text.percent(share, 2)}
        shown |= dict.fromkeys(("service_delay", "reporting_lag"), lambda months: f"{months:.1f}")
        return ReportTable(title, rows, headings, shown, note)

    def _roll_forward(self) -> list[Row]:
        if not (moves := self.result.roll_forward):
            return []
        lines = {
            f"Reserve at {moves.opening_date}": moves.opening,
            "Accrued for units sold since": moves.accrued,
            "Claims since": -moves.paid,
            "Change in estimate": moves.change_in_estimate,
            f"Reserve at {self.data_date}": moves.closing,
        }
        return [{"line": line, "amount": value} for line, value in lines.items()]

    def _reconciliation(self, name: str, dated: str, table: TableReconciliation, **used: float) -> list[Row]:
        """`dated` says what the table's date is the day of, and `used` has the sums of the rows that were used."""
        rows: list[Row] = [{"line": "Read", "rows": table.read}]
        for entry in table.reasons:
            why = f"{dated} after {self.data_date}." if entry.reason == "after_as_of" else text.message(entry.detail)
            rows.append(
                {"line": f"Left out. {why}", "rows": entry.rows, "quantity": entry.quantity, "cost": entry.cost}
            )
        return [{"table": name, **row} for row in (*rows, {"line": "Used", "rows": table.used, **used})]

    def sheet(self) -> Rows:
        """A row for each product. The total has none, so that a column can be added up."""
        return self.result.products


def _name(row: ProductFigures | Worsening) -> str:
    return "the unnamed product" if row.product is None else text.label(row.product)


def _parts(name: str, row: ReserveFigures) -> Row:
    return {
        "product": name,
        "unreported": row.unreported.estimate,
        "next_12_months": row.next_12_months.estimate,
        "present_value": row.present_value.estimate,
        "cost_per_unit": row.cost_per_unit.estimate,
    }


def _assumptions(name: str, assumed: ReserveAssumptions) -> Row:
    worded = {key: _SOURCES.get(value, value) for key, value in vars(assumed).items() if key.endswith("_source")}
    return {"product": name, **vars(assumed), **worded}

"""/v1/warranty/reserves: the total first, then its parts, its assumptions and the account of every row."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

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
    column,
    rows_height,
    whiskers_across,
)
from service.rendering.legacy import View
from service.rendering.table import Row, Table
from service.rendering.view import Highlight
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


class ReserveView(View):
    title = "Warranty reserve"
    plotted = True

    @cached_property
    def products(self) -> list[Row]:
        """Largest reserve first."""
        rows = [row | {"product": _name(row)} for row in self.result["products"]]
        return sorted(rows, key=lambda row: -row["reserve"]["estimate"])

    def highlights(self) -> list[Highlight]:
        total = self.result["total"]
        labels = {
            "reserve": "Reserve",
            "next_12_months": "Due within 12 months",
            "present_value": self.settings["discount_rate"] and "Present value",
            "cost_per_unit": "To accrue for each unit sold",
        }
        return [Highlight.of(label, total[key], self.money) for key, label in labels.items() if label]

    def findings(self) -> list[str]:
        total, accounts = self.result["total"], self.result["reconciliation"]
        left_out = [
            f"{account['left_out']:,} of {account['read']:,} rows of {name}"
            for name, account in accounts.items()
            if account["left_out"]
        ]
        return [
            f"The {text.counted(total['units'], 'unit')} sold by {self.settings['as_of']} should still cost "
            f"{text.stated(total['reserve'], self.money)} under warranty.",
            f"That is for {text.stated(total['claims'], amount)} claims, repeats included. "
            f"So far {text.counted(total['claims_to_date'], 'claim')} cost {self.money(total['paid'])}.",
            f"{self.money(total['unreported']['estimate'])} of it is for failures that are not yet reported.",
            *map(self._worsening_finding, self.result["worsening"][:3]),
            *map(self._backtest_finding, self.result.get("backtests", [])[:1]),
            f"{text.listed(left_out)} were left out; the reconciliation says why."
            if left_out
            else "Every row of sales and of claims was used.",
        ]

    def _worsening_finding(self, row: Row) -> str:
        what = f"sold in {row['lot']} has had" if row["lot"] else "has had, in the last six months,"
        return (
            f"{text.capital(_name(row)) if row['product'] is None else _name(row)} {what} "
            f"{text.counted(row['observed'], 'claim')} where {amount(row['expected'])} were due. "
            f"That adds {self.money(row['excess_cost'])} to the reserve."
        )

    def _backtest_finding(self, row: Row) -> str:
        return (
            f"On {row['as_of']} this method would have foreseen {text.stated(row['cost'], self.money)} of claims "
            f"since then. They came to {self.money(row['actual_cost'])}."
        )

    def plot(self) -> list[Chart]:
        history, periods = self.result["history"][-48:], self.result["periods"]
        costs, coming = [row["cost"] for row in periods], len(history) + np.arange(len(periods))
        marks: list[Layer] = [
            Bars(np.arange(len(history)), column(history, "cost"), label="Claimed", colour=GREY),
            Line(coming, column(costs, "estimate"), label="Still to come", dotted=True),
            band_of(coming, costs, self.sides, label=f"{text.level(self.settings)} prediction bounds"),
            Rule(x=len(history) - 0.5),
        ]
        labels = [row["period"] for row in (*history, *periods)]
        return [
            Chart(
                "Warranty cost of the units sold so far",
                period_axis("Month of report", labels, range(len(labels))),
                from_zero(self.money_label("Cost in the month")),
                marks,
                f"Reserve at {self.settings['as_of']}: {text.stated(self.result['total']['reserve'], self.money)}",
            )
        ]

    def charts(self) -> list[Chart]:
        rows = self.products[:MOST_BARS]
        reserves, places = [row["reserve"] for row in rows], range(len(rows))
        marks: list[Layer] = [
            Bars(column(reserves, "estimate"), places, across=True),
            whiskers_across(places, reserves, self.sides, colour=INK),
        ]
        subtitle = f"The largest {len(rows)} of {len(self.products):,}" if self.products[MOST_BARS:] else ""
        axes = from_zero(self.money_label("Reserve")), rows_axis([row["product"] for row in rows])
        by_product = Chart("Reserve by product", *axes, marks, subtitle, height=rows_height(len(rows)))
        return [*self.plot(), *([by_product] if len(rows) > 1 else [])]

    def tables(self) -> list[Table]:
        result, total = self.result, {"product": "Total", **self.result["total"]}
        figures = [
            {key: row[key] for key in total}
            for row in ([total, *self.products] if self.products[1:] else self.products)
        ]
        parts = ("product", "unreported", "next_12_months", "present_value", "cost_per_unit")
        return [
            self._table(
                "Reserve",
                figures,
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
                [{key: row[key]["estimate"] if key != "product" else row[key] for key in parts} for row in figures],
                f"Discounted at {text.exact_percent(self.settings['discount_rate'])} a year.",
                product="Product",
                unreported="Failed, not yet reported",
                next_12_months="Due within 12 months",
                present_value="Present value",
                cost_per_unit="To accrue for a unit",
            ),
            self._table(
                "Getting worse",
                [
                    row | {"product": _name(row), "lot": row["lot"] or "all, last six months"}
                    for row in result["worsening"]
                ],
                product="Product",
                lot="Month of sale",
                observed="Claims",
                expected="Were due",
                excess_cost="Adds to the reserve",
            ),
            self._table(
                "Backtest",
                result.get("backtests", []),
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
                [_assumptions(row) for row in self.products if row["assumptions"]],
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
                "Reconciliation",
                self._reconciliation(),
                table="Table",
                line="",
                rows="Rows",
                quantity="Quantity",
                cost="Cost",
            ),
            self._table(
                "Run-off", result["periods"], period="Month", claims="Claims", cost="Cost", remaining="Reserve left"
            ),
        ]

    def _table(self, title: str, rows: Sequence[Row], note: str = "", /, **headings: str) -> Table:
        shown: dict[str, text.Show] = dict.fromkeys(_MONEY, self.money)
        shown |= {"claims": amount, "expected": amount, "error": lambda share: text.percent(share, 2)}
        shown |= dict.fromkeys(("service_delay", "reporting_lag"), lambda months: f"{months:.1f}")
        return Table(title, rows, headings, shown, note)

    def _roll_forward(self) -> list[Row]:
        if not (moves := self.result.get("roll_forward")):
            return []
        lines = {
            f"Reserve at {moves['opening_date']}": moves["opening"],
            "Accrued for units sold since": moves["accrued"],
            "Claims since": -moves["paid"],
            "Change in estimate": moves["change_in_estimate"],
            f"Reserve at {self.settings['as_of']}": moves["closing"],
        }
        return [{"line": line, "amount": value} for line, value in lines.items()]

    def _reconciliation(self) -> list[Row]:
        rows: list[Row] = []
        for name, account in self.result["reconciliation"].items():
            table, total = text.capital(name), self.result["total"]
            sums = (
                {"quantity": total["units"]}
                if name == "sales"
                else {"quantity": total["claims_to_date"], "cost": total["paid"]}
            )
            rows.append({"table": table, "line": "Read", "rows": account["read"]})
            for reason in account["reasons"]:
                detail = text.message(reason["detail"].replace("`as_of`", self.settings["as_of"]))
                rows.append(
                    {
                        "table": table,
                        "line": f"Left out. {detail}",
                        **{key: reason[key] for key in ("rows", "quantity", "cost")},
                    }
                )
            rows.append({"table": table, "line": "Used", "rows": account["used"], **sums})
        return rows

    def sheet(self) -> Sequence[Row]:
        """A row for each product. The total has none, so that a column can be added up."""
        return self.result["products"]


def _name(row: Row) -> str:
    return "the unnamed product" if row["product"] is None else text.label(row["product"])


def _assumptions(row: Row) -> Row:
    worded = {key: _SOURCES.get(value, value) for key, value in row["assumptions"].items() if key.endswith("_source")}
    return {"product": row["product"], **row["assumptions"], **worded}

"""The tables of a reserve's report and workbook."""

from dataclasses import replace
from functools import partial

from service.operations.warranty.reserves.result import ProductFigures, ReserveAssumptions, TableReconciliation
from service.rendering import text
from service.rendering.report import MOST_ROWS
from service.rendering.table import ReportTable, Row, Rows
from service.rendering.view import AnyView
from service.rendering.views.warranty.field_view import amount
from service.rendering.views.warranty.reserve_lines import (
    TOTAL,
    ReserveLine,
    ReserveLines,
    gathered,
    part_name,
    product_name,
)

MOST_PARTS = 12
_ROUNDED = (
    *("paid", "reserve", "unreported", "next_12_months", "later", "present_value", "standard_cover"),
    *("extended_cover", "amount", "cost", "remaining", "sold", "future"),
)
_UNROUNDED = ("cost_per_unit", "cost_per_claim", "excess_cost", "actual_cost", "unrounded_cost")
_PAST_AND_FUTURE = {
    "claims_to_date": "Claims so far",
    "paid": "Their cost",
    "claims": "Claims to come",
    "reserve": "Reserve",
}
_SOURCES = {
    "own": "its own claims",
    "claims": "its own claims",
    "family": "leans on its family",
    "all_products": "leans on all products",
    "other_products": "other products",
    "end_of_cover": "how claims tail off",
}


class ReserveTables:
    """A workbook has every line. A report gathers a long tail in one line, so that what it prints still adds up."""

    def __init__(self, view: AnyView, lines: ReserveLines, *, for_workbook: bool) -> None:
        self.view, self.lines, self.result, self.for_workbook = view, lines, lines.result, for_workbook
        self.products = lines.breakdown(gathered(lines.products, None if for_workbook else MOST_ROWS - 1, "products"))
        self.discount_rate = view.settings["discount_rate"]

    def all(self) -> list[ReportTable]:
        note = "Estimates add up over products; bounds do not." if self.products[1:] else ""
        return [
            self._table("Reserve", self.products, note, name="Product", units="Units sold", **_PAST_AND_FUTURE),
            *self._parts(),
            *self._books(),
            self._campaigns(),
            self._scenarios(),
            *self._budget(),
            *self._checks(),
            *self._assumptions(),
            self._reconciliation(),
            self._table(
                "Run-off by year", self.lines.by_year(self.lines.run_off, "cost"), period="Months", cost="Cost"
            ),
            self._table(
                "Run-off", self.lines.run_off, period="Month", claims="Claims", cost="Cost", remaining="Reserve left"
            ),
        ]

    def _table(self, title: str, rows: Rows, note: str = "", /, **headings: str) -> ReportTable:
        money, currency = self.view.money, self.view.label("currency")
        rounded = partial(text.money, currency=currency, decimals=self.lines.rounding.decimals)
        shown: dict[str, text.Show] = dict.fromkeys(_UNROUNDED, money)
        # The workbook knows a column of money by the view's own way of showing it.
        shown |= dict.fromkeys(_ROUNDED, money if self.for_workbook else rounded)
        shown |= dict.fromkeys(("claims", "expected", "claims_per_unit", "usage_per_month"), amount)
        shown |= dict.fromkeys(("service_delay", "reporting_lag"), lambda months: f"{months:.1f}")
        shown |= {
            "error": lambda share: text.percent(share, 2),
            "against_today": text.percent if self.for_workbook else _signed_percent,
        }
        return ReportTable(title, rows, headings, shown, note)

    def _parts(self) -> list[ReportTable]:
        if not (parts := self.lines.parts):
            return []
        several, cut = bool(self.products[1:]), not self.for_workbook and len(parts) > MOST_PARTS
        note = "Each part is added up over the products. " * several
        note += "The workbook lists every part, with its bounds." * (cut or (several and not self.for_workbook))
        rows = self.lines.breakdown(gathered(parts, MOST_PARTS if cut else None, "parts"))
        if several:
            rows = [{**row, "claims": row["claims"].estimate, "reserve": row["reserve"].estimate} for row in rows]
        tables = [self._table("Reserve by part", rows, note, name="Part", **_PAST_AND_FUTURE)]
        if several and self.for_workbook:
            pairs = [(product, row) for product in self.lines.by_size for row in product.parts]
            owners = [*(product_name(product) for product, _ in pairs), TOTAL]
            rows = self.lines.breakdown([ReserveLine(part_name(row.part), [row]) for _, row in pairs])
            rows = [{"product": owner, **row} for owner, row in zip(owners, rows, strict=False)]
            tables.append(self._table("Parts by product", rows, product="Product", name="Part", **_PAST_AND_FUTURE))
        return tables

    def _books(self) -> list[ReportTable]:
        """The tables from which the entry and the notes to the accounts are made."""
        moves, extended = self.result.roll_forward, self.result.total.extended_cover
        discounted = f"Present values are discounted at {text.exact_percent(self.discount_rate)} a year."
        # A result from an earlier release closes at the undiscounted reserve, and has no causes.
        at_present_value = bool(self.discount_rate and moves and moves.changes)
        balance = "Present value" if at_present_value else "Reserve"
        names = {
            "opening": f"Reserve at {moves and moves.opening_date}",
            "accrued": "Accrued for units sold since",
            "paid": "Claims since",
            "unwinding": "Unwinding of the discount",
            "change": "Change in estimate",
            "closing": f"{balance} at {self.view.data_date}",
        }
        notes = [discounted * at_present_value, "The extended cover is included." * bool(extended)]
        return [
            self._table(
                "Roll-forward",
                [{"line": names[key], "amount": value} for key, value in self.lines.movements.items()],
                " ".join(notes).strip(),
                line="",
                amount="Amount",
            ),
            self._table(
                "Why the estimate changed",
                self.lines.causes(),
                "A positive amount raises the reserve, and a negative one releases some of it.",
                name="Cause",
                amount="Amount",
            ),
            self._table(
                "Current and non-current",
                [{**row, "reserve": row["reserve"].estimate} for row in self.products],
                "Failures that are not yet reported are in the reserve already. "
                + f"{discounted} The other amounts are not discounted." * bool(self.discount_rate),
                name="Product",
                next_12_months="Due within 12 months",
                later="Due later",
                reserve="Reserve",
                **({"present_value": "Present value"} if self.discount_rate else {}),
                unreported="Failed, not yet reported",
            ),
            self._table(
                "Standard and extended cover",
                [{**row, "reserve": row["reserve"].estimate} for row in self.products] if extended else [],
                "An extension that is priced separately is a service contract under IFRS 15, and is not part of the "
                "IAS 37 provision. These are its expected costs, not its deferred revenue, and are not discounted.",
                name="Product",
                standard_cover="Standard cover",
                extended_cover="Extended cover",
                reserve="Reserve",
            ),
        ]

    def _campaigns(self) -> ReportTable:
        total, campaigns, rows = self.result.total, self.result.campaigns, []
        if campaigns and campaigns.claims_to_date:
            paid = self.lines.rounding.one(total.paid)
            costs = [*self.lines.rounding.lines([campaigns.paid, total.paid - campaigns.paid], paid), paid]
            counts = [campaigns.claims_to_date, total.claims_to_date - campaigns.claims_to_date, total.claims_to_date]
            rows = [
                {"name": name, "claims_to_date": count, "paid": cost}
                for name, count, cost in zip(("Campaigns", "Other claims", TOTAL), counts, costs, strict=True)
            ]
        note = (
            "Campaigns are paid, but not reserved for, and do not enter the claim rate. "
            "A campaign that is still open needs a provision of its own."
        )
        return self._table("Campaigns", rows, note, name="", claims_to_date="Claims so far", paid="Their cost")

    def _scenarios(self) -> ReportTable:
        rows = [row for product in self.lines.by_size if product.scenarios for row in self._prices(product)]
        note = "The claims and the cost are those of one new unit. No scenario changes the reserve."
        if any(row["cost_per_unit"].estimate is None for row in rows):
            note += " A cover with another usage limit has no price unless the claims have readings."
        return self._table(
            "Price of other covers",
            rows,
            note,
            product="Product",
            name="Cover",
            warranty_length="Months",
            usage_limit="Usage limit",
            claims_per_unit="Claims",
            cost_per_unit="Cost",
            against_today="Change",
        )

    def _prices(self, product: ProductFigures) -> list[Row]:
        today = product.cost_per_unit.estimate
        terms = {key: getattr(product.assumptions, key, None) for key in ("warranty_length", "usage_limit")}
        rows: list[Row] = [{"name": "Today's cover", **terms, "cost_per_unit": product.cost_per_unit}]
        for sent, priced in zip(self.view.settings["scenarios"], product.scenarios, strict=True):
            cost = priced.cost_per_unit.estimate
            rise = cost / today - 1 if today and cost is not None else None
            figures = {"claims_per_unit": priced.claims_per_unit.estimate, "cost_per_unit": priced.cost_per_unit}
            rows.append({**sent, **figures, "name": text.label(priced.name), "against_today": rise})
        return [{"product": product_name(product), **row} for row in rows]

    def _budget(self) -> list[ReportTable]:
        columns = {"sold": "Units sold so far", "future": "Future sales", "cost": "Budget"}
        months = self.lines.budget if self.for_workbook else self.lines.budget[:12]
        note = "The expected cost of the claims reported. Future sales are in the budget, and never in the reserve."
        return [
            self._table(
                "Budget by year", self.lines.by_year(self.lines.budget, *columns), note, period="Months", **columns
            ),
            self._table(
                "Budget by month" if self.for_workbook else "Budget for the next 12 months",
                months and [*months, self.lines.summed(months, TOTAL, list(columns))],
                period="Month",
                **columns,
            ),
        ]

    def _checks(self) -> list[ReportTable]:
        worsening, backtests = self.result.worsening, self.result.backtests or []
        return [
            self._table(
                "Getting worse",
                [replace(row, product=product_name(row), lot=row.lot or "all, last six months") for row in worsening],
                "A lot is a month of build where that is known, and otherwise a month of sale.",
                product="Product",
                lot="Lot",
                observed="Claims",
                expected="Were due",
                excess_cost="Adds to the reserve",
            ),
            self._table(
                "Backtest",
                [vars(row) | {"unrounded_cost": row.cost} for row in backtests],
                "Each forecast uses only what was known on its day, and is for the units sold by then.",
                as_of="From",
                unrounded_cost="Cost foreseen",
                actual_cost="Actual cost",
                error="Error",
                claims="Claims foreseen",
                actual_claims="Actual claims",
            ),
        ]

    def _assumptions(self) -> list[ReportTable]:
        rows = [_worded(row, row.assumptions) for row in self.lines.by_size if row.assumptions]
        inflation = text.exact_percent(self.view.settings["cost_inflation"])
        usage = "Usage is in the unit of the claims' readings, and its rate is the median among the units that fail. "
        return [
            self._table(
                "Assumptions",
                rows,
                "Cover is in months from the start of service. "
                + usage * any(row["usage_per_month"] for row in rows)
                + f"From the date of the data, costs rise by {inflation} a year.",
                product="Product",
                warranty_length="Cover",
                usage_limit="Usage limit",
                usage_per_month="Usage in a month",
                rate_source="Claim rate",
                cost_per_claim="Cost of a claim",
                cost_source="From",
                cost_per_unit="To accrue for a unit",
            ),
            self._table(
                "Assumed delays",
                rows,
                "Delays are means, in months. Shelf time is from sale to service, and the lag from failure to report.",
                product="Product",
                service_delay="Shelf time",
                service_delay_source="From",
                reporting_lag="Reporting lag",
                reporting_lag_source="From",
                batch_months="Months between batches",
            ),
        ]

    def _reconciliation(self) -> ReportTable:
        total, tables = self.result.total, self.result.reconciliation
        rows = [
            *self._account("Sales", "Sold", tables.sales, quantity=total.units),
            *self._account(
                "Claims", "Reported", tables.claims, quantity=total.claims_to_date, unrounded_cost=total.paid
            ),
        ]
        return self._table(
            "Reconciliation", rows, table="Table", line="", rows="Rows", quantity="Quantity", unrounded_cost="Cost"
        )

    def _account(self, name: str, dated: str, table: TableReconciliation, **used: float) -> list[Row]:
        """`dated` says what the table's date is the day of, and `used` has the sums of the rows that were used."""
        rows: list[Row] = [{"line": "Read", "rows": table.read}]
        for entry in table.reasons:
            late = entry.reason == "after_as_of"
            why = f"{dated} after {self.view.data_date}." if late else text.message(entry.detail)
            rows.append(
                {
                    "line": f"Left out. {why}",
                    "rows": entry.rows,
                    "quantity": entry.quantity,
                    "unrounded_cost": entry.cost,
                }
            )
        return [{"table": name, **row} for row in (*rows, {"line": "Used", "rows": table.used, **used})]


def _signed_percent(share: float | None) -> str:
    return text.MISSING if share is None else f"{share:+,.0%}".replace("-", "−")


def _worded(product: ProductFigures, assumed: ReserveAssumptions) -> Row:
    sources = {key: _SOURCES.get(value, value) for key, value in vars(assumed).items() if key.endswith("_source")}
    return {
        "product": product_name(product),
        **vars(assumed),
        **sources,
        "cost_per_unit": product.cost_per_unit.estimate,
    }

"""/v1/warranty/alerts: each alert in a sentence, then the claims per thousand by month of build."""

from collections.abc import Sequence
from dataclasses import fields
from functools import cached_property

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.warranty.alerts.request import WarrantyAlertsRequest
from service.operations.warranty.alerts.result import (
    ClaimsPerThousand,
    ScannedProduct,
    WarrantyAlert,
    WarrantyAlertsResult,
)
from service.reliability.warranty.reserves.months import MONTH
from service.rendering import text
from service.rendering.axes import from_zero
from service.rendering.chart import COLOURS, GREY, INK, Band, Chart, Layer, Line, Points
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight, View
from service.rendering.views.warranty.field_view import amount, period_axis, reconciliation_table

MONTHS_IN_SERVICE = (1, 3, 6, 12, 18, 24, 36, 48, 60)
DRAWN_AGES = (1, 3, 6, 12, 24, 36)
MOST_SENTENCES, MOST_ALERT_CHARTS, MOST_PRODUCT_CHARTS, MOST_IN_A_PICTURE = 10, 6, 4, 3
MOST_BUILDS = 60


class AlertsView(View[WarrantyAlertsRequest, WarrantyAlertsResult]):
    title = "Warranty alerts"

    @cached_property
    def _products(self) -> dict[str | None, ScannedProduct]:
        """Those with the dearest alerts come first, and then those with the most claims."""
        known = {it.product: it for it in sorted(self.result.products, key=lambda it: -it.claims)}
        alerted = (alert.claims_per_thousand[0].product for alert in self.result.alerts)
        return {name: known[name] for name in alerted} | known

    @property
    def _nothing(self) -> str:
        if not self.result.products:
            return "There are no claims to scan."
        return "Nothing stands out beyond the ordinary differences between lots."

    def highlights(self) -> list[Highlight]:
        alerts = self.result.alerts
        found = [Highlight("Alerts", f"{len(alerts):,}")]
        if len(alerts) == 1:
            found.append(Highlight.of("Extra claims to come", alerts[0].excess_claims, amount))
        elif alerts:
            found.append(
                Highlight("Extra claims to come", amount(sum(it.excess_claims.estimate or 0 for it in alerts)))
            )
        if costs := [it.excess_cost for it in alerts if it.excess_cost.estimate is not None]:
            total = Highlight("Their cost", self.money(sum(it.estimate or 0 for it in costs)))
            found.append(total if costs[1:] else Highlight.of("Their cost", costs[0], self.money))
        return found

    def findings(self) -> list[str]:
        alerts, products = self.result.alerts, self.result.products
        by = ["month of build" if any(it.months_of == "build" for it in products) else "month of sale"]
        by += ["part"] * any(it.parts for it in products)
        by += dict.fromkeys(name for it in products for name in it.attributes)
        more = len(alerts) - MOST_SENTENCES
        return [
            *(alert.summary for alert in alerts[:MOST_SENTENCES]),
            f"The table has {text.counted(more, 'more alert')}." if more > 0 else "",
            "" if alerts else self._nothing,
            *(change.summary for change in self.result.design_changes[:MOST_SENTENCES]),
            ""
            if not products
            else f"The scan looked at {text.counted(sum(it.claims for it in products), 'claim')} on "
            f"{text.counted(sum(it.units for it in products), 'unit')}, by {text.listed(by)}. A sound fleet would "
            f"raise an alert in at most {text.exact_percent(self.settings['false_alarm_probability'])} of such scans.",
        ]

    def plot(self) -> list[Chart]:
        if not self.result.products:
            return [Chart(self._nothing, from_zero("Months in service"), from_zero("Claims per 1,000 units"), [])]
        alerts = self.result.alerts[: MOST_IN_A_PICTURE - 1]
        products = list(self._products)[: 1 if alerts else MOST_IN_A_PICTURE]
        return [*map(self._alert_chart, alerts), *map(self._product_chart, products)]

    def charts(self) -> list[Chart]:
        alerts, products = self.result.alerts[:MOST_ALERT_CHARTS], list(self._products)[:MOST_PRODUCT_CHARTS]
        return [*map(self._alert_chart, alerts), *map(self._product_chart, products)]

    def _alert_chart(self, alert: WarrantyAlert) -> Chart:
        title = ", ".join(filter(None, [_part(alert), alert.product, _attributes(alert)]))
        subtitle = (
            f"{_builds(alert)}: {text.counted(alert.observed, 'claim')}, where {amount(alert.expected)} were usual"
        )
        product = alert.claims_per_thousand[0].product  # Units with a cover of their own come after the usual ones.
        rows = [row for row in alert.claims_per_thousand if row.product == product]
        return self._chart(title, subtitle, rows, product, [alert])

    def _product_chart(self, product: str | None) -> Chart:
        rows = [row for row in self.result.claims_per_thousand if row.product == product]
        alerts = [alert for alert in self.result.alerts if alert.product == product and alert.part is None]
        return self._chart(", ".join(filter(None, ["All parts", product])), "", rows, product, alerts)

    def _chart(
        self,
        title: str,
        subtitle: str,
        rows: Sequence[ClaimsPerThousand],
        product: str | None,
        alerts: Sequence[WarrantyAlert],
    ) -> Chart:
        built = np.array([row.built for row in rows], "datetime64[M]")
        first = min([built[-1] - (MOST_BUILDS - 1) * MONTH, *(np.datetime64(alert.built_from) for alert in alerts)])
        rows, built = [row for row, month in zip(rows, built, strict=True) if month >= first], built[built >= first]
        months, x = np.arange(built[0], built[-1] + MONTH), (built - built[0]).astype(int)
        marks = [mark for age, colour in _ages(rows, alerts).items() for mark in _line(x, rows, age, colour)]
        for alert in alerts:
            start, end = (np.array([alert.built_from, alert.built_to], "datetime64[M]") - built[0]).astype(int)
            marks.append(
                Band([start - 0.5, end + 0.5], [-np.inf] * 2, [np.inf] * 2, label="Alert", colour=GREY, framed=False)
            )
        across = period_axis(
            f"Month of {self._products[product].months_of}", months.astype(str).tolist(), range(months.size)
        )
        note = (
            "Each line is the claims up to so many months in service. Hollow points and dashes are partly estimated, "
            "because some of the units are younger than that or their claims are not all reported yet."
        )
        return Chart(text.plain(title, 80), across, from_zero("Claims per 1,000 units"), marks, subtitle, note)

    def tables(self) -> list[ReportTable]:
        return self._tables(self._per_thousand(MONTHS_IN_SERVICE))

    def workbook_tables(self) -> list[ReportTable]:
        longest = max((len(row.values) for row in self.result.claims_per_thousand), default=0)
        return self._tables(self._per_thousand(range(1, longest + 1)))

    def _tables(self, per_thousand: ReportTable) -> list[ReportTable]:
        alerts = ReportTable(
            "Alerts",
            [
                row | {"built": _builds(alert)}
                for row, alert in zip(self._alert_rows(), self.result.alerts, strict=True)
            ],
            {
                "product": "Product",
                "part": "Part",
                "attributes": "Units with",
                "built": "Built",
                "observed": "Claims",
                "expected": "Usual",
                "ratio": "Ratio",
                "excess_claims": "Extra claims to come",
                "excess_cost": "Their cost",
            },
            {"expected": amount, "ratio": _ratio, "excess_claims": amount, "excess_cost": self.money},
            "The extra claims come in the rest of the affected units' cover, if nothing is done.",
        )
        changes = ReportTable(
            "Changes of design",
            [vars(change) | {"verdict": text.name(change.verdict)} for change in self.result.design_changes],
            {
                "built_from": "Built from",
                "product": "Product",
                "part": "Part",
                "units": "Changed units",
                "ratio": "Rate after ÷ before",
                "verdict": "Verdict",
            },
            {"product": text.label, "part": text.label, "ratio": _ratio},
        )
        scanned = ReportTable(
            "What was scanned",
            self.result.products,
            {
                "product": "Product",
                "units": "Units",
                "claims": "Claims",
                "parts": "Parts",
                "months_of": "Months of",
                "attributes": "Attributes",
            },
        )
        return [alerts, changes, per_thousand, scanned, reconciliation_table(self.result.reconciliation)]

    def _per_thousand(self, ages: Sequence[int]) -> ReportTable:
        rows = [
            {"product": row.product, "built": row.built, "units": row.units, "complete": row.complete}
            | {f"at_{age}": row.values[age - 1] if age <= len(row.values) else None for age in ages}
            for row in self.result.claims_per_thousand
        ]
        columns = {"product": "Product", "built": "Built", "units": "Units"}
        columns |= {f"at_{age}": f"At {age}" for age in ages} | {"complete": "Complete to"}
        note = "The columns are months in service. Figures beyond “Complete to” are partly estimated."
        return ReportTable("Claims per 1,000 units", rows, columns, {f"at_{age}": _rate for age in ages}, note)

    def _alert_rows(self) -> list[dict[str, object]]:
        return [
            {name: value for name, value in vars(alert).items() if name != "claims_per_thousand"}
            | {"part": _part(alert), "attributes": _attributes(alert) or None}
            for alert in self.result.alerts
        ]

    def sheet(self) -> Rows:
        """Without an alert there is one row with no figures, so that the columns stay the same."""
        unknown = Estimate(estimate=None, lower=None, upper=None)
        blank: dict[str, object] = {it.name: None for it in fields(WarrantyAlert) if it.name != "claims_per_thousand"}
        blank |= dict.fromkeys(("ratio", "excess_claims", "excess_cost"), unknown)
        return self._alert_rows() or [blank | {"summary": self._nothing}]


def _ages(rows: Sequence[ClaimsPerThousand], alerts: Sequence[WarrantyAlert]) -> dict[int, str]:
    """The months in service to draw, with their colours. Very young alerted builds also get their oldest age."""
    longest = max(len(row.values) for row in rows)
    ages = {age: colour for age, colour in zip(DRAWN_AGES, COLOURS, strict=True) if age <= longest}
    for alert in alerts[:1]:
        reached = [len(row.values) for row in rows if alert.built_from <= row.built <= alert.built_to]
        if 0 < (age := int(np.median(reached))) < DRAWN_AGES[1]:
            ages.setdefault(age, INK)
    return dict(sorted(ages.items()))


def _line(x: np.ndarray, rows: Sequence[ClaimsPerThousand], age: int, colour: str) -> list[Layer]:
    """A solid line through the counts, which goes on in dashes through the estimates."""
    y = np.array([row.values[age - 1] if age <= len(row.values) else np.nan for row in rows])
    is_count, known = np.array([age <= row.complete for row in rows]), np.isfinite(y)
    return [
        Line(x[known], y[known], colour=colour, dashed=True, thin=True),
        Line(x, np.where(is_count, y, np.nan), colour=colour),
        Points(x[is_count], y[is_count], colour=colour, label=text.counted(age, "month")),
        Points(
            x[~is_count],
            y[~is_count],
            colour=colour,
            hollow=True,
            label="" if is_count.any() else text.counted(age, "month"),
        ),
    ]


def _part(alert: WarrantyAlert) -> str:
    return "All parts" if alert.part is None else alert.part


def _attributes(alert: WarrantyAlert) -> str:
    return ", ".join(f"{name} {value}" for name, value in alert.attributes.items())


def _builds(alert: WarrantyAlert) -> str:
    return " to ".join(dict.fromkeys([alert.built_from, alert.built_to]))


def _ratio(value: float | None) -> str:
    return text.number(value, 2)


def _rate(value: float | None) -> str:
    return text.MISSING if value is None else amount(round(value, 2))

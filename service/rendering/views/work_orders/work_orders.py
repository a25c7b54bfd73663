"""/v1/work-orders: which assets to look at, and which components wear out."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.work_orders.request import WorkOrderRequest
from service.operations.work_orders.result import AssetFailures, ComponentLife, WorkOrderResult
from service.rendering import chart, text
from service.rendering.axes import from_zero, rows_axis, share_axis
from service.rendering.chart import COLOURS, INK, ORANGE, SKY, Bars, Chart, Layer, Line, Points
from service.rendering.table import ReportTable, Row, Rows, figures
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.rendering.views.regression.charts import probability_chart

MOST_SENTENCES, MOST_BARS, MOST_ASSET_ROWS, MOST_PROBABILITY_PLOTS = 5, 12, 25, 3
_PATTERNS = {"wear_out": "Wears out", "early_failures": "Fails early", "unclear": "Not shown", None: "No fit"}
_MEANINGS = {"failure": "A failure", "renewal": "A planned renewal", "other": "Renews nothing"}


class WorkOrderView(View[WorkOrderRequest, WorkOrderResult]):
    title = "Work orders"

    @cached_property
    def _bad_actors(self) -> list[AssetFailures]:
        return [row for row in self.result.assets if row.bad_actor]

    @cached_property
    def _components(self) -> list[ComponentLife]:
        """Those that wear out come first, and then those with the most failures."""
        return sorted(self.result.components, key=lambda row: (row.pattern != "wear_out", -row.failures))

    def _with(self, pattern: str | None) -> list[ComponentLife]:
        return [row for row in self._components if row.pattern == pattern]

    def highlights(self) -> list[Highlight]:
        total, bad, wearing = self.result.total, self._bad_actors, self._with("wear_out")
        found = [
            Highlight("Assets to look at", f"{len(bad):,} of {total.assets:,}", _names([it.asset for it in bad], 3))
        ]
        if self._components:
            count = f"{len(wearing):,} of {len(self._components):,}"
            found.append(Highlight("Wearing components", count, _names([it.component for it in wearing], 3)))
        found.append(Highlight.of("MTBF (days)", total.mtbf, _short))
        return found + [Highlight("MTTR (hours)", _short(total.mttr))] * (total.mttr is not None)

    def findings(self) -> list[str]:
        total = self.result.total
        repair = "" if total.mttr is None else f" A failure stops its asset for {_short(total.mttr)} hours on average."
        cost = "" if total.cost is None else f" The failures cost {self.money(total.cost)} in all."
        return [
            *self._asset_findings(),
            *self._component_findings(),
            f"From {self.settings['start']} to {self.settings['as_of']}, {text.counted(total.assets, 'asset')} had "
            f"{text.counted(total.failures, 'failure')}. An asset's MTBF, in days, is "
            f"{text.stated(total.mtbf, _short)}.{repair}{cost}",
        ]

    def _asset_findings(self) -> list[str]:
        bad, top = self._bad_actors, self.result.assets[0]
        if len(self.result.assets) == 1:
            return ["There is only one asset, so there is no other to compare it with."]
        if not bad:
            most = f" {_name(top.asset)} is furthest above it, with {_against(top)}." * (top.failures > top.expected)
            return [f"No asset exceeds the fleet's failure rate by more than chance explains.{most}"]
        more = len(bad) - MOST_SENTENCES
        return [
            *(
                f"Look at {_name(row.asset)}: it had {_against(row)}."
                + (f" They cost {self.money(row.cost)}." if row.cost else "")
                for row in bad[:MOST_SENTENCES]
            ),
            f"The table has {text.counted(more, 'more bad actor')}." if more > 0 else "",
        ]

    def _component_findings(self) -> list[str]:
        wearing = self._with("wear_out")
        found = [_wear_finding(row) for row in wearing[:MOST_SENTENCES]]
        for rows, sentence in (
            (wearing[MOST_SENTENCES:], "Wear-out shows in {} too."),
            (
                self._with("early_failures"),
                "Failures of {} come early, so look at fitting and parts before planning any replacement.",
            ),
            (self._with("unclear"), "The data does not show wear-out in {}, so planned replacement may not pay there."),
            (self._with(None), "There are too few failures to fit {}."),
        ):
            found += [sentence.format(_names([row.component for row in rows]))] if rows else []
        return found

    def plot(self) -> list[Chart]:
        fitted = [row for row in self._components if row.model][: len(COLOURS)]
        return [self._asset_chart(), *([_survival_chart(fitted)] if fitted else [])]

    def charts(self) -> list[Chart]:
        fitted = [row for row in self._components if row.model][:MOST_PROBABILITY_PLOTS]
        return [*self.plot(), *map(self._probability_plot, fitted)]

    def _probability_plot(self, row: ComponentLife) -> Chart:
        assert row.model
        log, title = self.request.log, f"{text.plain(row.component, 40)}: the fit against the lives"
        lives = log.lives.of(log.components.index(row.component))
        return replace(probability_chart(lives, row.model, title, "Age (days)"), height=2.6)

    def _asset_chart(self) -> Chart:
        rows = self.result.assets[:MOST_BARS]
        marks: list[Layer] = []
        for is_bad, label, colour in ((True, "Bad actor", ORANGE), (False, "Within chance", SKY)):
            if places := [place for place, row in enumerate(rows) if row.bad_actor == is_bad]:
                marks.append(
                    Bars([rows[at].failures for at in places], places, across=True, label=label, colour=colour)
                )
        expected = [row.expected for row in rows]
        marks.append(Points(expected, range(len(rows)), label="Expected at the fleet's rate", colour=INK, symbol="D"))
        subtitle = f"The {len(rows)} of {self.result.total.assets:,} assets that most exceed what was expected"
        return Chart(
            "Failures by asset",
            from_zero("Failures", whole=True),
            rows_axis([row.asset for row in rows]),
            marks,
            subtitle if len(rows) < self.result.total.assets else "",
            height=chart.rows_height(len(rows)),
        )

    def tables(self) -> list[ReportTable]:
        assets = self.result.assets
        shown = [row for place, row in enumerate(assets) if place < MOST_ASSET_ROWS or row.bad_actor]
        rest = f" The workbook and the CSV file list all {len(assets):,} assets." * (len(shown) < len(assets))
        return self._tables(shown, rest)

    def workbook_tables(self) -> list[ReportTable]:
        return self._tables(self.result.assets, "")

    def _tables(self, assets: list[AssetFailures], more: str) -> list[ReportTable]:
        total, chance = self.result.total, text.exact_percent(self.settings["false_alarm_probability"])
        asset_columns = {"asset": "Asset", "failures": "Failures", "expected": "Expected", "days": "Days observed"}
        asset_columns |= {"cost": "Cost"} if total.cost is not None else {}
        asset_columns |= {"downtime": "Hours down"} if total.downtime is not None else {}
        fleet = {
            "Assets": total.assets,
            "Failures": total.failures,
            "Days observed": total.days,
            "MTBF (days)": total.mtbf,
            "MTTR (hours)": total.mttr,
            "Hours down": total.downtime,
            self.money_label("Cost of failures"): total.cost,
        }
        return [
            ReportTable(
                "Assets",
                assets,
                asset_columns | {"p_value": "p-value", "bad_actor": "Bad actor"},
                {"asset": text.label, "expected": _short, "cost": self.money, "p_value": lambda p: text.number(p, 2)},
                f"If assets are alike and failures independent, at most {chance} of logs show a bad actor.{more}",
            ),
            self._component_table(),
            ReportTable(
                "Mean costs",
                [row for row in self._components if row.failure_cost or row.renewal_cost],
                {"component": "Component", "failure_cost": "Of a failure", "renewal_cost": "Of a planned renewal"},
                {"component": text.label, "failure_cost": self.money, "renewal_cost": self.money},
            ),
            figures("The fleet", fleet),
            ReportTable(
                "Types of work",
                [vars(row) | {"meaning": _MEANINGS[row.meaning]} for row in self.result.types],
                {"type": "Type", "meaning": "Taken to mean", "work_orders": "Work orders"},
                {"type": text.label},
            ),
            ReportTable("Reconciliation", self._reconciliation(), {"table": "Table", "line": "", "rows": "Rows"}),
        ]

    def _component_table(self) -> ReportTable:
        columns = {"component": "Component", "pattern": "Pattern", "failures": "Failures", "suspensions": "Suspensions"}
        rows = []
        for row in self._components:
            estimates: dict[str, Estimate] = dict(row.parameters or {})
            columns |= {name: text.heading(name) for name in estimates}
            for place, quantile in enumerate(row.quantiles or ()):
                estimates[f"life_{place}"] = Estimate(
                    estimate=quantile.estimate, lower=quantile.lower, upper=quantile.upper
                )
                columns[f"life_{place}"] = life.b_life(quantile.probability)
            counts = {name: getattr(row, name) for name in ("component", "failures", "suspensions")}
            rows.append(counts | {"pattern": _PATTERNS[row.pattern]} | estimates)
        shows: dict[str, text.Show] = dict.fromkeys(
            columns.keys() - {"component", "pattern", "failures", "suspensions"}, _short
        )
        note = f"Lives are in days, and their distribution is {text.name(self.settings['distribution'])}."
        return ReportTable("Components", rows, columns, shows | {"component": text.label}, note)

    def _reconciliation(self) -> list[Row]:
        rows: list[Row] = []
        for name, table in vars(self.result.reconciliation).items():
            if table:
                left_out = [(f"Left out. {text.message(entry.detail)}", entry.rows) for entry in table.reasons]
                lines = [("Read", table.read), *left_out, ("Used", table.used)]
                rows += [{"table": text.heading(name), "line": line, "rows": count} for line, count in lines]
        return rows

    def sheet(self) -> Rows:
        return self.result.assets


def _wear_finding(row: ComponentLife) -> str:
    found = f"{_name(row.component)} wears out, so planned replacement may pay."
    if row.parameters and row.model and row.model.family.name == "weibull":
        found += f" Its Weibull shape is {text.stated(row.parameters['shape'], _short)}."
    for quantile in (row.quantiles or [])[:1]:
        found += f" {text.exact_percent(quantile.probability)} fail within {text.stated(quantile, _short)} days."
    return found


def _survival_chart(components: list[ComponentLife]) -> Chart:
    marks: list[Layer] = []
    last = max(row.oldest_age or 0 for row in components)
    for row, colour in zip(components, COLOURS, strict=False):
        assert row.model
        seen, later = life.ages_to(oldest := row.oldest_age or 0), np.linspace(oldest, last, 40)
        label = f"{text.plain(row.component, 30)}{', wears out' * (row.pattern == 'wear_out')}"
        marks.append(Line(seen, row.model.reliability(seen), label=label, colour=colour))
        marks.append(Line(later, row.model.reliability(later), colour=colour, dashed=True, thin=True))
    note = "Each curve is the fitted distribution. It is dashed past the oldest age that the component has reached."
    return Chart("Lives of components", from_zero("Age (days)"), share_axis("Still working", (0, 1)), marks, note=note)


def _against(row: AssetFailures) -> str:
    return f"{text.counted(row.failures, 'failure')}, where {_short(row.expected)} were expected"


def _name(name: str) -> str:
    return text.plain(name, 60)


def _names(names: list[str], most: int = 6) -> str:
    return text.listed(list(map(_name, names)), most) if names else ""


def _short(value: float | None) -> str:
    return text.number(value, 3)

"""/v1/warranty/spares: the stock list first, then the demand by month. Like a reserve's, it reads only the result."""

from functools import cached_property

import numpy as np

from service.operations.json_objects import dump
from service.operations.schemas.results import Estimate
from service.operations.warranty.spares.request import WarrantySparesRequest
from service.operations.warranty.spares.result import SparePart, WarrantySparesResult
from service.rendering import text
from service.rendering.axes import from_zero, rows_axis
from service.rendering.chart import COLOURS, INK, SKY, Bars, Chart, Layer, Line, diamonds, rows_height, values_of
from service.rendering.table import ReportTable, Rows, leaves
from service.rendering.view import Highlight, View
from service.rendering.views.warranty.field_view import period_axis, reconciliation_table
from service.rendering.views.warranty.reserve_lines import part_name

MOST_BARS, MONTHS_IN_A_REPORT = 15, 6
_LESS_SURE = (
    "A last-time buy is less sure than that for a part that wears, and far less if its units are young or it has had "
    "few claims. Check the buy of such a part against what your engineers know of its life."
)


class SparesView(View[WarrantySparesRequest, WarrantySparesResult]):
    title = "Spare parts"

    @cached_property
    def service_level(self) -> str:
        return text.exact_percent(self.settings["service_level"])

    @cached_property
    def lead_time(self) -> str:
        return text.counted(self.settings["lead_time"], "month") if "lead_time" in self.settings else ""

    @cached_property
    def support_until(self) -> str:
        return self.settings.get("support_until", "")

    @cached_property
    def stocks(self) -> list[tuple[SparePart, int, Estimate]]:
        """Each part with its stock level and the demand that it meets."""
        rows = self.result.parts
        return [(it, it.stock_level or 0, it.lead_time_demand) for it in rows if it.lead_time_demand]

    @cached_property
    def buys(self) -> list[tuple[SparePart, int, Estimate]]:
        """Each part with its last-time buy and the demand that it meets, largest first."""
        rows = [(it, it.last_time_buy or 0, it.last_time_demand) for it in self.result.parts if it.last_time_demand]
        return sorted(rows, key=lambda row: -row[1])

    def highlights(self) -> list[Highlight]:
        orders = ((f"Stock for {self.lead_time}", self.stocks), (f"Last-time buy, to {self.support_until}", self.buys))
        return [
            *(
                Highlight(label, f"{sum(row[1] for row in rows):,}", f"{_demand(_total(rows))} expected to be used")
                for label, rows in orders
                if rows
            ),
            Highlight("Service level", self.service_level, "for each part"),
        ]

    def findings(self) -> list[str]:
        return [
            self.lead_time and f"For the warranty claims of the next {self.lead_time}, hold {_listed(self.stocks)}.",
            self.support_until and f"To last until {self.support_until}, buy {_listed(self.buys)}.",
            self.support_until and self._support_finding(),
            f"Each figure aims to be enough for its part with a chance of {self.service_level}. "
            "Take off what you already hold or have on order.",
            self.support_until and _LESS_SURE,
            "A part counts as used in the month in which its claim is reported. Repeat claims and units that are not "
            "yet in service count. Campaigns do not, and a part that has had no claim is not listed.",
        ]

    def _support_finding(self) -> str:
        life, total = self.settings.get("service_life"), _total(self.buys)
        extrapolated = sum((part.extrapolated or 0) * (demand.estimate or 0) for part, _, demand in self.buys)
        scope = f"every failure in a unit's {text.exact(life)} months of service" if life else "claims under warranty"
        share = f" Of that demand, {extrapolated / total:.0%} is extrapolated." if total else ""
        return f"The last-time buy is for {scope}.{share}"

    def bounds_note(self) -> str:
        note = "The demand rests on a warranty reserve's claim rates, so a warning about the reserve holds for it too."
        return f"{super().bounds_note()} {note}" if self.warnings else super().bounds_note()

    def plot(self) -> list[Chart]:
        return [*self._orders(), self._by_month()]

    def _orders(self) -> list[Chart]:
        orders = (
            (f"Stock for {self.lead_time}", "Stock level", self.stocks),
            (f"Last-time buy, to {self.support_until}", "Last-time buy", self.buys),
        )
        return [self._bars(*order) for order in orders if order[2]]

    def _bars(self, title: str, label: str, rows: list[tuple[SparePart, int, Estimate]]) -> Chart:
        parts, stocks, demands = zip(*rows[:MOST_BARS], strict=True)
        places, captions = range(len(parts)), [f"{stock:,}" for stock in stocks]
        marks: list[Layer] = [
            Bars(stocks, places, across=True, captions=captions, label=label, colour=SKY),
            diamonds(values_of(demands), places, "Expected demand", INK),
        ]
        subtitle = f"Each part's stock aims to be enough with a chance of {self.service_level}"
        note = f"The first {MOST_BARS} of {len(rows):,} parts" if rows[MOST_BARS:] else ""
        axes = from_zero("Quantity"), rows_axis([part_name(it.part) for it in parts])
        return Chart(title, *axes, marks, subtitle, note, rows_height(len(parts)))

    def _by_month(self) -> Chart:
        parts, marks = self.result.parts[: len(COLOURS)], list[Layer]()
        for part, colour in zip(parts, COLOURS, strict=False):
            covered = values_of([month.demand for month in part.periods])
            marks.append(Line(np.arange(covered.size), covered, label=part_name(part.part), colour=colour))
            if past := [month.past_cover for month in part.periods if month.past_cover is not None]:
                marks.append(Line(np.arange(len(past)), covered[: len(past)] + past, colour=colour, dashed=True))
        labels = [month.period for month in parts[0].periods]
        subtitle = "Under warranty" + ". Dashed lines add the failures past the cover" * (len(marks) > len(parts))
        note = f"The first {len(parts)} of {len(self.result.parts):,} parts" if self.result.parts[len(parts) :] else ""
        across = period_axis("Month of report", labels, range(len(labels)))
        return Chart("Expected demand by month", across, from_zero("Parts in the month"), marks, subtitle, note)

    def _stock_list(self) -> ReportTable:
        rows = [_figures(part) | {"part": part_name(part.part)} for part in self.result.parts]
        columns = {
            "part": "Part",
            "stock_level": "Stock level",
            "lead_time_demand": f"Demand in {self.lead_time}",
            "last_time_buy": "Last-time buy",
            "last_time_demand": "Demand until support ends",
            "extrapolated": "Extrapolated",
            "claims_to_date": "Used so far",
        }
        shown_as = {"lead_time_demand": _demand, "last_time_demand": _demand, "extrapolated": text.percent}
        return ReportTable("Stock list", rows, columns, shown_as, f"Demands have {self.level} prediction bounds.")

    def tables(self) -> list[ReportTable]:
        return [self._stock_list(), self._months(MONTHS_IN_A_REPORT), reconciliation_table(self.result.reconciliation)]

    def workbook_tables(self) -> list[ReportTable]:
        return [self._stock_list(), self._months(None), reconciliation_table(self.result.reconciliation)]

    def _months(self, most: int | None) -> ReportTable:
        rows = [
            {"part": part_name(part.part)} | {month.period: month.demand.estimate for month in part.periods[:most]}
            for part in self.result.parts
        ]
        months = list(rows[0])[1:]
        note = "Under warranty." + " The workbook has the later months." * bool(
            self.result.parts[0].periods[len(months) :]
        )
        columns = {"part": "Part"} | {month: month for month in months}
        return ReportTable("Demand by month", rows, columns, dict.fromkeys(months, _demand), note)

    def sheet(self) -> Rows:
        """A row for each part, without the figures that were not asked for."""
        return [dict(leaves(dump(_figures(part)))) for part in self.result.parts]


def _figures(part: SparePart) -> dict[str, object]:
    names = ("stock_level", "lead_time_demand", "last_time_buy", "last_time_demand", "extrapolated", "claims_to_date")
    return {"part": part.part} | {name: value for name in names if (value := getattr(part, name)) is not None}


def _total(rows: list[tuple[SparePart, int, Estimate]]) -> float:
    return sum(demand.estimate or 0 for _, _, demand in rows)


def _listed(rows: list[tuple[SparePart, int, Estimate]]) -> str:
    stocked = [(part.part, stock) for part, stock, _ in rows if stock]
    words = [f"{stock:,} of {text.label(name or 'unnamed parts')}" for name, stock in stocked[:4]]
    if rest := stocked[4:]:
        words.append(f"{sum(stock for _, stock in rest):,} more across {text.counted(len(rest), 'other part')}")
    return text.listed(words) or "nothing"


def _demand(value: float | None) -> str:
    return text.MISSING if value is None else f"{value:,.{0 if value >= 100 else 1}f}".removesuffix(".0")

"""/v1/warranty/screenings: the Weibull shape by window of lots, and the records at fault."""

from collections.abc import Sequence

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.warranty.screenings import (
    SeparateWindow,
    WarrantyScreeningRequest,
    WarrantyScreeningResult,
    WindowShape,
)
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero
from service.rendering.chart import BLUE, GREEN, ORANGE, Chart, Layer, Points, Rule, values_of
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight
from service.rendering.views.warranty.field_view import FieldView, period_axis

_NO_SHAPE = Estimate(estimate=None, lower=None, upper=None)


class ScreeningView(FieldView[WarrantyScreeningRequest, WarrantyScreeningResult]):
    title = "Screening of field data"

    def findings(self) -> list[str]:
        result = self.result
        suspects = [text.label(label) for label in result.suspect_periods]
        lots = "No lot seems to lack early returns."
        if suspects:
            seem = text.counted(len(suspects), "lot seems", "lots seem")
            lots = f"{seem} to lack early returns: {text.listed(suspects)}."
        elif sum(row.shape is not None for row in result.separate_windows) < 2:
            lots = "There are too few returns to compare one window of lots with another."
        kinds = [f"{text.name(code)} ({count:,})" for code, count in result.record_error_counts.items() if count]
        every = result.expanding_windows[-1].shape if result.expanding_windows else None
        return [
            lots,
            f"Plain errors in the records: {text.listed(kinds)}." if kinds else "",
            "No record has a plain error." if self.request.records is not None and not kinds else "",
            f"The Weibull shape is {text.stated(every)} with those lots, and {text.stated(result.clean_shape)} "
            "without them. Missing early returns raise the shape, and with it the forecast."
            if suspects and every and result.clean_shape
            else "",
        ]

    def highlights(self) -> list[Highlight]:
        clean, faults = self.result.clean_shape, sum(self.result.record_error_counts.values())
        return [
            Highlight("Suspect lots", text.number(len(self.result.suspect_periods))),
            *([Highlight("Errors in records", text.number(faults))] if self.request.records is not None else []),
            *([Highlight.of("Shape of the sound lots", clean)] if clean else []),
        ]

    def plot(self) -> list[Chart]:
        if not (separate := self.result.separate_windows):
            return [self._errors_chart()]
        return [
            self._shapes_chart(separate, "Weibull shape of each window of lots", "Last lot of the window"),
            self._shapes_chart(self.result.expanding_windows, "Weibull shape as lots are added", "Last lot included"),
        ]

    def _shapes_chart(self, windows: Sequence[WindowShape], title: str, label: str) -> Chart:
        estimates = [window.shape or _NO_SHAPE for window in windows]
        at, shapes = np.arange(len(windows)), values_of(estimates)
        suspect = np.array([isinstance(window, SeparateWindow) and window.suspect for window in windows])
        marks: list[Layer] = []
        named = f"Shape, with {self.level} bounds"
        for chosen, colour, name in ((~suspect, BLUE, named), (suspect, ORANGE, "Seems to lack early returns")):
            marks.append(Points(at[chosen], shapes[chosen], label=name, colour=colour))
            marks.append(
                chart.whiskers_up(at[chosen], [estimates[index] for index in at[chosen]], self.sides, colour=colour)
            )
        clean = self.result.clean_shape or _NO_SHAPE
        marks.append(Rule(y=clean.estimate, label="All sound lots", colour=GREEN))
        # The newest lots have few returns, and their wide bounds would flatten the rest.
        most = 2 * np.nanmax(shapes) if np.isfinite(shapes).any() else np.inf
        across = period_axis(label, [window.last_period for window in windows], range(1, len(windows) + 1))
        return Chart(title, across, Axis("Weibull shape (no unit)", least=0, most=most), marks, height=2.3)

    def _errors_chart(self) -> Chart:
        bars = [(text.heading(code), n, text.number(n)) for code, n in self.result.record_error_counts.items()]
        return chart.bar_chart("Errors in the records", from_zero("Records", whole=True), bars)

    def tables(self) -> list[ReportTable]:
        labels = dict.fromkeys(("first_period", "last_period", "serial", "row"), text.label)
        window = {
            "first_period": "From",
            "last_period": "To",
            "shipped": "Shipped",
            "returns": "Returns",
            "shape": "Shape",
        }
        verdict = {"early_ratio": "Early returns, of those due", "suspect": "Suspect"}
        faults = {"row": "Row", "serial": "Serial", "member": "Column", "reason": "Error"}
        return [
            ReportTable("Records with errors", self.result.record_errors, faults, labels | {"reason": text.message}),
            ReportTable(
                "Each window", self.result.separate_windows, window | verdict, labels | {"early_ratio": text.percent}
            ),
            ReportTable("Expanding windows", self.result.expanding_windows, window, labels),
        ]

    def sheet(self) -> Rows:
        lists = ("separate_windows", "expanding_windows", "record_errors")
        return [{"list": member, **row} for member in lists for row in self.document[member]]

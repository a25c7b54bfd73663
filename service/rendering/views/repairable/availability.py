"""/v1/availability: the down time, and the parts that cause it."""

from service.operations.repairable.availability import AvailabilityRequest, AvailabilityResult
from service.rendering import chart, text
from service.rendering.axes import from_zero
from service.rendering.chart import Chart
from service.rendering.table import ReportTable, Rows, quantity_row, quantity_rows, with_bounds
from service.rendering.view import Highlight, View
from service.rendering.views.systems.importance import chief_part, importance_chart, importance_table, with_parts


class AvailabilityView(View[AvailabilityRequest, AvailabilityResult]):
    title = "Availability"

    def findings(self) -> list[str]:
        counting = {"operational": "all down time", "inherent": "repair time alone"}
        details = self.result.details
        return [
            *(
                f"Counting {what}, availability is {text.stated(with_bounds(self.result, basis), text.percent)}: "
                f"{text.number(details[basis].down_hours_per_year, 3)} hours down in a year of running."
                for basis, what in counting.items()
                if basis in details
            ),
            chief_part(self.result.importance or [], "the down time"),
            "These are long-run averages" + (", with parts repaired independently." if self.request.system else "."),
        ]

    def highlights(self) -> list[Highlight]:
        return [
            Highlight.of(f"{text.capital(basis)} availability", with_bounds(self.result, basis), text.percent)
            for basis in self.result.details
        ]

    def plot(self) -> list[Chart]:
        bars = [
            (text.capital(basis), it.down_hours_per_year, f"{text.percent(getattr(self.result, basis))} up")
            for basis, it in self.result.details.items()
        ]
        down = chart.bar_chart("Down time", from_zero("Hours in a year of running"), bars)
        return [down, importance_chart(self.result.importance, "down time")] if self.result.importance else [down]

    def tables(self) -> list[ReportTable]:
        rows = [
            {"basis": text.capital(basis), "availability": with_bounds(self.result, basis), **vars(figures)}
            for basis, figures in self.result.details.items()
        ]
        columns = {
            "basis": "Basis",
            "availability": "Availability",
            "down_hours_per_year": "Hours down a year",
            "mtbf": "MTBF",
            "mean_outage": "Mean outage",
        }
        parts = {"availability": "Availability", "criticality": "Criticality", "birnbaum": "Birnbaum"}
        return [
            ReportTable("Availability", rows, columns, {"availability": text.percent}),
            importance_table(self.result.importance or [], parts, "Importance"),
        ]

    def sheet(self) -> Rows:
        bases = [quantity_row(basis, with_bounds(self.result, basis)) for basis in self.result.details]
        return with_parts([*bases, *quantity_rows({"details": self.result.details})], self.result.importance or [])

"""/v1/availability: the down time, and the parts that cause it."""

from collections.abc import Sequence

from service.operations.json_objects import load_list
from service.operations.repairable.availability import MemberAvailability
from service.rendering import text
from service.rendering.axes import from_zero, rows_axis
from service.rendering.chart import (
    Bars,
    Chart,
    column,
    rows_height,
)
from service.rendering.legacy import View
from service.rendering.table import Row, Table, quantity_row, quantity_rows, with_bounds
from service.rendering.view import Highlight
from service.rendering.views.systems.importance import chief_part, importance_chart, importance_table, with_parts


class AvailabilityView(View):
    title = "Availability"
    plotted = True

    def findings(self) -> list[str]:
        counting = {"operational": "all down time", "inherent": "repair time alone"}
        details = self.result["details"]
        return [
            *(
                f"Counting {what}, availability is {text.stated(with_bounds(self.result, basis), text.percent)}: "
                f"{text.number(details[basis]['down_hours_per_year'], 3)} hours down in a year of running."
                for basis, what in counting.items()
                if basis in details
            ),
            chief_part(load_list(MemberAvailability, self.result.get("importance", [])), "the down time"),
            "These are long-run averages"
            + (", with parts repaired independently." if "system" in self.request else "."),
        ]

    def highlights(self) -> list[Highlight]:
        return [
            Highlight.of(f"{text.capital(basis)} availability", with_bounds(self.result, basis), text.percent)
            for basis in self.result["details"]
        ]

    def plot(self) -> list[Chart]:
        details = self.result["details"]
        hours = column(list(details.values()), "down_hours_per_year")
        captions = [f"{text.percent(self.result[basis])} up" for basis in details]
        bars = Bars(hours, range(hours.size), across=True, captions=captions)
        names = rows_axis(list(map(text.capital, details)))
        down = Chart(
            "Down time", from_zero("Hours in a year of running"), names, [bars], height=rows_height(hours.size)
        )
        return (
            [down, importance_chart(load_list(MemberAvailability, self.result["importance"]), "down time")]
            if self.result.get("importance")
            else [down]
        )

    def tables(self) -> list[Table]:
        rows = [
            {"basis": text.capital(basis), "availability": with_bounds(self.result, basis), **figures}
            for basis, figures in self.result["details"].items()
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
            Table("Availability", rows, columns, {"availability": text.percent}),
            importance_table(load_list(MemberAvailability, self.result.get("importance", [])), parts, "Importance"),
        ]

    def sheet(self) -> Sequence[Row]:
        bases = [quantity_row(basis, with_bounds(self.result, basis)) for basis in self.result["details"]]
        return with_parts(
            [*bases, *quantity_rows({"details": self.result["details"]})],
            load_list(MemberAvailability, self.result.get("importance", [])),
        )

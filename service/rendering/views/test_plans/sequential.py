"""/v1/test-plans/sequential: the two lines, and where the test stands between them."""

import math
from dataclasses import astuple

from service.operations.test_plans.sequential import SequentialRequest, SequentialResult
from service.rendering import text
from service.rendering.axes import LogAxis, from_zero, share_axis
from service.rendering.chart import GREEN, INK, ORANGE, Band, Chart, Layer, Line, Points, floats
from service.rendering.table import ReportTable, Row, Rows, listed_rows, quantity_row, quantity_rows
from service.rendering.view import Highlight, View

MOST_ROWS = 20
_VERDICTS = {"accept": "Accept the product", "reject": "Reject the product", "continue": "Go on testing"}


class SequentialView(View[SequentialRequest, SequentialResult]):
    title = "Sequential test"

    @property
    def _most_failures(self) -> int:
        """A number of failures by which nearly every test has ended."""
        accept, reject = self.result.accept_line, self.result.reject_line
        usual = -accept.intercept / accept.slope * reject.intercept / accept.slope
        return math.ceil(max(2 * usual, 1.2 * (self.request.failures or 0), 2 - reject.intercept / accept.slope, 5))

    def findings(self) -> list[str]:
        request, result, so_far = self.request, self.result, ""
        if request.failures is not None:
            so_far = (
                f"{_VERDICTS[result.decision]}, after {text.counted(request.failures, 'failure')} in a total "
                f"time of {text.exact(request.total_time)}."
            )
        return [
            so_far,
            f"Accept the product if it runs for a further total time of {text.rounded_up(result.time_to_accept)} with "
            "no failure. Each failure lengthens that time by "
            f"{text.number(result.accept_line.slope)}."
            if result.decision == "continue"
            else "",
            f"A product with an MTBF of {text.exact(request.mtbf)} is rejected about "
            f"{text.percent(request.confidence)} of the "
            f"time, and one with an MTBF of {text.exact(request.good_mtbf)} is accepted at least about "
            f"{text.percent(request.pass_probability)} of the time.",
            "The failure rate is assumed to be constant. The test ends as soon as it reaches either line on the plot.",
        ]

    def highlights(self) -> list[Highlight]:
        found = [Highlight("Decision", text.capital(self.result.decision))] if self.request.failures is not None else []
        return [*found, Highlight("Further time to accept", text.rounded_up(self.result.time_to_accept))]

    def plot(self) -> list[Chart]:
        last, reject = self._most_failures, self.result.reject_line
        ends, rejecting = [0, last], [-reject.intercept / reject.slope, last]
        accept = [self.result.accept_line.at(failures) for failures in ends]
        below = [0, self.result.reject_line.at(last)]
        top = max(accept[1], 1.05 * (self.request.total_time or 0))
        marks: list[Layer] = [
            Band(ends, accept, [top, top], colour=GREEN),
            Band(rejecting, [0, 0], below, colour=ORANGE),
            Line(ends, accept, label="Accept on or above", colour=GREEN),
            Line(rejecting, below, label="Reject on or below", colour=ORANGE),
            Points([self.request.failures], [self.request.total_time], label="The test now", colour=INK),
        ]
        subtitle = _VERDICTS[self.result.decision] if self.request.failures is not None else ""
        up = from_zero("Total time on test (in the MTBF's unit)")
        return [Chart(self.title, from_zero("Failures", whole=True), up, marks, subtitle)]

    def charts(self) -> list[Chart]:
        curve, across = self.result.operating_characteristic, LogAxis("True MTBF")
        mtbf, chances, times = floats([astuple(point) for point in curve]).T
        passing, time = [Line(mtbf, chances)], [Line(mtbf, times)]
        note = "By Wald's approximation."
        return [
            *self.plot(),
            Chart("Chance of passing", across, share_axis("Accepted"), passing, note=note, height=1.9),
            Chart("Expected length of the test", across, from_zero("Total time"), time, note=note, height=1.9),
        ]

    def _steps(self) -> list[Row]:
        stride = math.ceil(self._most_failures / MOST_ROWS)
        return [
            {
                "failures": failures,
                "accept": self.result.accept_line.at(failures),
                "reject": time if (time := self.result.reject_line.at(failures)) >= 0 else None,
            }
            for failures in range(0, self._most_failures + 1, stride)
        ]

    def tables(self) -> list[ReportTable]:
        columns = {"failures": "Failures", "accept": "Accept at this total time", "reject": "Reject if no later than"}
        return [ReportTable("When to stop", self._steps(), columns, {"accept": text.rounded_up})]

    def sheet(self) -> Rows:
        steps = [
            quantity_row(f"{key}_time", row[key], row["failures"])
            for key in ("accept", "reject")
            for row in self._steps()
        ]
        curve, name = self.result.operating_characteristic, "operating_characteristic"
        passing = listed_rows(name, curve, ["pass_probability"], at="mtbf")
        times = listed_rows(name, curve, ["expected_total_time"], at="mtbf")
        return [*quantity_rows(self.result), *steps, *passing, *times]

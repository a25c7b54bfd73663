"""/v1/burn-in: what each length of burn-in buys, and what it costs."""

from service.operations.test_plans.burn_in import BurnInRequest, BurnInResult
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero, share_axis
from service.rendering.chart import GREEN, ORANGE, Chart, Layer, Line, Rule, floats
from service.rendering.table import ReportTable, Rows, with_bounds
from service.rendering.view import Highlight, View

_COLUMNS = {
    "case": "",
    "time": "Burn-in time",
    "mission_reliability": "Mission reliability",
    "failure_rate": "Highest failure rate",
    "lost_fraction": "Lost in burn-in",
    "cost": "Cost per unit",
}
_SHARES = ("mission_reliability", "lost_fraction")


class BurnInView(View[BurnInRequest, BurnInResult]):
    title = "Burn-in"

    def findings(self) -> list[str]:
        before, after = self.result.without_burn_in, self.result.with_burn_in
        mission = f"the mission of {text.exact(self.request.mission_time)}"
        was, now, lost = (
            text.stated(with_bounds(outcome, key), text.percent)
            for outcome, key in ((before, _SHARES[0]), (after, _SHARES[0]), (after, _SHARES[1]))
        )
        factor = self.request.acceleration_factor
        effects = [
            f"After a burn-in of {text.rounded_up(after.time)}, {now} of shipped units survive {mission}, "
            f"compared with {was} without burn-in.",
            f"{lost} of units fail in burn-in.",
            f"The cost for each unit shipped goes from {self.money(before.cost)} to {self.money(after.cost)}."
            if after.cost is not None
            else "",
        ]
        return [
            self._verdict(),
            *(effects if after.time else [f"With no burn-in, {was} of units survive {mission}."]),
            f"Lives are assumed to be {text.model(self.request.model)}"
            + ("." if factor == 1 else f", and units age {text.exact(factor)} times as fast in burn-in."),
        ]

    def _verdict(self) -> str:
        time, targeted = self.result.burn_in_time, self.request.has_target
        if self.request.burn_in_time is not None:
            return ""
        if time is None:
            return "No burn-in within the limits meets the target."
        if time:
            purpose = "the shortest that meets the target" if targeted else "which costs least"
            return f"Burn units in for a time of {text.rounded_up(time)}, {purpose}."
        if targeted:
            return "No burn-in is needed: new units meet the target."
        return "Do not burn units in: " + ("it costs more than it saves." if self.result.helps else "it cannot help.")

    def highlights(self) -> list[Highlight]:
        after = self.result.with_burn_in
        label = "Nearest burn-in time" if self.result.burn_in_time is None else "Burn-in time"
        shares = [Highlight.of(_COLUMNS[key], with_bounds(after, key), text.percent) for key in _SHARES]
        return [Highlight(label, text.rounded_up(after.time)), *shares]

    def plot(self) -> list[Chart]:
        request = self.request
        up = share_axis("Survive the mission", ())
        charts = [self._chart("mission_reliability", "Reliability after burn-in", up, request.target_reliability)]
        if target := request.target_failure_rate:
            up = from_zero("Failures per unit of time")
            charts.append(self._chart("failure_rate", "Highest failure rate in the mission", up, target))
        if request.costs:
            up = Axis(self.money_label("Cost per unit shipped"))
            charts.append(self._chart("cost", "Cost of burn-in and field failures", up))
        return [*charts, self._chart("lost_fraction", "Units lost in burn-in", share_axis("Share of units", (0,)))]

    def _chart(self, member: str, title: str, up: Axis, target: float | None = None) -> Chart:
        chosen = self.result.with_burn_in
        curve = sorted([*self.result.curve, chosen], key=lambda row: row.time)
        name = "Nearest to the target" if self.result.burn_in_time is None else "The time chosen"
        bounds = f"{self.level} Fisher bounds"
        marks: list[Layer] = [
            Line(floats([row.time for row in curve]), floats([getattr(row, member) for row in curve])),
            chart.diamonds([chosen.time], [getattr(chosen, member)], name),
            chart.whiskers_up([chosen.time], [with_bounds(chosen, member)], self.sides, colour=ORANGE, label=bounds),
            Rule(y=target, label="Target", colour=GREEN),
        ]
        return Chart(title, from_zero("Time in burn-in (in the model's time unit)"), up, marks, height=1.9)

    def tables(self) -> list[ReportTable]:
        cases = {"No burn-in": self.result.without_burn_in, "With burn-in": self.result.with_burn_in}
        rows = [vars(row) | {"case": case} for case, row in cases.items()]
        shown_as = dict.fromkeys(_SHARES, text.percent) | {"cost": self.money}
        return [ReportTable("What it buys", rows, _COLUMNS, shown_as)]

    def sheet(self) -> Rows:
        chosen = [{"case": case, **self.document[case]} for case in ("without_burn_in", "with_burn_in")]
        return [*chosen, *({"case": "curve", **row} for row in self.document["curve"])]

"""/v1/availability/simulations: what was lost, and the parts, crews and spares that caused it."""

from functools import cached_property

from service.operations.json_objects import dump
from service.operations.plants.request import PlantRequest
from service.operations.plants.result import PlantResult, SimulatedPart
from service.rendering import chart, text
from service.rendering.axes import Axis, from_zero, share_axis
from service.rendering.chart import Chart
from service.rendering.table import ReportTable, Rows, figures, quantity_row, quantity_rows
from service.rendering.view import Highlight, View

MOST_BARS = 10
CAUSES = {
    "repair": "Repair work",
    "waiting_for_spare": "Waiting for a spare",
    "waiting_for_crew": "Waiting for a crew",
    "planned_stop": "Planned stops",
    "other_parts": "Other parts still down",
}
ATTRIBUTION = "Each outage is attributed to the part that stopped the system."
_WAITS = {"waits": "Waits", "mean_wait": "Mean wait", "system_down_time": "System down time"}


def _name(part: SimulatedPart) -> str:
    return text.plain(part.name or part.pointer)


class PlantView(View[PlantRequest, PlantResult]):
    title = "Plant simulation"

    @cached_property
    def _ranked_parts(self) -> list[SimulatedPart]:
        return sorted(self.result.parts, key=lambda part: (-part.system_down_time, -part.down_time))

    @property
    def _down_time(self) -> float:
        return self.result.down_time.estimate or 0.0

    def _share(self, time: float) -> str:
        return text.share_of_total(time / self._down_time, 2)

    def findings(self) -> list[str]:
        result = self.result
        found = [
            f"Over a horizon of {text.exact(self.settings['horizon'])}, the plant is up for "
            f"{text.stated(result.availability, text.percent)} of the time. On average it is down for a total time of "
            f"{text.number(self._down_time, 3)}, and fails {text.number(result.system_failures.estimate, 3)} times."
        ]
        if result.production:
            lost, stopped = 1 - (result.production.estimate or 0), 1 - (result.availability.estimate or 0)
            found.append(
                f"It meets {text.stated(result.production, text.percent)} of the demand. Outages lose "
                f"{text.percent(stopped)} of the demand, and running at reduced output loses "
                f"{text.percent(max(round(lost - stopped, 12), 0))}."
            )
            if lost:
                wanted = self.settings["demand"] * self.settings["horizon"]
                found.append(
                    f"The lost production is {text.number(lost * wanted, 3)} out of a total demand of "
                    f"{text.number(wanted, 6)} "
                    "over the horizon."
                )
            if round(lost - stopped, 12) > 0:
                found.append(self._longest_out())
        if self._down_time:
            found += self._causes()
        if result.cost.estimate:
            costs = result.costs
            found.append(
                f"The mean cost is {text.stated(result.cost, self.money)}: {self.money(costs.repairs)} for repairs, "
                f"{self.money(costs.preventive)} for preventive work and {self.money(costs.down_time)} for down time."
            )
        return [*found, self._spread()]

    def _longest_out(self) -> str:
        """Name the part that is down most. A part can lower the output without ever stopping the system."""
        part = max(self.result.parts, key=lambda it: it.down_time)
        if not part.down_time:
            return ""
        copies = f" over its {part.copies:,} copies" if part.copies > 1 else ""
        found = (
            f"The part that is out of service longest is {_name(part)}, for a total time of "
            f"{text.number(part.down_time, 3)}{copies}."
        )
        waits = {"a spare": part.spare_wait_time, "a crew": part.crew_wait_time}
        shares = [f"{text.share_of_total(time / part.down_time, 2)} for {what}" for what, time in waits.items() if time]
        return f"{found} Of that time, it waits {text.listed(shares)}." if shares else found

    def _causes(self) -> list[str]:
        chief, crews = self._ranked_parts[0], self.result.crews
        found = [
            f"Outages that begin with {_name(chief)} make up {self._share(chief.system_down_time)} of the down time."
        ]
        pool = max(self.result.spares, key=lambda it: it.system_down_time, default=None)
        if pool and pool.system_down_time:
            found.append(
                f"Waiting for a spare from the pool {text.plain(pool.name)} accounts for "
                f"{self._share(pool.system_down_time)} of the down time. That pool has a spare in stock for "
                f"{text.percent(pool.fill_rate)} of the failures that need it."
            )
        if crews.system_down_time:
            found.append(
                f"Waiting for a crew accounts for {self._share(crews.system_down_time)} of the down time. "
                f"A crew is busy for {text.percent(crews.utilisation)} of the time."
            )
        return found

    def _spread(self) -> str:
        bad = next(row for row in self.result.percentiles if row.probability == 0.9)
        limits = [f"the down time stays within {text.number(bad.down_time, 3)}"] if bad.down_time else []
        limits += [f"the cost stays within {self.money(bad.cost)}"] if bad.cost else []
        if not limits:
            return ""
        return (
            "The ranges above are for averages, and a single run of the plant varies more. In nine simulated runs "
            f"out of ten, {text.listed(limits)}."
        )

    def highlights(self) -> list[Highlight]:
        result = self.result
        return [
            Highlight.of("Availability", result.availability, text.percent),
            *([Highlight.of("Demand met", result.production, text.percent)] if result.production else []),
            Highlight.of("Down time", result.down_time),
            Highlight.of("System failures", result.system_failures),
            *([Highlight.of("Cost", result.cost, self.money)] if result.cost.estimate else []),
        ]

    def plot(self) -> list[Chart]:
        return [self._over_time(), *([self._by_part(), self._by_cause()] if self._down_time else [])]

    def charts(self) -> list[Chart]:
        labels = {"down_time": ("down time", "Down time"), "cost": ("cost", self.money_label("Cost"))}
        varied = [name for name in labels if getattr(self.result.percentiles[-1], name)]
        return [*self.plot(), *(self._distribution(name, *labels[name]) for name in varied)]

    def _over_time(self) -> Chart:
        periods, points = self.result.periods, self.result.points
        times = [time for period in periods for time in (period.start, period.end)]
        shares = [period.availability for period in periods for _ in range(2)]
        marks: list[chart.Layer] = [
            chart.Line(times, shares, label="Mean in each period"),
            chart.Rule(y=self.result.availability.estimate, label="Mean over the horizon"),
        ]
        if points:
            marks.append(
                chart.diamonds([it.time for it in points], [it.availability for it in points], "At the requested times")
            )
        runs = text.counted(self.settings["replications"], "replication")
        return Chart("Availability over time", from_zero("Time"), share_axis("Availability"), marks, f"From {runs}")

    def _bars(self, title: str, times: list[tuple[str, float]], note: str) -> Chart:
        bars = [(name, time, self._share(time)) for name, time in times if time]
        return chart.bar_chart(title, from_zero("Mean down time of the system"), bars, note=note)

    def _by_part(self) -> Chart:
        times = [(_name(part), part.system_down_time) for part in self._ranked_parts]
        rest = ("All other parts", sum(time for _, time in times[MOST_BARS:]))
        return self._bars("Down time by part", [*times[:MOST_BARS], rest], ATTRIBUTION)

    def _by_cause(self) -> Chart:
        times = [(words, getattr(self.result.down_time_causes, name)) for name, words in CAUSES.items()]
        note = "The cause is the state of the part that began the outage."
        return self._bars("Down time by cause", sorted(times, key=lambda it: -it[1]), note)

    def _distribution(self, member: str, words: str, label: str) -> Chart:
        rows = self.result.percentiles
        marks: list[chart.Layer] = [
            chart.Line([getattr(row, member) for row in rows], [row.probability for row in rows]),
            chart.Rule(x=getattr(self.result, member).estimate, label="Mean"),
        ]
        across: Axis = from_zero(f"{label} over the horizon")
        return Chart(
            f"The spread of {words}", across, share_axis("Simulated runs with this much or less", (0, 1)), marks
        )

    def tables(self) -> list[ReportTable]:
        result, crews = self.result, self.result.crews
        spread = [
            {"probability": down.probability, "down_time": down.value, "cost": cost.value}
            for down, cost in zip(result.down_time_quantiles, result.cost_quantiles, strict=True)
        ]
        costs = {"cost": self.money_label("Cost")} if result.cost.estimate else {}
        parts = {
            "name": "Part",
            "copies": "Copies",
            "failures": "Failures",
            "down_time": "Own down time",
            "system_failures": "System failures",
            "system_down_time": "System down time",
        }
        pools = {"name": "Pool", "stock": "Stock", "lead_time": "Lead time", "used": "Used", "fill_rate": "In stock"}
        load = {"count": "Crews", "busy_time": "Time on repairs", "utilisation": "Busy"}
        money = {"cost": text.money}
        return [
            ReportTable(
                "Parts",
                [dump(part) | {"name": _name(part)} for part in self._ranked_parts],
                parts | costs,
                money,
                f"These are means over the horizon, for all copies together. {ATTRIBUTION}",
            ),
            ReportTable("Spares", result.spares, pools | _WAITS, {"fill_rate": text.percent}),
            ReportTable("Crews", [crews] if crews.count else [], load | _WAITS, {"utilisation": text.percent}),
            ReportTable(
                "Spread over the replications",
                spread,
                {"probability": "Histories with this or less", "down_time": "Down time"} | costs,
                {"probability": text.exact_percent} | money,
            ),
            ReportTable(
                "Availability at your times",
                result.points,
                {"time": "Time", "availability": "Availability"},
                {"availability": text.percent},
            ),
        ]

    def workbook_tables(self) -> list[ReportTable]:
        causes = {words: getattr(self.result.down_time_causes, name) for name, words in CAUSES.items()}
        return [
            *self.tables(),
            figures("Down time by cause", causes),
            ReportTable("Availability over time", self.result.periods),
        ]

    def sheet(self) -> Rows:
        result = self.result
        rows = [{**row, "name": None} for row in quantity_rows(result)]
        for name in ("down_time_quantiles", "cost_quantiles"):
            rows += [{**quantity_row(name, row.value, row.probability)} for row in getattr(result, name)]
        rows += [{**quantity_row("points.availability", point.availability, point.time)} for point in result.points]
        for kind, listed in (("parts", dump(result.parts)), ("spares", dump(result.spares))):
            rows += [
                {**quantity_row(f"{kind}.{key}", value), "name": row["name"] or row.get("pointer")}
                for row in listed
                for key, value in row.items()
                if key not in ("name", "pointer")
            ]
        return rows

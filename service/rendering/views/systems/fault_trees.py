"""/v1/fault-trees: how likely the top event is, and what leads to it."""

from service.operations.json_objects import dump
from service.operations.systems.fault_tree_request import FaultTreeRequest
from service.operations.systems.fault_trees import EventImportance, FaultTreeResult
from service.rendering import chart, text
from service.rendering.axes import Axis
from service.rendering.chart import Chart
from service.rendering.table import ReportTable, Row, Rows, quantity_row
from service.rendering.view import Highlight, View
from service.rendering.views.systems.cut_sets import cut_set_rows, cut_sets_table
from service.rendering.views.systems.importance import MOST_BARS
from service.rendering.views.systems.tree_chart import tree_chart

_MEASURES = {
    "probability": "Probability",
    "criticality": "Criticality",
    "birnbaum": "Birnbaum",
    "risk_achievement_worth": "Risk achievement worth",
    "risk_reduction_worth": "Risk reduction worth",
}
LEADING_CUT_SETS = 25  # in a report; the workbook has all that were asked for


class FaultTreeView(View[FaultTreeRequest, FaultTreeResult]):
    title = "Fault tree analysis"

    @property
    def ranked(self) -> list[EventImportance]:
        return sorted(self.result.importance, key=lambda event: -(event.criticality or 0))

    def findings(self) -> list[str]:
        top, chance = self.settings["top"], self.result.probability
        odds = f", or about 1 in {text.number(1 / chance, 3)}" if 1e-12 < chance < 0.1 else ""
        by_then = f" by age {text.number(self.settings['time'])}" if self._has_time() else ""
        return [
            f"The top event, {top}, has a probability of {text.number(chance)}{by_then}{odds}.",
            self._leading_cut_set(),
            self._single_points(),
            self._chief_event(),
            "The probability is exact for this tree. Events are assumed to be independent, apart from any common "
            "causes.",
        ]

    def _has_time(self) -> bool:
        return "time" in self.settings and all(warning.code != "time_unused" for warning in self.warnings)

    def _leading_cut_set(self) -> str:
        if not (self.result.cut_sets and (first := self.result.cut_sets[0]).events and first.probability):
            return ""
        events = text.listed(first.events) + (" alone" if len(first.events) == 1 else " together")
        return (
            f"No cause of the top event is more likely than {events}, with a probability of "
            f"{text.number(first.probability)}."
        )

    def _single_points(self) -> str:
        singles = [it.events[0] for it in self.result.cut_sets or () if len(it.events) == 1]
        among = " among the listed cut sets" * (len(self.result.cut_sets or ()) < (self.result.cut_set_count or 0))
        return f"The single points of failure{among} are: {text.listed(singles)}." if singles else ""

    def _chief_event(self) -> str:
        if len(self.ranked) < 2 or not ((chief := self.ranked[0]).criticality or 0) > 0:
            return ""
        share = text.share_of_total(chief.criticality)
        return (
            f"No event is more critical than {chief.name}. Preventing it would remove {share} of the top event's "
            "probability."
        )

    def highlights(self) -> list[Highlight]:
        found = [Highlight("Top event's probability", text.number(self.result.probability))]
        if self.result.cut_set_count is not None:
            found.append(Highlight("Minimal cut sets", text.number(self.result.cut_set_count)))
        return [*found, Highlight("Events", text.number(len(self.result.importance)))]

    def plot(self) -> list[Chart]:
        events = [event for event in self.ranked if (event.criticality or 0) > 0]
        bars = [(it.name, it.criticality, text.share_of_total(it.criticality)) for it in events[:MOST_BARS]]
        subtitle = "The share of the top event's probability that preventing the event would remove"
        note = f"The first {len(bars)} of {len(events):,}." if len(events) > len(bars) else ""
        across = Axis("Criticality", least=0, percent=True)
        importance = [chart.bar_chart("Importance of the events", across, bars, subtitle, note)] if bars else []
        return [tree_chart(self.request), *importance]

    def tables(self) -> list[ReportTable]:
        return self._tables(LEADING_CUT_SETS)

    def workbook_tables(self) -> list[ReportTable]:
        return self._tables(None)

    def _tables(self, most_cut_sets: int | None) -> list[ReportTable]:
        labels = {name: event.label for name, event in self.request.events.items()}
        rows = [{"name": it.name, "label": labels.get(it.name), **dump(it)} for it in self.ranked]
        note = (
            "Criticality is the share of the top event's probability that preventing the event would remove. "
            "Birnbaum is the top event's probability if the event happens, minus its probability if it does not. "
            "Risk achievement worth is how many times as likely the top event is once the event has happened. "
            "Risk reduction worth is how many times less likely it is without the event, and is not given where the "
            "top event is "
            "then impossible."
        )
        columns = {"name": "Event", "label": "Description", **_MEASURES}
        return [
            cut_sets_table((self.result.cut_sets or [])[:most_cut_sets], self.result.cut_set_count),
            ReportTable("Importance", rows, columns, {"criticality": text.share_of_total}, note),
        ]

    def sheet(self) -> Rows:
        rows: list[Row] = [quantity_row(name, getattr(self.result, name)) for name in ("probability", "cut_set_count")]
        rows += cut_set_rows(self.result.cut_sets or [])
        return rows + [
            {**quantity_row(f"importance.{measure}", getattr(event, measure)), "name": event.name}
            for event in self.result.importance
            for measure in _MEASURES
        ]

"""The importance of a system's parts, to its reliability or its availability."""

from collections.abc import Sequence

from service.operations.json_objects import dump
from service.operations.systems.importance import SystemMember
from service.rendering import chart, text
from service.rendering.axes import Axis
from service.rendering.chart import Chart
from service.rendering.table import ReportTable, Row, quantity_row

MOST_BARS = 15


def _name(part: SystemMember) -> str:
    name = part.name or part.pointer.removeprefix("/system").removeprefix("/") or "the system"
    copies = "" if part.copies == 1 else f" (each of {text.number(part.copies)})"
    return name + (" (block)" if part.kind == "block" else "") + copies


def _most_critical(parts: Sequence[SystemMember]) -> list[SystemMember]:
    # Criticality is NaN in a system that never fails.
    return sorted(parts, key=lambda part: -part.criticality if part.criticality and part.criticality > 0 else 0)


def chief_part(parts: Sequence[SystemMember], of_what: str) -> str:
    ranked = _most_critical([part for part in parts if part.kind == "part"])
    if len(ranked) < 2 or not (ranked[0].criticality or 0) > 0:
        return ""
    share = text.percent(ranked[0].criticality)
    return f"No part is more critical than {_name(ranked[0])}. Repairing it would end {share} of {of_what}."


def importance_chart(parts: Sequence[SystemMember], of_what: str, title: str = "Importance of the parts") -> Chart:
    bars = [(_name(it), it.criticality, text.percent(it.criticality)) for it in _most_critical(parts)[:MOST_BARS]]
    subtitle = f"The share of {of_what} that repairing the part would end"
    note = f"The first {len(bars)} of {len(parts):,}." if len(parts) > len(bars) else ""
    return chart.bar_chart(title, Axis("Criticality", least=0, percent=True), bars, subtitle, note)


def importance_table(parts: Sequence[SystemMember], columns: dict[str, str], title: str) -> ReportTable:
    rows = [{**dump(part), "name": _name(part)} for part in _most_critical(parts)]
    shares = {key: text.percent for key in columns if key != "birnbaum"}
    note = (
        "Criticality is the probability that repairing the part would restore a failed system. Birnbaum is the "
        "number of percentage points that the system gains when the part gains one."
    )
    return ReportTable(title, rows, {"name": "Part", **columns}, shares, note)


def with_parts(whole: Sequence[Row], parts: Sequence[SystemMember]) -> list[Row]:
    """The system's figures, and then each part's."""
    measures = ("reliability", "availability", "criticality", "birnbaum", "improvement_potential")
    named = [
        {**quantity_row(f"importance.{key}", part[key]), **{name: part[name] for name in ("name", "pointer", "copies")}}
        for part in dump(parts)
        for key in measures
        if key in part
    ]
    return [*whole, *named]

"""The minimal cut sets of a fault tree or of a block diagram."""

from collections.abc import Sequence

from service.reliability.systems.cut_sets import CutSet
from service.rendering import text
from service.rendering.table import ReportTable, Row, quantity_row


def _events(cut_set: CutSet) -> str:
    return " AND ".join(cut_set.events) or "(always)"


def cut_sets_table(cut_sets: Sequence[CutSet], count: float | None, when: str = "") -> ReportTable:
    rows = [{"events": _events(it), "order": len(it.events), "probability": it.probability} for it in cut_sets]
    listed = f"These are the {len(rows):,} most probable of {text.number(count)}. " if len(rows) < (count or 0) else ""
    note = (
        f"{listed}Each row is a combination of failures that is enough to fail the system, and its order is the "
        "number of failures in it. Several can occur at once, so their probabilities cannot be added up."
    )
    columns = {"events": "Failures", "order": "Order", "probability": "Probability"}
    return ReportTable(f"Minimal cut sets{when}", rows, columns, note=note)


def cut_set_rows(cut_sets: Sequence[CutSet]) -> list[Row]:
    return [{**quantity_row("cut_sets.probability", it.probability), "name": _events(it)} for it in cut_sets]

"""Labels that may be one, typed in two ways."""

from service.tables.column import Column
from service.tables.refusals import names
from service.tables.table import MOST_ODD_CELLS, Table
from service.vocabulary import folded


def warn_of_alike(table: Table, index: int, labels: Column) -> None:
    """More labels than a person would type are not compared."""
    first: dict[str, str] = {}
    texts = map(str, labels.distinct if labels.variety <= MOST_ODD_CELLS else ())
    if alike := [text for text in texts if first.setdefault(folded(text).rstrip("."), text) != text]:
        message = f"In `{table.header.name(index)}`, kept apart from labels that differ only in how they are typed: "
        table.warn("similar_groups", f"{message}{names(alike, 5)}.")

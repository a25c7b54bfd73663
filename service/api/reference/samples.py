"""Small, made-up tables, and the queries that go with them. Each table is a CSV file in `examples/`."""

from pathlib import Path
from typing import NamedTuple

from service.operations.operation import Operation

# The title and the query of each table. All but the last are named after their layout.
_EXAMPLES = {
    "life_data": ("Life data", {}),
    "nevada_chart": ("A Nevada chart", {}),
    "exports": ("Sales joined to their claims", {"as_of": "2025-12-31", "warranty_length": "24"}),
    "covariates": ("Life data with covariates", {"terms": "volts:log,lot"}),
    "groups": ("Life data in groups", {}),
    "event_log": ("An event log", {}),
    "growth_test": ("A growth test", {}),
    "readings": ("Readings", {"threshold": "5"}),
    "work_orders": ("Work orders", {"start": "2024-01-01", "as_of": "2025-12-31"}),
    "stresses": ("Life data with stresses", {"relation": "arrhenius", "use_stress": "328"}),
}


class ExampleTable(NamedTuple):
    title: str
    text: str
    query: dict[str, str]


def sample_for(operation: Operation) -> ExampleTable:
    """Return a table that works on the route, which must be one that takes tables."""
    is_accelerated = "life_data" in operation.layouts and "use_stress" in operation.schema.fields
    name = "stresses" if is_accelerated else operation.layouts[0]
    title, query = _EXAMPLES[name]
    query = query | ({"lead_time": "3"} if "lead_time" in operation.schema.fields else {})
    return ExampleTable(title, (Path(__file__).with_name("examples") / f"{name}.csv").read_text("utf-8"), query)

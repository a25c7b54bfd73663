"""A result's rows, for a spreadsheet or a report."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from service.operations.json_objects import Json, JsonObject, dump
from service.operations.schemas.results import Bounds, Estimate

Row = Mapping[str, Any]
Rows = Sequence[Row | JsonObject]

_NOT_FIGURES = frozenset({"version", "model_version", "settings", "warnings", "covariance", "diagnostics"})
# Where a whole result has to fit one row.
_ENTRIES_KEPT = {"quantiles": 10, "reliability": 10, "points": 10, "ranking": 1}


@dataclass(frozen=True)
class ReportTable:
    """A report shows the `columns` of the rows, or else every member. A spreadsheet has every member."""

    title: str
    rows: Rows
    columns: Mapping[str, str] = field(default_factory=dict)  # headings, by member
    shown_as: Mapping[str, Any] = field(default_factory=dict)  # a `text.Show`, by member
    note: str = ""

    def cells(self, most: int | None = None) -> list[Json]:
        """The first `most` rows, each with its values and estimates by dotted path."""
        return [dict(leaves(_bounds_joined(row), whole_estimates=True)) for row in dump(self.rows[:most])]


def _bounds_joined(row: Json) -> Json:
    """Make an estimate of each plain number that has an entry in the row's `bounds`."""
    bounds = row.pop("bounds", None) or {}
    return row | {key: {"estimate": row.get(key), **ends} for key, ends in bounds.items()}


def is_estimate(value: Any) -> bool:
    return isinstance(value, dict) and {"estimate", "lower", "upper"} <= value.keys()


def is_rows(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def with_bounds(row: Any, member: str) -> Estimate:
    """A plain number and its entry in the sibling `bounds`, as an estimate."""
    bounds = (row.bounds or {}).get(member) or Bounds(lower=None, upper=None)
    return Estimate(estimate=getattr(row, member), lower=bounds.lower, upper=bounds.upper)


def known_figures(result: JsonObject, headings: Mapping[str, str]) -> dict[str, Estimate]:
    """Those of a result's plain numbers that are not null, by their headings and with their bounds."""
    return {name: it for key, name in headings.items() if (it := with_bounds(result, key)).estimate is not None}


def members(rows: Sequence[Row]) -> list[str]:
    return list({key: None for row in rows for key in row})


def leaves(document: Row, *, whole_estimates: bool = False, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each figure in nested objects, by its dotted path."""
    for key, value in document.items():
        if not isinstance(value, dict) or (whole_estimates and is_estimate(value)):
            if key not in _NOT_FIGURES:
                yield prefix + key, value
        elif key not in _NOT_FIGURES:
            yield from leaves(value, whole_estimates=whole_estimates, prefix=f"{prefix}{key}.")


def single_figures(body: Row, prefix: str = "") -> dict[str, Any]:
    """A result's figures for one row, by dotted path. Only the first entries of a few lists are included."""
    found = {}
    for path, value in leaves(body, prefix=prefix):
        if not isinstance(value, list):
            found[path] = value
        elif is_rows(value) and (most := _ENTRIES_KEPT.get(path.removeprefix(prefix))):
            for index, row in enumerate(value[:most]):
                found |= single_figures(row, f"{path}.{index}.")
    return found


def quantity_row(quantity: str, value: Any, at: float | None = None) -> Row:
    """A line of a spreadsheet that lists unlike figures one under another."""
    estimate = dump(value) if isinstance(value, Estimate) or is_estimate(value) else {"estimate": value}
    return {"quantity": quantity, "at": at} | {
        key: estimate.get(key) for key in ("estimate", "lower", "upper", "standard_error")
    }


def listed_rows(name: str, rows: Sequence[JsonObject], keys: Sequence[str], at: str = "time") -> list[Row]:
    """A line for each of these members of each row in the list called `name`. The member `at` tells the rows apart."""
    return [quantity_row(f"{name}.{key}", getattr(row, key), getattr(row, at)) for row in rows for key in keys]


def quantity_rows(document: Row | JsonObject, *left_out: str) -> list[Row]:
    """A line for each single figure in a result, and for each of its B-lives and reliabilities."""
    rows, kept = [], {key: value for key, value in dump(document).items() if key not in left_out}
    for path, value in leaves(kept, whole_estimates=True):
        if not isinstance(value, list):
            rows.append(quantity_row(path, value))
        elif is_rows(value) and is_estimate(value[0]):
            rows += [quantity_row(path, row, row.get("probability", row.get("time"))) for row in value]
    return rows


def figures(title: str, values: Mapping[str, Any], note: str = "") -> ReportTable:
    """Single figures by their headings, leaving out those that are null."""
    rows = [{"name": name, "value": value} for name, value in dump(values).items() if value is not None]
    return ReportTable(title, rows, {"name": "", "value": ""}, note=note)

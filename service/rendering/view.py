"""What there is to show of a result. This base suits any result, so a new operation needs no view of its own."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, ClassVar, Generic, NamedTuple

from service.operations.json_objects import Json, dump
from service.operations.operation import RequestT, ResultT
from service.operations.schemas.requests import LABELS
from service.operations.schemas.results import Estimate
from service.rendering import text
from service.rendering.chart import Chart
from service.rendering.source import Provenance
from service.rendering.table import ReportTable, Rows, figures, is_rows, leaves, quantity_rows


class RequestNotKept(Exception):
    """A result within a batch is shown without its request."""


class Highlight(NamedTuple):
    """A figure for the top of a report."""

    label: str
    value: str
    detail: str = ""

    @classmethod
    def of(cls, label: str, estimate: Estimate, show: text.Show = text.number) -> "Highlight":
        if estimate.estimate is None:
            return cls(label, text.stated(estimate, show))
        return cls(label, show(estimate.estimate), text.span(estimate, show))


class View(Generic[RequestT, ResultT]):
    title: ClassVar[str] = ""  # without one, the operation's summary serves
    source = Provenance()

    def __init__(self, load_request: Callable[[], RequestT], result: ResultT) -> None:
        self._load_request, self.result = load_request, result
        self.settings, self.warnings = result.settings, result.warnings

    @cached_property
    def request(self) -> RequestT:
        """It is loaded only if it is used, since a job's files must then be read again."""
        return self._load_request()

    @cached_property
    def document(self) -> Json:
        """The result as JSON, for tables that list every member."""
        return dump(self.result)

    @property
    def heading(self) -> str:
        """The kind of report."""
        return self.title

    def label(self, name: str) -> str:
        """The user's `title` or `currency`, or nothing."""
        return text.plain(self.source.labels.get(name) or self.settings.get(name) or "").strip()

    def money(self, amount: float | None) -> str:
        return text.money(amount, self.label("currency"))

    def money_label(self, words: str) -> str:
        return f"{words} ({self.label('currency')})" if self.label("currency") else words

    @property
    def data_date(self) -> str:
        """The last day or period that the data covers, where it has dates."""
        return self.settings.get("as_of") or ""

    def facts(self) -> dict[str, str]:
        method = f", model version {self.result.model_version}" if self.result.model_version else ""
        # A stored result may be drawn by a later release than the one that computed it.
        software = f"Fieldlife {self.result.version}" if self.result.version else "An earlier release of Fieldlife"
        facts = {"Data as of": self.data_date, "Currency": self.label("currency"), "Computed by": software + method}
        return {name: words for name, words in facts.items() if words}

    def listed_settings(self) -> dict[str, Any]:
        return {key: value for key, value in leaves(self.settings) if value not in (None, []) and key not in LABELS}

    def bounds_note(self) -> str:
        """What the bounds mean, for a reader who would take one for a limit."""
        if not self.has_level:
            return ""
        level, rest = text.exact_percent(self.settings["confidence"]), text.percent(1 - self.settings["confidence"])
        lead, where = {
            "two": (f"A {level} range does not run from the best case to the worst", "outside it"),
            "upper": (f"A {level} upper bound is not a maximum", "above it"),
            "lower": (f"A {level} lower bound is not a minimum", "below it"),
        }[self.sides]
        return f"{lead}: even if the model holds, the true figure lies {where} about {rest} of the time."

    @property
    def sides(self) -> str:
        return self.settings.get("sides", "two")

    @property
    def has_level(self) -> bool:
        return {"confidence", "sides"} <= self.settings.keys()

    @property
    def level(self) -> str:
        """The level of the bounds, in words."""
        return text.level(self.settings)

    def findings(self) -> list[str]:
        """The result in plain sentences, the chief one first. Empty ones are dropped."""
        return []

    def highlights(self) -> list[Highlight]:
        return []

    def plot(self) -> list[Chart]:
        """The panels of the result's picture."""
        return []

    def charts(self) -> list[Chart]:
        """The report's, which may have more than the picture."""
        return self.plot()

    def tables(self) -> list[ReportTable]:
        found = dict(leaves(self.document, whole_estimates=True))
        single = {text.heading(path): value for path, value in found.items() if value != [] and not is_rows(value)}
        lists = [ReportTable(text.heading(path), value) for path, value in found.items() if is_rows(value)]
        return [figures("Result", single), *lists]

    def workbook_tables(self) -> list[ReportTable]:
        """The workbook's, which may have more lines than a report has room for."""
        return self.tables()

    def sheet(self) -> Rows:
        """The rows of the CSV: the longest list of objects, or else the single figures."""
        lists = [value for _, value in leaves(self.document) if is_rows(value)]
        return max(lists, key=len) if lists else quantity_rows(self.document)


AnyView = View[Any, Any]

"""/v1/batches and `group_by`: a row for each request."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial

from service.operations.batches import BatchEntry, BatchResult
from service.operations.problems import Problem
from service.operations.schemas.requests import Request
from service.operations.schemas.results import Estimate, Quantile, Reliability
from service.rendering import chart, text
from service.rendering.axes import Axis, LogAxis, from_zero, rows_axis
from service.rendering.cautions import headline, headlines
from service.rendering.chart import INK, Bars, Chart, Points, rows_height, values_of
from service.rendering.table import ReportTable, Row, Rows, members, single_figures
from service.rendering.view import AnyView, Highlight, View
from service.rendering.views import totals
from service.rendering.views.batch_entries import AnsweredRequest, request_not_kept, stacked_tables
from service.rendering.views.life import b_life
from service.rendering.views.warranty.field_view import amount

MOST_COLUMNS = 6
MOST_CHARTED = 20
MOST_DETAILED = 500  # groups whose own tables are in the workbook
_MONEY = ("Cost", "Reserve")


class BatchView(View[Request, BatchResult]):
    title = "Batch of computations"
    entry_view: type[AnyView] | None = None  # of the route that every request went to

    def __init__(self, load_request: Callable[[], Request], result: BatchResult) -> None:
        super().__init__(load_request, result)
        each = [entry.body["settings"] for entry in result.results if entry.status == 200] or [{}]
        shared = {key: value for key, value in each[0].items() if all(other.get(key) == value for other in each)}
        self.settings = shared | self.settings

    @cached_property
    def answered(self) -> list[AnsweredRequest]:
        entries = enumerate(self.result.results, 1)
        return [AnsweredRequest.of(_name(entry, place), entry.body) for place, entry in entries if entry.status == 200]

    @property
    def heading(self) -> str:
        if not self.entry_view:
            return self.title
        kind = self.entry_view.title
        return f"{kind} by {self.grouped_by}" if self.grouped_by else f"{kind}: {self._count()}"

    @property
    def grouped_by(self) -> str:
        return text.plain((self.result.settings.get("file") or {}).get("group_by", ""), 60)

    @property
    def noun(self) -> str:
        return "group" if self.grouped_by else "request"

    def _count(self) -> str:
        return text.counted(len(self.result.results), self.noun)

    @property
    def data_date(self) -> str:
        dates = sorted({it.data_date for it in self.answered} - {""})
        return " to ".join(dict.fromkeys(dates[:1] + dates[-1:]))

    @cached_property
    def _one_currency(self) -> bool:
        default = super().label("currency")
        each = {(it.result.settings.get("currency") or default).upper() for it in self.answered}
        return len(each | {default.upper()} - {""}) <= 1

    def label(self, name: str) -> str:
        return super().label(name) if name != "currency" or self._one_currency else ""

    def findings(self) -> list[str]:
        failed = self.result.failed
        warned = sum(bool(it.result.warnings) for it in self.answered)
        totals = self._totals()
        succeeded = f"{self.result.succeeded:,} of {self._count()} succeeded."
        return [
            *(totals or [succeeded]),
            self._extreme(),
            f"{failed:,} failed, and {'is' if failed == 1 else 'are'} left out of the figures here." if failed else "",
            f"Ranges are {self.level} bounds." if self.has_level else "",
            f"{warned:,} of those that succeeded came with warnings, listed below." if warned else "",
        ]

    @cached_property
    def _amounts(self) -> dict[str, list[Estimate]]:
        """The figures that add up, by heading: those that every result has, in one currency."""
        each = [it.amounts for it in self.answered]
        found = {name: [amounts.get(name) for amounts in each] for name in (each[0] if each else ())}
        return {
            name: [part for part in parts if part]
            for name, parts in found.items()
            if all(part and part.estimate is not None for part in parts) and (name not in _MONEY or self._one_currency)
        }

    def _shown(self, name: str) -> text.Show:
        return self.money if name in _MONEY else partial(text.number, digits=3)

    def _totals(self) -> list[str]:
        if not self._amounts:
            return []
        sums = {name: self._shown(name)(totals.total(parts)) for name, parts in self._amounts.items()}
        whole = text.counted(len(self.answered), self.noun)
        if self.result.failed:
            whole += f" that could be computed, of {len(self.result.results):,}"
        if "Claims" in sums:
            cost = f", and a reserve of {sums['Reserve']}" if "Reserve" in sums else ""
            lead = f"Over the {whole}, expect {sums['Claims']} more claims{cost}."
        else:
            horizon = self.settings.get("horizon")
            span = text.counted(horizon, self.settings.get("period") or "period") if horizon else "their own horizons"
            cost = f", at a total cost of {sums['Cost']}" if "Cost" in sums else ""
            lead = f"The forecasts for the {whole} add up to {sums.get('Returns')} expected returns over {span}{cost}."
        name, parts = next(iter(self._amounts.items()))
        guide = totals.guide(parts, self._shown(name)) if self.has_level else ""
        costed = any(it.amounts.get(name) for it in self.answered for name in _MONEY)
        return [
            lead,
            f"Each {self.noun}'s bounds apply to it alone, and do not add up to bounds on the total. {guide}".strip(),
            "There is no total cost, since the currencies differ or some have no cost."
            if costed and name not in _MONEY
            else "",
        ]

    def _extreme(self) -> str:
        if forecasts := self._forecasts():
            return f"The forecast with the most returns is {forecasts[0][0]}: {text.stated(forecasts[0][1], amount)}."
        if lives := self._lives():
            name, shortest = lives[0]
            return f"The shortest {b_life(shortest.probability)} is that of {name}: {text.stated(shortest)}."
        return ""

    def highlights(self) -> list[Highlight]:
        failed = self.result.failed
        over = f"without the {failed:,} that failed" if failed else f"expected, over {self._count()}"
        sums = [
            Highlight(f"Total {name.lower()}", self._shown(name)(totals.total(parts)), over)
            for name, parts in self._amounts.items()
        ]
        computed = Highlight(f"{text.capital(self.noun)}s computed", f"{self.result.succeeded:,}")
        return [*(sums or [computed]), *([Highlight("Failed", f"{failed:,}")] if failed else [])]

    def _forecasts(self) -> list[tuple[str, Estimate]]:
        found = [(it.name, returns) for it in self.answered if (returns := it.amounts.get("Returns"))]
        known = [pair for pair in found if pair[1].estimate is not None]
        return sorted(known, key=lambda pair: -(pair[1].estimate or 0))

    def _lives(self) -> list[tuple[str, Quantile]]:
        """Each request's first B-life, if they are all the same one."""
        lives = [(it.name, life) for it in self.answered if (life := it.first_b_life)]
        if len({life.probability for _, life in lives}) > 1:
            return []
        return sorted((pair for pair in lives if pair[1].estimate is not None), key=lambda pair: pair[1].estimate or 0)

    def charts(self) -> list[Chart]:
        forecasts = self._forecasts()
        ranked: Sequence[tuple[str, Estimate]] = forecasts or self._lives()
        if len(ranked) < 2:
            return []
        names, estimates = zip(*ranked[:MOST_CHARTED], strict=True)
        values, rows = values_of(estimates), range(len(names))
        part = f"The first {len(names)} of {len(ranked):,}, with" if len(ranked) > len(names) else "With"
        bounds = chart.whiskers_across(rows, estimates, self.sides, colour=INK, framed=bool(forecasts))
        across: Axis
        if forecasts:
            title, across = "Expected returns, most first", from_zero("Returns over the horizon (units)")
            marks = [Bars(values, rows, across=True), bounds]
        else:
            title = f"{b_life(estimates[0].probability)}, shortest first"
            label, reach = "Age (in each request's time unit)", [values.min() / 3, values.max() * 3]
            across = LogAxis(label, reach) if values.min() > 0 else Axis(label)
            marks = [Points(values, rows), bounds]
        return [Chart(title, across, rows_axis(names), marks, f"{part} their bounds", height=rows_height(len(names)))]

    def tables(self) -> list[ReportTable]:
        refused = [
            {"id": _name(entry, place), "status": str(entry.status), "detail": text.message(_problem(entry).detail)}
            for place, entry in enumerate(self.result.results, 1)
            if entry.status != 200
        ]
        rows = [
            {"id": it.name, **it.chief_figures(), "cautions": headlines(it.result.warnings) or None}
            for it in self.answered
        ]
        common = Counter(key for row in rows for key, value in row.items() if value is not None)
        kept = {key for key, _ in common.most_common(MOST_COLUMNS + 2)}
        columns = {key: key for key in members(rows) if key in kept and key not in ("id", "cautions")}
        reliabilities = [key for row in rows for key, value in row.items() if isinstance(value, Reliability)]
        shares: dict[str, text.Show] = dict.fromkeys([text.heading("reliability"), *reliabilities], text.percent)
        shares |= {key: self._shown(key) for key in (*_MONEY, "Returns", "Claims")}
        if self._amounts:
            rows.insert(0, {"id": "Total"} | {name: totals.total(parts) for name, parts in self._amounts.items()})
        label = self.grouped_by or "Request"
        headings = {"id": label, **columns, "cautions": "Warnings"}
        why = {"id": label, "status": "Status", "detail": "Why"}
        return [
            ReportTable("Results", rows, headings, shares, "The CSV has more columns."),
            ReportTable(f"{text.capital(self.noun)}s that failed", refused, why),
            _warnings_table(self.answered),
        ]

    def workbook_tables(self) -> list[ReportTable]:
        """Under `group_by`, each group's own tables follow the summary."""
        if not (self.entry_view and self.grouped_by):
            return self.tables()
        views = {it.name: self.entry_view(request_not_kept, it.result) for it in self.answered[:MOST_DETAILED]}
        tables = stacked_tables(views, self.grouped_by, self.money)
        if self.answered[MOST_DETAILED:]:
            cut = f"Only the first {MOST_DETAILED} groups are here. The JSON has them all."
            tables = [replace(table, note=f"{table.note} {cut}") for table in tables]
        return [*self.tables(), *tables]

    def sheet(self) -> Rows:
        return [_sheet_row(entry) for entry in self.result.results]


def _name(entry: BatchEntry, place: int) -> str:
    return f"request {place}" if entry.id in (None, "") else str(entry.id)


def _problem(entry: BatchEntry) -> Problem:
    return Problem.of_document(entry.body)


def _warnings_table(answered: Sequence[AnsweredRequest]) -> ReportTable:
    examples: dict[str, list[str]] = {}
    for name, result in answered:
        for code, message in {warning.code: warning.message for warning in result.warnings}.items():
            examples.setdefault(code, []).append(f"{name}: {text.message(message)}")
    rows = [{"code": headline(code), "count": len(found), "example": found[0]} for code, found in examples.items()]
    return ReportTable("Warnings in the results", rows, {"code": "Warning", "count": "Results", "example": "The first"})


def _sheet_row(entry: BatchEntry) -> Row:
    if entry.status != 200:
        return {"id": entry.id, "status": entry.status, "error": f"[{_problem(entry).code}] {_problem(entry).detail}"}
    figures = single_figures(entry.body)
    return {"id": entry.id, "status": 200, "error": None, **figures, "warnings": entry.body["warnings"]}

"""/v1/comparisons: the ranking, and the leading fits against the data."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from service.operations.json_objects import dump
from service.operations.life_data.comparisons import CLOSE, ComparisonRequest, ComparisonResult, RankedFit
from service.rendering import chart, text
from service.rendering.axes import Axis
from service.rendering.chart import COLOURS, Chart, Line, values_of
from service.rendering.probability_plot import PlottedData, ProbabilityScales
from service.rendering.table import ReportTable, Rows, single_figures
from service.rendering.view import Highlight, View
from service.rendering.views import life

MOST_LINES = 4
MOST_BARS = 20


class ComparisonView(View[ComparisonRequest, ComparisonResult]):
    title = "Comparison of life models"

    @cached_property
    def ranking(self) -> list[tuple[str, RankedFit]]:
        """Each fit, named by whatever tells it from the others."""
        fits = self.result.ranking
        families, methods = [fit.model.family.name for fit in fits], [fit.method for fit in fits]
        if len(set(methods)) == 1:
            names = list(map(text.name, families))
        elif len(set(families)) == 1:
            names = list(map(text.name, methods))
        else:
            names = [f"{text.name(family)} ({method})" for family, method in zip(families, methods, strict=True)]
        return list(zip(names, fits, strict=True))

    @property
    def criterion(self) -> str:
        return text.name(self.settings["criterion"])

    def findings(self) -> list[str]:
        (name, best), *others = self.ranking
        rivals = [(other, fit) for other, fit in others if fit.delta < CLOSE]
        verdict = f"{text.capital(name)} is the only candidate that could be fitted."
        if others:
            ahead = (
                f"but {text.listed([other for other, _ in rivals])} {'fits' if len(rivals) == 1 else 'fit'} almost as "
                "well"
            )
            verdict = (
                f"{text.capital(name)} fits best, with {_support(best.weight)} of the support, "
                f"{ahead if rivals else 'and is clearly ahead of ' + others[0][0]}."
            )
        lives = life.life_findings(best.quantiles, best.reliability, 1)
        return [
            verdict,
            f"The best fit is {text.model(best.model)}.",
            *(f"By that fit, {finding[0].lower()}{finding[1:]}" for finding in lives),
            _range_of_close_fits([best, *(fit for _, fit in rivals)]),
            f"Candidates are ranked by {self.criterion}, which rewards a close fit and penalises extra parameters. "
            f"The best of them may still fit badly, so see the plot. In the data, {life.basis(best.sample)}.",
        ]

    def highlights(self) -> list[Highlight]:
        name, best = self.ranking[0]
        lives = life.life_highlights(best.quantiles, best.reliability, best.mean_life)
        return [Highlight("Best fit", text.capital(name), f"{_support(best.weight)} of the support"), *lives[:3]]

    def plot(self) -> list[Chart]:
        return [self._ranking_chart(), self._probability_plot()]

    def _ranking_chart(self) -> Chart:
        bars = [
            (text.capital(name), fit.weight, f"{_support(fit.weight)}  (Δ {text.number(round(fit.delta, 1))})")
            for name, fit in self.ranking[:MOST_BARS]
        ]
        across = Axis("Share of the support (Akaike weight)", least=0, percent=True)
        subtitle = f"Δ is how far the {self.criterion} lies above the best one. Under 2 is a close call"
        note = f"The first {MOST_BARS} of {len(self.ranking)}." if self.ranking[MOST_BARS:] else ""
        return chart.bar_chart("Ranking of the candidates", across, bars, subtitle, note)

    def _probability_plot(self) -> Chart:
        leaders = [(name, fit.model) for name, fit in self.ranking[:MOST_LINES]]
        scales = ProbabilityScales(leaders[0][1])
        observed = PlottedData.of(self.request.data, scales.model, self.request.plotting_position)
        ages = scales.ages(observed.ends)
        lines = [
            Line(ages, model.unreliability(ages), label=text.capital(name), colour=colour, thin=rank > 0, framed=False)
            for rank, ((name, model), colour) in enumerate(zip(leaders, COLOURS, strict=False))
        ]
        up = scales.up_for(observed, scales.model.unreliability(ages))
        marks = [observed.marks()[0], *lines]
        return Chart("The leading fits against the data", scales.across_to(ages), up, marks, note=observed.note)

    def tables(self) -> list[ReportTable]:
        rows = [
            {
                **dump(fit),
                "name": text.capital(name),
                "parameters": text.parameters(fit.model),
                "life": fit.quantiles[0] if fit.quantiles else None,
            }
            for name, fit in self.ranking
        ]
        columns = {"name": "Candidate", "parameters": "Parameters", self.settings["criterion"]: self.criterion}
        columns |= {"weight": "Support", "mape": "MAPE"}
        if probabilities := self.request.probabilities:
            columns["life"] = life.b_life(probabilities[0])
        skipped = [
            {"distribution": text.heading(row.distribution), "method": text.heading(row.method)}
            | {"reason": text.message(row.reason)}
            for row in self.result.skipped
        ]
        shown_as = {"weight": _support, "mape": text.percent}
        return [
            ReportTable(
                "Ranking",
                rows,
                columns,
                shown_as,
                "Support is the candidate's share of the evidence among those ranked (its Akaike weight). MAPE is "
                "the mean relative error of the fraction failed.",
            ),
            ReportTable("Not ranked", skipped, {"distribution": "Distribution", "method": "Method", "reason": "Why"}),
        ]

    def sheet(self) -> Rows:
        ranked = [
            {"rank": rank, "distribution": fit.model.family.name, "method": fit.method}
            | {key: row[key] for key in ("weight", "delta", "aicc", "aic", "bic", "log_likelihood", "mape")}
            | single_figures({key: row[key] for key in ("mean_life", "quantiles", "reliability", "parameters")})
            | {"warnings": fit.warnings}
            for rank, (fit, row) in enumerate(zip(self.result.ranking, dump(self.result.ranking), strict=True), 1)
        ]
        skipped = [
            {"distribution": row.distribution, "method": row.method, "skipped": row.reason}
            for row in self.result.skipped
        ]
        return [*ranked, *skipped]


def _support(weight: float) -> str:
    return "under 0.1%" if weight < 0.001 else "over 99.9%" if weight > 0.999 else text.percent(weight, 2)


def _range_of_close_fits(close: Sequence[RankedFit]) -> str:
    """How much the choice among the close fits matters."""
    lives = values_of([fit.quantiles[0] for fit in close if fit.quantiles])
    lives = lives[np.isfinite(lives)]
    if lives.size < 2:
        return ""
    name = life.b_life(close[0].quantiles[0].probability)
    return (
        f"Among the candidates that fit about equally well, the {name} runs from {text.number(lives.min())} to "
        f"{text.number(lives.max())}."
    )

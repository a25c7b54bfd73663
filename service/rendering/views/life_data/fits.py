"""/v1/fits: the probability plot."""

from functools import cached_property

import numpy as np

from service.operations.life_data.fits import FitRequest, FitResult
from service.operations.schemas.fitting import FitSummary
from service.operations.schemas.results import Estimate, Reliability
from service.reliability.distributions.model import Model
from service.reliability.types import Array
from service.rendering import chart, text
from service.rendering.chart import INK, ORANGE, Band, Chart, Layer, Line, Points, floats, values_of
from service.rendering.probability_plot import PlottedData, ProbabilityScales
from service.rendering.table import ReportTable, Rows, figures, quantity_rows
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.rendering.views.life_data.fit_band import ReliabilityBand, bounds_name, delta_band, fit_band

MOST_MARKED = 12


class FitView(View[FitRequest, FitResult]):
    title = "Life distribution fit"

    @property
    def model(self) -> Model:
        return self.result.model

    @property
    def bound_only(self) -> bool:
        return self.settings.get("bounds") == "weibayes"

    @cached_property
    def scales(self) -> ProbabilityScales:
        return ProbabilityScales(self.model)

    @cached_property
    def observed(self) -> PlottedData:
        return PlottedData.of(self.request.data, self.model, self.request.plotting_position)

    @cached_property
    def ages(self) -> Array:
        quantiles, reliability = self.result.quantiles[:MOST_MARKED], self.result.reliability[:MOST_MARKED]
        b_lives = self.model.quantile(floats([row.probability for row in quantiles]))
        around = self.scales.drawable([*self.observed.ends, *b_lives, *(row.time for row in reliability)])
        if np.unique(around).size < 2:
            around = np.append(around, self.model.quantile(np.array([0.05, 0.7])))
        bounds = [*floats([row.lower for row in quantiles]), *floats([row.upper for row in quantiles])]
        return self.scales.ages(self.scales.widened(self.scales.drawable(around), bounds))

    @cached_property
    def band(self) -> ReliabilityBand:
        if self.bound_only:
            return delta_band(self.model, self.ages, self.settings)
        # The report's reliability curve starts at age 0, which a probability plot cannot show.
        earlier = np.linspace(0, self.ages[:1], 24, endpoint=False)
        return fit_band(self.request, self.result, np.append(earlier[earlier < self.ages[:1]], self.ages))

    def findings(self) -> list[str]:
        sample = self.result.sample
        units, failures = text.counted(sample.units, "unit"), text.number(sample.failures)
        if self.bound_only:
            basis = f"With no failure in {units} there is no estimate, only a {self._line_name}."
        else:
            basis = (
                f"The {text.name(self.model.family.name)} distribution was fitted by "
                f"{text.name(self.settings['method'])} to {units}, of which {failures} failed. "
                f"Ranges are {bounds_name(self.model, self.settings)}, and ages are in the data's time unit."
            )
        lives = life.life_findings(self.result.quantiles, self.result.reliability)
        return [*lives, life.shape_finding(self.model, self.result.parameters), self._reach(), basis]

    def _reach(self) -> str:
        data = self.request.data
        oldest = data.last_age
        reported = [*values_of(self.result.quantiles), *(row.time for row in self.result.reliability)]
        if not any(age > oldest for age in reported):
            return ""
        return f"The data ends at age {text.number(oldest)}. Figures for later ages are extrapolated from the model."

    def highlights(self) -> list[Highlight]:
        return life.life_highlights(self.result.quantiles, self.result.reliability, self.result.mean_life)

    def plot(self) -> list[Chart]:
        band, failed = self.band, self.model.unreliability(self.ages)
        reported = self._reported()
        asked = np.concatenate([mark.y for mark in reported if isinstance(mark, Points)])
        marks: list[Layer] = [
            *self.observed.marks(),
            Line(self.ages, failed, label=self._line_name, dashed=self.bound_only, framed=False),
            Band(band.ages, 1 - band.upper, 1 - band.lower, label=band.label, framed=False),
            *reported,
        ]
        title = f"{text.capital(text.name(self.model.family.name))} probability plot"
        across, up = self.scales.across_to(self.ages), self.scales.up_for(self.observed, failed, asked)
        note = f"{self.observed.note} {self._band_note}".strip()
        return [Chart(title, across, up, marks, self._subtitle, note, height=3.9)]

    @property
    def _line_name(self) -> str:
        return f"{self.level} Weibayes bound" if self.bound_only else "Fitted model"

    @property
    def _subtitle(self) -> str:
        method = text.heading("weibayes" if self.bound_only else self.settings["method"])
        return f"{method}: {text.parameters(self.result.model)}; {life.basis(self.result.sample)}"

    @property
    def _band_note(self) -> str:
        if self.bound_only:
            return "With no failures there is only a bound: the true line lies on or below it."
        if not (self.result.quantiles or self.result.reliability):
            return self.band.note
        bars = f"The bars are the result's {bounds_name(self.model, self.settings)}."
        if self.band.note:
            return f"{bars} {self.band.note}"
        return f"{bars} The band shows bounds on the fraction failed at each age, and not on the B-lives."

    def _reported(self) -> list[Layer]:
        """The result's own B-lives and reliabilities."""
        quantiles, reliability = self.result.quantiles[:MOST_MARKED], self.result.reliability[:MOST_MARKED]
        shares, times = floats([row.probability for row in quantiles]), floats([row.time for row in reliability])
        values = floats([row.lower if self.bound_only else row.estimate for row in (*quantiles, *reliability)])
        x, y = np.append(values[: shares.size], times), np.append(shares, 1 - values[shares.size :])
        shown = np.isfinite(self.scales.across.place(x)) & (y > 0) & (y < 1)
        marks: list[Layer] = [chart.diamonds(x[shown], y[shown], "Reported values", framed=False)]
        if self.bound_only:
            return marks
        return [
            *marks,
            chart.whiskers_across(shares, quantiles, self.sides, colour=ORANGE, framed=False),
            chart.whiskers_up(times, list(map(_failed_share, reliability)), self.sides, colour=ORANGE, framed=False),
        ]

    def charts(self) -> list[Chart]:
        band = self.band
        ages = life.ages_to(self.ages[-1] if self.ages.size and self.ages[-1] > 0 else life.typical_age(self.model))
        marks: list[Layer] = [
            Points(self.observed.time, 1 - self.observed.fraction, label=self.observed.label, colour=INK),
            Line(ages, self.model.reliability(ages), label=self._line_name, dashed=self.bound_only),
            Band(band.ages, band.lower, band.upper, label=band.label),
        ]
        curve = life.reliability_chart(marks, note=band.note)
        hazard = life.hazard_chart([Line(ages, self.model.hazard(ages))])
        return [*self.plot(), curve] if self.bound_only else [*self.plot(), curve, hazard]

    def tables(self) -> list[ReportTable]:
        return [
            life.parameters_table(self.result.parameters),
            life.quantiles_table(self.result.quantiles),
            life.reliability_table(self.result.reliability),
            quality_table(self.result),
        ]

    def sheet(self) -> Rows:
        return quantity_rows({"distribution": self.model.family.name, **self.document}, "model")


def quality_table(fit: FitSummary) -> ReportTable:
    found = {"Log-likelihood": fit.log_likelihood, "AIC": fit.aic, "AICc": fit.aicc, "BIC": fit.bic}
    if goodness := fit.goodness_of_fit:
        found["Kolmogorov-Smirnov distance"] = goodness.kolmogorov_smirnov
        found["Anderson-Darling distance"] = goodness.anderson_darling
        found["Chi-square test of fit, p-value"] = goodness.chi_square.p_value if goodness.chi_square else None
    note = (
        "When you compare fits to the same data, the one with the smaller AIC or distance is better. A p-value below "
        "0.01 marks a poor fit."
    )
    return figures("Quality of the fit", found, note)


def _failed_share(reliability: Reliability) -> Estimate:
    estimate, lower, upper = (1 - floats([reliability.estimate, reliability.upper, reliability.lower])).tolist()
    return Estimate(estimate=estimate, lower=lower, upper=upper)

"""/v1/stress-strength: the two densities, and their overlap."""

import numpy as np

from service.operations.systems.stress_strength import StressStrengthRequest, StressStrengthResult
from service.rendering import text
from service.rendering.axes import Axis, from_zero
from service.rendering.chart import BLUE, GREY, ORANGE, Band, Chart, Layer, Line
from service.rendering.table import ReportTable, Rows, figures, known_figures, quantity_row, with_bounds
from service.rendering.view import Highlight, View

_FIGURES = {
    "failure_probability": "Chance of failure",
    "reliability": "Reliability",
    "reliability_index": "Reliability index",
}


class StressStrengthView(View[StressStrengthRequest, StressStrengthResult]):
    title = "Stress and strength"

    @property
    def _chance(self) -> str:
        return text.stated(with_bounds(self.result, "failure_probability"))

    def findings(self) -> list[str]:
        return [
            f"The stress exceeds the strength with a probability of {self._chance}.",
            f"Stress is assumed to be {text.model(self.request.stress)}, and strength "
            f"{text.model(self.request.strength)}. They are independent, and each unit is loaded once.",
        ]

    def highlights(self) -> list[Highlight]:
        return [
            Highlight.of(name, with_bounds(self.result, key), text.percent if key == "reliability" else text.number)
            for key, name in _FIGURES.items()
        ]

    def plot(self) -> list[Chart]:
        models = self.request.stress, self.request.strength
        shares = np.concatenate([[0.0005], np.linspace(0.01, 0.99, 99), [0.9995]])
        quantiles = np.concatenate([model.quantile(shares * model.unreliability(np.inf)) for model in models])
        quantiles = quantiles[np.abs(quantiles) < 1e300]
        values = np.union1d(quantiles, np.linspace(quantiles.min(), quantiles.max(), 300) if quantiles.size else [])
        stress, strength = (np.nan_to_num(model.density(values), posinf=np.nan) for model in models)
        marks: list[Layer] = [
            Line(values, stress, label="Stress", colour=ORANGE),
            Line(values, strength, label="Strength", colour=BLUE),
            Band(values, 0 * values, np.minimum(stress, strength), label="Overlap", colour=GREY),
        ]
        across, note = (
            Axis("Stress or strength (in the models' unit)"),
            "The area of the overlap is not the chance of failure.",
        )
        return [Chart(self.title, across, from_zero("Density"), marks, f"Chance of failure {self._chance}", note)]

    def tables(self) -> list[ReportTable]:
        return [figures("Result", known_figures(self.result, _FIGURES))]

    def sheet(self) -> Rows:
        return [quantity_row(key, with_bounds(self.result, key)) for key in _FIGURES]

"""/v1/accelerated-fits: life against stress, and each level on a probability plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.operations.regression import accelerated_fits
from service.operations.regression.stresses import relation_of
from service.reliability.regression.exposure import StressHistories
from service.reliability.regression.transforms import TEMPERATURE_UNITS
from service.reliability.types import Array
from service.rendering import text
from service.rendering.axes import Axis, LogAxis, ReciprocalAxis, Ticks, from_zero
from service.rendering.chart import (
    BLUE,
    COLOURS,
    GREY,
    INK,
    ORANGE,
    Chart,
    Layer,
    Line,
    Points,
    band_of,
    column,
    whiskers_up,
)
from service.rendering.curves import answer_again
from service.rendering.legacy import View
from service.rendering.probability_plot import AGE, Observed, ProbabilityScales
from service.rendering.table import Row, Table, figures, quantity_row, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life
from service.rendering.views.regression import residuals

CURVE_STRESSES = 17
STRESS = "Stress (in the data's unit)"
_DEGREES = {"kelvin": "K", "celsius": "°C", "fahrenheit": "°F"}
_LIVES = {"lognormal": "median life", "loglogistic": "median life", "exponential": "mean life", "gamma": "scale"}


@dataclass(frozen=True)
class _TemperatureAxis(ReciprocalAxis):
    """Degrees of any unit, spaced as −1/kelvin."""

    zero: float = 0.0

    def place(self, values: Array) -> Array:
        return super().place(values - self.zero)

    def ticks(self, low: float, high: float, room: int) -> Ticks:
        at, labels, _ = Axis("").ticks(self.zero - 1 / low, self.zero - 1 / min(high, low / 20), room - 1)
        return Ticks(self.place(np.array(at)).tolist(), labels)


class AcceleratedFitView(View):
    title = "Accelerated life test"
    plotted = True

    @property
    def life_name(self) -> str:
        return _LIVES.get(self.settings["distribution"], "characteristic life")

    @property
    def bounds_name(self) -> str:
        return f"{text.level(self.settings)} {text.name(self.settings['bounds'])} bounds"

    def stress(self, value: float) -> str:
        return text.exact(value) + (f" {self.degrees}" if self.settings["relation"] == "arrhenius" else "")

    @property
    def degrees(self) -> str:
        return _DEGREES[self.request["stress_unit"]]

    @property
    def stress_axis(self) -> Axis:
        if self.settings["relation"] != "arrhenius":
            return LogAxis(STRESS) if self.settings["relation"] == "inverse_power" else Axis(STRESS)
        zero = TEMPERATURE_UNITS[self.request["stress_unit"]][0]
        return _TemperatureAxis(f"Temperature ({self.degrees}, spaced as 1/T)", zero=zero)

    @property
    def from_use(self) -> StressHistories:
        """The rows' functions of stress, less that of the use stress."""
        relation = relation_of(self.request)
        return self.request["histories"].transformed(lambda at: relation(at) - relation(self.settings["use_stress"]))

    def _at_last_stress(self) -> tuple[Array, Array]:
        """Each row's last stress, and the age at which it would have used as much life at that stress alone."""
        data, histories = self.request["data"], self.request["histories"]
        last = histories.last_seen(data)
        if not histories.stepped:
            return last.stress, last.time
        x, slope = self.from_use, self.result["parameters"]["slope"]["estimate"]
        ages = x.last_seen(data)
        return last.stress, x.exposure(ages, np.array([[-slope]]))[0][0] * np.exp(slope * ages.stress)

    def findings(self) -> list[str]:
        result, use = self.result, self.stress(self.settings["use_stress"])
        first, *others = [*life.life_findings(result), f"The {self.life_name} is {text.stated(result['life'])}."]
        energy = result.get("activation_energy")
        return [
            f"At the use stress of {use}, {first[0].lower()}{first[1:]}",
            *others,
            *(
                f"Units age {text.stated(level['acceleration_factor'])} times as fast at "
                f"{self.stress(level['stress'])} as in use."
                for level in result["levels"][-1:]
            ),
            f"The activation energy is {text.stated(energy)} eV." if energy else "",
            f"Lives are taken to be {text.name(self.settings['distribution'])}, with one shape and the "
            f"{text.name(self.settings['relation'])} relation all the way to the use stress; "
            f"{life.basis(result['sample'])}. Ranges are {self.bounds_name}.",
        ]

    def highlights(self) -> list[Highlight]:
        return life.life_highlights(self.result)

    def plot(self) -> list[Chart]:
        data, use = self.request["data"], self.settings["use_stress"]
        stresses = self._stresses()
        again = answer_again(
            accelerated_fits.OPERATION, self.request, stresses=stresses.tolist(), times=[], probabilities=[]
        )
        in_use = {"stress": use, "life": self.result["life"]}
        curve = again["stresses"] if again else [in_use, *self.result["levels"], *self.result["stresses"]]
        curve = sorted(curve, key=lambda row: row["stress"])
        x, failed = column(curve, "stress"), data.failed
        last, age = self._at_last_stress()
        marks: list[Layer] = [
            Points(
                last[failed],
                age[failed],
                label="Failed by" if data.has_intervals else "Failures",
                colour=INK,
            ),
            Points(last[~failed], age[~failed], label="Suspensions", colour=GREY, symbol="^", hollow=True),
            Line(x, column(curve, "life", "estimate"), label=text.capital(self.life_name)),
            band_of(x, [row["life"] for row in curve] if again else [{}] * x.size, self.sides, label=self.bounds_name),
            Points([use], [in_use["life"]["estimate"]], label="In use", colour=ORANGE, symbol="D", hollow=True),
            whiskers_up([use], [in_use["life"]], self.sides, colour=ORANGE),
        ]
        subtitle = (
            f"{text.heading(self.settings['relation'])} relation; {self.life_name} at "
            f"{self.stress(use)}: {text.stated(in_use['life'])}"
        )
        up = LogAxis("Life (in the data's time unit)")
        note = "A unit whose stress changed stands at its last stress, at the age that would have worn it as much."
        stepped = self.request["histories"].stepped
        return [Chart("Life against stress", self.stress_axis, up, marks, subtitle, note if stepped else "", 3.6)]

    def _stresses(self) -> Array:
        tested = self.request["histories"].applied(self.request["data"])
        every = [tested.min(), tested.max(), self.settings["use_stress"], *self.request["stresses"]]
        spaced = np.geomspace if self.settings["relation"] == "inverse_power" else np.linspace
        return spaced(min(every), max(every), CURVE_STRESSES)

    def _step_charts(self) -> list[Chart]:
        data, model = self.request["data"], life.model_of(self.result["model"])
        in_use = self.from_use.equivalent(data, self.result["parameters"]["slope"]["estimate"])
        last = self.request["histories"].last_seen(data)
        marks: list[Layer] = []
        for code, (name, colour) in enumerate(zip(data.profile.levels, COLOURS, strict=False)):
            (starts, stresses), own = self.request["profiles"][name], data.profile.codes == code
            end = last.time[own].max()
            ages, failed = np.append(starts[starts < end].repeat(2)[1:], end), own & data.failed
            marks.append(Line(ages, stresses[starts < end].repeat(2), label=text.plain(name, 30), colour=colour))
            marks.append(Points(last.time[failed], last.stress[failed], colour=colour))
        return [
            Chart("Profiles of stress", from_zero(AGE), Axis(STRESS), marks, "Each point is a failure", height=2.4),
            residuals.probability_chart(in_use, model, "Ages carried to the use stress", AGE),
        ]

    def charts(self) -> list[Chart]:
        if self.request["histories"].stepped:
            return [*self.plot(), *self._step_charts()]
        data, scales = self.request["data"], ProbabilityScales(life.model_of(self.result["model"]))
        levels = [level for level in self.result["levels"] if level["model"] and level["failures"]]
        if not 0 < len(levels) < len(COLOURS):
            return self.plot()
        marks: list[Layer] = []
        fractions, models = [0.01, 0.9], []
        for level, colour in zip(levels, COLOURS[1:], strict=False):
            model = life.model_of(level["model"])
            observed = Observed.of(data.select(data.stress == level["stress"]), model, None)
            fractions += [*observed.fraction[:1], *observed.fraction[-1:]]
            marks.append(Points(observed.time, observed.fraction, label=self.stress(level["stress"]), colour=colour))
            models.append((model, colour))
        shares = np.array([min(fractions), max(fractions)])
        marks += [Line(model.quantile(shares), shares, colour=colour, thin=True) for model, colour in models]
        in_use = f"In use, {self.stress(self.settings['use_stress'])}"
        marks.append(Line(scales.model.quantile(shares), shares, label=in_use, colour=BLUE, dashed=True))
        subtitle = "Each level's points should follow its line; a different slope suggests another failure mode"
        return [*self.plot(), Chart("Probability plot by stress", scales.across, scales.up(shares), marks, subtitle)]

    def tables(self) -> list[Table]:
        result = self.result
        columns = {
            "stress": "Stress",
            "units": "Units",
            "failures": "Failures",
            "life": text.capital(self.life_name),
            "acceleration_factor": "Acceleration factor",
        }
        tests = {"One shape at every level": "common_shape_test", "The relation holds": "relation_test"}
        return [
            life.quantiles_table(result["quantiles"], "B-lives in use"),
            life.reliability_table(result["reliability"]),
            Table("By stress", [*result["levels"], *result["stresses"]], columns, {"stress": text.exact}),
            life.parameters_table(result["parameters"]),
            figures(
                "Tests of the assumptions (p-values)",
                {claim: (result.get(key) or {}).get("p_value") for claim, key in tests.items()},
                "A p-value below 0.05 speaks against the assumption.",
            ),
        ]

    def sheet(self) -> Sequence[Row]:
        by_stress = [
            quantity_row(f"{member}.{key}", row[key], row["stress"])
            for member in ("levels", "stresses")
            for row in self.result[member]
            for key in ("life", "acceleration_factor")
        ]
        return [*quantity_rows(self.result), *by_stress]

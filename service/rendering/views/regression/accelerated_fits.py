"""/v1/accelerated-fits: life against stress, and each level on a probability plot."""

import numpy as np

from service.operations.regression.accelerated_fits import OPERATION, AcceleratedResult
from service.operations.regression.accelerated_request import AcceleratedRequest
from service.reliability.types import Array
from service.rendering import chart, text
from service.rendering.axes import Axis, LogAxis, from_zero
from service.rendering.chart import BLUE, COLOURS, ORANGE, Chart, Layer, Line, Points, values_of
from service.rendering.curves import answer_again
from service.rendering.probability_plot import PlottedData, ProbabilityScales
from service.rendering.table import ReportTable, Rows, figures, listed_rows, quantity_rows
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.regression.charts import failures_and_suspensions, probability_chart
from service.rendering.views.regression.wording import WordedView, acceleration_findings, rough

CURVE_STRESSES = 17
_LIVES = {"lognormal": "median life", "loglogistic": "median life", "exponential": "mean life", "gamma": "scale"}


class AcceleratedFitView(WordedView[AcceleratedRequest, AcceleratedResult]):
    title = "Accelerated life test"

    @property
    def life_name(self) -> str:
        return _LIVES.get(self.request.distribution, "characteristic life")

    @property
    def bounds_name(self) -> str:
        return f"{self.level} {text.name(self.request.bounds)} bounds"

    @property
    def use(self) -> str:
        """The conditions of the lives, such as "in use at 55 °C"."""
        return f"in use at {self.stresses.at(self.request.use_stress)}"

    @property
    def slope(self) -> float:
        return values_of([self.result.parameters["slope"]])[0]

    def findings(self) -> list[str]:
        result, use = self.result, self.request.use_stress
        return [
            *self.ages.findings(result.quantiles, result.reliability, self.use),
            f"{text.capital(self.use)}, the {self.life_name} is {self.ages.stated(result.life)}.",
            *acceleration_findings(self.stresses, use, result.levels or result.stresses, result.activation_energy),
            f"Lives are assumed to be {text.name(self.request.distribution)}, with the same shape at every stress. The "
            f"{text.name(self.request.relation)} relation is assumed to hold all the way to the use stress. In the "
            "test, "
            f"{life.basis(result.sample)}. Ranges are {self.bounds_name}.",
        ]

    def highlights(self) -> list[Highlight]:
        return self.ages.highlights(self.result.quantiles, self.result.reliability, self.result.mean_life, self.use)

    def plot(self) -> list[Chart]:
        data, use = self.request.data, self.request.use_stress
        stresses = self._stresses()
        again = answer_again(OPERATION, self.request, stresses=stresses.tolist(), times=[], probabilities=[])
        in_use, rows = self.result.life, again.stresses if again else [*self.result.levels, *self.result.stresses]
        curve = [(row.stress, row.life) for row in rows] + ([] if again else [(use, in_use)])
        curve.sort(key=lambda point: point[0])
        x, lives = np.array([stress for stress, _ in curve]), [estimate for _, estimate in curve]
        age, _, _, last = self.request.histories.last_seen(data)
        if stepped := self.request.histories.stepped:
            age = self.request.from_use.at_last_stress(data, self.slope)
        marks: list[Layer] = [
            *failures_and_suspensions(data, last, age),
            Line(x, values_of(lives), label=text.capital(self.life_name)),
            *([chart.band_of(x, lives, self.sides, label=self.bounds_name)] if again else []),
            chart.diamonds([use], [in_use.estimate], "In use"),
            chart.whiskers_up([use], [in_use], self.sides, colour=ORANGE),
        ]
        relation = text.heading(self.request.relation)
        subtitle = f"{relation} relation; {self.life_name} {self.use}: {self.ages.stated(in_use)}"
        up = LogAxis(self.ages.axis("Life"))
        note = "A unit whose stress changed is drawn at its last stress, at the age that gives the same wear there."
        return [Chart("Life against stress", self.stresses.axis(), up, marks, subtitle, note if stepped else "", 3.6)]

    def _stresses(self) -> Array:
        tested = self.request.histories.applied(self.request.data)
        every = [tested.min(), tested.max(), self.request.use_stress, *self.request.stresses]
        spaced = np.geomspace if self.request.relation == "inverse_power" else np.linspace
        return spaced(min(every), max(every), CURVE_STRESSES)

    def _step_charts(self) -> list[Chart]:
        data, model = self.request.data, self.result.model
        in_use = self.request.from_use.equivalent(data, self.slope)
        last = self.request.histories.last_seen(data)
        marks: list[Layer] = []
        assert data.profile is not None
        for code, (name, colour) in enumerate(zip(data.profile.levels, COLOURS, strict=False)):
            (starts, stresses), own = self.request.profiles[name], data.profile.codes == code
            end = last.time[own].max()
            ages, failed = np.append(starts[starts < end].repeat(2)[1:], end), own & data.failed
            marks.append(Line(ages, stresses[starts < end].repeat(2), label=text.plain(name, 30), colour=colour))
            marks.append(Points(last.time[failed], last.stress[failed], colour=colour))
        return [
            Chart(
                "Profiles of stress",
                from_zero(self.ages.axis()),
                Axis(self.stresses.heading()),
                marks,
                "Each point is a failure",
                height=2.4,
            ),
            probability_chart(in_use, model, "Ages converted to the use stress", self.ages.axis()),
        ]

    def charts(self) -> list[Chart]:
        if self.request.histories.stepped:
            return [*self.plot(), *self._step_charts()]
        data, scales = self.request.data, ProbabilityScales(self.result.model, self.ages.axis())
        levels = [(level.stress, level.model) for level in self.result.levels if level.model and level.failures]
        if not 0 < len(levels) < len(COLOURS):
            return self.plot()
        marks: list[Layer] = []
        fractions, models = [0.01, 0.9], []
        for (stress, model), colour in zip(levels, COLOURS[1:], strict=False):
            observed = PlottedData.of(data.select(self.request.histories.constant == stress), model, None)
            fractions += [*observed.fraction[:1], *observed.fraction[-1:]]
            marks.append(Points(observed.time, observed.fraction, label=self.stresses.value(stress), colour=colour))
            models.append((model, colour))
        shares = np.array([min(fractions), max(fractions)])
        marks += [Line(model.quantile(shares), shares, colour=colour, thin=True) for model, colour in models]
        in_use = f"In use, {self.stresses.value(self.request.use_stress)}"
        marks.append(Line(scales.model.quantile(shares), shares, label=in_use, colour=BLUE, dashed=True))
        subtitle = "Each level's points should follow its line; a different slope suggests another failure mode"
        return [*self.plot(), Chart("Probability plot by stress", scales.across, scales.up(shares), marks, subtitle)]

    def tables(self) -> list[ReportTable]:
        result = self.result
        columns = {
            "stress": self.stresses.heading(),
            "units": "Units",
            "failures": "Failures",
            "life": self.ages.heading(text.capital(self.life_name)),
            "acceleration_factor": "Acceleration factor",
        }
        tests = {"One shape at every level": result.common_shape_test, "The relation holds": result.relation_test}
        p_values = {claim: test and test.p_value for claim, test in tests.items()}
        note = "A p-value below 0.05 is evidence that the assumption is wrong."
        return [
            *self.ages.tables(result.quantiles, result.reliability, self.use),
            ReportTable(
                "By stress",
                [*result.levels, *result.stresses],
                columns,
                {"stress": text.exact, "acceleration_factor": rough},
            ),
            life.parameters_table(result.parameters),
            figures("Tests of the assumptions (p-values)", p_values, note),
        ]

    def sheet(self) -> Rows:
        keys, result = ("life", "acceleration_factor"), self.result
        levels = listed_rows("levels", result.levels, keys, at="stress")
        return [*quantity_rows(result), *levels, *listed_rows("stresses", result.stresses, keys, at="stress")]

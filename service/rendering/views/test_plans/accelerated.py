"""/v1/test-plans/accelerated: the plan, and its precision against the lowest stress."""

from service.operations.test_plans.accelerated import AcceleratedPlanResult, PlannedLevel
from service.operations.test_plans.accelerated_request import AcceleratedPlanRequest
from service.reliability.regression.transforms import BOLTZMANN
from service.rendering import chart, text
from service.rendering.axes import Axis
from service.rendering.chart import GREEN, Chart, Layer, Line, Points
from service.rendering.table import ReportTable, Rows, figures, single_figures
from service.rendering.view import Highlight
from service.rendering.views import life
from service.rendering.views.regression.wording import WordedView

_PLANS = {
    "optimum": "This is the most precise plan, but with two levels it cannot show whether the relation holds.",
    "compromise": "The middle level costs a little precision, and lets the test show whether the relation holds.",
}


def _factor(value: float | None) -> str:
    return text.number(value, 3)


class AcceleratedPlanView(WordedView[AcceleratedPlanRequest, AcceleratedPlanResult]):
    title = "Accelerated test plan"

    @property
    def wanted(self) -> str:
        return f"{life.b_life(self.request.probability)} at {self.stresses.at(self.request.use_stress)}"

    def shown(self, stress: float) -> str:
        """A stress that the search chose is rounded, and one that was sent is not."""
        is_sent = self.request.plan == "given" or stress in (self.request.max_stress, self.request.use_stress)
        return text.exact(stress) if is_sent else text.number(stress, 4 if abs(stress) >= 100 else 3)

    def _level(self, level: PlannedLevel) -> str:
        return f"{text.counted(level.units, 'unit')} at {self.stresses.at(level.stress, self.shown)}"

    def findings(self) -> list[str]:
        request, result = self.request, self.result
        until = f"for {self.ages.exact(request.test_time, 'a time')}" if request.test_time else "until all have failed"
        used, lowest = [level for level in result.levels if level.units], result.levels[0]
        return [
            f"Test {text.listed(list(map(self._level, used)))}, {until}.",
            f"The {self.level} bounds on the {self.wanted} should then lie within a factor of "
            f"{_factor(result.precision)} of its estimate. The planning values put that life at "
            f"{self.ages.after(text.number(result.quantile, 3))}.",
            f"About {text.counted(round(result.expected_failures), 'unit')} should fail, "
            f"{text.number(round(lowest.expected_failures))} of them at {self.stresses.at(lowest.stress, self.shown)}."
            if request.test_time
            else "",
            self._simulation_finding(),
            _PLANS.get(request.plan, ""),
            self._assumptions(),
        ]

    def _simulation_finding(self) -> str:
        if (found := self.result.simulation) is None:
            return ""
        tests, unfitted = f"{found.replications:,} simulated tests", found.unfitted_share
        if found.precision is None:
            return f"Of {tests}, too few could be fitted to give a precision."
        return (
            f"In {tests} the factor was {_factor(found.precision)}, and the {self.level} bounds contained the true "
            "life in "
            f"{text.percent(found.coverage, 2)} of the fits. "
            + (
                f"{text.percent(unfitted, 2)} of the tests could not be fitted."
                if unfitted
                else "Every test could be fitted."
            )
        )

    def _assumptions(self) -> str:
        request, given = self.request, self.request.parameters
        spread = f" with a shape of {text.exact(given.shape)}" if given.shape else ""
        spread += f" with a sigma of {text.exact(given.sigma)}" if given.sigma else ""
        effect = f"a slope of {text.exact(given.slope)}"
        if request.relation == "arrhenius":
            effect = f"an activation energy of {text.number(given.slope * BOLTZMANN, 2)} eV"
        return (
            f"The plan assumes {text.name(request.distribution)} lives{spread}, and the {text.name(request.relation)} "
            f"relation with {effect}. If these guesses are wrong, so is the precision."
        )

    def highlights(self) -> list[Highlight]:
        result, simulated = self.result, self.result.simulation.precision if self.result.simulation else None
        return [
            Highlight("Lowest stress", self.stresses.value(result.levels[0].stress, self.shown)),
            Highlight(
                "Upper bound ÷ estimate", _factor(result.precision), f"{_factor(simulated)} simulated" * bool(simulated)
            ),
            Highlight(
                "Expected failures", text.number(round(result.expected_failures)), f"of {self.request.units:,} units"
            ),
        ]

    def plot(self) -> list[Chart]:
        result, lowest = self.result, self.result.levels[0].stress
        simulated = result.simulation.precision if result.simulation else None
        # The curve climbs without limit towards both ends, so the frame stops at about twice the plan's standard error.
        top = max(result.precision**2, 1.1 * (simulated or 0))
        curve = [(point.stress, point.precision) for point in result.curve]
        inside = [index for index, (_, precision) in enumerate(curve) if precision <= top]
        stresses, precisions = zip(*curve[max(inside[0] - 1, 0) : inside[-1] + 2], strict=True) if inside else ((), ())
        is_given = self.request.plan == "given"
        marks: list[Layer] = [
            Line(stresses, precisions, label="With the same shares" if is_given else "With the best share for each"),
            chart.diamonds([lowest], [result.precision], "The plan"),
        ]
        if simulated:
            marks.append(
                Points([lowest], [simulated], label="The plan, simulated", colour=GREEN, symbol="s", hollow=True)
            )
        subtitle = (
            f"A lowest level of {self.stresses.value(lowest, self.shown)} gives a factor of "
            f"{_factor(result.precision)} at {self.level} confidence; lower is better"
        )
        up = Axis("Upper bound ÷ estimate", include=(1,), least=1, most=top)
        return [Chart(f"Precision of the {self.wanted}", self.stresses.axis("Lowest stress"), up, marks, subtitle)]

    def tables(self) -> list[ReportTable]:
        result, simulation = self.result, self.result.simulation
        columns = {
            "stress": self.stresses.heading(),
            "share": "Share",
            "units": "Units",
            "failure_probability": "Chance that a unit fails",
            "expected_failures": "Expected failures",
            "no_failure_probability": "Chance of no failures",
        }
        shown_as = {
            "stress": self.shown,
            "share": text.percent,
            "failure_probability": lambda chance: text.percent(round(chance, 4)),
            "expected_failures": lambda count: text.number(round(count, 1)),
            "no_failure_probability": lambda chance: text.percent(chance, 2) if chance >= 0.001 else "under 0.1%",
        }
        precision = {
            "Upper bound ÷ estimate": result.precision,
            "Upper bound ÷ estimate, simulated": simulation and simulation.precision,
            "Standard error of ln(life)": result.standard_error,
            "Standard error of ln(life), simulated": simulation and simulation.standard_error,
            "Bias of ln(life), simulated": simulation and simulation.bias,
        }
        return [ReportTable("Levels", result.levels, columns, shown_as), figures("Precision", precision)]

    def sheet(self) -> Rows:
        """Each level, with the plan's own figures beside it."""
        plan = single_figures(self.document)
        return [plan | {"levels": level} for level in self.result.levels]

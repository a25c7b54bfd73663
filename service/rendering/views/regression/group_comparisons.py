"""/v1/group-comparisons: each group on one probability plot, and the ratios of their lives."""

from service.operations.regression.group_comparisons import GroupComparisonRequest, GroupComparisonResult
from service.operations.regression.parts import RatioTest
from service.operations.schemas.model_cautions import SIGNIFICANCE
from service.operations.schemas.results import Quantile
from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from service.rendering import text
from service.rendering.axes import LogAxis
from service.rendering.chart import COLOURS, Band, Chart, Layer, Line, Points, Rule
from service.rendering.probability_plot import PlottedData, ProbabilityScales
from service.rendering.table import ReportTable, Rows, quantity_row
from service.rendering.view import Highlight, View
from service.rendering.views import life
from service.rendering.views.life_data.fit_band import delta_band
from service.rendering.views.regression.charts import TEST_COLUMNS, forest_plot

MOST_RATIOS = 30
TESTS = {
    "log_rank": "The groups are alike (log-rank)",
    "wilcoxon": "The groups are alike (Wilcoxon)",
    "common_distribution_test": "One fit suits every group",
    "common_shape_test": "One shape suits every group",
}


class GroupComparisonView(View[GroupComparisonRequest, GroupComparisonResult]):
    title = "Comparison of groups"

    @property
    def ratios(self) -> list[tuple[str, Quantile]]:
        """The known ratios of each group but the reference, with the group's name."""
        others = [group for group in self.result.groups if group.group != self.request.reference]
        return [(group.group, row) for group in others for row in group.ratios if row.estimate is not None]

    @property
    def tests(self) -> dict[str, RatioTest | None]:
        return {key: getattr(self.result, key) for key in TESTS}

    @property
    def verdict(self) -> str:
        name = "log-rank" if self.result.log_rank else "likelihood-ratio"
        if not (test := self.result.log_rank or self.result.common_distribution_test):
            return "The data allows no test of a difference"
        found = "The groups differ in life" if test.p_value < SIGNIFICANCE else "The data shows no clear difference"
        return f"{found} ({name} p = {text.number(test.p_value, 2)})"

    def findings(self) -> list[str]:
        reference, family = self.request.reference, text.name(self.request.distribution)
        return [
            f"{self.verdict}.",
            *(
                f"The {life.b_life(row.probability)} of {name} is {text.stated(row)} times that of {reference}."
                for name, row in self.ratios[:4]
            ),
            f"Each group has its own {family} fit. In all, {life.basis(self.result.sample)}. "
            f"Ranges are {self.level} Fisher bounds. They are not widened to allow for making several comparisons.",
        ]

    def highlights(self) -> list[Highlight]:
        return [
            Highlight.of(f"{life.b_life(row.probability)} of {text.plain(group.group, 30)}", row)
            for group in self.result.groups[:4]
            for row in group.quantiles[:1]
            if row.estimate is not None
        ]

    def plot(self) -> list[Chart]:
        data, family = self.request.data, FAMILIES[self.request.distribution]
        groups = [(code, group) for code, group in enumerate(self.result.groups) if group.failures]
        models = [group.model for _, group in groups]
        scales = ProbabilityScales(next(filter(None, models), Model(family, (1.0,) * len(family.parameters))))
        marks: list[Layer] = []
        fractions = [0.05, 0.6]
        for (code, group), model, colour in zip(groups, models, COLOURS, strict=False):
            observed = PlottedData.of(data.select(self.request.groups.codes == code), model or scales.model, None)
            fractions += [*observed.fraction[:1], *observed.fraction[-1:]]
            marks.append(Points(observed.time, observed.fraction, label=text.plain(group.group, 30), colour=colour))
            if model:
                ages = scales.ages(observed.ends)
                band = delta_band(model, ages, self.settings)
                marks.append(Line(ages, model.unreliability(ages), colour=colour))
                marks.append(Band(ages, 1 - band.upper, 1 - band.lower, colour=colour, framed=False))
        note = f"The bands are {self.level} pointwise Fisher bounds."
        if len(self.result.groups) > (shown := len(groups[: len(COLOURS)])):
            note += f" Of {len(self.result.groups)} groups, it shows the first {shown} with failures."
        return [Chart("Probability plot by group", scales.across, scales.up(fractions), marks, self.verdict, note, 3.6)]

    def charts(self) -> list[Chart]:
        if not (ratios := self.ratios[:MOST_RATIOS]):
            return self.plot()
        rows = [(f"{life.b_life(row.probability)}, {name}", row) for name, row in ratios]
        across = LogAxis(f"Life as a multiple of that of {text.plain(self.request.reference, 40)}", include=(1,))
        labels, same = ("Estimate", f"{self.level} bounds"), Rule(x=1, label="Same life")
        return [*self.plot(), forest_plot("Ratios of life", across, rows, self.sides, labels, same)]

    def tables(self) -> list[ReportTable]:
        groups = self.result.groups
        lives = [
            {"group": group.group, "probability": own.probability, "life": own, "ratio": ratio}
            for group in groups
            for own, ratio in zip(group.quantiles, group.ratios, strict=True)
        ]
        reliability = [{"group": group.group, **vars(row)} for group in groups for row in group.reliability]
        counts = {"group": "Group", "units": "Units", "failures": "Failures", "expected_failures": "Expected if alike"}
        fits = [
            {key: getattr(it, key) for key in counts} | {"fit": it.model and text.parameters(it.model)} for it in groups
        ]
        tests = [{"claim": TESTS[key], **vars(test)} for key, test in self.tests.items() if test]
        of_lives = {"probability": "Fraction failed", "life": "Age", "ratio": "Ratio to the reference"}
        of_ages = {"time": "Age", "estimate": "Reliability", **life.BOUND_COLUMNS}
        note = "A p-value below 0.05 is evidence that the statement in that row is false."
        return [
            ReportTable("B-lives", lives, {"group": "Group", **of_lives}, {"probability": text.exact_percent}),
            ReportTable(
                "Reliability", reliability, {"group": "Group", **of_ages}, {"time": text.exact, **life.AS_SHARES}
            ),
            ReportTable("Groups", fits, counts | {"fit": "Fit"}),
            ReportTable("Tests", tests, {"claim": "Claim", **TEST_COLUMNS}, note=note),
        ]

    def sheet(self) -> Rows:
        rows = [
            {"group": group.group, **quantity_row(member, row, getattr(row, key))}
            for group in self.result.groups
            for member, key in (("quantiles", "probability"), ("ratios", "probability"), ("reliability", "time"))
            for row in getattr(group, member)
        ]
        tests = [quantity_row(f"{key}.p_value", test and test.p_value) for key, test in self.tests.items()]
        return [*rows, *({"group": None, **row} for row in tests)]

"""What each route's plot and finding say, against its result or a closed form."""

import numpy as np
import pytest
from scipy import stats

from service.rendering.chart import Line
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import WEIBULL


def test_a_test_s_chance_of_having_ended_is_binomial():
    (chart,) = view_of("/v1/test-plans/duration", {"model": WEIBULL, "units": 20, "failures": 8}).plot()
    (line,) = marks(chart, Line)
    assert line.y == pytest.approx(stats.binom.sf(7, 20, stats.weibull_min(2, scale=100).cdf(line.x)))


def test_a_demonstration_states_the_plan_and_draws_the_chance_of_passing():
    view = view_of("/v1/test-plans/demonstration", {"reliability": 0.9, "confidence": 0.9})
    (line,) = marks(view.plot()[0], Line)
    assert view.findings()[0].startswith("Test 22 units for one mission each, with no failures.")
    assert line.y == pytest.approx(np.array(line.x) ** 22)


@pytest.mark.parametrize(
    ("shape", "goal", "verdict"),
    [
        (2, {"cost_per_field_failure": 10}, "Do not burn units in: it cannot help."),
        (0.5, {"cost_per_field_failure": 1, "cost_per_unit": 99}, "Do not burn units in: it costs more than it saves."),
        (0.5, {"target_reliability": 0.5}, "No burn-in is needed: new units meet the target."),
        (0.5, {"target_reliability": 0.999999}, "No burn-in within the limits meets the target."),
    ],
)
def test_burn_in_verdicts(shape, goal, verdict):
    model = {"distribution": "weibull", "parameters": {"shape": shape, "scale": 1000}}
    assert view_of("/v1/burn-in", {"model": model, "mission_time": 10, **goal}).findings()[0] == verdict


def test_an_infinite_mean_duration_keeps_its_column():
    model = {"distribution": "weibull_defective", "parameters": {"proportion": 0.5, "shape": 2, "scale": 100}}
    (row,) = view_of("/v1/test-plans/duration", {"model": model, "units": 5, "failures": 2}).sheet()
    assert row["mean_duration"] is None

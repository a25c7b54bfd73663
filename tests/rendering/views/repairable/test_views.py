"""What each route's plot and finding say, against its result or a closed form."""

import pytest

from service.rendering.chart import Line, Whiskers
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import example, labelled


def test_availability_is_given_as_hours_down():
    assert "availability is 99%: 87.6 hours down" in view_of("/v1/availability", {"mtbf": 99, "mttr": 1}).findings()[0]


def test_the_growth_projection_ends_at_the_result_s():
    view = view_of("/v1/growth", {"failures": [4, 15, 31, 58, 96, 140, 215], "times": [1000]})
    (chart,), (later,) = view.plot(), view.result.projections
    assert labelled(chart, "Projected").y[-1] == pytest.approx(later.instantaneous_mtbf.estimate)
    assert list(marks(chart, Whiskers)[0].y) == [view.result.instantaneous_mtbf.lower]


@pytest.mark.parametrize("process", ["power_law", "log_linear", "constant"])
def test_the_fitted_curve_ends_at_the_result_s_expected_events(process):
    view = view_of("/v1/recurrences", example("/v1/recurrences", 2) | {"process": process})
    (line,), last = (it for it in marks(view.plot()[0], Line) if it.dashed), view.result.fitted[-1]
    assert (line.x[-1], line.y[-1]) == pytest.approx((last.time, last.expected_events.estimate))

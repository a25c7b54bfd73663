"""What each route's plot and finding say, against its result or a closed form."""

import pytest

from service.rendering.chart import Whiskers
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import labelled


def test_availability_is_given_as_hours_down():
    assert "availability is 99%: 87.6 hours down" in view_of("/v1/availability", {"mtbf": 99, "mttr": 1}).findings()[0]


def test_the_growth_projection_ends_at_the_result_s():
    view = view_of("/v1/growth", {"failures": [4, 15, 31, 58, 96, 140, 215], "times": [1000]})
    (chart,), (later,) = view.plot(), view.result.projections
    assert labelled(chart, "Projected").y[-1] == pytest.approx(later.instantaneous_mtbf.estimate)
    assert list(marks(chart, Whiskers)[0].y) == [view.result.instantaneous_mtbf.lower]

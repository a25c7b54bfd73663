"""What each route's plot and finding say, against its result or a closed form."""

import numpy as np
import pytest

from service.rendering.chart import Band, Line
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import example


@pytest.mark.parametrize("relation", ["arrhenius", "inverse_power", "exponential"])
def test_life_is_straight_against_stress_on_the_relation_s_axis(relation):
    view = view_of("/v1/accelerated-fits", example("/v1/accelerated-fits") | {"relation": relation})
    (chart,) = view.plot()
    (line,), (band,) = marks(chart, Line), marks(chart, Band)
    slopes = np.diff(chart.y.place(line.y)) / np.diff(chart.x.place(line.x))
    assert slopes == pytest.approx(slopes[0])
    assert [line.y[0], band.y[0], band.top[0]] == pytest.approx(list(vars(view.result.life).values()))

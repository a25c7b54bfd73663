"""What each route's plot and finding say, against its result or a closed form."""

from service.rendering.chart import Points
from tests.rendering.reading import marks, view_of
from tests.rendering.views.support import WEIBULL


def test_a_simulation_plots_each_coverage():
    view = view_of("/v1/simulations", {"model": WEIBULL, "units": 20, "replications": 50, "probabilities": []})
    (entry,) = view.result.methods
    judged = [*entry.parameters.values(), entry.mean_life]
    assert list(marks(view.plot()[1], Points)[0].x) == [figures.coverage for figures in judged]

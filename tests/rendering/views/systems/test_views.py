"""What each route's plot and finding say, against its result or a closed form."""

import numpy as np
import pytest

from service.rendering import curves, render
from service.rendering.chart import Band, Line
from tests.rendering.reading import AWKWARD_TEXT, Report, answered, csv_rows, marks, svg_text, view_of
from tests.rendering.views.support import WEIBULL, example, labelled
from tests.support import call


def test_a_system_s_curve_and_its_weakest_part():
    worn = {"distribution": "weibull", "parameters": {"shape": 2, "scale": 50}}
    view = view_of(
        "/v1/systems", {"system": {"series": [{"name": "seal", "model": WEIBULL}, {"name": "belt", "model": worn}]}}
    )
    curve, importance = view.plot()
    (line,) = marks(curve, Line)
    assert line.y == pytest.approx(np.exp(-((line.x / 100) ** 2) - (line.x / 50) ** 2))
    assert importance.y.names == ["belt", "seal"]
    assert "is more critical than belt" in " ".join(view.findings())


def test_a_system_s_band_is_the_result_s():
    body = example("/v1/systems", 1) | {"replications": 200}
    (band,) = marks(view_of("/v1/systems", body).plot()[0], Band)
    (point,) = call("/v1/systems", body | {"times": [band.x[20]]})["points"]
    assert [band.y[20], band.top[20]] == pytest.approx(list(point["bounds"]["reliability"].values()))


def test_a_system_too_large_to_draw_says_so(monkeypatch):
    monkeypatch.setattr(curves, "MOST_SECONDS", 0)
    chart = view_of("/v1/systems", {"system": {"series": [{"model": WEIBULL}]}, "times": [50]}).plot()[0]
    assert "too large" in chart.note
    assert labelled(chart, "Reported values").y == pytest.approx([np.exp(-0.25)])


@pytest.mark.filterwarnings("ignore:Glyph")
def test_parts_names_stay_text():
    names = [words for words in AWKWARD_TEXT if words.isprintable()]
    answer = answered("/v1/systems", {"system": {"series": [{"name": name, "reliability": 0.9} for name in names]}})
    report = Report(render("/v1/systems", *answer, "html"))
    assert "script" not in report.tags
    assert all(name in report.text for name in names)
    assert set(names[1:]) <= set(svg_text(render("/v1/systems", *answer, "svg")))
    assert "'=1+2" in [row["name"] for row in csv_rows(render("/v1/systems", *answer, "csv"))]

import io

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from scipy import special

from service.operations.schemas.results import Estimate
from service.rendering.axes import Axis, LogAxis, ProbabilityAxis, ReciprocalAxis, rows_axis
from service.rendering.chart import Band, Bars, Chart, Line, Points, Rug, Rule, Whiskers, limits_of
from service.rendering.coordinates import MOST_CORNERS, MOST_POINTS, Ruler, distinct_corners, distinct_points
from service.rendering.drawing import picture
from tests.rendering.reading import AWKWARD_TEXT, svg_text

POSITIVE = st.floats(1e-290, 1e290)
SHARES = st.floats(1e-12, 1 - 1e-9)


def assert_ticks_tell_the_truth(axis, values):
    ruler = Ruler.around(axis, [values])
    assert ((ruler(values) >= 0) & (ruler(values) <= 1)).all()
    at, labels, _ = ruler.ticks(8)
    read = [float(label.replace(",", "").rstrip("%")) / (100 if "%" in label else 1) for label in labels]
    assert len(set(labels)) == len(labels) >= 2
    assert ruler(read) == pytest.approx(at, abs=2e-3)


@given(st.lists(st.floats(-1e300, 1e300), min_size=1, max_size=3))
def test_linear_ticks(values):
    assert_ticks_tell_the_truth(Axis(""), values)


@given(POSITIVE, st.floats(1, 1e6))
def test_logarithmic_ticks(value, ratio):
    assert_ticks_tell_the_truth(LogAxis(""), [value, value * ratio])


@given(st.floats(200, 400), st.floats(1, 400))
def test_reciprocal_ticks(kelvin, rise):
    assert_ticks_tell_the_truth(ReciprocalAxis(""), [kelvin, kelvin + rise])


@given(SHARES, SHARES)
def test_probability_ticks(one, other):
    assert_ticks_tell_the_truth(ProbabilityAxis("", spacing=special.ndtri), [one, other])


def test_a_point_is_drawn_where_its_ticks_say():
    chart = Chart("", Axis("", (0, 10)), LogAxis("", (1, 100)), [Points([0, 10, 2.5], [1, 100, 10], colour="#ff0000")])
    pixels = np.asarray(Image.open(io.BytesIO(picture([chart], "png"))).convert("RGB"))
    rows, columns = (pixels == [255, 0, 0]).all(2).nonzero()
    first, middle, last = np.split(np.argsort(columns), (np.diff(np.sort(columns)) > 5).nonzero()[0] + 1)
    for places, share in ((columns, 0.25), (rows, 0.5)):
        low, centre, high = (places[dot].mean() for dot in (first, middle, last))
        assert (centre - low) / (high - low) == pytest.approx(share, abs=0.005)


def test_thinning_keeps_a_stray_point_and_the_shape_of_a_curve():
    x = np.linspace(0, 1, 1_000_000)
    y = x**2
    y[500_000] = 0.9
    points, corners = distinct_points(x, y), distinct_corners(x, y)
    assert 500_000 in points
    assert 200 < points.size <= MOST_POINTS
    assert corners.size <= MOST_CORNERS
    assert np.abs(np.interp(x, x[corners], y[corners]) - y).max() < 0.002


def test_a_bound_with_no_limit_differs_from_one_that_was_not_asked_for():
    estimates = [Estimate(estimate=5, lower=4, upper=None)]
    assert limits_of(estimates, "two")[1] == [np.inf]
    assert limits_of(estimates, "lower")[1] == [5]


@pytest.mark.parametrize("values", [[], [None], [0, 0], [5e-324, 1e-320], [-1.7e308, 1.7e308], [np.inf, 1, -np.inf]])
@pytest.mark.parametrize("axis", [Axis("Age"), LogAxis("Age")])
def test_no_values_upset_any_mark(values, axis):
    kinds = [Line(values, values), Points(values, values), Band(values, values, values), Bars(values, values)]
    others = [Whiskers(values, values, values, values), Rug(values), *(Rule(value) for value in values)]
    assert "Title" in svg_text(picture([Chart("Title", axis, axis, [*kinds, *others])], "svg"))


@pytest.mark.filterwarnings("ignore:Glyph")
def test_text_is_drawn_as_written():
    lines = [Line([0, 1], [0, 1], label=words) for words in AWKWARD_TEXT]
    chart = Chart(AWKWARD_TEXT[2], Axis(AWKWARD_TEXT[0]), rows_axis(AWKWARD_TEXT), lines)
    drawn = [words.strip() for words in svg_text(picture([chart], "svg"))]
    assert picture([chart], "png").startswith(b"\x89PNG")
    assert drawn.count(r"$\frac{1$ and $x^2$") == 3
    assert drawn.count("_leading") == 2
    assert AWKWARD_TEXT[0] in drawn
    assert all(words.isprintable() for words in drawn)

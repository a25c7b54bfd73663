import numpy as np
import pytest

from benchmarks import warranty_fleets as lives
from service.operations.warranty.examples import LOTS
from tests.support import call, refusal, warning_codes

PATH = "/v1/warranty/shape-trends"
UNITS = 10**7


def lot(life, periods):
    """One lot with just the returns that are expected of it."""
    failed = -np.expm1(-life(np.maximum(np.arange(periods + 1) - 0.5, 0)))
    return [{"shipped": UNITS, "returns": np.rint(UNITS * np.diff(failed)).astype(int).tolist()}]


def shapes(*pairs):
    return [{"time": time, "shape": shape} for time, shape in pairs]


def test_constants_are_those_of_least_squares():
    pairs = [(1, 0.31), (4, 0.45), (9, 0.5), (30, 0.68)]
    slope, intercept = np.polyfit(np.log([1, 4, 9, 30]), [0.31, 0.45, 0.5, 0.68], 1)
    result = call(PATH, {"shapes": shapes(*pairs)})
    assert (result["a"], result["b"]) == pytest.approx((slope, np.exp(intercept / slope)))


def test_shapes_and_a_scale_give_the_closed_form_life():
    life, shape = lives.trending(0.11, 25, 0.004), 0.11 * np.log(25 * 0.5)
    scale = 0.5 / life(np.array(0.5)) ** (1 / shape)
    points = call(PATH, {"shapes": shapes((0.5, shape)), "b": 25, "scale": scale})["forecast"]["points"]
    expected = -np.expm1(-life(np.arange(1.0, 37)))
    assert [point["unreliability"] for point in points] == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize("method", ["mle", "rry", "quadrature"])
def test_each_method_finds_a_weibulls_one_shape(method):
    result = call(PATH, {"lots": lot(lives.weibull(0.7, 5000), 12), "method": method, "cutoffs": [3, 6, 12]})
    assert [(row["time"], round(row["shape"], 2)) for row in result["shapes"]] == [(2.5, 0.7), (5.5, 0.7), (11.5, 0.7)]


def test_three_months_and_the_familys_b_beat_a_plain_fit():
    b = call(PATH, {"lots": lot(lives.trending(0.11, 25, 0.004), 36)})["b"]
    life = lives.trending(0.12, 25, 0.002)
    forecast = call(PATH, {"lots": lot(life, 3), "b": b})["forecast"]
    truth = UNITS * (np.exp(-life(np.array(2.5))) - np.exp(-life(np.array(36.0))))
    assert forecast["returns"]["lower"] < truth < forecast["returns"]["upper"]
    assert abs(forecast["returns"]["estimate"] - truth) < abs(forecast["plain_returns"] - truth) / 3
    assert np.all(np.diff([point["unreliability"] for point in forecast["points"]]) > 0)
    assert call(PATH, {"lots": lot(life, 24), "b": b})["in_family"] is True


def test_a_product_that_leaves_its_family_is_warned_of():
    for body in ({"lots": lot(lives.weibull(0.6, 30_000), 24)}, {"shapes": shapes((3, 0.5), (24, 0.45))}):
        result = call(PATH, body | {"b": 25})
        assert result["in_family"] is False and "outside_family" in warning_codes(result)


def test_life_data_with_exact_ages():
    ages = 40 * np.random.default_rng(0).uniform(size=3000) ** (1 / 0.7)
    result = call(PATH, {"data": {"failures": ages, "suspensions": [{"time": 40, "count": 10**6}]}, "b": 1e30})
    assert result["shapes"][-1]["shape"] == pytest.approx(0.7, rel=0.05)
    assert result["forecast"]["returns"] == {"estimate": 0, "lower": 0, "upper": 0}


def test_a_flat_trend_has_no_b():
    result = call(PATH, {"shapes": shapes((3, 0.5), (6, 0.5), (9, 0.5))})
    assert (result["a"], result["b"]) == (0, None) and "no_rising_trend" in warning_codes(result)


def test_refusals():
    assert refusal(PATH, {"shapes": shapes((3, 0.5))}).code == "not_estimable"
    assert refusal(PATH, {"lots": LOTS, "b": 25, "early_age": 1}).code == "not_estimable"
    assert refusal(PATH, {"lots": LOTS, "b": 0.2}).errors[0].pointer == "/b"
    assert refusal(PATH, {"lots": LOTS, "scale": 20}).errors[0].pointer == "/scale"
    assert refusal(PATH, {"shapes": shapes((3, 0.5)), "method": "rry"}).errors[0].pointer == "/method"


def weibull_counts(edges, units, shape=1.3, scale=110):
    failed = np.rint(-units * np.diff(np.exp(-((edges / scale) ** shape)))).astype(int)
    intervals = [{"start": a, "end": b, "count": n} for a, b, n in zip(edges, edges[1:], failed, strict=False)]
    return intervals, {"time": edges[-1], "count": units - failed.sum()}


@pytest.mark.parametrize(
    "schedules",
    [
        [[0, *np.arange(0.5, 12)]],
        [[0, 0.2, 0.4, 5, 12]],
        [[0, 0.7, 2.5, 7, 12], [0, 1.3, 4, 12], [0, 0.4, 1.7, 10]],
        [[0, 0.3, 0.6, 1, 2, 3, 6, 12], [0, 12]],
    ],
)
@pytest.mark.parametrize("shape", [0.6, 1.3, 2])
def test_a_cutoff_inside_an_interval_leaves_a_weibulls_shape_as_it_is(schedules, shape):
    parts = [weibull_counts(np.array(edges, float), 10**8, shape) for edges in schedules]
    data = {"intervals": [row for rows, _ in parts for row in rows], "suspensions": [left for _, left in parts]}
    found = [row["shape"] for row in call(PATH, {"data": data, "warranty_length": 36})["shapes"]]
    assert len(found) >= 3
    assert found == pytest.approx([shape] * len(found), rel=0.02)

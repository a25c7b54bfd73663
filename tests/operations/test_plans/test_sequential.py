import numpy as np
import pytest
from scipy import stats

from tests.support import call, refusal

PATH = "/v1/test-plans/sequential"
PLAN = {"mtbf": 400, "good_mtbf": 1000, "confidence": 0.95, "pass_probability": 0.8}


@pytest.mark.parametrize(("line", "ratio", "beyond"), [("accept", 0.8 / 0.05, 1), ("reject", 0.2 / 0.95, -1)])
def test_each_line_is_at_its_likelihood_ratio_and_decides(line, ratio, beyond):
    intercept, slope = call(PATH, PLAN)[f"{line}_line"].values()
    time = intercept + 7 * slope
    assert stats.poisson.pmf(7, time / 1000) / stats.poisson.pmf(7, time / 400) == pytest.approx(ratio)
    for shift, decision in ((beyond, line), (-beyond, "continue")):
        assert call(PATH, PLAN | {"failures": 7, "total_time": time + shift})["decision"] == decision


def test_the_operating_characteristic_passes_through_both_risks():
    curve = call(PATH, PLAN)["operating_characteristic"]
    passing = {round(row["mtbf"], 6): row["pass_probability"] for row in curve}
    assert (passing[400], passing[1000]) == pytest.approx((0.05, 0.8))
    good = next(row for row in curve if round(row["mtbf"]) == 1000)
    drift = 1 / 400 - 1 / 1000 - np.log(2.5) / 1000
    assert good["expected_total_time"] == pytest.approx((0.8 * np.log(16) + 0.2 * np.log(0.2 / 0.95)) / drift)


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"good_mtbf": 400}, "/good_mtbf"),
        ({"pass_probability": 0.05}, "/pass_probability"),
        ({"failures": 1}, "/total_time"),
    ],
)
def test_refusals(change, pointer):
    assert refusal(PATH, PLAN | change).errors[0].pointer == pointer

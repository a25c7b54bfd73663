import numpy as np
import pytest
from scipy import stats

from service.limits import limits
from service.operations.registry import OPERATIONS
from tests.support import call, refusal, warning_codes

DATA = {"failures": [410, 675, 820, 1010], "suspensions": [{"time": 1500, "count": 4}]}


def fit(**members):
    return call("/v1/fits", {"data": DATA, **members})


@pytest.mark.parametrize(("fixed", "free"), [({}, 2), ({"shape": 2}, 1), ({"shape": 2, "scale": 1500}, 0)])
def test_criteria_count_free_parameters_and_units(fixed, free):
    result = fit(fixed=fixed)
    parameters = result["model"]["parameters"]
    life = stats.weibull_min(parameters["shape"], scale=parameters["scale"])
    deviance = -2 * (life.logpdf(DATA["failures"]).sum() + 4 * life.logsf(1500))
    assert result["log_likelihood"] == pytest.approx(-deviance / 2)
    assert result["aic"] == pytest.approx(deviance + 2 * free)
    assert result["aicc"] == pytest.approx(deviance + 2 * free * 8 / (8 - free - 1))
    assert result["bic"] == pytest.approx(deviance + free * np.log(8))


def test_every_way_to_write_a_row_gives_the_same_fit():
    rewritten = {
        "intervals": [[410, 410], {"start": 675, "end": 675}, [1500, None], {"start": 1500, "end": None, "count": 3}],
        "failures": [{"time": 820}, 1010.0, {"time": 7, "count": 0}],
        "suspensions": [0, {"time": 90, "entry": 90}],
    }
    result = fit(data=rewritten)
    assert result["model"]["parameters"] == pytest.approx(fit()["model"]["parameters"], rel=1e-12)
    assert (result["sample"]["units"], result["sample"]["failures"]) == (8, 4)


def test_left_censoring_after_entry_starts_at_entry():
    first, second = ({**DATA, "intervals": [{"start": start, "end": 300, "entry": 100}]} for start in (0, 100))
    assert fit(data=first) == fit(data=second)


def test_settings_hold_the_defaults():
    expected = {"distribution": "weibull", "method": "mle", "bounds": "fisher", "confidence": 0.95, "sides": "two"}
    assert fit()["settings"].items() >= expected.items()
    assert fit(bounds="bootstrap")["settings"]["replications"] == 2000


def test_undefined_values_are_null_with_a_warning():
    result = fit(data={"failures": [1, 30, 900]}, distribution="loglogistic")
    assert result["aicc"] is None
    assert result["mean_life"] == {"estimate": None, "lower": None, "upper": None}
    (message,) = (warning["message"] for warning in result["warnings"] if warning["code"] == "undefined_value")
    assert "aicc" in message
    assert "mean_life.estimate" in message


def test_thin_data_warns():
    assert "few_failures" in warning_codes(fit())
    assert warning_codes(fit(data={"failures": stats.weibull_min(2).ppf((np.arange(60) + 0.5) / 60)})) == set()


@pytest.mark.parametrize(("time", "better"), [(1010, "bootstrap"), (1500, "likelihood_ratio")])
def test_thin_data_names_the_bounds_that_suit_its_censoring(time, better):
    warnings = fit(data={**DATA, "suspensions": [{"time": time, "count": 20}]})["warnings"]
    assert any(f"`{better}` bounds are the most reliable" in warning["message"] for warning in warnings)


@pytest.mark.parametrize(
    ("members", "code"),
    [
        ({"replications": 500}, "unused_member"),
        ({"data": {"failures": [{"time": 3, "stress": 300}, {"time": 5, "stress": 350}, 9]}}, "mixed_stresses"),
        ({"data": {**DATA, "suspensions": [{"time": 1500, "count": 400}]}}, "extrapolation"),
    ],
)
def test_a_doubtful_request_warns(members, code):
    assert code in warning_codes(fit(**members)) - warning_codes(fit())


def test_a_model_with_many_negative_lives_warns():
    assert "negative_lives" in warning_codes(fit(data={"failures": [0, 1, 2, 9, 30]}, distribution="normal"))


@pytest.mark.parametrize(
    ("members", "pointer", "words"),
    [
        ({"data": {"failures": [3, "4 h"]}}, "/data/failures/1", "not '4 h'"),
        ({"data": {"failures": [3, True]}}, "/data/failures/1", "not true"),
        ({"data": {"failures": [*range(2, 200), False]}}, "/data/failures/198", "not false"),
        ({"data": {"failures": [3, None]}}, "/data/failures/1", "not null"),
        ({"data": {"failures": [3, [4]]}}, "/data/failures/1", "a list"),
        ({"data": {"failures": [3, -1]}}, "/data/failures/1", "negative"),
        ({"data": {"failures": [3, 1e300]}}, "/data/failures/1", "between"),
        ({"data": {"failures": [3, 4, 0]}}, "/data/failures/2", "time 0"),
        ({"data": {"failures": [3], "intervals": [[0, 0]]}}, "/data/intervals/0", "time 0"),
        ({"data": {"failures": [{"time": 3, "count": 1.5}]}}, "/data/failures/0/count", "whole"),
        ({"data": {"failures": [{"time": 3, "count": -1}]}}, "/data/failures/0/count", "whole"),
        ({"data": {"failures": [{"time": 3, "count": 1e300}]}}, "/data", "add up"),
        ({"data": {"failures": [2, {"time": 3, "cuont": 2}]}}, "/data/failures/1/cuont", "`count`"),
        ({"data": {"failures": [{"count": 2}]}}, "/data/failures/0/time", "Missing"),
        ({"data": {"failures": [{"time": 3, "entry": 3}]}}, "/data/failures/0/entry", "before the failure"),
        ({"data": {"failures": [{"time": 3, "mode": []}]}}, "/data/failures/0/mode", "text"),
        ({"data": {"suspensions": [{"time": 3, "entry": 4}]}}, "/data/suspensions/0/entry", "after"),
        ({"data": {"intervals": [[1, 2], [5, 4]]}}, "/data/intervals/1/1", "before the start"),
        ({"data": {"intervals": [[1, 2, 3]]}}, "/data/intervals/0", "[start, end]"),
        ({"data": {"intervals": [{"start": 1}]}}, "/data/intervals/0/end", "Missing"),
        ({"data": {"failure": [1]}}, "/data/failure", "`failures`"),
        ({"data": {"failures": 3}}, "/data/failures", "list"),
        ({"data": {"failures": []}}, "/data", "no rows"),
        ({"data": [1, 2]}, "/data", "object"),
        ({"distrbution": "weibull"}, "/distrbution", "`distribution`"),
        ({"distribution": "Weibul"}, "/distribution", "`weibull`"),
        ({"confidence": 95}, "/confidence", "send 0.95"),
        ({"confidence": "0,9"}, "/confidence", "number"),
        ({"probabilities": [0.1, 1]}, "/probabilities/1", "below 1"),
        ({"times": [-1]}, "/times/0", "at least 0"),
        ({"fixed": {"shap": 2}}, "/fixed/shap", "`shape`"),
        ({"fixed": {"shape": 0}}, "/fixed/shape", "above 0"),
        ({"seed": 1.5}, "/seed", "whole"),
        ({"prior": {"shape": {"distribution": "reciprocal"}}}, "/prior", "no prior"),
        ({"method": "graphical"}, "/method", "weibull_mixture"),
    ],
)
def test_a_wrong_member_is_named(members, pointer, words):
    problem = refusal("/v1/fits", {"data": DATA, **members})
    assert (problem.status, problem.code, problem.errors[0].pointer) == (422, "invalid_request", pointer)
    assert words in problem.errors[0].detail


@pytest.mark.parametrize(
    "members",
    [
        {"data": {"failures": [1] * (limits().rows + 1)}},
        {"times": [1] * (limits().points + 1)},
        {"bounds": "bootstrap", "replications": limits().replications + 1},
        {"data": {"failures": list(range(1, 100_000))}, "bounds": "bootstrap", "replications": limits().replications},
    ],
)
def test_input_past_a_limit_is_refused(members):
    problem = refusal("/v1/fits", {"data": DATA, **members})
    assert (problem.status, problem.code) == (413, "too_large")
    assert "FIELDLIFE_MAX_" in problem.detail


def test_cost_follows_rows_and_not_counts():
    def seconds(count):
        intervals = [{"start": start, "end": start + 1, "count": count} for start in range(20)]
        return OPERATIONS["/v1/fits"].load({"data": {"intervals": intervals}})[1]

    assert seconds(10**9) == seconds(1)

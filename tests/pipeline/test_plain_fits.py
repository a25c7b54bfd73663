"""Only work that is bounded by construction goes without a deadline."""

import orjson
import pytest

from service.pipeline.messages import Submission
from service.pipeline.plain_fits import plain_fit
from service.pipeline.reading import read

FEW = {"failures": [410, 675.5, 820], "suspensions": [{"time": 1500, "count": 4}]}


def submission(body, path="/v1/fits", content_type="application/json", **query):
    return Submission(path, orjson.dumps(body), content_type, query)


@pytest.mark.parametrize("data", [FEW, {"failures": list(range(1, 10_001))}])
def test_a_plain_fit_has_the_usual_answer(data):
    plain = submission({"data": data, "distribution": "lognormal", "times": [500]})
    assert plain_fit(plain).run() == read(plain).run()


OTHERS = {
    "another route": submission({"data": FEW}, "/v1/survival-curves"),
    "a query": submission({"data": FEW}, bounds="bootstrap"),
    "an upload": submission({"data": FEW}, content_type="multipart/form-data; boundary=x"),
    "a list": submission([FEW]),
    "other bounds": submission({"data": FEW, "bounds": "likelihood_ratio"}),
    "a mixture": submission({"data": FEW, "distribution": "weibull_mixture"}),
    "an escaped name": Submission("/v1/fits", b'{"data":{},"\\u0062ounds":"\\u0077ald"}', "application/json", {}),
    "many points": submission({"data": FEW, "times": list(range(1, 100))}),
    "many objects": submission({"data": {"failures": [{"time": 1}] * 1000}}),
    "many intervals": submission({"data": {"intervals": [[1, 2]] * 1000}}),
    "many rows": submission({"data": {"failures": list(range(1, 100_000))}}),
}


@pytest.mark.parametrize("other", OTHERS.values(), ids=OTHERS)
def test_other_work_keeps_its_deadline(other):
    assert plain_fit(other) is None


@pytest.mark.parametrize("content_type", [None, "application/x-www-form-urlencoded", "text/plain; charset=utf-8"])
def test_a_plain_fit_needs_no_content_type(content_type):
    assert (
        plain_fit(submission({"data": FEW}, content_type=content_type)).run() == read(submission({"data": FEW})).run()
    )

"""Remedies are tested by applying them."""

import json
from importlib.machinery import SourceFileLoader
from types import ModuleType
from urllib.parse import parse_qsl

import orjson
import pytest

from service.operations.warranty import examples
from service.pipeline.messages import Submission
from tests.remedies import answer_to, apply_remedies
from tests.support import SHARED

LIVES = {"data": {"failures": [410, 675, 820, 1010, 1185, 1390]}}
CASES = sorted((SHARED / "cases").rglob("*.json"))
BACKWARDS = {"sale_date": "2025-06-01", "return_date": "2025-01-01"}
RECORDS = [{"sale_date": f"2025-0{month}-05", "return_date": "2025-09-20"} for month in range(1, 8)]
RECORDS += [{"sale_date": f"2025-0{month}-05", "quantity": 100} for month in range(1, 8)]


@pytest.mark.parametrize("file", CASES, ids=lambda file: f"{file.parent.name}/{file.stem}")
def test_every_remedy_in_the_reference_cases_settles_its_question(file):
    checker, case = ModuleType("checker"), json.loads(file.read_text())
    exec(SourceFileLoader("checker", str(SHARED / "check")).get_source("checker"), vars(checker))
    for check in case["checks"]:
        if check.keys() & {"refuse", "names", "warns"} or "expect" not in check:
            path, _, query = check["path"].partition("?")
            body, headers = checker.request(case.get("base", {}), check, file.parent)
            for applied in apply_remedies(path, body, parse_qsl(query), headers.get("Content-Type")):
                assert applied.answer is None or applied.answer.get("status", 200) in (200, 422)


@pytest.mark.parametrize(
    ("path", "body", "members"),
    [
        ("/v1/fits", LIVES | {"confidence": 90}, {"confidence": "0.9"}),
        ("/v1/fits", LIVES | {"by_mode": True}, {"by_mode": "false"}),
        (
            "/v1/fits",
            LIVES | {"prior": {"shape": {"distribution": "gamma", "shape": 4, "rate": 2}}},
            {"method": "quadrature"},
        ),
        ("/v1/survival-curves", LIVES | {"method": "turnbull", "boundaries": [500, 2000]}, {"method": "life_table"}),
        (
            "/v1/warranty/forecasts",
            {"records": [*RECORDS, BACKWARDS], "as_of": "2025-12-31"},
            {"on_record_error": "drop"},
        ),
        (
            "/v1/warranty/screenings",
            {"records": [*RECORDS, BACKWARDS, BACKWARDS], "as_of": "2025-12-31", "max_errors": 1},
            {"max_errors": "2"},
        ),
        ("/v1/warranty/shape-trends", next(iter(examples.FORECASTS.values()))["lots"], {"timing": "mid_period"}),
    ],
)
def test_a_remedy_leads_to_a_result(path, body, members):
    body = body if isinstance(body, dict) else {"lots": body, "timing": "exact"}
    (applied,) = [it for it in apply_remedies(path, body) if it.remedy.get("set") == members]
    assert "warnings" in applied.answer


def test_a_missing_member_is_asked_for():
    (applied,) = apply_remedies("/v1/warranty/forecasts", {"records": RECORDS})
    assert applied.remedy["ask"] == "as_of"


def test_a_member_of_a_json_body_is_asked_for_since_the_query_cannot_override_it():
    problem = answer_to(Submission("/v1/fits", orjson.dumps(LIVES | {"confidence": 90}), None, {}))
    (remedy,) = problem["errors"][0]["remedies"]
    assert remedy.keys() == {"label", "ask"}
    assert remedy["ask"] == "confidence" and "0.9" in remedy["label"]


def test_a_question_about_many_records_has_its_remedies_once():
    body = {"records": [*RECORDS, BACKWARDS, BACKWARDS], "as_of": "2025-12-31"}
    errors = answer_to(Submission("/v1/warranty/forecasts", orjson.dumps(body), None, {}))["errors"]
    assert ["remedies" in error for error in errors] == [True, False]

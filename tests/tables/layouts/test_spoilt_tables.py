"""Whatever is done to a table of any layout, it is read or refused, and can be previewed."""

import random
from contextlib import suppress

import pytest

from service.api.reference.samples import sample_for
from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.tables.layouts import options_of
from service.tables.multipart import Upload
from service.tables.options import QUERY_OPTIONS, Options
from service.tables.preview import preview_file
from tests.tables.layouts.test_event_log import LOGS
from tests.tables.remedies import checked_reading
from tests.tables.test_fuzz import CELLS, SEEDS

ROUTES = ("fits", "accelerated-fits", "regressions", "group-comparisons", "recurrences", "growth", "degradations")
ROUTES += ("warranty/forecasts",)
TABLES = [
    *SEEDS,
    *LOGS.values(),
    "hours,inspected,failed,temp\n4,40,1,80\n9,39,6,80\n5,20,3,120",
    "failures,suspensions\n5,7\n9,\n12,",
    "Years Lower,Years Upper,Censoring Indicator,w\n0,1,Left,2\n1,2,Interval,3\n3,,Right,90",
    "id,week,age,mode,q\n1,5,31,Seal,0\n1,9,25,Censored,1\n2,14,40,,1",
    "unit,0 h,250 h,500 h\nA,0,1.5,2.5\nB,0.5,,3",
    "Hours,A,B\n0,0,0.5\n250,1.5,\n500,2.5,3",
    "Hours,Cumulative Failures\n50,9\n100,13\n300,19",
    "sale_date,failure_date,x,k\n2025-01-05,2025-02-10,Failed,2\n2025-01-05,2025-09-30,Censored,40",
]
WORDS = [*CELLS, "Left", "End", "inf", "count", "cost", "date", "start", "group", "value", "system", "failed", "age"]
VALUES = ["1", "2", "3", "4", "0", "none", "", "F", "drop", "repeated", "cumulative", "2025-12-31", "1e999", "100"]


def spoilt(rng, text):
    rows = [line.split(",") for line in text.strip().split("\n")]
    for _ in range(rng.randrange(4)):
        row = rng.choice([rows[0], *rows])
        row[rng.randrange(len(row))] = rng.choice(WORDS)
    if rng.random() < 0.15:
        place, cell = rng.randrange(len(rows[0])), rng.choice(WORDS)
        rows[1:] = [[cell if index == place else own for index, own in enumerate(row)] for row in rows[1:]]
    kept = rows[rng.random() < 0.1 : rng.choice([2, 3, None, None, None, None])]
    return "\n".join(map(",".join, kept)).encode()


def attempt(rng, operation):
    sample = sample_for(operation)
    content = spoilt(rng, rng.choice([*TABLES, *[sample.text] * 8]))
    query = {rng.choice(options_of(operation.layouts)): rng.choice(VALUES) for _ in range(rng.choice([0, 0, 1, 2]))}
    query |= (sample.query if rng.random() < 0.7 else {}) | ({"group_by": "3"} if rng.random() < 0.1 else {})
    with suppress(Problem):
        options = Options.read([pair for pair in query.items() if pair[0] in QUERY_OPTIONS])
        assert preview_file(Upload("file", "", content, None), options, {}, operation.layouts).roles
    try:
        reading = checked_reading(content, None, query, operation)
    except Problem as problem:
        return problem.status
    for part in (reading.groups or {"": reading}).values():
        try:
            operation.load(part.body)
        except Problem as problem:
            return part.locate(problem).status
    return 200


@pytest.mark.parametrize("route", ROUTES)
def test_spoilt_tables_are_read_or_refused(route):
    rng = random.Random(route)
    statuses = {attempt(rng, OPERATIONS[f"/v1/{route}"]) for _ in range(120)}
    assert {200, 422} <= statuses <= {200, 400, 413, 422}

import math
from dataclasses import FrozenInstanceError
from typing import Annotated

import numpy as np
import pytest

from service.operations.json_objects import InJson, JsonObject, dump, load, schema_of
from service.operations.registry import OPERATIONS
from tests.support import call


class Row(JsonObject):
    size: float


class Sheet(Row):
    from_: Annotated[str, "Where it starts.", InJson.FIRST]
    rows: list[Row]
    best: Row | None
    extra: float | None = None
    added_later: Annotated[int | None, InJson.ALWAYS] = None


def test_members_are_written_in_order_and_optional_ones_left_out():
    sheet = Sheet(size=np.float64(2), from_="a", rows=[Row(size=1.0)], best=None)
    written = [("from", "a"), ("size", 2.0), ("rows", [{"size": 1.0}]), ("best", None), ("added_later", None)]
    assert list(dump(sheet).items()) == written
    assert load(Sheet, dump(sheet)) == sheet
    with pytest.raises(FrozenInstanceError):
        sheet.size = 3


def test_what_is_not_finite_is_null_and_has_its_path():
    undefined = []
    sheet = Sheet(size=1.0, from_="", rows=[Row(size=1.0), Row(size=np.inf)], best=None)
    assert dump(sheet, undefined)["rows"][1] == {"size": None}
    assert undefined == [["size", 1, "rows"]]


def test_a_document_of_another_release_loads():
    sheet = load(Sheet, {"from": "a", "from_a_later_release": 1})
    assert math.isnan(sheet.size)
    assert (sheet.rows, sheet.best, sheet.extra) == ([], None, None)


def test_the_schema_follows_the_types():
    members = schema_of(Sheet)().fields
    assert {name for name, field in members.items() if field.required} == {"from", "size", "rows", "best"}
    assert {name for name, field in members.items() if field.allow_none} == {"size", "best", "extra", "added_later"}
    assert members["from"].metadata["description"] == "Where it starts."


@pytest.mark.parametrize("path", OPERATIONS)
def test_every_result_loads_whole(path):
    for body in OPERATIONS[path].examples.values():
        result = call(path, body)
        assert dump(load(OPERATIONS[path].result, result)) == result

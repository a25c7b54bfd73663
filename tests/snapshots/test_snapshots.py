import json

import pytest

from service.operations.registry import OPERATIONS
from tests.snapshots.record import changes, file_of, results_of


@pytest.mark.parametrize("path", OPERATIONS)
def test_the_numbers_change_only_with_the_model_version(path):
    recorded, found = json.loads(file_of(path).read_text()), results_of(path)
    assert recorded["model_version"] == OPERATIONS[path].model_version, "Run `make snapshots`."
    assert recorded["results"].keys() == found.keys(), "Run `make snapshots`."
    assert changes(recorded["results"], found) == [], "Raise the route's `model_version`, and run `make snapshots`."


def test_a_changed_or_lost_figure_is_found_and_an_added_one_is_not():
    recorded = {"total": {"upper": 100.0}, "periods": [1.0, 2.0]}
    assert changes(recorded, recorded | {"new": 1}) == []
    assert changes(recorded, recorded | {"total": {"upper": 100.01}}) == ["/total/upper: 100.0 became 100.01"]
    assert len(changes(recorded, {"total": {}, "periods": [1.0]})) == 2

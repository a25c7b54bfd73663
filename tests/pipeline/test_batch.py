import pytest

from service.operations.operation import Operation
from service.pipeline.batch import SAMPLE_SIZE
from service.pipeline.messages import Submission
from service.pipeline.reading import read


@pytest.mark.parametrize("groups", [3, 2 * SAMPLE_SIZE + 5])
def test_each_inline_group_is_validated_once(groups, monkeypatch):
    loads, load = [], Operation.load
    monkeypatch.setattr(Operation, "load", lambda *given: loads.append(1) or load(*given))
    rows = "".join(f"{age + part},F,P{part}\n" for part in range(groups) for age in (410, 675, 820))
    batch = read(Submission("/v1/fits", f"time,status,part\n{rows}".encode(), None, {"group_by": "part"}))
    assert batch.is_within(60)
    assert b'"failed":0' in batch.run()
    assert len(loads) == groups

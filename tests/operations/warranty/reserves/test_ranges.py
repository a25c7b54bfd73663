"""How the products are cut into ranges must not move any figure."""

import pytest

from service.reliability.warranty.reserves import tasks
from tests.operations.warranty.reserves.catalogues import catalogue
from tests.operations.warranty.reserves.fleets import reserve
from tests.snapshots.record import changes
from tests.support import warning_codes


@pytest.mark.parametrize("refits_all", [False, True])
def test_ranges_of_two_give_the_figures_and_warnings_of_one_range(monkeypatch, refits_all):
    body = catalogue(detailed=refits_all) | {"backtest_dates": []}
    body["claims"] = [claim for claim in body["claims"] if "2024-02-10" < claim["date"] < "2025-10-20"]
    whole = reserve(body)
    assert warning_codes(whole) >= {"claims_start_late", "stale_claims", "claims_stop_at_earlier_cover"}
    monkeypatch.setattr(tasks, "RANGE_SIZE", 2)
    if refits_all:  # as if the earlier cover had changed the cycle of all products together
        monkeypatch.setattr(tasks, "_is_alike", lambda *_: False)
    assert changes(whole, reserve(body)) == []

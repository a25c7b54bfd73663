import pytest

from service.operations.registry import OPERATIONS
from service.reliability.errors import Notice
from service.rendering import text
from service.rendering.cautions import cautions


def test_a_report_quotes_a_warning_and_calls_each_analysis_by_its_title():
    message = "Send a `model` from /v1/fits. /v1/warranty/alerts says more. If `/v1/fits` counts units, say so."
    assert cautions([Notice("new_kind", message)]) == [
        (
            "New kind",
            "Send a “model” from the “Life distribution” analysis. The “Early warning” analysis says more. "
            "If “/v1/fits” counts units, say so.",
        )
    ]


@pytest.mark.parametrize("path", OPERATIONS)
def test_no_route_is_left_in_a_report(path):
    assert "/v1" not in text.message(f"See {path}.")

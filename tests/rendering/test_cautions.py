from service.reliability.errors import Notice
from service.rendering.cautions import cautions


def test_a_report_quotes_a_warning_word_for_word():
    message = "Send a `model` from a test at /v1/fits, or the bound is null. If `unit_qty` counts units, say so."
    assert cautions([Notice("new_kind", message)]) == [
        (
            "New kind",
            "Send a “model” from a test at /v1/fits, or the bound is null. If “unit_qty” counts units, say so.",
        )
    ]

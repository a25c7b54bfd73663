import pytest

from tests.tables.support import codes, read


@pytest.mark.parametrize(
    "form",
    [
        "period,shipped,{},2025-01,2025-02\n2025-01,100,30,1,2\n2025-02,100,10,,1\n",
        ",2025-01,2025-02\nShipped,100,100\n{},30,10\n2025-01,1,\n2025-02,2,1\n",
        "sale_date,return_date,{}\n2025-01-03,2025-03-04,\n2025-01-03,,2025-02-01\n2025-02-03,,\n",
    ],
)
@pytest.mark.parametrize(("name", "named"), [("Retired", True), ("Scrapped on", True), ("Remark", False)])
def test_a_column_of_retirements_is_not_dropped_in_silence(form, name, named):
    assert ("retirements_ignored" in codes(read(form.format(name)))) == named


def test_the_warning_asks_for_lots():
    [warning] = read("sale_date,return_date,scrapped\n2025-01-05,2025-03-01,\n2025-01-09,,1\n").warnings
    assert [remedy.ask for remedy in warning.remedies] == ["lots"]

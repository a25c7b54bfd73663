import pytest

from service.operations.problems import invalid_member
from tests.tables.support import codes, read, refused, where

CHART = "period;shipped;{0};{1};{2}\n{0};1500;1;4;6\n{1};900;;0;3\n{2};2100;;;2\n"
SIDEWAYS = ";{0};{1};{2}\nShipped;1500;900;2100\n{0};1;;\n{1};4;0;\n{2};6;3;2\n"
MONTHS = ("2024-11", "2024-12", "2025-01")
CLEAN = CHART.format(*MONTHS)


def lots(labels=MONTHS):
    figures = zip(labels, (1500, 900, 2100), ([1, 4, 6], [0, 3], [2]), strict=True)
    return [{"period": period, "shipped": shipped, "returns": returns} for period, shipped, returns in figures]


@pytest.mark.parametrize("form", [CHART, SIDEWAYS])
@pytest.mark.parametrize(
    ("written", "labels"),
    [
        (MONTHS, MONTHS),
        (("Nov-24", "Dec-24", "Jan-25"), MONTHS),
        (("24-Nov", "24-Dec", "25-Jan"), MONTHS),
        (("November 2024", "Dez 2024", "janv. 2025"), MONTHS),
        (("11/2024", "12/2024", "1/2025"), MONTHS),
        (("202411", "202412", "202501"), MONTHS),
        (("2024M11", "2024 12", "2025/1"), MONTHS),
        (("2024-11-30", "2024-12-31", "2025-01-31"), MONTHS),
        (("11/1/2024", "12/1/2024", "1/1/2025"), MONTHS),
        (("45597", "45627", "45658"), MONTHS),
        (("Nov", "December", "JAN"), ("Nov", "Dec", "Jan")),
        (("Q3 2024", "2024Q4", "2025-Q1"), ("2024-Q3", "2024-Q4", "2025-Q1")),
        (("2020-W52", "2020-W53", "2021-W1"), ("2020-W52", "2020-W53", "2021-W01")),
        (("2024-12-25", "2025-01-01", "2025-01-08"), None),
        (("2024-12-31", "2025-01-01", "2025-01-02"), None),
        (("2023", "2024", "2025"), None),
        (("1", "2", "3"), None),
    ],
)
def test_every_spelling_of_a_period_either_way_up(form, written, labels):
    assert read(form.format(*written)).body == {"lots": lots(labels or written)}


@pytest.mark.parametrize(
    "text",
    [
        CLEAN + "Total;4500;1;4;11",
        CLEAN + ";4500;1;4;11",
        "Returns\n" + SIDEWAYS.format(*MONTHS).replace("Shipped", "units;-;-;-\nUnits shipped (pcs)"),
        CLEAN.replace("1500", "1.500").replace("2100", "2.100"),
        CLEAN.replace("1500", "1,500").replace("2100", "2,100"),
        CLEAN.replace(";;;", ";0;0;").replace(";;", ";-;"),
        CLEAN.replace("period;shipped", "Ship month;Units sold"),
        CLEAN.replace("period;shipped", "Ship \\ Return;Qty"),
        CLEAN.replace("period;shipped", "period;shipped;Returns by month\n;"),
        "2025-01,2024-12,2024-11,shipped,period\n2,,,2100,2025-01\n3,0,,900,2024-12\n6,4,1,1500,2024-11",
        "period,shipped,2024-11,2024-12,2025-01,Total\n2024-11,1500,1,4,6,11\n2024-12,900,,0,3,3\n2025-01,2100,,,2,2",
        "period,shipped,Month 0,Month 1,Month 2\n2024-11,1500,1,4,6\n2024-12,900,0,3\n2025-01,2100,2",
        "Lot,2024-11,2024-12,2025-01,Total\n2024-11,1,,,1\n2024-12,4,0,,4\n2025-01,6,3,2,11\nshipped,1500,900,2100,4500",
    ],
)
def test_other_forms_of_the_same_chart(text):
    reading = read(text)
    assert (reading.body, reading.warnings) == ({"lots": lots()}, [])


@pytest.mark.parametrize(
    ("text", "place", "advice"),
    [
        (CLEAN.replace("900;;", "900;5;"), (3, "2024-11"), "before the lot"),
        (CLEAN.replace(";4;", ";;"), (2, "2024-12"), "blank_returns=zero"),
        (CLEAN.replace(";4;", ";n/a;"), (2, "2024-12"), "Must be a number"),
        (CLEAN.replace(";4;", ";-4;"), (2, "2024-12"), "whole number"),
        (CLEAN.replace("\n2024-12", "\nWinter"), (3, "period"), "Must be a period"),
        (CHART.format("2024-11", "2024-12", "2025-02"), (1, "2025-02"), "2025-01 are missing"),
        (CHART.format("2024-11", "2024-12", "Dec 2024"), (1, "Dec 2024"), "twice"),
        ("period,shipped,2024-01,2024-04\n2024-01,9,1,1\n2024-02,9,,1", (1, "2024-04"), "2024-02 are missing"),
        (CHART.format("02/03/2025", "02/04/2025", "02/05/2025"), (2, "period"), "date_order"),
        (SIDEWAYS.format(*MONTHS).replace(";3;", ";x3;"), (5, "2024-12"), "Must be a number"),
        (SIDEWAYS.format(*MONTHS).replace(";4;", ";;"), (4, "2024-11"), "blank_returns=zero"),
    ],
)
def test_faults_are_placed(text, place, advice):
    problem = refused(text)
    assert where(problem) == place
    assert advice in problem.detail


def test_blanks_are_zeros_where_the_chart_writes_none_or_the_query_says_so():
    pivot = read(CLEAN.replace(";0;", ";;"))
    assert (pivot.body["lots"], codes(pivot)) == (lots(), ["blanks_read_as_zero"])
    assert read(CLEAN.replace(";4;", ";;"), blank_returns="zero").body["lots"][0]["returns"] == [1, 0, 6]


def test_columns_still_to_come_are_not_periods_without_returns():
    reading = read(CLEAN.replace("2025-01\n", "2025-01;2025-02\n"))
    assert (reading.body["lots"], codes(reading)) == (lots(), ["empty_periods"])


@pytest.mark.parametrize("text", [CLEAN + "2025-02;;;;", SIDEWAYS.format(*MONTHS).replace("01\n", "01;2025-02\n", 1)])
def test_a_lot_still_to_come_is_left_out_with_a_warning(text):
    reading = read(text)
    assert reading.body["lots"] == lots()
    assert "2025-02" in reading.warnings[0].message


def test_blanks_after_the_warranty_are_not_zeros():
    text = "period,shipped,2021,2022,2023,2024\n2021,50,1,2,,\n2022,50,,3,4,\n2023,50,,,5,6\n2024,50,,,,7"
    assert "warranty_length" in refused(text).detail
    found = read(text, warranty_length="2").body["lots"]
    assert [lot["returns"] for lot in found] == [[1, 2], [3, 4], [5, 6], [7]]


def test_returns_that_start_in_the_next_period():
    text = "period,shipped,2025-07,2025-08\n2025-06,100,3,4\n2025-07,140,,2"
    assert "returns_start" in refused(text).detail
    assert [lot["returns"] for lot in read(text, returns_start="same_period").body["lots"]] == [[0, 3, 4], [0, 2]]
    for query in ({"returns_start": "next_period"}, {"timing": "exact"}):
        assert read(text, **query).body["lots"] == [
            {"period": "2025-07", "shipped": 100, "returns": [3, 4]},
            {"period": "2025-08", "shipped": 140, "returns": [2]},
        ]


def test_a_misspelt_period_is_not_dropped_in_silence():
    assert "column_ignored" in codes(read(CLEAN.replace("2025-01\n", "2025-O1\n")))


@pytest.mark.parametrize(
    ("form", "pointer", "place"),
    [
        (CHART, "/lots/1/returns/1", (3, "2025-01")),
        (CHART, "/lots/2/shipped", (4, "shipped")),
        (CHART, "/lots/2", (4, None)),
        (SIDEWAYS, "/lots/1/returns/1", (5, "2024-12")),
        (SIDEWAYS, "/lots/2/shipped", (2, "2025-01")),
        (SIDEWAYS, "/lots/2", (None, "2025-01")),
        (CHART, "/horizon", (None, None)),
    ],
)
def test_later_errors_get_the_row_and_column(form, pointer, place):
    assert where(read(form.format(*MONTHS)).locate(invalid_member(pointer, "No."))) == place


def test_groups_may_start_in_different_periods():
    text = "part,period,shipped,2025-01,2025-02\nA,2025-01,10,1,0\nA,2025-02,20,,2\nB,2025-02,30,,3\nC,2025-01,9,,1"
    groups = read(text, group_by="part").groups
    assert groups["B"].body == {"lots": [{"period": "2025-02", "shipped": 30, "returns": [3]}]}
    assert where(groups["C"].problem) == (5, "2025-01")

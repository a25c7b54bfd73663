import pytest

from tests.tables.exports.fleet import (
    CLAIMS,
    COUNTS,
    LINES,
    PAID,
    PLAIN_CLAIMS,
    SALES,
    UNITS,
    counts,
    left_out,
    place,
    reader_warnings,
    refusal,
    reserve,
    text,
    warned,
)  # fmt: skip

HEADER = "Item,Serial No,Ship Date,Claim Date,Claim Status,Claim Cost"


def facts(claim):
    return [claim.reported, "Paid" if claim.accepted else "Rejected", claim.cost]


def joined(none=("", "", ""), repeat=True):
    for unit in UNITS:
        sale = [unit.product, unit.serial, unit.sold]
        for index, own in enumerate([facts(claim) for claim in CLAIMS if claim.unit == unit] or [none]):
            yield [*(sale if repeat or not index else [""] * 3), *own]


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        (HEADER, list(joined())),
        (HEADER, list(joined(repeat=False))),
        (HEADER, list(joined(("NULL", "NULL", "NULL")))),
        (HEADER, sorted(joined(), key=lambda row: (row[0] == "FAN", str(row[3])))),
        ("Model,Unit,Date,Return Date,Status,Amount", list(joined(("", "In service", 0)))),
        ("s.sku,s.serial,s.date,c.date,c.status,c.amount", list(joined())),
        ("Item,Serial,Date,Date,Status,Cost", list(joined())),
        ("Product,Sarja,Sold,Failure Date,Outcome,Cost", list(joined())),
    ],
)
def test_a_unit_with_two_claims_is_one_sale(header, rows):
    result = reserve(file=text(header, rows))
    assert (counts(result), result["total"]["paid"]) == (COUNTS, PAID)
    assert left_out(result, "sales") == {"further_claim": 6}
    assert result["reconciliation"]["claims"]["read"] == len(CLAIMS)


def test_an_order_line_with_several_claims_keeps_its_quantity_once():
    rows = [
        [line[0].order, line[0].product, line[0].sold, len(line), *own]
        for line in LINES
        for own in [facts(claim) for claim in CLAIMS if claim.unit in line] or [["", "", ""]]
    ]
    result = reserve(file=text("Order,Item,Ship Date,Quantity,Claim Date,Status,Cost", rows))
    assert (counts(result), reader_warnings(result)) == (COUNTS, set())


def test_rows_with_no_identity_are_each_a_unit():
    rows = [["2025-01-15", ""]] * 50 + [["2025-01-15", "2025-12-01"]] * 3
    assert counts(reserve(file=text("Sale Date,Return Date", rows))) == [(53, 3)]


def test_dated_records_with_quantities_return_whole_rows():
    rows = [["2025-01-15", "", 95], ["2025-01-15", "2025-06-01", 2], ["2025-01-15", "2025-07-01", 3]]
    result = reserve(file=text("Sale Date,Return Date,Quantity", rows))
    assert counts(result) == [(100, 5)]
    assert "claims.quantity_column" in warned(result, "quantity_assumed")


def test_columns_can_be_named():
    query = {"sales.date_column": "c", "claims.date_column": "d", "claims.cost_column": "f", "product_column": "a"}
    result = reserve(query, file=text("a,b,c,d,e,f", joined()))
    assert (counts(result), result["total"]["paid"]) == (COUNTS, PAID)


def test_a_claim_with_no_sale_is_named():
    result = reserve(file=text(HEADER, [*joined(), ["FAN", "X1", "", "2025-05-05", "Paid", 9]]))
    assert counts(result) == COUNTS
    assert left_out(result, "claims")["no_matching_sale"] == 1


def test_a_fault_has_its_row():
    rows = list(joined())
    rows[0][4] = "Maybe"
    assert place(refusal(file=text(HEADER, rows))) == ("claims", 2, "Claim Status")


@pytest.mark.parametrize("content", [PLAIN_CLAIMS, text(HEADER, [row for row in joined() if row[3]])])
def test_claims_alone_are_refused(content):
    assert "needs the number of units sold" in refusal(file=content).detail
    assert "needs the number of units sold" in refusal(sales=None, claims=content).detail


def test_sales_alone_are_refused():
    assert "`claims`" in refusal(file=SALES).detail

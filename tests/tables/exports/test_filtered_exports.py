import pytest

from tests.tables.exports.fleet import COUNTS, PLAIN_CLAIMS, SALES, counts, left_out, refusal, reserve
from tests.tables.exports.test_joined import HEADER, joined, text


def with_dealers(table):
    """The table with a dealer on each row, and its first two rows again under another dealer."""
    header, *rows = (table.decode() if isinstance(table, bytes) else table).splitlines()
    return "\n".join([f"{header},Dealer", *(f"{row},A" for row in rows), *(f"{row},TEST" for row in rows[:2])]).encode()


def test_filtered_rows_of_each_file_are_reconciled():
    query = {"claims.where": "Dealer!=test", "sales.where": "Dealer=A"}
    result = reserve(query, sales=with_dealers(SALES), claims=with_dealers(PLAIN_CLAIMS))
    assert counts(result) == COUNTS
    assert [left_out(result, table)["filtered"] for table in ("sales", "claims")] == [2, 2]


def test_a_joined_table_cannot_be_filtered():
    assert "does not apply" in refusal({"claims.where": "Claim Status=Paid"}, file=text(HEADER, list(joined()))).detail


QUERY = {"as_of": "2025-12-31", "warranty_length": "24"}
UNITS = [(f"S{k}", f"2025-{k % 6 + 1:02}-05", ["DE", "FR", "US"][k % 3]) for k in range(300)]
CLAIMED = [(*unit, f"2025-{k % 5 + 7:02}-11", 50 + k) for k, unit in enumerate(UNITS[::7])]


def csv(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]).encode()


@pytest.mark.parametrize(("filtered", "other"), [("sales", "claims"), ("claims", "sales")])
def test_a_filter_on_one_table_offers_the_same_for_the_other(filtered, other):
    files = {
        "sales": csv("Ship date,Country,Quantity", [(*unit[1:], 1) for unit in UNITS]),
        "claims": csv("Sale date,Country,Claim date,Cost", [claim[1:] for claim in CLAIMED]),
    }
    query = QUERY | {f"{filtered}.where": "Country=DE"}
    (warning,) = (it for it in reserve(query, **files)["warnings"] if it["code"] == "filter_on_one_table")
    assert warning["remedies"][0]["set"] == {f"{other}.where": "Country=DE"}
    result = reserve(query | warning["remedies"][0]["set"], **files)
    assert (result["total"]["units"], result["total"]["claims_to_date"]) == (100, 15)
    assert "filter_on_one_table" not in {it["code"] for it in result["warnings"]}


@pytest.mark.parametrize(
    ("name", "cells"), [("Status", ["Delivered", "Active", "Expired"]), ("Freight amount", [-5.5, 20.5, 20.5])]
)
def test_units_that_claim_are_neither_stock_nor_credit_notes(name, cells):
    sales = csv(f"Serial,Ship date,{name}", [(*unit[:2], cells[k % 3]) for k, unit in enumerate(UNITS)])
    claims = csv("Serial,Claim date,Cost", [(claim[0], *claim[3:]) for claim in CLAIMED])
    total = reserve(QUERY, sales=sales, claims=claims)["total"]
    assert (total["units"], total["claims_to_date"]) == (300, len(CLAIMED))

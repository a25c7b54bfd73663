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

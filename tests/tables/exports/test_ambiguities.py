"""What could be read in two ways is named, with the option that settles it; what cannot be read is refused in place."""

from contextlib import suppress
from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.operations.problems import Problem
from service.tables.multipart import Upload
from service.tables.preview import preview_exports
from tests.tables.exports.fleet import (
    ACCEPTED,
    CLAIMS,
    CLAIMS_TABLE,
    COUNTS,
    LINES,
    PAID,
    PLAIN_CLAIMS,
    SALES,
    SALES_TABLE,
    UNITS,
    counts,
    left_out,
    place,
    reader_warnings,
    refusal,
    reserve,
    text,
    warned,
    workbook,
)  # fmt: skip


def sales_with(header, cells):
    return text(f"{SALES_TABLE[0]},{header}", [(u.product, u.serial, u.sold, *cells(u)) for u in UNITS])


def claims_with(header, cells, claims=ACCEPTED):
    return text(f"Claim Date,Serial No,{header}", [(c.reported, c.unit.serial, *cells(c)) for c in claims])


def lines(header="Delivery,Item,Date,Qty", more=()):
    return text(header, [*((u.order, u.product, u.sold, len(line)) for line in LINES for u in line[:1]), *more])


BY_ORDER = text("Date,Delivery,Item", [(c.reported, c.unit.order, c.unit.product) for c in ACCEPTED])


@pytest.mark.parametrize(
    ("files", "column", "option", "choice"),
    [
        (
            {"sales": sales_with("Invoice Date", lambda u: [u.sold + timedelta(3)])},
            "Invoice Date",
            "sales.date_column",
            "Ship Date",
        ),
        ({"sales": sales_with("Handover", lambda u: [u.started])}, "Handover", "sales.service_date_column", "Handover"),
        ({"claims": claims_with("Noticed", lambda c: [c.failed])}, "Noticed", "claims.failure_date_column", "Noticed"),
        ({"claims": claims_with("Outlay", lambda c: [c.cost])}, "Outlay", "claims.cost_column", "Outlay"),
        (
            {"claims": claims_with("Amount Paid,Amount Claimed", lambda c: [c.cost, 9])},
            "Amount Claimed",
            "claims.cost_column",
            "Amount Paid",
        ),
        (
            {"claims": claims_with("Void Reason", lambda c: ["typo" * (c.number == 1)])},
            "Void Reason",
            "claims.cancelled_column",
            "Void Reason",
        ),
        ({"sales": lines("Delivery,Item,Date,Kpl"), "claims": BY_ORDER}, "Kpl", "sales.quantity_column", "Kpl"),
        ({"sales": text("Malli,Serial,Date", SALES_TABLE[1])}, "Malli", "sales.product_column", "Malli"),
        (
            {"sales": sales_with("Status", lambda u: ["Z9" if u is UNITS[1] else "Shipped"])},
            "Z9",
            "sales.sold_values",
            "Z9",
        ),
    ],
)
def test_a_column_that_could_matter_is_named_with_the_option_that_settles_it(files, column, option, choice):
    messages = [warning["message"] for warning in reserve(**files)["warnings"]]
    assert any(column in message and f"`{option}" in message for message in messages)
    assert reader_warnings(reserve({option: choice}, **files)) == set()


def test_harmless_columns_get_no_warning():
    sales = sales_with("Customer,Due Date,Item Name,Price", lambda u: ["Dealer", u.sold, u.product.title(), 9.5])
    result = reserve(sales=sales)
    assert reader_warnings(result) == set()
    assert result["settings"]["files"]["sales"]["ignored_columns"] == ["Customer", "Due Date", "Item Name", "Price"]


@pytest.mark.parametrize(
    "shown", ["${:,.2f}", "USD {:.2f}", "{:.2f} €", "({:,.2f})", "-${:,.2f}", "{:.2f}-", " $ {:,.2f} ", "CHF {:_.2f}"]
)
def test_money_is_read_in_any_dress(shown):
    claims = claims_with("Cost", lambda c: [shown.format(c.cost).replace("_", "'")])
    assert reserve(claims=claims)["total"]["paid"] == pytest.approx(PAID)


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("Cost", lambda c: [f"{'€' if c.number == 4 else '$'}{c.cost}"], "Cost"),
        ("Cost,Currency", lambda c: [c.cost, "EUR" if c.number == 4 else "USD"], "Currency"),
    ],
)
def test_mixed_currencies_need_rates(header, cells, column):
    claims = claims_with(header, cells)
    problem = refusal(claims=claims)
    assert place(problem) == ("claims", 4, column)
    assert "claims.exchange_rates=USD:1,EUR:" in problem.detail
    converted = reserve({"claims.exchange_rates": "USD:1,EUR:2"}, claims=claims)
    assert converted["total"]["paid"] == pytest.approx(PAID + CLAIMS[3].cost)


def test_a_column_in_the_books_currency_outranks_mixed_ones():
    claims = claims_with("Amount,Currency Code,Amount (LCY)", lambda c: [7, ["EUR", "GBP"][c.number % 2], c.cost])
    assert reserve(claims=claims)["total"]["paid"] == PAID


def test_named_costs_are_added_and_a_unit_cost_is_multiplied():
    assert (
        reserve({"claims.cost_column": "a, b"}, claims=claims_with("a,b", lambda c: [c.cost, 1]))["total"]["paid"]
        == PAID + 24
    )
    claims = text("Date,Delivery,Item,Qty,Unit Cost", [("2025-05-20", "D1003", "FAN", 2, 7.5)])
    assert reserve(sales=lines(), claims=claims)["total"]["paid"] == 15


def test_a_claim_on_several_serials_shares_its_cost():
    result = reserve(claims=text("Date,Serials,Cost", [("2025-05-20", "S00001; S00002; S00006", 90)]))
    assert [(own["claims_to_date"], own["paid"]) for own in result["products"]] == [(2, 60), (1, 30)]


def test_units_beyond_a_lines_serials_still_count():
    sales = text(
        "Date,Qty,Serial", [("2025-01-20", 5, "A1,A2"), ("2025-02-20", 2, "SN 1234"), ("2025-03-20", "", "B1|B2")]
    )
    claims = text("Date,Serial", [("2025-05-20", "A2"), ("2025-12-20", "SN 1234")])
    assert counts(reserve(sales=sales, claims=claims)) == [(9, 2)]


def test_serials_on_rows_under_their_line_are_its_units():
    rows = [
        [u.order, u.sold, u.product, len(line), u.serial] if u is line[0] else ["", "", "", "", u.serial]
        for line in LINES
        for u in line
    ]
    assert counts(reserve(sales=text("Reference,Date,Lines/Product,Lines/Quantity,Lines/Serial", rows))) == COUNTS


def test_a_unit_in_stock_does_not_take_the_date_above():
    result = reserve(sales=text(SALES_TABLE[0], [*SALES_TABLE[1], ("FAN", "X1", "")]))
    assert (counts(result), left_out(result, "sales")) == (COUNTS, {"no_date": 1})


@pytest.mark.parametrize("label", ["", "Grand Total"])
def test_totals_are_no_sales_and_no_claims(label):
    claims = text(
        "RMA,Date,Serial,Cost",
        [*((c.number, c.reported, c.unit.serial, c.cost) for c in ACCEPTED), (label, "", "", PAID)],
    )
    assert left_out(result := reserve(claims=claims), "claims") == {"total": 1}
    assert result["total"]["paid"] == PAID
    result = reserve(sales=lines(more=[(label, "", "", 256)]), claims=BY_ORDER)
    assert (counts(result), left_out(result, "sales"), reader_warnings(result)) == (COUNTS, {"total": 1}, set())


def test_a_total_that_the_rows_do_not_reach_is_named():
    assert "300" in warned(reserve(sales=lines(more=[("Total", "", "", 300)]), claims=BY_ORDER), "total_differs")


def test_rows_that_a_join_repeated_count_once():
    claims = text(
        "RMA,Date,Serial,Cost", [(c.number, c.reported, c.unit.serial, c.cost) for c in ACCEPTED + ACCEPTED[:3]]
    )
    result = reserve(claims=claims)
    assert (counts(result), result["total"]["paid"], left_out(result, "claims")) == (COUNTS, PAID, {"repeated_row": 3})
    rows = [(u.order, u.product, u.sold, len(line), len(line)) for line in LINES + LINES[:4] for u in line[:1]]
    assert counts(reserve(sales=text("Delivery,Item,Date,Qty,Line", rows), claims=BY_ORDER)) == COUNTS
    unnumbered = reserve(sales=text("Delivery,Item,Date,Qty", [row[:4] for row in rows]), claims=BY_ORDER)
    assert "4 rows" in warned(unnumbered, "repeated_rows")


def test_a_credit_note_is_known_by_its_number():
    result = reserve(sales=lines(more=[("CN-7", "FAN", "2025-06-20", 2)]), claims=BY_ORDER)
    assert result["total"]["units"] == 254
    assert "row 66" in warned(result, "credits_assumed")


def test_running_numbers_and_customers_are_no_ties():
    sales = text("No,Who,Date,Qty", [(n, f"Firm {n % 7}", line[0].sold, 5) for n, line in enumerate(LINES, 1)])
    claims = text("No,Who,Claim Date", [(c.number, f"Firm {c.number % 7}", c.reported) for c in CLAIMS])
    result = reserve(sales=sales, claims=claims)
    assert warned(result, "claims_not_tied")
    assert not result["settings"]["files"]["claims"]["columns"].keys() & {"serial", "order"}


def test_one_files_dates_settle_the_order_for_the_other():
    sales = text(SALES_TABLE[0], [(u.product, u.serial, f"{u.sold:%d/%m/%Y}") for u in UNITS])
    claims = text("Date,Serial", [("01/12/2025", "S00001"), ("11/11/2025", "S00002")])
    result = reserve({"as_of": "2025-11-30"}, sales=sales, claims=claims)
    assert left_out(result, "claims") == {"after_as_of": 1}
    assert "claims.date_order" in warned(result, "date_order_assumed")
    assert place(refusal(claims=claims)) == ("claims", 2, "Date")
    result = reserve(
        {"claims.date_order": "mdy", "date_order": "dmy", "as_of": "2025-11-30"}, sales=sales, claims=claims
    )
    assert result["total"]["claims_to_date"] == 2


@pytest.mark.parametrize(
    ("files", "where"),
    [
        ({"sales": SALES.replace(b"S00003,2024-01-03", b"S00003,soon")}, ("sales", 5, "Ship Date")),
        ({"sales": SALES.replace(b"S00003", b"1.23457E+11")}, ("sales", 5, "Serial No")),
        ({"sales": lines(more=[("D9", "FAN", "2025-06-20", 2.5)]), "claims": BY_ORDER}, ("sales", 66, "Qty")),
        ({"claims": PLAIN_CLAIMS.replace(b"110.25", b"ask Jo")}, ("claims", 3, "Cost")),
        ({"claims": claims_with("Status", lambda c: ["Paid" if c.number < 4 else "Maybe"])}, ("claims", 4, "Status")),
        ({"products": b"Item,Warranty Months\nFAN,12\nPUMP,long\n"}, ("products", 3, "Warranty Months")),
        ({"products": b"Item,Warranty Months\nOTHER,1\nFAN,12\nPUMP,9999\n"}, ("products", 4, "Warranty Months")),
        ({"products": b"Item,Warranty\nFAN,1\nPUMP,2\n"}, ("products", 2, "Warranty")),
    ],
)
def test_a_refusal_gives_the_file_row_and_column(files, where):
    problem = refusal(**files)
    assert place(problem) == where
    assert problem.detail.startswith("In `{}`, row {}, column `{}`: ".format(*where))


@pytest.mark.parametrize(
    ("query", "files", "said"),
    [
        ({"sales.dat_column": "x"}, {}, "`sales.date_column`"),
        ({"claims.cost_column": "Kost"}, {}, "The nearest is `Cost`"),
        ({"group_by": "Item"}, {}, "for each product"),
        ({}, {"sales": PLAIN_CLAIMS, "claims": SALES}, "Swap them"),
        ({}, {"orders": SALES}, "`sales`, `claims`, `products`"),
        ({}, {"claims": b" "}, "empty"),
        ({}, {"file": workbook(Y1=SALES_TABLE, Y2=SALES_TABLE, Claims=CLAIMS_TABLE)}, "`sales.sheet`"),
        ({}, {"file": workbook(Y1=SALES_TABLE, Y2=SALES_TABLE)}, ".sheet`"),
    ],
)
def test_a_wrong_upload_says_what_to_do(query, files, said):
    assert said in refusal(query, **files).detail


def test_a_header_alone_means_no_claims_yet():
    with pytest.raises(Problem) as caught:
        reserve(claims=b"Claim Date,Serial No,Cost\n")
    assert caught.value.code == "not_estimable"


@pytest.mark.parametrize(
    "files",
    [
        {"products": b"Item Code,Warranty Period (in days)\nfan,365\nPUMP,730\nUNSOLD,90\n"},
        {"products": b"Name,Guarantee\nFAN,1 year\nPUMP,24 Monate\n"},
        {"products": b"Internal Reference,Warranty,Warranty Type\nFAN,12,Month(s)\nPUMP,2,Year(s)\n"},
        {"products": b'[{"product": "FAN", "warranty_length": 12}, {"product": "PUMP", "warranty_length": 24}]'},
        {"sales": sales_with("Warranty (months)", lambda u: [12 if u.product == "FAN" else 24])},
    ],
)
def test_each_product_has_its_own_cover(files):
    expected = reserve({"products": '[{"product": "FAN", "warranty_length": 12}]'})["total"]
    assert reserve({"warranty_length": None}, **files)["total"] == expected


def test_last_days_of_cover_give_each_products_cover_and_the_start_of_service():
    started = sales_with("Warranty Start", lambda u: [u.sold])
    expected = reserve({"products": '[{"product": "FAN", "warranty_length": 12}]'}, sales=started)["total"]
    ends = sales_with("Warranty Expiry Date", lambda u: [u.sold + timedelta(364 if u.product == "FAN" else 730)])
    assert reserve({"warranty_length": None}, sales=ends)["total"] == expected


def test_a_column_of_cover_that_the_request_overrules_is_named():
    assert "FAN" in warned(
        reserve(sales=sales_with("Warranty (months)", lambda u: [12 if u.product == "FAN" else 24])), "cover_differs"
    )


@pytest.mark.parametrize("extended", [UNITS[:64], UNITS[:4]], ids=["many", "few"])
def test_an_extended_cover_is_reserved_apart(extended):
    pumps = [u for u in extended if u.product == "PUMP"]
    sales = sales_with("Warranty (months)", lambda u: [36 if u in pumps else 24])
    found = {
        one["product"]: (one["units"], one["claims_to_date"], one["assumptions"]["warranty_length"])
        for one in reserve({"warranty_length": None}, sales=sales)["products"]
    }
    assert found["PUMP (36 months)"] == (len(pumps), sum(c.unit in pumps for c in ACCEPTED), 36)
    assert found["PUMP"][::2] == (160 - len(pumps), 24)
    assert "PUMP" in warned(reserve(sales=sales), "cover_differs")


@pytest.mark.parametrize("header", ["Amount,Amount (EUR)", "Amount (Foreign Currency),Amount"])
def test_the_cost_in_the_books_currency_is_found_beside_the_foreign_one(header):
    claims = claims_with(
        f"Currency,{header}", lambda c: ["SEK", 11 * c.cost, c.cost] if c.number % 2 else ["EUR", c.cost, c.cost]
    )
    assert reserve(claims=claims)["total"]["paid"] == PAID


def test_currencies_are_known_under_any_name_and_unused_rates_are_named():
    claims = claims_with("Cost,Raha", lambda c: [c.cost / 2, "GBP"] if c.number % 2 else [c.cost, "USD"])
    rates = {"claims.exchange_rates": "USD:1,GBP:2"}
    assert "cannot be added" in refusal(claims=claims).detail
    assert reserve(rates, claims=claims)["total"]["paid"] == PAID
    assert "rates_unused" in reader_warnings(reserve(rates))


def test_a_claim_that_a_later_export_has_with_another_status_is_named():
    rows = [(c.number, c.reported, c.unit.order, c.unit.product, "Paid") for c in ACCEPTED]
    claims = text("RMA,Date,Delivery,Item,Status", [*rows, (*rows[0][:4], "Approved")])
    assert "row 26" in warned(reserve(sales=lines(), claims=claims), "repeated_claims")


def test_products_with_no_cover_are_left_out():
    sales = text(SALES_TABLE[0], [*SALES_TABLE[1], ("CABLE", "", "2025-01-20")])
    result = reserve(sales=sales, products=b"Item,Warranty Months\nCABLE,0\nFAN,24\nPUMP,24\n")
    assert (counts(result), left_out(result, "sales")) == (COUNTS, {"no_warranty": 1})


def uploads(files):
    return [Upload(field, "export", content, None) for field, content in files.items()]


def test_a_preview_shows_files_that_would_be_refused():
    sales = text("a,b,c", [("FAN", "2025-01-20", "2025-02-20")] * 30)
    sold, claimed = preview_exports(
        uploads({"sales": sales, "claims": PLAIN_CLAIMS}), [("sales.product_column", "a")], [25]
    )
    assert [row.row for row in sold.rows] == [2, 3, 4, 5, 6, 7, 8, 9, 25]
    assert [(column.name, column.role) for column in sold.columns] == [("a", "product"), ("b", None), ("c", None)]
    assert [column.role for column in claimed.columns] == ["date", "serial", "cost"]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (SALES, "sales"),
        (PLAIN_CLAIMS, "claims"),
        (b"Item,Warranty\nFAN,12\n", "products"),
        (b"Serial,Sold,Claim Date\nA,2025-01-20,\nB,2025-01-20,2025-03-20\n", "joined"),
    ],
)
def test_a_preview_says_what_a_lone_file_looks_like(content, kind):
    assert [table.kind for table in preview_exports(uploads({"file": content}), [])] == [kind]


NAMES = (
    "Date,Claim Date,Install Date,Item,Serial,Order,Qty,Status,Type,Cost,Currency,RMA,Warranty,Deleted,Line,From,To,x,"
)
CELLS = [
    "",
    "2025-01-20",
    "2025-06-20",
    "3/4/25",
    "A1",
    "A1\nA2",
    "2",
    "-1",
    "0",
    "1.5",
    "$3",
    "EUR",
    "Cancelled",
    "Return",
    "Total",
    "X",
    "1e400",
]
TABLES = st.lists(st.sampled_from(NAMES.split(",")), min_size=1, max_size=6).flatmap(
    lambda names: st.lists(st.lists(st.sampled_from(CELLS), min_size=len(names), max_size=len(names)), max_size=5).map(
        lambda rows: text(
            ",".join(["Date", "Serial", *names]), [["2025-01-20" * (row[0] != "0"), "A1", *row] for row in rows]
        )
    )
)


@given(st.fixed_dictionaries({"sales": TABLES}, optional={"claims": TABLES, "products": TABLES}))
def test_any_tables_are_answered_or_refused(files):
    with suppress(Problem):
        assert preview_exports(uploads(files), [])
    with suppress(Problem):
        assert reserve(**{"claims": None} | files)["total"]["units"] > 0


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Serials", lambda first, last: [f"{first}-{last}"]),
        ("Serials", lambda first, last: [f"{first} to {last[1:]}"]),
        ("Serial From,Serial To", lambda first, last: [first, last]),
    ],
)
def test_a_range_of_serials_is_spelt_out(header, cells):
    rows = [(line[0].product, line[0].sold, len(line), *cells(line[0].serial, line[-1].serial)) for line in LINES]
    result = reserve(sales=text(f"Item,Date,Qty,{header}", rows))
    assert (counts(result), reader_warnings(result)) == (COUNTS, set())


def test_a_name_does_not_outweigh_its_values():
    rows = [
        (u.order, 10 + 10 * (u.product == "FAN"), u.product, u.sold, len(line), "pcs")
        for line in LINES
        for u in line[:1]
    ]
    claims = [(c.reported, c.unit.order, c.unit.product, "pcs", ["OH", "TX"][c.number % 2]) for c in ACCEPTED]
    result = reserve(
        sales=text("Delivery,Item,Material,Date,Qty,Unit", rows),
        claims=text("Date,Delivery,Material,Unit,State", claims),
    )
    assert [own["product"] for own in result["products"]] == ["PUMP", "FAN"]
    assert (counts(result), reader_warnings(result)) == (COUNTS, set())


def test_a_date_that_some_claims_lack_gives_way_to_a_full_one():
    claims = text(
        "Return Date,Created,Serial", [(c.reported if c.number % 4 else "", c.failed, c.unit.serial) for c in ACCEPTED]
    )
    result = reserve(claims=claims)
    assert counts(result) == COUNTS
    assert "`Return Date`" in warned(result, "column_chosen")


def test_a_blank_currency_is_not_taken_for_the_foreign_one():
    claims = claims_with("Amount,Currency Code", lambda c: [c.cost, "EUR" * (c.number == 4)])
    assert place(refusal(claims=claims)) == ("claims", 4, "Currency Code")
    assert reserve({"claims.exchange_rates": "EUR:2"}, claims=claims)["total"]["paid"] == PAID + CLAIMS[3].cost


def test_a_spoilt_cell_in_a_short_column_is_refused_and_not_ignored():
    products = b"Item,Cost per claim\nFAN,about 80\nPUMP,120\n"
    assert place(refusal(products=products)) == ("products", 2, "Cost per claim")


def test_a_report_grouped_by_product_is_refused():
    rows = [
        row
        for product in ("PUMP", "FAN")
        for row in [
            [product, "", "", ""],
            *(["", u.sold, u.order, len(line)] for line in LINES for u in line[:1] if u.product == product),
        ]
    ]
    assert "plain list" in refusal(sales=text("Product,Date,Delivery,Qty", rows), claims=BY_ORDER).detail


@pytest.mark.parametrize("month", ["%m", "%b"])
def test_the_year_and_the_month_may_be_in_two_columns(month):
    rows = [(u.sold.year, f"{u.sold:{month}}", u.product, len(line)) for line in LINES for u in line[:1]]
    claims = text("Reported,Purchased,Model", [(c.reported, c.unit.sold, c.unit.product) for c in ACCEPTED])
    assert counts(reserve(sales=text("Year,Month,Model,Units", rows), claims=claims)) == COUNTS


def test_an_unknown_kind_of_row_is_named():
    sales = sales_with("Business Type", lambda u: ["ZRE" if u is UNITS[1] else "ZOR"])
    assert "`sales.type_column`" in warned(reserve(sales=sales), "column_ignored")
    assert (
        reserve({"sales.type_column": "Business Type", "sales.cancelled_values": "ZRE"}, sales=sales)["total"]["units"]
        == 255
    )

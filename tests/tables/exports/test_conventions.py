"""An ERP's own conventions. Each export holds the same fleet, so each must give the plain export's figures."""

import io
from datetime import date, timedelta

import orjson
import pytest
import xlsxwriter

from tests.tables.exports.fleet import (
    ACCEPTED,
    CLAIMS_TABLE,
    PAID,
    PLAIN_CLAIMS,
    SALES,
    SALES_TABLE,
    UNITS,
    left_out,
    refusal,
    reserve,
    text,
    warned,
    workbook,
)

DAY = timedelta(1)
EXTRA = [(f"X{index}", date(2025, 1, 9) + 20 * index * DAY) for index in range(12)]  # units that were never kept


def odata(header, rows):
    return orjson.dumps({"value": [dict(zip(header.split(","), row, strict=True)) for row in rows]})


@pytest.fixture(params=[text, odata])
def written(request):
    return request.param


@pytest.fixture(scope="module")
def plain():
    return reserve()["total"]


def assert_same(result, plain):
    total = result["total"]
    assert (total["units"], total["claims_to_date"]) == (256, len(ACCEPTED))
    assert total["paid"] == pytest.approx(PAID)
    assert total["reserve"]["estimate"] == pytest.approx(plain["reserve"]["estimate"], rel=1e-3)


@pytest.mark.parametrize(
    ("header", "usage", "billing"),
    [
        ("Posting Date,Entry Type,Service Order No.,Serial No. (Serviced),Cost Amount,Amount (LCY)", "Usage", "Sale"),
        ("Posting_Date,Entry_Type,Service_Order_No,Serial_No_Serviced,Cost_Amount,Amount_LCY", "Usage", "Consume"),
        ("Buchungsdatum,Postenart,Serviceauftragsnr.,Seriennr.,Einstandsbetrag,Betrag (MW)", "Verbrauch", "Verkauf"),
        ("Date,Type écriture,N° commande service,N° de série,Coût total,Montant", "Activité", "Vente"),
    ],
)
def test_a_service_ledger_gives_its_cost_and_not_what_was_billed(header, usage, billing, written, plain):
    rows = [
        (claim.reported + later * DAY, kind, f"SO{claim.number}", claim.unit.serial, sign * claim.cost, sign * billed)
        for claim in ACCEPTED
        for billed in [claim.number % 3 * 11]
        for kind, sign, later in ((usage, 1, 0), (billing, -1, claim.number % 4))
    ]
    result = reserve(claims=written(header, rows))
    assert_same(result, plain)
    assert left_out(result, "claims") == {"billing_entry": len(ACCEPTED)}
    assert header.split(",")[-1] in warned(result, "column_chosen")


def test_an_amount_in_the_books_currency_is_still_the_cost_beside_a_foreign_one(plain):
    rows = [(day, serial, cost / 2, "USD" if cost > 500 else "GBP", cost) for day, serial, cost in CLAIMS_TABLE[1]]
    assert_same(reserve(claims=text("Date,Serial,Cost,Currency,Amount (LCY)", rows)), plain)


def test_a_ledger_whose_entries_all_cancel_out_is_refused():
    rows = [(c.number, c.reported, c.unit.serial, sign * c.cost) for c in ACCEPTED for sign in (1, -1)]
    assert "Every claim is reversed" in refusal(claims=text("Claim No,Date,Serial,Cost", rows)).detail


def test_costs_that_are_mostly_credited_or_mostly_0_are_named():
    rows = [(day, serial, share * cost) for day, serial, cost in CLAIMS_TABLE[1] for share in (1, -0.8)]
    assert warned(reserve(claims=text(CLAIMS_TABLE[0], rows)), "costs_mostly_credited")
    rows = [(day, serial, cost * (at % 4 == 0)) for at, (day, serial, cost) in enumerate(CLAIMS_TABLE[1])]
    assert warned(reserve(claims=text(CLAIMS_TABLE[0], rows)), "mostly_zero_costs")


def test_an_unused_kind_of_document_is_named():
    rows = [(*row, "AB"[at % 2]) for at, row in enumerate(CLAIMS_TABLE[1])]
    assert "`Document Type`" in warned(reserve(claims=text(f"{CLAIMS_TABLE[0]},Document Type", rows)), "column_ignored")
    rows = [(*row, at % 2 * 7) for at, row in enumerate(SALES_TABLE[1])]
    assert "`Type`" in warned(reserve(sales=text(f"{SALES_TABLE[0]},Type", rows)), "status_assumed")


@pytest.mark.parametrize("credits", [[2], [1, 1], []], ids=["whole", "in parts", "not exported"])
@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Type,Payment Status", ("Customer Invoice", "Customer Credit Note", "Paid", "Reversed")),
        ("move_type,payment_state", ("out_invoice", "out_refund", "paid", "reversed")),
        ("Typ,Zahlungsstatus", ("Kundenrechnung", "Kundengutschrift", "Bezahlt", "Storniert")),
        ("Type,Statut du paiement", ("Facture client", "Avoir client", "Payé", "Extourné")),
        ("Type,Status", ("Invoice", "Refund", "Paid", "Refunded")),
    ],
)
def test_a_reversed_invoice_is_taken_off_once(header, words, credits, written):
    invoice, credit, paid, undone = words
    rows = [(unit.product, unit.order, unit.sold, 1, invoice, paid) for unit in UNITS]
    rows += [("PUMP", f"I{name}", day, 2, invoice, undone) for name, day in EXTRA]
    rows += [("PUMP", f"R{name}", day + DAY, units, credit, paid) for name, day in EXTRA for units in credits]
    claims = text("Date,Invoice,Item,Cost", [(c.reported, c.unit.order, c.unit.product, c.cost) for c in ACCEPTED])
    result = reserve(sales=written(f"Product,Invoice,Date,Quantity,{header}", rows), claims=claims)
    assert result["total"]["units"] == 256


@pytest.mark.parametrize(
    ("header", "sold", "unsold"),
    [
        ("Item Code,Serial No,Posting Date,Status,Warehouse,Customer", "Delivered", ("Active", "Consumed", "Expired")),
        ("item_code,serial_no,posting_date,status,x,y", "Delivered", ("Active", "Inactive")),
        ("Artikel,Seriennummer,Buchungsdatum,Status,Lager,Kunde", "Geliefert", ("Aktiv",)),
    ],
)
def test_serials_in_stock_are_not_sold(header, sold, unsold, written, plain):
    rows = [(*row, sold, "", "Acme") for row in SALES_TABLE[1]]
    rows += [("PUMP", *unit, unsold[at % len(unsold)], "Stores", "") for at, unit in enumerate(EXTRA)]
    result = reserve(sales=written(header, rows))
    assert_same(result, plain)
    assert left_out(result, "sales") == {"in_stock": len(EXTRA)}


def test_active_units_that_have_customers_are_in_service(plain):
    rows = [(*row, ("Active", "Delivered")[at % 2], "Acme") for at, row in enumerate(SALES_TABLE[1])]
    assert_same(reserve(sales=text(f"{SALES_TABLE[0]},Status,Customer", rows)), plain)


def test_serials_with_a_warehouse_and_no_customer_are_named():
    rows = [(*row, "", "Acme") for row in SALES_TABLE[1]] + [("PUMP", *unit, "Stores", "") for unit in EXTRA]
    assert "12 rows" in warned(reserve(sales=text(f"{SALES_TABLE[0]},Warehouse,Customer", rows)), "stock_counted")


@pytest.mark.parametrize(
    "header",
    [
        "Product ref.,Serial,Invoice date,Quantity for line,Type,Invoice status,Unit price of line",
        "p.ref,serial,f.datef,fd.qty,f.type,f.fk_statut,fd.subprice",
        "Réf. produit,Série,Date facturation,Quantité pour la ligne,Type,Statut facture,Prix unitaire de la ligne",
    ],
)
def test_dolibarrs_codes_tell_credit_notes_deposits_and_drafts(header, written, plain):
    rows = [(*row, 1, 0, 2, 500) for row in SALES_TABLE[1]]
    rows += [("PUMP", *unit, 1, kind, 2, price) for unit in EXTRA[:6] for kind, price in ((0, 500), (2, -500))]
    rows += [("PUMP", *unit, 1, *codes, 500) for unit, codes in zip(EXTRA[6:], [(3, 2), (0, 0), (0, 3)], strict=False)]
    result = reserve(sales=written(header, rows))
    assert_same(result, plain)
    assert left_out(result, "sales") == {"other_movement": 1, "not_shipped": 1, "cancelled": 1}


@pytest.mark.parametrize("negative", [-500.5, "(500.00)", "500,00-"])
def test_a_negative_amount_beside_a_positive_quantity_is_a_credit_note(negative, written, plain):
    rows = [(*row, 1, 500, -20 * (at % 3 == 0)) for at, row in enumerate(SALES_TABLE[1])]
    rows += [("PUMP", *unit, 1, price, 0) for unit in EXTRA for price in (500, negative)]
    result = reserve(sales=written(f"{SALES_TABLE[0]},Qty,Net Amount,Discount Amount", rows))
    assert_same(result, plain)
    assert "`Net Amount`" in warned(result, "credits_assumed")


@pytest.mark.parametrize("has_return", [True, False])
def test_a_repaired_unit_gets_no_new_cover(has_return, written, plain):
    rows = [(*row, 1) for row in SALES_TABLE[1]]
    moves = [(-1, -1), (4, 1)] if has_return else [(4, 1)]
    rows += [(c.unit.product, c.unit.serial, c.reported + days * DAY, sign) for c in ACCEPTED for days, sign in moves]
    result = reserve(sales=written(f"{SALES_TABLE[0]},Qty", rows))
    assert_same(result, plain)
    assert left_out(result, "sales") == {"repaired_unit": len(moves) * len(ACCEPTED)}


def test_paid_repairs_and_repairs_of_units_sold_before_the_export_are_no_sales_either(plain):
    repairs = [(claim.unit.product, claim.unit.serial, claim.reported) for claim in ACCEPTED]
    repairs += [("PUMP", UNITS[1].serial, date(2025, 11, 3)), ("PUMP", "OLD", date(2025, 6, 3))]
    rows = [(*row, 1) for row in SALES_TABLE[1]]
    rows += [(*unit, day + days * DAY, sign) for *unit, day in repairs for days, sign in ((-1, -1), (4, 1))]
    assert_same(reserve(sales=text(f"{SALES_TABLE[0]},Qty", rows)), plain)


def test_a_unit_that_is_sold_again_with_no_repair_starts_its_cover_again(plain):
    unit = UNITS[1]
    rows = [(*row, 1) for row in SALES_TABLE[1]]
    rows += [(unit.product, unit.serial, unit.sold - days * DAY, sign) for days, sign in ((200, 1), (190, -1))]
    result = reserve(sales=text(f"{SALES_TABLE[0]},Qty", rows))
    assert (result["total"]["units"], left_out(result, "sales")) == (256, {})
    assert result["total"]["claims"]["estimate"] == pytest.approx(plain["claims"]["estimate"], rel=0.01)


@pytest.mark.parametrize("statuses", [("Paid", "Paid"), ("Reversed", "Paid"), ("Paid", "Reversed"), ("Void", "Void")])
def test_a_reversed_claim_goes_with_its_reversal_whatever_their_statuses(statuses, written, plain):
    rows = [(claim.number, claim.reported, claim.unit.serial, claim.cost, "Paid") for claim in ACCEPTED]
    rows += [
        (99, ACCEPTED[9].reported, UNITS[1].serial, sign * 75, word)
        for sign, word in zip((1, -1), statuses, strict=True)
    ]
    total = reserve(claims=written("Claim No,Date,Serial,Cost,Status", rows))["total"]
    assert (total["claims_to_date"], total["paid"]) == (len(ACCEPTED), pytest.approx(PAID))


def with_formulas(header, typed=0, calculated=False):
    """Claims whose costs are formulas, after the first few that are `typed`."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, header.split(","))
        for row, (day, serial, cost) in enumerate(CLAIMS_TABLE[1], 1):
            sheet.write_row(row, 0, [str(day), serial, cost, cost - 10, 10][: header.count(",") + 1])
            if row > typed:
                sheet.write_formula(row, 2, f"={cost}", None, cost if calculated else 0)
    return stream.getvalue()


def test_formulas_that_were_never_calculated_are_not_costs_of_0(plain):
    assert_same(reserve(claims=with_formulas("Date,Serial,Cost", calculated=True)), plain)
    assert_same(reserve(claims=with_formulas("Date,Serial,Cost,Parts,Labour")), plain)
    assert "`Cost`" in warned(reserve(claims=with_formulas("Date,Serial,Cost")), "formulas_not_calculated")
    assert "UNCALCULATED" in refusal(claims=with_formulas("Date,Serial,Cost", typed=15)).detail


@pytest.mark.parametrize("remark", ["Leak", "Repair"])
@pytest.mark.parametrize("title", [b"", b"Claims of 2025\r\n"])
def test_the_first_row_of_a_table_with_no_header_is_read(remark, title, plain):
    rows = [(*row, remark if at == 3 else "Noise") for at, row in enumerate(CLAIMS_TABLE[1])]
    result = reserve({"claims.cost_column": "3"}, claims=title + text("", rows).partition(b"\n")[2])
    assert_same(result, plain)
    assert warned(result, "no_header")


def test_the_first_row_is_read_where_the_dates_are_day_numbers(plain):
    rows = [((day - date(1899, 12, 30)).days, *rest) for day, *rest in CLAIMS_TABLE[1]]
    query = {"claims.date_column": "1", "claims.cost_column": "3"}
    assert_same(reserve(query, claims=text("", rows).partition(b"\n")[2]), plain)


def test_a_header_of_unknown_names_is_not_lost_to_a_row_with_a_known_word(plain):
    claims = text("Pvm,Laite,Cost,Syy", [(*row, "Warranty") for row in CLAIMS_TABLE[1]]).replace(b"Cost", b"Kulu")
    assert reserve(claims=claims)["settings"]["files"]["claims"]["header_row"] == 1


def test_one_table_sent_twice_is_refused_in_any_format():
    for sales in (PLAIN_CLAIMS, workbook(One=CLAIMS_TABLE), odata(*CLAIMS_TABLE)):
        assert "the same table" in refusal(sales=sales).detail
    dated = text("Claim Date,Failure Date,Serial", [(c.reported, c.failed, c.unit.serial) for c in ACCEPTED])
    for table in (dated, SALES):
        assert "the same table" in refusal(sales=table, claims=table).detail


def test_a_joined_table_may_be_sent_as_both():
    dates = {claim.unit.serial: claim.reported for claim in ACCEPTED}
    joined = text(f"{SALES_TABLE[0]},Claim Date", [(*row, dates.get(row[1])) for row in SALES_TABLE[1]])
    assert reserve(sales=joined, claims=joined)["total"]["claims_to_date"] == len(dates)


def test_claims_that_copy_the_sales_are_named():
    assert warned(
        reserve(claims=text(SALES_TABLE[0].replace("Ship ", ""), SALES_TABLE[1][:50])), "claims_on_day_of_sale"
    )
    claimed = {claim.unit.serial for claim in ACCEPTED}
    sales = text(SALES_TABLE[0], [row for row in SALES_TABLE[1] if row[1] in claimed])
    assert warned(reserve(sales=sales), "every_unit_claimed")


def test_claims_with_only_a_product_are_counted_for_it(written):
    claims = written("Date,Item,Cost", [(claim.reported, claim.unit.product, claim.cost) for claim in ACCEPTED])
    untied, tied = reserve(sales=SALES, claims=claims), reserve()
    for member in ("claims_to_date", "paid"):
        assert [one[member] for one in untied["products"]] == [one[member] for one in tied["products"]]
    assert warned(untied, "claims_not_tied")
    assert (
        "cannot be matched to their sales"
        in refusal(claims=written("Date,Cost", [(claim.reported, 5) for claim in ACCEPTED])).detail
    )

"""The same company, as one ERP after another would export it."""

import io

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from service.operations.problems import invalid_member
from service.pipeline.messages import Submission
from service.pipeline.parsing import restored
from service.pipeline.reading import read
from tests.support import SHARED, call
from tests.tables.exports.fleet import (
    ACCEPTED,
    CLAIMS,
    CLAIMS_TABLE,
    COUNTS,
    LINES,
    PAID,
    PATH,
    SALES_TABLE,
    TERMS,
    UNITS,
    counts,
    form,
    left_out,
    reader_warnings,
    reserve,
    text,
    warned,
    workbook,
)  # fmt: skip


def us(day):
    return f"{day.month}/{day.day}/{day.year}" if day else ""


def german(day):
    return f"{day:%d.%m.%Y}" if day else ""


def euros(amount):
    return f"{amount:,.2f}".translate(str.maketrans(",.", ".,"))


def either(claim, accepted, rejected):
    return accepted if claim.accepted else rejected


def erpnext():
    rows = []
    for line in LINES:
        first = line[0]
        head = [first.order, "Dealer", f"{first.sold:%d-%m-%Y}", "To Bill", 0] if first.product == "PUMP" else [""] * 5
        rows.append([*head, first.product, len(line), "\n".join(unit.serial for unit in line)])
    rows += [
        ["D9001", "Dealer", "20-03-2025", "Cancelled", 0, "PUMP", 2, "X1\nX2"],
        ["", "", "", "", "", "FAN", 1, "X3"],
        ["D9002", "Dealer", "21-03-2025", "Return Issued", 0, "PUMP", 2, "X4\nX5"],
        ["D9003", "Dealer", "22-03-2025", "Return", 1, "PUMP", -2, "X4\nX5"],
        ["D9004", "Dealer", "23-03-2025", "Draft", 0, "PUMP", 7, ""],
    ]
    header = "ID,Customer,Date,Status,Is Return,Item Code (Items),Quantity (Items),Serial No (Items)"
    claims = [
        [f"WRN-{c.number}", either(c, "Closed", "Cancelled"), f"{c.reported:%d-%m-%Y}", c.unit.serial, "Under Warranty"]
        for c in CLAIMS
    ]
    claims.append(["WRN-99", "Closed", "20-10-2025", "S00001", "Out of Warranty"])
    return text(header, rows), text("ID,Status,Issue Date,Serial No,Warranty / AMC Status", claims)


def sap_serials_joined_to_lines():
    rows = [
        [
            f"00{u.order[1:]}000",
            10 + 10 * (u.product == "FAN"),
            "LF",
            german(u.sold),
            u.product,
            f"{len(line)},000",
            "12,5",
            u.serial,
        ]
        for line in LINES
        for u in line
    ]
    rows += [
        ["009", 10, "LF", "00.00.0000", "PUMP", "4,000", "12,5", ""],
        ["010", 10, "NL", "01.03.2025", "FAN", "9,000", "1,5", ""],
    ]
    claims = [
        [c.number, german(c.reported), german(c.failed), c.unit.serial, euros(c.cost), "EUR", either(c, "", "X")]
        for c in CLAIMS
    ]
    return (
        text("VBELN,POSNR,LFART,WADAT_IST,MATNR,LFIMG,BRGEW,SERNR", rows, ";"),
        text("QMNUM,QMDAT,AUSVN,SERIALNR,VALOC,WAERS,KZLOESCH", claims, ";"),
    )


def sap_billing():
    rows = [
        [90 + n, line[0].order, "F2", german(line[0].sold), line[0].product, len(line), ""]
        for n, line in enumerate(LINES)
    ]
    rows += [
        [901, "D2001", "F2", "14.03.2025", "PUMP", 6, "X"],
        [902, "D2001", "S1", "15.03.2025", "PUMP", 6, ""],
        [903, "D2002", "F2", "16.03.2025", "FAN", 4, ""],
        [904, "D2002", "RE", "17.03.2025", "FAN", 4, ""],
    ]
    claims = [
        [c.number, german(c.reported), c.unit.product, c.unit.order, either(c, "NOCO ORAS", "DLFL NOCO")]
        for c in CLAIMS
    ]
    return text("VBELN,VGBEL,FKART,FKDAT,MATNR,FKIMG,FKSTO", rows, "\t"), text(
        "Meldung,Meldungsdatum,Material,Lieferung,Systemstatus", claims, "\t"
    )


def netsuite():
    rows = [
        [
            us(line[0].sold),
            kind,
            f"{kind[:2]}{line[0].order}",
            f"Goods : {line[0].product}",
            len(line),
            " ".join(u.serial for u in line) * (kind != "Sales Order"),
        ]
        for line in LINES
        for kind in ("Sales Order", "Item Fulfillment")
    ]
    rows.append(["Total", "", "", "", 512, ""])
    claims = [
        [c.number, us(c.reported), c.unit.product, c.unit.serial, either(c, "Approved", "Rejected"), f"${c.cost:,.2f}"]
        for c in CLAIMS
    ]
    return (
        text("Date,Type,Document Number,Item,Quantity,Serial/Lot Numbers", rows),
        text("Claim No.,Claim Date,Item,Serial/Lot Number,Status,Amount", claims),
    )


def odoo_moves():
    def move(unit, source, destination, state="Fait"):
        return [
            f"{unit.sold} 14:02:11",
            unit.order,
            f"[{unit.product}] Appareil",
            unit.serial,
            source,
            destination,
            "1.0",
            state,
        ]

    spare = UNITS[0]._replace(serial="X1")
    rows = [move(unit, "WH/Stock", "Partenaires/Clients") for unit in UNITS]
    rows += [move(unit, "Partenaires/Fournisseurs", "WH/Stock") for unit in UNITS[:20]]
    rows += [move(spare, "WH/Stock", "Partenaires/Clients"), move(spare, "Partenaires/Clients", "WH/Stock")]
    rows.append(move(spare._replace(serial="X2"), "WH/Stock", "Partenaires/Clients", "Annulé"))
    claims = [[f"RO/{c.number}", c.reported, c.unit.serial, either(c, "Réparé", "Annulé")] for c in CLAIMS]
    return text("Date,Référence,Produit,Lot/numéro de série,De,Vers,Quantité,Statut", rows), text(
        "Référence,Date prévue,Lot/numéro de série,Statut", claims
    )


def business_central_ledgers():
    rows = [[u.sold, "Sale", "Sales Shipment", u.order, u.product, u.serial, -1, n] for n, u in enumerate(UNITS)]
    rows += [[u.sold, "Output", "", "P1", u.product, u.serial, 1, 500 + n] for n, u in enumerate(UNITS)]
    rows += [
        ["2025-03-01", "Sale", "Sales Shipment", "D9", "FAN", "X1", -1, 998],
        ["2025-03-09", "Sale", "Sales Return Receipt", "R9", "FAN", "X1", 1, 999],
    ]
    claims = [
        [2 * c.number + part, c.reported, f"SO{c.number}", c.unit.product, c.unit.serial, kind, hours, cost]
        for c in ACCEPTED
        for part, (kind, hours, cost) in enumerate([("Item", 2, 30), ("Resource", 1.5, c.cost - 30)])
    ]
    return (
        text("Posting Date,Entry Type,Document Type,Document No.,Item No.,Serial No.,Quantity,Entry No.", rows),
        text(
            "Entry No.,Posting Date,Service Order No.,Item No. (Serviced),Serial No. (Serviced),Type,Quantity,Amount",
            claims,
        ),
    )


def oracle():
    rows = [[u.order, u.product, u.serial, 1, f"{u.sold:%d-%b-%y}".upper(), "21-DEC-25"] for u in UNITS]
    claims = [
        [c.number, f"{c.reported:%d-%b-%y}".upper(), c.unit.serial, either(c, "CLOSED", "CANCELLED"), 30, c.cost - 30]
        for c in CLAIMS
    ]
    return (
        text("ORDER_NUMBER,ORDERED_ITEM,SERIAL_NUMBER,SHIPPED_QUANTITY,ACTUAL_SHIPMENT_DATE,LAST_UPDATE_DATE", rows),
        text("REPAIR_NUMBER,CREATION_DATE,SERIAL_NUMBER,STATUS_CODE,MATERIAL_COST,LABOR_COST", claims),
    )


def salesforce():
    rows = [
        [f"02i{n:012}", u.product, u.serial, u.sold, u.started or "", "Installed", "false"] for n, u in enumerate(UNITS)
    ]
    rows.append(["02iX", "FAN", "X1", "2025-01-01", "", "Shipped", "true"])
    claims = [
        [
            f"{c.number:08}",
            f"02i{UNITS.index(c.unit):012}",
            f"{c.reported}T09:30:00.000+0000",
            "Closed",
            either(c, "Approved", "Denied"),
            c.cost,
        ]
        for c in CLAIMS
    ]
    return (
        text("Id,Product2.ProductCode,SerialNumber,PurchaseDate,InstallDate,Status,IsDeleted", rows),
        text("CaseNumber,AssetId,CreatedDate,Status,Decision__c,Repair_Cost__c", claims),
    )


def shopify():
    rows = []
    for line in LINES:
        first, moment = line[0], f"{line[0].sold} 10:11:12 -0500"
        head = ["paid", "fulfilled", moment, "USD", 99.5] if first.product == "PUMP" else [""] * 5
        rows.append(
            [f"#{first.order[1:]}", *head, moment, len(line), first.product.title() + " Deluxe", first.product, ""]
        )
    moment = "2025-03-20 10:11:12 -0500"
    rows += [
        ["#2001", "paid", "fulfilled", moment, "USD", 9, moment, 1, "Pump Deluxe", "PUMP", moment],
        ["#2001", "", "", "", "", "", moment, 2, "Fan Deluxe", "FAN", ""],
        ["#2002", "paid", "unfulfilled", "", "USD", 9, moment, 1, "Pump Deluxe", "PUMP", ""],
    ]
    header = "Name,Financial Status,Fulfillment Status,Fulfilled at,Currency,Total,Created at,"
    header += "Lineitem quantity,Lineitem name,Lineitem sku,Cancelled at"
    claims = [[f"RMA-{c.number}", c.unit.order[1:], c.unit.product, c.reported, c.cost] for c in ACCEPTED]
    return text(header, rows), text("RMA,Order,SKU,Requested,Refund Amount", claims)


def xero():
    def row(number, day, item, quantity, kind="Sales invoice", status="Paid"):
        return ["Dealer", number, f"{day:%d/%m/%Y}", "31/01/2026", item, f"{quantity}.0000", kind, status]

    day = UNITS[99].sold
    rows = [row(line[0].order, line[0].sold, line[0].product, len(line)) for line in LINES]
    rows += [
        row("D1", day, "FAN", 2),
        row("C1", day, "FAN", 2, "Sales credit note"),
        row("D2", day, "FAN", 9, status="Voided"),
        row("D3", day, "", 1),
    ]
    claims = [
        [f"{c.reported:%d/%m/%Y}", c.unit.order, c.unit.product.lower(), f"£{c.cost:,.2f}", either(c, "Yes", "No")]
        for c in CLAIMS
    ]
    return (
        text("ContactName,InvoiceNumber,InvoiceDate,DueDate,InventoryItemCode,Quantity,Type,Status", rows),
        text("Date,Invoice,Product,Cost,Approved?", claims),
    )


def sap_movements():
    sales = [
        (u.product, 601, 4900 + at, german(u.sold), f"{len(line)},000-", "610,50-", u.order)
        for at, line in enumerate(LINES)
        for u in line[:1]
    ]
    sales += [("PUMP", 101, 5900, "03.03.2025", "60,000", "610,50", "")]
    claims = [
        (c.number, german(c.reported), c.unit.product, c.unit.order, either(c, "MMAB", "MMAB LÖVM"), euros(c.cost))
        for c in CLAIMS
    ]
    return (
        text("Material,BwA,Materialbeleg,Buch.dat.,Menge in ErfassME,Betrag Hauswähr,Referenz", sales, ";"),
        text("Meldung,Meld.Datum,Material,Lieferung,Systemstatus,Gesamtkosten", claims, ";"),
    )


def codes_after_names():
    sales = [
        (u.order, "Invoice (F2)", u.sold, f"Unit ({u.product})", len(line) + (line is LINES[0]))
        for line in LINES
        for u in line[:1]
    ]
    sales += [("D1", "Credit for Returns (RE)", "2024-01-09", "Unit (PUMP)", 1)]
    claims = [
        (c.reported, c.unit.product, f"Invoice #{c.unit.order}", either(c, "Solved", "Canceled"), c.cost)
        for c in CLAIMS
    ]
    return (
        text("Billing Document,Billing Type,Billing Date,Product,Billed Quantity", sales),
        text("Date,Product,Created From,Stage,Cost", claims),
    )


def dynamics_stock():
    sales = [(u.order, u.product, u.sold, "Sales order", -len(line)) for line in LINES for u in line[:1]]
    sales += [("P1", "PUMP", "2025-03-03", kind, 20) for kind in ("Purchase order", "Production")]
    claims = [(c.reported, c.unit.product, c.unit.order, c.cost) for c in ACCEPTED]
    return (
        text("Number,Item number,Physical date,Reference,Quantity", sales),
        text("Date,Item number,Sales order,Cost", claims),
    )


def sage_50():
    sales = [
        ("GO", u.sold, u.product, u.order, "", len(line) + 3 * (line is LINES[0])) for line in LINES for u in line[:1]
    ]
    sales += [("GR", "2024-01-09", "PUMP", "C1", 3, ""), ("GI", "2025-03-03", "FAN", "P1", 60, "")]
    claims = [(c.reported, c.unit.product, c.unit.order, c.cost) for c in ACCEPTED]
    return (
        text("Type,Date,Product Code,Ref,Qty In,Qty Out", sales),
        text("Date,Product Code,Invoice No,Net Amount", claims),
    )


def sage_x3():
    sales = [(u.order, f"{u.sold:%Y%m%d}", u.product, len(line)) for line in LINES for u in line[:1]]
    claims = [(f"{c.reported:%Y%m%d}", c.unit.product, c.unit.order, c.cost) for c in ACCEPTED]
    return text("SDHNUM_0,SHIDAT_0,ITMREF_0,QTY_0", sales), text("CREDAT_0,ITMREF_0,SDHNUM_0,AMTNOT_0", claims)


def spanish_by_month():
    rows = [[f"{line[0].sold:%m/%Y}", line[0].product, len(line)] for line in LINES]
    claims = [
        [
            german(c.reported),
            german(c.unit.sold),
            c.unit.product,
            f"{euros(c.cost)} €",
            either(c, "Aprobada", "Rechazada"),
        ]
        for c in CLAIMS
    ]
    header = "Fecha de reclamación,Fecha de venta,Artículo,Importe,Estado"
    return text("Mes,Artículo,Unidades", rows, ";"), text(header, claims, ";").decode().encode("cp1252")


def in_an_unknown_language():
    rows = [[u.sold, u.product, u.serial] for u in UNITS]
    return text("Päivä,Malli,Sarja", rows), text(
        "Ilmoitus,Laite,Model", [[c.reported, c.unit.serial, c.unit.product] for c in ACCEPTED]
    )


# Each with the warnings that its files deserve.
ERPS = {
    erpnext: {"rows_left_out"},
    sap_serials_joined_to_lines: {"rows_left_out", "placeholder_dates"},
    sap_billing: set(),
    netsuite: {"rows_left_out"},
    odoo_moves: set(),
    business_central_ledgers: {"signs_turned", "quantity_ignored", "rows_left_out"},
    oracle: {"column_assumed"},
    salesforce: {"column_assumed"},
    shopify: {"column_chosen", "rows_left_out"},
    xero: {"rows_left_out"},
    sap_movements: {"signs_turned"},
    codes_after_names: set(),
    dynamics_stock: {"signs_turned", "column_assumed"},
    sage_50: set(),
    sage_x3: set(),
    spanish_by_month: {"day_assumed", "encoding_assumed"},
    in_an_unknown_language: {"column_assumed"},
}


@pytest.mark.parametrize("erp", ERPS)
def test_each_erp_gives_the_companys_units_and_claims_and_accounts_for_every_row(erp):
    sales, claims = erp()
    result = reserve(sales=sales, claims=claims)
    assert counts(result) == COUNTS
    assert reader_warnings(result) <= ERPS[erp]
    if result["settings"]["files"]["claims"]["columns"].keys() & {"cost", "cost_part"}:
        assert result["total"]["paid"] == pytest.approx(PAID)
    for name, content in (("sales", sales), ("claims", claims)):
        account = result["reconciliation"][name]
        assert account["read"] == content.count(b"\r\n") - 1 == account["used"] + sum(left_out(result, name).values())


@pytest.mark.parametrize("erp", [erp for erp in ERPS if erp is not in_an_unknown_language])
def test_two_files_with_no_field_names_are_told_apart(erp):
    sales, claims = erp()
    files = Submission(PATH, *form([("file", claims), ("file", sales)]), {}).reading().settings["files"]
    assert files["sales"]["rows"] > files["claims"]["rows"]


def test_files_give_the_reserve_that_json_does():
    sales = [(u.product, u.serial, u.sold, u.started) for u in UNITS]
    claims = [(c.unit.serial, c.reported, c.failed, c.cost, either(c, "paid", "denied")) for c in CLAIMS]
    names = {"sales": "product,serial,date,service_date", "claims": "serial,date,failure_date,cost,status"}
    tables = {"sales": sales, "claims": claims}
    body = {
        name: [dict(zip(names[name].split(","), row, strict=True)) for row in rows] for name, rows in tables.items()
    }
    expected = call(PATH, body | {"as_of": "2025-12-31", "warranty_length": 24, "cost_per_claim": 100})
    found = reserve(**{name: text(names[name], rows) for name, rows in tables.items()})
    assert (found["total"], found["products"], reader_warnings(found)) == (
        expected["total"],
        expected["products"],
        set(),
    )


@pytest.mark.parametrize("names", [("Sales", "Claims"), ("Sheet2", "Sheet1"), ("Verkauf", "Reklamationen")])
@pytest.mark.parametrize("field", ["file", "sales"])
def test_a_workbook_has_a_sheet_for_each_table(names, field):
    terms = "Item,Warranty (years)", [("PUMP", 2), ("FAN", 1)]
    sheets = {"Notes": ("Exported by accounts", []), names[1]: CLAIMS_TABLE, "Terms": terms, names[0]: SALES_TABLE}
    result = reserve({"warranty_length": None}, **{"claims": None, field: workbook(**sheets)})
    assert [units for units, _ in counts(result)] == [160, 96]
    assert (
        result["total"]["reserve"]
        == reserve({"products": '[{"product": "FAN", "warranty_length": 12}]'})["total"]["reserve"]
    )
    assert [result["settings"]["files"][name]["sheet"] for name in ("sales", "claims")] == list(names)


def test_sheets_can_be_chosen_and_the_others_are_named():
    book = workbook(A=SALES_TABLE, B=(SALES_TABLE[0], SALES_TABLE[1][:9]), C=CLAIMS_TABLE)
    result = reserve({"sales.sheet": "a", "claims.sheet": "3"}, file=book)
    assert counts(result) == COUNTS
    assert "[B]" in warned(result, "sheet_ignored")


def test_parquet_and_text_mix():
    stream = io.BytesIO()
    pq.write_table(
        pa.table(dict(zip(SALES_TABLE[0].split(","), zip(*SALES_TABLE[1], strict=True), strict=True))), stream
    )
    assert counts(reserve({"delimiter": "comma"}, sales=stream.getvalue())) == COUNTS


@pytest.mark.parametrize("erp", ["erpnext", "sap", "netsuite", "odoo"])
def test_the_shared_exports_read_without_doubts(erp):
    folders = list(SHARED.glob("*cases/reserves/exports"))
    if not folders:
        pytest.skip("The shared exports are absent.")
    files = {name: (folders[0] / f"{erp}_{name}.csv").read_bytes() for name in ("sales", "claims")}
    result = reserve({"decimal": "comma"} if erp == "sap" else {}, **files)
    assert (counts(result), reader_warnings(result)) == ([(1200, 37), (1200, 48)], set())


def test_a_queued_reading_keeps_its_accounts_and_its_places():
    sales, claims = erpnext()
    submission = Submission(PATH, *form({"sales": sales, "claims": claims}), TERMS)
    work = read(submission)
    again = read(submission, restored(work.parsed()))
    assert again.run() == work.run()
    [error] = again.reading.locate(invalid_member("/claims/0/date", "Wrong.")).errors
    assert (error.file, error.row, error.column) == ("claims", 2, "Issue Date")

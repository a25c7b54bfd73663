"""Parts, readings, campaigns, build dates and attributes in exports."""

from datetime import timedelta

import numpy as np
import orjson
import pytest

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.pipeline.packing import pack, unpack
from service.pipeline.reading import read
from service.tables.multipart import Upload
from service.tables.preview import preview_exports
from tests.remedies import answer_to
from tests.tables.exports.fleet import (
    ACCEPTED,
    CLAIMS_TABLE,
    PATH,
    PLAIN_CLAIMS,
    SALES,
    SALES_TABLE,
    TERMS,
    UNITS,
    form,
    reader_warnings,
    refusal,
    reserve,
    text,
    warned,
    workbook,
)
from tests.tables.remedies import checked_reading

PARTS = [("Seal", "Motor", "Board")[claim.number % 3] for claim in ACCEPTED]
READINGS = [1_000 + (40 + claim.number) * (claim.failed - claim.unit.sold).days for claim in ACCEPTED]
RECALLS = [claim.number % 6 == 0 for claim in ACCEPTED]
BUILT = [unit.sold - timedelta(20 + index % 50) for index, unit in enumerate(UNITS)]
PLANTS = [("North", "South", None)[index % 3] for index in range(len(UNITS))]


def widened(table, columns):
    header, rows = table
    return ",".join([header, *columns]), [(*row, *more) for row, *more in zip(rows, *columns.values(), strict=True)]


def claims_with(columns):
    return text(*widened(CLAIMS_TABLE, columns))


def sales_with(columns):
    return text(*widened(SALES_TABLE, columns))


def reading(query=None, **files):
    files = {"sales": SALES, "claims": PLAIN_CLAIMS} | files
    return checked_reading(*form(files), TERMS | (query or {}), OPERATIONS[PATH])


def member(found, name, table="claims"):
    column = found.body[table].members.get(name)
    return None if column is None else column.tolist()


def codes(found):
    return {warning.code for warning in found.warnings}


def offers(found):
    return [remedy.set for warning in found.warnings for remedy in warning.remedies]


def as_json(sales, claims, **terms):
    body = {"as_of": "2025-12-31", "warranty_length": 24, "cost_per_claim": 100, "sales": sales, "claims": claims}
    return read(Submission(PATH, orjson.dumps(body | terms), "application/json", {}))


SOLD = [{"product": unit.product, "serial": unit.serial, "date": unit.sold} for unit in UNITS]
CLAIMED = [{"date": claim.reported, "serial": claim.unit.serial, "cost": claim.cost} for claim in ACCEPTED]
DETAILS = {"Causal Part": PARTS, "Odometer": READINGS, "Recall No": ["R-25" if one else None for one in RECALLS]}


def joined_table():
    claimed = widened(CLAIMS_TABLE, DETAILS)[1]
    rows = [
        (*sale, day, *rest)
        for sale in widened(SALES_TABLE, {"Build Date": BUILT, "Campaign": ["Spring"] * len(UNITS)})[1]
        for day, _, *rest in [row for row in claimed if row[1] == sale[1]] or [[None] * 6]
    ]
    return text("Item,Serial No,Ship Date,Build Date,Campaign,Claim Date,Cost," + ",".join(DETAILS), rows)


@pytest.mark.parametrize("kind", ["csv", "workbook", "joined"])
def test_files_give_the_reserve_of_the_same_rows_as_json(kind):
    sales, claims = widened(SALES_TABLE, {"Build Date": BUILT}), widened(CLAIMS_TABLE, DETAILS)
    files = {
        "csv": {"sales": text(*sales), "claims": text(*claims)},
        "workbook": {"file": workbook(Sales=sales, Claims=claims)},
        "joined": {"file": joined_table()},
    }[kind]
    result = reserve({"usage_limit": "30000"}, **files)
    sold = [sale | {"build_date": day} for sale, day in zip(SOLD, BUILT, strict=True)]
    claimed = [
        claim | {"part": part, "usage": usage, "campaign": is_recall}
        for claim, part, usage, is_recall in zip(CLAIMED, PARTS, READINGS, RECALLS, strict=True)
    ]
    expected = orjson.loads(as_json(sold, claimed, usage_limit=30000).run())
    assert result["total"]["reserve"]["estimate"] == pytest.approx(expected["total"]["reserve"]["estimate"], 1e-6)
    assert result["campaigns"] == expected["campaigns"]
    assert result["campaigns"]["claims_to_date"] == sum(RECALLS)
    columns = result["settings"]["files"]["claims"]["columns"]
    assert [columns[role] for role in ("part", "usage", "campaign")] == list(DETAILS)
    assert result["settings"]["files"]["sales"]["columns"]["build_date"] == "Build Date"
    assert not reader_warnings(result)


@pytest.mark.parametrize("title", ["Failed Part No", "Failure Code", "Part", "Part No", "Schadensteil", "故障部品"])
def test_parts_are_found(title):
    found = reading(claims=claims_with({title: PARTS}))
    assert (member(found, "part"), codes(found)) == (PARTS, set())


@pytest.mark.parametrize("title", ["Part", "Item"])
def test_a_column_that_names_the_products_holds_no_parts(title):
    found = reading(claims=claims_with({title: [claim.unit.product for claim in ACCEPTED]}))
    assert (member(found, "part"), codes(found)) == (None, set())


def test_an_item_that_was_never_sold_is_a_part_with_a_warning():
    found = reading(claims=claims_with({"Item": PARTS}))
    assert (member(found, "part"), codes(found)) == (PARTS, {"column_assumed"})


def test_a_part_is_not_the_product_because_it_was_sold_once():
    parts = ["FAN", *PARTS[1:]]
    found = reading(claims=claims_with({"Part No": parts}))
    assert (member(found, "part"), member(found, "product")) == (parts, None)


def test_a_claim_of_several_lines_has_the_part_of_the_costliest():
    lines = [(None, 80, 1200), ("Gasket", 5, None), ("Motor", 60, None)]
    rows = [("C1", "2024-06-20", "S00001", *line) for line in lines]
    found = reading(claims=text("Claim No,Claim Date,Serial No,Part No,Cost,Odometer", rows))
    assert [member(found, name) for name in ("id", "part", "cost", "usage")] == [["C1"], ["Motor"], [145], [1200]]


@pytest.mark.parametrize(
    ("title", "form"),
    [("Mileage", "{:,}"), ("km", "{}"), ("Kilometerstand", "{} km"), ("Failure Mileage", "{}"), ("SMU", "{}.0 h")],
)
def test_readings_are_found(title, form):
    readings = [20_000 + one for one in READINGS]  # A spreadsheet's dates are numbers of this size.
    found = reading(claims=claims_with({title: map(form.format, readings)}))
    assert (member(found, "usage"), member(found, "failure_date"), codes(found)) == (readings, None, set())


def test_a_point_before_three_digits_parts_thousands_with_a_warning():
    found = reading(claims=claims_with({"Odometer": [f"{one:,}".replace(",", ".") for one in READINGS]}))
    assert (member(found, "usage"), codes(found)) == (READINGS, {"decimal_assumed"})


def test_one_odd_reading_does_not_turn_the_others_into_fractions():
    found = reading(claims=claims_with({"Odometer": ["12,5", *(f"{one:,}" for one in READINGS[1:])]}))
    assert member(found, "usage") == [12.5, *READINGS[1:]]


def test_a_part_that_is_typed_in_several_ways_is_one():
    found = reading(claims=claims_with({"Causal Part": ["Seal", "Seal.", "\uff33eal", "Seal\x00"] * 6}))
    assert member(found, "part") == ["Seal"] * 24


def test_a_joined_table_may_say_no_on_rows_with_no_claim():
    rows = [(*sale, None, "No", 500) for sale in SALES_TABLE[1]]
    rows[:3] = [(*row[:3], "2024-06-20", mark, 900) for row, mark in zip(rows, ("Yes", "No", "No"), strict=False)]
    file = text("Item,Serial No,Ship Date,Claim Date,Recall,Odometer", rows)
    found = checked_reading(*form({"file": file}), TERMS, OPERATIONS[PATH])
    assert (member(found, "campaign"), member(found, "usage")) == ([True, False, False], None)
    assert {"claims.usage_column": "Odometer"} in offers(found)


def test_a_warranty_in_kilometres_is_a_limit_on_usage():
    found = reading(products=b"Item,Warranty (km),Warranty (months)\nPUMP,60000,24\nFAN,0,12\n")
    terms = [(own["warranty_length"], own.get("usage_limit")) for own in found.body["products"]]
    assert terms == [(24, 60_000), (12, None)]
    sales = sales_with({"Warranty (km)": [60_000] * len(UNITS)})
    assert (codes(reading(sales=sales)), codes(reading({"usage_limit": "60000"}, sales=sales))) == (
        {"column_ignored"},
        set(),
    )


def test_plain_hours_are_a_meter_only_if_they_are_many():
    found = reading(claims=claims_with({"Hours": READINGS}))
    assert (member(found, "usage"), codes(found)) == (READINGS, {"column_assumed"})


@pytest.mark.parametrize(
    ("title", "values", "role"),
    [
        ("Hours", [0.5 + claim.number / 4 for claim in ACCEPTED], "usage"),
        ("Mileage", [10 * claim.number for claim in ACCEPTED], "usage"),
        ("Component Affected", PARTS, "part"),
        ("Notes", ["Done under recall 25V1" if one else "Leak" for one in RECALLS], "campaign"),
        ("Campaign", ["Spring Sale" if one else None for one in RECALLS], "campaign"),
    ],
)
def test_a_doubtful_column_is_passed_over_and_offered(title, values, role):
    found = reading(claims=claims_with({title: values}))
    assert member(found, role) is None
    assert {f"claims.{role}_column": title} in offers(found)
    assert any(member(reading({f"claims.{role}_column": title}, claims=claims_with({title: values})), role))


@pytest.mark.parametrize("title", ["Labour Hours", "Travel Miles", "Mileage (technician)"])
def test_the_technicians_hours_and_miles_are_no_usage(title):
    assert member(reading(claims=claims_with({title: READINGS})), "usage") is None


def test_readings_that_are_none_are_blank_with_a_warning():
    found = reading(claims=claims_with({"Odometer": [0, 999999, "broken", -5, "12k", None, *READINGS[6:]]}))
    np.testing.assert_array_equal(member(found, "usage"), [np.nan] * 6 + READINGS[6:])
    assert codes(found) == {"placeholder_readings", "cells_ignored"}


def test_miles_and_kilometres_are_brought_to_one_unit():
    claims = claims_with({"Odometer": READINGS, "Odometer Unit": ["mi"] * 4 + ["km"] * (len(READINGS) - 4)})
    kilometres = np.array([1.609344 * one for one in READINGS[:4]] + READINGS[4:])
    found = reading(claims=claims)
    assert (member(found, "usage"), codes(found)) == (pytest.approx(kilometres), {"usage_converted"})
    found = reading({"claims.usage_unit": "miles"}, claims=claims)
    assert (member(found, "usage"), codes(found)) == (pytest.approx(kilometres / 1.609344), set())


def test_where_only_a_few_readings_state_their_unit_the_rest_are_in_the_unit_of_the_limit():
    claims = claims_with({"Odometer": [f"{one} mi" for one in READINGS[:4]] + READINGS[4:]})
    found = reading({"claims.usage_unit": "km"}, claims=claims)
    assert member(found, "usage") == pytest.approx([1.609344 * one for one in READINGS[:4]] + READINGS[4:])
    assert codes(found) == codes(reading(claims=claims)) == {"usage_converted"}


@pytest.mark.parametrize("blank", [None, 0])
def test_an_odometer_in_two_columns_is_merged_row_by_row(blank):
    miles, km = READINGS[:4] + [blank] * (len(READINGS) - 4), [blank] * 4 + READINGS[4:]
    claims = claims_with({"Odometer miles": miles, "Odometer km": km})
    kilometres = np.array([1.609344 * one for one in READINGS[:4]] + READINGS[4:])
    found = reading(claims=claims)
    assert (member(found, "usage"), codes(found)) == (pytest.approx(kilometres), {"usage_converted"})
    assert "assumed to be in km" in found.warnings[0].message
    found = reading({"claims.usage_unit": "miles"}, claims=claims)
    assert (member(found, "usage"), codes(found)) == (pytest.approx(kilometres / 1.609344), set())


def test_two_full_columns_of_one_odometer_say_which_unit_the_limit_is_in():
    found = reading(claims=claims_with({"Odometer (mi)": READINGS, "Odometer (km)": [1.6 * one for one in READINGS]}))
    assert member(found, "usage") == READINGS
    assert "assumed to be in miles" in found.warnings[0].message


@pytest.mark.parametrize("others", [READINGS, [READINGS[0]] + [None] * len(READINGS[1:])])
def test_another_distance_does_not_fill_the_gaps_of_the_odometer(others):
    found = reading(claims=claims_with({"Odometer km": [None, *READINGS[1:]], "Miles driven": others}))
    np.testing.assert_array_equal(member(found, "usage"), [np.nan, *READINGS[1:]])
    assert codes(found) == {"column_chosen"}


@pytest.mark.parametrize("models", [6, 50, 140])
def test_a_vehicle_id_that_sales_share_is_no_serial(models):
    rows = [(f"SO{index}", 101 + index % models, f"2024-{1 + index % 12:02}-10") for index in range(300)]
    claimed = [(order, vehicle, f"2025{sold[4:]}", 100) for order, vehicle, sold in rows[::7]]
    claims = text("Order,Vehicle ID,Claim Date,Cost", claimed)
    result = reserve(sales=text("Order,Vehicle ID,Ship Date", rows), claims=claims)
    assert {"order", "serial"} & result["settings"]["files"]["claims"]["columns"].keys() == {"order"}


def test_limits_are_read_in_the_unit_of_the_readings():
    products = b'Item,Warranty Months,Mileage Limit\nPUMP,24,"10,000 miles"\nFAN,24,Unlimited\n'
    found = reading(claims=claims_with({"Odometer (km)": READINGS}), products=products)
    assert [own.get("usage_limit") for own in found.body["products"]] == [pytest.approx(16093.44), None]
    assert not found.warnings


@pytest.mark.parametrize(
    ("title", "yes", "no"),
    [
        ("Campaign", "Yes", "No"),
        ("Recall", "1", "0"),
        ("Campaign No", "25V-104", "N/A"),
        ("Claim Type", "Field Action", "Warranty"),
        ("Claim Type", "Safety recall", "Non-recall"),
        ("Antragsart", "Rückruf", "Garantie"),
    ],
)
def test_campaigns_are_found(title, yes, no):
    found = reading(claims=claims_with({title: [yes if one else no for one in RECALLS]}))
    assert (member(found, "campaign"), codes(found)) == (RECALLS, set())


def test_a_column_that_marks_every_claim_marks_none_until_its_values_are_listed():
    claims = claims_with({"Claim Type": ["R" if one else "W" for one in RECALLS]})
    found = reading({"claims.campaign_column": "Claim Type"}, claims=claims)
    assert (any(member(found, "campaign")), codes(found)) == (False, {"column_ignored"})
    assert member(reading({"claims.campaign_values": "R"}, claims=claims), "campaign") == RECALLS


def test_an_unclear_mark_is_no_campaign():
    found = reading(claims=claims_with({"Recall": ["maybe", *("Y" if one else "N" for one in RECALLS[1:])]}))
    assert (member(found, "campaign"), codes(found)) == ([False, *RECALLS[1:]], {"campaign_assumed"})


@pytest.mark.parametrize("form", ["%Y-%m", "%b-%y", "%m/%Y", "%Y%m"])
def test_a_month_of_build_needs_no_day(form):
    found = reading(sales=sales_with({"Build Month": [day.strftime(form) for day in BUILT]}))
    assert (member(found, "build_date", "sales"), codes(found)) == ([day.replace(day=1) for day in BUILT], set())


def test_a_date_of_build_that_only_the_claims_have_is_named():
    claims = claims_with({"Build Date": [claim.unit.sold - timedelta(30) for claim in ACCEPTED]})
    [warning] = reading(claims=claims).warnings
    assert (warning.code, "`Build Date`" in warning.message) == ("column_ignored", True)
    assert [remedy.set for remedy in warning.remedies] == [{"sales.build_date_column": "none"}]
    assert not reading(warning.remedies[0].set, claims=claims).warnings
    assert not reading(sales=sales_with({"Build Date": BUILT}), claims=claims).warnings


def test_bad_dates_of_build_are_blank_with_a_warning():
    cells = ["unknown", "01/01/1900", "12/31/2023", *(day.strftime("%d/%m/%Y") for day in BUILT[3:])]
    found = reading(sales=sales_with({"Production Date": cells}))
    assert (member(found, "build_date", "sales"), codes(found)) == ([None] * 3 + BUILT[3:], {"cells_ignored"})


def test_attributes_are_columns_of_text_that_can_be_stored():
    sales = sales_with({"Plant": PLANTS, "Engine": [2.5] * len(UNITS)})
    from_file = reading({"sales.attribute_columns": "Plant,Engine"}, sales=sales).body["sales"]
    sold = [sale | {"attributes": {"Plant": plant, "Engine": 2.5}} for sale, plant in zip(SOLD, PLANTS, strict=True)]
    for columns in (from_file, as_json(sold, CLAIMED).request.sales):
        stored = {name: column.to_pylist() for name, column in unpack(pack(columns)).attributes.items()}
        assert stored == {"Plant": PLANTS, "Engine": ["2.5"] * len(UNITS)}
    assert "Colour" in refusal({"sales.attribute_columns": "Plant,Colour"}, sales=sales).detail


@pytest.mark.parametrize("attributes", ["North", {"plant": ["North"]}, dict.fromkeys(map(str, range(21)), 1)])
def test_misshapen_attributes_are_refused_at_their_row(attributes):
    with pytest.raises(Problem) as caught:
        as_json([SOLD[0], SOLD[1] | {"attributes": attributes}], [])
    assert caught.value.errors[0].pointer == "/sales/1/attributes"


def test_the_preview_shows_the_roles():
    files = {"sales": sales_with({"Build Date": BUILT, "Plant": PLANTS}), "claims": claims_with(DETAILS)}
    uploads = [Upload(field, "export", content, None) for field, content in files.items()]
    sales, claims = preview_exports(uploads, [("sales.attribute_columns", "Plant")])
    assert [column.role for column in sales.columns[3:]] == ["build_date", "attribute"]
    assert [column.role for column in claims.columns[3:]] == ["part", "usage", "campaign"]
    assert {"claims.part_column", "claims.usage_column"} <= {role.option for role in claims.roles}


@pytest.mark.parametrize(("later", "names_unit"), [(0, True), (9, True), (9, False)])
def test_a_row_with_the_opposite_amount_undoes_its_claim(later, names_unit):
    claims = [{"id": f"C{index}"} | claim for index, claim in enumerate(CLAIMED)]
    for claim in claims[:3]:
        serial = claim["serial"] if names_unit else None
        claims.append(claim | {"date": claim["date"] + timedelta(later), "serial": serial, "cost": -claim["cost"]})
    claims.append(claims[5] | {"date": claims[5]["date"] + timedelta(3), "cost": -10})  # a credit undoes nothing
    file = text("Ours,Claim Date,Serial No,Cost", [claim.values() for claim in claims])
    result = reserve({"claims.id_column": "Ours"}, claims=file)
    assert result["total"] == orjson.loads(as_json(SOLD, claims).run())["total"]
    assert result["total"]["claims_to_date"] == len(ACCEPTED) - 3
    assert result["total"]["paid"] == pytest.approx(sum(claim["cost"] for claim in claims))
    assert not warned(result, "repeated_claims")


@pytest.mark.parametrize("later", [0, 9])
def test_a_claim_that_is_reversed_and_booked_again_counts_once(later):
    rows = [("C1", f"2024-06-{10 + turn * later}", "S00001", cost) for turn, cost in enumerate((70, -70, 70))]
    total = reserve(claims=text("Claim No,Claim Date,Serial No,Cost", rows))["total"]
    assert (total["claims_to_date"], total["paid"]) == (1, 70)


def test_costs_that_are_all_zero_are_absent():
    rows = [row[:2] for row in CLAIMS_TABLE[1]]
    zeros = text(CLAIMS_TABLE[0], [(*row, "0.00") for row in rows])
    result = reserve(claims=zeros)
    assert result["total"] == reserve(claims=text("Claim Date,Serial No", rows))["total"]
    assert result["total"] == orjson.loads(as_json(SOLD, [one | {"cost": 0} for one in CLAIMED]).run())["total"]
    assert warned(result, "zero_costs")
    assert "cost_per_claim" in refusal({"cost_per_claim": None}, claims=zeros).detail
    parts = text("Claim Date,Serial No,Cost,Labour,Parts", [(*row, 0, 30, 12) for row in rows])
    assert reserve(claims=parts)["total"]["paid"] == 42 * len(rows)


def test_an_early_warning_finds_the_attributes_and_offers_the_other_columns():
    colours = [("Red", "Blue")[index % 2] for index in range(len(UNITS))]
    files = {"sales": sales_with({"Plant": PLANTS, "Paint": colours}), "claims": claims_with(DETAILS)}
    body, content_type = form(files)

    def scanned(**query):
        result = answer_to(Submission("/v1/warranty/alerts", body, content_type, TERMS | query))
        offers = [it["remedies"][0]["set"] for it in result["warnings"] if it["code"] == "attribute_not_scanned"]
        return result["products"][0]["attributes"], offers

    attributes, (offer,) = scanned()
    assert attributes == ["Plant"]
    assert scanned(**offer) == (["Plant", "Paint"], [])
    assert scanned(**{"sales.attribute_columns": "none"}) == ([], [])
    assert not reading({}, **files).body["sales"].attributes

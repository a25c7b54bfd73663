"""Files that have several lines to a claim."""

import pytest

from service.pipeline.messages import Submission
from tests.remedies import answer_to
from tests.support import warning_codes
from tests.tables.exports.fleet import form

SALES = "serial,date\n" + "".join(f"S{unit},2025-{unit % 12 + 1:02}-10\n" for unit in range(600))
UNITS = [unit for unit in range(0, 600, 7) if unit % 12 < 10]


def answered(header, lines, route="spares", reversed_lines=()):
    """Every claim has these lines. The first claim is then reversed by `reversed_lines`."""
    rows = [f"C{unit},S{unit},2025-{unit % 12 + 3:02}-20,{line}" for unit in UNITS for line in lines]
    rows += [f"C0,S0,2025-04-01,{line}" for line in reversed_lines]
    claims = "\n".join([f"Claim Number,Serial,Claim Date,{header}", *rows])
    query = {"as_of": "2025-12-31", "warranty_length": "12"} | ({"lead_time": "3"} if route == "spares" else {})
    files = form({"sales": SALES.encode(), "claims": claims.encode()})
    return answer_to(Submission(f"/v1/warranty/{route}", *files, query))


def used(parts, claims=None):
    return {row["part"]: row["claims_to_date"] / (claims or len(UNITS)) for row in parts}


@pytest.mark.parametrize(
    ("header", "lines", "expected"),
    [
        ("Part,Cost", ["Pump,300", "Gasket,5"], {"Pump": 1, "Gasket": 1}),
        ("Part,Qty,Cost", ["Gasket,2,5", "Pump,1,300", "Bolt,4,2"], {"Pump": 1, "Gasket": 2, "Bolt": 4}),
        ("Part,Qty,Cost", [",1.5,400", "Plug,4,20"], {"Plug": 4}),
        ("Part,Qty,Cost", ["Labour,2,400", "Plug,4,20", "Travel,35,30", "Pump,1,90"], {"Plug": 4, "Pump": 1}),
        ("Part,Qty", ["Labor - replace plugs,3", "Plug,4"], {"Plug": 4}),
        ("Line Type,Part,Qty,Cost", ["Labor,Plug,2,400", "Part,Plug,4,20"], {"Plug": 4}),
        ("Line Type,Part,Qty,Cost", ["Part,Plug,4,20", "Labor,OP-17,2,400"], {"Plug": 4}),
        ("Found In,Part,Cost", ["Shipping,Pump,300", "Shipping,Gasket,5"], {"Pump": 1, "Gasket": 1}),
    ],
)
def test_a_stock_list_counts_each_part_of_a_claim_and_no_labour(header, lines, expected):
    result = answered(header, lines)
    assert used(result["parts"]) == expected
    assert not warning_codes(result) & {"quantity_ignored", "repeated_claims"}
    rows = result["reconciliation"]["claims"]
    assert (rows["read"], rows["used"]) == (len(lines) * len(UNITS), len(expected) * len(UNITS))


def test_a_part_that_is_on_two_lines_counts_once_since_one_may_be_its_labour():
    result = answered("Part,Qty,Cost", ["Pump,3,200", "Pump,1,300"])
    assert used(result["parts"]) == {"Pump": 1}
    assert "quantity_ignored" in warning_codes(result)


def test_a_reversal_undoes_each_part_of_its_claim():
    lines, undone = ["Labour,2,400", "Plug,4,20", "Pump,1,90"], ["Labour,-2,-400", "Plug,-4,-20", "Pump,-1,-90"]
    result = answered("Part,Qty,Cost", lines, reversed_lines=undone)
    assert used(result["parts"], len(UNITS) - 1) == {"Plug": 4, "Pump": 1}


def test_a_reserve_still_has_one_claim_on_the_costliest_part():
    (product,) = answered("Part,Qty,Cost", ["Gasket,2,5", "Pump,1,300"], "reserves")["products"]
    assert (used(product["parts"]), product["paid"]) == ({"Pump": 1}, 305 * len(UNITS))

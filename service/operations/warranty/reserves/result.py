"""The result of a reserve, as the reference describes it."""

from marshmallow import Schema

from service.operations.legacy.results import EstimateSchema, ResultSchema, listed, nested, number, text, whole

_DELAY_SOURCES = "`dates`, `given`, `other_products`, `end_of_cover` (from how claims tail off) or `assumed`."


class RollForwardSchema(Schema):
    opening_date = text(required=True)
    opening = number("The last reserve booked.", required=True)
    accrued = number("Units sold since then, at their `cost_per_unit`.", required=True)
    paid = number("The cost of the claims reported since then.", required=True)
    change_in_estimate = number("What makes the rest add up: the change for units sold earlier.", required=True)
    closing = number("opening + accrued - paid + change_in_estimate: the total's `reserve`.", required=True)


class ReserveFiguresSchema(Schema):
    units = whole("Sold by `as_of`, net of credit notes.", required=True)
    claims_to_date = whole("Accepted, tied to a sale and reported by `as_of`.", required=True)
    paid = number("Their cost, with `cost_per_claim` for those that have none.", required=True)
    claims = nested(EstimateSchema, "The claims still to be reported, with prediction bounds.", required=True)
    reserve = nested(EstimateSchema, "Their cost.", required=True)
    unreported = nested(EstimateSchema, "The part for failures that have already happened.", required=True)
    next_12_months = nested(EstimateSchema, "The current part.", required=True)
    present_value = nested(EstimateSchema, "The reserve at `discount_rate`.", required=True)
    cost_per_unit = nested(
        EstimateSchema, "The expected cost of one more unit. In `total`, of the last year's mix.", required=True
    )


class ReserveAssumptionsSchema(Schema):
    warranty_length = number(required=True)
    family = text(allow_none=True, required=True)
    rate_source = text("`own`, or what it borrows from: `family` or `all_products`.", required=True)
    extrapolated = number("The share of the claims to come that are at ages it has not reached.", required=True)
    not_in_service = whole("Null without service dates.", allow_none=True, required=True)
    service_delay = number("The mean months from sale to service.", required=True)
    service_delay_source = text(_DELAY_SOURCES, required=True)
    reporting_lag = number("The mean months from failure to report.", required=True)
    reporting_lag_source = text(_DELAY_SOURCES, required=True)
    cost_per_claim = number("The mean, at the prices of `as_of`.", required=True)
    cost_source = text("`claims`, `given`, `family` or `all_products`.", required=True)
    cost_variation = number("The standard deviation of a claim's cost, over its mean.", required=True)
    cost_trend = number("Its rise in a year so far. Null where the claims cannot tell it to 10%.", required=True)


class ProductReserveSchema(ReserveFiguresSchema):
    product = text("Null for sales that name none.", allow_none=True, required=True)
    assumptions = nested(ReserveAssumptionsSchema, "Null if every sale was undone.", allow_none=True, required=True)


class RunOffMonthSchema(Schema):
    index = whole("Months after `as_of`, from 1.", required=True)
    period = text("The calendar month in which it ends.", required=True)
    claims = nested(EstimateSchema, required=True)
    cost = nested(EstimateSchema, required=True)
    remaining = number("The reserve for these units at its end.", required=True)


class PaidMonthSchema(Schema):
    period = text(required=True)
    claims = whole(required=True)
    cost = number(required=True)


class WorseningSchema(Schema):
    kind = text("`lot`, or `product` for the last six months of all its lots.", required=True)
    product = text(allow_none=True, required=True)
    lot = text("The month of sale.", allow_none=True, required=True)
    observed = whole("Claims.", required=True)
    expected = number("Those of a typical lot, or those foreseen six months ago.", required=True)
    ratio = number(required=True)
    p_value = number(required=True)
    excess_cost = number("The part of the reserve that is due to it. A product's includes its lots'.", required=True)


class ReserveBacktestSchema(Schema):
    as_of = text(required=True)
    reserve = nested(EstimateSchema, "The reserve that would have been set then.", required=True)
    claims = nested(EstimateSchema, "Its forecast of the claims since, on the units sold by then.", required=True)
    cost = nested(EstimateSchema, "And of their cost.", required=True)
    actual_claims = whole(required=True)
    actual_cost = number(required=True)
    error = number("The forecast cost over the actual, less 1.", required=True)


class LeftOutSchema(Schema):
    reason = text(required=True)
    detail = text(required=True)
    rows = whole("A row with several serials is left out only if all of them are.", required=True)
    quantity = number("The units or claims left out.", required=True)
    cost = number(required=True)
    first_rows = listed(whole(), "The first ten: rows of the file, or indexes in the JSON list.", required=True)


class AccountSchema(Schema):
    read = whole("Rows: `used` + `left_out`.", required=True)
    used = whole(required=True)
    left_out = whole(required=True)
    reasons = listed(LeftOutSchema, required=True)


class ReconciliationSchema(Schema):
    sales = nested(AccountSchema, required=True)
    claims = nested(AccountSchema, required=True)


class WarrantyReserveResult(ResultSchema):
    total = nested(ReserveFiguresSchema, "Its bounds are those of the sum.", required=True)
    products = listed(ProductReserveSchema, "In order of first appearance in `sales`.", required=True)
    periods = listed(RunOffMonthSchema, "The run-off of the total.", required=True)
    history = listed(PaidMonthSchema, "The claims so far, by month of report.", required=True)
    roll_forward = nested(RollForwardSchema, "With `opening`.")
    worsening = listed(WorseningSchema, "Products and lots that stand out, dearest first.", required=True)
    backtests = listed(ReserveBacktestSchema, "One for each of `backtest_dates` that has claims to go by.")
    reconciliation = nested(ReconciliationSchema, required=True)

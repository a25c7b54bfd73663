"""The headlines that a report puts over its warnings."""

from collections.abc import Iterable

from service.reliability.errors import Notice
from service.rendering import text

# Any other code reads well enough as it is.
_HEADLINES = {
    "all_failures_assumed": "Every row was taken for a failure",
    "approximate_bounds": "The bounds are rough",
    "attribute_not_scanned": "Some columns were not scanned",
    "batched_claims": "Claims are reported in batches",
    "beyond_data": "Part of this lies beyond the data",
    "campaigns_left_out": "Campaigns are not in the demand",
    "claim_rate_fell": "Later builds have fewer claims",
    "claims_alone": "The units that never came back are missing",
    "claims_burst": "A burst of claims was not carried forward",
    "claims_not_tied": "The ages at failure are not known",
    "claims_not_traced": "Claims cannot be traced to their units",
    "claims_on_day_of_sale": "Claims are dated on the day of their sale",
    "claims_stop_at_earlier_cover": "Claims stop before the cover ends",
    "claims_without_part": "Some demand has no part",
    "close_call": "The data does not single out one model",
    "column_assumed": "A column's meaning was guessed",
    "column_ignored": "A column was not used",
    "conditional_on_entry": "Early failures could not be seen",
    "conservative_bounds": "The bounds are wider than they need be",
    "costs_mostly_credited": "Most of the cost is credited back",
    "design_change_unused": "A design change had no effect",
    "every_unit_claimed": "Every unit has a claim",
    "extrapolation": "This reaches beyond the ages seen so far",
    "few_failures": "There are few failures",
    "formulas_not_calculated": "A workbook's formulas have no results",
    "groups_keep_every_unit": "Each group keeps every unit",
    "items_failed": "Some could not be computed",
    "leans_on_shape": "The plan depends on the assumed shape",
    "local_maximum": "A better fit may exist",
    "model_disagrees": "Recent returns differ from the life model",
    "mostly_zero_costs": "Most claims cost nothing",
    "negative_lives": "The model allows failures before age 0",
    "no_calendar": "The data has no dates",
    "no_covariance": "The model was taken as exact",
    "no_future_sales": "Units that are still to be sold do not count",
    "no_header": "A table has no header",
    "no_rival": "There was nothing to compare with",
    "not_scanned": "There is too little to scan",
    "open_bound": "Some figures have no limit on one side",
    "overdispersed": "Returns vary more than chance explains",
    "part_on_some_units": "Some units seem not to have a part",
    "part_rate_stepped": "A part's claim rate differs between builds",
    "part_season": "A part has a season of its own",
    "part_use_shifted": "The use of a part has changed sharply",
    "partial_period": "The last period is incomplete",
    "partial_uncertainty": "The bounds leave out some uncertainty",
    "past_limit_unknown": "Failures past the usage limit are missing",
    "periods_cut": "Only the first months are listed",
    "poor_convergence": "The simulation has not settled",
    "poor_fit": "The model fits the data poorly",
    "readings_stop_at_earlier_limit": "The readings stop short of the usage limit",
    "records_after_as_of": "Some records are later than the date of the data",
    "records_dropped": "Some records were left out",
    "records_end_early": "The records stop before the date of the data",
    "repaired_unit": "Repaired units keep their first date of sale",
    "repeated_units": "Some units have several rows",
    "reporting_lag_changed": "The time taken to report claims has changed",
    "rows_skipped": "Some rows were left out",
    "scenario_extrapolated": "A scenario reaches beyond the ages seen so far",
    "scenario_not_priced": "A scenario could not be priced",
    "several_maxima": "Other fits are nearly as good",
    "shared_wear_part": "A young product may need more of a part that wears",
    "steep_rise": "The figures rest on a steep rise with age",
    "stock_counted": "Units in stock may be counted as sold",
    "term_bends": "An effect is not a straight line",
    "undefined_value": "Some figures have no finite value",
    "unseen_parts": "Parts that have had no claim will be needed too",
    "unused_member": "A setting had no effect",
    "unusual_lots": "Some lots stand out",
    "unusual_periods": "Some periods stand out",
    "usage_limit_assumed": "A usage limit was taken from the readings",
    "usage_unknown": "There are too few readings to apply the usage limit",
    "warranty_demand_only": "The last-time buy is only for claims under warranty",
}


def headline(code: str) -> str:
    return _HEADLINES.get(code) or text.heading(code)


def headlines(warnings: Iterable[Notice]) -> str:
    return ". ".join(dict.fromkeys(headline(warning.code) for warning in warnings))


def cautions(warnings: Iterable[Notice]) -> list[tuple[str, str]]:
    """Each warning's headline and message."""
    return [(headline(warning.code), text.message(warning.message)) for warning in warnings]

"""The priors of a warranty reserve, and the other values that shape its estimates and its bounds.

A change to any of these changes the reserves. Each value is a judgement, unless its description says how it was sized.
docs/methods/validation.md has the accuracy that they give together. Tolerances, block sizes, the rules for tidying
rows and the thresholds of warnings are beside their code.
"""

from dataclasses import dataclass

from service.reliability.warranty.priors import RatePriors

_RATE = RatePriors(onset_sd=0.5, onset_seen_after=1, bend_sd=0.8, lot_walk_sd=0.04, period_walk_sd=0.08)


@dataclass(frozen=True)
class DelayPrior:
    """What is assumed about a delay for which there are no dates."""

    shape: float
    """A delay of which only the mean is known has a gamma distribution of this shape."""
    means: tuple[float, ...]
    """Where the mean is not given either, it is one of these, in months."""
    probabilities: tuple[float, ...]
    """These are the prior probabilities of those means."""


@dataclass(frozen=True)
class ReservePriors:
    """Everything that a reserve assumes beyond its request."""

    # The claim rate
    rate: RatePriors = _RATE
    """The priors are a forecast's, with three differences. The onset is smaller, and is not narrowed for young data,
    because shelf time and reporting lag are already in the exposure. The bends are larger, because wear can set in
    within the cover. The walks are sized for monthly steps."""
    history_months: int = 72
    """Only the claims reported in this many months are fitted, because older ones say little about today's rate."""
    fewest_months_for_seasons: int = 16
    """Seasons are estimated only if this many calendar months are fitted. With 12, the real charts' error rose."""
    least_covered_share: float = 0.005
    """A lot's month is fitted only if more than this share of the lot is under cover in it."""
    seen_exposure_share: float = 0.02
    """A month of age counts as seen if it has more than this share of the exposure of the best-seen month."""
    extrapolation_reach: float = 1.0
    """Beyond the oldest age seen, a part's curve or a borrowed one levels off within this span of log age. A slope
    from a product's first months must not run on for years."""
    cover_grace: float = 0.1
    """A failure within this many months after the end of cover counts as covered, because ERPs count the last day
    differently."""

    usage_grace: float = 0.01
    """A reading may pass the usage limit by this share, because readings are rounded."""
    dated_share: float = 0.9
    """Lots are months of build, and ages are exact, only if this share of the claims can be placed that precisely."""

    # The parts
    claims_for_a_curve: int = 12
    """A part with fewer claims than this shares the curve of a band of cost."""
    most_part_curves: int = 150
    """Only so many parts have curves of their own, which bounds the time of a fit."""
    cost_bands: tuple[float, ...] = (0.4, 0.8, 1.6, 3.2)
    """The bands of cost are divided at these multiples of the mean cost."""
    part_slope_sd: float = 1.0
    """Parts' slopes in log age differ by this much, until their claims show otherwise. Early failures have about −1,
    and wear has 1 to 3."""
    part_slope_weight: float = 2.0
    """That standard deviation is worth this many parts."""
    part_curvature_sd: float = 0.33
    """A part's log rate may curve by this much, so that it can rise and then fall."""
    part_convexity_sd: float = 0.05
    """It may curve upwards by only this much. In log age, the log rate of every usual life is straight or concave."""
    band_curvature_sd: float = 0.12
    """A band of cost is a mix of parts, whose log rate may curve this much either way."""
    rush_months: float = 2.0
    """Owners may bring their faults in during this many months before the cover ends."""
    rush_sd: float = 0.5
    """The log rate may differ this much in those months. The difference is not carried on into a longer cover."""
    class_variance: float = 0.04
    """One lot's claims at one age vary by this squared share beyond chance, which limits their weight in a curve."""
    part_change_sd: float = 1.0
    """A changed part's log rate may differ this much from before, so that it is judged on its own claims."""
    whole_change_sd: float = 0.5
    """After a change to the whole product, its effect on one part may differ this much from its mean effect."""
    total_slope_sd: float = 0.2
    """The product's slope in log age may differ by this much from that of the sum of its parts' curves."""
    total_shape_scale: float = 0.5
    """Its bends about that sum have this share of their usual size."""
    total_reach: float = 0.1
    """Beyond the oldest age, that departure levels off within this span of log age. The parts' curves carry on."""
    single_curve_reach: float = 0.3
    """One curve for all of a product's claims levels off within this span, unless it clearly rises. On the real charts,
    that erred less than carrying its slope further."""
    rising_score: float = 2.0
    """A curve clearly rises if its slope at the oldest age is this many standard errors above `least_rising_slope`."""
    least_rising_slope: float = 0.1
    """A smaller slope in log age is taken for a steady rate, however many claims show it."""
    lots_to_show_a_rise: float = 5.0
    """Its claims must also come from this many lots, counted as if each had equally many."""

    # Usage
    fewest_readings: int = 10
    """Usage rates are estimated only from this many readings."""
    usage_log_sd: float = 0.6
    """The log usage rate has this standard deviation, until the readings show their own."""
    pooled_usage_weight: float = 3.0
    """The usage rate of all parts together is a prior that is worth this many of a part's own readings."""
    read_to_lend: float = 0.75
    """A pool lends its usage rates only if the products that have them hold this share of its claims."""
    most_raised_limit: float = 3.0
    """A limit of over this multiple of the reading at which the claims stop is taken to be in another unit."""

    # Claims that stop at the end of an earlier cover
    shortest_earlier_cover: int = 6
    """Claims that stop at a younger age than this are taken for early failures."""
    due_beyond_an_end: int = 12
    """Claims count as stopping at an age, or at a reading, only if this many were due beyond it."""

    # Bursts
    longest_burst: int = 6
    """A burst is a run of up to this many months. Its tail of late reports may double that."""
    least_burst_ratio: float = 3.0
    """A burst has at least this multiple of the usual claims, which is more than ordinary seasons give."""
    fewest_in_burst: int = 20
    """A burst has at least this many claims."""
    fewest_in_unnamed_burst: int = 40
    """Without a part to name it needs this many, because small surges come again and again on the real charts."""
    least_outside_burst: float = 0.25
    """The other months must hold this share of the expected claims, or they could not show what is usual."""
    burst_month_sd: float = 0.2
    """The test allows for ordinary differences of this size in the log rate of a run of months."""
    burst_significance: float = 0.05
    """This is the chance of finding any burst in a product that has none."""
    large_burst_ratio: float = 5.0
    """A burst of this many times the usual claims is large. Without a part to name, only a large one counts while it
    still goes on."""
    widespread_share: float = 0.3
    """A burst that still goes on counts only if most of its claims come from this share of the units, or more."""
    recall_evidence: float = 7.0
    """A campaign on the oldest lots must raise the log likelihood by this much over a bad build or a season."""
    rise_to_check: float = 1.3
    """Such a campaign is sought in a group whose mean rate over the cover is this multiple of its mean rate so far."""
    rise_of_steep_curve: float = 8.0
    """A group's curve is steep if its mean rate over the cover is this multiple of its mean rate so far. Its younger
    lots then have too few claims to tell a campaign from a season."""
    rise_to_warn: float = 2.0
    """A product gets the warning `steep_rise` if its mean rate over a cover is this multiple of its rate so far."""

    # Claims that are sent in batches
    cycle_lengths: tuple[int, ...] = (2, 3, 6)
    """Dealers may send their claims once in so many months."""
    cycle_significance: float = 0.002
    """A cycle counts only if its p-value is below this."""
    burst_over_median: float = 1.8
    """Months with this multiple of the claims that are usual around them are not used to find a cycle."""
    least_batch_factor: float = 1.2
    """It must also give one of its months this multiple of the mean claims."""
    claims_for_a_cycle: int = 200
    """A product with fewer claims than this takes the cycle of all products together."""

    # Borrowing a claim rate from other products
    claims_to_stand_alone: int = 100
    """A product with fewer claims than this borrows its prior from other products."""
    seen_to_stand_alone: float = 0.6
    """A product also borrows if it has seen less than this share of its cover."""
    further_to_lend: float = 1.25
    """With claims enough of its own, it borrows only from products that have seen this multiple of its ages."""
    shared_to_borrow: float = 0.5
    """If it also has several parts or bands of cost, those products must have the parts behind this share of its
    cost. Otherwise its own curves are the better guide."""
    claims_to_lend: int = 30
    """A product borrows from its family if the rest of the family has this many claims, and otherwise from all."""
    product_rate_sd: float = 0.7
    """The log claim rates of products are taken to differ by this much, until their claims show how much they do."""
    product_slope_sd: float = 0.2
    """A product's slope in log age may differ by this much from the slope that it borrows."""
    pooled_slope_sd: float = 0.5
    """The borrowed slope is itself this uncertain when there are no claims, and less so as claims come in."""
    borrowed_shape_scale: float = 0.5
    """A product's own bends about the borrowed curve have this share of their usual size."""

    # Shelf time and reporting lag
    shelf_time: DelayPrior = DelayPrior(2.0, (0, 1, 2, 3, 4.5, 6, 9), (0.88, 0.03, 0.03, 0.02, 0.02, 0.01, 0.01))
    """Most of the probability is on 0, so that cover starts at the sale unless the claims show otherwise."""
    reporting_lag: DelayPrior = DelayPrior(1.0, (0, 0.25, 0.5, 1, 1.5, 2, 3), (0.2, 0.15, 0.2, 0.25, 0.12, 0.05, 0.03))
    """Until the claims show otherwise, this gives a mean lag of 0.8 months."""
    fewest_dates: int = 5
    """A product's own dates take the place of a given mean delay if there are this many."""
    pooled_delay_weight: int = 10
    """The delays of all products together are a prior that is worth this many of a product's own."""
    mistyped_share: float = 0.001
    """This share of the delays may be of any length, so that a mistyped date does not choose the distribution."""
    months_around_cover_end: tuple[int, int] = (6, 18)
    """Without dates, a delay is estimated from the claims so many months before and after the nominal end of cover."""
    goodwill_shares: tuple[float, ...] = (0.01, 0.1, 0.3, 0.6)
    """Goodwill claims after the end of cover have one of these shares of the rate before it. Only the first is allowed
    where the end of each unit's cover is not known, because goodwill then cannot be told from shelf time."""
    goodwill_probability: float = 0.03
    """Each share but the first has this prior probability."""

    # The cost of a claim
    cost_trend_sd: float = 0.04
    """A product's yearly trend in log cost is likely to be within this of `cost_inflation`."""
    cost_dispersion: float = 0.5
    """The squared coefficient of variation of a claim's cost is taken as this, until the claims show their own."""
    pooled_dispersion_weight: int = 10
    """The cost dispersion of all products together is worth this many of a product's own claims."""
    cost_age_shift: float = 3.0
    """Within a part, cost may be a power of the age plus this many months. The shift keeps the first days from
    setting the power."""
    cost_age_score: float = 2.5
    """That power counts only as far as it lies beyond this many standard errors."""
    cost_reach: float = 1.5
    """It is carried on to this multiple of the oldest age."""
    pooled_cost_weight: float = 1.0
    """The mean cost of all a product's claims is worth this many of a part's own."""
    costs_to_stand_alone: int = 20
    """With fewer costs than this, a product's mean cost is drawn towards that of other products."""
    product_cost_sd: float = 0.7
    """The log mean costs of products are taken to differ by this much, until their claims show how much they do."""

    # Months that the export lacks
    shortest_gap: float = 0.4
    """An export counts as out of date only if its last row is over this many months before `as_of`."""
    due_after_last_claim: int = 5
    """The time since the last claim is left out of the fit if this many claims were due in it. So many are unlikely to
    be absent by chance."""
    due_before_first_claim: int = 15
    """The time before the first claim is left out if this many were due in it. It is judged more roughly, so the
    threshold is higher."""
    gap_claim_share: float = 0.1
    """A month may belong to a gap in one product's claims if it has at most this share of the claims due."""
    due_in_gap: int = 3
    """A run of such months is considered only if this many claims were due in it."""

    # The bounds
    unseen_wear: float = 1.5
    """Wear that has not begun to show can only raise claims. Upper bounds therefore add this multiple of the claims at
    unseen ages, as a standard deviation. It was sized on 20 simulated companies with bathtub lives."""
    unseen_wear_with_curves: float = 0.5
    """The multiple is only this where the parts' own curves are carried on, because they show wear as it begins."""
    jump_over_walk: float = 4.5
    """A product whose level of claims has moved before is likely to meet a new cause of them. Upper bounds add this
    multiple of one step of its calendar walk. It was sized on the real charts of docs/methods/validation.md."""
    widest_allowance: float = 0.53
    """Those two additions raise an upper bound no further than that of a lognormal amount with this log standard
    deviation. At 90% that is just under twice the estimate, beyond which a bound is of little use for planning. On the
    real charts, a wider bound held only a little more often."""
    largest_log_sd: float = 2.5
    """The standard deviation of a log amount is capped here, because the delta method means nothing beyond it."""


RESERVE_PRIORS = ReservePriors()

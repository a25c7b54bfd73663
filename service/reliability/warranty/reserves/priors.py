"""The priors of a warranty reserve, and the other values that shape its estimates and its bounds.

A change to any of these changes the reserves. Each value is a judgement, unless its description says how it was sized.
docs/validation.md has the accuracy that they give together. Tolerances, block sizes, the rules for tidying rows and the
thresholds of warnings are beside their code.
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
    fewest_months_for_seasons: int = 24
    """Seasons are estimated only if this many calendar months are fitted."""
    least_covered_share: float = 0.005
    """A lot's month is fitted only if more than this share of the lot is under cover in it."""
    seen_exposure_share: float = 0.02
    """A month of age counts as seen if it has more than this share of the exposure of the best-seen month."""
    extrapolation_reach: float = 1.0
    """Beyond the oldest age seen, the curve levels off within this span of log age. A slope from a product's first
    months must not run on for years."""
    cover_grace: float = 0.1
    """A failure within this many months after the end of cover counts as covered, because ERPs count the last day
    differently."""

    # Borrowing a claim rate from other products
    claims_to_stand_alone: int = 100
    """A product with fewer claims than this borrows its prior from other products."""
    seen_to_stand_alone: float = 0.6
    """A product also borrows if it has seen less than this share of its cover."""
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
    goodwill_share: float = 0.01
    """Claims after the end of cover are no sign of a delay while their rate is this share of the rate before it."""

    # The cost of a claim
    cost_trend_sd: float = 0.04
    """A product's yearly trend in log cost is likely to be within this of `cost_inflation`."""
    cost_dispersion: float = 0.5
    """The squared coefficient of variation of a claim's cost is taken as this, until the claims show their own."""
    pooled_dispersion_weight: int = 10
    """The cost dispersion of all products together is worth this many of a product's own claims."""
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
    most_unseen_wear: float = 0.5
    """That addition is capped at this share of the estimate."""
    largest_log_sd: float = 2.5
    """The standard deviation of a log amount is capped here, because the delta method means nothing beyond it."""


RESERVE_PRIORS = ReservePriors()

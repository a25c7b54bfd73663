"""The priors of the early warning, and the other values that decide what becomes an alert.

Each value is a judgement, unless its description says how it was sized.
docs/methods/validation.md has the false alarms and the power that they give together.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class AlertPriors:
    """Everything that the scan assumes beyond its request."""

    # Ordinary variation
    lot_sd: float = 0.2
    """The log rates of a part's lots differ by this much, until the claims show how much they do."""
    lot_variance_sd: float = 0.05
    """The square of that figure is itself this uncertain."""
    least_lot_sd: float = 0.1
    """Lots are never taken to be more alike than this."""
    outlying_step: float = 3.3
    """A step from one lot to the next of this many standard deviations is not used to judge the ordinary variation."""
    drift_sd: float = 0.1
    """The lots of one run may also share a difference of this size, as plants and periods always differ a little."""
    drift_months: int = 6
    """A larger drift is estimated from lots that are this many months apart."""
    parts_to_show_drift: int = 4
    """That takes this many parts, or one part's defect could pass for drift."""
    most_drift_sd: float = 0.3
    """No more drift than this is taken as ordinary."""
    claims_for_a_calendar: int = 30
    """A part with fewer claims than this has the busy and quiet months of its product."""
    stray_share: float = 0.02
    """This share of a part's claims may come before its number is in use, and as many again after."""
    out_of_use: float = 0.1
    """In those months, its claim rate must be under this share of its rate while in use."""
    use_evidence: float = 10.0
    """Allowing for those months must also raise the log-likelihood by this much."""
    calendar_score: float = 1.5
    """Its own count only as far as they pass chance by this many standard errors. Factors that are mere chance would
    hide a defect in new builds."""

    # Build dates
    most_undated_share: float = 0.5
    """Up to this share of the units may lack a build date. Theirs is estimated from their date of sale."""

    # Campaigns
    builds_in_a_campaign: int = 5
    """A burst is taken for a campaign only if it takes this many months of build to hold most of its excess."""
    most_of_a_burst: float = 0.8
    """This share is what counts as most of it."""
    spared_by_a_defect: float = 0.2
    """A burst that goes on is taken for a defect if it spares the older builds. Their share of the exposure must pass
    their share of its excess by this much."""

    # Parts that only some units have, and stated fixes
    due_without_any: float = 5.0
    """Units are taken to lack a part if they have next to none of its claims, though this many were due."""
    most_of_the_builds: float = 0.7
    """The units that do have it must stand out in builds with this share of their expected claims."""
    least_fix_factor: float = 0.05
    """A stated fix is never taken to have left less than this share of the claims."""
    defect_score: float = 3.0
    """A fix is compared with the alerted builds just before it, if those are this many standard errors too high."""

    # The scan
    fewest_claims: int = 4
    """An alert needs claims on this many units."""
    least_ratio: float = 1.5
    """It also needs this multiple of the usual claims, or it would not be worth acting on."""
    longest_run: int = 12
    """A run of more months of build is looked at only if it goes on to the newest."""
    share_for_newest: float = 0.6
    """This share of the chance of a false alarm is spent on the runs that go on to the newest month of build."""
    share_for_newest_by_attribute: float = 0.25
    """For one value of an attribute the share is lower, because its newest builds have had few claims."""
    unused_chance: float = 2.5
    """A count is whole, and most runs expect very few claims, so a test uses only part of its share. The shares are
    raised by this factor. It was sized on simulated sound fleets, so that about 3% raise an alert at a stated 5%."""
    share_for_attributes: float = 0.5
    """Where there are attributes, this share of it is spent on them."""
    least_cover_left: float = 0.01
    """A run must end in a month of build that has this share of its cover left, or nothing can be done about it."""
    largest_share: float = 0.8
    """A run may have up to this share of the expected claims. The other units must show what is usual."""
    largest_first_share: float = 0.5
    """For the first builds the limit is lower. Otherwise every improvement would raise an alert on the old design."""
    most_values: int = 2000
    """An attribute with more values than this in one product is not scanned."""
    narrowing_p_value: float = 0.001
    """An alert is narrowed to one value of a further attribute only on evidence as strong as this."""
    most_runs_of_a_part: int = 12
    """The search of one part stops after this many findings, which bounds the time of a scan."""

    # What a defect will cost
    ages_alike: float = 0.7
    """This is the probability that a defect's claims have the same shape over age as the part's usual ones."""
    power_sd: float = 1.5
    """Otherwise they differ by a power of age of about this size. It is negative for early failures."""
    begins_or_ends: float = 0.1
    """This is the probability that a defect began only at some age, and also that it has already ended."""
    defect_month_sd: float = 0.2
    """Its log rate at one age may differ by this much from its course."""
    course_sd: float = 0.2
    """No course is exactly right. That adds this much error to the log of the claims to come."""

    # Claims per thousand
    least_seen_share: float = 0.05
    """A month of build has a figure up to the last age that this share of its units has been watched at."""
    complete_share: float = 0.95
    """A figure counts as complete if this share of the units has been watched at every age up to it."""
    usual_rate_weight: float = 1.0
    """In filling in what has not been watched, the usual rate is worth this many of a lot's own claims."""


ALERT_PRIORS = AlertPriors()

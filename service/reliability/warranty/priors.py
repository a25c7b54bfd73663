"""The priors of a warranty forecast, and the other values that shape its estimates and its bounds.

A change to any of these changes the forecasts. The sizes of the effects were chosen with the real charts of
docs/methods/validation.md in view, and that page says how little the errors depend on them. Only the upward skew of
the bounds was tuned to them. Each other value is a judgement, and its description gives the purpose that it serves.
Tolerances and block sizes are beside their code.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class RatePriors:
    """The priors of the age-period-cohort model, which forecasts and reserves share. The defaults are a forecast's.

    Every `_sd` is a standard deviation of the log claim rate. Those of the lots, periods, seasons, onset, wear and
    bends are only prior means, because the fit estimates them from the data. The others are fixed.
    """

    lot_sd: float = 0.2
    """Each lot has an effect of its own, because lots differ in quality."""
    lot_walk_sd: float = 0.1
    """Quality also drifts from lot to lot. This is one step of that random walk."""
    period_sd: float = 0.1
    """Each calendar period has an effect of its own, because real returns vary far more than Poisson counts do."""
    period_walk_sd: float = 0.1
    """A change in the calendar level persists into the forecast. This is one step of that random walk."""
    season_sd: float = 0.1
    """Returns may follow the seasons. This is the size of the first harmonic of the year."""
    heavy_tail_df: float = 3.0
    """A lot's effect, a period's effect and the periods' walk are Student's t with these degrees of freedom. The heavy
    tails let one lot be bad, or the calendar level jump."""

    level_sd: float = 10.0
    """The prior of the overall level is so wide that the data alone sets the level."""
    slope_sd: float = 0.5
    """The slope in log age is centred on 0, a steady rate. That shrinks a few returns towards a sensible shape."""
    onset_sd: float = 2.0
    """Shelf time and slow reporting hold back a lot's first returns, and units that are dead on arrival add to them."""
    onset_periods: tuple[float, ...] = (1.0, 2.0)
    """The onset has one term that fades over each of these numbers of periods."""
    onset_seen_after: float = 6.0
    """The onset's prior is narrowed until the data reaches this age, in periods. Before the data outlasts the onset, a
    free onset would leave the level after it unknown."""
    wear_sd: float = 0.3
    """A term in the square of age lets the curve follow wear that has only just begun."""
    bend_sd: float = 0.4
    """The slope may change at each knot, so that the curve need not follow any one life distribution."""
    knot_spacing: float = 0.3
    """The knots are this far apart in log age."""
    knots: int = 16
    """So many knots lie below the oldest age in the data."""
    bend_fade: float = 0.7
    """A change of slope fades to 1/e over this span of log age, and so does wear beyond the oldest age."""
    unseen_bend_sd: float = 0.3
    """Beyond the oldest age the slope may turn by this much for each unit of log age. For comparison, a lognormal life
    departs from a Weibull at about 0.2."""
    shape_scale: float = 1.0
    """This multiplies the sizes of the onset, the wear and the bends. It is below 1 where the curve starts from a shape
    that is already known."""
    design_level_sd: float = 1.0
    """A changed design may differ this much in level from the one before, so that it is judged on its own returns."""
    design_slope_sd: float = 0.3
    """A changed design may also differ this much in slope."""

    common_scale_weight: float = 0.5
    """The prior means of the estimated sizes share one scale, whose own prior is worth this many observations.
    Independent priors left the bounds too wide for fleets with count noise alone, and too narrow where effects last."""
    largest_common_scale: float = 1.0
    """The common scale can shrink the prior means, but cannot raise them."""
    fewest_levels_to_scale: int = 4
    """The common scale applies to lots, or to periods, only if the data has this many. A steady age curve says nothing
    about lots or periods that are too few to compare."""
    overdispersion_shrinkage: float = 10.0
    """This is added to the divisor of the overdispersion's estimate, so that a few small counts do not show any."""
    most_overdispersion: float = 2.0
    """The estimate of the overdispersion is capped here."""


@dataclass(frozen=True)
class ForecastPriors:
    """Everything that a forecast assumes beyond its request."""

    rate: RatePriors = RatePriors()

    # The life model
    fewest_returns_for_a_shape: int = 3
    """With fewer returns a fitted shape would be mostly chance, so `auto` takes the rate as steady."""
    aic_margin: float = 2.0
    """Under `auto`, a less usual family displaces a more usual one only if its AIC is lower by this much."""
    fewest_returns_to_shape_rate: int = 20
    """A family that the request names is the prior of the age curve from this many returns on. With fewer, its fit is
    mostly chance."""
    stated_shape_scale: float = 0.2
    """The age curve stays close to a life that the caller states. This is its `shape_scale`."""
    stated_level_sd: float = 0.2
    """A stated life with no covariance is allowed this usual error in its level."""
    stated_slope_sd: float = 0.1
    """A stated life with no covariance is allowed this usual error in its slope."""

    # The history that is fitted
    expired_periods: int = 24
    """A lot is fitted until its cover has been over for this many periods, or for two years if that is longer."""
    fewest_years_for_seasons: int = 2
    """Seasons are estimated only from this many years of history on."""
    fewest_whole_periods: int = 4
    """If the cover has this many whole periods, the part period at its end is not fitted. It is seldom known whether
    claims stop on the day that the cover ends or at the end of that period."""
    life_data_walk_steps: int = 36
    """Life data has no calendar. Its ages are taken to have built up over at most this many steps of the walks."""

    # Retirements
    retirement_periods: int = 12
    """The retirement rate at each age is its median over this many of the last periods. A median carries the end of a
    lease on to younger lots, but does not carry on one mass removal."""
    retirement_fewest_lots: int = 3
    """An age has a retirement rate of its own if this many lots passed it in those periods."""
    retirement_recent_periods: int = 3
    """The retirement rates are then moved to the level of this many of the last periods."""

    # The backtest that sets the width of the bounds
    backtest_cutoffs: int = 6
    """The model is fitted again at up to this many cut-offs."""
    backtest_share: float = 0.5
    """The cut-offs lie in this last share of the history."""
    backtest_fewest_periods: int = 4
    """Each cut-off leaves at least this many periods to fit."""
    backtest_decay: float = 0.8
    """Each cut-off has this share of the weight of the next, so that recent errors count the most."""
    backtest_prior_df: float = 4.0
    """The model's own variance is worth this many backtest errors."""
    backtest_largest_error: float = 4.0
    """One disaster widens the bounds only as much as an error of this many standard deviations."""
    narrowest_width: float = 0.85
    """A good backtest can narrow the bounds to this share of the model's own, and no further."""

    # The bounds
    unseen_wear: float = 3.0
    """Wear that has not begun to show can only raise returns. Upper bounds therefore add this multiple of the standard
    deviation that comes from the bends beyond the oldest age."""
    most_unseen_wear: float = 0.5
    """That addition is capped at this standard deviation of the log count."""
    upward_skew: float = 0.4
    """A new cause of failure can only add returns, and a chart's own backtest seldom holds one. Upper bounds therefore
    raise the standard deviation of the log count by this share. A share keeps a steady product's bounds narrow."""
    most_upward_skew: float = 0.085
    """That rise is capped here, at up to a fifth more on a 95% upper bound. Bounds that are already wide have room
    for a new cause. The cap was chosen on the real charts, and docs/methods/validation.md tests it on sources left
    out."""
    outlier_variance: float = 0.5
    """In a long history, neighbouring lots share one effect. A lot that stands out from them has a multiplier with this
    variance, so that its own returns are trusted."""


FORECAST_PRIORS = ForecastPriors()

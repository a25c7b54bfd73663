"""What the demand for spare parts assumes beyond the reserve's own priors.

The allowances for drift, extrapolation and wear were sized on simulated fleets of 30 parts. docs/methods/spares.md
has their accuracy on other fleets of those kinds.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class SparesPriors:
    """Every `_sd` is a standard deviation on the log scale."""

    rare_shape_sd: float = 1.5
    """The rates of rare parts are gamma. Its shape is about 1 and within this, until their counts show it."""
    rare_slope_sd: float = 0.7
    """A rare part's slope in log age may differ by this much from that of the curve which it shares."""
    part_level_sd: float = 0.05
    """One part's rate may drift this much from its product's, because its lots and seasons are its own."""
    cell_sd: float = 0.2
    """A part's rate in one lot and month may be this far from its fitted rate, beyond the noise of counting."""
    extrapolation_sd: float = 0.4
    """The rate at ages and usages that no claim has reached may differ this much more than its curve's error says."""
    unseen_wear: float = 0.7
    """The curves level off beyond the oldest age, but wear may go on. The stock allows for this share of the rise that
    a part's slope at that age would give."""
    wear_score: float = 2.0
    """That slope is taken this many standard errors above its estimate, because a few claims seldom show wear."""
    steepest_wear: float = 3.0
    """It is never taken as more than this, which is a Weibull shape of 4."""
    false_departures: float = 0.02
    """This is the chance of finding that some part has left its fitted course, where none has."""
    claims_to_depart: int = 6
    """A part with fewer claims than this is not tested for that."""
    shift_sd: float = 0.15
    """A part's rate over a run of months may differ by this much from its fitted rate, with no lasting cause."""
    least_rise: float = 1.5
    """A rise counts only if it is to this multiple of the earlier level."""
    least_fall: float = 0.3
    """A fall counts only if it is to this share. A smaller one may be a season's trough, and must not cut the stock."""
    least_wave: float = 0.2
    """A part's own season counts only if its log rate swings this far each way."""
    most_squared_variation: float = 1.5
    """The variance of an expected demand is capped at this multiple of its square. Beyond that, a gamma distribution
    puts ever more of its mass near 0, so that more doubt would give less stock."""


SPARES_PRIORS = SparesPriors()

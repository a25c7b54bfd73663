"""What the demand for spare parts assumes beyond the reserve's own priors. docs/spares.md has the measured accuracy."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SparesPriors:
    """Every `_sd` is a standard deviation on the log scale."""

    rare_shape_sd: float = 1.5
    """The rates of rare parts are gamma. Its shape is about 1 and within this, until their counts show it."""
    rare_slope_sd: float = 0.7
    """A rare part's slope in log age may differ by this much from that of the curve which it shares."""
    part_level_sd: float = 0.1
    """One part's rate may drift this much from its product's, because its lots and seasons are its own."""
    extrapolation_sd: float = 0.3
    """The rate at ages and usages that no claim has reached may differ this much more than its curve's error says."""
    most_squared_variation: float = 1.5
    """The variance of an expected demand is capped at this multiple of its square. Beyond that, a gamma distribution
    puts ever more of its mass near 0, so that more doubt would give less stock."""


SPARES_PRIORS = SparesPriors()

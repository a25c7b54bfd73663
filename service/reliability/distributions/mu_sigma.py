"""A location-scale family in μ and σ, whatever its own parameters are."""

from service.reliability.distributions.location_scale import LocationScale


class MuSigma(LocationScale):
    """The given family with μ and σ as its parameters. They stay finite where a `scale` of e^μ would overflow.

    If `positive` is false, its ages are values of y on the given family's `axis`. Those cannot underflow either.
    """

    def __init__(self, family: LocationScale, positive: bool) -> None:
        self.name, self.standard, self.positive = family.name, family.standard, positive

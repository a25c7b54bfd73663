"""Priors on single parameters, and which are in force for a family."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from service.reliability.distributions.family import Family
from service.reliability.errors import InvalidInput, json_pointer
from service.reliability.numerics.scales import POSITIVE, REAL, Scale
from service.reliability.types import Fixed, Values


@dataclass(frozen=True)
class Prior:
    """The prior of one parameter: the name of its distribution, and that distribution's own parameters."""

    distribution: str
    members: Mapping[str, float] = field(default_factory=dict)

    @property
    def json(self) -> dict[str, Any]:
        return {"distribution": self.distribution, **self.members}

    @property
    def proper(self) -> bool:
        return self.distribution not in ("reciprocal", "flat")

    @property
    def support(self) -> tuple[float, float]:
        """The least and the greatest value that the prior allows."""
        if self.distribution == "uniform":
            return self.members["lower"], self.members["upper"]
        return -np.inf if self.distribution == "flat" else 0.0, np.inf

    def log_density(self, value: Values, log_value: Values) -> Values:
        """Return the log density inside the support, up to a constant.

        The caller passes the value's logarithm too, because that stays finite where the value overflows.
        """
        remainder = self.remainder(value, log_value)
        return self.power * log_value + remainder if self.power else remainder

    @property
    def power(self) -> float:
        """The density is x to this power, times the exponential of `remainder`."""
        if self.distribution == "gamma":
            return self.members["shape"] - 1
        return -1.0 if self.distribution in ("reciprocal", "lognormal") else 0.0

    def remainder(self, value: Values, log_value: Values) -> Values:
        """Return the part of the log density that is not `power` times the value's logarithm."""
        match self.distribution:
            case "gamma":
                return -self.members["rate"] * value
            case "exponential":
                return -value / self.members["mean"]
            case "lognormal":
                return -0.5 * ((log_value - self.members["mu"]) / self.members["sigma"]) ** 2
        return np.zeros_like(value)


def priors_in_force(family: Family, asked: Mapping[str, Mapping[str, Any]], fixed: Fixed) -> dict[str, Prior]:
    """Return a prior for each free parameter, in the family's order: the one asked for, or the default.

    Raises InvalidInput for a prior that does not suit its parameter.
    """
    priors = {name: _default(scale) for name, scale in family.parameters.items() if name not in fixed}
    for name, request in asked.items():
        members = dict(request)
        priors[name] = Prior(members.pop("distribution"), members)
        _check(family, name, priors[name], fixed)
    return priors


def _default(scale: Scale) -> Prior:
    if scale is POSITIVE:
        return Prior("reciprocal")
    return Prior("flat") if scale is REAL else Prior("uniform", {"lower": scale.low, "upper": scale.high})


def _check(family: Family, name: str, prior: Prior, fixed: Fixed) -> None:
    pointer = json_pointer("prior", name)
    if name not in family.parameters:
        raise InvalidInput(f"`{family.name}` has no such parameter. It has {', '.join(family.parameters)}.", pointer)
    if name in fixed:
        raise InvalidInput(f"`{name}` is held by `fixed`, so it cannot have a prior too.", pointer)
    scale = family.parameters[name]
    if prior.distribution == "reciprocal" and scale is REAL:
        raise InvalidInput(
            f"`{name}` may have either sign, so 1/x is not a valid prior for it. Its default is `flat`, which for the "
            "lognormal's `mu` is the reciprocal prior on the median life.",
            f"{pointer}/distribution",
        )
    if prior.distribution == "uniform":
        lower, upper = prior.support
        if name == "location" and lower < 0:
            raise InvalidInput("Must be at least 0: these methods keep every life positive.", f"{pointer}/lower")
        if lower < scale.low:
            raise InvalidInput(f"Must be at least {scale.low:g}, as `{name}` is.", f"{pointer}/lower")
        if upper > scale.high:
            raise InvalidInput(f"Must be at most {scale.high:g}, as `{name}` is.", f"{pointer}/upper")

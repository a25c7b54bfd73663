"""What an estimator takes and gives."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from service.reliability.bounds.quantities import Level, Uncertainty
from service.reliability.data.life_data import LifeData
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.progress import Progress
from service.reliability.types import Fixed


@dataclass(frozen=True)
class FitOptions:
    """The caller's choices for a fit. `fixed` holds parameters at given values."""

    method: str = "mle"
    bounds: str = "fisher"
    level: Level = field(default_factory=Level)
    fixed: Fixed = field(default_factory=dict)
    plotting_position: str = "benard"
    prior: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # as in the request
    replications: int | None = None  # None leaves it to the method
    seed: int = 0


@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted model, with the means to put bounds on any function of its parameters."""

    model: Model
    log_likelihood: float  # at the model's parameters
    uncertainty: Uncertainty
    diagnostics: Mapping[str, Any] = field(default_factory=dict)  # the method's own, as JSON members
    settings: Mapping[str, Any] = field(default_factory=dict)  # choices that the method resolved; None for unused
    notices: Sequence[Notice] = ()


@dataclass(frozen=True)
class Estimator:
    """One method for some families. Several may share a `method`; the first that takes the family is used."""

    method: str
    takes: Callable[[Family], bool]
    fit: Callable[[Family, LifeData, FitOptions, Progress], Fit]
    cost: Callable[[Family, LifeData, FitOptions], float]  # seconds, with the bounds
    bayesian: bool = False
    ranked: bool = False  # whether it uses `plotting_position`

"""The remedies that several refusals and warnings of a fit share.

They name members of a request. `fit_life_data` drops those that clash with the other options in force.
"""

from service.reliability.errors import Remedy

HOLD_A_PARAMETER = Remedy("Hold a parameter at a known value", ask="fixed")
FREE_A_PARAMETER = Remedy("Leave a parameter free", ask="fixed")
GIVE_A_PRIOR = Remedy("Give a proper prior", ask="prior")
USE_MLE = Remedy("Fit by maximum likelihood", {"method": "mle"})
USE_QUADRATURE = Remedy("Integrate the posterior numerically", {"method": "quadrature"})


def use_distribution(name: str) -> Remedy:
    """Return the remedy of fitting the named family."""
    return Remedy(f"Fit the {name.replace('_', ' ')} distribution", {"distribution": name})


def use_bounds(name: str) -> Remedy:
    """Return the remedy of computing bounds by the named method."""
    return Remedy(f"Use {name.replace('_', '-')} bounds", {"bounds": name})


USE_WEIBULL = use_distribution("weibull")
SIMPLER_MODEL = (USE_WEIBULL, HOLD_A_PARAMETER)
USE_FISHER = Remedy("Use Fisher bounds", {"bounds": "fisher"})

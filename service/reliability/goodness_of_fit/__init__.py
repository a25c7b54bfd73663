"""How far a model lies from the data, under any censoring and for any family.

This runs on every fit, so it makes few passes over the rows, and bins large data first.
"""

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, Remedy
from service.reliability.goodness_of_fit.exact import exact_statistics
from service.reliability.goodness_of_fit.intervals import interval_statistics
from service.reliability.goodness_of_fit.statistics import GoodnessOfFit

POOR_FIT_LEVEL = 0.01
COMPARE_FAMILIES = Remedy("Compare other distributions", path="/v1/comparisons")


def fit_statistics(model: Model, data: LifeData, free_parameters: int) -> GoodnessOfFit:
    """Return the distances between the model and the data, and a chi-square test of the family.

    `free_parameters` is the number of the model's parameters that were estimated from this data.
    """
    return (interval_statistics if data.has_intervals else exact_statistics)(model, data, free_parameters)


def goodness_of_fit(
    model: Model, data: LifeData, free_parameters: int, remedy: Remedy = COMPARE_FAMILIES
) -> tuple[GoodnessOfFit | None, list[Notice]]:
    """Return the statistics, or None for data with no rows, and a warning if the chi-square test rejects the family."""
    if not data.rows:
        return None, []
    found = fit_statistics(model, data, free_parameters)
    test = found.chi_square
    if test is None or test.p_value >= POOR_FIT_LEVEL:
        return found, []
    chance = f"= {test.p_value:.2g}" if test.p_value > 1e-6 else "< 1e-6"
    advice = f"compare other families with {remedy.path}" if remedy.path else f"try another `{remedy.ask}`"
    message = (
        f"The failures depart from the {model.family.name} model by more than chance explains (chi-square "
        f"{test.statistic:,.1f}, df {test.degrees_of_freedom}, p {chance}); the failed fraction is off by up to "
        f"{found.kolmogorov_smirnov:.2g}. Bounds assume that the family is right. Look at the probability plot, and "
        f"{advice}."
    )
    return found, [Notice("poor_fit", message, (remedy,))]

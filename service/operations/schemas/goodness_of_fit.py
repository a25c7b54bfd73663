"""The `goodness_of_fit` member of a fit."""

from typing import Annotated

from service.operations.json_objects import JsonObject


class ChiSquare(JsonObject):
    statistic: float
    degrees_of_freedom: Annotated[int, "The cells, less the parameters that were estimated."]
    p_value: Annotated[float, "Allows for censoring and estimated parameters. Below 0.01 there is a warning."]


class GoodnessOfFit(JsonObject):
    kolmogorov_smirnov: Annotated[
        float,
        "The largest gap between the model's failed fraction and the nonparametric one, over the ages seen. "
        "The usual tables do not hold for it, so it has no p-value.",
    ]
    anderson_darling: Annotated[
        float, "The squared gap over the ages seen, with more weight in the tails. Compare it on the same data only."
    ]
    approximate: Annotated[
        bool, "Whether the two distances were taken on a grid, or with overlapping intervals shared out by the model."
    ]
    chi_square: Annotated[
        ChiSquare | None,
        "Observed against expected failures. Null where there are too few failures or distinct ages for a test.",
    ]

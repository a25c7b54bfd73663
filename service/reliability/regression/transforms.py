"""The functions of a stress or a covariate in which ln(life), or ln(hazard), is linear."""

from typing import NamedTuple

import numpy as np

from service.reliability.types import Values

BOLTZMANN = 8.617333262e-5  # eV/K
# Each unit's absolute zero, and its degrees in one kelvin.
TEMPERATURE_UNITS = {"kelvin": (0.0, 1.0), "celsius": (-273.15, 1.0), "fahrenheit": (-459.67, 1.8)}


class Transform(NamedTuple):
    """A function of a covariate: itself, its logarithm, or 1/kelvin for a temperature in `unit`."""

    name: str  # linear, log or arrhenius
    unit: str = "kelvin"

    def __call__(self, value: Values) -> Values:
        if self.name == "arrhenius":
            return 1 / self.kelvin(value)
        return np.log(value) if self.name == "log" else value

    def inverse(self, x: Values) -> Values:
        """Return the value whose transform is x."""
        if self.name == "arrhenius":
            zero, degrees = TEMPERATURE_UNITS[self.unit]
            return zero + degrees / x
        return np.exp(x) if self.name == "log" else x

    def kelvin(self, temperature: Values) -> Values:
        """Convert a temperature from `unit` to kelvin."""
        zero, degrees = TEMPERATURE_UNITS[self.unit]
        return (temperature - zero) / degrees

    @property
    def floor(self) -> float:
        """The value that a covariate must exceed for the transform to apply."""
        return {"arrhenius": TEMPERATURE_UNITS[self.unit][0], "log": 0.0}.get(self.name, -np.inf)

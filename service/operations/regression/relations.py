"""The members, checks and warnings that every route with a life-stress relation shares."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from service.operations.regression import parts
from service.operations.schemas import fields
from service.operations.schemas.fields import GREATEST_AGE, LEAST_AGE
from service.operations.schemas.results import Estimate
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.regression.acceleration import RELATIONS
from service.reliability.regression.transforms import BOLTZMANN, Transform

ASK_RELATION = Remedy("Choose another relation", ask="relation")
FAR_OUT = "Life at the use stress may be badly wrong."


def stress_field(description: str = "") -> fields.Number:
    return fields.Number(description, least=-GREATEST_AGE, most=GREATEST_AGE)


def relation_field(lead: str = "") -> fields.Choice:
    return fields.Choice(
        f"{lead}The life-stress relation. It makes ln(life) a straight line in 1/stress (in kelvin), in ln(stress), "
        "or in "
        "stress.",
        RELATIONS,
    )


class StressRelation(NamedTuple):
    """A request's `relation` and `stress_unit`."""

    name: str
    unit: str

    @property
    def transform(self) -> Transform:
        return Transform(RELATIONS[self.name], self.unit)

    @property
    def least(self) -> float:
        """The lowest stress that the relation can take."""
        floor = self.transform.floor
        return max(floor + (1e-9 if floor else LEAST_AGE), -GREATEST_AGE)

    @property
    def out_of_range(self) -> tuple[str, Remedy]:
        """The message and the remedy for a stress that the relation cannot take."""
        if self.name == "arrhenius":
            message = (
                f"Must be above absolute zero, which is {self.transform.floor:g} where `stress_unit` is {self.unit}."
            )
            return message, parts.ASK_STRESS_UNIT
        return f"Must be between {self.least:g} and {GREATEST_AGE:g} for `{self.name}`.", ASK_RELATION

    def check(self, stresses: Sequence[float], pointer: str) -> None:
        """Refuse the first stress that is too low. `{}` in the pointer stands for its index."""
        message, remedy = self.out_of_range
        for index in np.flatnonzero(np.less(stresses, self.least))[:1]:
            raise InvalidInput(message, pointer.format(index), [remedy])

    def lengthens_life(self, slope: float) -> bool:
        """Whether this slope makes life longer as stress rises. 1/kelvin falls as the temperature rises."""
        return slope < 0 if self.name == "arrhenius" else slope > 0

    def activation_energy(self, slope: Estimate) -> Estimate | None:
        return slope.times(BOLTZMANN) if self.name == "arrhenius" else None

    def cautions(self, lowest_stress: float, slope: float) -> Iterator[Notice]:
        if self.name == "arrhenius":
            yield from parts.doubtful_unit(lowest_stress, self.unit)
        elif self.unit != "kelvin":
            remedy = Remedy("Use the Arrhenius relation", {"relation": "arrhenius"})
            message = (
                "`stress_unit` was not used, because it applies only to `arrhenius`. The stresses were used as sent."
            )
            yield Notice("unused_member", message, (remedy,))
        if self.lengthens_life(slope):
            yield Notice("life_rises_with_stress", "The fitted life gets longer as stress rises. Check the data.")

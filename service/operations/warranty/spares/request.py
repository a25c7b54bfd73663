"""The request for a stock list."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np

from service.operations.schemas import fields
from service.operations.schemas.requests import member, optional
from service.operations.warranty.records_field import Date
from service.operations.warranty.reserves.columns import LONGEST_COVER
from service.operations.warranty.reserves.request import WarrantyReserveRequest
from service.reliability.errors import InvalidInput, Remedy
from service.reliability.warranty.spares.demand import SupplyTerms

LONGEST_LEAD_TIME, LONGEST_SUPPORT = 120, 600
GIVE_SUPPORT = Remedy("Give the last day on which parts must be supplied", ask="support_until")


class WarrantySparesRequest(WarrantyReserveRequest):
    lead_time: float | None = optional(
        fields.Number(
            "The months that the stock must last: from an order until it arrives. It is needed unless there is a "
            "`support_until`.",
            above=0,
            most=LONGEST_LEAD_TIME,
        )
    )
    service_level: float = member(
        fields.Probability("The chance that a part's stock meets its demand.", load_default=0.95)
    )
    support_until: str | None = optional(Date("The last day on which parts must be supplied, for a last-time buy."))
    service_life: float | None = optional(
        fields.Number(
            "The months of service until a unit is retired. The last-time buy then counts failures past the cover.",
            above=0,
            most=LONGEST_COVER,
        )
    )

    @property
    def supply(self) -> SupplyTerms:
        if not self.support_until:
            return SupplyTerms(self.lead_time or 0.0, 0.0, None)
        return SupplyTerms(self.lead_time or 0.0, self.months.end_of(self.support_until), self.service_life)

    def resolved(self, body: Mapping[str, Any]) -> Self:
        if self.lead_time is None and self.support_until is None:
            remedy = Remedy("Give the months from an order until its parts arrive", ask="lead_time")
            message = "Missing. Give the months that the stock must last, or `support_until` for a last-time buy."
            raise InvalidInput(message, "/lead_time", [remedy, GIVE_SUPPORT])
        furthest = str(self.months.last_days(np.array(LONGEST_SUPPORT - 1)))
        if self.support_until and not self.as_of < self.support_until <= furthest:
            message = f"Must be after `as_of`, {self.as_of}, and at most {LONGEST_SUPPORT // 12} years after it."
            raise InvalidInput(message, "/support_until", [GIVE_SUPPORT])
        return super().resolved(body)

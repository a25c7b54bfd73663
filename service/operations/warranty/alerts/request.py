"""The request for an early warning."""

from service.operations.schemas import fields
from service.operations.schemas.requests import member
from service.operations.warranty.reserves.request import ExportsRequest


class WarrantyAlertsRequest(ExportsRequest):
    false_alarm_probability: float = member(
        fields.Number(
            "The chance of raising any alert at all for a fleet that has no defect.",
            least=1e-9,
            most=0.5,
            load_default=0.05,
        )
    )

    @property
    def takes_untied_claims(self) -> bool:
        """An alert compares months of build, so each claim must be tied to its sale."""
        return False

"""The request of /v1/work-orders."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Self

from service.operations.schemas import fields
from service.operations.schemas.requests import LifeRequest, member, optional
from service.operations.warranty.records_field import Date
from service.operations.warranty.reserves.columns import Columns
from service.operations.work_orders.log import MaintenanceLog, read_log
from service.operations.work_orders.rows import AssetsField, WorkOrdersField
from service.operations.work_orders.work_types import Work, WorkTypes
from service.reliability.distributions import FAMILIES
from service.reliability.estimators.estimator import FitOptions
from service.vocabulary import BLANK


def _types(meaning: str) -> fields.Items[str]:
    description = f"Values of `type` that mean {meaning}, beyond the usual. `{BLANK}` stands for a row with none."
    return fields.Items(fields.Text(), description, load_default=list)


class WorkOrderRequest(LifeRequest):
    work_orders: Columns = member(WorkOrdersField(metadata={"description": "The maintenance log."}), echoed=False)
    assets: Columns | None = optional(
        AssetsField(metadata={"description": "The register. It brings in the assets that have no work order."}),
        echoed=False,
    )
    start: str | None = optional(Date("The first day that the log covers. By default, that of its first work order."))
    as_of: str | None = optional(Date("The last day that the log covers. By default, that of its last work order."))
    failure_types: list[str] = member(_types("a failure, whose repair renews the component"))
    renewal_types: list[str] = member(_types("a renewal of a component that has not failed"))
    other_types: list[str] = member(_types("work that renews nothing"))
    distribution: str = member(fields.Choice("The family of the components' lives.", FAMILIES, load_default="weibull"))
    bounds: str = member(
        fields.Choice(
            "The method for the confidence bounds of the components' fits.",
            ("fisher", "likelihood_ratio"),
            load_default="fisher",
        )
    )
    false_alarm_probability: float = member(
        fields.Probability(
            "The chance of marking any asset as a bad actor when all the assets are alike.", load_default=0.05
        )
    )

    def resolved(self, body: Mapping[str, Any]) -> Self:
        _ = self.log  # It refuses wrong rows, which should not wait in the queue.
        return self

    @cached_property
    def work_types(self) -> WorkTypes:
        return WorkTypes({work: getattr(self, work.member) for work in Work})

    @cached_property
    def log(self) -> MaintenanceLog:
        return read_log(self.work_orders, self.assets, self.start, self.as_of, self.work_types)

    @property
    def options(self) -> FitOptions:
        return FitOptions(bounds=self.bounds, level=self.level)

"""A maintenance system's exports of work orders and of assets, as the request of /v1/work-orders."""

from service.tables.work_orders.options import KINDS, OPTIONS
from service.tables.work_orders.request import read_work_orders

__all__ = ["KINDS", "OPTIONS", "read_work_orders"]

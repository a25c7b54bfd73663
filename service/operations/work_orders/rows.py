"""The rows of the two tables, work orders and assets. Both load as `Columns`, as a reserve's tables do."""

import numpy as np

from service.operations.schemas.row_spec import Faults, RowSpec
from service.operations.warranty.records_field import DATE, NO_DATE
from service.operations.warranty.reserves.columns import CLAIMS, ColumnsField

_TEXT, _DAY, _MONEY, _NOT_NEGATIVE = (CLAIMS[name] for name in ("part", "failure_date", "cost", "usage"))
_NEEDED_TEXT = ["string", "integer"]


def _unreadable(days: np.ndarray) -> Faults:
    yield days == NO_DATE, f"Must be {DATE.wanted}, not {{}}."


_ANY_DAY = DATE._replace(faults=_unreadable)  # A plant may be older than any work order can be.


class WorkOrdersField(ColumnsField):
    row = RowSpec(
        {
            "asset": _TEXT.described("The machine that the work was done on.", type=_NEEDED_TEXT),
            "date": _DAY.described("The day of the failure, or of the planned work.", type="string"),
            "type": _TEXT.described("The kind of work, such as `corrective`, `overhaul` or `inspection`."),
            "component": _TEXT.described("The part of the asset that failed or was renewed."),
            "cost": _MONEY.described("The cost of the work. A negative one is a credit."),
            "downtime": _NOT_NEGATIVE.described("The hours for which the asset was down."),
        },
        required=("asset", "date"),
    )
    json_schema = {"type": "array", "items": row.schema}  # noqa: RUF012


class AssetsField(ColumnsField):
    row = RowSpec(
        {
            "asset": _TEXT.described("As the work orders name it.", type=_NEEDED_TEXT),
            "installed": _ANY_DAY.described("The day that it entered service, with all its components new."),
            "removed": _ANY_DAY.described("The day that it left service."),
        },
        required=("asset",),
    )
    json_schema = {"type": "array", "items": row.schema}  # noqa: RUF012

"""A small, made-up request."""

from typing import Any

_ORDERS = """
F-1 2024-03-18 corrective belt 420 3.5
F-1 2024-07-02 inspection - 60 0
F-1 2024-10-29 corrective belt 465 4
F-1 2025-05-06 overhaul belt 150 1
F-1 2025-09-15 corrective bearing 1310 11
F-2 2024-02-05 corrective bearing 1180 9
F-2 2024-06-24 corrective belt 390 2.5
F-2 2024-08-12 corrective bearing 1420 14
F-2 2025-02-17 corrective belt 445 3
F-2 2025-08-25 corrective belt 410 5
F-3 2024-11-11 corrective belt 480 4.5
F-3 2025-01-14 inspection - 60 0
F-3 2025-08-04 corrective belt 400 2
"""

EXAMPLES: dict[str, dict[str, Any]] = {
    "Four fans over two years": {
        "work_orders": [
            {"asset": asset, "date": date, "type": work, "cost": float(cost), "downtime": float(downtime)}
            | ({} if component == "-" else {"component": component})
            for asset, date, work, component, cost, downtime in map(str.split, _ORDERS.strip().splitlines())
        ],
        "assets": [
            {"asset": "F-1", "installed": "2019-05-01"},
            {"asset": "F-2", "installed": "2021-09-15"},
            {"asset": "F-3", "installed": "2024-04-08"},
            {"asset": "F-4", "installed": "2025-07-01"},
        ],
        "start": "2024-01-01",
        "as_of": "2025-12-31",
    }
}

"""Small, made-up requests for the API reference."""

from typing import Any

from service.operations.warranty.reserves.examples import SCOOTER_CLAIMS, SCOOTER_SALES

_SCOOTERS: dict[str, Any] = {
    "sales": SCOOTER_SALES,
    "claims": [{name: value for name, value in claim.items() if name != "cost"} for claim in SCOOTER_CLAIMS],
    "as_of": "2025-10-31",
    "warranty_length": 24,
    "usage_limit": 30000,
    "service_delay": 0,
    "reporting_lag": 0.5,
}

EXAMPLES: dict[str, dict[str, Any]] = {
    "The stock for three months, with sales still to come": _SCOOTERS
    | {"lead_time": 3, "future_sales": [{"date": "2025-11-15", "quantity": 200}]},
    "A last-time buy that outlasts the cover": _SCOOTERS
    | {"lead_time": 1.5, "service_level": 0.9, "support_until": "2028-12-31", "service_life": 48},
}

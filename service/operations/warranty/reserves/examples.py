"""Small, made-up requests for the API reference."""

from typing import Any

_SALES = (("2025-01-15", 900), ("2025-03-15", 1100), ("2025-05-15", 1000), ("2025-07-15", 1200), ("2025-09-15", 950))
# Sold, reported, claims and their cost.
_CLAIMS = (
    ("2025-01-15", "2025-03-04", 3, 390),
    ("2025-01-15", "2025-04-22", 4, 465),
    ("2025-01-15", "2025-06-11", 5, 710),
    ("2025-01-15", "2025-08-19", 4, 430),
    ("2025-01-15", "2025-10-27", 5, 655),
    ("2025-03-15", "2025-05-08", 4, 520),
    ("2025-03-15", "2025-07-14", 6, 695),
    ("2025-03-15", "2025-09-23", 7, 940),
    ("2025-05-15", "2025-07-30", 4, 470),
    ("2025-05-15", "2025-09-02", 5, 680),
    ("2025-05-15", "2025-10-09", 2, 215),
    ("2025-07-15", "2025-08-28", 2, 290),
    ("2025-07-15", "2025-10-16", 5, 600),
    ("2025-09-15", "2025-10-30", 2, 260),
)

_SCOOTERS = (("2024-01-15", 150), ("2024-06-15", 180), ("2024-11-15", 160), ("2025-04-15", 200))
# Sold, reported, the causal part, the odometer and the cost.
_REPAIRS = (
    ("2024-01-15", "2024-02-20", "Display", 640, 85),
    ("2024-01-15", "2024-05-08", "Display", 3900, 92),
    ("2024-01-15", "2024-09-17", "Controller", 5200, 255),
    ("2024-01-15", "2025-01-23", "Battery", 13800, 790),
    ("2024-01-15", "2025-04-11", "Controller", 9100, 270),
    ("2024-01-15", "2025-07-02", "Battery", 21400, 745),
    ("2024-01-15", "2025-10-14", "Battery", 15300, 820),
    ("2024-06-15", "2024-07-29", "Display", 1250, 78),
    ("2024-06-15", "2024-11-05", "Controller", 2700, 240),
    ("2024-06-15", "2025-02-18", "Display", 8800, 88),
    ("2024-06-15", "2025-06-24", "Battery", 9600, 760),
    ("2024-06-15", "2025-09-09", "Controller", 17900, 285),
    ("2024-11-15", "2024-12-19", "Display", 710, 90),
    ("2024-11-15", "2025-03-27", "Controller", 4300, 250),
    ("2024-11-15", "2025-08-12", "Display", 5100, 83),
    ("2024-11-15", "2025-10-21", "Battery", 12500, 805),
    ("2025-04-15", "2025-05-22", "Display", 980, 86),
    ("2025-04-15", "2025-07-16", "Controller", 1900, 265),
    ("2025-04-15", "2025-10-03", "Display", 6200, 94),
)
SCOOTER_SALES = [{"product": "Scooter", "date": day, "quantity": units} for day, units in _SCOOTERS]
SCOOTER_CLAIMS = [
    {"product": "Scooter", "sale_date": sold, "date": day, "part": part, "usage": reading, "cost": cost}
    for sold, day, part, reading, cost in _REPAIRS
]

EXAMPLES: dict[str, dict[str, Any]] = {
    "Quantities and dates, with a roll-forward": {
        "sales": [{"product": "Pump", "date": day, "quantity": units} for day, units in _SALES],
        "claims": [
            {"product": "Pump", "sale_date": sold, "date": day, "quantity": count, "cost": cost}
            for sold, day, count, cost in _CLAIMS
        ],
        "as_of": "2025-10-31",
        "warranty_length": 12,
        "service_delay": 1,
        "reporting_lag": 0.5,
        "opening": {"date": "2025-06-30", "reserve": 11000},
        "confidence": 0.9,
    },
    "By part, with a usage limit and the price of a longer cover": {
        "sales": SCOOTER_SALES,
        "claims": SCOOTER_CLAIMS,
        "as_of": "2025-10-31",
        "warranty_length": 24,
        "usage_limit": 30000,
        "service_delay": 0,
        "reporting_lag": 0.5,
        "scenarios": [{"name": "30 months or 40,000 km", "warranty_length": 30, "usage_limit": 40000}],
    },
}

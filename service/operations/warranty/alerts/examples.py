"""A small, made-up request for the API reference."""

from typing import Any

# The month of build, the plant, and the claims on the seal that were reported two and four months later.
_LOTS = (
    (1, "North", 2, 3),
    (1, "South", 3, 2),
    (2, "North", 1, 3),
    (2, "South", 2, 2),
    (3, "North", 19, 24),
    (3, "South", 3, 3),
    (4, "North", 3, 2),
    (4, "South", 2, 4),
    (5, "North", 2, 2),
    (5, "South", 3, 1),
    (6, "North", 1, 3),
    (6, "South", 2, 2),
)

EXAMPLES: dict[str, dict[str, Any]] = {
    "One plant's bad month": {
        "sales": [
            {
                "product": "Pump",
                "order": f"{plant}-{month}",
                "build_date": f"2025-{month:02}-05",
                "date": f"2025-{month:02}-20",
                "quantity": 500,
                "attributes": {"plant": plant},
            }
            for month, plant, *_ in _LOTS
        ],
        "claims": [
            {
                "order": f"{plant}-{month}",
                "date": f"2025-{month + later:02}-25",
                "part": "Seal",
                "quantity": count,
                "cost": 140 * count,
            }
            for month, plant, *counts in _LOTS
            for later, count in zip((2, 4), counts, strict=True)
        ],
        "as_of": "2025-10-31",
        "warranty_length": 12,
        "service_delay": 0,
        "reporting_lag": 0.5,
        "design_changes": [{"built_from": "2025-04-01", "part": "Seal"}],
    },
}

"""Requests of /v1/availability/simulations that work."""

from typing import Any


def _part(name: str, shape: float, scale: float, repair: Any, **more: Any) -> dict[str, Any]:
    life = {"distribution": "weibull", "parameters": {"shape": shape, "scale": scale}}
    return {"name": name, "model": life, "repair": repair, **more}


_OVERHAUL = {"distribution": "lognormal", "parameters": {"mu": 3.3, "sigma": 0.5}}
_SERVICE = {"interval": 3000, "duration": 8, "cost": 1200}

EXAMPLES: dict[str, dict[str, Any]] = {
    "A pumping station for a year": {
        "system": {
            "series": [
                _part("screen", 2.8, 5200, 30, repair_cost=4000, preventive=_SERVICE),
                {
                    "parallel": [
                        _part("pump", 1.6, 2600, _OVERHAUL, count=3, capacity=60, spare="seal", repair_cost=900)
                    ]
                },
                {
                    "standby": {
                        "of": [_part("dosing unit", 1.2, 1800, 16, count=2, spare="seal", repair_cost=300)],
                        "switch_reliability": 0.97,
                    }
                },
            ]
        },
        "horizon": 8760,
        "crews": 1,
        "spares": {"seal": {"stock": 1, "lead_time": 340}},
        "demand": 120,
        "downtime_cost": 250,
        "times": [1000, 8000],
    },
    "A line that stops as a whole": {
        "system": {"series": [_part("filler", 2.1, 400, _OVERHAUL), _part("capper", 1.3, 650, 6)]},
        "horizon": 2000,
        "ages_while_down": False,
    },
}

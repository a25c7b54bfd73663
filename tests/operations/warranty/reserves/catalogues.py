"""A catalogue whose products depend on each other in every way that a reserve knows."""

import numpy as np
import orjson

from benchmarks.reserve_fleets import Kind
from tests.operations.warranty.reserves.fleets import simulated

LARGE = Kind(months=(36, 42), units=(60, 80), covers=(12,), claiming=(0.3, 0.4), shape=(1.0, 1.2))
SMALL = Kind(months=(8, 30), units=(5, 15), covers=(12, 24), claiming=(0.1, 0.3))


def catalogue(small=5, seed=0, detailed=True):
    """Two large products and some small ones, which borrow rates and costs, in two families and none.

    The first product's claims stop at an earlier cover than the one stated. One more product's only sale is undone.
    """
    body, _ = simulated([LARGE] * 2 + [SMALL] * small, seed, detailed)
    body, random = orjson.loads(orjson.dumps(body)), np.random.default_rng(seed)
    for claim in body["claims"]:
        claim["part"] = f"part {int(4 * random.random() ** 2)}"
    for place, product in enumerate(body["products"]):
        product["family"] = ("Pumps", "Fans", None)[place % 3]
    body["products"][0]["warranty_length"] = 24
    body["products"].append({"product": "Undone", "warranty_length": 12})
    body["sales"][1:1] = [{"product": "Undone", "date": "2025-01-10", "quantity": it} for it in (2, -2)]
    return body | {
        "opening": {"date": "2025-06-30", "reserve": 50_000},
        "backtest_dates": ["2025-03-31", "2020-01-31"],
        "scenarios": [{"name": "Three years", "warranty_length": 36}],
        "future_sales": [{"product": "P3", "date": "2026-03-15", "quantity": 40}],
        "discount_rate": 0.04,
    }

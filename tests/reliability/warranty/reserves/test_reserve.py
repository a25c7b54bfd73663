import numpy as np
import pytest

from service.operations.registry import OPERATIONS
from service.operations.warranty.reserves.valuing import prepare
from service.reliability.warranty import rate_fitting
from service.reliability.warranty.reserves import reserve
from tests.operations.warranty.reserves.fleets import PATH, joined, steady


@pytest.mark.parametrize(("numbers", "largest_stack"), [(reserve.NUMBERS_AT_A_TIME, 3), (1, 1)])
def test_a_product_gets_the_same_solution_in_any_company(numbers, largest_stack, monkeypatch):
    random = np.random.default_rng(0)
    products = [("A", 30, 0.004, 0.2), ("B", 6, 0.002, 0), ("C", 30, 0.01, 1.5), ("D", 20, 0, 0), ("E", 30, 0.001, 0.5)]
    body = joined(
        *(
            steady(name, months, rate=rate, multiplier=lambda *_, sd=sd: random.lognormal(0, sd))
            for name, months, rate, sd in products
        )
    )
    with np.errstate(all="ignore"):
        tasks = prepare(OPERATIONS[PATH].load(body)[0]).tasks
        sizes, fit = [], rate_fitting._fit_stack
        monkeypatch.setattr(rate_fitting, "_fit_stack", lambda stack: sizes.append(len(stack)) or fit(stack))
        monkeypatch.setattr(reserve, "NUMBERS_AT_A_TIME", numbers)
        np.testing.assert_equal(reserve.solve_all(tasks), [reserve.solve_all([task])[0] for task in tasks])
    assert max(sizes) == largest_stack

import numpy as np
import pytest
from pytest import approx

from service.rendering import text
from service.rendering.rounding import Rounding


def test_the_lines_that_lose_most_are_rounded_up():
    assert Rounding(0).lines([10.4, 20.3, 30.3, 5], 66) == [11, 20, 30, 5]
    assert Rounding(2).lines([0.334, 0.333, -0.167], 0.5) == [0.34, 0.33, -0.17]


def test_lines_that_really_miss_their_total_are_not_forced_to_meet_it():
    assert Rounding(0).lines([10.4, 20.6], 50) == [10, 21]


def test_a_portion_does_not_pass_its_whole():
    assert Rounding(0).portions([10.4, 7.3], 18, [10, 21]) == [10, 8]


def test_running_totals_are_those_of_the_unrounded_amounts():
    amounts = np.random.default_rng(0).uniform(0, 9, 40)
    assert np.cumsum(Rounding(0).running(amounts)) == approx(np.rint(amounts.cumsum()))


@pytest.mark.parametrize("total", [0.012345, 0.5, 99.99, 99.996, 1234.5, 1235.5])
def test_a_total_is_rounded_as_it_is_written_elsewhere(total):
    rounding = Rounding.for_total(total)
    assert text.money(rounding.one(total), decimals=rounding.decimals) == text.money(total)

import pytest
from hypothesis import given
from hypothesis import strategies as st

from service.operations.schemas.results import Estimate
from service.rendering import text


@pytest.mark.parametrize(
    ("value", "written"),
    [(0, "0"), (1234.56, "1,235"), (2.5, "2.5"), (100, "100"), (1e-7, "1e-7"), (-3.14159e15, "-3.142e15"), (None, "–")],
)
def test_numbers(value, written):
    assert text.number(value) == written


@given(st.floats(-1e300, 1e300, allow_subnormal=False))
def test_a_number_reads_back_to_four_digits(value):
    assert float(text.number(value).replace(",", "")) == pytest.approx(value, rel=5.001e-4, abs=0)


@pytest.mark.parametrize(
    ("share", "written"), [(0.92031, "92%"), (0.99996, "99.996%"), (1 - 1.23e-9, "99.99999988%"), (1, "100%")]
)
def test_a_share_under_one_never_reads_as_all(share, written):
    assert text.percent(share) == written


@pytest.mark.parametrize(("least", "written"), [(2081.22, "2,082"), (0.1 + 0.2, "0.3"), (46373.01, "46,374"), (0, "0")])
def test_a_time_that_is_just_enough_is_never_rounded_down(least, written):
    assert text.rounded_up(least) == written


@pytest.mark.parametrize(
    ("estimate", "lower", "upper", "written"),
    [
        (5, 4, 6, "5 (4 to 6)"),
        (5, 4, None, "5 (lower bound 4)"),
        (5, None, 6, "5 (upper bound 6)"),
        (5, None, None, "5"),
        (None, 4, None, "lower bound 4"),
        (None, None, None, "not finite"),
    ],
)
def test_estimates(estimate, lower, upper, written):
    assert text.stated(Estimate(estimate=estimate, lower=lower, upper=upper)) == written


@pytest.mark.parametrize(
    ("amount", "currency", "written"),
    [
        (12345.6, "usd", "$12,346"),
        (-3.5, "€", "−€3.50"),
        (99.999, "CHF", "100\u00a0CHF"),
        (0.00123, "", "0.00123"),
        (None, "USD", "–"),
    ],
)
def test_money(amount, currency, written):
    assert text.money(amount, currency) == written


def test_a_part_that_is_the_whole_reads_as_all_of_it():
    assert [text.share_of_total(share) for share in (1 - 3e-16, 0.9995, 0.25)] == ["100%", "99.95%", "25%"]

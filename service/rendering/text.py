"""Numbers and names as people read them, and users' text made harmless."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import ROUND_CEILING, Context
from typing import Any

from service.operations.registry import OPERATIONS
from service.operations.schemas.results import Estimate
from service.reliability.distributions.model import Model

Show = Callable[[Any], str]

MISSING = "–"
DIGITS = 4

_ONE_SIDED = ContextVar("one_sided_level", default="")
_ROUTE = re.compile(r"/v1(?:/[a-z-]+)+")
_CURRENCY_SIGNS = {"USD": "$", "EUR": "€", "GBP": "£"}

# Controls, line and paragraph separators, overrides of the writing direction, and what XML or UTF-8 cannot hold.
_UNPRINTABLE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]")

_NAMES = {
    "weibull": "Weibull",
    "weibull_3p": "three-parameter Weibull",
    "weibull_mixture": "Weibull mixture",
    "weibull_competing": "competing Weibull",
    "weibull_defective": "defective Weibull",
    "burr12": "Burr XII",
    "mle": "maximum likelihood",
    "rrx": "rank regression on X",
    "rry": "rank regression on Y",
    "em": "EM",
    "mcmc": "MCMC",
    "lindley": "Lindley's approximation",
    "tierney_kadane": "the Tierney-Kadane approximation",
    "graphical": "the graphical method",
    "fisher": "Fisher",
    "wald": "Wald",
    "wear_out": "wear-out",
    "likelihood_ratio": "likelihood-ratio",
    "weibayes": "Weibayes",
    "kaplan_meier": "Kaplan-Meier",
    "nelson_aalen": "Nelson-Aalen",
    "turnbull": "Turnbull",
    "arrhenius": "Arrhenius",
    "poisson": "Poisson",
    "monte_carlo": "Monte Carlo",
    "log_likelihood": "log-likelihood",
    **{short: short.upper() for short in ("aic", "bic", "mape", "mtbf", "mttr", "rmse", "fit_rate")},
    "aicc": "AICc",
    "kolmogorov_smirnov": "Kolmogorov-Smirnov",
    "anderson_darling": "Anderson-Darling",
    "chi_square": "chi-square",
    "p_value": "p-value",
}


def plain(text: object, longest: int | None = None) -> str:
    """Text on one line with nothing unprintable in it, cut to `longest` characters."""
    cleaned = _UNPRINTABLE.sub(" ", str(text))
    return cleaned if longest is None or len(cleaned) <= longest else cleaned[: longest - 1] + "…"


def name(identifier: str) -> str:
    """One of the API's own names, in words."""
    return _NAMES.get(identifier) or identifier.replace("_1", "₁").replace("_2", "₂").replace("_", " ")


def message(words: str | None) -> str:
    """One of the API's own messages, for a reader who does not know the API.

    Quotation marks take the place of the backticks around names, and an analysis is called by its title, not its route.
    """
    parts = enumerate((words or "").split("`"))
    return "".join(f"“{part}”" if index % 2 else _ROUTE.sub(_analysis, part) for index, part in parts)


def _analysis(route: re.Match[str]) -> str:
    if not (operation := OPERATIONS.get(route[0])):
        return route[0]
    opens_sentence = not route.start() or route.string.endswith(". ", 0, route.start())
    return f"{'The' if opens_sentence else 'the'} “{operation.title or operation.summary}” analysis"


def heading(identifier: str) -> str:
    return capital(", ".join(map(name, identifier.split("."))))


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]


def number(value: float | None, digits: int = DIGITS) -> str:
    if value is None or not math.isfinite(value):
        return MISSING
    size = abs(value)
    if size == 0:
        return "0"
    if not 1e-4 <= size < 1e12:
        return re.sub(r"e\+?(-?)0*", r"e\1", f"{value:.{digits}g}")
    decimals = max(0, digits - 1 - math.floor(math.log10(size)))
    written = f"{value:,.{decimals}f}"
    return written.rstrip("0").rstrip(".") if decimals else written


def money(amount: float | None, currency: str = "", decimals: int | None = None) -> str:
    """Unless `decimals` is given, in whole units from 100 up, and with the cents below that."""
    if amount is None or not math.isfinite(amount):
        return MISSING
    size = abs(amount)
    if decimals is None and 0.1 <= size < 99.995:
        decimals = 2
    digits = number(size, 3) if decimals is None else f"{size:,.{decimals}f}"
    sign = _CURRENCY_SIGNS.get(currency.upper(), currency)
    written = f"{digits}\u00a0{sign}" if sign[-1:].isalnum() or sign.endswith(".") else sign + digits
    return "−" + written if amount < 0 else written


def exact(value: float | None) -> str:
    """A number that the user gave, which rounding would turn into another."""
    return number(value, 10)


def rounded_up(least: float | None) -> str:
    """A least time, rounded up so that the time shown is still enough."""
    if not least or not math.isfinite(least):
        return number(least)
    digits = max(DIGITS, len(f"{least:.0f}")) if least < 1e12 else DIGITS
    return number(float(Context(digits, ROUND_CEILING).create_decimal(f"{least:.12g}")))


def label(anything: Any) -> str:
    """A name that the user gave, which may be a number but is not an amount."""
    return MISSING if anything is None else plain(anything, 200)


def percent(share: float | None, digits: int = 3) -> str:
    """A share as a percentage. One just under 1 gets more digits, so that it does not read as 100%."""
    if share is None or not math.isfinite(share):
        return MISSING
    if 0.9 < share < 1:
        digits = min(16, digits + math.floor(-math.log10(1 - share) + 1e-9) - 1)
    return number(100 * share, digits) + "%"


def share_of_total(share: float | None, digits: int = 3) -> str:
    """A part of a total as a percentage. A part that is the whole reads as 100%, whatever its sum's rounding."""
    return percent(1 if share is not None and abs(share - 1) < 1e-9 else share, digits)


def exact_percent(share: float | None) -> str:
    return percent(share, 8)


def value(anything: Any) -> str:
    """Any JSON value."""
    if isinstance(anything, bool):
        return "yes" if anything else "no"
    if anything is None or isinstance(anything, int | float):
        return number(anything)
    return spelled_out(anything, number)


def spelled_out(anything: Any, show: Show = exact, most: int = 24) -> str:
    """A JSON value on one line, with long lists cut short."""
    if isinstance(anything, Mapping):
        parts = [f"{plain(key, 200)}: {_inner(inner, show)}" for key, inner in list(anything.items())[:most]]
    elif isinstance(anything, list | tuple):
        parts = [_inner(inner, show) for inner in anything[:most]]
    elif isinstance(anything, str):
        return plain(anything, 2_000)
    else:
        return value(anything) if anything is None or isinstance(anything, bool) else show(anything)
    more = f"; and {len(anything) - most:,} more" if len(anything) > most else ""
    return "; ".join(parts) + more if parts else "none"


def _inner(anything: Any, show: Show) -> str:
    written = spelled_out(anything, show)
    return f"({written})" if anything and isinstance(anything, Mapping | list | tuple) else written


def span(estimate: Estimate, show: Show = number) -> str:
    """An estimate's bounds, or nothing if it has none."""
    lower, upper = estimate.lower, estimate.upper
    if lower is None:
        return "" if upper is None else f"{bound_name('upper')} {show(upper)}"
    return f"{bound_name('lower')} {show(lower)}" if upper is None else f"{show(lower)} to {show(upper)}"


def bound_name(side: str) -> str:
    return f"{_ONE_SIDED.get()}{side} bound"


@contextmanager
def bounds_at(settings: Mapping[str, Any]) -> Iterator[None]:
    """Within this, a one-sided bound is written with its level."""
    known = "confidence" in settings and settings.get("sides", "two") != "two"
    token = _ONE_SIDED.set(f"{exact_percent(settings['confidence'])} " if known else "")
    try:
        yield
    finally:
        _ONE_SIDED.reset(token)


def stated(estimate: Estimate, show: Show = number) -> str:
    """An estimate in a sentence: "12 (9 to 16)", or "90% lower bound 9" where there is only a bound."""
    bounds = span(estimate, show)
    if estimate.estimate is None:
        return bounds or "not finite"
    return f"{show(estimate.estimate)} ({bounds})" if bounds else show(estimate.estimate)


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(words: Sequence[str], most: int = 6) -> str:
    shown = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most else list(words)
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def level(settings: Mapping[str, Any]) -> str:
    """Such as "95%" or "90% one-sided"."""
    return exact_percent(settings["confidence"]) + ("" if settings.get("sides", "two") == "two" else " one-sided")


def model(fitted: Model) -> str:
    return f"{name(fitted.family.name)} ({parameters(fitted)})"


def parameters(fitted: Model) -> str:
    return ", ".join(f"{name(key)} {number(size)}" for key, size in fitted.parameters.items())

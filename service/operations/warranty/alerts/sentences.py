"""Each alert, and each verdict on a change of design, in plain words."""

import calendar

import numpy as np

from service.operations.warranty.alerts.result import WarrantyAlert
from service.operations.warranty.reserves.request import StatedDesignChange
from service.reliability.warranty.alerts.design_changes import ChangeEffect

# With both bounds within this factor of 1, more claims are unlikely to show a difference.
SMALL_CHANGE = 1.5


def alert_sentence(alert: WarrantyAlert, has_build_dates: bool, currency: str | None) -> str:
    first, last = map(_month, (alert.built_from, alert.built_to))
    when = f"{'built' if has_build_dates else 'sold'} " + (
        f"in {first}" if first == last else f"from {first} to {last}"
    )
    having = " and ".join(f"{name} is {value}" for name, value in alert.attributes.items())
    units = f"The {alert.units:,} units" + (f" of {alert.product}" if alert.product else "")
    on_part = "" if alert.part is None else f" on {alert.part}"
    cost = alert.excess_cost.estimate
    costing = "" if cost is None else f", costing about {_rough(cost)}{f' {currency}' if currency else ''}"
    more = round(alert.excess_claims.estimate or 0)
    outlook = (
        f"If nothing is done, they will make about {_rough(more)} extra claims in the rest of their cover{costing}"
        if more
        else "They are not expected to make extra claims in the rest of their cover"
    )
    return (
        f"{units}{having and f' whose {having},'} {when}{having and ','} have had {alert.observed:,} claims{on_part}. "
        f"That is {_rough(alert.ratio.estimate or 0)} times the usual rate. {outlook}."
    )


def change_sentence(change: StatedDesignChange, effect: ChangeEffect, units: float, confidence: float) -> str:
    """The `effect` must have two-sided bounds."""
    what = " of ".join(str(name) for name in (change.part, change.product) if name is not None)
    subject = f"the change{what and f' to {what}'} from {change.built_from}"
    if not units:
        return f"It is too early to judge {subject}, because no changed unit has been sold."
    if np.isnan(effect.ratio.estimate[0]):
        return f"It is too early to judge {subject}, because no claims of equal age can be compared yet."
    against = (
        ""
        if effect.defect_from is None
        else f" The comparison is with the builds since {_month(str(effect.defect_from))} that raised an alert."
    )
    return _verdict(subject, effect, confidence) + against


def _verdict(subject: str, effect: ChangeEffect, confidence: float) -> str:
    ratio, lower, upper = (float(it[0]) for it in effect.ratio)
    level = f"{100 * confidence:.10g}% confidence"
    span = f"between {_rough(lower)} and {_rough(upper)}" if np.isfinite(upper) else f"at least {_rough(lower)}"
    if effect.verdict == "better":
        fell = (
            f"The claim rate fell by {1 - ratio:.0%}. With {level}, the fall is between {1 - upper:.0%} and "
            f"{1 - lower:.0%}"
        )
        none = f"The changed units have had no such claim, and with {level} the rate fell by at least {1 - upper:.0%}"
        return f"{subject[0].upper()}{subject[1:]} worked. {fell if ratio else none}."
    if effect.verdict == "worse":
        return (
            f"{subject[0].upper()}{subject[1:]} made things worse. The claim rate is {_rough(ratio)} times what it "
            f"was. With {level}, it is {span} times what it was."
        )
    if lower > 1 / SMALL_CHANGE and upper < SMALL_CHANGE:
        return f"The claims show no clear effect of {subject}. With {level}, the rate is {span} times what it was."
    return f"It is too early to judge {subject}. With {level}, the claim rate is {span} times what it was."


def _month(label: str) -> str:
    year, month = label.split("-")
    return f"{calendar.month_name[int(month)]} {year}"


def _rough(value: float) -> str:
    """Round to two significant digits, which is all that these figures can bear."""
    rounded = float(f"{value:.2g}")
    return f"{rounded:,.0f}" if rounded >= 10 else f"{round(rounded, 2):g}"

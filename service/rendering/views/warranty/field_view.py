"""What the warranty views share."""

from collections.abc import Sequence

from service.reliability.warranty.chart import NevadaChart
from service.reliability.warranty.periods import DAY, MONTH, WEEK
from service.rendering import text
from service.rendering.axes import NamedAxis
from service.rendering.legacy import View

_PERIODS = (((MONTH, 1), "month"), ((MONTH, 3), "quarter"), ((WEEK, 1), "week"), ((DAY, 1), "day"), ((DAY, 7), "week"))


class FieldView(View):
    plotted = True

    @property
    def period(self) -> str:
        """What a period is called."""
        history = self.request["field"].history
        named = (history.calendar.notation, history.calendar.step) if isinstance(history, NevadaChart) else None
        return self.settings.get("period") or next((name for key, name in _PERIODS if key == named), "period")

    @property
    def age_label(self) -> str:
        return f"Age ({self.period}s in service)"


def period_axis(label: str, labels: Sequence[object], numbers: Sequence[int]) -> NamedAxis:
    """By the periods' own labels, or by `numbers` if any period has none."""
    names = numbers if None in labels else labels
    return NamedAxis(label, include=(-0.5, len(names) - 0.5), least=-0.75, most=len(names) - 0.25, names=names)


def amount(value: float | None) -> str:
    """An expected count or cost, with no more digits than it can bear."""
    return text.number(value, 3)

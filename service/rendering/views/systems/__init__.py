"""The views for systems."""

from service.rendering.view import AnyView
from service.rendering.views.systems.stress_strength import StressStrengthView
from service.rendering.views.systems.systems import SystemView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/systems": SystemView,
    "/v1/stress-strength": StressStrengthView,
}

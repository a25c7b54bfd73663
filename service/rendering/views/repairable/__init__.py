"""The views for repairable systems."""

from service.rendering.view import AnyView
from service.rendering.views.repairable.availability import AvailabilityView
from service.rendering.views.repairable.growth import GrowthView
from service.rendering.views.repairable.maintenance import MaintenanceView
from service.rendering.views.repairable.recurrences import RecurrenceView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/availability": AvailabilityView,
    "/v1/growth": GrowthView,
    "/v1/recurrences": RecurrenceView,
    "/v1/maintenance": MaintenanceView,
}

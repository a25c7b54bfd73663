"""The views for degradation."""

from service.rendering.view import AnyView
from service.rendering.views.degradation.degradations import DegradationView

VIEWS: dict[str, type[AnyView]] = {"/v1/degradations": DegradationView}

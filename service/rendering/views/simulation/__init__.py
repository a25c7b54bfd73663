"""The views for simulation."""

from service.rendering.view import AnyView
from service.rendering.views.simulation.simulations import SimulationView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/simulations": SimulationView,
}

"""The routes that have a view of their own."""

from service.rendering.view import AnyView
from service.rendering.views import (
    degradation,
    life_data,
    regression,
    repairable,
    simulation,
    systems,
    test_plans,
    warranty,
)
from service.rendering.views.batches import BatchView

VIEWS: dict[str, type[AnyView]] = {
    **life_data.VIEWS,
    **warranty.VIEWS,
    **regression.VIEWS,
    **degradation.VIEWS,
    **repairable.VIEWS,
    **test_plans.VIEWS,
    **systems.VIEWS,
    **simulation.VIEWS,
    "/v1/batches": BatchView,
}

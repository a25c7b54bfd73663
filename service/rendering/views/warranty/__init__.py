"""The views for warranty."""

from service.rendering.view import AnyView
from service.rendering.views.warranty.backtests import BacktestView
from service.rendering.views.warranty.forecasts import ForecastView
from service.rendering.views.warranty.policies import PolicyView
from service.rendering.views.warranty.reserves import ReserveView
from service.rendering.views.warranty.screenings import ScreeningView
from service.rendering.views.warranty.shape_trends import ShapeTrendView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/warranty/reserves": ReserveView,
    "/v1/warranty/forecasts": ForecastView,
    "/v1/warranty/backtests": BacktestView,
    "/v1/warranty/screenings": ScreeningView,
    "/v1/warranty/shape-trends": ShapeTrendView,
    "/v1/warranty/policies": PolicyView,
}

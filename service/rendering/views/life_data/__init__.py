"""The views for life data."""

from service.rendering.view import AnyView
from service.rendering.views.life_data.comparisons import ComparisonView
from service.rendering.views.life_data.evaluations import EvaluationView
from service.rendering.views.life_data.modes import FitByModeView, SurvivalCurveByModeView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/fits": FitByModeView,
    "/v1/comparisons": ComparisonView,
    "/v1/survival-curves": SurvivalCurveByModeView,
    "/v1/evaluations": EvaluationView,
}

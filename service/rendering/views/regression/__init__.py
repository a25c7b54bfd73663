"""The views for regression."""

from service.rendering.view import AnyView
from service.rendering.views.regression.accelerated_fits import AcceleratedFitView
from service.rendering.views.regression.group_comparisons import GroupComparisonView
from service.rendering.views.regression.regressions import RegressionView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/accelerated-fits": AcceleratedFitView,
    "/v1/regressions": RegressionView,
    "/v1/group-comparisons": GroupComparisonView,
}

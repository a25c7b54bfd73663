"""The views for test plans."""

from service.rendering.view import AnyView
from service.rendering.views.test_plans.burn_in import BurnInView
from service.rendering.views.test_plans.demonstration import DemonstrationView
from service.rendering.views.test_plans.duration import DurationView
from service.rendering.views.test_plans.sample_size import SampleSizeView
from service.rendering.views.test_plans.sequential import SequentialView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/test-plans/duration": DurationView,
    "/v1/test-plans/demonstration": DemonstrationView,
    "/v1/burn-in": BurnInView,
    "/v1/test-plans/sample-size": SampleSizeView,
    "/v1/test-plans/sequential": SequentialView,
}

"""The routes that have a view of their own."""

from service.rendering.view import AnyView
from service.rendering.views.batches import BatchView
from service.rendering.views.degradation import degradations
from service.rendering.views.life_data import comparisons, evaluations, modes
from service.rendering.views.plants.simulations import PlantView
from service.rendering.views.regression import accelerated_fits, group_comparisons, regressions
from service.rendering.views.repairable import availability, growth, maintenance, recurrences
from service.rendering.views.simulation import simulations
from service.rendering.views.systems.fault_trees import FaultTreeView
from service.rendering.views.systems.stress_strength import StressStrengthView
from service.rendering.views.systems.systems import SystemView
from service.rendering.views.test_plans import accelerated, burn_in, demonstration, duration, sample_size, sequential
from service.rendering.views.warranty import alerts, backtests, forecasts, policies, reserves, screenings, shape_trends
from service.rendering.views.warranty.spares import SparesView
from service.rendering.views.work_orders.work_orders import WorkOrderView

VIEWS: dict[str, type[AnyView]] = {
    "/v1/fits": modes.FitByModeView,
    "/v1/comparisons": comparisons.ComparisonView,
    "/v1/survival-curves": modes.SurvivalCurveByModeView,
    "/v1/evaluations": evaluations.EvaluationView,
    "/v1/warranty/reserves": reserves.ReserveView,
    "/v1/warranty/alerts": alerts.AlertsView,
    "/v1/warranty/forecasts": forecasts.ForecastView,
    "/v1/warranty/backtests": backtests.BacktestView,
    "/v1/warranty/screenings": screenings.ScreeningView,
    "/v1/warranty/shape-trends": shape_trends.ShapeTrendView,
    "/v1/warranty/policies": policies.PolicyView,
    "/v1/warranty/spares": SparesView,
    "/v1/accelerated-fits": accelerated_fits.AcceleratedFitView,
    "/v1/regressions": regressions.RegressionView,
    "/v1/group-comparisons": group_comparisons.GroupComparisonView,
    "/v1/degradations": degradations.DegradationView,
    "/v1/availability": availability.AvailabilityView,
    "/v1/availability/simulations": PlantView,
    "/v1/growth": growth.GrowthView,
    "/v1/recurrences": recurrences.RecurrenceView,
    "/v1/maintenance": maintenance.MaintenanceView,
    "/v1/work-orders": WorkOrderView,
    "/v1/test-plans/duration": duration.DurationView,
    "/v1/test-plans/demonstration": demonstration.DemonstrationView,
    "/v1/burn-in": burn_in.BurnInView,
    "/v1/test-plans/sample-size": sample_size.SampleSizeView,
    "/v1/test-plans/accelerated": accelerated.AcceleratedPlanView,
    "/v1/test-plans/sequential": sequential.SequentialView,
    "/v1/systems": SystemView,
    "/v1/fault-trees": FaultTreeView,
    "/v1/stress-strength": StressStrengthView,
    "/v1/simulations": simulations.SimulationView,
    "/v1/batches": BatchView,
}

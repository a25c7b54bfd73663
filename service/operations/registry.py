"""Every subject, and every operation by path."""

from service.operations.degradation import degradations
from service.operations.life_data import comparisons, evaluations, fits, survival_curves
from service.operations.operation import AnyOperation, Subject
from service.operations.plants import operation as plants
from service.operations.regression import accelerated_fits, group_comparisons, regressions
from service.operations.repairable import availability, growth, maintenance, recurrences
from service.operations.simulation import simulations
from service.operations.systems import fault_trees, stress_strength, systems
from service.operations.test_plans import accelerated, burn_in, demonstration, duration, sample_size, sequential
from service.operations.warranty import backtests, forecasts, policies, screenings, shape_trends
from service.operations.warranty.alerts import operation as alerts
from service.operations.warranty.reserves import operation as reserves
from service.operations.warranty.spares import operation as spares
from service.operations.work_orders import operation as work_orders

SUBJECTS = (
    Subject(
        "Life data",
        "From ages at failure and suspension to a life distribution, and what follows from it.",
        (fits.OPERATION, comparisons.OPERATION, survival_curves.OPERATION, evaluations.OPERATION),
    ),
    Subject(
        "Warranty",
        "From shipments and returns to forecasts, reserves and spares.",
        (
            reserves.OPERATION,
            alerts.OPERATION,
            forecasts.OPERATION,
            backtests.OPERATION,
            screenings.OPERATION,
            shape_trends.OPERATION,
            policies.OPERATION,
            spares.OPERATION,
        ),
    ),
    Subject(
        "Regression",
        "What drives life: stresses, covariates and groups.",
        (regressions.OPERATION, accelerated_fits.OPERATION, group_comparisons.OPERATION),
    ),
    Subject("Degradation", "Life and remaining life from readings of wear.", (degradations.OPERATION,)),
    Subject(
        "Repairable systems",
        "Growth, recurrent repairs, availability and maintenance.",
        (recurrences.OPERATION, growth.OPERATION, availability.OPERATION, plants.OPERATION, maintenance.OPERATION),
    ),
    Subject(
        "Work orders",
        "From a maintenance system's export to bad actors and the lives of components.",
        (work_orders.OPERATION,),
    ),
    Subject(
        "Test plans",
        "How long to test, how many units, and what a test shows.",
        (
            duration.OPERATION,
            sample_size.OPERATION,
            accelerated.OPERATION,
            demonstration.OPERATION,
            sequential.OPERATION,
            burn_in.OPERATION,
        ),
    ),
    Subject(
        "Systems",
        "The reliability of a whole, from that of its parts.",
        (systems.OPERATION, fault_trees.OPERATION, stress_strength.OPERATION),
    ),
    Subject("Simulation", "Monte Carlo studies of the estimators.", (simulations.OPERATION,)),
)
OPERATIONS: dict[str, AnyOperation] = {
    operation.path: operation for subject in SUBJECTS for operation in subject.operations
}

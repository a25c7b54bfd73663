"""Every subject, and every operation by path."""

from service.operations import degradation, life_data, regression, repairable, simulation, systems, test_plans, warranty
from service.operations.operation import AnyOperation

SUBJECTS = (
    life_data.SUBJECT,
    warranty.SUBJECT,
    regression.SUBJECT,
    degradation.SUBJECT,
    repairable.SUBJECT,
    test_plans.SUBJECT,
    systems.SUBJECT,
    simulation.SUBJECT,
)
OPERATIONS: dict[str, AnyOperation] = {
    operation.path: operation for subject in SUBJECTS for operation in subject.operations
}

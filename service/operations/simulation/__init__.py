"""The routes for simulation."""

from service.operations.operation import Subject
from service.operations.simulation import simulations

SUBJECT = Subject("Simulation", "Monte Carlo studies of the estimators.", (simulations.OPERATION,))

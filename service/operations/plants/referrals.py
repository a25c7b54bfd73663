"""How the exact routes for systems send a request that needs a simulation to the right route."""

from service.operations.problems import Mendable
from service.reliability.errors import Remedy

PATH = "/v1/availability/simulations"
SIMULATE = Remedy("Simulate the plant, with a `model` and a `repair` for each part", path=PATH)
SIMULATED_MEMBERS = dict.fromkeys(
    ("horizon", "crews", "spares", "ages_while_down", "demand", "downtime_cost"),
    Mendable(f"Unknown member. It belongs to a plant simulation, at {PATH}.", remedies=[SIMULATE]),
)

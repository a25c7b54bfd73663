"""The result of a plant simulation. Its plain numbers are means over the replications, for the whole horizon."""

from typing import Annotated

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Bounds, Estimate, Result


class PlantMean(Estimate):
    standard_error: Annotated[float | None, "The simulation's own error. It is null for a single replication."]


class PlantQuantile(JsonObject):
    probability: Annotated[float, "The share of replications that have this value or less."]
    value: float


class PlantPercentile(JsonObject):
    probability: float
    down_time: float
    cost: float


class PlantPoint(JsonObject):
    time: float
    availability: Annotated[float, "The share of replications whose system is up at this time."]
    bounds: Annotated[dict[str, Bounds], "Exact binomial bounds on `availability`."]


class PlantPeriod(JsonObject):
    start: float
    end: float
    availability: Annotated[float, "The mean over this period."]


class SimulatedPart(JsonObject):
    name: str | None
    pointer: Annotated[str, "Its place in the request."]
    copies: Annotated[int, "The other figures are for all of these together."]
    failures: float
    down_time: Annotated[float, "The part's own down time, including waits and planned stops."]
    system_failures: Annotated[float, "The system failures that it set off."]
    system_down_time: Annotated[float, "The system's down time in the outages that it began."]
    planned_stops: float
    spare_wait_time: float
    crew_wait_time: float
    cost: Annotated[float, "The cost of its repairs and its preventive work."]


class ResourceWaits(JsonObject):
    waits: Annotated[float, "The failures that had to wait for it."]
    wait_time: Annotated[float, "The time that parts spent waiting for it."]
    mean_wait: Annotated[float | None, "For a failure that had to wait. It is null if none did."]
    system_down_time: Annotated[float, "The system's down time while the part that stopped it was waiting for this."]


class PoolUse(ResourceWaits):
    name: str
    stock: int
    lead_time: float
    used: Annotated[float, "The spares that were asked for, each of which was ordered again."]
    fill_rate: Annotated[float | None, "The share of those that were in stock. It is null if there were none."]


class CrewLoad(ResourceWaits):
    count: Annotated[int | None, "It is null where there is no limit."]
    busy_time: Annotated[float, "The time that all the crews together spent on repairs."]
    utilisation: Annotated[float | None, "The share of their time that they were busy."]


class DownTimeCauses(JsonObject):
    repair: float
    waiting_for_spare: float
    waiting_for_crew: float
    planned_stop: float
    other_parts: Annotated[float, "That part was back, but others had stopped meanwhile and kept the system down."]


class PlantCosts(JsonObject):
    repairs: float
    preventive: float
    down_time: float


class PlantResult(Result):
    availability: Annotated[PlantMean, "The share of the horizon for which the system is up."]
    system_failures: Annotated[PlantMean, "Changes from up to down that a failure caused."]
    down_time: Annotated[PlantMean, "The system's down time, including planned stops."]
    cost: Annotated[PlantMean, "The cost of repairs, preventive work and down time."]
    production: Annotated[PlantMean | None, "With `demand`: the share of it that is met."] = None
    down_time_quantiles: list[PlantQuantile]
    cost_quantiles: list[PlantQuantile]
    down_time_causes: Annotated[DownTimeCauses, "The down time, by what the part that began the outage was doing."]
    costs: Annotated[PlantCosts, "The cost, by its kind."]
    parts: Annotated[list[SimulatedPart], "Each leaf, in order of first appearance in `system`."]
    spares: list[PoolUse]
    crews: CrewLoad
    points: Annotated[list[PlantPoint], "At `times`."]
    periods: Annotated[list[PlantPeriod], "Availability over time, in equal periods."]
    percentiles: Annotated[list[PlantPercentile], "The spread of down time and cost, at fixed probabilities."]

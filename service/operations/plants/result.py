"""The result of a plant simulation. Its plain numbers are means over the replications, for the whole horizon."""

from typing import Annotated

from service.operations.json_objects import JsonObject
from service.operations.schemas.results import Bounds, Estimate, Result


class PlantMean(Estimate):
    standard_error: Annotated[
        float | None,
        "The standard error of the mean, which more replications would reduce. It is null for a single replication.",
    ]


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
    availability: Annotated[float, "The mean availability over this period."]


class SimulatedPart(JsonObject):
    name: str | None
    pointer: Annotated[str, "A JSON Pointer to the place of this part or block in the request."]
    copies: Annotated[int, "The number of copies of this part. The other figures are for all the copies together."]
    failures: float
    down_time: Annotated[float, "The part's own down time, including waits and planned stops."]
    system_failures: Annotated[float, "The mean number of system failures that this part caused."]
    system_down_time: Annotated[float, "The system's mean down time in the outages that began with this part."]
    planned_stops: float
    spare_wait_time: float
    crew_wait_time: float
    cost: Annotated[float, "The mean cost of this part's repairs and preventive work."]


class ResourceWaits(JsonObject):
    waits: Annotated[
        float, "The mean number of failures whose repair had to wait for this resource, which is a spare or a crew."
    ]
    wait_time: Annotated[
        float, "The total time that parts spent waiting for this resource, averaged over the replications."
    ]
    mean_wait: Annotated[float | None, "The mean wait of a repair that had to wait. It is null if none did."]
    system_down_time: Annotated[
        float, "The system's down time while the part that stopped it was waiting for this resource."
    ]


class PoolUse(ResourceWaits):
    name: str
    stock: int
    lead_time: float
    used: Annotated[float, "The mean number of spares that repairs asked for. A new spare was ordered for each."]
    fill_rate: Annotated[
        float | None,
        "The share of the requests for a spare that found one in stock. It is null if there were no requests.",
    ]


class CrewLoad(ResourceWaits):
    count: Annotated[int | None, "The number of repair crews. It is null where there is no limit."]
    busy_time: Annotated[float, "The time that all the crews together spent on repairs."]
    utilisation: Annotated[float | None, "The share of the time for which a crew was busy."]


class DownTimeCauses(JsonObject):
    repair: float
    waiting_for_spare: float
    waiting_for_crew: float
    planned_stop: float
    other_parts: Annotated[
        float,
        "The down time after the part that began the outage was working again, while other parts kept the system down.",
    ]


class PlantCosts(JsonObject):
    repairs: float
    preventive: float
    down_time: float


class PlantResult(Result):
    availability: Annotated[PlantMean, "The share of the horizon for which the system is up."]
    system_failures: Annotated[
        PlantMean, "The mean number of times that a failure stopped the system. Planned stops are not counted."
    ]
    down_time: Annotated[PlantMean, "The system's down time, including planned stops."]
    cost: Annotated[PlantMean, "The cost of repairs, preventive work and down time."]
    production: Annotated[PlantMean | None, "With `demand`: the share of the demand that is met."] = None
    down_time_quantiles: list[PlantQuantile]
    cost_quantiles: list[PlantQuantile]
    down_time_causes: Annotated[
        DownTimeCauses, "The system's down time, divided up by the state of the part that began each outage."
    ]
    costs: Annotated[PlantCosts, "The mean cost, divided into repairs, preventive work and down time."]
    parts: Annotated[
        list[SimulatedPart], "The figures for each part, in the order in which the parts first appear in `system`."
    ]
    spares: list[PoolUse]
    crews: CrewLoad
    points: Annotated[list[PlantPoint], "The availability at each time in `times`."]
    periods: Annotated[list[PlantPeriod], "Availability over time, in equal periods."]
    percentiles: Annotated[
        list[PlantPercentile],
        "Percentiles of the down time and the cost over the replications, at a fixed set of probabilities.",
    ]

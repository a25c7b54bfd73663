"""The declaration of the route, and its limits."""

import math
from dataclasses import dataclass, replace

import numpy as np

from service.limits import Limits, limits
from service.operations.operation import Operation
from service.operations.plants.cautions import cautions
from service.operations.plants.examples import EXAMPLES
from service.operations.plants.figures import figures
from service.operations.plants.referrals import PATH
from service.operations.plants.request import PlantRequest
from service.operations.plants.result import PlantResult
from service.operations.problems import ErrorEntry, Problem, too_large
from service.operations.schemas.fields import shown
from service.reliability.errors import Remedy
from service.reliability.plants.engine import TooManyEvents
from service.reliability.plants.shares import PlantShare, merged, seconds_for, shares_of, simulate_share
from service.reliability.plants.totals import PlantTotals
from service.reliability.progress import Progress
from service.reliability.sharing import RoundStep, Workers


@dataclass(frozen=True)
class _SimulateShare(RoundStep[PlantShare, PlantTotals]):
    def apply(self, share: PlantShare, progress: Progress) -> tuple[PlantShare, PlantTotals]:
        try:
            return share, simulate_share(share, progress)
        except TooManyEvents as error:
            raise too_large(str(error), "/system") from None


def run(request: PlantRequest, progress: Progress, workers: Workers | None = None) -> PlantResult:
    workers, (plant, _, work) = workers or Workers(), request.laid_out
    workers.deal(shares_of(plant, work, request.replications, request.seed, np.array(request.times, float)))
    totals = workers.round(_SimulateShare(), merged, progress)
    return replace(figures(request, totals), warnings=cautions(request, totals))


def cost(request: PlantRequest) -> float:
    _, leaves, work = request.laid_out
    seconds = seconds_for(work, request.replications) + 4e-5 * (len(leaves) + len(request.times))
    if seconds > limits().work_seconds:
        raise _too_many_events(request, seconds)
    return seconds


def _too_many_events(request: PlantRequest, seconds: float) -> Problem:
    _, leaves, work = request.laid_out
    limit, busiest = limits().work_seconds, leaves[work.busiest_leaf]
    detail = (
        f"The simulation would have about {work.events:,.0f} events in each replication, and would take about "
        f"{seconds:,.0f} seconds. That is past the limit of {limit:,} ({Limits.variable('work_seconds')}). "
        f"The part that stops most often is {shown(busiest.name) if busiest.name else busiest.pointer}. "
        "Check that its times are in the same unit as the `horizon`."
    )
    remedies = [Remedy("Simulate a shorter time", ask="horizon")]
    fewer = 10 ** math.floor(math.log10(max(request.replications * limit / seconds, 1)))
    if seconds_for(work, fewer) < limit:
        remedies.append(Remedy(f"Use {fewer:,} replications", {"replications": str(fewer)}))
    return Problem(413, "too_large", detail, [ErrorEntry(pointer="/horizon", detail=detail, remedies=tuple(remedies))])


OPERATION = Operation(
    path=PATH,
    summary="Simulate a plant with crews, spares, preventive renewal, standby, capacity and costs",
    run=run,
    title="Plant simulation",
    cost=cost,
    examples=EXAMPLES,
    model_version="2",
)

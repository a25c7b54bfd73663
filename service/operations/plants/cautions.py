"""The warnings of a plant simulation."""

from collections.abc import Iterator

import numpy as np

from service.limits import limits
from service.operations.plants.request import PlantRequest
from service.operations.schemas import model_cautions
from service.operations.schemas.fields import some_of
from service.reliability.bounds.parameter_draws import is_uncertain
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice, Remedy
from service.reliability.plants.mean_bounds import plant_means, possible_failures
from service.reliability.plants.plant import LEAF, PlantPart
from service.reliability.plants.totals import PlantTotals

# Fewer replications than this, or fewer that have a system failure, give rough figures.
FEW_RUNS = 30
# An upper 97.5% bound that is this many standard errors above its mean is twice as far as usual.
MOST_ERRORS_ABOVE = 4


def cautions(request: PlantRequest, totals: PlantTotals) -> list[Notice]:
    return [*_few_runs(request, totals), *_of_models(request), *_of_capacity(request, totals), *_unused(request)]


def _parts(request: PlantRequest) -> list[tuple[str, PlantPart]]:
    return [(leaf.name or leaf.pointer, leaf.part) for leaf in request.laid_out.leaves if leaf.part]


def _models(part: PlantPart) -> list[Model]:
    return [part.life, part.repair] if isinstance(part.repair, Model) else [part.life]


def _few_runs(request: PlantRequest, totals: PlantTotals) -> Iterator[Notice]:
    runs, failed = request.replications, totals.runs_with_failure
    more = min(max(10 * runs, 1_000), limits().replications)
    remedies = (Remedy(f"Use {more:,} replications", ask="replications"),) if more > runs else ()
    if runs < FEW_RUNS:
        message = f"There are fewer than {FEW_RUNS} replications, so the means, bounds and quantiles are rough."
        yield Notice("few_replications", message, remedies)
    elif failed >= FEW_RUNS:
        yield from _large_losses(request, totals, remedies)
    elif failed:
        message = (
            f"Only {failed} of the {runs:,} replications had a system failure. The bounds are widened to allow for "
            "outages that were not seen, so use the bounds rather than the standard errors. The split among the parts "
            "is rough."
        )
        yield Notice("few_system_failures", message, remedies)
    else:
        message = (
            f"There was no system failure in {runs:,} replications, which does not show that it cannot happen. "
            "The bounds allow for a rare failure that keeps the system down for the whole horizon."
        )
        yield Notice("few_system_failures", message, remedies)


def _large_losses(request: PlantRequest, totals: PlantTotals, remedies: tuple[Remedy, ...]) -> Iterator[Notice]:
    plant, leaves, _ = request.laid_out
    means, (outages, costs) = plant_means(plant, totals, 0.025), possible_failures(plant, totals)
    checked = [("down time", means.down_time, outages), ("cost", means.cost, costs)]
    if plant.demand is not None:
        checked.append(("lost production", means.shortfall, outages))
    for figure, found, losses in checked:
        if 0 < MOST_ERRORS_ABOVE * found.standard_error < found.upper - found.mean:
            leaf = leaves[int(losses.argmax())]
            message = (
                f"One more severe failure in the {request.replications:,} replications would move the mean {figure} "
                f"considerably. The part that could add most is {leaf.name or leaf.pointer}. The bounds are widened to "
                "allow for that, so use the bounds rather than the standard errors."
            )
            yield Notice("rare_large_losses", message, remedies)
            return


def _of_models(request: PlantRequest) -> Iterator[Notice]:
    parts = _parts(request)
    if fitted := [name for name, part in parts if any(map(is_uncertain, _models(part)))]:
        message = (
            f"These parts have a model with a covariance: {some_of(fitted)}. That uncertainty is not included in the "
            "result. The parameters are treated as exact, so the bounds show only the simulation's own error."
        )
        yield Notice("covariance_not_carried", message)
    for what, models in (
        (
            "A part's life is counted as 0 if it is negative. Under its model, a part fails",
            [part.life for _, part in parts],
        ),
        (
            "A repair time is counted as 0 if it is negative. Under its model, a repair ends",
            [part.repair for _, part in parts],
        ),
    ):
        early = [it.unreliability(0.0) for it in models if isinstance(it, Model) and not it.family.positive]
        yield from model_cautions.negative_lives(max(early, default=0), what)


def _of_capacity(request: PlantRequest, totals: PlantTotals) -> Iterator[Notice]:
    plant, leaves, _ = request.laid_out
    is_limited = np.isfinite(plant.capacity)
    if plant.demand is None:
        if is_limited.any():
            message = "Parts have a `capacity`, but without a `demand` no production is worked out."
            yield Notice("unused_member", message, (Remedy("Give the demand", ask="demand"),))
        return
    if not is_limited.any():
        message = "No part has a `capacity`, so any `demand` is met while the system is up."
        yield Notice("unused_member", message)
    if totals.full_output < plant.demand * (1 - 1e-9):
        message = (
            f"With every part working the plant gives {totals.full_output:g}, which is below the demand of "
            f"{plant.demand:g}. That gap counts as lost production."
        )
        yield Notice("demand_above_capacity", message, (Remedy("Lower the demand", ask="demand"),))
    uses = np.bincount(plant.nodes.first_unit[plant.nodes.kind == LEAF])
    if shared := [leaves[leaf].name for leaf in plant.leaf[uses > 1] if is_limited[leaf]]:
        message = (
            f"These parts give their whole `capacity` in each place where they are used: {some_of(shared)}. "
            "If one feeds several parallel branches, draw it once, in series with them or in a `network`."
        )
        yield Notice("shared_capacity", message)


def _unused(request: PlantRequest) -> Iterator[Notice]:
    plant, leaves, _ = request.laid_out
    used, pools = set(leaves), {part.spare for _, part in _parts(request)}
    if names := [name for name, leaf in (request.parts or {}).items() if leaf not in used]:
        yield Notice("unused_parts", f"Named parts that the system never uses: {some_of(names)}.")
    if names := [name for name in request.spares or {} if name not in pools]:
        yield Notice("unused_member", f"No part takes its `spare` from these pools: {some_of(names)}.")
    off_path = [
        leaves[plant.leaf[plant.nodes.first_unit[network.node + 1 + part]]].name
        for network in plant.nodes.networks
        for part in sorted(set(range(network.size)) - {start for start, _ in network.edges})
    ]
    if off_path:
        message = "Parts of a network that lie on no path from its source to its sink"
        yield Notice("parts_off_path", f"{message}: {some_of(list(dict.fromkeys(off_path)))}.")

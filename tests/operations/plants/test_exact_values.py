"""The simulation against Markov chains, closed forms and the exact routes."""

import numpy as np
import pytest
from scipy import linalg, stats

from service.reliability.distributions import FAMILIES
from service.reliability.distributions.model import Model
from tests.operations.plants.plants import agrees, exponential, part, simulate, weibull
from tests.support import call, warning_codes


def time_in_states(rates, horizon):
    """The expected time in each state of a Markov chain that starts in its first, and the chances at the horizon."""
    rates, size = np.array(rates, float), len(rates)
    generator = rates - np.diag(rates.sum(1))
    row = linalg.expm(np.block([[generator, np.eye(size)], [np.zeros((size, 2 * size))]]) * horizon)[0]
    return row[size:], row[:size]


@pytest.mark.parametrize(("crews", "ages"), [(1, True), (2, True), (1, False)])
def test_machines_that_share_crews_follow_their_birth_and_death_chain(crews, ages):
    failing = np.array([4, 3, 2 * ages, 1 * ages]) / 100
    spent, last = time_in_states(np.diag(failing, 1) + np.diag(np.minimum([1, 2, 3, 4], crews) / 15, -1), 400)
    system = {"k_of_n": {"k": 3, "of": [part("mill", 100, exponential(15), count=4, capacity=25)]}}
    result = simulate(system, 400, crews=crews, ages_while_down=ages, demand=100, times=[400], replications=8000)
    assert agrees(result["down_time"], spent[2:].sum())
    assert agrees(result["system_failures"], spent[1] * failing[1])
    assert agrees(result["production"], (spent[0] + 0.75 * spent[1]) / 400)
    assert result["points"][0]["availability"] == pytest.approx(last[:2].sum(), abs=0.02)
    assert result["crews"]["busy_time"] == pytest.approx(spent @ np.minimum(range(5), crews), rel=0.02)
    assert result["crews"]["wait_time"] == pytest.approx(spent @ np.maximum(np.arange(5) - crews, 0), rel=0.06)


def test_a_failed_changeover_keeps_the_block_down_until_a_repair_ends():
    # The states are: both in order, one running, both failed, and one in order that was not started.
    fail, mend, switch = 1 / 80, 1 / 20, 0.7
    rates = [[0, switch * fail, 0, (1 - switch) * fail], [mend, 0, fail, 0], [0, 2 * mend, 0, 0], [mend, 0, 0, 0]]
    system = {"standby": {"of": [part("set", 80, exponential(20), count=2)], "switch_reliability": switch}}
    assert agrees(simulate(system, 500, replications=8000)["down_time"], time_in_states(rates, 500)[0][2:].sum())


def test_without_repairs_availability_is_the_reliability_of_the_same_diagram():
    def diagram(**more):
        pair = {"parallel": [{"model": weibull(2, 60), "count": 2, **more}]}
        return {"standby": {"of": [pair, {"model": weibull(1.3, 50), "count": 2, **more}], "switch_reliability": 0.8}}

    exact = call("/v1/systems", {"system": diagram(), "times": [60, 150]})["points"]
    points = simulate(diagram(repair=1e9), 150, times=[60, 150], replications=8000, confidence=0.9999)["points"]
    for point, known in zip(points, exact, strict=True):
        assert (
            point["bounds"]["availability"]["lower"] < known["reliability"] < point["bounds"]["availability"]["upper"]
        )


def test_a_pool_has_the_fill_rate_of_palms_theorem():
    # So many parts fail at a nearly steady rate of 0.1, and the orders outstanding are then Poisson.
    system = {"parallel": [part("valve", 3000, 0, count=300, spare="kit")]}
    (pool,) = simulate(system, 10_000, spares={"kit": {"stock": 4, "lead_time": 30}}, replications=60)["spares"]
    assert pool["fill_rate"] == pytest.approx(stats.poisson.cdf(3, 3), abs=0.015)


PARAMETERS = {
    "scale": 100,
    "mu": 4,
    "sigma": 0.5,
    "rate": 0.01,
    "location": 20,
    "proportion": 0.7,
    "proportion_1": 0.3,
    "scale_2": 300,
}


@pytest.mark.parametrize("name", FAMILIES)
def test_every_family_serves_as_a_life(name):
    parameters = {key: PARAMETERS.get(key, 100 if "scale" in key else 2) for key in FAMILIES[name].parameters}
    age = float(Model(FAMILIES[name], tuple(parameters.values())).quantile(0.4))
    system = {"parallel": [part("a", {"distribution": name, "parameters": parameters}, 1e9), part("b", 1e-9, 1e9)]}
    (point,) = simulate(system, 2 * age, times=[age], replications=4000)["points"]
    assert point["availability"] == pytest.approx(0.6, abs=0.03)


def test_repairs_that_take_no_time_are_failures_with_no_down_time():
    result = simulate(part("fuse", 50, 0, repair_cost=2), 1000, replications=4000)
    assert agrees(result["system_failures"], 20)
    assert result["availability"]["estimate"] == 1
    assert [row["value"] for row in result["cost_quantiles"]] == pytest.approx(
        2 * stats.poisson.ppf([0.1, 0.5, 0.9], 20), abs=2
    )


@pytest.mark.parametrize("ages", [True, False])
def test_renewals_that_fall_due_together_share_one_stop(ages):
    line = part("stage", 1e30, 1, count=3, preventive={"interval": 0.7, "duration": 0.1, "cost": 5})
    result = simulate({"series": [line]}, 8, ages_while_down=ages, times=[0.7, 0.8], replications=2)
    assert (result["down_time"]["estimate"], result["cost"]["estimate"]) == pytest.approx((1, 150))
    assert [point["availability"] for point in result["points"]] == [0, 1]


def test_with_no_failure_seen_the_bounds_are_poissons_and_not_zero():
    result = simulate({"parallel": [part("a", 1e4, 1, count=3)]}, 1000, downtime_cost=2)
    most = -np.log(0.025) / 1000
    assert result["system_failures"] == {"estimate": 0, "lower": 0, "upper": pytest.approx(most), "standard_error": 0}
    assert (result["availability"]["lower"], result["cost"]["upper"]) == pytest.approx((1 - most, 2000 * most))
    assert "few_system_failures" in warning_codes(result)


@pytest.mark.parametrize("life", [900, 400])
def test_bounds_cover_when_a_run_sees_only_a_few_failures(life):
    spent, _ = time_in_states([[0, 2 / life, 0], [1 / 10, 0, 1 / life], [0, 2 / 10, 0]], 300)
    system = {"parallel": [part("pump", life, exponential(10), count=2)]}
    results = [simulate(system, 300, replications=200, seed=seed) for seed in range(100)]
    for name, exact in (("down_time", spent[2]), ("system_failures", spent[1] / life)):
        assert sum(result[name]["lower"] <= exact <= result[name]["upper"] for result in results) >= 93


TRIP = part("trip", 4000, 2, repair_cost=100)


@pytest.mark.parametrize(
    ("rare", "name", "exact"),
    [
        # It fails in one history in 700, at a uniform time, and the horizon cuts some of its repairs short.
        ({"repair": 6000}, "down_time", 8760 * 2 / 4002 + (6000 - 6000**2 / 17520) / 700),
        ({"spare": "core"}, "down_time", 8760 * 2 / 4002 + (6000 - 6000**2 / 17520) / 700),
        ({"repair_cost": 2e6}, "cost", 100 * 8760 / 4002 + 2e6 / 700),
    ],
)
def test_bounds_cover_a_rare_large_loss_among_many_small_ones(rare, name, exact):
    system, spares = {"series": [TRIP, part("transformer", 8760 * 700, 0) | rare]}, {"stock": 0, "lead_time": 6000}
    results = [simulate(system, 8760, spares={"core": spares}, seed=seed) for seed in range(40)]
    assert sum(result[name]["lower"] <= exact <= result[name]["upper"] for result in results) >= 37
    unseen = next(result for result in results if not result["parts"][1]["failures"])
    assert "transformer" in next(it["message"] for it in unseen["warnings"] if it["code"] == "rare_large_losses")


def test_bounds_are_not_widened_for_a_part_that_cannot_fail_or_a_pool_that_cannot_run_out():
    system = {"series": [TRIP | {"spare": "fuse"}, part("foundation", 1e30, 6000)]}
    result = simulate(system, 8760, spares={"fuse": {"stock": 30, "lead_time": 6000}})
    down = result["down_time"]
    assert down["upper"] - down["estimate"] == pytest.approx(stats.t.isf(0.025, 999) * down["standard_error"])
    assert not result["warnings"]


@pytest.mark.parametrize(("horizon", "intervals"), [(1, 3), (365, 12), (8760, 7), (8760, 52), (1.1, 11), (43800, 9)])
def test_an_interval_that_divides_the_horizon_gives_no_renewal_at_its_end(horizon, intervals):
    renewed = part("filter", 1e30, 1, preventive={"interval": horizon / intervals, "cost": 1})
    assert simulate(renewed, horizon, replications=2)["cost"]["estimate"] == intervals - 1

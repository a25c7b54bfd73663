"""Common random numbers, sharing, memory, limits, refusals, warnings and formats."""

import tracemalloc

import numpy as np
import pytest

from service.operations.plants.examples import EXAMPLES
from service.operations.plants.operation import OPERATION
from service.reliability.plants import shares as plant_shares
from service.reliability.plants import workload
from service.reliability.plants.totals import RunSummary
from service.rendering import formats_for, render
from tests.operations.plants.plants import PATH, exponential, part, simulate, weibull
from tests.rendering.reading import LEAKS, Report, csv_rows
from tests.support import call, refusal, warning_codes

STATION = EXAMPLES["A pumping station for a year"]
PUMP = part("pump", weibull(2, 100), exponential(9))


def own_figures(result, name):
    return next((row["failures"], pytest.approx(row["down_time"])) for row in result["parts"] if row["name"] == name)


def test_a_part_keeps_its_history_when_others_are_added_or_it_is_moved():
    fan, unnamed = part("fan", 70, 4), {"model": weibull(3, 80), "repair": 2}
    alone = simulate({"series": [PUMP, unnamed]}, 900)
    moved = simulate({"parallel": [fan, unnamed, {"series": [fan, PUMP]}]}, 900)
    shared = simulate({"part": "pump"}, 900, parts={"pump": {"model": PUMP["model"], "repair": PUMP["repair"]}})
    assert own_figures(alone, "pump") == own_figures(moved, "pump") == own_figures(shared, "pump")
    assert own_figures(alone, None) == own_figures(moved, None)
    assert own_figures(alone, "pump") != own_figures(simulate(PUMP, 900, seed=1), "pump")


def test_the_result_does_not_depend_on_the_width_of_a_batch(monkeypatch):
    body = STATION | {"replications": 90}
    whole = call(PATH, body)
    monkeypatch.setattr(plant_shares, "WIDEST_BATCH", 17)
    cut = call(PATH, body)
    for name in ("cost", "production", "down_time_causes", "crews"):
        assert cut[name] == pytest.approx(whole[name])
    assert cut["points"] == whole["points"]


def peak_bytes(body):
    request, _ = OPERATION.load(body)
    tracemalloc.start()
    try:
        OPERATION.answer(request)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_memory_does_not_grow_with_the_replications():
    few, many = (peak_bytes({"system": PUMP, "horizon": 150, "replications": runs}) for runs in (20_000, 300_000))
    assert many < 1.3 * few


def test_a_large_plant_with_every_feature_stays_within_a_small_containers_memory():
    system = {"series": [STATION["system"] | {"count": 100}]}
    assert peak_bytes(STATION | {"system": system, "horizon": 20, "times": [], "ages_while_down": False}) < 40 * 2**20


def test_merged_quantiles_are_close_to_those_of_the_whole_sample():
    random = np.random.default_rng(0)
    values, probabilities = random.lognormal(3, 2, 30_000) * (random.random(30_000) < 0.7), np.linspace(0.01, 0.99, 50)
    summary = RunSummary.of(values[:11_000]).merged(RunSummary.of(values[11_000:]))
    assert summary.sketch.quantiles(probabilities) == pytest.approx(np.quantile(values, probabilities), rel=0.002)
    assert summary.squares == pytest.approx(values.var() * len(values))


def test_too_many_events_are_refused_at_once_with_the_part_that_has_them():
    problem = refusal(PATH, {"system": {"series": [PUMP, part("relay", 1e-6, 0)]}, "horizon": 1e4})
    assert problem.status == 413
    assert "'relay'" in problem.detail


def test_a_run_that_far_exceeds_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(workload, "_stops", lambda plant: (np.ones(1), 1.0))
    problem = refusal(PATH, {"system": PUMP, "horizon": 1e9, "replications": 2})
    assert (problem.status, "was stopped" in problem.detail) == (413, True)


@pytest.mark.parametrize(
    ("changes", "status", "pointer"),
    [
        ({"system": {"model": exponential(5)}}, 422, "/system/repair"),
        ({"system": {"repair": 5}}, 422, "/system/model"),
        ({"system": PUMP | {"repair": -1}}, 422, "/system/repair"),
        ({"system": PUMP | {"preventive": {"duration": 1}}}, 422, "/system/preventive/interval"),
        ({"system": PUMP | {"preventive": 5}}, 422, "/system/preventive"),
        ({"system": {"standby": {"of": [PUMP | {"spare": "kit"}]}}}, 422, "/system/standby/of/0/spare"),
        ({"spares": {"kit": {"stock": 1.5, "lead_time": 1}}}, 422, "/spares/kit/stock"),
        ({"spares": {"kit": 3}}, 422, "/spares/kit"),
        ({"times": [5, 101]}, 422, "/times/1"),
        ({"crews": 0}, 422, "/crews"),
        ({"system": {"series": [{"parallel": [PUMP | {"count": 10**6}], "count": 10**6}]}}, 413, "/system"),
    ],
)
def test_a_refusal_names_its_place(changes, status, pointer):
    problem = refusal(PATH, {"system": PUMP, "horizon": 100} | changes)
    assert (problem.status, problem.errors[0].pointer) == (status, pointer)


def test_a_fitted_model_goes_in_unchanged_and_is_said_to_be_taken_as_exact():
    model = call("/v1/fits", {"data": {"failures": [30, 55, 70, 92, 140]}})["model"]
    fitted = simulate(PUMP | {"model": model}, 500)
    exact = simulate(PUMP | {"model": weibull(**model["parameters"])}, 500)
    assert (warning_codes(fitted), warning_codes(exact)) == ({"covariance_not_carried"}, set())
    assert fitted["availability"] == exact["availability"]


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"system": PUMP | {"capacity": 5}}, "unused_member"),
        ({"system": PUMP | {"capacity": 5}, "demand": 6}, "demand_above_capacity"),
        ({"spares": {"kit": {"stock": 10**15, "lead_time": 1}}}, "unused_member"),
        ({"parts": {"idle": {"model": exponential(1), "repair": 1}}}, "unused_parts"),
        ({"replications": 1}, "few_replications"),
        (
            {"system": PUMP | {"repair": {"distribution": "normal", "parameters": {"mu": 2, "sigma": 2}}}},
            "negative_lives",
        ),
        (
            {
                "system": {"parallel": [{"part": "feed", "count": 2}]},
                "parts": {"feed": {"model": exponential(50), "repair": 1, "capacity": 1}},
                "demand": 1,
            },
            "shared_capacity",
        ),
    ],
)
def test_warnings(changes, code):
    assert warning_codes(call(PATH, {"system": PUMP, "horizon": 100} | changes)) == {code}


@pytest.mark.parametrize("body", [STATION, {"system": part("<b>$a$", 1e30, 1), "horizon": 1, "replications": 1}])
def test_every_format_is_drawn_from_the_result_alone(body):
    result = call(PATH, body)
    drawn = {name: render(PATH, pytest.fail, result, name) for name in formats_for(PATH)}
    assert drawn.keys() == {"svg", "png", "csv", "html", "xlsx"}
    report = Report(drawn["html"]).text
    assert all(row["name"] in report for row in result["parts"] + result["spares"])
    assert not LEAKS.search(report)
    rows = {row["quantity"]: row["estimate"] for row in csv_rows(drawn["csv"])}
    assert float(rows["availability"]) == result["availability"]["estimate"]


def test_the_report_explains_production_that_is_lost_while_the_system_is_up():
    pumps = {"parallel": [part("pump", 3000, 20, count=5, capacity=40, spare="seal")]}
    result = simulate(pumps, 5000, demand=200, spares={"seal": {"stock": 0, "lead_time": 20}})
    report = Report(render(PATH, pytest.fail, result, "html")).text
    assert result["down_time"]["estimate"] == 0
    assert "out of a total demand of 1,000,000" in report
    assert "out of service longest is pump" in report
    assert "waits 50% for a spare" in report


ITEM = {"mtbf": 100, "mttr": 2}


@pytest.mark.parametrize(
    ("path", "body"),
    [
        ("/v1/availability", ITEM | {"crews": 2}),
        ("/v1/availability", {"system": {"standby": {"of": [ITEM, ITEM]}}}),
        ("/v1/availability", STATION),
        ("/v1/systems", {"system": {"reliability": 0.9}, "horizon": 10}),
        ("/v1/systems", {"system": {"reliability": 0.9}, "spares": {}}),
    ],
)
def test_the_exact_routes_refer_what_needs_a_simulation_to_this_one(path, body):
    problem = refusal(path, body)
    assert (problem.status, [remedy.path for remedy in problem.errors[0].remedies]) == (422, [PATH])

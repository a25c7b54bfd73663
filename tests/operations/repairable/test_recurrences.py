import numpy as np
import pytest
from scipy import stats

from service.operations.registry import OPERATIONS
from tests.support import call, refusal, warning_codes

PATH = "/v1/recurrences"
PRESSES = OPERATIONS[PATH].examples["How good are the repairs?"]["systems"]


def random_fleet(seed, size=12):
    """With late starts, ties within and between systems, and ends that fall on events."""
    random, systems = np.random.default_rng(seed), []
    for index in range(size):
        start = int(random.choice([0, 0, random.integers(15)]))
        end = start + int(random.integers(12 if index < 2 else 1, 20))
        ages = random.integers(start + 1, end + 1, random.poisson(3)).tolist()
        events = [{"time": age, "count": int(random.integers(1, 3)), "cost": random.uniform(0, 90)} for age in ages]
        systems.append({"id": index, "start": start, "end": end, "events": events, "group": "ab"[index % 2]})
    return systems


def by_definition(systems, member, time):
    mean, scores = 0.0, np.zeros(len(systems))
    for age in range(1, time + 1):
        watched = np.array([system["start"] < age <= system["end"] for system in systems])
        own = np.array([sum(row[member] for row in system["events"] if row["time"] == age) for system in systems])
        if watched.any():
            mean += own.sum() / watched.sum()
            scores += watched * (own - own.sum() / watched.sum()) / watched.sum()
    return mean, np.linalg.norm(scores)


@pytest.mark.parametrize("seed", range(8))
def test_mean_cumulative_functions_against_their_definition(seed):
    systems, times = random_fleet(seed), [0, 3, 9, 12]
    result = call(PATH, {"systems": systems, "times": [*times, 99], "reference": "b"})
    for index, time in enumerate(times):
        (a, error_a), (b, error_b) = (by_definition(systems[first::2], "count", time) for first in (0, 1))
        for member, expected in (
            ("mcf", by_definition(systems, "count", time)),
            ("cost_mcf", by_definition(systems, "cost", time)),
            ("difference", (a - b, np.hypot(error_a, error_b))),
        ):
            assert (result[member][index]["estimate"], result[member][index]["standard_error"]) == pytest.approx(
                expected
            )
    assert result["mcf"][-1]["estimate"] is None
    assert "undefined_value" not in warning_codes(result)


def test_one_system_has_no_spread_to_bound_its_mcf_with():
    result = call(PATH, {"systems": [{"events": np.arange(1, 3000) / 7}], "times": [400]})
    assert result["mcf"] == [{"time": 400, "estimate": 2800, "standard_error": 0, "lower": None, "upper": None}]
    assert "few_systems" in warning_codes(result)


@pytest.mark.parametrize(("end", "freedom"), [(None, 6), (90, 8)])
def test_exact_bounds_on_a_constant_mtbf(end, freedom):
    systems = [{"events": [20, 90], "end": end}, {"events": [40], "start": 10}]
    mtbf = call(PATH, {"systems": systems, "process": "constant"})["mtbf"]
    assert list(mtbf.values()) == pytest.approx(
        [40, 240 / stats.chi2.ppf(0.975, freedom), 240 / stats.chi2.ppf(0.025, 6)]
    )


def test_no_events_bound_the_forecast_from_above():
    body = {"systems": [{"end": 600}, {"end": 400}], "horizon": 50, "sides": "upper"}
    total = call(PATH, body | {"process": "constant"})["forecast"]["total"]
    assert total == {"estimate": 0, "lower": None, "upper": pytest.approx(-np.log(0.05) / 10)}
    assert refusal(PATH, body).code == "not_estimable"


def test_trend_tests_leave_out_one_event_of_a_failure_terminated_system():
    trend = call(PATH, {"systems": [{"start": 10, "events": [20, {"time": 50, "count": 2}]}]})["trend"]
    assert trend["laplace"]["statistic"] == pytest.approx((-10 + 20) / np.sqrt(2 * 1600 / 12))
    assert list(trend["mil_hdbk_189"].values())[:2] == pytest.approx([2 * np.log(4), 4])


@pytest.mark.parametrize("process", ["kijima_1", "kijima_2"])
def test_a_simulated_forecast_against_plain_simulation(process):
    result = call(PATH, {"systems": PRESSES[:2], "process": process, "horizon": 400})
    shape, scale, q = (row["estimate"] for row in result["parameters"].values())
    random = np.random.default_rng(1)
    for system, row in zip(PRESSES, result["forecast"]["systems"], strict=False):
        virtual = 0.0
        for gap in np.diff(system["events"], prepend=0):
            virtual = virtual + q * gap if process == "kijima_1" else q * (virtual + gap)
        age, clock, events = np.full(100_000, virtual + system["end"] - system["events"][-1]), 0, 0
        for _ in range(25):
            reached = scale * ((age / scale) ** shape + random.standard_exponential(age.size)) ** (1 / shape)
            clock = clock + reached - age
            events += (clock <= 400).mean()
            age = virtual = virtual + q * (reached - virtual) if process == "kijima_1" else q * reached
        assert row["estimate"] == pytest.approx(events, rel=0.01)


def test_repairs_as_bad_as_old_are_the_power_law():
    body = {"systems": [{"events": [50, 75, 87, 93, 96.5, 98, 99, 99.5, 99.8], "end": 100}], "horizon": 10}
    worn, power = call(PATH, body | {"process": "kijima_2"}), call(PATH, body)
    assert worn["parameters"]["q"]["estimate"] == worn["parameters"]["q"]["upper"] == 1
    assert 0 < worn["parameters"]["q"]["lower"] < 1
    assert worn["parameters"]["scale"] == pytest.approx(power["parameters"]["scale"])
    assert worn["forecast"]["total"] == pytest.approx(power["forecast"]["total"], rel=0.03)
    assert "q_at_boundary" in warning_codes(worn)


def test_data_that_breaks_the_process_is_flagged():
    random = np.random.default_rng(0)
    unlike = [{"events": random.uniform(0, 9, random.poisson(mean)), "end": 9} for mean in random.gamma(1, 4, 60)]
    bathtub = [{"events": 9 * random.beta(0.4, 0.4, random.poisson(4)), "end": 9} for _ in range(60)]
    assert warning_codes(call(PATH, {"systems": unlike})) == {"systems_differ"}
    assert warning_codes(call(PATH, {"systems": bathtub})) == {"poor_fit"}


@pytest.mark.parametrize(
    ("systems", "process"),
    [
        ([{"events": [5]}], "power_law"),
        ([{"events": [5, 5]}, {"end": 3}], "log_linear"),
        ([{"start": 10, "events": [10.1, 10.2, 10.5], "end": 99}], "power_law"),
        ([{"events": [5, 10, 15, 20]}], "kijima_1"),
        ([{"events": [age]} for age in (4, 7, 9, 12)], "kijima_2"),
    ],
)
def test_data_that_identifies_no_process(systems, process):
    assert refusal(PATH, {"systems": systems, "process": process}).code == "not_estimable"


@pytest.mark.parametrize(
    ("system", "pointer"),
    [
        ({"events": [3, 12], "end": 9}, "/events/1"),
        ({"events": [3], "start": 3, "end": 9}, "/events/0"),
        ({"events": [3, "4 h"]}, "/events/1"),
        ({"events": [3, {"time": 4, "count": 0.5}]}, "/events/1/count"),
        ({"events": [{"time": 4, "cost": -1}]}, "/events/0/cost"),
        ({"events": [{"age": 4}]}, "/events/0/age"),
        ({"events": [{"cost": 4}]}, "/events/0/time"),
        ({"events": []}, "/end"),
        ({"end": True}, "/end"),
        ({"start": 9, "end": 9}, "/end"),
    ],
)
def test_refusals_name_the_place(system, pointer):
    assert refusal(PATH, {"systems": [{"events": [1, 2]}, system]}).errors[0].pointer == "/systems/1" + pointer


def test_growth_of_several_systems_is_the_same_power_law():
    systems = random_fleet(3)
    fleet, growth = (call(path, {"systems": systems, "times": [12]}) for path in (PATH, "/v1/growth"))
    assert growth["parameters"]["beta"] == pytest.approx(fleet["parameters"]["shape"])
    assert growth["projections"][0]["expected_failures"] == pytest.approx(fleet["fitted"][0]["expected_events"])
    assert 1 / growth["projections"][0]["instantaneous_mtbf"]["lower"] == pytest.approx(
        fleet["fitted"][0]["rate"]["upper"]
    )
    assert refusal("/v1/growth", {"systems": systems, "bounds": "crow"}).errors[0].pointer == "/bounds"


def test_the_time_to_a_target_is_where_the_bounds_of_several_systems_reach_it():
    body = OPERATIONS["/v1/growth"].examples["Three prototypes"] | {"confidence": 0.8}
    times = list(call("/v1/growth", body | {"target_mtbf": 600})["target"]["total_time"].values())
    reached = [row["instantaneous_mtbf"] for row in call("/v1/growth", body | {"times": times})["projections"]]
    assert [reached[0]["estimate"], reached[1]["upper"], reached[2]["lower"]] == pytest.approx([600] * 3)


def test_systems_that_run_together_are_one_test_with_crow_bounds():
    times = [4, 15, 31, 58, 96, 140, 215, 290, 410]
    one = call("/v1/growth", {"failures": times, "end_time": 500})
    three = call("/v1/growth", {"systems": [{"events": times[first::3], "end": 500} for first in range(3)]})
    assert three["goodness_of_fit"] == pytest.approx(one["goodness_of_fit"])
    for member in ("instantaneous_mtbf", "cumulative_mtbf"):
        assert three[member] == pytest.approx({key: 3 * value for key, value in one[member].items()})


def steady(count, start=0, end=1000, **members):
    """Systems with one event in 200 on average."""
    random = np.random.default_rng(count + start)
    sizes = random.poisson((end - start) / 200, count)
    return [{"start": start, "end": end, "events": random.uniform(start, end, size), **members} for size in sizes]


def test_a_group_watched_only_from_a_later_age_is_not_quietly_the_better():
    result = call(PATH, {"systems": steady(60, group="a") + steady(60, 500, group="b"), "times": [900]})
    assert result["difference"][0]["upper"] < 0
    (message,) = (each["message"] for each in result["warnings"] if each["code"] == "unwatched_ages")
    assert "group 'b' was observed from age 0 to 500" in message


@pytest.mark.parametrize("times", [[], [900]])
@pytest.mark.parametrize(("from_new", "warned"), [(2, True), (30, False)])
def test_thin_early_ages_are_warned_of_at_later_ones(from_new, warned, times):
    result = call(PATH, {"systems": steady(from_new) + steady(50, 500), "times": times})
    assert ("few_systems" in warning_codes(result)) == warned


def test_a_short_thin_tail_is_not_warned_of():
    systems = steady(55, end=980) + steady(5)
    assert "few_systems" not in warning_codes(call(PATH, {"systems": systems, "times": [990]}))


@pytest.mark.parametrize("path", [PATH, "/v1/growth"])
@pytest.mark.parametrize(("grid", "warned"), [(1, False), (100, True)])
def test_ages_rounded_up_far_enough_to_fake_a_trend_are_warned_of(path, grid, warned):
    systems = [row | {"events": np.ceil(row["events"] / grid) * grid} for row in steady(60)]
    assert ("coarse_ages" in warning_codes(call(path, {"systems": systems}))) == warned


def test_ages_that_differ_by_rounding_are_one_age():
    def curve(age):
        systems = [{"events": [0.1, age], "end": 1}, {"events": [age], "end": 0.3}, {"events": [], "end": 0.3}]
        return [row["estimate"] for row in call(PATH, {"systems": systems, "times": [0.7 - 0.4, 0.5]})["mcf"]]

    assert curve(0.1 + 0.2) == curve(0.3) == pytest.approx([1, 1])


def test_a_short_watch_at_a_great_age_keeps_its_ages_apart():
    systems = [{"start": 1e12, "events": [1e12 + 20, 1e12 + 50], "end": 1e12 + 90}]
    assert len(call(PATH, {"systems": systems, "process": "constant"})["mcf"]) == 3


def test_a_group_that_is_a_number_can_be_the_reference():
    body = {"systems": steady(4, group=1) + steady(5, group=2), "times": [500]}
    assert call(PATH, body | {"reference": 2})["difference"] == call(PATH, body | {"reference": "2"})["difference"]

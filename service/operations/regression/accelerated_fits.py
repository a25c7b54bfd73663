"""POST /v1/accelerated-fits."""

from typing import Any

import numpy as np
from marshmallow import Schema, post_load

from service.operations.legacy import ModelSchema, Operation, Request, Result, model_json, results
from service.operations.legacy.fitting import SampleSchema
from service.operations.regression import parts
from service.operations.regression.parts import RatioTestSchema
from service.operations.regression.stresses import ProfilesField, checked_histories, relation_of, stress_field
from service.operations.schemas import fields
from service.operations.schemas.life_data_field import LifeDataField, refuse_failure_at_zero
from service.reliability.bounds import quantities
from service.reliability.bounds.quantities import Level, Uncertainty
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.location_scale import LocationScale
from service.reliability.distributions.model import Model
from service.reliability.errors import Notice
from service.reliability.estimators.frequentist import pass_seconds
from service.reliability.likelihood.criteria import information_criteria
from service.reliability.progress import Progress
from service.reliability.regression import acceleration
from service.reliability.regression.acceleration import RELATIONS, Acceleration
from service.reliability.regression.failure_time import FailureTimeFit
from service.reliability.regression.groups import FittedGroup, common_shape_test

FAMILIES = {family.name: family for family in SIMPLE_FAMILIES if family.positive}
FAR_OUT = "Life at the use stress may be far out."
ONE_PROFILE = Notice(
    "one_profile",
    "Every unit followed one profile, so only the family's form tells the effect of stress from that of age. "
    "The bounds take that form for granted. Add units on a slower profile, or hold the shape with `fixed`.",
)


class AcceleratedRequest(fields.Strict):
    data = LifeDataField("Life data in which every row has a `stress` or a `profile`.", required=True)
    distribution = fields.Choice("The family, with one shape at every stress.", FAMILIES, load_default="weibull")
    relation = fields.Choice(
        "ln(life) is straight in 1/stress (kelvin), in ln(stress), or in stress.", RELATIONS, required=True
    )
    use_stress = stress_field("The stress at which to report life.", required=True)
    stress_unit = parts.stress_unit("Of every stress, for `arrhenius`.")
    stresses = fields.Items(
        stress_field(), "Further stresses at which to report life and acceleration.", load_default=list
    )
    profiles = ProfilesField()
    fixed = parts.held_shape()
    bounds = parts.bounds_method()
    confidence = fields.confidence()
    sides = fields.sides()
    probabilities = fields.probabilities()
    times = fields.times("Ages at which to report reliability at the use stress.")

    @post_load(pass_original=True)
    def _consistent(self, request: Request, body: Any, **_: Any) -> Request:
        family = FAMILIES[request["distribution"]]
        refuse_failure_at_zero(request["data"], body["data"], family.name)
        request["fixed"] = parts.check_held_shape(family, request["fixed"], "stress")
        request["histories"] = checked_histories(request, body["data"])
        return request


class StressSchema(Schema):
    stress = results.number(required=True)
    life = results.nested(results.EstimateSchema, "The scale; a lognormal's median; an exponential's mean.")
    acceleration_factor = results.nested(results.EstimateSchema, "Life in use over life at this stress.")
    model = results.nested(ModelSchema, "At this stress, by the relation.", allow_none=True)


class LevelSchema(StressSchema):
    units = results.whole(required=True)
    failures = results.whole(required=True)
    separate_model = results.nested(ModelSchema, "Fitted to this level alone, where it can be.", allow_none=True)


class AcceleratedResult(results.ResultSchema):
    model = results.nested(ModelSchema, "At the use stress. Every route that takes a `model` takes it.", required=True)
    parameters = results.named(
        results.ParameterSchema,
        "`intercept` and `slope` of ln(life) on the relation's function of stress, and `shape` or `sigma`.",
        required=True,
    )
    activation_energy = results.nested(results.EstimateSchema, "In eV, for `arrhenius`.", allow_none=True)
    log_likelihood = results.number("Of the full density, with no constant dropped.", required=True)
    aic = results.number(required=True)
    aicc = results.number(required=True)
    bic = results.number(required=True)
    life = results.nested(results.EstimateSchema, "The life that the relation describes, at the use stress.")
    mean_life = results.nested(results.EstimateSchema, "At the use stress.", required=True)
    quantiles = results.listed(results.QuantileSchema, "B-lives at the use stress.", required=True)
    reliability = results.listed(results.ReliabilitySchema, "At `times`, at the use stress.", required=True)
    levels = results.listed(LevelSchema, "Each constant stress; empty if there are over 50.", required=True)
    stresses = results.listed(StressSchema, "At the request's `stresses`.", required=True)
    common_shape_test = results.nested(RatioTestSchema, "Of one shape at every level.", allow_none=True)
    relation_test = results.nested(
        RatioTestSchema, "Of the relation, given three levels and no steps.", allow_none=True
    )
    sample = results.nested(SampleSchema, "What was fitted.", required=True)


def run(request: Request, progress: Progress) -> Result:
    data, family, level = request["data"], FAMILIES[request["distribution"]], results.level_of(request)
    histories, relation, fixed = request["histories"], relation_of(request), request["fixed"]
    fit = acceleration.fit_accelerated(family, data, histories, relation, request["use_stress"], fixed)
    progress(0.3)
    levels = acceleration.stress_levels(family, data, histories.constant, fixed)
    groups = list(levels.values())
    shape_test = None if fixed else common_shape_test(family, groups)
    relation_test = None if histories.stepped else acceleration.relation_test(fit, groups)
    progress(0.5)
    uncertainty, by_stress = fit.uncertainty(request["bounds"]), Acceleration(fit, relation)
    at_stresses = _stresses_json(by_stress, uncertainty, [*levels, *request["stresses"]], level)
    shape, intercept, (slope,) = parts.parameters_json(fit, uncertainty, level)
    shape_differs = "The shape differs between levels, as when stress brings on another failure mode"
    in_use = Model(family, fit.joint.theta[:-1], fit.covariance[:-1, :-1])
    carried = histories.transformed(lambda at: relation(at) - fit.origin[0]).equivalent(data, fit.coefficients[0])
    return {
        "model": model_json(in_use),
        "parameters": {**shape, "slope": slope, "intercept": intercept},
        "activation_energy": parts.activation_energy(slope) if relation.name == "arrhenius" else None,
        "log_likelihood": fit.optimum.value,
        **information_criteria(fit.optimum.value, fit.optimum.point.size, data.units)._asdict(),
        **_in_use_json(by_stress, uncertainty, request, level),
        "levels": [row | _level_json(each) for row, each in zip(at_stresses, groups, strict=False)],
        "stresses": at_stresses[len(levels) :],
        "common_shape_test": parts.chi_square_json(shape_test),
        "relation_test": parts.chi_square_json(relation_test),
        "sample": parts.sample_json(data),
        "warnings": [
            *_cautions(fit, request),
            *parts.rejected(shape_test, "shape_differs", shape_differs, FAR_OUT),
            *parts.rejected(
                relation_test, "relation_rejected", "The levels' lives do not follow this relation", FAR_OUT
            ),
            *parts.poor_fit([(in_use, carried)], "The wrong relation, or coarsely rounded ages, can do that too."),
            *uncertainty.notices,
        ],
    }


def _in_use_json(by_stress: Acceleration, uncertainty: Uncertainty, request: Request, level: Level) -> Result:
    wanted = [
        by_stress.lives(np.array([request["use_stress"]])),
        quantities.mean_life(by_stress.fit.family),
        quantities.quantiles(by_stress.fit.family, request["probabilities"]),
        quantities.reliability(by_stress.fit.family, request["times"]),
    ]
    life, mean, quantiles, reliability = uncertainty.estimates(wanted, level)
    return {
        "life": results.single_json(life, level),
        "mean_life": results.single_json(mean, level),
        **results.life_json(request, level, quantiles, reliability),
    }


def _stresses_json(
    by_stress: Acceleration, uncertainty: Uncertainty, stresses: list[float], level: Level
) -> list[Result]:
    if not stresses:
        return []
    fit, relation = by_stress.fit, by_stress.relation
    found = uncertainty.estimates([by_stress.lives(np.array(stresses)), by_stress.factors(np.array(stresses))], level)
    return [
        {
            "stress": stress,
            "life": life,
            "acceleration_factor": factor,
            "model": model_json(fit.model_at(np.array([relation(stress)])))
            if 1e-140 < life["estimate"] < 1e140
            else None,
        }
        for stress, life, factor in zip(stresses, *(results.estimates_json(part, level) for part in found), strict=True)
    ]


def _level_json(level: FittedGroup) -> Result:
    return {
        "units": int(level.data.units),
        "failures": int(level.data.failures),
        "separate_model": level.fit and model_json(level.fit.model),
    }


def _cautions(fit: FailureTimeFit, request: Request) -> list[Notice]:
    data, histories, arrhenius = request["data"], request["histories"], request["relation"] == "arrhenius"
    coldest = min(histories.applied(data).min(), request["use_stress"], *request["stresses"])
    notices = parts.doubtful_unit(coldest, request["stress_unit"]) if arrhenius else []
    if not arrhenius and request["stress_unit"] != "kelvin":
        notices.append(Notice("unused_member", "Stresses are taken as sent. `stress_unit` is for `arrhenius` alone."))
    if (fit.coefficients[0] > 0) != arrhenius:
        notices.append(Notice("life_rises_with_stress", "The fitted life gets longer as stress rises. Check the data."))
    if np.ptp(histories.constant[data.failed]) == 0:
        notices.append(Notice("one_level_failed", "Only one level has failures, so the slope says very little."))
    if histories.stepped and np.ptp(histories.profile_index) == 0 and fit.family.shape_name and not request["fixed"]:
        notices.append(ONE_PROFILE)
    return [*notices, *parts.few_failures(fit, data, request["bounds"])]


def cost(request: Request) -> float:
    data, family, histories = request["data"], FAMILIES[request["distribution"]], request["histories"]
    constant = histories.constant[:: data.rows // 5000 + 1]
    levels = min(np.unique(constant).size, 50)
    points = len(request["probabilities"]) + len(request["times"]) + 2 * (len(request["stresses"]) + levels) + 5
    passes = 200 + (100 * points if request["bounds"] == "likelihood_ratio" else 0)
    one_pass = pass_seconds(family, data.rows)
    if histories.stepped or not isinstance(family, LocationScale):
        one_pass += 2e-7 * data.rows + 1e-7 * histories.starts.size + 1e-4
    return 8e-3 * (1 + levels) + 2e-4 * points + passes * one_pass


def _rows(kelvin: float, *times: float) -> list[Result]:
    return [{"time": time, "stress": kelvin} for time in times]


OPERATION = Operation(
    path="/v1/accelerated-fits",
    summary="Fit lives at several stresses, and carry them to the use stress",
    request_schema=AcceleratedRequest,
    result_schema=AcceleratedResult,
    run=run,
    cost=cost,
    examples={
        "Three oven temperatures": {
            "data": {
                "failures": [
                    *_rows(358.15, 1420, 2210, 2650, 2940),
                    *_rows(378.15, 510, 760, 980, 1190, 1430, 1720, 2080, 2610),
                    *_rows(398.15, 160, 270, 340, 420, 490, 610, 720, 950),
                ],
                "suspensions": [{"time": 3000, "stress": 358.15, "count": 8}],
            },
            "relation": "arrhenius",
            "use_stress": 318.15,
            "probabilities": [0.1],
            "times": [8760],
        },
        "Voltage raised in steps": {
            "data": {
                "failures": [
                    *({"time": time, "profile": "fast"} for time in (118, 164, 203, 211, 226, 231, 248, 270)),
                    *({"time": time, "profile": "slow"} for time in (385, 470, 566, 640, 705, 812, 824, 851)),
                ]
            },
            "profiles": {
                name: [{"start": step * hours, "stress": volts} for step, volts in enumerate((20, 30, 40))]
                for name, hours in (("fast", 100), ("slow", 400))
            },
            "relation": "inverse_power",
            "use_stress": 12,
            "probabilities": [0.1],
        },
    },
    inputs=("data", "profiles", "histories"),
    layouts=("life_data",),
)

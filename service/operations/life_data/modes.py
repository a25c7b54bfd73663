"""What `by_mode` adds to /v1/fits and /v1/survival-curves."""

from collections.abc import Iterator

import numpy as np
from marshmallow import Schema, ValidationError
from marshmallow.fields import Dict

from service.operations.legacy import Request, Result, results
from service.operations.legacy.fitting import FitSchema, fit_json, fit_options
from service.operations.schemas import fields
from service.operations.schemas.fields import forbid
from service.reliability.bounds.quantities import Estimates
from service.reliability.data.life_data import LifeData
from service.reliability.distributions import SIMPLE_FAMILIES
from service.reliability.distributions.family import Family
from service.reliability.distributions.model import Model
from service.reliability.errors import InvalidInput, NotEstimable, Notice
from service.reliability.estimators import fit_life_data
from service.reliability.estimators.estimator import FitOptions
from service.reliability.life_data.modes import failing_only, failures_by_mode
from service.reliability.life_data.series import Series, SeriesLife
from service.reliability.nonparametric.curve import Curve
from service.reliability.nonparametric.incidence import cumulative_incidence
from service.reliability.nonparametric.survival_curves import survival_curve
from service.reliability.progress import Progress, no_progress
from service.reliability.types import Mask

FAMILIES = {family.name: family for family in SIMPLE_FAMILIES if family.positive}
MOST_MODES = 100
MOST_STEPS = 1_000
FEW_OF_A_MODE = 5

Modes = dict[str | None, Mask]


def by_mode_field(gives: str) -> fields.Flag:
    return fields.Flag(f"Also analyse each failure `mode`, for any number of them: {gives}.")


def mode_distributions_field() -> Dict:
    description = "With `by_mode`: the family of any mode that is not to have `distribution`."
    return Dict(fields.Text(), fields.Choice("", FAMILIES), metadata={"description": description})


def checked_modes(data: LifeData) -> Modes:
    if data.mode is not None and (count := len(set(data.mode[data.failed]))) > MOST_MODES:
        raise InvalidInput(f"The failures have {count:,} modes, and the most is {MOST_MODES}. Merge some.", "/by_mode")
    if not (modes := failures_by_mode(data)).keys() - {None}:
        raise InvalidInput('No failure has a `mode`, as in {"time": 410, "mode": "seal"}.', "/by_mode")
    return modes


def prepare_fits(request: Request) -> None:
    """Adds `modes`: each one's rows, family and options."""
    if not request.get("by_mode"):
        forbid(request, ["mode_distributions"], "Needs `by_mode`.")
        return
    modes, chosen = checked_modes(request["data"]), request.get("mode_distributions", {})
    if request["distribution"] not in FAMILIES:
        raise InvalidInput(f"With `by_mode`, must be one of {', '.join(FAMILIES)}.", "/distribution")
    for name in chosen.keys() - modes.keys():
        raise ValidationError({"mode_distributions": {name: ["No failure has this mode."]}})
    request["modes"] = {}
    for name, rows in modes.items():
        family = FAMILIES[chosen.get(name, request["distribution"])]
        # What is held or believed is said of `distribution`'s parameters.
        own = request if family.name == request["distribution"] else request | {"fixed": {}, "prior": {}}
        request["modes"][name] = rows, family, fit_options(own, family)


def _label(mode: str | None) -> str:
    return "the failures with no mode" if mode is None else f"mode {fields.shown(mode)}"


def _cautions(data: LifeData, modes: Modes) -> Iterator[Notice]:
    if None in modes:
        message = (
            f"Failures with no mode ({data.count[modes[None]].sum():,.0f}) count as one more. If they belong to the "
            "others, each of those does more harm than is shown."
        )
        yield Notice("unknown_modes", message)
    if thin := [name for name, rows in modes.items() if name and data.count[rows].sum() < FEW_OF_A_MODE]:
        message = f"Under {FEW_OF_A_MODE} units failed by {fields.some_of(thin)}, so its figures and bounds are rough."
        yield Notice("few_mode_failures", message)
    if data.has_intervals and len(modes) > 1:
        message = (
            "To the other modes, a failure in an interval is a suspension at its middle. That is close only where "
            "no one interval takes a large share of the units."
        )
        yield Notice("approximate_modes", message)


class IncidenceSchema(results.EstimateSchema):
    time = results.number(required=True)


class LifeSchema(Schema):
    mean_life = results.nested(results.EstimateSchema, "Of a fit.")
    restricted_mean_life = results.nested(results.EstimateSchema, "Of a survival curve.")
    quantiles = results.listed(results.QuantileSchema, required=True)
    reliability = results.listed(results.ReliabilitySchema, required=True)


class ModeSchema(Schema):
    mode = results.text("Null for the failures that name none.", required=True, allow_none=True)
    failures = results.whole(required=True)
    incidence = results.listed(IncidenceSchema, "The chance of having failed by this mode, at `times`.", required=True)
    share = results.nested(
        results.EstimateSchema, "The incidence in the end; for a curve, at `last_age`.", required=True
    )
    if_cured = results.nested(
        LifeSchema, "Life without this mode, if the modes are independent; null if it is the only one.", allow_none=True
    )


class ModeFitSchema(ModeSchema, FitSchema):
    """The members of a fit are those of this mode alone."""


class ModeCurveSchema(ModeSchema, LifeSchema):
    """Reliability and quantiles are those of this mode alone."""

    incidence_curve = results.listed(IncidenceSchema, "At up to 1,000 of the steps at which it rises.", required=True)


def _fit_json(
    request: Request, mode: str | None, rows: Mask, family: Family, options: FitOptions
) -> tuple[Model, Result, list[Notice]]:
    data = failing_only(request["data"], rows)
    try:
        fit = fit_life_data(family, data, options)
    except NotEstimable as error:
        advice = "Or merge the mode with another, or give it its own family in `mode_distributions`."
        raise NotEstimable(f"No fit to {_label(mode)}. {error} {advice}") from None
    document, notices = fit_json(fit, data, options, request["probabilities"], request["times"])
    return fit.model, {"mode": mode, "failures": int(data.failures), **document}, notices


def fits_json(request: Request, progress: Progress) -> tuple[Result, list[Notice]]:
    level, modes = results.level_of(request), request["modes"]
    models, entries, thin = [], [], []
    notices = list(_cautions(request["data"], {name: each[0] for name, each in modes.items()}))
    for index, (name, each) in enumerate(modes.items()):
        progress((index + 1) / (len(modes) + 2))
        model, entry, own = _fit_json(request, name, *each)
        models.append(model)
        entries.append(entry)
        thin += [name or "no mode" for it in own if it.code == "few_failures"]
        notices += [it.about(f"For {_label(name)}") for it in own if it.code != "few_failures"]
    if thin:
        message = f"Few units failed by {fields.some_of(thin)}, so bounds can cover less than stated."
        notices.append(Notice("few_failures", message))
    series = Series(models, np.array(request["times"], float), level)

    def life_json(life: SeriesLife) -> Result:
        return {
            "mean_life": results.estimates_json(life.mean, level)[0],
            **results.life_json(request, level, *map(results.where_known, life[1:])),
        }

    places, probabilities = np.arange(len(models)), np.array(request["probabilities"], float)
    for index, (entry, incidence) in enumerate(zip(entries, series.incidences(), strict=True)):
        *entry["incidence"], entry["share"] = results.estimates_json(
            incidence, level, "time", [*request["times"], None]
        )
        del entry["share"]["time"]
        entry["if_cured"] = life_json(series.life(places != index, probabilities)) if places.size > 1 else None
    return {"modes": entries, "combined": life_json(series.life(places >= 0, probabilities))}, notices


def combining_seconds(request: Request) -> float:
    modes, times = len(request["modes"]), len(request["times"])
    ages = 10 * (45 * modes + times)
    return 2e-6 * modes * ages + 3e-8 * modes**2 * ages + modes**2 * (1e-3 + 1e-5 * len(request["probabilities"]))


def curves_json(request: Request, curve: Curve, boundaries: list[float]) -> tuple[Result, list[Notice]]:
    data, level, modes = request["data"], results.level_of(request), request["modes"]
    times, probabilities = np.array(request["times"], float), np.array(request["probabilities"], float)

    def life_json(rows: Mask) -> Result:
        own = survival_curve(failing_only(data, rows), request["method"], boundaries, no_progress)
        lives = own.quantiles(probabilities, level), own.reliability(times, level)
        found = results.life_json(request, level, *map(results.where_known, lives))
        return {"restricted_mean_life": results.estimates_json(own.restricted_mean(level), level)[0], **found}

    entries = []
    for name, rows in modes.items():
        incidence = cumulative_incidence(data, curve, rows, level)
        steps = incidence.failures.nonzero()[0]
        steps = steps[np.linspace(0, steps.size - 1, min(steps.size, MOST_STEPS)).round().astype(np.intp)]
        after = Estimates(*(line[np.append(steps + 1, -1)] for line in incidence.levels))
        *rises, share = results.estimates_json(after, level, "time", [*curve.end[steps].tolist(), None])
        del share["time"]
        entries.append(
            {
                "mode": name,
                "failures": int(data.count[rows].sum()),
                **life_json(rows),
                "incidence": results.estimates_json(
                    results.where_known(incidence.at(times)), level, "time", request["times"]
                ),
                "share": share,
                "if_cured": life_json(~rows) if len(modes) > 1 else None,
                "incidence_curve": rises,
            }
        )
    return {"modes": entries}, list(_cautions(data, modes))


_EXAMPLE_AGES = {
    "bearing": (920, 1130, 1260, 1340, 1480, 1590, 1710, 1880),
    "seal": (45, 160, 390, 610, 1020, 1650),
    "winding": (540, 870, 1210, 1420, 1930),
}
EXAMPLE = {
    "failures": [{"time": age, "mode": mode} for mode, ages in _EXAMPLE_AGES.items() for age in ages],
    "suspensions": [{"time": 2000, "count": 11}],
}

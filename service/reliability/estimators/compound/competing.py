"""The maximum for two competing Weibull modes, with the failures' modes known, unknown, or known in part."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from scipy import special

from service.reliability.data.binning import coarsely_binned, merged
from service.reliability.data.life_data import LifeData
from service.reliability.data.resampling import Scheme
from service.reliability.data.sample import Sample
from service.reliability.distributions.competing import WEIBULL_COMPETING
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.distributions.rough_plot import RoughPlot, with_fixed_values
from service.reliability.errors import NotEstimable, Notice, Remedy
from service.reliability.estimators.compound.components import (
    ComponentOrder,
    RegularityCheck,
    shapes_diverged,
    two_part_maximum,
)
from service.reliability.estimators.compound.modes import MODES, ModeLikelihood, ModeSample
from service.reliability.estimators.compound.multistart import SearchEnd, multistart_search, refitted
from service.reliability.estimators.frequentist import PointEstimate
from service.reliability.likelihood import GeneralLikelihood, log_likelihood
from service.reliability.remedies import USE_WEIBULL
from service.reliability.types import Array, Fixed, Theta, Values

NO_SECOND_MODE = (
    "The data shows no second mode: the likelihood is highest with one Weibull alone, or with a mode that rests on "
    "the last failures only. Fit `weibull`, give each failure its `mode`, or hold a shape with `fixed`."
)
THIN_MODE = (
    "One of the modes has no finite maximum: its failures are too few, are tied, or share one interval, with no unit "
    "known to outlive them. Hold that mode's shape with `fixed`, or fit `weibull` to all the failures."
)

# The modes' names, in the order of the parameters; None for one that no failure names.
Names = Sequence[str | None]


def named_modes(data: LifeData) -> list[str]:
    """Return the sorted names of the failures' modes. The `mode` of a suspension is ignored."""
    return [] if data.mode is None else sorted(set(data.mode[data.failed]) - {None})


def find(data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the best regular maximum where no failure has a known mode."""
    ordering, shares = ComponentOrder(WEIBULL_COMPETING, fixed), partial(_shares, data, (None, None))
    likelihood_of = partial(GeneralLikelihood, WEIBULL_COMPETING, fixed=fixed, near=[1.0] * 4)
    return two_part_maximum(ordering, data, likelihood_of, partial(_diverged, data), shares, NO_SECOND_MODE)


def find_with_modes(data: LifeData, fixed: Fixed) -> PointEstimate:
    """Return the best regular maximum where some or all of the failures have a known mode."""
    names = _two_names(data)
    unknown, *labelled = _by_mode(data, names)
    whole, ordering = merged(data), ComponentOrder(WEIBULL_COMPETING, fixed)
    if len(fixed) == 4:
        return _known(unknown, labelled, names, fixed)

    # Only the shapes' order says which mode a fixed value belongs to, so both ways are tried.
    ways: dict[SearchEnd, slice] = {}
    diverged = partial(_diverged, whole)
    for way in [slice(None), slice(None, None, -1)][: 1 + bool(fixed)]:
        samples = [part.sample for part in (unknown, *labelled[way])]
        screen = ModeLikelihood(_joined([coarsely_binned(sample, by_rank=True) for sample in samples]), fixed)
        starts = _starts(whole, unknown, labelled[way], fixed)
        ways |= dict.fromkeys(multistart_search(ModeLikelihood(_joined(samples), fixed), screen, starts, diverged), way)
    ends = sorted(ways, key=lambda end: -end.value)
    regularity = RegularityCheck(ordering, whole, partial(_shares, whole, ("", "") if fixed else names), np.nan)
    best, notices = regularity.best(ends, THIN_MODE if names[1] else NO_SECOND_MODE)
    assert best.model is not None
    model = ordering.arranged_model(best.model)
    way = ways[best] if model.theta == best.model.theta else slice(None, None, -1 if ways[best].step is None else 1)
    parts = [unknown, *labelled[way]]

    def refit(samples: Sample) -> Array:
        # A named mode keeps its place, whatever the order of the shapes in a refit.
        assert isinstance(samples, ModeSample)
        replicates = max(part.replicates for part in (samples, *samples.labelled))
        return refitted(ModeLikelihood(samples, fixed), model, replicates, diverged)

    likelihood = ModeLikelihood(_joined([part.sample for part in parts]), fixed)
    diagnostics, scheme = _mode_diagnostics(parts, names[way]), _resampling(parts)
    notices += _mode_notices(parts, names[way])
    return PointEstimate(model, best.value, diagnostics, notices, refit, likelihood=likelihood, scheme=scheme)


def _two_names(data: LifeData) -> Names:
    names = named_modes(data)
    if len(names) > 2:
        raise NotEstimable(
            f"The failures have {len(names):,} modes, and `weibull_competing` has two. Group them into two; or fit "
            "`weibull` with `by_mode`, which takes any number.",
            [Remedy("Fit a Weibull to each mode", {"distribution": "weibull", "by_mode": "true"})],
        )
    if len(names) == 1 and data.mode is not None and None not in data.mode[data.failed]:
        message = "Every failure has the same mode, so there is no second one to fit. Fit `weibull`."
        raise NotEstimable(message, [USE_WEIBULL])
    return [*names, None][:2]


def _by_mode(data: LifeData, names: Names) -> list[LifeData]:
    """The rows with no known mode, then each mode's failures."""
    own = [data.failed & (data.mode == name) & (name is not None) for name in names]
    return [merged(data.select(rows)) for rows in (~(own[0] | own[1]), *own)]


def _joined(samples: Sequence[Sample]) -> ModeSample:
    return ModeSample(*samples[0].groups, samples[0].constant, tuple(samples[1:]))


def _starts(whole: LifeData, unknown: LifeData, labelled: Sequence[LifeData], fixed: Fixed) -> Array:
    small = coarsely_binned(whole.sample, by_rank=True)
    shape, scale = RoughPlot.of(small).line()
    oldest = whole.start.max() or scale
    start = []
    for index, part in enumerate(labelled, 1):
        # Each mode with its share of the plot's cumulative hazard at the oldest age.
        own = fixed.get(f"shape_{index}", shape)
        hazard = min((oldest / scale) ** shape, 5) * (part.failures + 1) / (whole.failures + 2)
        start += [own, oldest / hazard ** (1 / own)]
    starts = with_fixed_values([start], WEIBULL_COMPETING.parameters, fixed)
    if not unknown.failures:
        return starts
    masked = WEIBULL_COMPETING.starts(small, fixed)[:: 1 if fixed else 2]
    return np.vstack([starts, masked] if fixed else [starts, masked, np.roll(masked, 2, axis=1)])


def _diverged(data: LifeData, theta: Theta) -> Values:
    oldest = data.last_age
    faintest = np.minimum(WEIBULL.standardised(oldest, theta[:2]), WEIBULL.standardised(oldest, theta[2:]))
    return shapes_diverged(theta[0], theta[2]) | (faintest + np.log(data.units) < -8)


def _shares(data: LifeData, names: Names, theta: Theta) -> Array:
    start, end = data.start[data.failed], data.end[data.failed]
    odds = WEIBULL.log_hazard(end, theta[:2]) - WEIBULL.log_hazard(end, theta[2:])
    if data.has_intervals:
        first, second = (WEIBULL.log_sf(start, part) - WEIBULL.log_sf(end, part) for part in (theta[:2], theta[2:]))
        odds = np.where(first + second > 0, np.log(first / second), odds)
    shares = special.expit([odds, -odds])
    # Only the steeper mode can be a spike, and not if failures name it.
    shares[[name is not None for name in names]] = shares[int(theta[0] > theta[2])] = np.inf
    return shares


def _known(unknown: LifeData, labelled: list[LifeData], names: Names, fixed: Fixed) -> PointEstimate:
    """Handle a model whose parameters are all fixed. The modes are matched to its parts in the likelier order."""
    theta = tuple(fixed[name] for name in WEIBULL_COMPETING.parameters)
    values = [
        sum(log_likelihood(mode, part.sample, theta)[0] for mode, part in zip(MODES, labelled[::step], strict=True))
        for step in (1, -1)
    ]
    step = 1 if values[0] >= values[1] else -1
    value = max(values) + log_likelihood(WEIBULL_COMPETING, unknown.sample, theta)[0]
    diagnostics = _mode_diagnostics([unknown, *labelled[::step]], names[::step])
    return PointEstimate(Model(WEIBULL_COMPETING, theta, np.zeros((4, 4))), float(value), diagnostics)


def _resampling(parts: Sequence[LifeData]) -> Scheme:
    """Units drawn with replacement, each with its own mode, or lack of one."""
    count = np.concatenate([part.count for part in parts])
    cuts = np.cumsum([part.rows for part in parts])[:-1]

    def draw(random: np.random.Generator, replicates: int) -> Sample:
        counts = np.split(1.0 * random.multinomial(int(count.sum()), count / count.sum(), replicates), cuts, axis=1)
        return _joined([part.sample_with(own) for part, own in zip(parts, counts, strict=True)])

    return Scheme("resampled_units", draw, count.size)


def _mode_diagnostics(parts: Sequence[LifeData], names: Names) -> dict[str, object]:
    modes = [
        {"part": index, "mode": name, "failures": int(part.failures)}
        for index, (name, part) in enumerate(zip(names, parts[1:], strict=True), 1)
    ]
    return {"modes": modes, "failures_of_unknown_mode": int(parts[0].failures)}


def _mode_notices(parts: Sequence[LifeData], names: Names) -> list[Notice]:
    if None in names:
        message = (
            "Only one mode is named. A failure with no `mode` is treated as being of either mode. If you know that it "
            "is of the other mode, name that mode."
        )
        return [Notice("one_mode_named", message)]
    if parts[0].failures or (fewest := min(part.failures for part in parts[1:])) >= 5:
        return []
    return [Notice("few_mode_failures", f"One mode rests on only {fewest:.0f} of the failures; its bounds are rough.")]

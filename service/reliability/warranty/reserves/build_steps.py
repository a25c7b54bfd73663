"""Parts whose claim rate steps up or down from one month of build on, though no change of design was stated.

The newest units are also the youngest. So one curve for all builds reads such a step as early failures or as wear, and
carries that on. Each part's builds before and after every month are therefore compared at equal ages, as a change point
in a stratified Poisson model. Worsley (1986), "Confidence regions and tests for a change-point in a sequence of
exponential family random variables".
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.types import Array, Indices
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.reserves.fitted_claims import FittedClaims
from service.reliability.warranty.reserves.history import NO_PART, DesignChange, History
from service.reliability.warranty.reserves.months import summed
from service.reliability.warranty.reserves.part_mix import PartMix
from service.reliability.warranty.reserves.part_seasons import PartSeasons

FALSE_STEPS = 0.02  # the chance of finding any step in a request that has none
DATES_TRIED = 10  # Neighbouring dates give nearly the same test, so all of them count as this many.
# The threshold allows for at least this many parts, because among few parts one false step moves the reserve far.
FEWEST_PARTS = 12
LOT_SD, DRIFT_SD = 0.25, 0.1  # ordinary differences in the log rate: of one lot, and of a whole run of lots
LEAST_RATIO = 1.6  # of a step, both alone and over that of the product's other claims at the same date
FEWEST_CLAIMS = 20  # at the ages that both sides have reached; with fewer, a repeated repair may pass for a step
END_SCORE = 2.5  # enough to show that a step was later undone, or that it is a campaign
CAMPAIGN_RATIO = 2.5  # more than a season gives
SEASON_COST = 0.3  # A season that is fitted to a real step takes about this much off its score.
HUGE_RATIO, COPIES = 20, 4  # see `with_steps`
MOST_STEPS = 6  # in one product, which bounds the time of its fit
SCREEN = 0.8  # the share of the threshold that a quick score must reach, for the exact one to be worked out


class BuildStep(NamedTuple):
    """From `built_from` on, a part's claim rate at equal ages is `ratio` times that of the builds before."""

    part: int
    built_from: float
    ratio: float


class _GroupCells(NamedTuple):
    """One group's claims in the fitted cells. Only the cells of one stratum are compared with each other."""

    counts: Array
    expected: Array
    strata: Indices


class _Split(NamedTuple):
    score: float
    place: int  # the first of the later lots, or of the later months
    ratio: float


def steps_to_try(
    history: History, fitted: FittedClaims, mix: PartMix, products: int
) -> Iterator[tuple[list[BuildStep], set[int]]]:
    """Yield sets of steps to fit, best first. Each comes with the parts whose bursts it must do away with.

    The claims of very bad builds rise so fast that they may have been taken for a burst, which then hides the step.
    """
    if suspects := parts_with_bursts(mix):
        steps = _build_steps(history, fitted, replace(mix, bursts=()), products)
        if explained := suspects & {step.part for step in steps}:
            yield steps, explained
    if steps := _build_steps(history, fitted, mix, products):
        yield steps, set()


def parts_with_bursts(mix: PartMix) -> set[int]:
    """Return the named parts that have a burst."""
    return {int(mix.groups.parts[burst.group]) for burst in mix.bursts} - {NO_PART}


def _build_steps(history: History, fitted: FittedClaims, mix: PartMix, products: int) -> list[BuildStep]:
    """Find the steps of the parts that have a curve. The threshold allows for this many `products` being searched."""
    # What is left of a campaign outside its burst may look like a step, so a part with a burst is passed over.
    named = np.flatnonzero(~np.isin(mix.groups.parts, [NO_PART, *parts_with_bursts(mix)]))
    triangle = fitted.triangle
    if history.untied or not named.size or not fitted.lots.size:
        return []
    lot_months, designs = triangle.lots[fitted.lots], triangle.designs[fitted.lots]
    built, reported = lot_months - lot_months.min(), fitted.months - fitted.months.min()
    since, number = (fitted.months - lot_months).clip(0), mix.usual(fitted)
    rows, size = np.flatnonzero(number > 0), mix.counts.size
    group, number, expected = mix.groups.of_claim[rows], number[rows], mix.expected_claims(fitted)
    counts = summed(group * built.size + fitted.cells_of(rows), number, expected.size).reshape(size, -1)
    # Parts that are used several at a time say no more than their rows do.
    counts *= (summed(group, number, size) / np.maximum(summed(group, number**2, size), 1))[:, None]
    least = -special.ndtri(FALSE_STEPS / (2 * DATES_TRIED * max(named.size * products, FEWEST_PARTS)))

    found: list[tuple[float, int, list[_Split]]] = []
    for own in named[counts[named].sum(axis=1) >= FEWEST_CLAIMS].tolist():
        part = int(mix.groups.parts[own])
        stated = np.cumsum([0, *(change.part in (None, part) for change in history.changes)])[designs]
        cells = _GroupCells(counts[own], expected[own], since + (since.max() + 1) * stated)
        if not (step := _best_split(cells, built, least)):
            continue
        if not _best_split(_in_season(cells, reported), built, least - SEASON_COST):
            continue
        # A change in the calendar, such as a new part number, also gives later builds more claims at equal ages.
        if _best_split(cells, reported, step.score):
            continue
        rest = _GroupCells(counts.sum(axis=0) - cells.counts, expected.sum(axis=0) - cells.expected, cells.strata)
        within = cells._replace(strata=2 * cells.strata + (built >= step.place))
        splits = [step, *filter(None, [_best_split(within, built, END_SCORE, step)])]
        if _stands_out(step, rest, built) and not _is_campaign(cells, splits, built, reported):
            found.append((step.score, part, splits))
    steps = [
        BuildStep(part, _built_from(history, fitted, lot_months.min() + split.place), split.ratio)
        for _, part, splits in sorted(found, reverse=True)
        for split in splits
    ]
    return sorted(steps[:MOST_STEPS])


def with_steps(history: History, steps: list[BuildStep]) -> History:
    """Return the history with a change of design for each step.

    A part that only some builds have is a far larger step than the prior of one change allows for. Its curve would
    bend to make up the rest. So it counts as several changes on one day, whose prior variances add up.
    """
    changes = list(history.changes)
    for part, built_from, ratio in steps:
        changes += [DesignChange(built_from, part)] * (1 if 1 / HUGE_RATIO < ratio < HUGE_RATIO else COPIES)
    return replace(history, changes=sorted(changes, key=lambda change: change.built_from)) if steps else history


def _tables(cells: _GroupCells, places: Indices) -> tuple[Array, Array]:
    """The claims and the expected claims, by place and stratum."""
    shape = places.max() + 1, cells.strata.max() + 1
    keys = places * shape[1] + cells.strata
    counts, expected = (summed(keys, it, shape[0] * shape[1]).reshape(shape) for it in cells[:2])
    return counts, expected


def _best_split(cells: _GroupCells, places: Indices, least: float, undoing: _Split | None = None) -> _Split | None:
    """The clearest step along `places`, if its score is over `least`. One `undoing` another goes the other way."""
    counts, expected = _tables(cells, places)
    claims, exposure = counts.sum(axis=0), np.maximum(expected.sum(axis=0), 1e-300)
    observed, inside = claims - counts.cumsum(axis=0)[:-1], exposure - expected.cumsum(axis=0)[:-1]
    share, weights = (inside / exposure).clip(0, 1), expected / exposure * claims
    # The lots on each side count by their claims in the strata that the other side has too.
    is_later = np.arange(len(counts)) > np.arange(len(share))[:, None]
    variances = np.full(len(share), DRIFT_SD**2)
    for side in ((1 - share) @ weights.T * is_later, share @ weights.T * ~is_later):
        variances += LOT_SD**2 * (side**2).sum(axis=1) / np.maximum(side.sum(axis=1) ** 2, 1e-300)
    information, excess = share * (1 - share) @ claims, observed.sum(axis=1) - share @ claims
    quick = excess / np.sqrt(information + variances * information**2 + 1e-6)
    quick = quick * np.sign(1 - undoing.ratio) if undoing else np.abs(quick)
    tried = np.flatnonzero((quick > SCREEN * least) & (((share > 1e-6) & (share < 1 - 1e-6)) @ claims >= FEWEST_CLAIMS))
    if not tried.size:
        return None
    tests = Comparisons.of(observed[tried], claims, inside[tried], exposure)
    scores = np.abs(tests.scores(variances[tried]))
    if scores.max() < least:
        return None
    # The score says whether there is a step. The likelihood says where, as it gives no favour to long runs.
    best = int(tests.log_likelihood(tests.best()).argmax())
    ratio = Comparisons(*(table[[best]] for table in tests)).ratio
    is_large = not 1 / LEAST_RATIO < ratio < LEAST_RATIO
    return _Split(float(scores.max()), int(tried[best]) + 1, ratio) if is_large else None


def _in_season(cells: _GroupCells, reported: Indices) -> _GroupCells:
    """The newest builds have seen only the last months, so a season may pass for a step."""
    counts, expected = _tables(cells, reported)
    expected *= counts.sum(axis=0) / np.maximum(expected.sum(axis=0), 1e-300)
    seasons = PartSeasons.fit(counts.sum(axis=1)[None], expected.sum(axis=1)[None], np.arange(len(counts)))
    return cells._replace(expected=cells.expected * seasons.factors(reported)[0])


def _stands_out(step: _Split, rest: _GroupCells, built: Indices) -> bool:
    """A step that all the parts share is the product's, and the effects of its lots allow for it."""
    counts, expected = _tables(rest, built)
    later = slice(step.place, None)
    test = Comparisons.of(*(table.sum(axis=0) for table in (counts[later], counts, expected[later], expected)))
    shared = float(np.exp(test.best(0.0, 1.0)[0]))
    return step.ratio > LEAST_RATIO * shared if step.ratio > 1 else step.ratio < shared / LEAST_RATIO


def _is_campaign(cells: _GroupCells, splits: list[_Split], built: Indices, reported: Indices) -> bool:
    """Bad builds are bad from their first months in service. A campaign on some builds starts on one day for all."""
    is_high = np.all([(built >= split.place) == (split.ratio > 1) for split in splits], axis=0)
    if not is_high.any():  # The steps enclose some good builds.
        return False
    high = cells._replace(counts=cells.counts * is_high, expected=cells.expected * is_high)
    onset = _best_split(high, reported, END_SCORE)
    return onset is not None and not 1 / CAMPAIGN_RATIO < onset.ratio < CAMPAIGN_RATIO


def _built_from(history: History, fitted: FittedClaims, month: int) -> float:
    """The time of build that has as many units before it as this month's lot has. A lot may be a month of sale."""
    sales, triangle = history.sales, fitted.triangle
    order = np.argsort(sales.built, kind="stable")
    first = sales.units[order].cumsum().searchsorted(triangle.units[triangle.lots < month].sum() + 0.5)
    return float(sales.built[order[min(first, order.size - 1)]]) - 1e-6

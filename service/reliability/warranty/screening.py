"""Screening for missing early returns, which make a lot look as if it wears out.

The windows are those of Comert, Altun, Nadar and Erturk, "Warranty Forecasting of Electronic Boards using Short-term
Field Data". They judge the windows by eye, and the test here is Fieldlife's own.

The other lots' hazard gives what a window of lots should have returned in each period. For each cut into early and
later periods, the O early returns are tested against E, their expected number scaled by the window's own later returns:

    score = ±√(2·(O·ln(O/E) − O + E)/φ)

This is the Poisson deviance residual, positive for a shortfall. The dispersion φ allows for the error in E and for
ordinary differences among lots. A window is suspect if its greatest score is high, unless its Weibull shape is hardly
above the others'. A shape changes with the ages that it is fitted to, so both are fitted at the ages that both reached.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from service.reliability.data.life_data import LifeData
from service.reliability.distributions.location_scale import WEIBULL
from service.reliability.distributions.model import Model
from service.reliability.errors import NotEstimable
from service.reliability.likelihood.maximum import find_maximum
from service.reliability.numerics.runs import runs_of
from service.reliability.types import Array, Mask
from service.reliability.warranty.chart import NevadaChart

USUAL_WINDOW = 6
# A suspect's shape is at least this many times the others'.
HIGHER_SHAPE = 1.15
# Normal scores of a shortfall: one that marks a window, one that marks a lot alone, and one too slight to count.
WINDOW_SCORE, LOT_SCORE, SLIGHT_SCORE = 3.8, 6.0, 2.5
# Sound lots differ by about this much, as a log sd, in the balance of their early and later returns.
ORDINARY_SD = 0.15
# A window with no returns at all is suspect if more than this many were expected.
EXPECTED_FOR_A_GAP = 20.0
# Outside a suspect window, lots are marked only if they have under this share of their early returns.
NEARLY_NONE = 0.1
MOST_ROUNDS = 12


class Shortfall(NamedTuple):
    """How far some lots' returns in their first `periods` fall short of what their later returns imply.

    `score` is a normal score, and `ratio` is the observed early returns over the implied ones.
    """

    score: float = 0.0
    ratio: float = math.nan
    periods: int = 0


class LotWindow(NamedTuple):
    """The lots from `first` to `stop` − 1, with their Weibull fit.

    `shape_ratio` compares its shape with the other lots', and `early_ratio` is the ratio of its `Shortfall`.
    """

    first: int
    stop: int
    model: Model | None
    shape_ratio: float = math.nan
    early_ratio: float = math.nan


def default_window(chart: NevadaChart) -> int:
    """Return the number of lots in a window. It is six, or more for a long chart, whose lots are usually small."""
    return max(USUAL_WINDOW, chart.lots // 20)


def weibull_of(data: LifeData) -> Model | None:
    """Return the maximum-likelihood Weibull, or None if the data does not allow one."""
    try:
        return find_maximum(WEIBULL, data.sample).model if data.rows else None
    except NotEstimable:
        return None


@dataclass(frozen=True, eq=False)
class Screening:
    """The screening of a chart in windows of `window` lots.

    A table here has two rows, the returns and the units at risk, and a column for each period since shipment.
    """

    chart: NevadaChart  # as recorded
    window: int

    @property
    def spans(self) -> list[tuple[int, int]]:
        """The first lot of each window, and the lot after its last."""
        return [(first, min(first + self.window, self.chart.lots)) for first in range(0, self.chart.lots, self.window)]

    def table(self, first: int, stop: int) -> Array:
        """Return the table of the lots from `first` to `stop` − 1."""
        return np.array(self.chart.by_offset_of(first, stop))

    def sound_table(self, suspect: Mask) -> Array:
        """Return the table of all the lots that are not suspect."""
        return np.pad(
            table := np.array(self.chart.only(~suspect).by_offset), ((0, 0), (0, self.chart.longest - table.shape[1]))
        )

    def weibull(self, table: Array) -> Model | None:
        """Fit a Weibull to a table, if the table allows it."""
        return weibull_of(self.chart.life_table(*table))

    def _paired(self, first: int, stop: int, sound: Array, suspect: Mask) -> tuple[Array, Array]:
        """The tables of these lots and of the other sound ones, at the ages that both have reached."""
        own = self.table(first, stop)
        within = own * 0
        if not suspect[first:stop].any():
            within = own
        elif not suspect[first:stop].all():
            within = sum((self.table(lot, lot + 1) for lot in range(first, stop) if not suspect[lot]), within)
        others = sound - within
        reached = int(((own[1] > 0) & (others[1] > 0)).sum())
        return own[:, :reached], others[:, :reached]

    def _shape_ratio(self, own: Array, others: Array) -> float:
        model, reference = self.weibull(own), self.weibull(others)
        return model.theta[0] / reference.theta[0] if model and reference else math.nan

    def _has_gap(self, own: Array, others: Array) -> bool:
        if not own[0].any():
            return bool(_expected(own, others).sum() > EXPECTED_FOR_A_GAP and others[0].sum() > EXPECTED_FOR_A_GAP)
        return shortfall(own, others).score > WINDOW_SCORE and not self._shape_ratio(own, others) < HIGHER_SHAPE

    def suspects(self) -> Mask:
        """Mark the lots that seem to lack early returns.

        Windows are tested first, in rounds, against the lots that are not yet suspect. Then each lot is tested, because
        a gap need not line up with the windows.
        """
        suspect = np.zeros(self.chart.lots, bool)
        for _ in range(MOST_ROUNDS):
            sound, found = self.sound_table(suspect), suspect.copy()
            for first, stop in self.spans:
                found[first:stop] = suspect[first] or self._has_gap(*self._paired(first, stop, sound, suspect))
            if found.all() or (found == suspect).all():
                break
            suspect = found
        return self._by_lot(suspect) & (self.chart.shipped > 0)

    def _by_lot(self, in_window: Mask) -> Mask:
        sound, suspect = self.sound_table(in_window), in_window.copy()
        lots = [shortfall(*self._paired(lot, lot + 1, sound, in_window)) for lot in range(self.chart.lots)]
        for first, stop in self.spans:
            gap = shortfall(*self._paired(first, stop, sound, in_window)).periods if in_window[first] else 0
            for lot in range(first, stop) if gap else ():
                own, others = self._paired(lot, lot + 1, sound, in_window)
                early, expected = own[0, :gap].sum(), _expected(own, others)[:gap].sum()
                suspect[lot] = not (lots[lot].score < SLIGHT_SCORE and early >= max(5, expected / 2))
        suspect |= [lot.score > LOT_SCORE and lot.ratio < NEARLY_NONE and lot.periods > 1 for lot in lots]
        for first, stop in _runs(np.array([lot.score > SLIGHT_SCORE for lot in lots]) & ~suspect):
            # A gap that straddles two windows is diluted in both. These lots were picked out, so more is asked of them.
            own, others = self._paired(first, stop, sound, in_window)
            suspect[first:stop] = shortfall(own, others).ratio < NEARLY_NONE and self._has_gap(own, others)
        for order in (range(1, len(lots)), range(len(lots) - 2, -1, -1)):
            for lot in order:
                suspect[lot] |= suspect[lot - order.step] and lots[lot].score > WINDOW_SCORE
        return suspect

    def expanding(self) -> list[LotWindow]:
        """Fit the first window, then the first two together, and so on."""
        found, table = [], self.table(0, 0)
        for first, stop in self.spans:
            table = table + self.table(first, stop)
            found.append(LotWindow(0, stop, self.weibull(table)))
        return found

    def separate(self, suspect: Mask) -> list[LotWindow]:
        """Fit each window alone, and compare it with the other lots that are not suspect."""
        found, sound = [], self.sound_table(suspect)
        for first, stop in self.spans:
            pair = self._paired(first, stop, sound, suspect)
            model = self.weibull(self.table(first, stop))
            found.append(LotWindow(first, stop, model, self._shape_ratio(*pair), shortfall(*pair).ratio))
        return found


def _runs(marked: Mask) -> list[tuple[int, int]]:
    """The start and stop of each run of two or more."""
    return [(first, stop) for first, stop in runs_of(marked).tolist() if stop - first > 1]


def _expected(own: Array, others: Array) -> Array:
    return own[1] * others[0] / others[1]


def shortfall(own: Array, others: Array) -> Shortfall:
    """Compare the table `own` with the table `others`, at the cut into early and later periods that scores highest."""
    early, expected, reference = (counts.cumsum() for counts in (own[0], _expected(own, others), others[0]))
    (cuts,) = ((early < early[-1:]) & (reference > 0) & (reference < reference[-1:])).nonzero()
    if not cuts.size:
        return Shortfall()
    later, later_expected, later_reference = (counts[-1] - counts[cuts] for counts in (early, expected, reference))
    early, expected, reference = early[cuts], expected[cuts], reference[cuts]
    # Many later returns may be a lot that wears out, so they never raise what was expected by more than half.
    implied = expected * np.minimum(later / later_expected, 1.5)
    deviance = 2 * special.kl_div(early, implied)
    dispersion = 1 + implied * (1 / later + 1 / reference + 1 / later_reference + ORDINARY_SD**2)
    scores = np.sign(implied - early) * np.sqrt(np.maximum(deviance, 0) / dispersion)
    best = int(scores.argmax())
    return Shortfall(float(scores[best]), float(early[best] / implied[best]), int(cuts[best]) + 1)


def suspect_lots(chart: NevadaChart) -> Mask:
    """Mark the lots that screening finds suspect, with the default window."""
    return Screening(chart.recorded, default_window(chart)).suspects()

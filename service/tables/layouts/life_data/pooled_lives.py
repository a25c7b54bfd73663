"""Life data whose units are not one population: several stresses, kinds of test, suppliers or the like."""

from functools import partial

import numpy as np

from service.reliability.data.labels import Labels
from service.reliability.regression import heterogeneity
from service.reliability.types import Array, Indices
from service.tables import pooling
from service.tables.layouts.life_data.ages import Lives
from service.tables.layouts.life_data.roles import is_clock, is_qualified_time
from service.tables.layouts.life_data.stresses import is_stress
from service.tables.names import hinted, names_an_event_kind
from service.tables.pooling import Split, SplitDifference
from service.tables.profiles import ColumnProfile
from service.tables.refusals import send_to
from service.tables.unused import UnusedColumns

# A column that is named as a stress or as a kind of test is expected to matter, so it needs less evidence.
_LEVEL_FOR_CONDITIONS = 0.05
_MOST_STRATA = 20
_TO_ACCELERATED = send_to("/v1/accelerated-fits fits life against a stress.", "/v1/accelerated-fits")


class PooledLives:
    """`condition` is each row's stress, profile or group, where the route allows for it already."""

    def __init__(self, unused: UnusedColumns, entry: Array | None, condition: Array | Labels | None) -> None:
        self.table, self.entry, self.condition = unused.table, entry, condition
        columns = [
            profile
            for profile in pooling.splitting_columns(unused)
            if not (is_clock(profile.name) or is_qualified_time(profile.name) or names_an_event_kind(profile.name))
            and (self.table.uncounted is None or profile.index not in self.table.filter_columns)
        ]
        self.is_accelerated = condition is not None and "group" not in self.table.header.columns
        stresses = [] if self.is_accelerated else [profile for profile in unused if is_stress(profile)]
        if "stress" in self.table.header.columns and not self.is_accelerated:
            stresses.append(unused.of("stress"))
        self.stresses = stresses[: pooling.MOST_COLUMNS]
        # An accelerated fit names a second stress whatever its effect.
        self.columns = self.stresses + [profile for profile in columns if not is_stress(profile)]

    def check(self, rows: Indices, lives: Lives) -> None:
        if not self.columns or not pooling.is_judged(self.table, rows):
            return
        is_whole = lives.rows.size <= pooling.MOST_ROWS
        lives = lives.take(pooling.sample_of(lives.rows.size))
        failed = lives.end < np.inf
        # Ages at a single inspection say more of the inspections than of the lives.
        if 2 * ((lives.start == 0) & failed).sum() >= failed.sum():
            return
        units = None if lives.count is None else lives.count.sum()
        splits = [pooling.split_by(self.table, column, lives.rows, units) for column in self.columns]
        usable = [split for split in splits if split and not self._is_outcome(split, lives)]
        compare = partial(self._compare, lives)
        conditions = [SplitDifference(split, compare(split)) for split in usable if self._is_condition(split.column)]
        found = [it for it in conditions if it.difference.p_value < _LEVEL_FOR_CONDITIONS and it.difference.ratio > 1.3]
        found.sort(key=lambda it: it.difference.p_value)
        found += pooling.clear_differences((it for it in usable if not self._is_condition(it.column)), compare)
        if found:
            evidence = pooling.counts_in_words(found[0], "failures" if is_whole else "failures in a sample of the rows")
            routes = [_TO_ACCELERATED] * (found[0].split.column in self.stresses)
            pooling.warn_of_pooling(self.table, [it.split for it in found], evidence, *routes)
        elif conditions and self.is_accelerated:  # Tests at different stresses cannot be compared with each other.
            evidence = "Each kind of test causes its own failure modes, which may not follow one life-stress relation."
            pooling.warn_of_pooling(self.table, [conditions[0].split], evidence)
        else:
            self._check_varied_stresses(lives)

    def _is_condition(self, column: ColumnProfile) -> bool:
        is_test = hinted("test_kind", column.title) or (column.name.plain == "test" and not column.numeric)
        return is_test or column in self.stresses

    def _is_outcome(self, split: Split, lives: Lives) -> bool:
        """Whether the column was filled in after the fact: it is empty for suspensions, or follows status or age."""
        if self._is_condition(split.column):
            return False
        failed, codes = lives.end[split.filled] < np.inf, split.labels.codes
        shares = np.bincount(codes, failed) / np.bincount(codes)
        tells_status = np.isin(shares, (0, 1)).all() and not (lives.end < np.inf).all()
        ages = np.unique(lives.start[split.filled], return_inverse=True)[1]
        return bool(tells_status or np.unique(ages * codes.size + codes).size == split.labels.variety)

    def _compare(self, lives: Lives, split: Split) -> heterogeneity.Heterogeneity:
        return self._difference(lives.take(split.filled), split.labels.codes)

    def _difference(self, lives: Lives, group: Indices) -> heterogeneity.Heterogeneity:
        failed, size = lives.end < np.inf, lives.rows.size
        age = np.where(failed, (lives.start + lives.end) / 2, lives.start)
        entry = np.zeros(size) if self.entry is None else np.minimum(np.nan_to_num(self.entry[lives.rows]), age)
        stratum = np.zeros(size, np.intp)
        if isinstance(self.condition, Labels):
            stratum = self.condition.codes[lives.rows] + 1
        elif self.condition is not None:
            stratum = _bands(self.condition[lives.rows], _MOST_STRATA)
        count = np.ones(size) if lives.count is None else lives.count
        return heterogeneity.of_lives(age, failed, count, entry, stratum, group)

    def _check_varied_stresses(self, lives: Lives) -> None:
        """A stress with too many values to group by is judged in three bands."""
        for column in (it for it in self.stresses if len(it.distinct) > min(pooling.MOST_GROUPS, lives.rows.size / 3)):
            values = ColumnProfile(self.table.column(column.index).take(lives.rows).tolist()).numbers
            known = np.isfinite(values).nonzero()[0]
            if np.unique(values[known]).size > 2:
                difference = self._difference(lives.take(known), _bands(values[known], 3))
                if difference.p_value * len(self.stresses) < pooling.FALSE_ALARMS and difference.ratio > 1.3:
                    message = (
                        f"Life depends on `{column.title}`, which was left out. The fit mixes all of its values, and "
                        "is not valid for any one of them."
                    )
                    self.table.warn("groups_pooled", message, _TO_ACCELERATED)
                    return


def _bands(values: Array, most: int) -> Indices:
    """Each value's level, counted from 0. More levels than `most` are merged with their neighbours."""
    levels, codes = np.unique(values, return_inverse=True)
    return codes if levels.size <= most else codes * most // levels.size

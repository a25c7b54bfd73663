"""One product under watch: its alerts, its claims per thousand, and its claims on either side of a change."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from service.reliability.types import Array, Mask
from service.reliability.warranty.alerts.cohorts import Cohorts
from service.reliability.warranty.alerts.comparison import Comparisons
from service.reliability.warranty.alerts.design_changes import BeforeAndAfter
from service.reliability.warranty.alerts.excess import excess_claims, excess_cost
from service.reliability.warranty.alerts.part_claims import PartClaims, campaigns, part_claims
from service.reliability.warranty.alerts.per_thousand import BuildMonth, per_thousand
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.alerts.search import Finding, Search, Variant
from service.reliability.warranty.reserves.amounts import FutureAmounts
from service.reliability.warranty.reserves.bursts import Burst
from service.reliability.warranty.reserves.history import Attribute, DesignChange, History
from service.reliability.warranty.reserves.part_mix import in_bursts


class Alert(NamedTuple):
    """A finding, with its size and its cost."""

    part: int | None
    attributes: Mapping[str, str]
    first_build: int
    last_build: int
    units: float
    observed: float
    compared: Comparisons
    variance: float  # what ordinary lots add to that of the log ratio
    p_value: float
    excess_claims: FutureAmounts
    excess_cost: FutureAmounts | None
    per_thousand: list[BuildMonth]  # of the part, on all builds with these attributes


@dataclass(frozen=True, eq=False)
class WatchedProduct:
    """One product, with every attribute that was given for its sales."""

    cohorts: Cohorts
    given_attributes: Sequence[Attribute]

    @property
    def history(self) -> History:
        """Its sales and claims."""
        return self.cohorts.history

    @cached_property
    def campaigns(self) -> list[Burst]:
        """The bursts that are left out."""
        return campaigns(self.cohorts)

    @cached_property
    def parts(self) -> dict[int | None, PartClaims]:
        """The claims of each part, and those of all parts under None."""
        return part_claims(self.cohorts, self.campaigns)

    @property
    def scanned(self) -> list[PartClaims]:
        """The claims that are enough to scan. All parts together are not scanned if one part has every claim."""
        enough = [own for own in self.parts.values() if own.first.sum() >= PRIORS.fewest_claims]
        return enough[1:] if enough[1:] and enough[1].rows.size == enough[0].rows.size else enough

    def search(self, priorities: float, false_alarm_probability: float) -> tuple[list[Alert], list[Variant]]:
        """Scan the product. `priorities` adds up those of the `scanned` claims of all products."""
        search = Search(self.cohorts, self.scanned, priorities, false_alarm_probability)
        search.run()
        return [self._alert(finding, search) for finding in search.findings], search.variants

    def _alert(self, finding: Finding, search: Search) -> Alert:
        """Measure a finding against the units that no other finding on its part concerns."""
        cohorts, chosen = self.cohorts, finding.chosen
        is_usual = ~search.lacking.get(finding.part, np.zeros(chosen.size, bool))
        for other in search.findings:
            if other.part == finding.part or other.part is None:
                is_usual &= ~other.chosen
        claims = search.usual[finding.part].only(is_usual | chosen)
        for other in search.findings if finding.part is None else ():
            if other.part is not None:
                claims = claims.without_excess(search.usual[other.part], other.chosen)
        claims = claims.with_calendar_of(~chosen)
        compared, units = claims.compared(chosen, claims.number), cohorts.stratum_units * chosen
        excess, builds = excess_claims(claims, chosen), cohorts.build_of_stratum[units > 0]
        alike = np.ones(chosen.size, bool)
        for place, value in finding.values.items():
            alike &= cohorts.attributes[place].of_sale == value
        return Alert(
            part=finding.part,
            attributes={
                cohorts.attributes[at].name: cohorts.attributes[at].labels[it]
                for at, it in sorted(finding.values.items())
            },
            first_build=int(builds.min()),
            last_build=int(builds.max()),
            units=float(units.sum()),
            observed=float(claims.number @ chosen[claims.stratum]),
            compared=compared,
            variance=PRIORS.drift_sd**2,
            p_value=finding.p_value,
            excess_claims=excess,
            excess_cost=excess_cost(claims, chosen, excess),
            per_thousand=self.per_thousand(finding.part, alike),
        )

    @cached_property
    def _usual_number(self) -> Array:
        mix, reported = self.cohorts.task.experience.mix, self.cohorts.fitted.reported
        in_campaign = in_bursts(self.campaigns, mix.groups.of_claim, reported)
        return self.cohorts.number * (1 - in_campaign * mix.burst_shares(reported))

    def per_thousand(self, part: int | None = None, chosen: Mask | None = None) -> list[BuildMonth]:
        """Return the claims per thousand of one part or of all, on the `chosen` strata or on all."""
        number = self._usual_number * (part is None or self.cohorts.history.claims.part == part)
        return per_thousand(
            self.cohorts, number, np.ones(self.cohorts.of_stratum.size, bool) if chosen is None else chosen
        )

    def before_and_after(self, change: DesignChange) -> BeforeAndAfter | None:
        """Compare the claims on either side of a change. It is None if the product has none on the changed part."""
        return BeforeAndAfter.of(self.parts[change.part], change) if change.part in self.parts else None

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
from service.reliability.warranty.alerts.excess import ExcessToCome, excess_claims, excess_cost
from service.reliability.warranty.alerts.findings import Finding
from service.reliability.warranty.alerts.part_claims import PartClaims, campaigns, part_claims
from service.reliability.warranty.alerts.per_thousand import BuildMonth, per_thousand
from service.reliability.warranty.alerts.priors import ALERT_PRIORS as PRIORS
from service.reliability.warranty.alerts.search import Search
from service.reliability.warranty.reserves.bursts import Burst
from service.reliability.warranty.reserves.claim_rates import Experience
from service.reliability.warranty.reserves.history import Attribute, DesignChange, History
from service.reliability.warranty.reserves.months import Days
from service.reliability.warranty.reserves.part_mix import in_bursts


class Alert(NamedTuple):
    """The size and the cost of a finding in one product."""

    builds: Days  # the month of each stratum that it concerns
    units: float
    observed: float
    compared: Comparisons
    excess_claims: ExcessToCome
    excess_cost: ExcessToCome | None
    per_thousand: list[BuildMonth]  # of the part, on all builds with its attributes


@dataclass(frozen=True, eq=False)
class WatchedProduct:
    """One product, with every attribute that was given for its sales."""

    cohorts: Cohorts
    given_attributes: Sequence[Attribute]
    name: str | None  # as in the sales; units with a cover of their own are watched apart, under the same name

    @property
    def history(self) -> History:
        """Its sales and claims."""
        return self.cohorts.history

    @property
    def experience(self) -> Experience:
        """What the reserve fits of it."""
        return self.cohorts.task.experience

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

    def search(self, priorities: float, false_alarm_probability: float) -> Search:
        """Scan the product. `priorities` adds up those of the `scanned` claims of all products."""
        search = Search(self.cohorts, self.scanned, priorities, false_alarm_probability)
        search.run()
        return search

    def alert(self, finding: Finding, findings: Sequence[Finding], search: Search) -> Alert | None:
        """Measure one of the `findings` against the units that no other one on its part concerns.

        Units that an earlier finding has are not counted again. It is None if no claim here belongs to the finding.
        """
        if not (claims := search.usual.get(finding.part) or self.parts.get(finding.part)):
            return None
        cohorts, chosen, place = self.cohorts, self._chosen(finding), findings.index(finding)
        kept = ~search.lacking.get(finding.part, np.zeros(chosen.size, bool))
        for at, other in enumerate(findings):
            if other.part == finding.part and at != place:
                kept &= ~self._chosen(other) | (chosen & (at > place))
            elif other.part is None and at != place:
                kept &= ~self._chosen(other) | chosen
            elif finding.part is None and other.part in search.usual and at != place:
                claims = claims.without_excess(search.usual[other.part], self._chosen(other))
        chosen &= kept & (cohorts.stratum_units > 0)
        claims = claims.only(kept).with_calendar_of(~chosen)
        compared = claims.compared(chosen, claims.number)
        if not compared.observed.any():
            return None
        excess = excess_claims(claims, chosen)
        return Alert(
            builds=cohorts.builds[cohorts.build_of_stratum[chosen]],
            units=float(cohorts.stratum_units @ chosen),
            observed=float(claims.number @ chosen[claims.stratum]),
            compared=compared,
            excess_claims=excess,
            excess_cost=excess_cost(claims, chosen, excess),
            per_thousand=self.per_thousand(finding.part, self._having(finding.attributes)),
        )

    def _having(self, attributes: Mapping[str, str]) -> Mask:
        """Mark the strata with these attributes. One that all the units share has no place in the strata."""
        found = np.ones(self.cohorts.of_stratum.size, bool)
        scanned = {it.name: it for it in self.cohorts.attributes}
        for given in (it for it in self.given_attributes if it.name in attributes):
            own, label = scanned.get(given.name), attributes[given.name]
            found &= own.of_sale == own.labels.index(label) if own and label in own.labels else given.labels == [label]
        return found

    def _chosen(self, finding: Finding) -> Mask:
        built = self.cohorts.builds[self.cohorts.build_of_stratum]
        return self._having(finding.attributes) & (built >= finding.first) & (built <= finding.last)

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

    def before_and_after(self, change: DesignChange, findings: Sequence[Finding]) -> BeforeAndAfter | None:
        """Compare the claims on either side of a change. It is None if the product has none on the changed part."""
        return BeforeAndAfter.of(self.parts[change.part], change, findings) if change.part in self.parts else None

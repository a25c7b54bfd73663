"""/v1/warranty/policies: what each length of warranty costs."""

import numpy as np

from service.operations.schemas.results import Estimate
from service.operations.warranty import policies
from service.operations.warranty.policies import PolicyCost, PolicyLength, WarrantyPolicyRequest, WarrantyPolicyResult
from service.rendering import chart, text
from service.rendering.axes import from_zero
from service.rendering.chart import BLUE, GREEN, ORANGE, Chart, Layer, Points, Rule, floats, values_of
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight, View

_POLICIES = {"free_replacement": ("Free replacement", BLUE), "pro_rata": ("Pro rata", ORANGE)}
_COLUMNS = {
    "warranty_length": "Length",
    "failed_fraction": "Units that fail",
    "claims_per_unit": "Claims per unit",
    "cost_per_unit": "Cost per unit",
    "total_cost": "Total cost",
}


class PolicyView(View[WarrantyPolicyRequest, WarrantyPolicyResult]):
    title = "Cost of a warranty"

    @property
    def lengths(self) -> list[PolicyLength]:
        return sorted(self.result.lengths, key=lambda row: row.warranty_length)

    @property
    def longest(self) -> dict[str, Estimate]:
        """The longest warranty that meets the targets, by policy."""
        return vars(self.result.longest_warranty) if self.result.longest_warranty else {}

    def findings(self) -> list[str]:
        found = [_longest_finding(_POLICIES[policy][0].lower(), length) for policy, length in self.longest.items()]
        for row in self.lengths[-1:]:
            free, pro_rata = (text.stated(_cost(row, policy).cost_per_unit, self.money) for policy in _POLICIES)
            found += [
                f"A warranty of length {text.exact(row.warranty_length)} costs {free} for each unit sold with "
                f"free replacement, and {pro_rata} pro rata.",
                f"{text.stated(row.failed_fraction, text.percent)} of units fail within it.",
            ]
        return [*found, "Lengths are in the model's time unit."]

    def highlights(self) -> list[Highlight]:
        return [
            Highlight.of(f"Longest, {_POLICIES[policy][0].lower()}", length)
            for policy, length in self.longest.items()
            if length.estimate is not None
        ]

    def _curve(self) -> list[PolicyLength]:
        longest = values_of(list(self.longest.values()))
        last = np.nanmax([*longest, *(row.warranty_length for row in self.lengths)])
        lengths = np.linspace(last / 1000, 1.04 * last, 40).tolist()
        no_targets = dict.fromkeys(policies.TARGETS)
        again = answer_again(policies.OPERATION, self.request, warranty_lengths=lengths, **no_targets)
        return again.lengths if again else self.lengths

    def plot(self) -> list[Chart]:
        rows, curve = self.lengths, self._curve()
        asked, lengths = [row.warranty_length for row in rows], floats([row.warranty_length for row in curve])
        marks: list[Layer] = []
        for policy, (name, colour) in _POLICIES.items():
            costs, end = [_cost(row, policy).cost_per_unit for row in curve], self.longest.get(policy)
            marks += [
                *chart.line_and_band(lengths, costs, self.sides, name, colour=colour),
                Points(asked, [_cost(row, policy).cost_per_unit.estimate for row in rows], colour=colour),
                Rule(x=end.estimate if end else None, label=f"Longest, {name.lower()}", colour=colour),
            ]
        marks.append(Rule(y=self.request.target_cost_per_unit, label="Target", colour=GREEN))
        known = any(text.span(row.failed_fraction) for row in rows)
        across = from_zero("Warranty length (in the model's time unit)")
        up = from_zero(self.money_label("Cost for each unit sold"))
        subtitle = text.capital(text.model(self.request.model))
        note = f"The shaded bands are {self.level} bounds." if known else ""
        return [Chart("Expected cost by length of warranty", across, up, marks, subtitle, note)]

    def tables(self) -> list[ReportTable]:
        shown_as = {"failed_fraction": text.percent, "warranty_length": text.exact}
        shown_as |= dict.fromkeys(("cost_per_unit", "total_cost"), self.money)
        return [
            ReportTable(name, [vars(row) | vars(_cost(row, policy)) for row in self.lengths], _COLUMNS, shown_as)
            for policy, (name, _) in _POLICIES.items()
        ]

    def sheet(self) -> Rows:
        return self.result.lengths


def _cost(row: PolicyLength, policy: str) -> PolicyCost:
    return row.pro_rata if policy == "pro_rata" else row.free_replacement


def _longest_finding(policy: str, length: Estimate) -> str:
    if length.estimate is None:
        return f"A {policy} warranty of any length meets the target."
    if length.estimate == 0:
        return f"No {policy} warranty is short enough to meet the target."
    return f"The longest {policy} warranty that meets the target has a length of {text.stated(length)}."

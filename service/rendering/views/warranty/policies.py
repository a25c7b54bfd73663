"""/v1/warranty/policies: what each length of warranty costs."""

import numpy as np

from service.operations.json_objects import dump
from service.operations.schemas.results import Estimate
from service.operations.warranty import policies
from service.operations.warranty.policies import PolicyCost, PolicyLength, WarrantyPolicyRequest, WarrantyPolicyResult
from service.rendering import text
from service.rendering.axes import from_zero
from service.rendering.chart import BLUE, GREEN, ORANGE, Chart, Layer, Line, Points, Rule, band_of, floats, values_of
from service.rendering.curves import answer_again
from service.rendering.table import ReportTable, Rows
from service.rendering.view import Highlight, View

_POLICIES = {"free_replacement": ("Free replacement", BLUE), "pro_rata": ("Pro rata", ORANGE)}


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
        again = answer_again(
            policies.OPERATION, self.request, warranty_lengths=lengths, **dict.fromkeys(policies.TARGETS)
        )
        return again.lengths if again else self.lengths

    def plot(self) -> list[Chart]:
        rows, curve, longest = self.lengths, self._curve(), self.longest.get
        marks: list[Layer] = []
        for policy, (name, colour) in _POLICIES.items():
            lengths, costs = (
                floats([row.warranty_length for row in curve]),
                [_cost(row, policy).cost_per_unit for row in curve],
            )
            marks += [
                Line(lengths, values_of(costs), label=name, colour=colour),
                band_of(lengths, costs, self.sides, colour=colour),
                Points(
                    floats([row.warranty_length for row in rows]),
                    [_cost(row, policy).cost_per_unit.estimate for row in rows],
                    colour=colour,
                ),
                Rule(
                    x=end.estimate if (end := longest(policy)) else None,
                    label=f"Longest, {name.lower()}",
                    colour=colour,
                ),
            ]
        marks.append(Rule(y=self.request.target_cost_per_unit, label="Target", colour=GREEN))
        known = any(text.span(row.failed_fraction) for row in rows)
        return [
            Chart(
                "Expected cost by length of warranty",
                from_zero("Warranty length (in the model's time unit)"),
                from_zero(self.money_label("Cost for each unit sold")),
                marks,
                text.capital(text.model(self.request.model)),
                f"The shaded bands are {text.level(self.settings)} bounds." if known else "",
            )
        ]

    def tables(self) -> list[ReportTable]:
        tables = []
        for policy, (name, _) in _POLICIES.items():
            rows = [dump(row) | dump(_cost(row, policy)) for row in self.lengths]
            columns = {
                "warranty_length": "Length",
                "failed_fraction": "Units that fail",
                "claims_per_unit": "Claims per unit",
                "cost_per_unit": "Cost per unit",
                "total_cost": "Total cost",
            }
            shown_as = {"failed_fraction": text.percent, "warranty_length": text.exact}
            tables.append(
                ReportTable(name, rows, columns, shown_as | dict.fromkeys(("cost_per_unit", "total_cost"), self.money))
            )
        return tables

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

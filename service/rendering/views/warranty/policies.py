"""/v1/warranty/policies: what each length of warranty costs."""

from collections.abc import Sequence

import numpy as np

from service.operations.warranty import policies
from service.rendering import text
from service.rendering.axes import from_zero
from service.rendering.chart import BLUE, GREEN, ORANGE, Chart, Layer, Line, Points, Rule, band_of, column
from service.rendering.curves import answer_again
from service.rendering.legacy import View
from service.rendering.table import Row, Table
from service.rendering.view import Highlight
from service.rendering.views import legacy_life as life

_POLICIES = {"free_replacement": ("Free replacement", BLUE), "pro_rata": ("Pro rata", ORANGE)}


class PolicyView(View):
    title = "Cost of a warranty"
    plotted = True

    @property
    def lengths(self) -> list[Row]:
        return sorted(self.result["lengths"], key=lambda row: row["warranty_length"])

    def findings(self) -> list[str]:
        longest = self.result["longest_warranty"] or {}
        found = [_longest_finding(_POLICIES[policy][0].lower(), length) for policy, length in longest.items()]
        for row in self.lengths[-1:]:
            free, pro_rata = (text.stated(row[policy]["cost_per_unit"], self.money) for policy in _POLICIES)
            found += [
                f"A warranty of length {text.exact(row['warranty_length'])} costs {free} for each unit sold with "
                f"free replacement, and {pro_rata} pro rata.",
                f"{text.stated(row['failed_fraction'], text.percent)} of units fail within it.",
            ]
        return [*found, "Lengths are in the model's time unit."]

    def highlights(self) -> list[Highlight]:
        longest = self.result["longest_warranty"] or {}
        return [
            Highlight.of(f"Longest, {_POLICIES[policy][0].lower()}", length)
            for policy, length in longest.items()
            if length["estimate"] is not None
        ]

    def _curve(self) -> list[Row]:
        longest = column(list((self.result["longest_warranty"] or {}).values()), "estimate")
        last = np.nanmax([*longest, *self.request["warranty_lengths"]])
        lengths = np.linspace(last / 1000, 1.04 * last, 40).tolist()
        again = answer_again(
            policies.OPERATION, self.request, warranty_lengths=lengths, **dict.fromkeys(policies.TARGETS)
        )
        return again["lengths"] if again else self.lengths

    def plot(self) -> list[Chart]:
        rows, curve, longest = self.lengths, self._curve(), self.result["longest_warranty"] or {}
        marks: list[Layer] = []
        for policy, (name, colour) in _POLICIES.items():
            lengths, costs = column(curve, "warranty_length"), [row[policy]["cost_per_unit"] for row in curve]
            marks += [
                Line(lengths, column(costs, "estimate"), label=name, colour=colour),
                band_of(lengths, costs, self.sides, colour=colour),
                Points(
                    column(rows, "warranty_length"), column(rows, policy, "cost_per_unit", "estimate"), colour=colour
                ),
                Rule(x=longest.get(policy, {}).get("estimate"), label=f"Longest, {name.lower()}", colour=colour),
            ]
        marks.append(Rule(y=self.request["target_cost_per_unit"], label="Target", colour=GREEN))
        known = any(text.span(row["failed_fraction"]) for row in rows)
        return [
            Chart(
                "Expected cost by length of warranty",
                from_zero("Warranty length (in the model's time unit)"),
                from_zero(self.money_label("Cost for each unit sold")),
                marks,
                text.capital(life.described(self.request["model"])),
                f"The shaded bands are {text.level(self.settings)} bounds." if known else "",
            )
        ]

    def tables(self) -> list[Table]:
        tables = []
        for policy, (name, _) in _POLICIES.items():
            rows = [row | row[policy] for row in self.lengths]
            columns = {
                "warranty_length": "Length",
                "failed_fraction": "Units that fail",
                "claims_per_unit": "Claims per unit",
                "cost_per_unit": "Cost per unit",
                "total_cost": "Total cost",
            }
            shown_as = {"failed_fraction": text.percent, "warranty_length": text.exact}
            tables.append(
                Table(name, rows, columns, shown_as | dict.fromkeys(("cost_per_unit", "total_cost"), self.money))
            )
        return tables

    def sheet(self) -> Sequence[Row]:
        return self.result["lengths"]


def _longest_finding(policy: str, length: Row) -> str:
    if length["estimate"] is None:
        return f"A {policy} warranty of any length meets the target."
    if length["estimate"] == 0:
        return f"No {policy} warranty is short enough to meet the target."
    return f"The longest {policy} warranty that meets the target has a length of {text.stated(length)}."

"""Reads a fault tree in the Open-PSA Model Exchange Format into the body that JSON would have given.

Whatever could change the answer and is not supported is refused by its name and line.
"""

import math
import operator
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce

from service.limits import limits
from service.operations.json_objects import Json
from service.operations.problems import Problem
from service.operations.schemas.fields import shown
from service.operations.systems.fault_tree_request import LONGEST_LABEL, LONGEST_NAME
from service.reliability.errors import Notice
from service.tables.refusals import refuse
from service.tables.xml_document import Element, read_xml

ELEMENTS_PER_INPUT = 5  # for each input that the limit on `parts` allows
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_DEFINITIONS = ("define-gate", "define-basic-event", "define-house-event", "define-CCF-group")
_REMARKS = ("label", "attributes")
_REFERENCES = ("gate", "basic-event", "house-event", "event")
_GATES = {"and": "and", "or": "or", "not": "not", "xor": "xor", "atleast": "at_least"}
_NEGATED_GATES = {"nand": "and", "nor": "or"}
_ARITHMETIC = {"add": operator.add, "sub": operator.sub, "mul": operator.mul, "div": operator.truediv}
# By tag and number of arguments. A lognormal with two arguments has the logarithm's mean, and is not among them.
_MEAN_FIRST = {("normal-deviate", 2), ("lognormal-deviate", 3)}
_MOST_NESTING = 50
_LONGEST_CHAIN = 100  # of parameters that each stand for the next
MEANS_USED = Notice(
    "uncertainty_not_carried",
    "Each random deviate in the file is replaced by its mean. Its uncertainty is not carried into the result.",
)
# The format's times are in hours. A value in any other unit would have to be converted.
_PLAIN_UNITS = ("bool", "int", "float", "hours", "hours-1", "demands")


def read_open_psa(content: bytes, charset: str | None) -> tuple[Json, list[Notice]]:
    root = read_xml(content, charset, ELEMENTS_PER_INPUT * limits().parts)
    if root.tag != "opsa-mef":
        raise _fault(root, f"An Open-PSA file begins with `opsa-mef`, not {shown(root.tag)}.")
    reader = _OpenPsaReader(root)
    return reader.body, [MEANS_USED] * reader.has_deviates


class _OpenPsaReader:
    def __init__(self, root: Element) -> None:
        self.gates, self.events, self.common_causes = Json(), Json(), list[Json]()
        self.definitions: list[Element] = []
        self.parameters: dict[str, Element] = {}
        self.lines: dict[str, int] = {}  # where each name is defined
        self.references: list[Element] = []
        # Many expressions may use one parameter, so each is worked out once. The keys are the elements' ids.
        self.values: dict[int, float] = {}
        self.meanings: dict[int, Element] = {}
        self.event_bodies: dict[int, Json] = {}
        self.has_deviates = False
        self._gather(root)
        for element in self.definitions:
            self._define(element)
        for reference in self.references:
            if (name := _attribute(reference, "name")) not in self.lines:
                raise _fault(reference, f"{shown(name)} is used, but it is never defined.")
        self.body: Json = {"gates": self.gates, "events": self.events}
        if self.common_causes:
            self.body["common_causes"] = self.common_causes

    def _gather(self, container: Element) -> None:
        for element in _contents(container):
            if element.tag in _CONTAINERS:
                self._gather(element)
            elif element.tag in _DEFINITIONS:
                self.definitions.append(element)
            elif element.tag != "define-parameter":
                raise _unsupported(element)
            elif self.parameters.setdefault(_attribute(element, "name"), element) is not element:
                raise _fault(element, f"The parameter {shown(element.attributes['name'])} is defined twice.")

    def _new_name(self, element: Element, name: str | None = None) -> str:
        name = name or _attribute(element, "name")
        if len(name) > LONGEST_NAME:  # The name of each nested gate would repeat it.
            raise _fault(element, f"The name {shown(name)} is longer than {LONGEST_NAME} characters.")
        if name in self.lines:
            raise _fault(element, f"{shown(name)} is defined on line {self.lines[name]} too.")
        self.lines[name] = element.line
        return name

    def _define(self, element: Element) -> None:
        name = self._new_name(element)
        if element.tag == "define-gate":
            self.gates[name] = self._gate(name, _only(element, "a formula")) | _label(element)
        elif element.tag == "define-basic-event":
            self.events[name] = self._event(_only(element, "a probability")) | _label(element)
        elif element.tag == "define-house-event":
            state = _truth(_only(element, "a constant")) if _contents(element) else False
            self.events[name] = {"state": state} | _label(element)
        else:
            self._common_cause(name, element)

    def _gate(self, name: str, formula: Element) -> Json:
        if formula.tag in (*_REFERENCES, "constant"):
            return {"type": "or", "inputs": [self._input(name, 1, formula)]}
        if formula.tag in _NEGATED_GATES:
            inner = Element(_NEGATED_GATES[formula.tag], {}, formula.line, formula.children)
            return {"type": "not", "inputs": [self._input(name, 1, inner)]}
        if formula.tag not in _GATES:
            raise _unsupported(formula)
        inputs = [self._input(name, number, child) for number, child in enumerate(_contents(formula), 1)]
        needed = {"k": _number(formula, "min")} if formula.tag == "atleast" else {}
        return {"type": _GATES[formula.tag], "inputs": inputs, **needed}

    def _input(self, gate: str, number: int, formula: Element) -> str:
        """The name of an input. A nested formula becomes a gate that is named for its place."""
        if formula.tag in _REFERENCES:
            self.references.append(formula)
            return _attribute(formula, "name")
        name = self._new_name(formula, f"{gate}/{number}")
        if formula.tag == "constant":
            self.events[name] = {"state": _truth(formula)}
        else:
            self.gates[name] = self._gate(name, formula)
        return name

    def _event(self, expression: Element) -> Json:
        if id(expression := self._resolved(expression)) not in self.event_bodies:
            self.event_bodies[id(expression)] = self._event_body(expression)
        return self.event_bodies[id(expression)]

    def _event_body(self, expression: Element) -> Json:
        if expression.tag == "Weibull":
            return self._weibull(expression)
        if expression.tag != "exponential":
            return {"probability": self._constant(expression)}
        if len(arguments := _contents(expression)) != 2:
            raise _fault(expression, "`exponential` takes a failure rate and a time.")
        rate, time = self._constant(arguments[0]), self._resolved(arguments[1])
        if time.tag != "system-mission-time":
            return {"probability": -math.expm1(-rate * self._constant(time))}
        _check_unit(time)
        return {"model": {"distribution": "exponential", "parameters": {"rate": rate}}} if rate else {"probability": 0}

    def _weibull(self, expression: Element) -> Json:
        arguments = _contents(expression)
        if len(arguments) != 4 or (time := self._resolved(arguments[3])).tag != "system-mission-time":
            raise _fault(expression, "`Weibull` takes a scale, a shape, a time shift and `system-mission-time`.")
        _check_unit(time)
        scale, shape, shift = map(self._constant, arguments[:3])
        if shift:
            raise _fault(expression, "`Weibull` is supported only with a time shift of 0.")
        return {"model": {"distribution": "weibull", "parameters": {"shape": shape, "scale": scale}}}

    def _resolved(self, expression: Element, depth: int = 0) -> Element:
        """The expression that a parameter stands for."""
        if expression.tag != "parameter":
            return expression
        if depth >= _LONGEST_CHAIN:
            raise _fault(expression, "The parameters are defined by each other, and never by a value.")
        if (name := _attribute(expression, "name")) not in self.parameters:
            raise _fault(expression, f"The parameter {shown(name)} is used, but it is never defined.")
        _check_unit(expression)
        if id(definition := self.parameters[name]) not in self.meanings:
            _check_unit(definition)
            self.meanings[id(definition)] = self._resolved(_only(definition, "a value"), depth + 1)
        return self.meanings[id(definition)]

    def _constant(self, expression: Element, depth: int = 0) -> float:
        if id(expression := self._resolved(expression)) not in self.values:
            self.values[id(expression)] = self._computed(expression, depth)
        return self.values[id(expression)]

    def _computed(self, expression: Element, depth: int) -> float:
        if expression.tag in ("float", "int"):
            return _number(expression, "value")
        if depth > _MOST_NESTING:
            raise _fault(expression, f"The expression refers to itself, or is over {_MOST_NESTING} levels deep.")
        arguments = _contents(expression)
        if (expression.tag, len(arguments)) in _MEAN_FIRST:
            self.has_deviates = True
            return self._constant(arguments[0], depth + 1)
        if expression.tag not in _ARITHMETIC or len(arguments) < 2:
            raise _unsupported(expression)
        with suppress(ZeroDivisionError):
            value: float = reduce(_ARITHMETIC[expression.tag], [self._constant(it, depth + 1) for it in arguments])
            if 0 <= value < math.inf:
                return value
        raise _fault(expression, f"`{expression.tag}` must give a finite number that is not negative.")

    def _common_cause(self, name: str, group: Element) -> None:
        if (model := _attribute(group, "model")) != "beta-factor":
            raise _fault(group, f"The common-cause model {shown(model)} is not supported. Only `beta-factor` is.")
        parts = [_only(it, "a factor") if it.tag == "factors" else it for it in _contents(group)]
        if [part.tag for part in parts] != ["members", "distribution", "factor"]:
            raise _fault(
                group, "A common-cause group needs `members`, a `distribution` and one `factor`, in that order."
            )
        members, event = (
            [self._new_name(it) for it in _contents(parts[0])],
            self._event(_only(parts[1], "a probability")),
        )
        self.events |= dict.fromkeys(members, event)
        self.common_causes.append(
            {"name": name, "members": members, "beta": self._constant(_only(parts[2], "a value"))}
        )


def _contents(element: Element) -> Sequence[Element]:
    if element.text:
        raise _fault(element, f"`{element.tag[:60]}` holds the text {shown(''.join(element.text).strip())}.")
    return [child for child in element.children if child.tag not in _REMARKS]


def _only(element: Element, what: str) -> Element:
    if len(contents := _contents(element)) != 1:
        name = f" {shown(element.attributes['name'])}" if "name" in element.attributes else ""
        raise _fault(element, f"`{element.tag}`{name} must hold {what}, and nothing else.")
    return contents[0]


def _label(element: Element) -> Json:
    words = " ".join(text for child in element.children if child.tag == "label" for text in child.text).split()
    return {"label": " ".join(words)[:LONGEST_LABEL]} if words else {}


def _attribute(element: Element, name: str) -> str:
    if not (value := element.attributes.get(name, "").strip()):
        raise _fault(element, f"`{element.tag[:60]}` needs the attribute `{name}`.")
    return value


def _number(element: Element, name: str) -> float:
    text = _attribute(element, name)
    try:
        if 0 <= (value := float(text)) < math.inf and "_" not in text:
            return value
    except ValueError:
        pass
    raise _fault(element, f"`{name}` must be a number that is not negative, with a decimal point, not {shown(text)}.")


def _truth(constant: Element) -> bool:
    if constant.tag != "constant":
        raise _unsupported(constant)
    if (value := _attribute(constant, "value")) not in ("true", "false"):
        raise _fault(constant, f"A constant is `true` or `false`, not {shown(value)}.")
    return value == "true"


def _check_unit(element: Element) -> None:
    if (unit := element.attributes.get("unit", "float")) not in _PLAIN_UNITS:
        raise _fault(element, f"The unit {shown(unit)} is not supported. Give times in hours, and rates per hour.")


def _unsupported(element: Element) -> Problem:
    return _fault(element, f"The element `{element.tag[:60]}` is not supported here.")


def _fault(element: Element, message: str) -> Problem:
    return refuse(f"Line {element.line}: {message}")

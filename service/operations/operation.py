"""The declaration that the route, the worker, batches and OpenAPI all use."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextvars import ContextVar
from dataclasses import dataclass, field, replace
from functools import cached_property
from inspect import signature
from typing import Any, Generic, Literal, TypeVar

import numpy as np
from marshmallow import Schema, ValidationError

from service import VERSION
from service.operations.json_objects import Json, JsonPath, dump, schema_of
from service.operations.problems import ErrorEntry, Problem, check_limit, from_validation, invalid_member
from service.operations.schemas.fields import Choice
from service.operations.schemas.requests import Request
from service.operations.schemas.results import Result
from service.reliability.errors import InvalidInput, Notice, Refusal, Remedy
from service.reliability.progress import Progress, no_progress

RequestT = TypeVar("RequestT", bound=Request)
ResultT = TypeVar("ResultT", bound=Result)
Layout = Literal[
    "life_data",
    "nevada_chart",
    "records",
    "exports",
    "event_log",
    "growth_test",
    "covariates",
    "groups",
    "readings",
    "work_orders",
]

_load_notices: ContextVar[list[Notice]] = ContextVar("load_notices")


def warn_on_load(notice: Notice) -> None:
    """Put a field's warning in the result, on whatever route and at whatever depth the field is loaded."""
    _load_notices.get([]).append(notice)


@dataclass(frozen=True)
class ExportNeeds:
    """What a route needs of an ERP's exports, beyond what a reserve does."""

    attributes: bool = False  # the sales' columns of attributes are found without being named
    part_quantities: bool = False  # a claim's quantity beside its serial counts parts


@dataclass(frozen=True)
class Operation(Generic[RequestT, ResultT]):
    """One computation. The annotations of `run` give the types of its request and its result."""

    path: str
    summary: str
    run: Callable[[RequestT, Progress], ResultT]
    cost: Callable[[RequestT], float]  # seconds on one core, judged before the work
    examples: Mapping[str, Mapping[str, Any]]  # request bodies that work, by title
    title: str = ""  # its name on the page; by default, one made from its path
    main_options: tuple[str, ...] = ()  # the members that the page shows first; by default, those of the examples
    layouts: tuple[Layout, ...] = ()  # the tables that it takes in place of JSON
    takes_open_psa: bool = False  # whether an Open-PSA file may stand in place of JSON
    export_needs: ExportNeeds = field(default_factory=ExportNeeds)
    model_version: str = "1"  # to be raised whenever the same request would give other numbers
    # Where several requests are quicker together: the result or the refusal that `run` would give each of them.
    run_all: Callable[[Sequence[RequestT]], Sequence[ResultT | Refusal]] | None = None

    @cached_property
    def request(self) -> type[RequestT]:
        return next(iter(signature(self.run).parameters.values())).annotation

    @cached_property
    def result(self) -> type[ResultT]:
        return signature(self.run).return_annotation

    @cached_property
    def schema(self) -> Schema:
        return schema_of(self.request)()

    @property
    def result_schema(self) -> type[Schema]:
        return schema_of(self.result)

    def load(self, body: Any) -> tuple[RequestT, float]:
        """Give the validated request and its cost in seconds, or raise a Problem."""
        notices: list[Notice] = []
        token = _load_notices.set(notices)
        try:
            with np.errstate(all="ignore"):
                request: RequestT = self.schema.load(body)
                seconds = self.cost(request)
        except (ValidationError, Refusal) as error:
            raise self._refusal(error) from None
        finally:
            _load_notices.reset(token)
        request.load_notices.extend(notices)
        check_limit("work_seconds", seconds, "seconds of estimated work")
        return request, seconds

    def answer(self, request: RequestT, progress: Progress = no_progress) -> Json:
        """Give the result as plain JSON values, or raise a Problem."""
        try:
            # Formulas in log space meet infinities by design. Any that reach the result get a warning.
            with np.errstate(all="ignore"):
                result = self.run(request, progress)
        except Refusal as error:
            raise self._refusal(error) from None
        return self._answer_of(request, result)

    def answer_all(self, requests: Sequence[RequestT]) -> list[Json | Problem]:
        """Give what `answer` would give or raise for each request. The operation must have `run_all`."""
        assert self.run_all
        with np.errstate(all="ignore"):
            pairs = zip(requests, self.run_all(requests), strict=True)
        return [self._refusal(it) if isinstance(it, Refusal) else self._answer_of(request, it) for request, it in pairs]

    def _answer_of(self, request: RequestT, result: ResultT) -> Json:
        notices = [*request.load_notices, *result.warnings]
        settings = request.settings() | result.settings
        result = replace(result, version=VERSION, model_version=self.model_version, settings=settings, warnings=[])
        return self._document(result, notices)

    def _document(self, result: Any, notices: list[Notice]) -> Json:
        undefined: list[JsonPath] = []
        document: Json = dump(result, undefined)
        notices = [replace(it, remedies=self._usable(it.remedies)) if it.remedies else it for it in notices]
        document["warnings"] = dump([*dict.fromkeys(notices), *_undefined_notices(undefined)])
        return document

    def _refusal(self, error: ValidationError | Refusal) -> Problem:
        if isinstance(error, ValidationError):
            return from_validation(error)
        remedies = self._usable(error.remedies)
        if isinstance(error, InvalidInput):
            return invalid_member(error.pointer, str(error), remedies)
        errors = [ErrorEntry(pointer="", detail=str(error), remedies=remedies)] if remedies else []
        return Problem(422, "not_estimable", str(error), errors)

    def _usable(self, remedies: Iterable[Remedy]) -> tuple[Remedy, ...]:
        """The remedies that this route can take. The mathematics offers the same ones on every route."""

        def takes(name: str, value: str | None = None) -> bool:
            member = self.schema.fields.get(name.partition(".")[0])
            return member is not None and not (isinstance(member, Choice) and value and value not in member.choices)

        return tuple(
            remedy
            for remedy in remedies
            if remedy.path != self.path
            and (remedy.ask is None or takes(remedy.ask))
            and all(takes(name, value) for name, value in (remedy.set or {}).items())
        )


AnyOperation = Operation[Any, Any]


@dataclass(frozen=True)
class Subject:
    """The operations of one folder, which are one tag in the reference."""

    name: str
    description: str
    operations: tuple[AnyOperation, ...]


def _undefined_notices(paths: list[JsonPath]) -> list[Notice]:
    named = ", ".join(".".join(map(str, reversed(path))) for path in paths[:5])
    more = f" and {len(paths) - 5} more" if len(paths) > 5 else ""
    return (
        [Notice("undefined_value", f"These values are infinite or undefined, and so are given as null: {named}{more}.")]
        if paths
        else []
    )

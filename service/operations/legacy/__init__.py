"""Routes whose requests and results are still dictionaries. This package goes when the last of them is typed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from marshmallow import Schema, ValidationError

from service.operations import operation
from service.operations.json_objects import dump, schema_of
from service.operations.problems import check_limit
from service.operations.schemas import requests
from service.operations.schemas.model_field import SavedModel
from service.reliability.errors import InvalidInput, NotEstimable
from service.reliability.progress import Progress, no_progress

Request = dict[str, Any]
Result = dict[str, Any]
ModelSchema: Any = schema_of(SavedModel)
model_json = dump


@dataclass(frozen=True)
class _Operation:
    path: str
    summary: str
    request_schema: type[Schema]
    result_schema: type[Schema]
    run: Callable[[Request, Progress], Result]
    cost: Callable[[Request], float]
    examples: Mapping[str, Mapping[str, Any]]
    inputs: tuple[str, ...] = ("data", "model")
    layouts: tuple[Any, ...] = ()
    result = None
    _refusal = operation.Operation._refusal
    _usable = operation.Operation._usable
    _document = operation.Operation._document

    @cached_property
    def schema(self) -> Schema:
        schema = self.request_schema
        members = {
            name: it
            for name, it in schema_of(requests.Request)._declared_fields.items()
            if name not in schema._declared_fields
        }
        unlisted = type("Meta", (schema.Meta,), {"register": False})
        own = {"Meta": unlisted, "__doc__": schema.__doc__, "__module__": schema.__module__}
        return type(schema.__name__, (schema,), members | own)()

    def load(self: Any, body: Any) -> tuple[Request, float]:
        notices: list[Any] = []
        token = operation._load_notices.set(notices)
        try:
            with np.errstate(all="ignore"):
                request = self.schema.load(body)
                seconds = self.cost(request)
        except (ValidationError, InvalidInput, NotEstimable) as error:
            raise self._refusal(error) from None
        finally:
            operation._load_notices.reset(token)
        if notices:
            request["load_notices"] = notices
        check_limit("work_seconds", seconds, "seconds of estimated work")
        return request, seconds

    def answer(self: Any, request: Request, progress: Progress = no_progress) -> Result:
        try:
            with np.errstate(all="ignore"):
                result = self.run(request, progress)
        except (InvalidInput, NotEstimable) as error:
            raise self._refusal(error) from None
        notices = [*request.get("load_notices", ()), *result.pop("warnings", ())]
        chosen = {name: value for name, value in request.items() if name not in (*self.inputs, "load_notices")}
        result["settings"] = chosen | result.pop("settings", {})
        return self._document(result, notices)


Operation: Any = _Operation

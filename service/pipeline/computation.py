"""One validated request, ready to run."""

from dataclasses import dataclass, replace

import orjson

from service.operations.operation import AnyOperation
from service.operations.problems import Problem
from service.operations.schemas.requests import Request
from service.pipeline import parsing
from service.reliability.progress import Progress, no_progress
from service.tables import Reading


@dataclass(frozen=True)
class Computation:
    operation: AnyOperation
    request: Request
    seconds: float
    reading: Reading

    @classmethod
    def load(cls, operation: AnyOperation, reading: Reading) -> "Computation":
        try:
            return cls(operation, *operation.load(reading.body), reading)
        except Problem as problem:
            raise reading.locate(problem) from None

    def parsed(self) -> bytes:
        if self.reading.places is not None:
            return parsing.kept(self.reading)
        columns = parsing.columns_in(self.reading.body, self.request)
        return parsing.kept(replace(self.reading, body=self.reading.body | columns)) if columns else b""

    def is_within(self, seconds: float) -> bool:
        return self.seconds <= seconds

    def run(self, progress: Progress = no_progress) -> bytes:
        try:
            result = self.operation.answer(self.request, progress)
        except Problem as problem:
            raise self.reading.locate(problem) from None
        return orjson.dumps(self.reading.annotate(result), option=orjson.OPT_SERIALIZE_NUMPY)

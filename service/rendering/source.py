"""What a report says of where its figures came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Provenance:
    digests: Sequence[tuple[str, str]] = ()  # each input's name and SHA-256
    labels: Mapping[str, str] = field(default_factory=dict)  # `title` and `currency`, which outrank the result's
    path: str = ""  # the route of every request of a batch, if they share one

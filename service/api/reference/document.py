"""The OpenAPI 3.1 document, from the same schemas that check requests."""

from functools import lru_cache
from typing import Any

import orjson
import yaml

from service import VERSION
from service.api.reference import computations, messages, other_routes, readings
from service.api.reference.components import Components, Json
from service.operations.registry import SUBJECTS

TITLE = "Fieldlife"
SUMMARY = "A REST service for reliability computations: life distributions, warranty forecasts and test plans."
DESCRIPTION = """\
- A computation is a `POST`, and keeps no state. Random numbers follow `seed`: one request has one answer.
- Light work answers `200`. Heavy work answers `202` with a job. `Prefer: wait=60` waits for its result instead.
- An estimate is `{"estimate", "lower", "upper"}`. What is infinite, undefined or not asked for is `null`.
- Every result has `settings`, each choice in force, and `warnings`. Read the warnings before you use the numbers.
- A fit returns a `model`, which every route that takes one accepts unchanged. Times are in any one unit.
- `?format=svg`, `png`, `csv` or `html` gives a result's plot, table or report. So does `Accept`.
- `null` for an optional member means that it is absent. A number may be a plain decimal string, such as `"1650.00"`.
- An unknown member is refused. Errors are RFC 9457 problem documents, whose `errors` point to the wrong members.
- `/v1` needs a key only where the service is configured with keys.
"""
LICENSE = {"name": "Not stated", "identifier": "LicenseRef-not-stated"}
TAGS = {
    **{subject.name: subject.description for subject in SUBJECTS},
    "Batches": "Thousands of computations in one call.",
    readings.TAG: "Check a file before you compute with it.",
    other_routes.JOBS: "Work that was queued.",
    other_routes.SERVICE: "Health, metrics and this reference. None of them needs a key.",
}


def openapi(prefix: str = "") -> Json:
    """`prefix` is the path under which a proxy serves the API."""
    components = Components(
        TITLE,
        VERSION,
        info={"summary": SUMMARY, "description": DESCRIPTION, "license": LICENSE},
        servers=[{"url": prefix or "/"}],
        tags=[{"name": name, "description": description} for name, description in TAGS.items()],
        security=[{}, {"bearer": []}, {"apiKey": []}],
    )
    messages.declare(components)
    computations.declare_table_options(components)
    paths = {route.path: {"post": computations.describe(components, route)} for route in computations.ROUTES}
    paths |= readings.paths(components) | other_routes.job_paths(components) | other_routes.service_paths(components)
    computations.type_unions(components)
    built = components.spec.to_dict() | {"paths": paths}
    ordered = {name: built[name] for name in ("openapi", "info", "servers", "tags", "security", "paths", "components")}
    # Through JSON, so that no tuple is left, and no object stands in two places and becomes a YAML alias.
    return orjson.loads(orjson.dumps(ordered))


class _Dumper(yaml.SafeDumper):
    def represent_text(self, text: str) -> yaml.ScalarNode:
        return self.represent_scalar("tag:yaml.org,2002:str", text, "|" if "\n" in text else None)

    def represent_items(self, items: list[Any]) -> yaml.SequenceNode:
        plain = not any(isinstance(item, dict | list) for item in items)
        return self.represent_sequence("tag:yaml.org,2002:seq", items, flow_style=plain)


_Dumper.add_representer(str, _Dumper.represent_text)
_Dumper.add_representer(list, _Dumper.represent_items)


@lru_cache(maxsize=4)
def openapi_yaml(prefix: str = "") -> str:
    text = yaml.dump(openapi(prefix), Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=120)
    return f"# Generated from the schemas by `make openapi`.\n{text}"

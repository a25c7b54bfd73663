"""The results of every route's examples, as they were when that route's `model_version` was last raised.

`make snapshots` runs this module. It adds new examples and members, but will not change a recorded number until the
route has a new `model_version`.
"""

import json
import math
from pathlib import Path

from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from tests.remedies import answer_to
from tests.support import ROOT, call
from tests.tables.support import upload

# Processors round differently, and an optimiser then stops at a slightly different point.
TOLERANCE = 1e-5
NOT_PINNED = ("settings", "diagnostics", "version", "model_version", "message", "remedies")
README_QUERY = {"as_of": "2025-12-31", "warranty_length": "24", "currency": "USD"}


def file_of(path):
    return Path(__file__).with_name(path.removeprefix("/v1/").replace("/", "-") + ".json")


def results_of(path):
    results = {title: call(path, body) for title, body in OPERATIONS[path].examples.items()}
    if path == "/v1/warranty/reserves":
        parts = [
            (f'name="{name}"'.encode(), (ROOT / f"examples/{name}.csv").read_bytes()) for name in ("sales", "claims")
        ]
        results["The README's exports"] = answer_to(Submission(path, *upload(*parts), README_QUERY))
    return {title: figures(result) for title, result in results.items()}


def figures(value):
    """Without the members that are not figures, and rounded to more digits than are compared."""
    if isinstance(value, dict):
        return {name: figures(inner) for name, inner in value.items() if name not in NOT_PINNED}
    if isinstance(value, list):
        return list(map(figures, value))
    return float(f"{value:.8g}") if isinstance(value, float) else value


def changes(recorded, found, place=""):
    """Where `found` differs from what was recorded. A member that was added is no change."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        return [it for name in recorded for it in changes(recorded[name], found.get(name), f"{place}/{name}")]
    if isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        pairs = enumerate(zip(recorded, found, strict=True))
        return [it for index, pair in pairs for it in changes(*pair, f"{place}/{index}")]
    if isinstance(recorded, float) and isinstance(found, int | float):
        is_same = math.isclose(recorded, found, rel_tol=TOLERANCE, abs_tol=1e-12)
    else:
        is_same = recorded == found
    return [] if is_same else [f"{place}: {recorded} became {found}"]


def record(path):
    file, version, results = file_of(path), OPERATIONS[path].model_version, results_of(path)
    if file.exists() and (old := json.loads(file.read_text()))["model_version"] == version:
        kept = {title: result for title, result in old["results"].items() if title in results}
        if changed := changes(kept, results):
            raise SystemExit(f"Raise the `model_version` of {path}, since its numbers have changed: {changed[0]}")
    members = (f"{json.dumps(title)}: {json.dumps(result)}" for title, result in results.items())
    file.write_text(f'{{"model_version": "{version}", "results": {{\n' + ",\n".join(members) + "\n}}\n")


if __name__ == "__main__":
    for route in OPERATIONS:
        record(route)

"""The nightly run: large files to forecasts, fits and alerts, and how their cost grows with their rows."""

import tempfile
from pathlib import Path

import numpy as np

from benchmarks.speed import exports, workloads
from benchmarks.speed.memory import peak_memory
from benchmarks.speed.timing import WAIT, Row, Target, caller, duration, figure, interleaved, megabytes
from tests.harness import Service

HEADING = ("Work, from a file", "Fieldlife", "Against", "Share of its time")
GROWTH = ("Rows", "Records in CSV to a forecast", "Memory", "Life data in CSV to a fit", "Memory", "The fit from JSON")
MILLION = 1_000_000
FORECAST = f"/v1/warranty/forecasts?as_of={exports.AS_OF}&horizon=12"
CSV, PARQUET = ({"Content-Type": kind, **WAIT} for kind in ("text/csv", "application/vnd.apache.parquet"))


def _row(title, ours, against, theirs, must=None, aim=None):
    targets = (Target(ours / theirs, must, aim, "× its time", at_most=True),) if must else ()
    return Row(HEADING, (title, duration(ours), f"{against}, {duration(theirs)}", f"{figure(ours / theirs)}×"), targets)


def require(holds, title):
    if not holds:
        raise RuntimeError(f"{title}: the answer is wrong")


def _race(bench, title, path, content, headers, work, answer):
    """Our seconds and the script's, once both have counted the same units."""
    file = Path(bench.directory, "export")
    file.write_bytes(content)
    bench.peers.give({"export": str(file), "as_of": str(exports.AS_OF)})
    [peer] = bench.peers.names[work]
    answers = []

    def theirs():
        reply = bench.peers.call(work, peer)
        require("error" not in reply and reply["answer"] == answer(answers[-1]), f"{title} ({reply.get('error')})")
        return reply["seconds"]

    with caller(bench.service, path, content, headers) as call:

        def ours():
            seconds, result = call()
            answers.append(result)
            return seconds

        return interleaved(ours, theirs)


def forecasts(bench):
    def rows_of(result):
        return [result["settings"]["file"]["rows"]]

    def rows_by_part(batch):
        return [] if batch["failed"] else sorted(rows_of(entry["body"])[0] for entry in batch["results"])

    if bench.wants(title := "1,000,000 dated records of 200 parts to 200 forecasts"):
        content = exports.as_csv(exports.records(MILLION))
        ours, theirs = _race(bench, title, f"{FORECAST}&group_by=part", content, CSV, "parts", rows_by_part)
        yield _row(title, ours, "polars and SurPyval, only fitting each part", theirs, 0.6, 0.25)
    if bench.wants(title := "The same records to one forecast"):
        ours, theirs = _race(bench, title, FORECAST, exports.as_csv(exports.records(MILLION)), CSV, "csv", rows_of)
        yield _row(title, ours, "polars, only reading the file", theirs, 15, 5)
    if bench.wants(title := "The same from Parquet"):
        content = exports.as_parquet(exports.records(MILLION))
        ours, theirs = _race(bench, title, FORECAST, content, PARQUET, "parquet", rows_of)
        yield _row(title, ours, "polars, only reading the file", theirs)


def fits(bench):
    for digits, places in ("in full", None), ("to one decimal", 1):
        if not bench.wants(title := f"Weibull fit, 1,000,000 rows of CSV, ages {digits}"):
            continue
        arrays = workloads.censored(MILLION, places=places)
        with (
            caller(bench.service, "/v1/fits", exports.as_csv(exports.life_data(arrays)), CSV) as from_csv,
            caller(bench.service, "/v1/fits", {"data": workloads.life_data(arrays)}) as from_json,
        ):
            require(np.allclose(*(workloads.parameters(call()[1]) for call in (from_csv, from_json))), title)
            ours, theirs = interleaved(lambda: from_csv()[0], lambda: from_json()[0])
        yield _row(title, ours, "Fieldlife from JSON", theirs, 1.5, 0.7)


def alerts(bench):
    for products, words in (1, "one product"), (200, "200 products"):
        if not bench.wants(title := f"Alerts from 1,000,000 sales and 100,000 claims on 500 parts of {words}"):
            continue
        body, content_type, _ = exports.sales_and_claims(MILLION, products, causal_parts=500)
        query, headers = f"?as_of={exports.AS_OF}&warranty_length=36", {"Content-Type": content_type, **WAIT}
        with (
            Service.serve(tempfile.mkdtemp(dir=bench.directory)) as fresh,
            caller(fresh, f"/v1/warranty/alerts{query}", body, headers) as scan,
            caller(fresh, f"/v1/warranty/reserves{query}", body, headers) as reserve,
        ):
            (_, result), peak = peak_memory(fresh, scan)
            require(sum(it["units"] for it in result["products"] if it["attributes"] == ["plant"]) == MILLION, title)
            ours, theirs = interleaved(lambda: scan()[0], lambda: reserve()[0])
        targets = Target(ours / theirs, 2, 0.5, "× its time", at_most=True), Target(peak / 1e6, 1500, None, " MB", True)
        cells = f"{duration(ours)}, {megabytes(peak)}", f"a reserve from the same files, {duration(theirs)}"
        yield Row(HEADING, (title, *cells, f"{figure(ours / theirs)}×"), targets)


def growth(bench):
    if not bench.wants("Growth of time and memory"):
        return
    for rows in 100_000, MILLION, 5 * MILLION:
        arrays, cells = workloads.censored(rows), [f"{rows:,}"]
        for path, table in (FORECAST, exports.records(rows)), ("/v1/fits", exports.life_data(arrays)):
            with (
                Service.serve(tempfile.mkdtemp(dir=bench.directory)) as fresh,
                caller(fresh, path, exports.as_csv(table), CSV) as call,
            ):
                peak = peak_memory(fresh, call)[1]
                cells += [duration(_seconds(call, rows)), megabytes(peak)]
        with caller(bench.service, "/v1/fits", {"data": workloads.life_data(arrays)}) as call:
            yield Row(GROWTH, (*cells, duration(_seconds(call, rows))))


def _seconds(call, rows):
    return call()[0] if rows > MILLION else interleaved(lambda: call()[0], seconds=0.5)[0]


MEASUREMENTS = forecasts, fits, alerts, growth

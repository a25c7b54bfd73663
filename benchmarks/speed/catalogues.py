"""Whole catalogues: reserves of many products beside an earlier release, and how time and memory grow with them."""

import tempfile

from benchmarks.speed import exports
from benchmarks.speed.from_files import CSV, FORECAST, MILLION, require
from benchmarks.speed.memory import peak_memory
from benchmarks.speed.releases import BASELINE
from benchmarks.speed.timing import WAIT, Row, Target, caller, duration, figure, interleaved, megabytes
from tests.harness import Service

RESERVES = ("A reserve from 1,000,000 sales and 100,000 claims", "Fieldlife", "Memory", "Share of the release's time")
SHARING = ("Sharing", "On one worker", "Outside the shares", "Share that only one worker can do")
GROWTH = ("Products", "Rows", "A forecast for each", "Memory", "A reserve", "Memory")
RESERVE = f"/v1/warranty/reserves?as_of={exports.AS_OF}&warranty_length=36"
ROWS_PER_PRODUCT = 500
MOST_GROWTH = 12  # of time or memory, for ten times the work


def _fresh(bench, workers=2):
    return Service.serve(tempfile.mkdtemp(dir=bench.directory), workers=workers)


def _upload(rows, products, parts=0):
    """A reserve's request, and a function that checks its result."""
    body, content_type, claims = exports.sales_and_claims(rows, products, parts)

    def check(result):
        found = result["total"]["units"], result["total"]["claims_to_date"], len(result["products"])
        require(found == (rows, claims, products) and claims > 0.08 * rows, "The reserve")
        require(not parts or all(len(own["parts"]) > parts / 2 for own in result["products"]), "The parts")

    return (RESERVE, body, {"Content-Type": content_type, **WAIT}), check


def reserves(bench):
    plain, by_part = "A reserve of 200 products", "A reserve of 200 products with 30 parts in each"
    if not bench.wants(by_part):
        return
    (request, check), (with_parts, check_parts) = _upload(MILLION, 200), _upload(MILLION, 200, 30)
    with (
        _fresh(bench) as one,
        _fresh(bench) as other,
        caller(one, *request) as ours,
        caller(other, *with_parts) as ours_by_part,
        caller(bench.releases.service(BASELINE), *request) as release,
    ):
        (result, peak), (result_by_part, peak_by_part) = peak_memory(one, ours), peak_memory(other, ours_by_part)
        check(result[1])
        check_parts(result_by_part[1])
        *seconds, theirs = interleaved(lambda: ours()[0], lambda: ours_by_part()[0], lambda: release()[0])
    for title, took, memory, must, aim, most_memory in (
        (plain, seconds[0], peak, 1, 0.4, 1000),
        (by_part, seconds[1], peak_by_part, 3, 1, 1500),
    ):
        targets = (
            Target(took / theirs, must, aim, f"× the time of {BASELINE}", at_most=True),
            Target(memory / 1e6, most_memory, None, " MB", at_most=True),
        )
        share = f"{figure(took / theirs)}× of {duration(theirs)}"
        yield Row(RESERVES, (title, duration(took), megabytes(memory), share), targets)


def serial_share(bench):
    """On one worker nothing overlaps, so all that is not within a range of shares is work that cannot be shared."""
    if not bench.wants(title := "A reserve of 5,000 products"):
        return
    request, check = _upload(MILLION, 5_000)
    with _fresh(bench, workers=1) as single, caller(single, *request) as call:
        seconds, result = call()
        serial = seconds - sum(part["seconds"] for part in single.events("batch_part_finished"))
    check(result)
    target = Target(100 * serial / seconds, 20, 5, "% of its time", at_most=True)
    yield Row(SHARING, (title, duration(seconds), duration(serial), f"{figure(target.measured)}%"), (target,))


def growth_with_products(bench):
    if not bench.wants("Growth with the number of products"):
        return
    last = None
    for products in 20, 200, 2_000:
        rows = ROWS_PER_PRODUCT * products
        forecasts = f"{FORECAST}&group_by=part", exports.as_csv(exports.records(rows, products)), CSV
        (reserve, check), figures = _upload(rows, products), []
        for request in forecasts, reserve:
            with _fresh(bench) as fresh, caller(fresh, *request) as call:
                (seconds, result), peak = peak_memory(fresh, call)
                figures += [seconds if seconds > 3 else interleaved(lambda: call()[0], seconds=0)[0], peak]
            if request is reserve:
                check(result)
            else:
                require(result["succeeded"] == products, "The forecasts")
        names = (f"× the {what} of {whose}" for whose in ("forecasts", "the reserve") for what in ("time", "memory"))
        grown = zip(figures, last, names, strict=True) if last else ()
        targets = tuple(Target(now / before, MOST_GROWTH, 10, name, at_most=True) for now, before, name in grown)
        cells = (show(value) for show, value in zip((duration, megabytes) * 2, figures, strict=True))
        yield Row(GROWTH, (f"{products:,} products", f"{rows:,}", *cells), targets)
        last = figures


MEASUREMENTS = reserves, serial_share, growth_with_products

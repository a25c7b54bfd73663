"""The commonest request, which is so surely brief that it needs no deadline.

Passing it to another process would take a third as long again. Its work is bounded by construction, not by an estimate:
a small JSON body, closed-form likelihood terms, Newton's capped steps, and Fisher bounds.
"""

from collections.abc import Iterator
from itertools import islice

from service.operations.life_data.fits import OPERATION
from service.pipeline.computation import Computation
from service.pipeline.messages import Submission

MOST_BYTES = 2**18
MOST_STRINGS = 400  # and so few rows that are objects
MOST_POINTS = 20
# Intervals and entry ages may take the search many steps, over every row.
_SEARCHED, MOST_BYTES_SEARCHED = frozenset({b"intervals", b"entry"}), 2**12

_FAMILIES = ("weibull", "lognormal", "loglogistic", "exponential", "normal")
_POINTS = ("probabilities", "times")
_ROW_WORDS = ("failures", "suspensions", "intervals", "time", "start", "end", "count", "entry")
_OPTION_WORDS = ("distribution", "confidence", "sides", "two", "lower", "upper")
# Every string that the body may hold. They are judged on its bytes, so that no other request is parsed twice.
_WORDS = frozenset(word.encode() for word in ("data", *_ROW_WORDS, *_OPTION_WORDS, *_FAMILIES, *_POINTS))


def plain_fit(submission: Submission) -> Computation | None:
    """Load a small, plain fit, or return None for any other request. Raises the Problem that `read` would."""
    # Whatever else a client declares, such as curl's default for `-d`, a body that starts with a brace is read as JSON.
    is_upload = "multipart" in (submission.content_type or "").lower()
    if submission.path != OPERATION.path or submission.query or is_upload:
        return None
    if len(submission.body) > MOST_BYTES or not submission.body.startswith(b"{"):
        return None
    strings = list(islice(_strings(submission.body), MOST_STRINGS + 1))
    if len(strings) > MOST_STRINGS or not _WORDS.issuperset(strings):
        return None
    if len(submission.body) > MOST_BYTES_SEARCHED and not _SEARCHED.isdisjoint(strings):
        return None
    reading = submission.reading()
    if not all(type(points := reading.body.get(name, [])) is list and len(points) <= MOST_POINTS for name in _POINTS):
        return None
    return Computation.load(OPERATION, reading)


def _strings(body: bytes) -> Iterator[bytes]:
    """What stands between each pair of quotes. `find` skips through a long list of numbers far faster than `split`."""
    end = 0
    while (start := body.find(b'"', end + 1) + 1) and (end := body.find(b'"', start)) > 0:
        yield body[start:end]

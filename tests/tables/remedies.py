"""Reads a request as a client would that tries every remedy, and checks that each `set` settles its question."""

from typing import NamedTuple

from service.operations.problems import Problem
from service.tables import read_body


class Question(NamedTuple):
    message: str
    column: str | None
    remedies: tuple


def checked_reading(content, content_type, query, operation):
    """What `read_body` gives or raises, once the remedies of its refusals and warnings have been applied."""
    outcome = _outcome(content, content_type, query, operation)
    for question in _questions(outcome):
        for remedy in filter(lambda one: one.set, question.remedies):
            assert any(query.get(name) != value for name, value in remedy.set.items()), remedy
            again = _outcome(content, content_type, query | remedy.set, operation)
            for other in _questions(again):
                assert other[:2] != question[:2], (question.message, remedy)
                assert other.remedies != question.remedies, (question.message, remedy)
            if isinstance(again, Problem):  # The remedy's own members must be ones that the route takes.
                assert not {error.pointer[1:] for error in again.errors} & remedy.set.keys(), (remedy, again.detail)
    if isinstance(outcome, Problem):
        raise outcome
    return outcome


def _outcome(*request):
    try:
        return read_body(*request)
    except Problem as problem:
        return problem


def _questions(outcome):
    if isinstance(outcome, Problem):
        return [Question(error.detail, error.column, error.remedies) for error in outcome.errors]
    own = [Question(notice.message, None, notice.remedies) for notice in outcome.warnings]
    parts = (group.problem or group for group in (outcome.groups or {}).values())
    return list(dict.fromkeys([*own, *(question for part in parts for question in _questions(part))]))


def offered(question):
    """The `set` remedies of an error or a warning."""
    return [remedy.set for remedy in question.remedies if remedy.set]

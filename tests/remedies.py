"""Applies the remedies of a refusal or a warning as a client would, and checks that each settles its question."""

from typing import NamedTuple

import orjson

from service.operations.problems import Problem
from service.operations.registry import OPERATIONS
from service.pipeline.messages import Submission
from service.pipeline.reading import read


class Applied(NamedTuple):
    question: dict  # the entry of `errors`, or the warning
    remedy: dict
    answer: dict | None  # the result or the problem after a `set` remedy


def answer_to(submission):
    try:
        return orjson.loads(read(submission).run())
    except Problem as problem:
        return problem.document()


def questions(answer):
    return answer["errors"] if "errors" in answer else answer["warnings"]


def submission_of(path, body, query=None, content_type=None):
    """The plain members of a JSON body go in the query, where a remedy can change them."""
    query = dict(query or {})
    if isinstance(body, dict):
        plain = {name: value for name, value in body.items() if isinstance(value, str | int | float)}
        query = {name: it if isinstance(it, str) else orjson.dumps(it).decode() for name, it in plain.items()} | query
        body = orjson.dumps({name: body[name] for name in body if name not in plain}, option=orjson.OPT_SERIALIZE_NUMPY)
    return Submission(path, body.encode() if isinstance(body, str) else body, content_type, query)


def apply_remedies(path, body, query=None, content_type=None):
    """Every remedy that the request is offered."""
    submission = submission_of(path, body, query, content_type)
    return [
        _applied(submission, question, remedy)
        for question in questions(answer_to(submission))
        for remedy in question.get("remedies", ())
    ]


def offered(path, body):
    """Apply every remedy, and list each in short: `name=value` for a `set`, `name?` for an `ask`, or else its path."""
    return [
        "&".join(map("=".join, it["set"].items())) if "set" in it else it.get("path") or f"{it['ask']}?"
        for _, it, _ in apply_remedies(path, body)
    ]


def _applied(submission, question, remedy):
    assert remedy["label"]
    assert remedy.keys() & {"set", "ask", "path"}
    assert "path" not in remedy or remedy["path"] in OPERATIONS.keys() - {submission.path}
    if "set" not in remedy:
        return Applied(question, remedy, None)
    assert all(isinstance(value, str) for value in remedy["set"].values())
    answer = answer_to(submission._replace(query=submission.query | remedy["set"]))
    assert _wording(question) not in map(_wording, questions(answer)), remedy
    # The remedy's own members must not be what is refused next.
    pointers = {"/" + name.replace(".", "/") for name in remedy["set"]}
    assert not [error for error in answer.get("errors", ()) if error["pointer"] in pointers], remedy
    return Applied(question, remedy, answer)


def _wording(question):
    return question.get("column"), question.get("detail") or question["message"]

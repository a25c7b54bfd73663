"""What a work order's type means: a failure, a renewal, or other work."""

import json
import re
from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum
from itertools import combinations

from service.operations.schemas.fields import shown
from service.reliability.errors import InvalidInput, Remedy
from service.vocabulary import WORDS, folded, key

# `PM01 - Breakdown` and `Breakdown (PM01)` each hold a code and its text.
_CODE_AND_TEXT = re.compile(r"\s[-–]\s|[():]")
_WORD = re.compile(r"[^\W_]+")


class Work(StrEnum):
    FAILURE = "failure"
    RENEWAL = "renewal"
    OTHER = "other"

    @property
    def member(self) -> str:
        """The member of the request that lists its types."""
        return f"{self}_types"


_USUAL = {
    **dict.fromkeys(WORDS["failure_work"], Work.FAILURE),
    **dict.fromkeys(WORDS["renewal_work"], Work.RENEWAL),
    **dict.fromkeys(WORDS["preventive_work"] | WORDS["other_work"], Work.OTHER),
}
_CASES = {Work.FAILURE: "a failure", Work.RENEWAL: "a renewal without a failure", Work.OTHER: "other work"}


def _bare(text: str) -> str:
    """The key without the words that add nothing, so that `Corrective Maintenance` is `corrective`."""
    return "".join(word for word in map(key, _WORD.findall(folded(text))) if word not in WORDS["work_filler"])


def pieces_of(text: str) -> list[str]:
    """The code and the text of a cell that has both."""
    return [piece for piece in map(str.strip, _CODE_AND_TEXT.split(text[:200])) if piece]


class WorkTypes:
    """The usual words and codes, and the request's own lists, which override them."""

    def __init__(self, lists: Mapping[Work, Sequence[str]]) -> None:
        self._lists = lists
        for one, other in combinations(lists, 2):
            for both in sorted(set(map(folded, lists[one])) & set(map(folded, lists[other]))):
                message = f"{shown(both)} is also listed in `{one.member}`. List each type only once."
                raise InvalidInput(message, f"/{other.member}", [Remedy("List the type once", ask=other.member)])
        self._listed = {folded(text): work for work, texts in lists.items() for text in texts}

    def listed(self, text: str) -> Work | None:
        if found := self._listed.get(folded(text)):
            return found
        return _agreed(self._listed.get(folded(piece)) for piece in pieces_of(text))

    def meaning(self, text: str) -> Work | None:
        """None if the type is unknown, or if its code and its text disagree."""
        if found := self.listed(text) or _USUAL.get(key(text)) or _USUAL.get(_bare(text)):
            return found
        meanings = [_USUAL.get(_bare(piece)) for piece in pieces_of(text)]
        # Beside a known word, only a code may be unknown: `Repair (planned later)` is not simply a repair.
        pairs = zip(pieces_of(text), meanings, strict=True)
        return (
            _agreed(meanings) if all(work or (len(piece) <= 5 and " " not in piece) for piece, work in pairs) else None
        )

    def may_renew(self, text: str) -> bool:
        """Whether it is taken for other work only by default, as preventive work is."""
        return not self.listed(text) and any(_bare(piece) in WORDS["preventive_work"] for piece in pieces_of(text))

    def remedy(self, text: str, work: Work) -> Remedy:
        """Adds a type to one of the lists."""
        texts = [*self._lists[work], text]
        is_plain = not any("," in one or one.startswith(("[", "{")) for one in texts)
        value = ",".join(texts) if is_plain else json.dumps(texts)
        return Remedy(f"{shown(text)} is {_CASES[work]}", {work.member: value})


def _agreed(meanings: Iterable[Work | None]) -> Work | None:
    found = set(filter(None, meanings))
    return found.pop() if len(found) == 1 else None

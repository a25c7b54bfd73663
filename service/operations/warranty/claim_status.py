"""Which claims count, by their statuses. Reserves and forecasts both decide it here."""

import re
from collections.abc import Sequence
from enum import IntEnum

import numpy as np
import pyarrow as pa

from service.operations.schemas.fields import shown, some_of
from service.reliability.errors import InvalidInput, Notice, Remedy
from service.reliability.types import Indices, Mask
from service.vocabulary import WORDS, folded, key

MOST_NAMED = 50  # unknown statuses in one refusal


class ClaimStatus(IntEnum):
    """What a status says of its claim."""

    REJECTED = -1
    UNKNOWN = 0
    ACCEPTED = 1


_USUAL = dict.fromkeys(WORDS["accepted_claim"], ClaimStatus.ACCEPTED)
_USUAL |= dict.fromkeys(WORDS["rejected_claim"] | WORDS["cancelled"], ClaimStatus.REJECTED)


def _key(status: str) -> str:
    """A status of signs alone, such as `+`, is kept apart from a blank one."""
    return key(status) or folded(status)


class UnknownStatus(InvalidInput):
    """A claim's status is neither a usual one nor listed. `row` is the place of the first such claim."""

    def __init__(self, message: str, row: int, remedies: Sequence[Remedy]) -> None:
        super().__init__(message, f"/claims/{row}/status", remedies)
        self.row = row


class StatusWords:
    """The usual words for the statuses of claims, and those that a request lists, which outrank them."""

    def __init__(self, accepted: Sequence[str] = (), rejected: Sequence[str] = ()) -> None:
        self._lists = {"accepted_values": accepted, "rejected_values": rejected}
        self._listed = dict.fromkeys(map(_key, accepted), ClaimStatus.ACCEPTED)
        if both := self._listed.keys() & map(_key, rejected):
            raise InvalidInput(f"{shown(min(both))} is in `accepted_values` too.", "/rejected_values")
        self._listed |= dict.fromkeys(map(_key, rejected), ClaimStatus.REJECTED)

    def lists(self, status: str) -> bool:
        return _key(status) in self._listed

    def status_of(self, text: str) -> ClaimStatus:
        """A blank status is accepted, unless the request lists it as rejected."""
        if (word := _key(text[:200])) in self._listed or not word:
            return self._listed.get(word, ClaimStatus.ACCEPTED)
        # Odoo puts the company first, as in `Acme: Rejected`. SAP's system status is a list of short codes.
        codes = text.split() if text.isupper() and set(map(len, text.split())) <= {3, 4} else []
        parts = map(key, [text[-80:].rpartition(": ")[2], *codes])
        return _USUAL.get(word) or min(filter(None, map(_USUAL.get, parts)), default=ClaimStatus.UNKNOWN)

    def statuses(self, texts: pa.StringArray) -> Indices:
        """A `ClaimStatus` for each text. A null is a blank."""
        encoded = texts.fill_null("").dictionary_encode()
        return np.array(list(map(self.status_of, encoded.dictionary.to_pylist())), np.int8)[encoded.indices.to_numpy()]

    def rejected(self, texts: pa.StringArray, relevant: Mask) -> tuple[Mask, list[Notice]]:
        """The rejected claims. An unknown status of a `relevant` claim is refused, since a guess moves the result."""
        statuses, blank = self.statuses(texts), texts.is_null().to_numpy(zero_copy_only=False)
        if (unknown := relevant & (statuses == ClaimStatus.UNKNOWN)).any():
            raise self._unknown(texts.filter(unknown).unique()[:MOST_NAMED].to_pylist(), int(unknown.argmax()))
        notices = []
        if (blanks := (relevant & blank).sum()) and not self.lists("") and ClaimStatus.ACCEPTED in statuses[~blank]:
            message = f"Claims with no status were taken as accepted: {blanks:,}."
            notices.append(Notice("blank_status", message, self._remedies([""], "claims with no status")))
        return statuses == ClaimStatus.REJECTED, notices

    def _unknown(self, words: list[str], row: int) -> UnknownStatus:
        each = [Remedy("List the statuses of accepted claims", ask="accepted_values")] * (len(words) > 1)
        return UnknownStatus(
            f"It is not known whether a claim is accepted when its status is {' or '.join(map(shown, words[:10]))}. "
            "List each in `accepted_values` or `rejected_values`. An open claim that is likely to be paid is accepted.",
            row,
            [*self._remedies(words, some_of(words)), *each],
        )

    def _remedies(self, words: list[str], what: str) -> tuple[Remedy, ...]:
        """One remedy to accept these statuses and one to reject them, each of which keeps what is listed already."""

        def listing(name: str) -> dict[str, str]:
            # Punctuation is ignored in a status, and these marks would break a list in a query.
            listed = [re.sub(r"[,\[{]", " ", word) for word in (*self._lists[name], *words)]
            return {name: ",".join(listed) or ","}

        accept = Remedy(f"Count {what} as accepted", listing("accepted_values"))
        return accept, Remedy(f"Leave out {what} as rejected", listing("rejected_values"))

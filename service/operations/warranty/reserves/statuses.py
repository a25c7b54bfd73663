"""Which claims were accepted."""

import re

import numpy as np

from service.operations.legacy import Request
from service.operations.schemas.fields import shown
from service.operations.warranty.reserves.codes import numbers_of, trimmed
from service.reliability.errors import InvalidInput, Notice
from service.reliability.types import Mask

ACCEPTED = (
    *("approved", "accepted", "paid", "closed", "repaired", "replaced", "refunded", "credited", "settled"),
    *("completed", "complete", "done", "finished", "resolved", "reimbursed"),
)
REJECTED = (
    "rejected",
    "denied",
    "declined",
    "refused",
    "cancelled",
    "canceled",
    "void",
    "voided",
    "withdrawn",
    "deleted",
)


def _key(status: str) -> str:
    return re.sub(r"[\s_-]+", " ", status.casefold()).strip()


def rejected_claims(request: Request, relevant: Mask) -> tuple[Mask, list[Notice]]:
    """A status that is neither usual nor listed is refused, since a guess either way moves the reserve."""
    accepted, rejected = ({_key(word) for word in request[name]} for name in ("accepted_values", "rejected_values"))
    if both := accepted & rejected:
        raise InvalidInput(f"{shown(min(both))} is in `accepted_values` too.", "/rejected_values")
    verdicts = dict.fromkeys(ACCEPTED, 1) | dict.fromkeys(REJECTED, -1)
    verdicts |= dict.fromkeys(accepted, 1) | dict.fromkeys(rejected, -1)
    encoded = trimmed(request["claims"].members.get("status"), relevant.size).dictionary_encode()
    words, codes = encoded.dictionary.to_pylist(), numbers_of(encoded.indices)
    blank = verdicts.get("", 1)
    verdict = np.array([*(verdicts.get(_key(word), 0) for word in words), blank])[codes]
    if (unknown := relevant & (verdict == 0)).any():
        named = [shown(words[code]) for code in np.unique(codes[unknown])[:10]]
        raise InvalidInput(
            f"It is not known whether a claim is accepted when its status is {' or '.join(named)}. "
            "List each in `accepted_values` or `rejected_values`. An open claim that is likely to be paid is accepted.",
            f"/claims/{unknown.argmax()}/status",
        )
    blanks = int((relevant & (codes < 0)).sum())
    if blanks and "" not in verdicts and (verdict[codes >= 0] > 0).any():
        return verdict < 0, [Notice("blank_status", f"Claims with no status were taken as accepted: {blanks:,}.")]
    return verdict < 0, []

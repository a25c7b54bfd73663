"""Advice on how to settle a reader's refusal or warning.

Each piece is a sentence for the message, together with the remedies that say the same to a program.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from service.reliability.errors import Remedy

MOST_CHOICES = 8


class Advice(NamedTuple):
    sentence: str = ""
    remedies: tuple[Remedy, ...] = ()


def when(case: str, members: Mapping[str, str]) -> Advice:
    """Advises adding these query members if the `case` holds, such as "it counts units"."""
    query = "&".join(f"{name}={value}" for name, value in members.items())
    return Advice(f"If {case}, add `{query}`.", (Remedy(case[0].upper() + case[1:], dict(members)),))


def choose(sentence: str, option: str, values: Iterable[str]) -> Advice:
    """Offers each of the first few values for one query member."""
    remedies = tuple(Remedy(f"Use {value} as `{option}`", {option: value}) for value in values)
    return Advice(sentence, remedies[:MOST_CHOICES])


def ask(sentence: str, *options: str) -> Advice:
    """Names query members whose values only the caller knows."""
    return Advice(sentence, tuple(Remedy(f"Give `{option}`", ask=option) for option in options))


def send_to(sentence: str, path: str) -> Advice:
    return Advice(sentence, (Remedy(f"Send the file to {path}", path=path),))


def advised(message: str, advice: Iterable[Advice]) -> tuple[str, tuple[Remedy, ...]]:
    """The whole message, and all its remedies."""
    pieces = [Advice(message), *advice]
    return " ".join(filter(None, (it.sentence for it in pieces))), tuple(one for it in pieces for one in it.remedies)

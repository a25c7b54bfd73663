"""The `FIELDLIFE_*` environment variables, read once and checked before anything starts."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from difflib import get_close_matches
from typing import Any

from redis import RedisError

from service.jobs.callback_signing import signing_keys
from service.jobs.callback_urls import HttpUrl, listed_urls
from service.jobs.connection import connect
from service.limits import Limits
from service.tenants import is_key, read_keys_file

PREFIX = "FIELDLIFE_"
LOG_LEVELS = ("debug", "info", "warning", "error")
KEYED_RATE_PER_MINUTE = 60_000
SHORTEST_DEADLINE_SECONDS = 2.5


class CannotStart(Exception):
    """Start-up must stop. The message is one line for the operator."""


def whole_number(least: int, most: int = 10**9) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or len(text) > 15 or not least <= int(text) <= most:
            raise ValueError(f"must be a whole number from {least:,} to {most:,}, not {text!r}")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 <= seconds <= 86_400:
        raise ValueError(f"must be a number of seconds from 0 to 86,400, not {text!r}")
    return seconds


def _flag(text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"must be true or false, not {text!r}")
    return text.lower() in ("true", "1")


def _log_level(text: str) -> str:
    if text.lower() not in LOG_LEVELS:
        raise ValueError(f"must be one of {', '.join(LOG_LEVELS)}, not {text!r}")
    return text.lower()


def _api_keys(text: str) -> tuple[str, ...]:
    keys = tuple(key.strip() for key in text.split(",") if key.strip())
    if not keys or not all(map(is_key, keys)):
        raise ValueError("must be keys of printable ASCII without spaces, separated by commas")
    return keys


def _keys_file(text: str) -> str:
    read_keys_file(text)
    return text


def _path_prefix(text: str) -> str:
    prefix = "/" + text.strip("/")
    if not re.fullmatch(r"/|(/(?!\.+(/|$))[A-Za-z0-9._~-]+)+", prefix):
        raise ValueError(f"must be a path of letters, digits and `._~-`, such as /reliability, not {text!r}")
    return prefix.rstrip("/")


def _public_url(text: str) -> str:
    url = HttpUrl.parse(text)
    if url.path != "/" or url.query:
        raise ValueError(
            "must be a scheme and a host, such as https://api.example. Put a path in FIELDLIFE_PATH_PREFIX"
        )
    return text.rstrip("/")


def _redis_url(text: str) -> str:
    try:
        connect(text, 1).connection_pool.make_connection()  # checks the options, and opens nothing
    except (ValueError, TypeError, RedisError):
        # The text may hold a password, so it is not repeated.
        kinds = "redis://, rediss://, unix:// or redis+sentinel://HOST,HOST/SERVICE"
        raise ValueError(f"must be a {kinds} URL with options that redis-py knows") from None
    return text


def _setting(default: Any, parse: Callable[[str], Any], secret: bool = False) -> Any:
    return field(default=default, repr=not secret, metadata={"parse": parse})


@dataclass(frozen=True)
class Settings:
    redis_url: str = _setting("", _redis_url, secret=True)
    api_keys: tuple[str, ...] = _setting((), _api_keys, secret=True)
    api_keys_file: str = _setting("", _keys_file)
    allow_no_keys: bool = _setting(False, _flag)
    path_prefix: str = _setting("", _path_prefix)
    public_url: str = _setting("", _public_url)
    rate_per_minute: int | None = _setting(None, whole_number(0))
    api_processes: int | None = _setting(None, whole_number(1, 256))
    memory_bytes: int | None = _setting(None, whole_number(2**28, 2**49))
    inline_seconds: float = _setting(1.0, _seconds)
    client_seconds: int = _setting(20, whole_number(1, 86_400))
    result_ttl_seconds: int = _setting(86_400, whole_number(1))
    job_attempts: int = _setting(4, whole_number(1, 100))
    stall_seconds: int = _setting(10, whole_number(1))
    callback_urls: tuple[HttpUrl, ...] = _setting((), listed_urls, secret=True)
    callback_secret: tuple[bytes, ...] = _setting((), signing_keys, secret=True)
    callback_attempts: int = _setting(20, whole_number(1, 1_000))
    drain_seconds: float = _setting(5.0, _seconds)
    log_level: str = _setting("info", _log_level)

    @property
    def deadline_seconds(self) -> float:
        """Inline work that takes longer than this, whatever its estimate, is stopped and queued."""
        return max(SHORTEST_DEADLINE_SECONDS, 2 * self.inline_seconds)

    @property
    def has_keys(self) -> bool:
        return bool(self.api_keys or self.api_keys_file)

    @property
    def rate_limit(self) -> int:
        """Requests a minute for each caller; 0 is no limit."""
        if self.rate_per_minute is not None:
            return self.rate_per_minute
        return KEYED_RATE_PER_MINUTE if self.has_keys else 0

    @classmethod
    def read(cls, environment: Mapping[str, str]) -> "Settings":
        _refuse_misspelt(environment)
        try:
            Limits.read(environment)
        except ValueError as error:
            raise CannotStart(str(error)) from None
        chosen = {}
        for setting in fields(cls):
            variable = PREFIX + setting.name.upper()
            if text := environment.get(variable, "").strip():
                try:
                    chosen[setting.name] = setting.metadata["parse"](text)
                except ValueError as error:
                    raise CannotStart(f"{variable} {error}") from None
        if "callback_urls" in chosen and "callback_secret" not in chosen:
            raise CannotStart(
                "FIELDLIFE_CALLBACK_URLS needs FIELDLIFE_CALLBACK_SECRET, with which callbacks are signed"
            )
        return cls(**chosen)


def variables() -> list[str]:
    settings = [PREFIX + setting.name.upper() for setting in fields(Settings)]
    return settings + [Limits.variable(limit.name) for limit in fields(Limits)]


def unknown_variables(environment: Mapping[str, str]) -> list[str]:
    return sorted({name for name in environment if name.startswith(PREFIX)} - set(variables()))


def _refuse_misspelt(environment: Mapping[str, str]) -> None:
    # Only near misses stop start-up: Kubernetes itself sets FIELDLIFE_PORT and the like for a service of this name.
    known = [name.removeprefix(PREFIX) for name in variables()]
    for name in unknown_variables(environment):
        if near := get_close_matches(name.removeprefix(PREFIX), known, n=1, cutoff=0.8):
            raise CannotStart(f"{name} is not a setting. The nearest is {PREFIX}{near[0]}")

"""Clients that follow the Redis primary through a failover, by its address or by asking Sentinel."""

import contextlib
import re
import time
from collections.abc import Iterator
from typing import Any
from urllib.parse import urlsplit
from weakref import WeakKeyDictionary

from redis import ConnectionPool, Redis, RedisError, ResponseError, Sentinel, SentinelConnectionPool
from redis.backoff import NoBackoff
from redis.connection import parse_url
from redis.exceptions import ConnectionError as RedisConnectionError
from redis.exceptions import TimeoutError as RedisTimeoutError
from redis.retry import Retry
from redis.sentinel import MasterNotFoundError

# A connection is trusted to lead to the primary for this long.
TRUST_SECONDS = 1.0
SENTINEL_SECONDS, SENTINEL_PORT = 0.5, 26379
# Of the Sentinels that have fallen silent, one is tried again this often.
SILENCE_SECONDS = 5.0
REPLICA_MILLISECONDS = 500

# By URL. All clients of a process, and of its forks, share what has been learnt of the Sentinels.
_SENTINELS: dict[str, "_Sentinels"] = {}


def connect(url: str, timeout: float) -> Redis:
    """A client that has opened nothing yet. It repeats no command, since it cannot tell which are safe to repeat."""
    options: dict[str, Any] = {
        "socket_timeout": timeout,
        "socket_connect_timeout": min(timeout, 2),
        "retry": Retry(NoBackoff(), 0),
        "max_connections": 10_000,  # each waiting request holds one
        "protocol": 2,
    }
    watched = urlsplit(url.partition("://")[0] + "://").scheme.endswith("+sentinel")
    return Redis(connection_pool=_sentinel_pool(url, options) if watched else _PrimaryPool.from_url(url, **options))


def find_primary(redis: Redis) -> None:
    """Under Sentinel, learn the primary's address now, in case the Sentinels are silent when it is first needed."""
    if isinstance(pool := redis.connection_pool, _SentinelPool):
        pool.ask()


def confirm_stored(redis: Redis, key: str) -> None:
    """Under Sentinel an old primary goes on taking writes, and then drops them. Raise if `key` may be one of those."""
    pool = redis.connection_pool
    if not isinstance(pool, _SentinelPool):
        return
    with redis.pipeline(transaction=False) as pipeline:
        # WAIT covers this connection's last write, and so everything that the server took before it.
        pipeline.set(f"{key}:stored", b"", px=1)
        pipeline.wait(1, REPLICA_MILLISECONDS)
        pipeline.exists(key)
        _, replicas, found = pipeline.execute()
    if not found or (not replicas and (pool.is_failing_over() or not redis.exists(key))):
        raise RedisConnectionError("The primary is being replaced")


class _PrimaryPool(ConnectionPool):
    """A failover leaves connections open to what is now a replica. A new one goes where the address now leads."""

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._trusted_until: WeakKeyDictionary[Any, float] = WeakKeyDictionary()

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        connection, now = super().get_connection(*arguments, **options), time.monotonic()
        if now > self._trusted_until.setdefault(connection, now + TRUST_SECONDS):
            try:
                if _leads_to_replica(connection):
                    connection.disconnect()
                    connection.connect()
            except BaseException:
                self.release(connection)
                raise
            self._trusted_until[connection] = now + TRUST_SECONDS
        return connection


class _SentinelPool(SentinelConnectionPool, _PrimaryPool):
    _asked_at = 0.0

    def get_connection(self, *arguments: Any, **options: Any) -> Any:
        if time.monotonic() - self._asked_at > TRUST_SECONDS:
            self.ask()
        return super().get_connection(*arguments, **options)

    def is_failing_over(self) -> bool:
        # Only the Sentinel that leads a failover knows of it.
        if any("failover_in_progress" in state["flags"] for state in self.sentinel_manager.states(self.service_name)):
            return True
        self.ask()
        return False

    def ask(self) -> None:
        self._asked_at = time.monotonic()
        with contextlib.suppress(RedisError):  # without Sentinel, the connections that are open still serve
            self.get_master_address()  # which drops those to any other address
        self._asked_at = time.monotonic()


class _Sentinels(Sentinel):
    """redis-py waits for each silent Sentinel at every question. This remembers them, and the last primary named."""

    def __init__(self, addresses: list[tuple[str, int]], options: dict[str, Any]) -> None:
        super().__init__(addresses, sentinel_kwargs=options)
        self._primary: tuple[str, int] | None = None
        self._silent_at: dict[int, float] = {}  # by place in the list: when it was last asked in vain

    def discover_master(self, service_name: str) -> tuple[str, int]:
        is_answered = False
        for state in self.states(service_name):
            is_answered = True
            if self.check_master_state(state, service_name):
                self._primary = state["ip"], state["port"]
                return self._primary
        if is_answered or not self._primary:
            raise MasterNotFoundError("No Sentinel names a primary that is up")
        return self._primary

    def states(self, service_name: str) -> Iterator[dict[str, Any]]:
        """Yield what each Sentinel that answers says of the primary."""
        for place in self._worth_asking():
            try:
                masters: Any = self.sentinels[place].sentinel_masters()
            except RedisTimeoutError:
                self._silent_at[place] = time.monotonic()
            except RedisError:  # a refusal is quick
                self._silent_at.pop(place, None)
            else:
                self._silent_at.pop(place, None)
                if service_name in masters:
                    yield masters[service_name]

    def _worth_asking(self) -> Iterator[int]:
        was_silent = dict(self._silent_at)
        yield from (place for place in range(len(self.sentinels)) if place not in was_silent)
        longest_first = sorted(was_silent, key=was_silent.__getitem__)
        if not self._primary:
            yield from longest_first
        elif longest_first and time.monotonic() - max(self._silent_at.copy().values(), default=0) > SILENCE_SECONDS:
            self._silent_at[longest_first[0]] = time.monotonic()  # so that other threads do not wait for it too
            yield longest_first[0]


def _leads_to_replica(connection: Any) -> bool:
    connection.send_command("HELLO", 2)  # unlike ROLE and INFO, it is open to every user
    try:
        words = connection.read_response()
    except ResponseError:  # a proxy that does not know it
        return False
    return bool(dict(zip(words[::2], words[1::2], strict=True)).get(b"role") == b"replica")


def _sentinel_pool(url: str, options: dict[str, Any]) -> ConnectionPool:
    """redis[s]+sentinel://[USER:PASSWORD@]HOST[:PORT],.../SERVICE[/DATABASE][?OPTIONS]"""
    parts = re.fullmatch(r"(rediss?)\+sentinel://([^/]*@)?([^/@]+)/([^/?]+)(/\d+)?(\?.*)?", url)
    if not parts:
        raise ValueError("not a Sentinel URL")
    scheme, user, hosts, service, database, query = parts.groups(default="")
    stated = dict(parse_url(f"{scheme}://{user}primary{database}{query}"))
    own = {name: stated.pop(f"sentinel_{name}") for name in ("username", "password") if f"sentinel_{name}" in stated}
    for name in ("host", "connection_class"):
        stated.pop(name, None)
    stated["ssl"] = scheme == "rediss"
    own |= {name: value for name, value in stated.items() if name.startswith("ssl")}
    own |= {"socket_timeout": SENTINEL_SECONDS, "socket_connect_timeout": SENTINEL_SECONDS, "protocol": 2}
    addresses = [urlsplit(f"//{host}") for host in hosts.split(",")]
    if url not in _SENTINELS:
        _SENTINELS[url] = _Sentinels([(found.hostname or "", found.port or SENTINEL_PORT) for found in addresses], own)
    return _SentinelPool(service, _SENTINELS[url], **options | stated)

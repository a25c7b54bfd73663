"""What Redis says of its own settings and memory. It is asked with INFO, because hosted servers forbid CONFIG."""

from typing import Any

from redis import Redis, ResponseError

from service.limits import Limits, limits

# Redis should have this much memory for each byte that jobs may store, since a result needs room on its way in.
MEMORY_PER_STORED_BYTE = 1.5
# New jobs may fill this share of `maxmemory`. The rest is for the results of those that were accepted.
ADMITTED_SHARE = 0.8


def has_room(redis: Redis, wanted_bytes: int) -> bool:
    """Whether new jobs may take this much more memory. They may if Redis has no limit, or does not say."""
    return _fits(_stated(redis, "memory"), wanted_bytes)


def setting_faults(redis: Redis) -> list[str]:
    """Return a sentence on each setting under which Redis can lose a job or run out of memory."""
    stated, found = _stated(redis), []
    if stated.get("aof_enabled") == 0:
        found.append("Redis has `appendonly no`, so a restart loses jobs.")
    if (policy := stated.get("maxmemory_policy", "noeviction")) != "noeviction":
        found.append(f"Redis has `maxmemory-policy {policy}`, so it deletes jobs when it is full.")
    if 0 < (most := stated.get("maxmemory", 0)) < MEMORY_PER_STORED_BYTE * limits().stored_bytes:
        found.append(
            f"Redis has `maxmemory {most}`, so it can fill up before jobs reach their storage limit. "
            f"Raise it, or lower {Limits.variable('stored_bytes')} to {int(most / MEMORY_PER_STORED_BYTE)}."
        )
    if not _fits(stated, 0):
        found.append(f"Redis has used over {ADMITTED_SHARE:.0%} of its `maxmemory`, so new jobs are refused.")
    if not {"aof_enabled", "maxmemory_policy", "maxmemory"} <= stated.keys():
        found.append(
            "Redis's settings could not be checked, because it refuses INFO or leaves them out of its answer. "
            "It may be set so that it loses jobs."
        )
    return found


def _fits(stated: dict[str, Any], wanted_bytes: int) -> bool:
    most = stated.get("maxmemory")
    return not most or stated.get("used_memory", 0) + wanted_bytes <= ADMITTED_SHARE * most


def _stated(redis: Redis, section: str | None = None) -> dict[str, Any]:
    try:
        stated: Any = redis.info(section)
    except ResponseError:
        return {}
    return dict(stated)

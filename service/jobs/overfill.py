"""Small writes that must go through when Redis is past its `maxmemory`, since only ending jobs makes room again.

A full Redis refuses transactions and most writes. It lets a script go on once that has deleted something, so the
same commands are sent again inside one script, which is as atomic as a transaction.
"""

from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from typing import Any

import orjson
from redis import Redis
from redis.client import Pipeline
from redis.exceptions import OutOfMemoryError

from service.jobs import keys

SCRIPTS = files(__package__).joinpath("scripts.lua").read_text()


def overfill(
    redis: Redis, commands: Iterable[Sequence[Any]], watched: Mapping[str, Mapping[bytes, bytes]] | None = None
) -> list[Any] | None:
    """Run the commands and return their raw replies, or None if a `watched` hash is no longer as given."""
    hashes = {
        key: {name.decode(): value.decode() for name, value in fields.items()}
        for key, fields in (watched or {}).items()
    }
    words = [word for command in commands for word in (len(command), *command)]
    arguments = ["overfill", b'["probe"]', orjson.dumps({"watched": hashes}), *words]
    replies: Any = redis.register_script(SCRIPTS)([keys.PROBE], arguments)
    return None if replies is None else list(replies)


def commands_of(pipeline: Pipeline) -> list[Sequence[Any]]:
    return [command for command, _ in pipeline.command_stack]


class OverfillingRedis(Redis):
    """A client for rq's notes on a worker, without which rq's loop will not run. They are small and safe to repeat."""

    def execute_command(self, *command: Any, **options: Any) -> Any:
        try:
            return super().execute_command(*command, **options)
        except OutOfMemoryError:
            return (overfill(Redis(connection_pool=self.connection_pool), [command]) or [None])[0]

    def pipeline(self, transaction: bool = True, shard_hint: Any = None) -> Pipeline:
        return _OverfillingPipeline(self.connection_pool, self.response_callbacks, transaction, shard_hint)


class _OverfillingPipeline(Pipeline):
    def execute(self, raise_on_error: bool = True) -> list[Any]:
        commands, is_watching = commands_of(self), self.watching
        try:
            return super().execute(raise_on_error)
        except OutOfMemoryError:
            if is_watching:
                raise
            return overfill(Redis(connection_pool=self.connection_pool), commands) or []

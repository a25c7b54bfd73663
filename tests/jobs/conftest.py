import pytest

from service.jobs.ledger import Ledger
from service.jobs.store import JobStore
from service.settings import Settings
from tests.harness import RedisServer


@pytest.fixture(scope="module")
def _server(tmp_path_factory):
    with RedisServer(tmp_path_factory.mktemp("redis")) as server:
        yield server


@pytest.fixture
def redis(_server):
    _server.client.flushall()
    return _server


@pytest.fixture
def store(redis):
    return JobStore(Settings(redis_url=redis.url))


@pytest.fixture
def ledger(redis):
    return Ledger(redis.url, timeout=60)

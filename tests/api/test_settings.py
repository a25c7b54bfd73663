import pytest

from service.settings import CannotStart, Settings, variables
from tests.support import ROOT


@pytest.mark.parametrize("variable", variables())
def test_a_wrong_value_is_refused_by_name(variable):
    with pytest.raises(CannotStart, match=variable):
        Settings.read({variable: "not right"})


@pytest.mark.parametrize("variable", variables())
def test_every_setting_is_documented(variable):
    assert f"`{variable}`" in (ROOT / "docs/reference/deployment.md").read_text()


@pytest.mark.parametrize(
    ("variable", "value"),
    [
        ("FIELDLIFE_API_KEYS", ","),
        ("FIELDLIFE_INLINE_SECONDS", "nan"),
        ("FIELDLIFE_MAX_ROWS", "0"),
        ("FIELDLIFE_MAX_BODY_BYTES", str(2**29 + 1)),
        ("FIELDLIFE_MAX_RESULT_BYTES", str(2**29 + 1)),
        ("FIELDLIFE_PATH_PREFIX", "https://proxy/reliability"),
        ("FIELDLIFE_PATH_PREFIX", "/a/../b"),
        ("FIELDLIFE_JOB_ATTEMPTS", "-1"),
    ],
)
def test_near_values_are_refused(variable, value):
    with pytest.raises(CannotStart, match=variable):
        Settings.read({variable: value})


def test_secrets_stay_out_of_messages():
    with pytest.raises(CannotStart) as refusal:
        Settings.read({"FIELDLIFE_REDIS_URL": "redis://:secret@127.0.0.1/0?no_such_option=1"})
    settings = Settings.read({"FIELDLIFE_REDIS_URL": "redis://:secret@127.0.0.1", "FIELDLIFE_API_KEYS": "secret"})
    assert "secret" not in str(refusal.value) + repr(settings)


def test_a_misspelt_name_stops_start_up():
    with pytest.raises(CannotStart, match="The nearest is FIELDLIFE_API_KEYS"):
        Settings.read({"FIELDLIFE_API_KEY": "key"})


def test_what_kubernetes_sets_does_not():
    names = "PORT", "SERVICE_HOST", "SERVICE_PORT", "API_PORT", "API_SERVICE_HOST", "REDIS_PORT", "PORT_8000_TCP"
    assert Settings.read({f"FIELDLIFE_{name}": "x" for name in names}) == Settings()


def test_rate_limit_follows_keys_unless_set():
    assert Settings().rate_limit == 0
    assert Settings(api_keys=("a",)).rate_limit == 60_000
    assert Settings(api_keys=("a",), rate_per_minute=0).rate_limit == 0

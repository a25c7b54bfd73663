"""Callbacks one step at a time: the URLs that are allowed, the signature, the POST, and what Redis keeps."""

import socket
import ssl
import subprocess
import time
from email.utils import formatdate
from urllib.parse import quote, unquote, urlencode, urljoin

import orjson
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from service.api.app import create_app
from service.jobs import callbacks, keys, upkeep
from service.jobs.callback_signing import signed_headers, signing_keys
from service.jobs.callback_urls import HttpUrl, listed_for, listed_urls
from service.jobs.callbacks import Answer, Callback, DeliveryAttempt
from service.jobs.store import JobStore, Order
from service.pipeline.messages import Outcome
from service.settings import CannotStart, Settings
from tests.harness import FIT, eventually
from tests.jobs.test_queue import ANSWER, LASTING_KEYS, REQUEST, A, B, claim, sweep
from tests.receiver import KEY, SECRET, Receiver
from workers import posting

# No worker runs in these tests, so nothing is ever sent to the URLs that they name.
BASE = "http://127.0.0.1:8114"
LISTED = f"{BASE}/hooks, https://LOCALHOST/erp/, http://[::1]:8114"
CALLBACK = Callback(f"{BASE}/hooks/a", HttpUrl.parse(f"{BASE}/hooks"))


@pytest.fixture
def client(redis):
    chosen = {"REDIS_URL": redis.url, "CALLBACK_URLS": LISTED, "CALLBACK_SECRET": SECRET}
    return create_app(Settings.read({f"FIELDLIFE_{name}": value for name, value in chosen.items()})).test_client()


def post(client, url, body=FIT, **headers):
    return client.post(f"/v1/fits?{urlencode({'callback_url': url})}", json=body, headers=headers)


def test_a_listed_url_allows_what_is_below_it_and_queues_light_work(client):
    allowed = [f"{BASE}/hooks{rest}" for rest in ("", "/", "/a/b.json", "?sig=a%2Fb&next=/../c", "/caf%C3%A9", "/.a")]
    allowed += ["HTTPS://localhost:443/erp/", "https://localhost/erp/1", "http://[::1]:8114", "http://[::1]:8114?a"]
    assert {url: post(client, url).status_code for url in allowed} == dict.fromkeys(allowed, 202)
    assert client.get("/v1/jobs").json["jobs"][0]["callback"]["status"] == "waiting"


def test_any_other_url_is_refused_and_queues_nothing(client):
    unlisted = ["https://127.0.0.1:8114/hooks", "http://127.0.0.1:811/hooks", "http://127.0.0.1/hooks"]
    unlisted += ["http://127.0.0.10:8114/hooks", "http://localhost:8114/hooks", "https://localhost/erp"]
    unlisted += [BASE + path for path in ("", "/hooks-admin", "/hook", "/Hooks", "//hooks", "/a/hooks", "?/hooks")]
    escapes = (
        "../a",
        "..",
        "./a",
        "%2e%2E/a",
        ".%2e",
        "%252e%252e/a",
        "..;/a",
        "..%20/a",
        "a%2f..%2f..",
        "a%5c..",
        "%00",
    )
    escapes += "%252F", "%c0%ae%c0%ae/a", quote("\uff0e\uff0e/a"), "a%0d%0a"
    causes = dict.fromkeys(unlisted, "must start with") | {f"{BASE}/hooks/{rest}": "its path" for rest in escapes}
    causes |= {f"{BASE}/hooks/{rest}": "percent sign" for rest in ("a b", "a\r\nA: b", "\n", "..\\a", "#a", "é", "%zz")}
    causes |= dict.fromkeys([f"{BASE}@127.0.0.2/hooks", "http://a:b@127.0.0.1:8114/hooks"], "user name")
    causes |= dict.fromkeys(["http:///hooks", f"{BASE}0/hooks", f"{BASE}.a/hooks", "http://127.0.0.1:0"], "valid host")
    causes |= dict.fromkeys(["", "/hooks", "ftp://127.0.0.1:8114/hooks", f" {BASE}/hooks"], "http:// or https://")
    causes[f"{BASE}/hooks/{'a' * 2_048}"] = "at most"
    for url, cause in causes.items():
        refusal = post(client, url).json
        assert (refusal["code"], refusal["errors"][0]["pointer"]) == ("invalid_request", "/callback_url"), url
        assert cause in refusal["detail"], url
    assert client.get("/v1/jobs").json["jobs"] == []


@settings(max_examples=300)
@given(st.lists(st.sampled_from(["/", "/", ".", "..", "a", "hooks", "%2e", "%2F", "%25", "2e", "2f", ";"]), max_size=8))
def test_an_allowed_path_stays_below_the_listed_one_however_a_server_decodes_it(pieces):
    try:
        url = HttpUrl.parse(f"{BASE}/hooks{''.join(pieces)}")
    except ValueError:
        return
    if listed_for(url, listed_urls(LISTED)):
        for path in (url.path, unquote(url.path), unquote(unquote(url.path))):
            assert (urljoin(BASE, path) + "/").startswith(f"{BASE}/hooks/")


def test_callbacks_are_off_until_urls_are_listed(redis):
    client = create_app(Settings(redis_url=redis.url, callback_secret=(KEY,))).test_client()
    refusal = post(client, CALLBACK.url).json
    assert (refusal["code"], "FIELDLIFE_CALLBACK_URLS" in refusal["detail"]) == ("invalid_request", True)


@pytest.mark.parametrize(
    ("urls", "secret", "cause"),
    [
        (BASE, "", "URLS needs FIELDLIFE_CALLBACK_SECRET"),
        (BASE, "whsec_aGlkZGVu", "SECRET must be `whsec_`"),
        (BASE, f"{SECRET},hidden-é", "SECRET must be `whsec_`"),
        (f"{BASE}/?sig=hidden", SECRET, "URLS must have no query"),
        ("http://a:hidden@127.0.0.1", SECRET, "URLS must have no user"),
    ],
)
def test_wrong_settings_stop_start_up_and_are_not_quoted(urls, secret, cause):
    with pytest.raises(CannotStart, match=cause) as refusal:
        Settings.read({"FIELDLIFE_CALLBACK_URLS": urls, "FIELDLIFE_CALLBACK_SECRET": secret})
    assert not any(word in str(refusal.value) for word in ("hidden", "aGlkZGVu"))


def test_a_repeat_gets_the_same_job_only_with_the_same_callback(client, redis):
    once = {"Idempotency-Key": "once"}
    assert post(client, CALLBACK.url, **once).json["id"] == post(client, CALLBACK.url, **once).json["id"]
    assert post(client, f"{CALLBACK.url}/other", **once).status_code == 409
    assert client.post("/v1/fits", json=FIT, headers=once).status_code == 409
    assert post(client, CALLBACK.url, {"data": 1}).status_code == 422
    assert len(redis.client.keys(keys.job_key("*", "callback"))) == 1


def test_the_signature_is_that_of_the_standard_webhooks_test_vector():
    found = signing_keys(f"{SECRET}, whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw")
    headers = signed_headers(found, "msg_p5jXN8AQM9LWM0D4loKWxJek", 1614265330, b'{"test": 2432232314}')
    assert headers["webhook-signature"].split(" ")[1:] == ["v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="]


def send(url, seconds=30):
    return posting.post(HttpUrl.parse(url), (KEY,), "msg_1", b"{}", seconds)


def drip(message):
    for byte in b"HTTP/1.1 200 " + b"." * 600:
        time.sleep(0.1)
        yield bytes([byte])


def test_an_answer_that_drips_is_cut_off():
    with Receiver(drip) as receiver:
        assert send(receiver.url, seconds=0.3) == Answer("The receiver did not answer within 0.3 seconds.")


@pytest.mark.parametrize(
    ("reply", "status", "pause", "words"),
    [
        ((307, {"Location": "/moved"}), 307, 0, "not followed"),
        ((302, {"Location": "/moved"}), 302, 0, "not followed"),
        ((429, {"Retry-After": "120"}), 429, 120, "429"),
        ((503, {"Retry-After": "soon"}), 503, 0, "503"),
        ([b"HTTP/1.1 500 private words\r\n\r\nprivate words"], 500, 0, "500"),
        ([b"private words\r\n"], None, 0, "not HTTP"),
        ([], None, 0, "connection to the receiver failed"),
    ],
)
def test_what_is_not_a_success(reply, status, pause, words):
    with Receiver(lambda message: reply) as receiver:
        answer = send(f"{receiver.url}/a%20b?c=%2F")
    assert (answer.is_success, answer.is_final, answer.http_status, answer.retry_seconds) == (
        False,
        False,
        status,
        pause,
    )
    assert (words in answer.detail, "private" in answer.detail) == (True, False)
    assert [message.target for message in receiver.received] == ["/a%20b?c=%2F"]


def test_a_date_to_retry_after_and_a_port_that_refuses():
    with Receiver(lambda message: (503, {"Retry-After": formatdate(time.time() + 600, usegmt=True)})) as receiver:
        assert 500 < send(receiver.url).retry_seconds <= 600
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        assert "refused" in send(f"http://127.0.0.1:{closed.getsockname()[1]}").detail


def test_a_receivers_certificate_must_be_trusted(tmp_path, monkeypatch):
    key, certificate = tmp_path / "key.pem", tmp_path / "certificate.pem"
    options = "-x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 -subj /CN=a -addext subjectAltName=IP:127.0.0.1"
    subprocess.run(["openssl", "req", *options.split(), "-keyout", key, "-out", certificate], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    monkeypatch.setattr(posting, "_tls_context", posting._tls_context.__wrapped__)
    with Receiver(tls=tls) as receiver:
        assert ("not trusted" in send(receiver.url).detail, receiver.received) == (True, [])
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        assert (send(receiver.url).is_success, receiver.received[0].is_signed()) == (True, True)
        receiver.answer = drip
        assert "did not answer" in send(receiver.url, seconds=0.3).detail


def test_retries_back_off_for_eight_hours_or_more():
    pauses = [callbacks.pause_after(attempts) for attempts in range(1, Settings().callback_attempts)]
    assert (pauses[:12] == sorted(pauses[:12]), pauses[0] < 2, 8 < sum(pauses) / 3_600 < 10) == (True, True, True)
    assert 90 <= callbacks.pause_after(1, 90) < 3_600 <= callbacks.pause_after(1_000, float("inf")) <= 4_320


def attempts(ledger):
    """Begin an attempt at every callback, whenever it is due."""
    for line in ledger.redis.keys(keys.callbacks_key("*")):
        ledger.redis.zunionstore(line, {line: 0})
    lines = callbacks.due(ledger, 10).items()
    return [DeliveryAttempt.claim(ledger, job, receiver) for receiver, jobs in lines for job in jobs]


def test_a_callback_is_due_once_its_job_ends_and_one_sender_has_it_at_a_time(store, ledger):
    job = store.submit(Order(A, REQUEST, callback=CALLBACK))
    lease = claim(ledger)
    lease.release("died", 1)
    assert attempts(ledger) == []
    claim(ledger).finish(ANSWER)
    (silent,) = attempts(ledger)
    assert DeliveryAttempt.claim(ledger, job, silent.receiver) is None
    (second,) = attempts(ledger)
    assert (second.number, second.url, second.message) == (2, CALLBACK.url, silent.message)
    silent.record(Answer("Too late.", 410, is_final=True), 20)
    second.record(Answer("Busy.", 503, retry_seconds=600), 20)
    shown = store.read(job, A).listed().callback
    assert (shown.status, shown.attempts, shown.http_status, shown.detail) == ("pending", 2, 503, "Busy.")
    assert store.read(job, A).number("callback_due_at") > ledger.now() + 500
    assert (callbacks.due(ledger, 1), store.census().pending_callbacks) == ({}, 1)
    attempts(ledger)[0].record(Answer("No."), most_attempts=3)
    shown = store.read(job, A).listed().callback
    assert (shown.status, shown.http_status, shown.next_attempt_at, attempts(ledger)) == ("failed", None, None, [])


@pytest.mark.parametrize("fate", ["deleted", "expired", "lost", "full"])
def test_a_callback_outlasts_its_job_and_then_leaves_nothing(redis, ledger, fate):
    store = JobStore(Settings(redis_url=redis.url, result_ttl_seconds=1 if fate == "expired" else 600))
    job = store.submit(Order(A, REQUEST, callback=CALLBACK))
    redis.client.config_set("maxmemory", int(fate == "full"))
    try:
        if fate == "lost":
            ledger.redis.delete(keys.job_key(job))
        else:
            claim(ledger).finish(ANSWER)
        if fate in ("deleted", "full"):
            store.delete(store.read(job, A))
        eventually(lambda: upkeep.tidy(ledger) or not ledger.redis.hexists(keys.ACCOUNTS, f"job:{job}"))
        assert 0 < store.census().stored_bytes < 2_000
        ((receiver, _),) = callbacks.due(ledger, 1).items()
        attempt = DeliveryAttempt.claim(ledger, job, receiver)
        attempt.record(Answer("Taken.", 200), 20)
    finally:
        redis.client.config_set("maxmemory", 0)
    told = orjson.loads(attempt.message)
    expected = ("failed", "job_failed") if fate == "lost" else ("succeeded", None)
    assert (told["id"], told["path"], told["status"], told.get("error", {}).get("code")) == (job, "/v1/fits", *expected)
    eventually(lambda: sweep(ledger) or set(ledger.redis.keys()) <= LASTING_KEYS)


@pytest.mark.parametrize("ended", [False, True])
def test_the_job_says_so_if_redis_loses_its_callback(store, ledger, ended):
    job = store.submit(Order(A, REQUEST, callback=CALLBACK))
    if ended:
        store.cancel(store.read(job, A))
    ledger.redis.delete(keys.job_key(job, "callback"))
    store.cancel(store.read(job, A))
    upkeep.tidy(ledger)
    assert not any(attempts(ledger))
    shown = store.read(job, A).listed().callback
    assert (shown.status, "gone from Redis" in shown.detail) == ("failed", True)
    store.delete(store.read(job, A))
    assert set(ledger.redis.keys()) <= LASTING_KEYS


def test_tenants_have_their_own_lines_and_a_huge_error_is_left_out(store, ledger):
    for tenant in (A, B):
        store.submit(Order(tenant, REQUEST, callback=CALLBACK))
        claim(ledger).finish(Outcome(422, orjson.dumps({"detail": "x" * 20_000})))
    found = attempts(ledger)
    assert len({attempt.receiver for attempt in found}) == 2
    assert [len(attempt.message) < 1_000 for attempt in found] == [True, True]

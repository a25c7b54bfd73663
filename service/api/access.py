"""Who is calling, and whether they have calls left this minute."""

import hmac
import math
import threading
import time
from dataclasses import dataclass, field

from flask import Request
from redis import RedisError

from service import logs
from service.api.observation import KEY_NUMBER
from service.api.responses import RateLimited
from service.jobs.store import JobStore
from service.operations.problems import Problem
from service.settings import Settings
from service.tenants import ANONYMOUS, Tenant, digest_of, tenants_by_digest

# A process draws this share of a minute's allowance at a time, which keeps Redis off most requests' path.
DRAW_SHARE = 0.005
OUTAGE_SECONDS = 0.5  # after Redis fails to answer, callers pass unmetered for this long
KEYS_FILE_SECONDS = 1.0  # between readings of the keys file


@dataclass
class _Allowance:
    left: float = 0
    spent: bool = False  # Redis has no more to give this minute
    until: float = 0.0
    lock: threading.Lock = field(default_factory=threading.Lock)


class Access:
    def __init__(self, settings: Settings, store: JobStore) -> None:
        self._settings, self._store, self._per_minute = settings, store, settings.rate_limit
        self._tenants = tenants_by_digest(settings.api_keys, settings.api_keys_file)
        self._read_at, self._complaint = time.monotonic(), ""
        self._allowances: dict[str, _Allowance] = {}

    def admit(self, request: Request) -> Tenant:
        """The caller's tenant, once their key and their rate are checked."""
        tenant = self.identify(request)
        if self._per_minute:
            self._spend(tenant.name)
        return tenant

    def identify(self, request: Request) -> Tenant:
        if not self._settings.has_keys:
            return Tenant(ANONYMOUS)
        tenants = self._known_tenants()
        scheme, _, token = request.headers.get("Authorization", "").partition(" ")
        for offered in (token if scheme.lower() == "bearer" else "", request.headers.get("X-API-Key", "")):
            # Digests have one length, and every key is compared, so the time taken tells nothing.
            digest = digest_of(offered.strip())
            matches = [hmac.compare_digest(digest, known) for known in tenants]
            if any(matches):
                request.environ[KEY_NUMBER] = matches.index(True) + 1
                return tenants[digest]
        raise Problem(401, "unauthorized", "Send a valid key as `Authorization: Bearer KEY` or `X-API-Key: KEY`.")

    def _known_tenants(self) -> dict[bytes, Tenant]:
        """Keys in the file change without a restart. While it is wrong or half written, the last good ones hold."""
        if self._settings.api_keys_file and time.monotonic() - self._read_at > KEYS_FILE_SECONDS:
            self._read_at = time.monotonic()
            try:
                self._tenants = tenants_by_digest(self._settings.api_keys, self._settings.api_keys_file)
                self._complaint = ""
            except ValueError as error:
                if str(error) != self._complaint:
                    logs.warning("keys_file_ignored", reason=str(error))
                self._complaint = str(error)
        return self._tenants

    def _spend(self, owner: str) -> None:
        allowance = self._allowances.get(owner) or self._allowances.setdefault(owner, _Allowance())
        with allowance.lock:
            if time.monotonic() >= allowance.until or not (allowance.left or allowance.spent):
                self._draw(owner, allowance)
            if not allowance.left:
                detail = (
                    f"Too many requests were sent. The limit is {self._per_minute:,} requests a minute "
                    "(FIELDLIFE_RATE_PER_MINUTE)."
                )
                raise RateLimited(detail, max(1, math.ceil(allowance.until - time.monotonic())))
            allowance.left -= 1

    def _draw(self, owner: str, allowance: _Allowance) -> None:
        wanted = max(1, int(self._per_minute * DRAW_SHARE))
        try:
            allowance.left, seconds = self._store.allowance(owner, wanted, self._per_minute)
        except RedisError:
            allowance.left, seconds = math.inf, OUTAGE_SECONDS
        allowance.spent, allowance.until = allowance.left < wanted, time.monotonic() + seconds

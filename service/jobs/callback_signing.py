"""Symmetric signatures, as the Standard Webhooks specification (https://www.standardwebhooks.com) describes them."""

import base64
import hmac
from collections.abc import Iterable

SHORTEST_KEY_BYTES, LONGEST_KEY_BYTES = 24, 64


def signing_keys(text: str) -> tuple[bytes, ...]:
    """Read one secret, or several with commas between them while one replaces another."""
    try:
        encoded = (secret.strip().removeprefix("whsec_").rstrip("=") for secret in text.split(","))
        found = tuple(base64.b64decode(secret + "=" * (-len(secret) % 4), validate=True) for secret in encoded)
    except ValueError:
        found = ()
    if not found or not all(SHORTEST_KEY_BYTES <= len(key) <= LONGEST_KEY_BYTES for key in found):
        raise ValueError(
            f"must be `whsec_` and then {SHORTEST_KEY_BYTES} to {LONGEST_KEY_BYTES} random bytes in base64, "
            "such as `openssl rand -base64 32` gives"
        )
    return found


def signed_headers(keys: Iterable[bytes], message_id: str, timestamp: int, body: bytes) -> dict[str, str]:
    content = f"{message_id}.{timestamp}.".encode() + body
    signatures = (base64.b64encode(hmac.digest(key, content, "sha256")).decode() for key in keys)
    return {
        "webhook-id": message_id,
        "webhook-timestamp": str(timestamp),
        "webhook-signature": " ".join(f"v1,{signature}" for signature in signatures),
    }

"""An event's hash. Filed hashes and a migration rest on this form, so it never changes."""

import hashlib
import json
from datetime import UTC, datetime
from typing import Any
from uuid import UUID

START = "0" * 64  # what a round's first event follows
HASHED = ("previous", "round_id", "at", "actor_id", "actor_name", "action", "subject", "changes")

_encode = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(",", ":")).encode


def event_hash(previous: str, round_id: UUID, at: datetime, actor_id: UUID, *told: Any) -> str:
    """Hash the fields named in `HASHED`, given in that order."""
    when = at.astimezone(UTC).isoformat(timespec="microseconds").replace("+00:00", "Z")
    text = _encode(["ringtrial-audit-1", previous, str(round_id), when, str(actor_id), *told])
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()

"""Django's database sessions, stored so that a copy of the table signs nobody in.

A row is found by a hash of the cookie. Its content is sealed, since it can hold a reset link.
"""

from contextlib import suppress
from typing import Any

from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends import db
from django.contrib.sessions.models import Session
from django.utils import timezone

from accounts.models import User
from web.sealing import digest, seal, unseal

_COOKIE_LENGTH = 32


def _row_key(cookie: str | None) -> str:
    return digest(cookie or "")[:40]


def _live_row(cookie: str | None) -> Session | None:
    row = Session.objects.filter(session_key=_row_key(cookie)).first()
    return row if row and row.expire_date > timezone.now() else None


class SessionStore(db.SessionStore):
    def encode(self, session_dict: dict[str, Any]) -> str:
        return seal(super().encode(session_dict))

    def decode(self, session_data: Any) -> dict[str, Any]:
        # What an earlier release stored is only signed.
        with suppress(ValueError):
            session_data = unseal(session_data)
        return super().decode(session_data)

    def _get_session_from_db(self) -> Session | None:
        row = _live_row(cookie := self.session_key)
        # An earlier release stored the cookie itself. A hash is longer, so none passes for one.
        if not row and cookie and len(cookie) == _COOKIE_LENGTH:
            live = Session.objects.filter(expire_date__gt=timezone.now())
            live.filter(session_key=cookie).update(session_key=_row_key(cookie))
            row = _live_row(cookie)
        if not row:
            self._session_key = None
        return row

    def exists(self, session_key: str) -> bool:
        return super().exists(_row_key(session_key))

    def create_model_instance(self, data: dict[str, Any]) -> Any:
        row = super().create_model_instance(data)
        row.session_key = _row_key(row.session_key)
        return row

    def delete(self, session_key: str | None = None) -> None:
        super().delete(_row_key(session_key or self.session_key))


def end_sessions(user: User, but: str | None = None) -> None:
    """Sign someone out everywhere, except in the browser that has the cookie `but`."""
    store = SessionStore()
    live = Session.objects.filter(expire_date__gt=timezone.now()).exclude(pk=_row_key(but))
    theirs = [
        row.pk
        for row in live.iterator()
        if store.decode(row.session_data).get(SESSION_KEY) == str(user.id)
    ]
    Session.objects.filter(pk__in=theirs).delete()

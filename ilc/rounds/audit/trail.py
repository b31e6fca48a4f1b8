"""Writing the audit trail. Call it inside the transaction that makes the change."""

from collections.abc import Iterable, Mapping
from decimal import Decimal

from django.db.models import Model
from django.utils.text import capfirst

from accounts.models import User
from documents.notation import typed
from ilc.models.audit import Action, AuditEvent
from ilc.rounds.access import Access

Values = Mapping[str, object]


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, Decimal):
        return typed(value)
    return "" if value is None else str(value)


def values_of(instance: Model, fields: Iterable[str]) -> dict[str, object]:
    """Read fields under the names that their forms give them."""
    return {
        capfirst(str(getattr(instance._meta.get_field(name), "verbose_name", name))): getattr(
            instance, name
        )
        for name in fields
    }


def differences(before: Values, after: Values) -> list[dict[str, str]]:
    rows = [
        {"field": field, "before": _text(before.get(field)), "after": _text(after.get(field))}
        for field in {**after, **before}
    ]
    return [row for row in rows if row["before"] != row["after"]]


def event_fields(
    user: User, subject: object, before: Values | None, after: Values | None
) -> dict[str, object]:
    """What an event holds in any trail, besides its owner and its action."""
    return {
        "actor": user,
        "actor_name": f"{user.name} ({user.email})",
        "subject": str(subject),
        "changes": differences(before or {}, after or {}),
    }


def record(
    access: Access,
    action: Action,
    subject: object = "",
    before: Values | None = None,
    after: Values | None = None,
) -> None:
    told = event_fields(access.user, subject, before, after)
    AuditEvent.objects.create(round=access.round, action=action, **told)

"""Writing the provider's trail. Call it inside the transaction that makes the change."""

from ilc.rounds.audit.trail import Values, event_fields
from provider.access import ProviderAccess
from provider.models.audit import ProviderAction, ProviderEvent


def record(
    access: ProviderAccess,
    action: ProviderAction,
    subject: object = "",
    before: Values | None = None,
    after: Values | None = None,
) -> None:
    told = event_fields(access.user, subject, before, after)
    ProviderEvent.objects.create(provider=access.provider, action=action, **told)

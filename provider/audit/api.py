from django.db.models import QuerySet

from ilc.rounds.audit.api import AuditChainSerializer, AuditEventSerializer
from ilc.rounds.audit.checking import Chain, check_chain
from provider.access import ProviderAccess, on_provider
from provider.models.audit import ProviderEvent


class ProviderEventSerializer(AuditEventSerializer):
    class Meta:
        model = ProviderEvent
        fields = AuditEventSerializer.Meta.fields


@on_provider(gives=ProviderEventSerializer, paged=True)
def list_provider_events(access: ProviderAccess) -> QuerySet[ProviderEvent]:
    """Read a provider's audit trail of what belongs to no round, oldest first.

    For its managers.
    """
    return access.provider.events.order_by("id")


@on_provider(gives=AuditChainSerializer)
def check_provider_chain(access: ProviderAccess) -> Chain:
    """Check the hash chain of a provider's audit trail, and get the head hash to file.

    For its managers.
    """
    return check_chain(access.provider)

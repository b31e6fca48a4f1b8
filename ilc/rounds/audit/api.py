from django.db.models import QuerySet
from rest_framework import serializers

from ilc.models.audit import AuditEvent
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.checking import Chain, check_chain
from ilc.rounds.operations import on_round
from web.api.fields import Output


class FieldChangeSerializer(Output):
    field = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class AuditEventSerializer(Output, serializers.ModelSerializer):
    actor = serializers.CharField(source="actor_name", help_text="Name and address at the time.")
    actor_id = serializers.UUIDField()
    changes = FieldChangeSerializer(many=True)

    class Meta:
        model = AuditEvent
        # No id: it counts every provider's events.
        fields = ["at", "actor", "action", "subject", "changes", "actor_id", "previous", "sha256"]


class AuditChainSerializer(Output):
    holds = serializers.BooleanField()
    events = serializers.IntegerField()
    head = serializers.CharField(allow_blank=True, help_text="Empty if the chain is broken.")
    fault = serializers.CharField(allow_blank=True, help_text="The first one, if it is broken.")


@on_round(RUN, gives=AuditEventSerializer, paged=True)
def list_audit_events(access: Access) -> QuerySet[AuditEvent]:
    """Read the audit trail, oldest first.

    For the organiser.
    """
    # Oldest first, so that a new event does not shift the pages under a script.
    return access.round.events.order_by("id")


@on_round(RUN, gives=AuditChainSerializer)
def check_audit_chain(access: Access) -> Chain:
    """Check the audit trail's hash chain, and get the head hash to file.

    For the organiser. A filed hash matches if the chain holds and an event has it as `sha256`.
    """
    return check_chain(access.round)

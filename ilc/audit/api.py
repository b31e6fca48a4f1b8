from django.db.models import QuerySet
from rest_framework import serializers

from accounts.api.fields import Output
from ilc.access import RUN, Access
from ilc.api import on_round
from ilc.audit.models import AuditEvent


class FieldChangeSerializer(Output):
    field = serializers.CharField()
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class AuditEventSerializer(Output, serializers.ModelSerializer):
    actor = serializers.CharField(source="actor_name", help_text="Name and address at the time.")
    changes = FieldChangeSerializer(many=True)

    class Meta:
        model = AuditEvent
        # No id: it counts every provider's events.
        fields = ["at", "actor", "action", "subject", "changes"]


@on_round(RUN, gives=AuditEventSerializer, paged=True)
def list_audit_events(access: Access) -> QuerySet[AuditEvent]:
    """Read the audit trail, oldest first.

    For the organiser.
    """
    # Oldest first, so that a new event does not shift the pages under a script.
    return access.round.events.order_by("id")

"""What the circulation's operations take and give."""

from typing import Any

from rest_framework import serializers

from accounts.models import Organisation
from ilc.circulation import actions
from ilc.circulation.access import (
    STATES,
)
from ilc.circulation.forms import DispatchForm, ReceiptForm
from ilc.circulation.photos import PhotoField
from ilc.core.plan import MAX_MEASUREMENTS
from ilc.models.circulation import BlockedPeriod, DamageReport, Recall, Schedule, Stop
from ilc.rounds.operations import FileSerializer, ReasonSerializer, loop_number
from web.api.fields import Choice, Day, Input, Output, Upload, text_like

_NULL_AT_REFERENCE = "Null for the reference laboratory, or the provider in a round without one."


class InLoopSerializer(Input):
    loop = loop_number()


class NewScheduleSerializer(Input, serializers.ModelSerializer):
    loop = loop_number()
    start = Day(required=False, help_text="The first day at the reference laboratory.")

    class Meta:
        model = Schedule
        fields = ["loop", *actions.SETTINGS]


class ScheduleChangeSerializer(NewScheduleSerializer):
    order = serializers.ListField(
        child=serializers.UUIDField(), help_text="The id of every stop that is not dropped."
    )
    close_gaps = serializers.BooleanField(help_text="Move slots earlier where they can be.")

    class Meta:
        model = Schedule
        fields = ["loop", *actions.SETTINGS, "order", "close_gaps"]


class NewStopSerializer(Input):
    participation = serializers.UUIDField()
    after = serializers.UUIDField(required=False, help_text="A stop. The new one is last without.")
    loop = loop_number("That of `after`, or else the first, unless given.")
    is_further = serializers.BooleanField(
        required=False,
        help_text="A further measurement, which counts beside the laboratory's others. Otherwise "
        "the results of a second stop replace the earlier ones.",
    )


class StarSerializer(InLoopSerializer):
    every = serializers.IntegerField(
        required=False,
        min_value=1,
        max_value=MAX_MEASUREMENTS,
        help_text="Laboratories between the pilot's measurements. 1 unless given.",
    )


class StopChangeSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = Stop
        fields = actions.LENGTHS


class DelaySerializer(ReasonSerializer):
    not_before = Day(required=False, allow_null=True, help_text="The earliest start.")
    until = Day(required=False, allow_null=True, help_text="The earliest end.")


class ReceiptSerializer(Input):
    date = Day()
    condition = Choice(Stop.Condition.values)
    note = text_like(ReceiptForm, "note", help_text="Needed unless the condition is good.")
    photo = Upload(PhotoField, required=False, help_text="JPEG or PNG, to 20 MB and 65 megapixels.")


class DispatchSerializer(Input):
    date = Day()
    carrier = text_like(DispatchForm, "carrier")
    tracking_number = text_like(DispatchForm, "tracking_number")


class NewBlockedPeriodSerializer(Input):
    participation = serializers.UUIDField(allow_null=True, help_text=_NULL_AT_REFERENCE)
    first = Day()
    last = Day(required=False, help_text="The same as `first` unless given.")


class NewRecallSerializer(ReasonSerializer):
    after = serializers.UUIDField(required=False, help_text="A stop. The current one without.")
    loop = loop_number("That of `after`, or else the first, unless given.")


class RecallTakingBackSerializer(ReasonSerializer):
    loop = loop_number()


class PostalAddressSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ["name", "address", "country", "phone", "email"]


class DamageReportSerializer(Output, serializers.ModelSerializer):
    condition = Choice(["", *Stop.Condition.values])
    photo = FileSerializer(allow_null=True)

    class Meta:
        model = DamageReport
        fields = [
            "id",
            "number",
            "reported_at",
            "condition",
            "note",
            "photo",
            "is_open",
            "decision",
        ]


class StopSerializer(Output, serializers.ModelSerializer):
    participation = serializers.UUIDField(
        source="participation_id", allow_null=True, help_text=_NULL_AT_REFERENCE
    )
    condition = Choice(["", *Stop.Condition.values])
    photo = FileSerializer(allow_null=True)
    damage_reports = DamageReportSerializer(many=True, help_text="Oldest first.")
    loop = serializers.IntegerField()
    state = Choice(STATES)
    is_overdue = serializers.BooleanField()
    padlock_code = serializers.CharField(allow_blank=True, help_text="Only during its turn.")
    next_laboratory = PostalAddressSerializer(allow_null=True, help_text="From its turn on.")
    incoming_carrier = serializers.CharField(allow_blank=True)
    incoming_tracking_number = serializers.CharField(allow_blank=True)

    class Meta:
        model = Stop
        fields = [
            *["id", "loop", "participation", "kind", "state", "is_overdue", "start", "end"],
            *["agreed_start", "agreed_end", "days", "transit_days", "not_before", "until"],
            *["incoming_carrier", "incoming_tracking_number", "padlock_code", "next_laboratory"],
            *["received_on", "condition", "note", "photo", "damage_is_open", "damage_reports"],
            *["dispatched_on", "dispatch_is_presumed", "carrier", "tracking_number"],
        ]

    def to_representation(self, instance: Any) -> Any:
        return super().to_representation(
            vars(instance.stop)
            | vars(instance)
            | {"photo": instance.stop.photo, "loop": instance.loop}
        )


class BlockedPeriodSerializer(Output, serializers.ModelSerializer):
    participation = serializers.UUIDField(
        source="participation_id", allow_null=True, help_text=_NULL_AT_REFERENCE
    )

    class Meta:
        model = BlockedPeriod
        fields = ["id", "participation", "first", "last"]


class RecallSerializer(Output, serializers.ModelSerializer):
    stop = serializers.UUIDField(source="stop_id", allow_null=True)

    class Meta:
        model = Recall
        fields = ["id", "loop", "stop", "reason", "made_at", "taken_back_at", "taken_back_reason"]


class ScheduleSettingsSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Schedule
        fields = actions.SETTINGS


class ScheduleSerializer(Output):
    loop = serializers.IntegerField()
    announced_at = serializers.DateTimeField(allow_null=True)
    settings = ScheduleSettingsSerializer(allow_null=True, help_text="For the organiser only.")
    stops = StopSerializer(many=True, help_text="In order. A laboratory gets only its own.")
    blocked = BlockedPeriodSerializer(many=True, help_text="A laboratory gets only its own.")
    recalls = RecallSerializer(many=True, help_text="For the staff only.")

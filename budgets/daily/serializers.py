from rest_framework import serializers

from budgets.daily.particulars import MAX_NAME
from web.api.fields import Day, Input


def name_field() -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, max_length=MAX_NAME)


def notices_field() -> serializers.ListField:
    return serializers.ListField(
        child=serializers.CharField(),
        help_text="What this rests on that has since been changed or deleted.",
    )


class PeriodSerializer(Input):
    first = Day(required=False, help_text="The first date of measurement to include.")
    last = Day(required=False, help_text="The last.")
    approved = serializers.BooleanField(
        required=False, help_text="Give approved editions only, in place of the latest."
    )

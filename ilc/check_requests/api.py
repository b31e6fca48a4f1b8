"""Requests that a laboratory check its results."""

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from ilc.check_requests import actions
from ilc.check_requests.changes import changes_after
from ilc.check_requests.forms import AnswerForm
from ilc.core.plan import MAX_POINTS
from ilc.models.check_requests import CheckRequest
from ilc.models.enrolment import Participation
from ilc.rounds.access import COMMENT, EVALUATE, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Choice, Input, Output, text_like

_CHECKS = {"check": actions.checks_for}


class ResultDifferenceSerializer(Output):
    subject = serializers.CharField()
    measurement = serializers.IntegerField(help_text="0 where the laboratory has only one.")
    before = serializers.CharField(allow_blank=True)
    after = serializers.CharField(allow_blank=True)


class CheckRequestSerializer(Output):
    id = serializers.UUIDField()
    participation = serializers.UUIDField()
    measurands = serializers.ListField(child=serializers.UUIDField())
    text = serializers.CharField(help_text="The same in every request.")
    asked_at = serializers.DateTimeField()
    is_open = serializers.BooleanField()
    taken_back_at = serializers.DateTimeField(allow_null=True)
    answer = Choice(["", *CheckRequest.Answer.values], help_text="Empty until it is answered.")
    explanation = serializers.CharField(allow_blank=True)
    answered_at = serializers.DateTimeField(allow_null=True)
    changes = ResultDifferenceSerializer(many=True, help_text="In the results, since the request.")


class NewCheckRequestSerializer(Input):
    measurands = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        allow_empty=False,
        max_length=MAX_POINTS,
        help_text="Ids of points or measurands. All that the laboratory reported, unless given.",
    )


class CheckAnswerSerializer(Input):
    answer = Choice(CheckRequest.Answer.values, help_text="Submit corrected results first.")
    explanation = text_like(AnswerForm, "explanation")


def _shown(access: Access, checks: list[CheckRequest]) -> list[dict[str, object]]:
    plain = ["id", "asked_at", "taken_back_at", "answer", "explanation", "answered_at"]
    changes = changes_after(checks, access.round.plan())
    return [
        {name: getattr(each, name) for name in plain}
        | {
            "participation": each.participation_id,
            "measurands": [measurand.id for measurand in each.measurands.all()],
            "text": actions.request_text(),
            "is_open": each.is_open and each.participation.is_active and access.round.is_under_way,
            "changes": changes[each.id],
        }
        for each in checks
    ]


@on_round(SEE_SUBMISSIONS, gives=CheckRequestSerializer, paged=True)
def list_check_requests(access: Access) -> list[dict[str, object]]:
    """List the requests to check results.

    The staff get all of them, and a laboratory its own.
    """
    return _shown(access, list(actions.checks_for(access)))


@on_round(EVALUATE, takes=NewCheckRequestSerializer, gives=CheckRequestSerializer, status=201)
def ask_to_check(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Ask a laboratory to check its results.

    For the staff, before the first report. The wording is fixed, and tells neither the size nor
    the sign of a discrepancy.
    """
    ids = set(body.get("measurands", []))
    measurands = list(access.round.measurands.filter(id__in=ids))
    if len(measurands) < len(ids):
        refusal = _("These are not all ids of the round’s points or measurands.")
        raise ValidationError({"measurands": refusal})
    return _shown(access, [actions.ask_to_check(access, participation, measurands)])[0]


@on_round(COMMENT, _CHECKS, takes=CheckAnswerSerializer, gives=CheckRequestSerializer)
def answer_check_request(access: Access, check: CheckRequest, body: Any) -> dict[str, object]:
    """Confirm your results, or say that you have corrected them.

    For the laboratory that was asked. The report may print the explanation.
    """
    actions.answer_check(access, check, **body)
    return _shown(access, [check])[0]


@on_round(EVALUATE, _CHECKS, takes=ReasonSerializer, gives=CheckRequestSerializer)
def take_back_check_request(access: Access, check: CheckRequest, body: Any) -> dict[str, object]:
    """Take back a request that has not been answered.

    For the staff. The laboratory is not told the reason.
    """
    actions.take_back_check(access, check, **body)
    return _shown(access, [check])[0]

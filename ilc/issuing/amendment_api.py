"""Amending a final report."""

from typing import Any

from rest_framework import serializers

from ilc.issuing import amendments
from ilc.issuing.assemble import assemble
from ilc.issuing.forms import AmendmentForm
from ilc.rounds.access import EVALUATE, RUN, Access
from ilc.rounds.operations import on_round
from web.api.fields import Day, Input, Output, text_like


class NewAmendmentSerializer(Input):
    reason = text_like(AmendmentForm, "reason", help_text="Printed in the amended report.")


class AmendmentSerializer(Output):
    original = serializers.CharField(help_text="The identifier of the report that is amended.")
    original_issued = Day()
    reason = serializers.CharField()
    scores_changed = serializers.ListField(child=serializers.CharField(), help_text="Codes.")
    verdicts_changed = serializers.ListField(child=serializers.CharField(), help_text="Codes.")


class OpenAmendmentSerializer(Output):
    amendment = AmendmentSerializer(allow_null=True, help_text="Null unless one is open.")


def _open(access: Access) -> dict[str, object]:
    round = access.round
    return {"amendment": assemble(round, "preview").amendment if round.is_being_amended else None}


@on_round(EVALUATE, gives=OpenAmendmentSerializer)
def read_amendment(access: Access) -> dict[str, object]:
    """Read the open amendment, with the codes whose scores it has changed so far.

    For the staff.
    """
    return _open(access)


@on_round(RUN, takes=NewAmendmentSerializer, gives=OpenAmendmentSerializer)
def open_amendment(access: Access, body: dict[str, Any]) -> dict[str, object]:
    """Open an amendment to the final report, or reword its reason.

    For the organiser. The staff can then make corrections, and `reports/issue-final/` issues the
    amended report.
    """
    amendments.open_amendment(access, **body)
    return _open(access)


@on_round(RUN)
def drop_amendment(access: Access) -> None:
    """Drop an amendment that has changed nothing.

    For the organiser.
    """
    amendments.drop_amendment(access)

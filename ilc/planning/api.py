"""Rounds and their plans."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.models import Organisation, User
from ilc.circulation import deadlines
from ilc.enrolment.disclosure.api import AnnouncedDisclosureSerializer, described
from ilc.enrolment.pilot import pilot_statement
from ilc.models.enrolment import Role
from ilc.models.rounds import Round
from ilc.planning import actions
from ilc.rounds.access import EVALUATE, READ_PLAN, RUN, Access, access_in, rounds_of
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Choice, Input, Output, chosen
from web.api.operations import Arguments, operation


class PlanSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = Round
        fields = actions.PLAN_FIELDS
        extra_kwargs = {
            "time_zone": {"help_text": "Such as Europe/Stockholm. UTC unless given."},
            "kind": {"help_text": "How the items reach the laboratories, and what is reported."},
            "stays_put": {"help_text": "The laboratories visit the item. Not if simultaneous."},
            "method": {"help_text": "How a reference laboratory's calibrations allow for drift."},
            "asks_certificates": {"help_text": "Unless given, true where `kind` is `calibration`."},
            "circulation_start": {"help_text": "If simultaneous, when the items are sent out."},
            "circulation_end": {"help_text": "If simultaneous, when the results are due."},
        }


class NewRoundSerializer(PlanSerializer):
    provider = serializers.UUIDField(required=False, help_text="Needed if you manage several.")

    class Meta(PlanSerializer.Meta):
        fields = ["provider", *actions.PLAN_FIELDS]
        validators: list[Any] = []


class ProviderSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ["name", "address", "email", "phone"]


class RoundSummarySerializer(Output, serializers.ModelSerializer):
    provider = ProviderSerializer()

    class Meta:
        model = Round
        fields = ["id", "identifier", "title", "kind", "provider", "stage", *actions.DATE_FIELDS]


# With the terms that a laboratory accepts on joining.
class TermsSerializer(RoundSummarySerializer):
    disclosure = serializers.SerializerMethodField()
    pilot = serializers.SerializerMethodField(help_text="In words. Empty if there is none.")

    @extend_schema_field(AnnouncedDisclosureSerializer)
    def get_disclosure(self, round: Round) -> Any:
        return AnnouncedDisclosureSerializer(described(round, round.disclosure)).data

    def get_pilot(self, round: Round) -> str:
        return pilot_statement(round)


class OwnParticipationSerializer(Output):
    id = serializers.UUIDField()
    laboratory = serializers.UUIDField(source="laboratory_id")
    code = serializers.CharField()


class RoundSerializer(TermsSerializer):
    reference_laboratory = serializers.CharField(allow_null=True, help_text="Its name.")
    comments_due = serializers.SerializerMethodField()
    own_roles = serializers.SerializerMethodField()
    own_participations = serializers.SerializerMethodField()

    class Meta(RoundSummarySerializer.Meta):
        fields = [
            *["id", "provider", "stage", *actions.PLAN_FIELDS, "reference_laboratory"],
            *["comments_due", "cancellation_reason", "own_roles", "own_participations"],
            *["disclosure", "pilot"],
        ]

    def to_representation(self, instance: Any) -> Any:
        self.access: Access = instance
        return super().to_representation(self.access.round)

    def get_pilot(self, round: Round) -> str:
        return pilot_statement(round, is_on_round=True)

    def get_comments_due(self, round: Round) -> date | None:
        return deadlines.comments_due(round)

    @extend_schema_field(serializers.ListField(child=Choice(Role.values)))
    def get_own_roles(self, round: Round) -> list[str]:
        return [role.value for role in Role if role in self.access.roles]

    @extend_schema_field(OwnParticipationSerializer(many=True))
    def get_own_participations(self, round: Round) -> Any:
        return OwnParticipationSerializer(self.access.own, many=True).data


@operation(gives=RoundSummarySerializer, paged=True)
def list_rounds(user: User) -> QuerySet[Round]:
    """List the rounds that you are on, newest first."""
    return rounds_of(user)


def chosen_provider(user: User, body: dict[str, Any]) -> Organisation:
    refusal = _("This is not the id of a provider that you manage.")
    return chosen(actions.providers_of(user), body, "provider", refusal)


def _create(user: User, body: dict[str, Any], copy_of: Round | None = None) -> Access:
    provider = chosen_provider(user, body)
    plan = {name: value for name, value in body.items() if name != "provider"}
    return access_in(actions.create_round(user, provider, copy_of, **plan), user)


def manages_a_provider(request: Any) -> Arguments:
    actions.providers_of(request.user)
    return {"user": request.user}


@operation(manages_a_provider, takes=NewRoundSerializer, gives=RoundSerializer, status=201)
def create_round(user: User, body: dict[str, Any]) -> Access:
    """Create a round.

    For a provider's managers. Laboratories cannot see it until it is published. Its `kind` is
    `calibration` unless given, and decides the scoring that it starts with.
    """
    return _create(user, body)


@on_round(RUN, takes=NewRoundSerializer, gives=RoundSerializer, status=201)
def copy_round(access: Access, body: dict[str, Any]) -> Access:
    """Create a round as a copy of this one.

    For the organiser. The copy takes the kind, the plan, and the artefacts or the items with
    their announced rules, but no dates and no people.
    """
    return _create(access.user, body, copy_of=access.round)


@on_round(READ_PLAN, gives=RoundSerializer)
def read_round(access: Access) -> Access:
    """Read a round's plan and stage, and your own roles and code."""
    return access


@on_round(RUN, takes=PlanSerializer, gives=RoundSerializer)
def change_round(access: Access, body: dict[str, Any]) -> Access:
    """Change the plan.

    For the organiser. `kind`, `asks_certificates`, `method` and `strict` are fixed once the round
    is published. Another `kind` turns points into measurands or back, or is refused with what to
    remove first.
    """
    actions.change_plan(access, **body)
    return access


@on_round(RUN, gives=RoundSerializer)
def publish_round(access: Access) -> Access:
    """Publish the round in the catalogue.

    For the organiser. It needs a description, a point or measurand, and rules that can give
    verdicts. It cannot be hidden again.
    """
    actions.publish_round(access)
    return access


@on_round(RUN, gives=RoundSerializer)
def start_circulation(access: Access) -> Access:
    """Start the circulation.

    For the organiser. The first submission does so too. In a simultaneous round, either
    tells the laboratories that the items are sent out and when their results are due.
    """
    actions.start_circulation(access)
    return access


@on_round(EVALUATE, gives=RoundSerializer)
def end_circulation(access: Access) -> Access:
    """End the circulation.

    For the staff. The last closing calibration does so too.
    """
    actions.end_circulation(access)
    return access


@on_round(EVALUATE, takes=ReasonSerializer, gives=RoundSerializer)
def resume_circulation(access: Access, body: dict[str, Any]) -> Access:
    """Take back the end of the circulation.

    For the staff, until a draft is issued. Stops that were taken out stay out.
    """
    actions.resume_circulation(access, **body)
    return access


@on_round(RUN, takes=ReasonSerializer, gives=RoundSerializer)
def cancel_round(access: Access, body: dict[str, Any]) -> Access:
    """Cancel the round.

    For the organiser. This cannot be undone, and the laboratories are told the reason.
    """
    actions.cancel_round(access, **body)
    return access

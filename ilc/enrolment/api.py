"""Who is on a round: its laboratories, its team and the invitations to both."""

from typing import Any

from django.conf import settings
from django.db.models import QuerySet
from rest_framework import serializers

from accounts.api.account import PersonSerializer
from accounts.api.fields import Choice, Input, Output
from accounts.models import Organisation
from accounts.organisations import managers_of
from ilc.access import EVALUATE, RUN, SEE_SUBMISSIONS, Access
from ilc.api import ReasonSerializer, on_round
from ilc.enrolment import actions, invitations
from ilc.enrolment.models import INVITABLE_ROLES, Appointment, Participation, RoundInvitation


class LaboratorySerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ["id", "name", "country", "accreditation_body"]


class ParticipationSerializer(Output, serializers.ModelSerializer):
    round = serializers.UUIDField(source="round_id")
    laboratory = LaboratorySerializer()

    class Meta:
        model = Participation
        fields = ["id", "round", "laboratory", "status", "code", "message", "reason", "applied_at"]


class NewInvitationSerializer(Input):
    email = serializers.EmailField(max_length=254)
    role = Choice([role.value for role in INVITABLE_ROLES])


class InvitationSerializer(Output, serializers.ModelSerializer):
    is_open = serializers.BooleanField()
    link = serializers.SerializerMethodField(
        help_text="Only while it is open, and only on a site that has no mail server."
    )

    class Meta:
        model = RoundInvitation
        fields = ["id", "email", "role", "is_open", "expires_at", "accepted_at", "link"]

    def get_link(self, invitation: RoundInvitation) -> str | None:
        return invitation.link if invitation.is_open and not settings.HAS_MAIL_SERVER else None


class AppointmentSerializer(Output, serializers.ModelSerializer):
    name = serializers.CharField(source="user.name")
    email = serializers.EmailField(source="user.email")

    class Meta:
        model = Appointment
        fields = ["id", "name", "email", "role"]


class TeamSerializer(Output):
    organisers = PersonSerializer(many=True)
    reference_laboratory = LaboratorySerializer(allow_null=True)
    appointments = AppointmentSerializer(many=True, help_text="Evaluators and advisers.")


@on_round(SEE_SUBMISSIONS, gives=ParticipationSerializer, paged=True)
def list_participations(access: Access) -> QuerySet[Participation]:
    """List applicants and participants.

    The staff get all of them, and a participant its own.
    """
    return access.participations()


@on_round(SEE_SUBMISSIONS, gives=ParticipationSerializer)
def read_participation(access: Access, participation: Participation) -> Participation:
    """Read a laboratory's status and code."""
    return participation


@on_round(RUN, gives=ParticipationSerializer)
def accept_laboratory(access: Access, participation: Participation) -> Participation:
    """Accept an applicant, and draw its code.

    For the organiser.
    """
    actions.accept_laboratory(access, participation)
    return participation


_WITH_REASON: dict[str, Any] = {"takes": ReasonSerializer, "gives": ParticipationSerializer}


@on_round(RUN, **_WITH_REASON)
def decline_laboratory(access: Access, participation: Participation, body: Any) -> Participation:
    """Decline an applicant.

    For the organiser. The laboratory is told the reason.
    """
    actions.decline_laboratory(access, participation, **body)
    return participation


@on_round(actions.WITHDRAW, **_WITH_REASON)
def withdraw_laboratory(access: Access, participation: Participation, body: Any) -> Participation:
    """Withdraw a laboratory.

    For the organiser, and until the draft for the laboratory itself.
    """
    actions.withdraw_laboratory(access, participation, **body)
    return participation


@on_round(EVALUATE, **_WITH_REASON)
def exclude_laboratory(access: Access, participation: Participation, body: Any) -> Participation:
    """Exclude a laboratory from the evaluation.

    For the staff. The report prints the reason beside the code.
    """
    actions.exclude_laboratory(access, participation, **body)
    return participation


@on_round(EVALUATE, **_WITH_REASON)
def reinstate_laboratory(access: Access, participation: Participation, body: Any) -> Participation:
    """Reinstate a laboratory that was withdrawn or excluded.

    For the staff.
    """
    actions.reinstate_laboratory(access, participation, **body)
    return participation


@on_round(RUN, gives=InvitationSerializer, paged=True)
def list_invitations(access: Access) -> QuerySet[RoundInvitation]:
    """List the round's invitations.

    For the organiser.
    """
    return access.round.invitations.all()


@on_round(RUN, takes=NewInvitationSerializer, gives=InvitationSerializer, status=201)
def invite(access: Access, body: dict[str, Any]) -> RoundInvitation:
    """Invite someone to a role, by e-mail.

    For the organiser. A second invitation to the same role replaces the first.
    """
    return invitations.invite(access, **body)


@on_round(RUN, gives=InvitationSerializer)
def revoke_invitation(access: Access, invitation: RoundInvitation) -> RoundInvitation:
    """Withdraw an invitation.

    For the organiser.
    """
    invitations.withdraw_invitation(access, invitation)
    return invitation


def _team(access: Access) -> dict[str, object]:
    return {
        "organisers": managers_of(access.round.provider).order_by("name"),
        "reference_laboratory": access.round.reference_laboratory,
        "appointments": access.round.appointments.select_related("user"),
    }


@on_round(RUN, gives=TeamSerializer)
def read_team(access: Access) -> dict[str, object]:
    """Read who is on the team.

    For the organiser. People join it by invitation.
    """
    return _team(access)


@on_round(RUN, gives=TeamSerializer)
def act_as_reference_laboratory(access: Access) -> dict[str, object]:
    """Make the provider its own reference laboratory.

    For the organiser.
    """
    invitations.act_as_reference_laboratory(access)
    return _team(access)


@on_round(RUN)
def end_appointment(access: Access, appointment: Appointment) -> None:
    """Take an evaluator or adviser off the round.

    For the organiser.
    """
    invitations.end_appointment(access, appointment)

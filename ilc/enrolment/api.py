"""Who is on a round: its laboratories, its team and the invitations to both."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from accounts.api.account import PersonSerializer
from accounts.models import Organisation
from accounts.organisations import managers_of
from ilc.enrolment import actions, duplicates, invitations, reference_laboratory
from ilc.models.enrolment import INVITABLE_ROLES, Appointment, Participation, Role, RoundInvitation
from ilc.rounds.access import EVALUATE, RUN, SEE_SUBMISSIONS, Access
from ilc.rounds.operations import ReasonSerializer, on_round
from web.api.fields import Choice, Input, Output


class LaboratorySerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Organisation
        fields = ["id", "name", "country", "accreditation_body"]


class ParticipationSerializer(Output, serializers.ModelSerializer):
    round = serializers.UUIDField(source="round_id")
    laboratory = LaboratorySerializer()

    class Meta:
        model = Participation
        fields = [
            "id",
            "round",
            "laboratory",
            "status",
            "code",
            "message",
            "reason",
            "applied_at",
            "is_pilot",
        ]


class NewInvitationSerializer(Input):
    email = serializers.EmailField(max_length=254)
    role = Choice([role.value for role in INVITABLE_ROLES])


class InvitationSerializer(Output):
    id = serializers.UUIDField()
    email = serializers.EmailField()
    role = Choice(Role.values)
    is_open = serializers.BooleanField()
    expires_at = serializers.DateTimeField()
    accepted_at = serializers.DateTimeField(allow_null=True)
    link = serializers.CharField(
        allow_null=True, help_text="For its sender alone, while it is open and no mail brings it."
    )
    mail_failure = serializers.CharField(allow_null=True, help_text="Why its mail has not gone.")


class LookalikesSerializer(Output):
    participations = serializers.ListField(child=serializers.UUIDField())
    reason = serializers.CharField()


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


@on_round(EVALUATE, gives=LookalikesSerializer, paged=True)
def list_lookalikes(access: Access) -> list[dict[str, object]]:
    """List the applicants and participants that may be one laboratory, entered twice.

    For the staff.
    """
    found = duplicates.lookalikes(access.round)
    return [{"participations": list(each.names), "reason": each.reason} for each in found]


@on_round(RUN, gives=ParticipationSerializer)
def confirm_separate(access: Access, participation: Participation) -> Participation:
    """Confirm that a laboratory and those that look like it are separate.

    For the organiser.
    """
    duplicates.confirm_separate(access, participation)
    return participation


def _shown(invitation: RoundInvitation, access: Access) -> dict[str, object]:
    plain = ["id", "email", "role", "is_open", "expires_at", "accepted_at"]
    may_copy = invitation.may_be_copied and invitation.invited_by_id == access.user.id
    return {name: getattr(invitation, name) for name in plain} | {
        "link": invitation.link if may_copy else None,
        "mail_failure": invitation.failure if invitation.is_open else None,
    }


@on_round(RUN, gives=InvitationSerializer, paged=True)
def list_invitations(access: Access) -> list[dict[str, object]]:
    """List the round's invitations.

    For the organiser.
    """
    made = access.round.invitations.select_related("mail__failed_mail")
    return [_shown(each, access) for each in made]


@on_round(RUN, takes=NewInvitationSerializer, gives=InvitationSerializer, status=201)
def invite(access: Access, body: dict[str, Any]) -> dict[str, object]:
    """Invite someone to a role, by e-mail.

    For the organiser. A second invitation to the same role replaces the first.
    """
    return _shown(invitations.invite(access, **body), access)


@on_round(RUN, gives=InvitationSerializer, status=201)
def resend_invitation(access: Access, invitation: RoundInvitation) -> dict[str, object]:
    """Send an invitation again.

    For the organiser. The answer is a new invitation from you, which replaces this one.
    """
    return _shown(invitations.resend_invitation(access, invitation), access)


@on_round(RUN, gives=InvitationSerializer)
def revoke_invitation(access: Access, invitation: RoundInvitation) -> dict[str, object]:
    """Withdraw an invitation.

    For the organiser.
    """
    invitations.withdraw_invitation(access, invitation)
    return _shown(invitation, access)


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


class TakingBackReferenceSerializer(ReasonSerializer):
    laboratory = serializers.UUIDField(
        required=False, help_text="The one meant, so that a repeated request does no more."
    )


@on_round(RUN, takes=TakingBackReferenceSerializer, gives=TeamSerializer)
def take_back_reference_laboratory(access: Access, body: Any) -> dict[str, object]:
    """Take back the choice of the reference laboratory.

    For the organiser. The laboratory that it replaced, if any, has the role again.
    """
    reference_laboratory.take_back_reference_laboratory(
        access, body["reason"], body.get("laboratory")
    )
    return _team(access)


@on_round(RUN)
def end_appointment(access: Access, appointment: Appointment) -> None:
    """Take an evaluator or adviser off the round.

    For the organiser. Their invitations to the round are withdrawn. If they are left with no role
    at the provider, their tokens are revoked.
    """
    invitations.end_appointment(access, appointment)

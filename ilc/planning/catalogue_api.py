"""The way into a round: the public catalogue, applying, and accepting an invitation."""

from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from accounts.invitations import invitation_by_token
from accounts.models import Organisation, User
from ilc.enrolment import actions, invitations
from ilc.enrolment.api import ParticipationSerializer
from ilc.enrolment.disclosure.api import shown_disclosure_field
from ilc.enrolment.forms import ApplicationForm
from ilc.enrolment.pilot import with_pilot
from ilc.models.enrolment import LABORATORY_ROLES, Participation, RoundInvitation
from ilc.models.reports import Report
from ilc.models.rounds import Round
from ilc.orders.actions import OFFER, offer_of
from ilc.orders.api import NewOrderSerializer
from ilc.planning.actions import DAY_FIELDS, RULE_FIELDS
from ilc.planning.api import RoundSerializer, TermsSerializer
from ilc.planning.item_api import (
    AnnouncedArtefactSerializer,
    AnnouncedItemSerializer,
    ScoringSerializer,
)
from ilc.rounds.access import Access, access_to, catalogue, entered_by
from web.api.fields import Input, Output, chosen, text_like
from web.api.operations import Arguments, anyone, operation


class PublicReportSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = Report
        fields = ["id", "identifier", "superseded"]


class AnnouncementSerializer(TermsSerializer):
    takes_applications = serializers.BooleanField()
    reference_laboratory = serializers.CharField(allow_null=True, help_text="Its name.")
    artefacts = serializers.SerializerMethodField(help_text="If errors are reported.")
    items = serializers.SerializerMethodField(help_text="If values are reported.")
    rules = ScoringSerializer(source="scoring", help_text="The rules that are announced.")
    scoring = serializers.SerializerMethodField(help_text="As `rules`, but null with points.")
    offer = serializers.SerializerMethodField(help_text="A fingerprint of the fee and terms.")
    public_reports = PublicReportSerializer(many=True)

    class Meta(TermsSerializer.Meta):
        fields = [
            *TermsSerializer.Meta.fields,
            *["takes_applications", "description", "conditions", "data_note", "time_zone"],
            *[*DAY_FIELDS, *RULE_FIELDS, "reference_laboratory", "artefacts", "public_reports"],
            *[*OFFER, "offer", "stays_put"],
            *[
                "items",
                "scoring",
                "rules",
                "asks_certificates",
                "lettered_drafts",
                "gives_preliminary",
                "disclosure",
                "pilot",
            ],
        ]

    def get_offer(self, round: Round) -> str:
        return offer_of(round)

    @extend_schema_field(AnnouncedArtefactSerializer(many=True))
    def get_artefacts(self, round: Round) -> Any:
        artefacts = round.artefacts.all() if round.reports_errors else []
        return AnnouncedArtefactSerializer(artefacts, many=True).data

    @extend_schema_field(AnnouncedItemSerializer(many=True))
    def get_items(self, round: Round) -> Any:
        items = [] if round.reports_errors else round.artefacts.all()
        return AnnouncedItemSerializer(items, many=True).data

    @extend_schema_field(ScoringSerializer(allow_null=True))
    def get_scoring(self, round: Round) -> Any:
        return None if round.reports_errors else ScoringSerializer(round.scoring).data


class AcceptanceSerializer(Input):
    laboratory = serializers.UUIDField(
        required=False, help_text="Needed if you belong to several organisations."
    )
    disclosure = shown_disclosure_field()
    order = NewOrderSerializer(
        required=False,
        help_text="For a participant. What you leave out is as in your last order with this "
        "provider, except for `order_number`.",
    )


class ApplicationSerializer(AcceptanceSerializer):
    message = text_like(ApplicationForm, "message")


def _announcements() -> QuerySet[Round]:
    public = Report.objects.filter(is_public=True).defer("stored_snapshot")
    rounds = catalogue().select_related("reference_laboratory", "scoring")
    return rounds.prefetch_related(
        *["artefacts__measurands", "artefacts__replacements", "loops"],
        with_pilot(),
        Prefetch("reports", public, "public_reports"),
    )


@operation(anyone, gives=AnnouncementSerializer, paged=True, is_open=True)
def list_announcements() -> QuerySet[Round]:
    """List the published rounds, newest first."""
    return _announcements()


@operation(anyone, gives=AnnouncementSerializer, is_open=True)
def read_announcement(round_id: UUID) -> Round:
    """Read a round's public announcement."""
    return get_object_or_404(_announcements(), id=round_id)


def _laboratory(user: User, body: dict[str, Any]) -> Organisation:
    refusal = _("Give the id of an organisation that you belong to. Register it first if need be.")
    return chosen(user.organisations.all(), body, "laboratory", refusal)


def _published(request: Any, round_id: UUID) -> Arguments:
    return {"user": request.user, "round": get_object_or_404(catalogue(), id=round_id)}


@operation(_published, takes=ApplicationSerializer, gives=ParticipationSerializer, status=201)
def apply_to_round(user: User, round: Round, body: dict[str, Any]) -> Participation:
    """Apply to take part, and thereby accept the announced disclosure, fee and terms."""
    laboratory, message = _laboratory(user, body), body.get("message", "")
    return actions.apply_to_round(
        user, round, laboratory, message, body.get("disclosure"), body.get("order")
    )


@operation(gives=ParticipationSerializer, paged=True)
def list_own_participations(user: User) -> QuerySet[Participation]:
    """List your laboratories' applications and codes in all rounds, newest first."""
    return entered_by(user).select_related("laboratory").order_by("-applied_at")


def _invited(request: Any, token: str) -> Arguments:
    invitation = invitation_by_token(RoundInvitation, token)
    if request.user.email.lower() != invitation.email:
        raise PermissionDenied(_("This invitation was sent to another address."))
    return {"user": request.user, "invitation": invitation}


@operation(_invited, takes=AcceptanceSerializer, gives=RoundSerializer)
def accept_invitation(user: User, invitation: RoundInvitation, body: dict[str, Any]) -> Access:
    """Accept an invitation that was sent to your address.

    The token is the last part of the invitation's link. A participant thereby accepts the
    announced disclosure, fee and terms, and gets its code at once.
    """
    laboratory = _laboratory(user, body) if invitation.role in LABORATORY_ROLES else None
    # The answer shows the round, so an evaluator who may not see it yet is refused.
    with transaction.atomic():
        invitations.accept_invitation(
            user, invitation, laboratory, body.get("disclosure"), body.get("order")
        )
        return access_to(user, invitation.round_id)

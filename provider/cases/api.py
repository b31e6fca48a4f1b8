"""Complaints and appeals."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse, Http404
from rest_framework import serializers

from accounts.invitations import invitation_by_token, require_invitee
from accounts.models import User
from documents.downloads import as_pdf
from documents.models import StoredFile
from ilc.follow_up.files import pdf_of
from ilc.messages.api import AttachmentSerializer, attachments
from ilc.models.enrolment import Participation
from ilc.rounds.access import COMMENT, Access
from ilc.rounds.operations import XLSX, ReasonSerializer, on_round
from provider.access import ProviderAccess, on_provider
from provider.cases import actions, documents, forms, handlers
from provider.cases.access import (
    CONDUCT,
    DECIDE,
    MANAGE,
    READ,
    WITHDRAW,
    CaseAccess,
    all_cases,
    case_access,
    on_case,
    own_cases,
)
from provider.models.cases import Case, CaseEntry, HandlerInvitation
from web.api.fields import Choice, Day, Input, Output, text_like
from web.api.operations import Arguments, operation
from web.rate_limits import limited


class CaseSerializer(Output):
    id = serializers.UUIDField()
    number = serializers.CharField()
    kind = Choice(Case.Kind.values)
    provider = serializers.UUIDField(source="provider_id")
    round = serializers.UUIDField(source="round_id", allow_null=True)
    participation = serializers.UUIDField(source="participation_id", allow_null=True)
    complainant = serializers.CharField()
    channel = Choice(Case.Channel.values)
    subject = serializers.CharField()
    received_on = Day()
    due = Day(help_text="The deadline for the decision.")
    handler = serializers.CharField(allow_null=True)
    handler_is_external = serializers.BooleanField()
    status = Choice(Case.Status.values)
    closed_on = Day(allow_null=True)
    grounds = serializers.CharField(allow_blank=True, help_text="Of the decision or withdrawal.")
    action = serializers.CharField(allow_blank=True)
    next_report = serializers.CharField(
        allow_null=True, help_text="The first that was issued after an appeal was upheld."
    )
    awaits_action = serializers.BooleanField()


class CaseEntrySerializer(Output):
    id = serializers.UUIDField()
    at = serializers.DateTimeField()
    author = serializers.CharField()
    action = serializers.CharField()
    text = serializers.CharField(allow_blank=True)
    files = AttachmentSerializer(many=True)
    is_internal = serializers.BooleanField()
    taken_back_at = serializers.DateTimeField(allow_null=True)


class WholeCaseSerializer(CaseSerializer):
    entries = CaseEntrySerializer(many=True, help_text="The first holds what was complained of.")


class NewCaseSerializer(Input):
    kind = Choice(Case.Kind.values)
    subject = text_like(forms.ComplaintForm, "subject")
    text = text_like(forms.ComplaintForm, "text")
    files = attachments()


class RecordedCaseSerializer(NewCaseSerializer):
    round = serializers.UUIDField(required=False)
    participation = serializers.UUIDField(required=False, help_text="An appeal needs one.")
    complainant = text_like(
        forms.RecordForm, "complainant", help_text="Needed if no laboratory is."
    )
    email = serializers.EmailField(required=False, allow_blank=True, max_length=254)
    channel = Choice(list(forms.OTHER_CHANNELS))
    received_on = Day()


class CaseNoteSerializer(Input):
    text = text_like(forms.NoteForm, "text")
    is_internal = serializers.BooleanField(required=False, help_text="Hidden from the complainant.")
    files = attachments()


class HandlerSerializer(Input):
    email = serializers.EmailField(max_length=254, help_text="Anyone but a member is invited.")


class CaseDeadlineSerializer(ReasonSerializer):
    due = Day()


class CaseDecisionSerializer(Input):
    outcome = Choice([each.value for each in Case.OUTCOMES])
    grounds = text_like(forms.DecisionForm, "grounds")


class CaseActionSerializer(Input):
    action = text_like(forms.ActionForm, "action")


def _whole(user: User, case: Case) -> dict[str, object]:
    access = case_access(user, case.id)
    names = [str(field.source) for field in CaseSerializer().fields.values()]
    return {name: getattr(access.case, name) for name in names} | {"entries": access.entries()}


@on_provider(gives=CaseSerializer, paged=True)
def list_cases(access: ProviderAccess) -> QuerySet[Case]:
    """List a provider's complaints and appeals, the newest first.

    For its managers.
    """
    return all_cases().filter(provider=access.provider)


@on_provider(gives=XLSX)
@limited("document")
def download_case_register(access: ProviderAccess) -> FileResponse:
    """Download the register of complaints and appeals, with each one's history.

    For the provider's managers. It names the complainants.
    """
    return documents.register_workbook(access.provider)


@on_provider(takes=RecordedCaseSerializer, gives=WholeCaseSerializer, status=201, is_upload=True)
def record_case(access: ProviderAccess, body: Any) -> dict[str, object]:
    """Record a complaint or an appeal that came by letter, e-mail or telephone.

    For the provider's managers.
    """
    return _whole(access.user, actions.record_case(access, **body))


@on_round(COMMENT, takes=NewCaseSerializer, gives=WholeCaseSerializer, status=201, is_upload=True)
def lodge_case(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Complain, or appeal against a score in the latest report.

    For a laboratory, also after the final report.
    """
    return _whole(access.user, actions.lodge_case(access, participation, **body))


@operation(gives=CaseSerializer, paged=True)
def list_own_cases(user: User) -> QuerySet[Case]:
    """List the cases that your laboratories have brought, and those that you handle."""
    return own_cases(user)


@on_case(READ, gives=WholeCaseSerializer)
def read_case(access: CaseAccess) -> dict[str, object]:
    """Read a case with its history.

    For the provider's managers, the handler, and the laboratory that brought it.
    """
    return _whole(access.user, access.case)


@on_case(READ, gives="*/*")
def download_case_attachment(access: CaseAccess, attachment: StoredFile) -> FileResponse:
    """Download a file that is attached to a case."""
    return attachment.download()


@on_case(READ, gives="application/pdf")
@limited("document")
def download_case_notice(access: CaseAccess) -> FileResponse:
    """Download a case's receipt, or once it is closed its notice."""
    return as_pdf(documents.notice(access.case))


@on_case(READ, gives="application/pdf")
@limited("document")
def download_appealed_report(access: CaseAccess) -> FileResponse:
    """Download the individual report that an appeal is against."""
    if not access.case.appealed:
        raise Http404
    return pdf_of(access.case.appealed, "individual_report").download()


@on_case(READ, takes=CaseNoteSerializer, gives=WholeCaseSerializer, status=201, is_upload=True)
def add_case_note(access: CaseAccess, body: Any) -> dict[str, object]:
    """Add a note to a case."""
    actions.add_note(access, **body)
    return _whole(access.user, access.case)


@on_case(READ, takes=ReasonSerializer, gives=WholeCaseSerializer)
def take_back_case_note(access: CaseAccess, entry: CaseEntry, body: Any) -> dict[str, object]:
    """Take back a note that you added by mistake."""
    actions.take_back_note(access, entry, **body)
    return _whole(access.user, access.case)


@on_case(MANAGE, takes=HandlerSerializer, gives=WholeCaseSerializer)
def name_handler(access: CaseAccess, body: Any) -> dict[str, object]:
    """Name a handler who had no part in the round.

    For the provider's managers.
    """
    handlers.name_handler(access, **body)
    return _whole(access.user, access.case)


@on_case(MANAGE)
def remove_handler(access: CaseAccess) -> None:
    """Take an open case from its handler, or withdraw the invitation to handle it.

    For the provider's managers.
    """
    handlers.remove_handler(access)


def _as_invitee(request: Any, token: str) -> Arguments:
    invitation = invitation_by_token(HandlerInvitation, token)
    require_invitee(request.user, invitation)
    return {"user": request.user, "invitation": invitation}


@operation(_as_invitee)
def accept_case(user: User, invitation: HandlerInvitation) -> None:
    """Accept an invitation to handle a case. It is then among your own cases."""
    handlers.accept_case(user, invitation)


@on_case(CONDUCT, takes=CaseDeadlineSerializer, gives=WholeCaseSerializer)
def move_case_deadline(access: CaseAccess, body: Any) -> dict[str, object]:
    """Move the deadline for the decision.

    For the provider's managers and the handler.
    """
    actions.move_deadline(access, **body)
    return _whole(access.user, access.case)


@on_case(DECIDE, takes=CaseDecisionSerializer, gives=WholeCaseSerializer)
def decide_case(access: CaseAccess, body: Any) -> dict[str, object]:
    """Decide a case, and give notice.

    For the handler alone.
    """
    actions.decide_case(access, **body)
    return _whole(access.user, access.case)


@on_case(WITHDRAW, takes=ReasonSerializer, gives=WholeCaseSerializer)
def withdraw_case(access: CaseAccess, body: Any) -> dict[str, object]:
    """Withdraw a case.

    For the laboratory that brought it, and the provider's managers.
    """
    actions.withdraw_case(access, **body)
    return _whole(access.user, access.case)


@on_case(READ, takes=ReasonSerializer, gives=WholeCaseSerializer)
def reopen_case(access: CaseAccess, body: Any) -> dict[str, object]:
    """Take back a withdrawal, or as the handler a decision."""
    actions.reopen_case(access, **body)
    return _whole(access.user, access.case)


@on_case(MANAGE, takes=CaseActionSerializer, gives=WholeCaseSerializer)
def record_case_action(access: CaseAccess, body: Any) -> dict[str, object]:
    """Record what was done about a case that was upheld.

    For the provider's managers.
    """
    actions.record_action(access, **body)
    return _whole(access.user, access.case)


@on_case(MANAGE, takes=ReasonSerializer, gives=WholeCaseSerializer)
def amend_for_appeal(access: CaseAccess, body: Any) -> dict[str, object]:
    """Open the round's amendment for an appeal that was upheld.

    For the provider's managers. The reason is printed, and must not tell who appealed.
    """
    actions.amend_for(access, **body)
    return _whole(access.user, access.case)

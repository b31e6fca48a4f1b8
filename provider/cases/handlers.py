"""Name a case's handler, who had no part in what it is about."""

from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.invitations import claim_invitation, revoke_invitations, unanswered
from accounts.mail import mail_invitation
from accounts.models import User
from accounts.organisations import managers_of
from ilc.models.audit import Action
from ilc.rounds.access import enrolled
from provider.cases.access import MANAGE, CaseAccess, acting_handler
from provider.cases.history import enter
from provider.models.audit import ProviderAction
from provider.models.cases import Case, HandlerInvitation

# A handler may well have to write to the laboratory.
_NO_PART = (Action.MESSAGE_SENT, Action.MESSAGE_SETTLED, Action.MESSAGE_TAKEN_BACK)


def involved_in(case: Case) -> dict[UUID, str]:
    """Find who cannot handle a case, each with the reason."""
    if not (round := case.round):
        return {}
    laboratories = enrolled().filter(round=round).values("laboratory")
    # Where the provider is pilot or reference laboratory itself, the trail tells who did the work.
    others = User.objects.values_list("id", flat=True)
    reference = {round.reference_laboratory_id, round.former_reference_laboratory_id}
    reasons = [
        (
            round.events.exclude(action__in=_NO_PART).order_by().values_list("actor", flat=True),
            _("worked on the round, as its audit trail shows"),
        ),
        (round.appointments.values_list("user", flat=True), _("has a role in the round")),
        ([round.coordinator_id], _("coordinates the round")),
        (
            others.filter(organisations__in=reference - {None, round.provider_id}),
            _("belongs to the round’s reference laboratory"),
        ),
        (
            others.filter(organisations__in=laboratories.exclude(laboratory=round.provider_id)),
            _("belongs to a laboratory in the round"),
        ),
    ]
    if case.participation:
        own = others.filter(organisations=case.participation.laboratory_id)
        reasons.append((own, _("belongs to the laboratory that brought the case")))
    return {id: reason for ids, reason in reasons for id in set(ids)}


def check_uninvolved(case: Case, user: User, field: str = "") -> None:
    reason = involved_in(case).get(user.id)
    if case.email == user.email.lower():
        reason = _("brought the case")
    if reason:
        refusal = _("%(name)s %(reason)s, and so cannot handle this case.")
        text = refusal % {"name": user, "reason": reason}
        raise ValidationError({field: text} if field else text)


def require_open(case: Case) -> None:
    if not case.is_open:
        refusal = _("This case is closed: it was %(status)s on %(day)s.")
        status = case.get_status_display().lower()
        raise ValidationError(refusal % {"status": status, "day": case.closed_on})


def end_invitations(case: Case) -> None:
    revoke_invitations(unanswered(case.invitations.all()))


def _hand_to(access: CaseAccess, handler: User) -> None:
    case = access.case
    before = {"Handler": case.handler}
    end_invitations(case)
    case.handler, case.reminded_on = handler, None
    case.handler_is_external = not case.provider.members.filter(id=handler.id).exists()
    text = _("%(name)s handles the case.")
    if case.round:
        text = _("%(name)s handles the case, and had no part in the round.")
    after = {"Handler": handler, "From outside": case.handler_is_external}
    enter(
        access, ProviderAction.HANDLER_NAMED, text % {"name": handler}, before=before, after=after
    )


def name_handler(access: CaseAccess, email: str) -> None:
    """Hand the case to a member at once, or invite someone from outside.

    Either way an earlier handler loses the case at once.
    """
    with access.changing(MANAGE) as case:
        require_open(case)
        email = email.lower()
        if email == case.email:
            raise ValidationError({"email": _("This is the address of who brought the case.")})
        if known := User.objects.filter(email__iexact=email).first():
            if known == acting_handler(case):
                raise ValidationError({"email": _("This person handles the case already.")})
            check_uninvolved(case, known, "email")
        if member := case.provider.members.filter(email__iexact=email).first():
            if not member.is_active:
                raise ValidationError({"email": _("This person’s account is closed.")})
            _hand_to(access, member)
            return
        before, case.handler = {"Handler": case.handler}, None
        end_invitations(case)
        invitation = case.invitations.create(email=email, invited_by=access.user)
        mail_invitation(invitation, "handler_invitation", organisation=case.provider)
        enter(access, ProviderAction.HANDLER_INVITED, email, is_internal=True, before=before)


def remove_handler(access: CaseAccess) -> None:
    """Take the case from its handler, or withdraw the invitation, and name nobody."""
    with access.changing(MANAGE) as case:
        require_open(case)
        if not (former := case.handler or unanswered(case.invitations.all()).first()):
            raise ValidationError(_("This case has no handler, and nobody is invited."))
        is_internal, case.handler = not case.handler, None
        end_invitations(case)
        enter(access, ProviderAction.HANDLER_REMOVED, str(former), is_internal=is_internal)


def accept_case(user: User, invitation: HandlerInvitation) -> None:
    access = CaseAccess(user, invitation.case, frozenset({"handler"}))
    with access.to_provider.changing() as provider:
        access.case.refresh_from_db()
        claim_invitation(user, invitation)
        if not managers_of(provider).filter(id=invitation.invited_by_id, is_active=True).exists():
            raise ValidationError(_("Its sender no longer acts for the provider. Ask for another."))
        check_uninvolved(access.case, user)
        _hand_to(access, user)

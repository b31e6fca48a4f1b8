"""Send messages, and take them back. A laboratory reads only its own and those to all."""

import hashlib
from uuid import UUID

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from documents.attachments import Attachments, listed
from documents.models import StoredFile
from ilc.enrolment.names import check_names_no_other
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.messages import Message
from ilc.models.rounds import Round
from ilc.rounds.access import EVALUATE, SEE_SUBMISSIONS, Access, enrolled, staff_of
from ilc.rounds.audit.trail import record
from web.links import site_link


def unanswered() -> QuerySet[Message]:
    """Find the laboratories' messages that wait for the staff, in any round."""
    replies = Message.objects.filter(answers=OuterRef("id"), is_from_staff=True, taken_back_at=None)
    standing = Message.objects.filter(is_from_staff=False, taken_back_at=None, settled_at=None)
    return standing.filter(~Exists(replies))


def messages_for(access: Access) -> QuerySet[Message]:
    """List the user's messages, the newest first, each with `is_waiting`."""
    access.require(SEE_SUBMISSIONS)
    found = access.round.messages.all()
    if not access.is_staff:
        found = found.filter(Q(participation=None) | Q(participation__in=access.own))
    found = found.annotate(is_waiting=Exists(unanswered().filter(id=OuterRef("id"))))
    return found.select_related("participation__laboratory", "author").prefetch_related("files")


def is_readable(access: Access, message: Message) -> bool:
    """A message that was taken back stays with its senders, and leaves its recipients."""
    return not message.taken_back_at or message.is_from_staff == access.is_staff


def attachments_of(access: Access, message: Message) -> QuerySet[StoredFile]:
    return message.files.all() if is_readable(access, message) else message.files.none()


def addressed_as_all(round: Round) -> QuerySet[Participation]:
    return enrolled().filter(round=round).exclude(status=Participation.Status.WITHDRAWN)


def _recipients(round: Round, message: Message) -> list[User]:
    if not message.is_from_staff:
        return staff_of(round)
    if message.participation:
        return list(message.participation.laboratory.members.all())
    return list(User.objects.filter(organisations__in=addressed_as_all(round).values("laboratory")))


def _laboratory(access: Access, participation_id: UUID | None) -> Participation | None:
    """Find whom the staff write to, or which of a user's laboratories writes."""
    if participation_id:
        if found := access.participations().exclude(code="").filter(id=participation_id).first():
            return found
        raise ValidationError({"participation": _("This is none of your laboratories here.")})
    if access.is_staff:
        if not addressed_as_all(access.round).exists():
            raise ValidationError(_("No laboratory takes part yet, so nobody would get this."))
        return None
    if access.own[1:]:
        raise ValidationError({"participation": _("Say which of your laboratories writes.")})
    return access.own[0]


def _is_repeated(message: Message, files: Attachments) -> bool:
    fields = ["round", "participation", "is_from_staff"]
    standing = Message.objects.filter(**{name: getattr(message, name) for name in fields})
    last = standing.filter(taken_back_at=None, sent_at__date=timezone.localdate()).first()
    if not last or (last.subject, last.text) != (message.subject, message.text):
        return False
    sent = {each.sha256 for each in last.files.all()}
    return sent == {hashlib.sha256(each.data).hexdigest() for each in files}


def send_message(
    access: Access,
    subject: str,
    text: str,
    participation: UUID | None = None,
    answers: UUID | None = None,
    files: Attachments = (),
) -> Message:
    """Send and keep a message. The staff's goes to all laboratories unless it names one."""
    with access.changing(SEE_SUBMISSIONS) as round:
        answered = messages_for(access).filter(id=answers).first() if answers else None
        if answers and not answered:
            raise ValidationError({"answers": _("This is none of your messages.")})
        if answered and answered.participation_id:
            if participation not in (None, answered.participation_id):
                refusal = _("An answer stays with the laboratory whose message it answers.")
                raise ValidationError({"participation": refusal})
            participation = answered.participation_id
        message = Message(
            round=round,
            participation=(laboratory := _laboratory(access, participation)),
            is_from_staff=access.is_staff,
            author=access.user,
            subject=" ".join(subject.split()),
            text=text,
            answers=answered,
        )
        if access.is_staff:
            names = " ".join(each.name for each in files)
            check_names_no_other(round, laboratory, subject=subject, text=text, files=names)
        if _is_repeated(message, files):
            raise ValidationError(_("This message has already been sent."))
        kept = StoredFile.keep_together(files)
        message.save()
        message.files.set(kept)
        party = _("To") if access.is_staff else _("From")
        told = {party: laboratory or _("All laboratories"), "Text": text, "Files": listed(kept)}
        record(access, Action.MESSAGE_SENT, message, after=told)
        link = site_link("ilc:messages", round.id)
        recipients = [each for each in _recipients(round, message) if each != access.user]
        notify(recipients, "message", round, message=message, files=kept, link=link)
    return message


def require_sender(access: Access, message: Message) -> None:
    if message.is_from_staff != access.is_staff:
        raise PermissionDenied(_("Only its senders can take a message back."))


def take_back_message(access: Access, message: Message, reason: str) -> None:
    """Hide a message from its recipients on the site. They are not told the reason."""
    with access.changing(SEE_SUBMISSIONS) as round:
        require_sender(access, message)
        message.refresh_from_db()
        if message.taken_back_at:
            raise ValidationError(_("This message has already been taken back."))
        message.take_back(reason)
        record(access, Action.MESSAGE_TAKEN_BACK, message, after={"Reason": reason})
        news = _("The message “%(subject)s” was sent by mistake. Please disregard and delete it.")
        link = site_link("ilc:messages", round.id)
        recipients = _recipients(round, message)
        notify(recipients, "taken_back", round, news=news % {"subject": message}, link=link)


def settle_message(access: Access, message: Message) -> None:
    """Note that a laboratory's message needs no answer. It can still be given one."""
    with access.changing(EVALUATE):
        if not unanswered().filter(id=message.id).update(settled_at=timezone.now()):
            raise ValidationError(_("This message is not waiting for an answer."))
        record(access, Action.MESSAGE_SETTLED, message)

"""Ask every laboratory for an attachment. What one sends is seen by itself and the staff alone."""

import hashlib
from collections.abc import Iterator
from datetime import date

from django.core.exceptions import PermissionDenied, ValidationError
from django.db.models import Count, Q, QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from documents.attachments import Attachments, listed
from documents.models import StoredFile
from ilc.enrolment.names import check_names_no_other
from ilc.messages.actions import addressed_as_all
from ilc.models.audit import Action
from ilc.models.documents import AttachmentRequest, SentAttachment
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import COMMENT, EVALUATE, SEE_SUBMISSIONS, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.next_step import Step
from web.links import site_link

MAX_SENT = 20  # files from one laboratory for one request


def requests_for(access: Access) -> QuerySet[AttachmentRequest]:
    access.require(SEE_SUBMISSIONS)
    return access.round.attachment_requests.filter(taken_back_at=None)


def sent_for(access: Access) -> QuerySet[SentAttachment]:
    sent = SentAttachment.objects.filter(participation__in=access.participations())
    standing = sent.filter(taken_back_at=None, request__taken_back_at=None)
    return standing.select_related("file", "request", "participation__laboratory")


def _asked(round: Round) -> QuerySet[User]:
    return User.objects.filter(organisations__in=addressed_as_all(round).values("laboratory"))


def ask_for_attachment(
    access: Access, title: str, details: str = "", due: date | None = None
) -> AttachmentRequest:
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        title = " ".join(title.split())
        check_names_no_other(round, None, title=title, details=details)
        if due and due < round.today:
            raise ValidationError({"due": _("This day has passed.")})
        if requests_for(access).filter(title__iexact=title).exists():
            raise ValidationError({"title": _("This has been asked for already.")})
        asked = round.attachment_requests.create(title=title, details=details, due=due)
        record(access, Action.ATTACHMENT_ASKED, asked, after={"Details": details, "Due": due})
        link = site_link("ilc:attachments", round.id)
        notify(_asked(round), "attachment_request", round, asked=asked, link=link)
    return asked


def take_back_request(access: Access, asked: AttachmentRequest, reason: str) -> None:
    with access.changing(EVALUATE, BEFORE_FINAL) as round:
        asked.refresh_from_db()
        if asked.taken_back_at:
            raise ValidationError(_("This request has already been taken back."))
        asked.take_back(reason)
        record(access, Action.ASKING_TAKEN_BACK, asked, after={"Reason": reason})
        news = _("You are no longer asked for “%(title)s”.") % {"title": asked}
        link = site_link("ilc:attachments", round.id)
        notify(_asked(round), "taken_back", round, news=news, link=link)


def send_attachments(
    access: Access, asked: AttachmentRequest, participation: Participation, files: Attachments
) -> list[SentAttachment]:
    with access.changing(COMMENT, BEFORE_FINAL):
        if participation not in access.own:
            raise PermissionDenied
        if not requests_for(access).filter(id=asked.id).exists():
            raise ValidationError(_("This request has been taken back."))
        if not files:
            raise ValidationError({"files": _("Choose a file.")})
        earlier = sent_for(access).filter(request=asked, participation=participation)
        known = list(earlier.values_list("file__sha256", flat=True))
        for each in files:
            if (sha256 := hashlib.sha256(each.data).hexdigest()) in known:
                refusal = _("%(name)s has already been sent.") % {"name": each.name}
                raise ValidationError({"files": refusal})
            known.append(sha256)
        if len(known) > MAX_SENT:
            refusal = _("A request takes at most %(limit)d files. Take some back first.")
            raise ValidationError({"files": refusal % {"limit": MAX_SENT}})
        kept = StoredFile.keep_together(files)
        by = {"participation": participation, "sent_by": access.user}
        sent = [asked.sent.create(file=file, **by) for file in kept]
        record(access, Action.ATTACHMENT_SENT, sent[0], after={"Files": listed(kept)})
    return sent


def take_back_attachment(access: Access, sent: SentAttachment, reason: str) -> None:
    with access.changing(COMMENT, BEFORE_FINAL):
        if sent.participation not in access.own:
            raise PermissionDenied
        sent.refresh_from_db()
        if sent.taken_back_at:
            raise ValidationError(_("This file has already been taken back."))
        sent.take_back(reason)
        told = {"File": listed([sent.file])}
        record(access, Action.ATTACHMENT_TAKEN_BACK, sent, told, {"Reason": reason})


def attachment_steps(access: Access) -> Iterator[Step]:
    for own in (each for each in access.own if each.is_active and not access.is_closed):
        sent = own.attachments.filter(taken_back_at=None).values("request")
        for asked in requests_for(access).exclude(id__in=sent):
            text = _("The provider asks you for “%(title)s”.") % {"title": asked}
            where = asked.id, own.id
            yield Step(access.round, text, _("Send the file"), "send-attachment", where, asked.due)


def cautions_on_attachments(round: Round) -> Iterator[str]:
    active = round.participations.filter(status=Participation.Status.ACCEPTED)
    standing = Q(sent__taken_back_at=None, sent__participation__in=active)
    requests = round.attachment_requests.filter(taken_back_at=None).annotate(
        senders=Count("sent__participation", filter=standing, distinct=True)
    )
    everyone = active.count()
    for asked in sorted(requests, key=str):
        if count := everyone - asked.senders:
            text = _("Laboratories that have not sent “%(title)s”: %(count)d.")
            yield text % {"title": asked, "count": count}

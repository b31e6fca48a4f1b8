"""Add versions of a round's documents, and take them back. Everyone on the round reads them."""

import hashlib

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from accounts.models import User
from documents.attachments import Attachment, listed
from documents.models import StoredFile
from documents.values import folded
from ilc.enrolment.names import check_names_no_other
from ilc.messages.actions import addressed_as_all
from ilc.models.audit import Action
from ilc.models.documents import DocumentVersion, RoundDocument
from ilc.models.rounds import Round
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import record
from web.links import site_link


def versions_for(access: Access) -> QuerySet[DocumentVersion]:
    """List each document's versions, the newest first. One taken back is for the staff alone."""
    found = DocumentVersion.objects.filter(document__round=access.round)
    found = found.select_related("document", "file").order_by("document", "-number")
    return found if access.is_staff else found.filter(taken_back_at=None)


def _readers(access: Access) -> set[User]:
    round = access.round
    laboratories = addressed_as_all(round).values("laboratory")
    readers = set(User.objects.filter(organisations__in=laboratories))
    if round.reference_laboratory:
        readers.update(round.reference_laboratory.members.all())
    return readers - {access.user}


def _new_document(round: Round, title: str) -> RoundDocument:
    for each in round.documents.all():
        if folded(each.title) == folded(title):
            if each.versions.filter(taken_back_at=None).exists():
                refusal = _("There is such a document already. Add a new version of it instead.")
                raise ValidationError({"title": refusal})
            return each
    return round.documents.create(title=title)


def _add(access: Access, document: RoundDocument, file: Attachment, note: str) -> DocumentVersion:
    round = access.round
    check_names_no_other(round, None, title=document.title, note=note, file=file.name)
    current = document.versions.filter(taken_back_at=None).first()
    if current and current.file.sha256 == hashlib.sha256(file.data).hexdigest():
        refusal = _("This is the same file as version %(number)d.") % {"number": current.number}
        raise ValidationError({"file": refusal})
    version = document.versions.create(
        number=document.versions.count() + 1,
        file=StoredFile.keep(*file),
        note=note,
        added_by=access.user,
    )
    told = {"File": listed([version.file]), "Note": note}
    record(access, Action.DOCUMENT_ADDED, version, after=told)
    link = site_link("ilc:documents", round.id)
    notify(_readers(access), "document", round, version=version, replaces=current, link=link)
    return version


def add_document(access: Access, title: str, file: Attachment, note: str = "") -> DocumentVersion:
    with access.changing(EVALUATE) as round:
        return _add(access, _new_document(round, " ".join(title.split())), file, note)


def add_version(
    access: Access, document: RoundDocument, file: Attachment, note: str = ""
) -> DocumentVersion:
    with access.changing(EVALUATE):
        return _add(access, document, file, note)


def take_back_version(access: Access, version: DocumentVersion, reason: str) -> None:
    """Hide a version from its readers, who are told so without the reason."""
    with access.changing(EVALUATE) as round:
        version.refresh_from_db()
        if version.taken_back_at:
            raise ValidationError(_("This version has already been taken back."))
        version.take_back(reason)
        record(access, Action.DOCUMENT_TAKEN_BACK, version, after={"Reason": reason})
        news = _("“%(name)s” was added by mistake. Please disregard and delete it.")
        link = site_link("ilc:documents", round.id)
        notify(_readers(access), "taken_back", round, news=news % {"name": version}, link=link)

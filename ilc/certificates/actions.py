"""Upload a certificate, check it, query it and answer."""

from collections.abc import Collection
from uuid import UUID

from django.core.exceptions import PermissionDenied, ValidationError
from django.utils.translation import gettext as _

from accounts.mail import notify
from documents.dcc import is_dcc, read_dcc
from documents.models import StoredFile
from documents.pdf_check import check_pdf
from ilc.certificates.comparison import compare_with_its_own
from ilc.models.audit import Action
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Participation
from ilc.models.rounds import BEFORE_FINAL
from ilc.rounds.access import COMMENT, EVALUATE, SEND_CERTIFICATE, Access, staff_of
from ilc.rounds.audit.trail import differences, record
from ilc.rounds.certificate_status import CertificateStatus, add_event, status_of
from web.links import site_link

Kind = CertificateEvent.Kind

MAX_CERTIFICATE_BYTES = 20_000_000


def check_certificate(data: bytes) -> None:
    """Raise Refused unless this is a PDF that opens, or a readable digital certificate."""
    if is_dcc(data):
        read_dcc(data)
    else:
        check_pdf(data)


def _tell(access: Access, event: CertificateEvent) -> None:
    participation, round = event.participation, access.round
    readers = (
        staff_of(round) if participation in access.own else participation.laboratory.members.all()
    )
    link = site_link("ilc:certificate", round.id, participation.id)
    notify(readers, "certificate", round, event=event, link=link)


def upload_certificate(
    access: Access, participation: Participation, data: bytes, name: str, text: str = ""
) -> CertificateEvent:
    """Keep a file that has passed `check_certificate`."""
    with access.changing(SEND_CERTIFICATE, BEFORE_FINAL):
        if participation not in access.own and not access.runs:
            raise PermissionDenied
        file = StoredFile.keep(data, name)
        event = add_event(
            access, participation, Kind.UPLOADED, file=file, is_dcc=is_dcc(data), text=text
        )
        _tell(access, event)
    return event


def answer_query(access: Access, participation: Participation, text: str) -> CertificateEvent:
    with access.changing(COMMENT, BEFORE_FINAL):
        access.require(COMMENT, participation.id)
        if status_of(participation) != CertificateStatus.QUERIED:
            raise ValidationError(_("There is no open query to answer."))
        _tell(access, event := add_event(access, participation, Kind.ANSWERED, text=text))
    return event


def state_of(participation: Participation) -> str:
    """Name the results and certificate as they stand, to notice a change since they were shown."""
    return f"{participation.submissions.count()}.{participation.certificate_events.count()}"


def _save_ticks(
    access: Access,
    participation: Participation,
    met: Collection[UUID],
    unmet: Collection[UUID] | None,
) -> None:
    """An item in neither list is not examined. Without `unmet`, one tick makes the others unmet."""
    items = {item.id: item for item in access.round.checklist.all()}
    if unmet is None:
        unmet = items.keys() - set(met) if met else ()
    if not {*met, *unmet} <= items.keys():
        raise ValidationError({"ticks": _("One of these is not on the round's checklist.")})
    if set(met) & set(unmet):
        raise ValidationError({"ticks": _("An item cannot be both met and not met.")})
    before = {tick.item.text: tick.is_met for tick in participation.ticks.select_related("item")}
    examined = {item: id in met for id, item in items.items() if id in {*met, *unmet}}
    participation.ticks.exclude(item__in=examined).delete()
    for item, is_met in examined.items():
        participation.ticks.update_or_create(item=item, defaults={"is_met": is_met})
    if differences(before, after := {item.text: is_met for item, is_met in examined.items()}):
        record(access, Action.CHECKLIST_TICKED, participation, before, after)


def _differs_from_dcc(participation: Participation) -> bool:
    upload = participation.certificate_events.filter(file__isnull=False).last()
    if not (upload and upload.file and upload.is_dcc):
        return False
    _submission, compared = compare_with_its_own(read_dcc(upload.file.read()), participation)
    return any(each.agreement in ("differs", "not_certified") for each in compared)


def review_certificate(
    access: Access,
    participation: Participation,
    verdict: str = "",
    text: str = "",
    ticks: Collection[UUID] | None = None,
    seen: str = "",
    unmet: Collection[UUID] | None = None,
) -> None:
    """Save the ticks, and with a verdict mark the certificate as agreeing or return it."""
    with access.changing(EVALUATE, BEFORE_FINAL):
        if status_of(participation) == CertificateStatus.MISSING:
            raise ValidationError(_("No certificate has been uploaded."))
        if seen and seen != state_of(participation):
            raise ValidationError(
                _("The results or the certificate have changed meanwhile. Look again.")
            )
        if verdict == Kind.QUERIED and not text.strip():
            raise ValidationError({"text": _("Say what the laboratory should explain or correct.")})
        if verdict == Kind.AGREED and not text.strip() and _differs_from_dcc(participation):
            message = _(
                "The certificate differs from the submitted values. Say why they agree all the "
                "same, or return them with a query."
            )
            raise ValidationError({"text": message})
        if ticks is not None or unmet is not None:
            _save_ticks(access, participation, ticks or (), unmet)
        if verdict:
            _tell(access, add_event(access, participation, Kind(verdict), text=text))

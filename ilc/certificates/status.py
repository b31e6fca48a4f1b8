"""Where each laboratory's certificate stands."""

from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy as _

from ilc.certificates.models import CertificateEvent
from ilc.enrolment.models import Participation
from ilc.evaluation.inputs import latest_submissions
from ilc.rounds.models import Round


class CertificateStatus(models.TextChoices):
    MISSING = "missing", _("Not uploaded")
    TO_CHECK = "to_check", _("To be checked")
    QUERIED = "queried", _("Returned with a query")
    AGREES = "agrees", _("Agrees")


def _status(last: tuple[UUID | None, str] | None, current: UUID | None) -> CertificateStatus:
    """`last` is the submission that the last event was about, and that event's kind."""
    if not (last and current):
        return CertificateStatus.MISSING
    # New results void an agreement, and may be the laboratory's answer to a query.
    if last == (current, CertificateEvent.Kind.QUERIED):
        return CertificateStatus.QUERIED
    if last == (current, CertificateEvent.Kind.AGREED):
        return CertificateStatus.AGREES
    return CertificateStatus.TO_CHECK


def status_of(participation: Participation) -> CertificateStatus:
    last = participation.certificate_events.values_list("submission", "kind").last()
    current = participation.submissions.values_list("id", flat=True).last() if last else None
    return _status(last, current)


def statuses_in(round: Round) -> dict[UUID, CertificateStatus]:
    """By participation, for the laboratories whose results count."""
    events = CertificateEvent.objects.filter(participation__round=round)
    last = {row[0]: row[1:] for row in events.values_list("participation", "submission", "kind")}
    counted = latest_submissions(round).filter(participation__status=Participation.Status.ACCEPTED)
    current = counted.values_list("participation", "id")
    return {whose: _status(last.get(whose), submission) for whose, submission in current}

"""Where each laboratory's certificate stands."""

from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy as _

from ilc.certificates.models import CertificateEvent
from ilc.enrolment.models import Participation
from ilc.evaluation.inputs import latest_submissions
from ilc.rounds.models import Round
from ilc.submissions.models import Submission


class CertificateStatus(models.TextChoices):
    MISSING = "missing", _("Not uploaded")
    TO_CHECK = "to_check", _("To be checked")
    QUERIED = "queried", _("Returned with a query")
    AGREES = "agrees", _("Agrees")


def _status(last: CertificateEvent | None, current: Submission | None) -> CertificateStatus:
    if not (last and current):
        return CertificateStatus.MISSING
    # New results void an agreement, and may be the laboratory's answer to a query.
    if last.submission_id == current.id:
        if last.kind == CertificateEvent.Kind.QUERIED:
            return CertificateStatus.QUERIED
        if last.kind == CertificateEvent.Kind.AGREED:
            return CertificateStatus.AGREES
    return CertificateStatus.TO_CHECK


def status_of(participation: Participation) -> CertificateStatus:
    return _status(participation.certificate_events.last(), participation.submissions.last())


def statuses_in(round: Round) -> dict[UUID, CertificateStatus]:
    """By participation, for the laboratories whose results count."""
    events = CertificateEvent.objects.filter(participation__round=round)
    last = {event.participation_id: event for event in events}
    counted = latest_submissions(round).filter(participation__status=Participation.Status.ACCEPTED)
    return {s.participation_id: _status(last.get(s.participation_id), s) for s in counted}

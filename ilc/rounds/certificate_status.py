"""Where each laboratory's certificate stands, and the events that change that."""

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from ilc.models.audit import Action
from ilc.models.certificates import CertificateEvent
from ilc.models.enrolment import Participation
from ilc.models.rounds import Round
from ilc.models.submissions import Submission, latest_submissions
from ilc.rounds.access import Access
from ilc.rounds.audit.trail import record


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


def _events(round: Round) -> QuerySet[CertificateEvent, tuple[UUID, UUID | None, str]]:
    events = CertificateEvent.objects.filter(participation__round=round)
    return events.values_list("participation", "submission", "kind")


def _counted(round: Round) -> QuerySet[Submission, tuple[UUID, UUID]]:
    counted = latest_submissions(round).filter(participation__status=Participation.Status.ACCEPTED)
    # Of a laboratory's several measurements, the one that changed last must come last.
    return counted.order_by("version").values_list("participation", "id")


def statuses_in(round: Round) -> dict[UUID, CertificateStatus]:
    """By participation, for the laboratories whose results count."""
    last = {row[0]: row[1:] for row in _events(round)}
    current = _counted(round)
    return {whose: _status(last.get(whose), submission) for whose, submission in current}


def add_event(
    access: Access, participation: Participation, kind: CertificateEvent.Kind, **more: Any
) -> CertificateEvent:
    """Add a turn, within a change that has checked that it may."""
    submission = participation.submissions.last()
    if not submission:
        raise ValidationError(
            _("Submit the results first: the certificate is checked against them.")
        )
    before = {"Certificate": status_of(participation).label}
    event = participation.certificate_events.create(
        kind=kind, submission=submission, user=access.user, **more
    )
    after = {"Certificate": status_of(participation).label, "File": event.file, "Text": event.text}
    record(access, Action.CERTIFICATE_HANDLED, event, before, after)
    return event

"""Issue a preliminary report, which locks the laboratory's results, and take one back."""

import hashlib
import uuid
from typing import NamedTuple

import msgspec
from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from accounts.mail import notify
from documents.blocks import Document
from documents.models import StoredFile, file_stem
from documents.pdf import render_pdf
from ilc.core.snapshot import Snapshot
from ilc.evaluation.warnings import why_no_scores
from ilc.models.audit import Action
from ilc.models.enrolment import Participation
from ilc.models.preliminary import PreliminaryReport
from ilc.models.rounds import Round
from ilc.models.submissions import Submission
from ilc.preliminary.content import compose, evaluate_alone, own_results
from ilc.preliminary.readiness import obstacles, why_none
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.audit.trail import record
from ilc.rounds.rules import faults_for_preliminary
from web.links import site_link


def preliminary_for(access: Access) -> QuerySet[PreliminaryReport]:
    """The staff see every one, and a laboratory those of its own that were not taken back."""
    reports = PreliminaryReport.objects.filter(participation__in=access.participations())
    reports = reports if access.is_staff else reports.filter(taken_back_at=None)
    related = reports.select_related("participation", "issued_by")
    return related.defer("stored_evaluation", "stored_document")


def taking_part(round: Round) -> list[Participation]:
    active = round.participations.filter(status=Participation.Status.ACCEPTED)
    return list(active.select_related("laboratory"))


class Prepared(NamedTuple):
    evaluation: Snapshot
    document: Document

    @property
    def fingerprint(self) -> str:
        """Identify its figures, to tell whether what is issued is what was previewed."""
        return hashlib.sha256(msgspec.json.encode(self.evaluation)).hexdigest()


def prepare(access: Access, own: Participation, identifier: str = "") -> Prepared:
    """Compose what the laboratory would get, or refuse with the reason why it cannot."""
    access.require(EVALUATE)
    round = access.round
    inactive = _("This laboratory no longer takes part.")
    if refusal := why_none(round) or obstacles(round, taking_part(round)).get(own.id, inactive):
        raise ValidationError(refusal)
    evaluation = evaluate_alone(round, own.code)
    for each in evaluation.inputs.scheme.measurands:
        if faults := faults_for_preliminary(round, each.rule):
            raise ValidationError(list(faults.values()))
    results = own_results(evaluation)
    if not any(each.score.verdict for each in results):
        cause = why_no_scores(results[0].shown) if results else _("there is no result")
        raise ValidationError(_("Nothing can be scored yet: %(cause)s.") % {"cause": cause})
    last = own.preliminary_reports.filter(taken_back_at=None).last()
    if last and _figures(last.evaluation()) == _figures(evaluation):
        raise ValidationError(_("Nothing has changed since %(name)s.") % {"name": last})
    name = identifier or round.identifier
    return Prepared(evaluation, compose(own, evaluation, name, access.user.name, str(last or "")))


def _figures(evaluation: Snapshot) -> bytes:
    scores = [each.scores for each in evaluation.measurands]
    return msgspec.json.encode([evaluation.inputs.results, scores])


def issue_preliminary_report(
    access: Access, own: Participation, previewed: str = ""
) -> PreliminaryReport:
    """Issue it. `previewed` is the fingerprint of what the issuer looked at."""
    id = uuid.uuid4()
    # The ending is random: a running number would tell the order of the laboratories.
    identifier = f"{access.round.identifier}-P{id.hex[:8].upper()}"
    prepared = prepare(access, own, identifier)
    pdf = render_pdf(prepared.document)  # before the lock, which others wait for
    with access.changing(EVALUATE) as round:
        now = prepare(access, own).fingerprint
        if now != prepared.fingerprint or previewed not in ("", now):
            refusal = _("The scores have changed since you opened this page. Look at them again.")
            raise ValidationError(refusal)
        report = own.preliminary_reports.create(
            id=id,
            number=own.preliminary_reports.count() + 1,
            identifier=identifier,
            version=Submission.with_taken_back.filter(participation=own).count(),
            issued_by=access.user,
            stored_evaluation=msgspec.json.encode(prepared.evaluation).decode(),
            stored_document=msgspec.json.encode(prepared.document).decode(),
            pdf=StoredFile.keep(pdf, f"{file_stem(identifier)}.pdf"),
        )
        after = {"Report": report, "SHA-256": report.pdf.sha256}
        record(access, Action.PRELIMINARY_ISSUED, own, after=after)
        link = site_link("ilc:preliminary-report", round.id, id)
        notify(own.laboratory.members.all(), "preliminary_report", round, report=report, link=link)
    return report


def take_back_preliminary_report(access: Access, report: PreliminaryReport, reason: str) -> None:
    """Hide it from the laboratory. Its results stay locked, since it may have read it."""
    with access.changing(EVALUATE) as round:
        report.refresh_from_db()
        if report.taken_back_at:
            raise ValidationError(_("This report has already been taken back."))
        report.take_back(reason)
        record(access, Action.RETRACTED, report, after={"Reason": reason})
        news = _("The preliminary report %(name)s is taken back. Please disregard and delete it.")
        link = site_link("ilc:preliminary-reports", round.id)
        members = report.participation.laboratory.members.all()
        notify(members, "taken_back", round, news=news % {"name": report}, link=link)

"""Freeze a round, as it stands, into the snapshot that a report is rendered from."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from typing import Literal

import msgspec
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.models import Organisation
from documents.values import folded
from ilc.annexes.issued import frozen_annexes
from ilc.certificates.checklist import drafted_comments
from ilc.circulation.loops import real_dates
from ilc.core.evaluate import evaluate
from ilc.core.report_snapshot import (
    Accreditation,
    Party,
    Preliminaries,
    ReportSnapshot,
    Schedule,
    Texts,
    Travel,
)
from ilc.core.snapshot import FORMAT, Snapshot
from ilc.enrolment.codes import is_of_a_draw
from ilc.enrolment.names import Names
from ilc.evaluation.inputs import gather_inputs
from ilc.follow_up.addressees import changes_in_addressees
from ilc.follow_up.cmc import codes_with_another_cmc
from ilc.issuing.conduct import check_records, pilot_record
from ilc.issuing.periods import periods_of
from ilc.issuing.printed_texts import without_names
from ilc.models.artefact_history import MeasurandHistory
from ilc.models.calibrations import ReferenceCalibration
from ilc.models.drift import Replacement
from ilc.models.enrolment import Role
from ilc.models.proficiency import GivenValue, ItemStudy
from ilc.models.reports import SECTIONS, Report, ReportTexts
from ilc.models.rounds import Round
from ilc.models.submissions import Submission
from ilc.preliminary.record import preliminary_record
from ilc.reports.changes import (
    Reasons,
    changes_in_accreditation,
    changes_in_annexes,
    changes_in_cmcs,
    changes_in_results,
    changes_in_texts,
)
from ilc.reports.changes.outline import changes_in_outline
from ilc.reports.difference import amendment_of
from ilc.rounds.access import enrolled
from ilc.writing.outline import writing_of
from metrology import __version__
from web.links import site_link

Status = Literal["preview", "draft", "final"]


def _party(organisation: Organisation, with_contact: bool = False) -> Party:
    contact = ["address", "email", "phone", "website"] if with_contact else []
    return Party(
        name=organisation.name,
        country=organisation.get_country_display(),
        accreditation_body=organisation.accreditation_body,
        **{name: getattr(organisation, name) for name in contact},
    )


def _joined(reasons: Iterable[tuple[object, str]]) -> dict[str, str]:
    by_key: dict[str, dict[str, None]] = defaultdict(dict)
    for key, reason in reasons:
        if reason:
            by_key[str(key)][reason] = None
    return {key: " ".join(texts) for key, texts in by_key.items()}


def _corrections_since(report: Report) -> dict[tuple[str, str], str]:
    since = {"measurand__artefact__round": report.round, "entered_at__gte": report.issued_at}
    reasons: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for model in (GivenValue, ItemStudy):
        rows = model.objects.filter(**since).exclude(reason="").order_by("entered_at")
        for measurand, kind, reason in rows.values_list("measurand", "kind", "reason"):
            reasons[str(measurand), kind][reason] = None
    return {key: " ".join(texts) for key, texts in reasons.items()}


def _reasons_since(report: Report) -> Reasons:
    submissions = Submission.objects.filter(
        participation__round=report.round, received_at__gte=report.issued_at
    )
    calibrations = ReferenceCalibration.objects.filter(artefact__round=report.round)
    entered = calibrations.filter(entered_at__gte=report.issued_at, taken_back_at=None)
    since = {"taken_back_at__gte": report.issued_at}
    replacements = Replacement.with_taken_back.filter(artefact__round=report.round)
    mistaken = [
        *calibrations.filter(**since).values_list("artefact", "taken_back_reason"),
        *replacements.filter(**since).values_list("artefact", "taken_back_reason"),
    ]
    copied = MeasurandHistory.objects.filter(
        measurand__artefact__round=report.round, changed_at__gte=report.issued_at
    )
    mistaken += copied.values_list("measurand__artefact", "reason")
    misplaced = Submission.with_taken_back.filter(participation__round=report.round, **since)
    return Reasons(
        results=_joined(
            [
                *misplaced.values_list("participation__code", "taken_back_reason"),
                *submissions.values_list("participation__code", "reason"),
            ]
        ),
        calibrations=_joined([*mistaken, *entered.values_list("artefact", "reason")]),
        corrections=_corrections_since(report),
    )


def _texts(round: Round) -> Texts:
    written = ReportTexts.objects.get(round=round)
    if round.asks_certificates:
        written.certificates = written.certificates or drafted_comments(round)
    return Texts(
        purpose=round.description,
        advisory_group=round.advisory_group,
        conditions=round.conditions,
        instructions=round.instructions,
        data_note=round.data_note,
        **{name: getattr(written, name) for name in SECTIONS},
    )


def _accreditation(round: Round) -> Accreditation | None:
    body, number = round.provider.accreditation_body, round.provider.accreditation_number
    if not (body and number and ReportTexts.objects.get(round=round).is_accredited):
        return None
    return Accreditation(body=body, number=number, mark=round.provider.mark_png())


def _travels(round: Round) -> list[Travel]:
    recorded = enumerate(real_dates(round))
    return [Travel(loop=loop, first=each.first, last=each.last) for loop, each in recorded]


def _schedule(round: Round, status: Status, now: datetime) -> Schedule:
    draft = round.reports.filter(kind=Report.Kind.DRAFT).last()
    day = due = None
    if status == "draft":
        day = now.date()
        due = day + timedelta(days=round.comment_days)
    elif draft:
        day, due = draft.issued_at.astimezone(round.zone).date(), draft.comments_due
    return Schedule(
        # An import takes these from the first and last result. Nobody planned them.
        circulation_start=None if round.imported_from_id else round.circulation_start,
        circulation_end=None if round.imported_from_id else round.circulation_end,
        days_per_laboratory=round.days_per_laboratory,
        certificate_days=round.certificate_days,
        draft_issued=day,
        comments_due=due,
        time_zone=round.time_zone,
        travels=_travels(round) if round.is_named and round.has_schedule else [],
        stays_put=round.stays_put,
    )


def _draft_letter(round: Round, status: Status) -> str:
    """Draft B is the one that leads to the final report, so later drafts are its revisions."""
    if status != "draft" or not round.lettered_drafts:
        return ""
    earlier = round.reports.filter(kind=Report.Kind.DRAFT).count()
    return {0: "A", 1: "B"}.get(earlier, f"B{earlier}")


def _identifier(round: Round, status: Status) -> str:
    if status == "preview":
        return round.identifier
    if letter := _draft_letter(round, status):
        return f"{round.identifier}-Draft-{letter}"
    return f"{round.identifier}-{status[0].upper()}{round.reports.filter(kind=status).count() + 1}"


def _evaluation(round: Round) -> Snapshot:
    """Take the job's evaluation if it has exactly these inputs, to hold the lock for less long."""
    inputs, stored = gather_inputs(round), round.evaluations.defer("stored_figures").last()
    if stored and (snapshot := stored.read()).software == __version__:
        # As JSON, since 0.2 and 0.20 are equal and yet print differently.
        is_current = msgspec.json.encode(snapshot.inputs) == msgspec.json.encode(inputs)
        if is_current and snapshot.format == FORMAT:
            return snapshot
    return evaluate(inputs)


def _preliminaries(round: Round) -> Preliminaries | None:
    if not (given := preliminary_record(round)):
        return None
    return msgspec.structs.replace(given, corrections=without_names(round, given.corrections))


def assemble(round: Round, status: Status, authorised_by: str = "") -> ReportSnapshot:
    """The inputs are gathered afresh, so a report never rests on an evaluation that lags."""
    now = timezone.now().astimezone(round.zone)
    evaluation, writing = _evaluation(round), writing_of(round)
    # A bundle holds the snapshot, so what is hidden must not be in that either.
    unprinted = {name: "" for name in writing.hidden if name in Texts.__struct_fields__}
    texts = msgspec.structs.replace(_texts(round), **unprinted)
    annexes, accreditation = frozen_annexes(round), _accreditation(round)
    previous, changes, amendment = round.reports.last(), [], None
    if previous:
        old = previous.read()
        changes += changes_in_results(old.evaluation, evaluation, _reasons_since(previous))
        changes += changes_in_cmcs(codes_with_another_cmc(previous))
        changes += changes_in_texts(old.texts, texts)
        changes += changes_in_accreditation(old.accreditation, accreditation)
        changes += changes_in_annexes(old.annexes, annexes)
        changes += changes_in_outline(old.writing, writing, Names(round).named_in)
        if round.is_being_amended:
            changes += changes_in_addressees(previous)
            amendment = amendment_of(old, evaluation, round.amendment_reason)
    listed = enrolled().filter(round=round)
    if round.is_named:  # a name that is left over would tell whose the bare code is
        listed = listed.exclude(
            code__in=[x.code for x in evaluation.inputs.laboratories if not x.name]
        )
    laboratories = Organisation.objects.filter(id__in=listed.values("laboratory"))
    if round.imported_from_id:  # a table of codes names nobody
        laboratories = laboratories.exclude(name=_("Unnamed laboratory"), members=None)
    if "laboratories" in writing.hidden:
        laboratories = laboratories.none()
    codes = [each.code for each in evaluation.inputs.laboratories]
    evaluators = round.appointments.filter(role=Role.EVALUATOR).select_related("user")
    reference = round.reference_laboratory
    return ReportSnapshot(
        status=status,
        identifier=_identifier(round, status),
        draft_letter=_draft_letter(round, status),
        issued_at=now,
        authorised_by=authorised_by,
        evaluators=[each.user.name for each in evaluators],
        coordinator=round.coordinator.name,
        provider=_party(round.provider, with_contact=True),
        logo=round.provider.logo_png(),
        accreditation=accreditation,
        periods=periods_of(round),
        reference_is_external=bool(reference and reference.id != round.provider_id),
        check_url=site_link("ilc:check"),
        reference_laboratory=_party(reference) if reference else None,
        laboratories=sorted(map(_party, laboratories), key=lambda party: folded(party.name)),
        is_imported=bool(round.imported_from_id),
        codes_are_drawn=not round.imported_from_id and all(map(is_of_a_draw, codes)),
        schedule=_schedule(round, status, now),
        texts=texts,
        writing=writing,
        pilot=pilot_record(round, evaluation),
        checks=check_records(round, evaluation),
        preliminaries=_preliminaries(round),
        annexes=annexes,
        previous=previous.identifier if previous else "",
        changes=without_names(round, changes),
        amendment=amendment,
        evaluation=evaluation,
    )


def fingerprint(snapshot: ReportSnapshot) -> str:
    """Identify a report's substance, to tell whether what is issued is what was previewed."""
    substance = msgspec.structs.replace(
        snapshot,
        status="preview",
        identifier="",
        draft_letter="",
        issued_at=datetime.min.replace(tzinfo=UTC),
        authorised_by="",
        schedule=msgspec.structs.replace(snapshot.schedule, draft_issued=None, comments_due=None),
    )
    return hashlib.sha256(msgspec.json.encode(substance)).hexdigest()

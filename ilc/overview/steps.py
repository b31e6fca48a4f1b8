"""What each person has to do next in a round, and by when."""

from collections.abc import Collection, Iterator
from dataclasses import replace

from django.conf import settings
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from ilc.check_requests.steps import check_steps
from ilc.circulation import deadlines
from ilc.circulation.measurements import expected_measurements
from ilc.circulation.progress import Progress, progress_in, progress_of
from ilc.circulation.recalls import is_recalled
from ilc.circulation.route import routes_of
from ilc.circulation.steps import circulation_steps
from ilc.enrolment.disclosure.answers import proposal_steps
from ilc.enrolment.pilot import pilot_of
from ilc.evaluation.page import ShownEvaluation
from ilc.follow_up.steps import steps as follow_up_steps
from ilc.issuing.jobs import held_up_report
from ilc.models.calibrations import artefacts_lacking
from ilc.models.enrolment import Participation, Role
from ilc.models.rounds import Round, Stage
from ilc.models.submissions import Submission, has_results
from ilc.overview.answers import awaited_answers, news_for_laboratory
from ilc.planning.rules import suits_a_pilot
from ilc.planning.steps import closing_step, pilot_step, planning_step
from ilc.preliminary.steps import preliminary_steps
from ilc.references.calibrations.actions import Kind
from ilc.references.steps import reference_steps
from ilc.round_documents.attachments import attachment_steps
from ilc.rounds.access import Access
from ilc.rounds.certificate_status import CertificateStatus, status_of, statuses_in
from ilc.rounds.features import watches_drift
from ilc.rounds.next_step import Step


def _without_results(round: Round) -> QuerySet[Participation]:
    return round.participations.filter(~has_results(), status=Participation.Status.ACCEPTED)


def _has_results(round: Round) -> bool:
    return round.participations.filter(has_results(), status=Participation.Status.ACCEPTED).exists()


def _unreported(round: Round) -> int:
    return _without_results(round).count()


def _applications(round: Round) -> QuerySet[Participation]:
    return round.participations.filter(status=Participation.Status.APPLIED)


def _start(round: Round) -> Step:
    text = _("Start the circulation when the parcel leaves for the first laboratory.")
    button = _("Start the circulation")
    if round.is_simultaneous:
        text = _("Send the items out, record that here, and tell the laboratories.")
        if settings.HAS_MAIL_SERVER:
            text = _("Send the items out. When you record that, the laboratories get an e-mail.")
        button = _("Record the sending")
    elif round.stays_put:
        text, button = _("When the first laboratory has come, record that."), _("Start the visits")
    return Step(round, text, button, "start", due=round.circulation_start)


def _pilot(round: Round) -> Iterator[Step]:
    if not round.has_schedule:
        return
    is_needed = "pilot" in round.needs()
    is_usual = round.lettered_drafts and round.stage == Stage.PUBLISHED and suits_a_pilot(round)
    if (is_needed or is_usual) and not pilot_of(round):
        text = _("If the comparison has a pilot laboratory, name it before the parcel leaves.")
        step = pilot_step(round)
        yield step if is_needed else replace(step, text=text, waiting=True)


def _after_draft(round: Round) -> Step:
    due = deadlines.final_due(round)
    if round.lettered_drafts and round.reports.count() == 1:
        text = _("Issue Draft B once the comments on Draft A are dealt with.")
        return Step(round, text, _("Review"), "issue-draft", due=due)
    text = _("Authorise the final report once the comments are dealt with.")
    return Step(round, text, _("Review"), "issue-final", due=due)


def _organiser(round: Round) -> Iterator[Step]:
    if round.stage == Stage.PLANNED:
        yield planning_step(round)
    if round.is_under_way:
        if count := _applications(round).count():
            text = ngettext(
                "%(count)d laboratory has applied.", "%(count)d laboratories have applied.", count
            )
            text %= {"count": count}
            yield Step(round, text, _("Accept or decline"), "laboratories", is_awaited=True)
        elif not round.participations.exclude(laboratory=round.provider_id).exists():
            text = _("Invite laboratories, or wait for their applications.")
            yield Step(round, text, _("Invite laboratories"), "laboratories", due=round.apply_by)
        yield from _pilot(round)
    if not round.reference_laboratory_id and round.needs_reference_laboratory():
        if any(each.is_open for each in round.invitations.filter(role=Role.REFERENCE)):
            text = _("The reference laboratory has not yet accepted its invitation.")
            yield Step(round, text, _("See the team"), "team", waiting=True)
        else:
            yield Step(round, _("Choose the reference laboratory."), _("Choose"), "team")
    # With a schedule, the first dispatch starts the circulation.
    if round.stage == Stage.PUBLISHED and _unreported(round):
        routes = routes_of(round)
        if not routes:
            yield _start(round)
        elif not any(route.is_announced for route in routes):
            text = _("If you do without the schedule, start the circulation yourself.")
            yield replace(_start(round), text=text, due=None, waiting=True)
    is_out = round.is_simultaneous and round.stage == Stage.IN_CIRCULATION
    if is_out and not round.circulation_end and _unreported(round):
        text = _("The items are out, and no date is set for the results.")
        yield Step(round, text, _("Set the date"), "edit-plan")
    if round.stage == Stage.DRAFT_ISSUED and not held_up_report(round):
        yield _after_draft(round)


def _awaited(round: Round, count: int, progress: Collection[Progress]) -> Step:
    due = deadlines.last_results_due(round)
    if progress:
        # The laboratories without a `Progress` are to measure once.
        active = round.participations.filter(status=Participation.Status.ACCEPTED).count()
        once = active - len(progress)
        missing = count - sum(each.reported < each.expected for each in progress)
        text = _("Measurements reported: %(reported)d of %(expected)d. Check those that are in.")
        text %= {
            "reported": once - missing + sum(each.reported for each in progress),
            "expected": once + sum(each.expected for each in progress),
        }
        return Step(round, text, _("See evaluation"), "evaluation", due=due)
    text = ngettext(
        "%(count)d laboratory has yet to report. Check the results that are in.",
        "%(count)d laboratories have yet to report. Check the results that are in.",
        count,
    )
    return Step(round, text % {"count": count}, _("See evaluation"), "evaluation", due=due)


def _staff(access: Access) -> Iterator[Step]:
    round = access.round
    if access.runs and round.skips_draft and _has_results(round):
        text = _("The results are in. Look at the scores, and issue the report and certificate.")
        yield Step(round, text, _("Review"), "issue-final", due=deadlines.draft_due(round))
        return
    if round.stage == Stage.IN_EVALUATION:
        text = _("Write the report's text and issue the draft.")
        yield Step(
            round, text, _("Write the report"), "report-text", due=deadlines.draft_due(round)
        )
    if not round.is_under_way:
        return
    expects_calibrations = round.expects_calibrations(as_announced=False)
    if expects_calibrations and artefacts_lacking(round, Kind.OPENING):
        text = _("The opening calibration has not been entered yet.")
        yield Step(round, text, _("See calibrations"), "calibrations", waiting=True)
    if round.stage != Stage.IN_CIRCULATION:
        return
    newest = ShownEvaluation.newest(round) if watches_drift(round) else None
    if newest and newest.calls_for_recall() and not is_recalled(round):
        text = _("The artefact may have drifted: a recall looks due.")
        if round.stays_put:
            text = _("The artefact may have drifted: an intermediate calibration looks due.")
        yield Step(round, text, _("See the drift"), "stability")
    progress = progress_in(round)
    count = _without_results(round).exclude(id__in=progress).count()
    count += sum(each.reported < each.expected for each in progress.values())
    if step := closing_step(round, count, expects_calibrations):
        yield step
    if count:
        yield _awaited(round, count, progress.values())


def _changed_task(round: Round, own: Participation, last: Submission | None) -> Iterator[Step]:
    """For a laboratory that may have read the plan before, and has not reported since."""
    changed = round.task_changed_at
    if not (changed and round.is_under_way and own.is_active):
        return
    if changed > (last.received_at if last else own.applied_at):
        text = _("The instructions, the conditions or what is to be measured changed on %(date)s.")
        text %= {"date": changed.astimezone(round.zone).date()}
        yield Step(round, text, _("Read the plan"), "plan", waiting=bool(last))


def _participant(
    access: Access, participation: Participation, last: Submission | None
) -> Iterator[Step]:
    round = access.round
    if not (round.is_under_way and participation.is_active):
        return
    if round.gives_preliminary and not access.is_staff and participation.knows_reference:
        return
    expected = expected_measurements(participation) if round.has_schedule else []
    awaited = deadlines.awaited(expected)
    stop = next((each.current_stop for each in awaited or expected[-1:]), None)
    due = deadlines.results_due(round, stop)
    if pending := participation.unconfirmed_by(access.user):
        text = _("The results that you entered are not submitted until you confirm them.")
        yield Step(round, text, _("Check and confirm"), "pending", (pending.id,), due)
    elif awaited and len(expected) > 1:
        text = _("Measurements reported: %(reported)d of %(expected)d. Report the next.")
        text %= progress_of(expected)._asdict()
        yield Step(round, text, _("Report results"), "laboratory", (participation.id,), due)
    elif last and not awaited:
        text = _("Your results are in. The draft will appear here when it is issued.")
        if settings.HAS_MAIL_SERVER:
            text = _("Your results are in. You will get an e-mail when the draft is issued.")
        if round.is_bilateral:
            text = _("Your results are in. The report and your certificate come next.")
        yield Step(round, text, _("See your receipt"), "submission", (last.id,), waiting=True)
    elif round.has_schedule and not expected and not access.runs:
        text = _("The organiser has yet to put your laboratory in a loop.")
        yield Step(round, text, _("Read the plan"), "plan", waiting=True)
    elif round.is_simultaneous and round.stage == Stage.PUBLISHED:
        text = _("This page will tell you when the items are sent out.")
        if settings.HAS_MAIL_SERVER:
            text = _("You will get an e-mail when the items are sent out.")
        yield Step(round, text, _("Read the plan"), "plan", waiting=True)
    else:
        text = _("Measure each item when it reaches you, and report your results.")
        if round.stays_put:
            text = _("Measure on your visit, and report your results.")
        elif round.reports_errors:
            text = _("Calibrate the artefact when it reaches you, and report your results.")
        yield Step(round, text, _("Report results"), "laboratory", (participation.id,), due)


def _certificate(
    round: Round, participation: Participation, last: Submission | None
) -> Iterator[Step]:
    if not (last and participation.is_active):
        return
    status, args = status_of(participation), (participation.id,)
    if status == CertificateStatus.MISSING:
        text, due = (
            _("Upload your calibration certificate."),
            deadlines.certificate_due(round, last),
        )
        yield Step(round, text, _("Upload certificate"), "certificate", args, due)
    elif status == CertificateStatus.QUERIED:
        text = _("The evaluator has a query on your certificate.")
        yield Step(round, text, _("Answer the query"), "certificate", args, is_awaited=True)


def _certificates_to_check(round: Round) -> Iterator[Step]:
    if count := list(statuses_in(round).values()).count(CertificateStatus.TO_CHECK):
        text = ngettext(
            "%(count)d certificate waits to be checked.",
            "%(count)d certificates wait to be checked.",
            count,
        )
        yield Step(round, text % {"count": count}, _("Check certificates"), "certificates")


def _imported(access: Access) -> Iterator[Step]:
    round = access.round
    if access.runs and round.expects_calibrations(False) and artefacts_lacking(round, Kind.CLOSING):
        text = _("Enter the reference calibrations that the table did not have.")
        yield Step(round, text, _("See calibrations"), "calibrations")
    elif access.runs:
        text = _("This round was imported. Compare its scores with yours, then make them final.")
        yield Step(round, text, _("Review"), "issue-final")


def _amendment(access: Access) -> Iterator[Step]:
    if access.is_staff:
        text = _("Make the corrections, then authorise the amended report.")
        yield Step(access.round, text, _("See the amendment"), "reports")
    else:
        text = _("The final report is being amended. It stands until then.")
        yield Step(access.round, text, _("See the reports"), "reports", waiting=True)


def _held_up(access: Access) -> list[Step]:
    round = access.round
    if not access.is_staff or round.is_before_draft or not (report := held_up_report(round)):
        return []
    text = _("The files of %(name)s could not be made, so nobody has been told of it.")
    return [
        Step(
            round,
            text % {"name": report.identifier},
            _("See why"),
            "report",
            (report.id,),
            is_awaited=True,
        )
    ]


def _reader(access: Access) -> Iterator[Step]:
    round = access.round
    report = None
    if not round.is_before_draft:
        report = round.reports.values_list("id", flat=True).last()
    if not report:
        if access.roles == {Role.ADVISER}:
            yield Step(round, _("Read the plan of the round."), _("Read the plan"), "plan")
        return
    if round.stage == Stage.FINAL:
        text = _("The final report has been issued.")
        yield Step(round, text, _("Read the report"), "report", (report,), waiting=True)
        return
    due = deadlines.comments_due(round)
    text = _("The draft is out for comments.")
    if access.own:
        text = _("Read the draft, and comment if anything is wrong.")
    waiting = access.is_staff or bool(due and due < round.today)
    yield Step(round, text, _("Read the draft"), "report", (report,), due, waiting)


def round_steps(access: Access) -> list[Step]:
    """List the steps that follow from the round's own course."""
    round = access.round
    if round.stage == Stage.CANCELLED:
        return []
    if round.imported_from_id and round.is_under_way:
        return [*_imported(access), *proposal_steps(access)]
    if round.is_being_amended:
        return [*_amendment(access), *follow_up_steps(access)]
    held_up = _held_up(access)
    steps = [*held_up, *circulation_steps(access)]
    steps += follow_up_steps(access)
    steps += [*check_steps(access), *proposal_steps(access), *preliminary_steps(access)]
    if access.runs and not round.is_closed:
        steps += _organiser(round)
    if access.sees_calibrations and not round.is_closed:
        steps += reference_steps(access)
    if access.is_staff:
        steps += _staff(access)
    latest = [] if round.is_closed else [(own, own.last_submission()) for own in access.own]
    for own, last in latest:
        steps += _participant(access, own, last)
        steps += _changed_task(round, own, last)
    if round.asks_certificates and not round.is_closed:
        steps += _certificates_to_check(round) if access.is_staff else []
        steps += [step for own, last in latest for step in _certificate(round, own, last)]
    steps += attachment_steps(access)
    return steps if held_up else [*steps, *_reader(access)]


def next_steps(access: Access) -> list[Step]:
    """The most pressing first, and mere waiting last."""
    steps = [*awaited_answers([access]), *round_steps(access), *news_for_laboratory(access)]
    return sorted(steps, key=lambda step: step.waiting)

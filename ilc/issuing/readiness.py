"""What stands in the way of a report, and what its issuer should know first."""

import msgspec
from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from accounts.undelivered import undelivered_about
from documents.fonts import FILES, installed
from documents.glyphs import unprintable
from ilc.annexes.checks import cautions_on_annexes, cautions_on_names_in_annexes, revealing_annexes
from ilc.check_requests.actions import open_checks
from ilc.circulation.date_checks import date_warnings
from ilc.circulation.route import TRAVELLING, announced_routes
from ilc.circulation.visits import visits_to_come
from ilc.core.report_snapshot import ReportSnapshot
from ilc.core.result_wording import listed
from ilc.core.snapshot import Snapshot
from ilc.enrolment.disclosure.consent import open_proposal
from ilc.enrolment.duplicates import lookalikes
from ilc.evaluation.counts import counts
from ilc.evaluation.formatting import shown_measurands
from ilc.evaluation.method_choice.notices import changed_since_left_out
from ilc.evaluation.warnings import missing_calibrations, past_due, why_no_scores
from ilc.issuing.checklist import Line, Remedy, Subject, lines
from ilc.issuing.jobs import held_up_report
from ilc.issuing.printed_texts import cautions_on_names, revelations
from ilc.issuing.required_contents import lacking_contents
from ilc.issuing.weak_figures import cautions_on_figures
from ilc.models.reports import Comment
from ilc.models.rounds import Round
from ilc.reports.difference import report_differs
from ilc.reports.sections.phrases import named
from ilc.round_documents.attachments import cautions_on_attachments
from ilc.rounds.certificate_status import CertificateStatus, statuses_in


def _lack_of_scores(evaluation: Snapshot, final: bool) -> str:
    reported = [each for each in shown_measurands(evaluation).values() if each.evaluated.scores]
    if not reported:
        return _("Nothing is scored yet: no laboratory has reported.")
    if overdue := past_due(evaluation):
        return overdue
    if not counts(evaluation).results:
        first = reported[0]
        words = {"name": first.name, "cause": why_no_scores(first)}
        return _("Nothing is scored yet. %(name)s: %(cause)s.") % words
    if final and evaluation.provisional:
        return " ".join([_("The evaluation is provisional."), *missing_calibrations(evaluation)])
    waiting = named(
        each
        for each in reported
        if each.case.method.is_independent
        and not (each.evaluated.has_reference or each.case.inputs.withdrawn)
    )
    text = _(
        "The certified or reference value is still missing for: %(names)s. Enter it, change how "
        "the value is assigned, or withdraw it from scoring."
    )
    return text % {"names": waiting} if final and waiting else ""


def _lack_of_pilot(evaluation: Snapshot) -> str:
    waiting = [
        each
        for each in shown_measurands(evaluation).values()
        if "pilot" in each.case.method.needs and not each.case.inputs.withdrawn
    ]
    if evaluation.inputs.pilot or not waiting:
        return ""
    text = _(
        "No pilot is named, and the method needs one for: %(names)s. The organiser must name it "
        "before the first report."
    )
    return text % {"names": named(waiting)}


def obstacle_lines(round: Round, snapshot: ReportSnapshot, final: bool) -> list[Line]:
    evaluation, found = snapshot.evaluation, []
    if round.is_closed:
        found.append(Line(Subject.STAGE, Remedy.ROUND, _("This round is closed.")))
    elif round.is_being_amended and not final:
        found.append(
            Line(Subject.STAGE, Remedy.REPORTS, _("An amended report is issued without a draft."))
        )
    elif final and round.is_before_draft and not (round.imported_from_id or round.skips_draft):
        found.append(
            Line(Subject.STAGE, Remedy.REPORTS, _("Participants must have seen a draft first."))
        )
    elif final and not round.is_being_amended and (draft := held_up_report(round)):
        text = _(
            "The files of %(name)s could not be made, so the participants have not been told of "
            "it. Try again on its page, or issue another draft."
        )
        found.append(Line(Subject.STAGE, Remedy.REPORTS, text % {"name": draft.identifier}))
    if round.is_before_draft and (obstacle := _lack_of_pilot(evaluation)):
        found.append(Line(Subject.SCORES, Remedy.PILOT, obstacle))
    elif not round.is_closed and (obstacle := _lack_of_scores(evaluation, final)):
        lacks_reference = evaluation.provisional and evaluation.scores
        remedy = Remedy.REFERENCE if lacks_reference else Remedy.EVALUATION
        found.append(Line(Subject.SCORES, remedy, obstacle))
    if not found and snapshot.amendment and not report_differs(_previous(round), snapshot):
        text = _("Nothing has changed since %(name)s. Make a correction, or drop the amendment.")
        found.append(Line(Subject.STAGE, Remedy.ROUND, text % {"name": snapshot.previous}))
    found += lines(Subject.CONFIDENTIALITY, Remedy.ANNEXES, revealing_annexes(round))
    return found + lines(Subject.CONFIDENTIALITY, Remedy.PREVIEW, revelations(round, snapshot))


def _previous(round: Round) -> ReportSnapshot:
    return round.reports.latest("number").read()


def caution_lines(round: Round, snapshot: ReportSnapshot, final: bool) -> list[Line]:
    evaluation, found = snapshot.evaluation, []
    found += lines(Subject.RESULTS, Remedy.LABORATORIES, date_warnings(round))
    laboratories = evaluation.inputs.laboratories
    if silent := sum(each.standing == "not_reported" for each in laboratories):
        found.append(
            Line(
                Subject.RESULTS,
                Remedy.LABORATORIES,
                ngettext(
                    "%(count)d laboratory has not reported. It cannot submit after a report.",
                    "%(count)d laboratories have not reported. They cannot submit after a report.",
                    silent,
                )
                % {"count": silent},
            )
        )
    if evaluation.provisional and counts(evaluation).results and not final:
        found.append(
            Line(
                Subject.SCORES,
                Remedy.REFERENCE,
                " ".join([_("The draft will be provisional."), *missing_calibrations(evaluation)]),
            )
        )
    if round.stage in TRAVELLING and any(route.to_come for route in announced_routes(round)):
        found.append(
            Line(
                Subject.STAGE,
                Remedy.SCHEDULE,
                _("The schedule has stops to come. A draft ends the circulation without them."),
            )
        )
    if visits_to_come(round):
        text = _("Visits are booked for days to come. A draft cancels them.")
        found.append(Line(Subject.STAGE, Remedy.ROUND, text))
    found += _cautions_on_requests(round)
    if 0 < len(laboratories) < 3 and not round.is_named:
        found.append(
            Line(
                Subject.CONFIDENTIALITY,
                Remedy.DISCLOSURE,
                _("With fewer than three laboratories, codes cannot hide who is who."),
            )
        )
    found += lines(Subject.RESULTS, Remedy.LABORATORIES, lookalikes(round))
    found += lines(Subject.CONFIDENTIALITY, Remedy.PREVIEW, cautions_on_names(round, snapshot))
    found += lines(Subject.CONFIDENTIALITY, Remedy.ANNEXES, cautions_on_names_in_annexes(round))
    found += lines(Subject.CONTENT, Remedy.ANNEXES, cautions_on_annexes(round))
    found += lines(Subject.RESULTS, Remedy.ATTACHMENTS, cautions_on_attachments(round))
    found += _cautions_on_print(round, snapshot) + lacking_contents(round, snapshot)
    on_scores = [*changed_since_left_out(round), *cautions_on_figures(evaluation)]
    found += lines(Subject.SCORES, Remedy.EVALUATION, on_scores)
    has_certificates = round.asks_certificates and not round.imported_from_id
    statuses = statuses_in(round).values() if has_certificates else []
    if unchecked := sum(status != CertificateStatus.AGREES for status in statuses):
        text = _("Certificates not yet found to agree with the results: %(count)d.")
        found.append(Line(Subject.RESULTS, Remedy.CERTIFICATES, text % {"count": unchecked}))
    if not (snapshot.texts.conclusions.strip() or (final and round.skips_draft)):
        found.append(Line(Subject.CONTENT, Remedy.TEXT, _("No conclusions have been written.")))
    return found + (_cautions_on_comments(round, snapshot) if final else [])


def _cautions_on_requests(round: Round) -> list[Line]:
    found = []
    if asked := [*open_checks(round).values_list("participation__laboratory__name", flat=True)]:
        text = _(
            "These have not answered your request to check their results: %(names)s. They cannot "
            "once a report is issued, and it will say that they did not."
        )
        found.append(Line(Subject.RESULTS, Remedy.CHECKS, text % {"names": listed(sorted(asked))}))
    if open_proposal(round):
        found.append(
            Line(
                Subject.CONFIDENTIALITY,
                Remedy.DISCLOSURE,
                _("Not every laboratory has agreed to the wider disclosure, so it does not apply."),
            )
        )
    return found


def _dates_by_comparison(old: Snapshot, new: Snapshot) -> bool:
    was, now = (
        (each.inputs.scheme.drift, [(m.intervals, m.trend) for m in each.measurands])
        for each in (old, new)
    )
    return (old.date_dependent or new.date_dependent) and was != now


def _cautions_on_print(round: Round, snapshot: ReportSnapshot) -> list[Line]:
    found = []
    if not (snapshot.provider.email or snapshot.provider.phone or snapshot.provider.address):
        found.append(
            Line(
                Subject.CONTENT,
                Remedy.PROVIDER,
                _("The report says nothing of how to reach the provider. Add that on its page."),
            )
        )
    if outside := counts(snapshot.evaluation).outside:
        text = _(
            "Results dated outside the reference calibrations: %(count)d. Are the dates right?"
        )
        found.append(Line(Subject.RESULTS, Remedy.EVALUATION, text % {"count": outside}))
    if snapshot.writing.pictures and not round.is_named:
        text = _("Pictures are not checked for names. Make sure that none gives a code away.")
        found.append(Line(Subject.CONFIDENTIALITY, Remedy.PREVIEW, text))
    can_be_compared = snapshot.previous and not round.is_named
    if can_be_compared and _dates_by_comparison(_previous(round).evaluation, snapshot.evaluation):
        text = _(
            "The reference values have changed, and depend on the date. A reader who compares this "
            "report with %(name)s may be able to tell roughly when a code measured."
        )
        found.append(
            Line(Subject.CONFIDENTIALITY, Remedy.DISCLOSURE, text % {"name": snapshot.previous})
        )
    if characters := unprintable(msgspec.json.encode(snapshot).decode()):
        text = _("The PDF's fonts lack these characters, and would print their numbers: %(list)s")
        text %= {"list": characters[:40]}
        if len(installed()) < len(FILES):
            text += " " + _(
                "The site’s administrator can add fonts for Chinese, Japanese, Korean, Arabic "
                "and Thai."
            )
        found.append(Line(Subject.CONTENT, Remedy.PREVIEW, text))
    return found


def _cautions_on_comments(round: Round, snapshot: ReportSnapshot) -> list[Line]:
    found = []
    if waiting := Comment.objects.filter(report__round=round, answered_at=None).count():
        found.append(
            Line(
                Subject.COMMENTS,
                Remedy.COMMENTS,
                ngettext(
                    "%(count)d comment has no answer yet.",
                    "%(count)d comments have no answer yet.",
                    waiting,
                )
                % {"count": waiting},
            )
        )
    due = snapshot.schedule.comments_due
    if due and round.today <= due and not snapshot.amendment:
        found.append(
            Line(
                Subject.COMMENTS,
                Remedy.COMMENTS,
                _("Participants were given until %(date)s to comment.") % {"date": due},
            )
        )
    if snapshot.schedule.draft_issued and not due and not snapshot.amendment:
        found.append(
            Line(
                Subject.COMMENTS,
                Remedy.REPORTS,
                _("Participants have not been told of the draft yet, nor asked to comment."),
            )
        )
    if unsent := undelivered_about(round.id).count():
        text = _(
            "Messages about this round that could not be sent: %(count)d. Their recipients may not "
            "know of the draft. Your home page lists them."
        )
        found.append(Line(Subject.COMMENTS, Remedy.HOME, text % {"count": unsent}))
    return found


def obstacles(round: Round, snapshot: ReportSnapshot, final: bool) -> list[str]:
    return [each.text for each in obstacle_lines(round, snapshot, final)]


def cautions(round: Round, snapshot: ReportSnapshot, final: bool) -> list[str]:
    return [each.text for each in caution_lines(round, snapshot, final)]

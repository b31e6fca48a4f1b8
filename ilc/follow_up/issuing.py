"""Give each laboratory its part of a report that is being issued."""

import msgspec

from ilc.core.format1.report import ReportSnapshot
from ilc.core.format1.snapshot import Snapshot
from ilc.follow_up.addressees import addressed
from ilc.follow_up.cmc import cmc_of
from ilc.follow_up.measured.own import contradicted_by_code, failures, verdicts_by_code
from ilc.follow_up.notes import call_for_notes
from ilc.models.follow_up import Addressee, IndividualReport
from ilc.models.reports import Report
from ilc.rounds.access import enrolled


def _failures(evaluation: Snapshot) -> set[tuple[str, str]]:
    """The code and the point or measurand of each result that calls for action."""
    return failures(evaluation) | {
        (score.code, point.point)
        for point in evaluation.points
        for score in point.scores
        if score.verdict == "unsatisfactory"
    }


def _newly_failed(report: Report, snapshot: ReportSnapshot) -> set[str]:
    """The codes that fail at a point or on a measurand, and did not in the last final report."""
    failed = _failures(snapshot.evaluation)
    earlier = report.round.reports.filter(kind=Report.Kind.FINAL).exclude(id=report.id)
    if failed and (last := earlier.last()):
        failed -= _failures(last.snapshot().evaluation)
    return {code for code, _where in failed}


def follow_up(report: Report) -> None:
    snapshot, is_final = report.snapshot(), report.kind == Report.Kind.FINAL
    scores = snapshot.evaluation.scores
    verdicts = verdicts_by_code(snapshot.evaluation)
    contradicted = contradicted_by_code(snapshot.evaluation)
    scored = {score.code for score in scores} | set(verdicts)
    participations = enrolled().filter(round=report.round_id).select_related("laboratory")
    individuals = IndividualReport.objects.bulk_create(
        IndividualReport(
            report=report,
            participation=each,
            has_certificate=is_final and each.code in scored,
            stored_addressee=msgspec.json.encode(
                Addressee(
                    laboratory=addressed(each.laboratory),
                    code=each.code,
                    cmc=cmc_of(each),
                    verdicts=dict(verdicts.get(each.code, {})),
                    contradicted=contradicted[each.code],
                )
            ).decode(),
        )
        for each in participations.prefetch_related("cmcs__point")
    )
    if is_final:
        failed = _newly_failed(report, snapshot)
        everyone = (individual.participation for individual in individuals)
        call_for_notes(report, [each for each in everyone if each.code in failed])

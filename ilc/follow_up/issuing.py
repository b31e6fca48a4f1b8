"""Give each laboratory its part of a report that is being issued."""

from collections import defaultdict

import msgspec

from ilc.follow_up.addressees import addressed
from ilc.follow_up.cmc import cmc_of
from ilc.follow_up.converted import converted_in
from ilc.follow_up.notes import call_for_notes
from ilc.follow_up.scores import OwnResult, every_result, verdicts_of
from ilc.models.enrolment import Participation
from ilc.models.follow_up import Addressee, Converted, IndividualReport
from ilc.models.reports import Report
from ilc.rounds.access import enrolled


def _failures(results: list[OwnResult]) -> set[tuple[str, str]]:
    """Give the code and the measurand of each result that calls for action."""
    return {(each.score.code, each.shown.id) for each in results if each.calls_for_action}


def _newly_failed(report: Report, results: list[OwnResult]) -> set[str]:
    """Find the codes that fail on a measurand, and did not in the last final report."""
    failed = _failures(results)
    earlier = report.round.reports.filter(kind=Report.Kind.FINAL).exclude(id=report.id)
    if failed and (last := earlier.last()):
        failed -= _failures(every_result(last.read().evaluation))
    return {code for code, _measurand in failed}


def _individual(
    report: Report, own: Participation, results: list[OwnResult], converted: list[Converted]
) -> IndividualReport:
    addressee = Addressee(
        laboratory=addressed(own.laboratory),
        code=own.code,
        cmc=cmc_of(own),
        verdicts=verdicts_of(results),
        contradicted=sum(each.is_contradicted for each in results),
        converted=converted,
    )
    return IndividualReport(
        report=report,
        participation=own,
        has_certificate=report.kind == Report.Kind.FINAL and bool(addressee.verdicts),
        stored_addressee=msgspec.json.encode(addressee).decode(),
    )


def follow_up(report: Report) -> None:
    results, by_code = every_result(report.read().evaluation), defaultdict(list)
    for result in results:
        by_code[result.score.code].append(result)
    participations = enrolled().filter(round=report.round_id).select_related("laboratory")
    everyone = list(participations.prefetch_related("cmcs__point"))
    converted = converted_in(report.round)
    IndividualReport.objects.bulk_create(
        _individual(report, each, by_code[each.code], converted.get(each.id, []))
        for each in everyone
    )
    if report.kind == Report.Kind.FINAL:
        failed = _newly_failed(report, results)
        call_for_notes(report, [each for each in everyone if each.code in failed])

"""Give each laboratory its part of a report that is being issued."""

import msgspec

from accounts.models import Organisation
from ilc.access import enrolled
from ilc.follow_up.cmc import cmc_of
from ilc.follow_up.models import Addressee, IndividualReport
from ilc.follow_up.notes import open_note
from ilc.reports.models import Report
from ilc.reports.snapshot import Party


def _party(laboratory: Organisation) -> Party:
    return Party(
        name=laboratory.name,
        country=laboratory.get_country_display(),
        accreditation_body=laboratory.accreditation_body,
        address=laboratory.address,
    )


def follow_up(report: Report) -> None:
    snapshot, is_final = report.snapshot(), report.kind == Report.Kind.FINAL
    scores = snapshot.evaluation.scores
    scored = {score.code for score in scores}
    failed = {score.code for score in scores if score.verdict == "unsatisfactory"}
    participations = enrolled().filter(round=report.round_id).select_related("laboratory")
    individuals = IndividualReport.objects.bulk_create(
        IndividualReport(
            report=report,
            participation=each,
            has_certificate=is_final and each.code in scored,
            stored_addressee=msgspec.json.encode(
                Addressee(laboratory=_party(each.laboratory), code=each.code, cmc=cmc_of(each))
            ).decode(),
        )
        for each in participations.prefetch_related("cmcs__point")
    )
    for individual in individuals:
        if is_final and individual.participation.code in failed:
            individual.snapshot = snapshot
            open_note(individual)

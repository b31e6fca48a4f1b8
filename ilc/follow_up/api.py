"""CMCs, individual reports, certificates of participation, corrective actions and past scores."""

from collections import Counter
from collections.abc import Iterable
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from accounts.models import Organisation
from accounts.organisations import own_organisation
from ilc.core.result_wording import shown_mean
from ilc.follow_up import cmc, files, note_content, notes, record
from ilc.follow_up.scores import OwnResult, day_measured, individual_reports, own_results
from ilc.follow_up.serializers import (
    CmcSerializer,
    CorrectiveActionSerializer,
    IndividualReportSerializer,
    IndividualScoresSerializer,
    NewCmcSerializer,
    NoteEditSerializer,
    PastResultSerializer,
    PastScoreSerializer,
    QuantityQuery,
    ScoresQuery,
)
from ilc.models.enrolment import Participation
from ilc.models.follow_up import IndividualReport
from ilc.models.reports import Report
from ilc.reports.scores_api import (
    printed_measurand,
    printed_result,
)
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.operations import XLSX, on_round
from metrology.rounding import round_half_away, round_up
from metrology.scores import as_printed
from web.api.operations import Arguments, operation
from web.rate_limits import limited

PDF = "application/pdf"
_ENROLLED = {"participation": lambda access: access.participations().exclude(code="")}


def _cmc(access: Access, participation: Participation) -> dict[str, object]:
    stated, ids = cmc.cmc_of(participation), (str(point.id) for point in access.round.measurands)
    return {
        "points": [{"point": id, "U": stated[id]} for id in ids if id in stated],
        "may_change": not cmc.why_fixed(access, participation),
    }


@on_round(SEE_SUBMISSIONS, _ENROLLED, gives=CmcSerializer)
def read_cmc(access: Access, participation: Participation) -> dict[str, object]:
    """Read the CMC that a laboratory has stated for each point or measurand.

    For the laboratory and the staff.
    """
    return _cmc(access, participation)


@on_round(SEE_SUBMISSIONS, _ENROLLED, takes=NewCmcSerializer, gives=CmcSerializer)
def state_cmc(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Replace a laboratory's CMCs.

    For the laboratory until the draft, and for the staff until the final report.
    """
    known, rows = {point.id for point in access.round.measurands}, body["points"]
    times = Counter(row["point"] for row in rows)
    if wrong := [n for n, r in enumerate(rows) if r["point"] not in known or times[r["point"]] > 1]:
        message = _("This must be the id of one of the round's points or measurands, given once.")
        raise ValidationError({f"points[{n}].point": message for n in wrong})
    stated = {str(row["point"]): row["U"] for row in rows}
    cmc.state_cmc(access, participation, stated, body.get("reason", ""))
    return _cmc(access, participation)


def _printed_score(each: OwnResult) -> dict[str, object]:
    shown, score, reported, places = each.shown, each.score, each.reported, each.shown.places
    return {
        "point": shown.id,
        "point_name": shown.name,
        "quantity": shown.planned.quantity,
        "error_unit": shown.planned.error_unit,
        "error": shown_mean(reported),
        "U": reported.U,
        "k": reported.k,
        "reference": round_half_away(score.reference or 0.0, places),
        "U_reference": round_half_away(each.U_reference or 0.0, places),
        "En": None if score.En is None else as_printed(score.En),
        "score": as_printed(score.score or 0.0),
        "scored_by": shown.evaluated.score,
        "verdict": score.verdict,
        "power": score.power,
        "U_needed": None if score.U_needed is None else round_up(score.U_needed, places),
        "cmc": each.cmc,
        "U_against_cmc": each.against_cmc,
    }


def at_points(results: Iterable[OwnResult]) -> list[dict[str, object]]:
    return [_printed_score(each) for each in results if each.is_at_point and each.score.verdict]


def of_measurands(results: Iterable[OwnResult]) -> list[dict[str, object]]:
    return [
        {
            "measurand": printed_measurand(each.shown),
            "result": printed_result(each.shown, each.score, is_own=True, veiled=False),
            "cmc": each.cmc,
            "U_against_cmc": each.against_cmc,
        }
        for each in results
        if not each.is_at_point
    ]


def _individual(access: Access, participation: Participation, report: Report) -> IndividualReport:
    return get_object_or_404(individual_reports(access), participation=participation, report=report)


@on_round(SEE_SUBMISSIONS, gives=IndividualReportSerializer, paged=True)
def list_individual_reports(access: Access) -> QuerySet[IndividualReport]:
    """List your laboratory's individual reports, oldest first.

    The staff get every laboratory's.
    """
    return individual_reports(access)


@on_round(SEE_SUBMISSIONS, gives=IndividualScoresSerializer)
def read_individual_report(access: Access, **ids: Any) -> dict[str, object]:
    """Read a laboratory's scores in an issued report, each beside its CMC.

    For the laboratory and the staff.
    """
    individual = _individual(access, **ids)
    results = own_results(individual)
    return {
        "individual_report": individual,
        "calibration_date": day_measured(individual),
        "scores": at_points(results),
        "results": of_measurands(results),
    }


@on_round(SEE_SUBMISSIONS, gives=PDF)
@limited("document")
def download_individual_report(access: Access, **ids: Any) -> FileResponse:
    """Download a laboratory's individual report.

    For the laboratory and the staff.
    """
    return files.pdf_of(_individual(access, **ids), "individual_report").download()


@on_round(SEE_SUBMISSIONS, gives=PDF)
@limited("document")
def download_participation_certificate(access: Access, **ids: Any) -> FileResponse:
    """Download a certificate of participation.

    For the laboratory and the staff, if the report is final and scores the laboratory.
    """
    return files.pdf_of(_individual(access, **ids), "certificate").download()


def _note(participation: Participation) -> dict[str, object]:
    finals, versions = notes.finals_of(participation), list(participation.note_versions.all())
    results = own_results(finals[-1]) if finals else []
    return {
        "status": "none" if not versions else "closed" if versions[-1].is_closed else "open",
        "unsatisfactory": at_points(each for each in results if each.failed),
        "results": of_measurands(each for each in results if each.is_signal),
        "amendments": note_content.amendments(finals),
        "versions": versions,
    }


@on_round(notes.OWN_NOTE, gives=CorrectiveActionSerializer)
def read_corrective_action(access: Access, participation: Participation) -> dict[str, object]:
    """Read your laboratory's corrective-action note, with every edit.

    For the laboratory alone.
    """
    return _note(participation)


@on_round(notes.OWN_NOTE, takes=NoteEditSerializer, gives=CorrectiveActionSerializer)
def change_corrective_action(
    access: Access, participation: Participation, body: Any
) -> dict[str, object]:
    """Write, close or reopen your laboratory's corrective-action note.

    For the laboratory alone, after the final report.
    """
    notes.save_note(access, participation, **body)
    return _note(participation)


@on_round(notes.OWN_NOTE, gives=PDF)
@limited("document")
def download_corrective_action(access: Access, participation: Participation) -> FileResponse:
    """Download your laboratory's corrective-action note."""
    return note_content.note_pdf(participation)


def _member(request: Any, organisation_id: UUID) -> Arguments:
    return {"laboratory": own_organisation(request.user, organisation_id)}


def _from_report(round: record.ScoredRound) -> dict[str, object]:
    report = round.individual.report
    return {
        "round": report.round_id,
        "title": round.title,
        "provider": round.individual.snapshot.provider.name,
        "report": report.id,
        "report_identifier": report.identifier,
    }


@operation(_member, gives=PastScoreSerializer, paged=True, filters=ScoresQuery)
def list_past_scores(laboratory: Organisation, filters: Any) -> list[dict[str, object]]:
    """List your laboratory's scores in the final reports that stand, oldest round first.

    These are of calibration rounds. Rounds with measurands have their own list.
    """
    return [
        {**each, **_from_report(round), "calibration_date": round.measured}
        for round in record.narrowed(record.record_of(laboratory), filters.get("quantity", ""))
        for each in at_points(round.results)
    ]


@operation(_member, gives=PastResultSerializer, paged=True, filters=ScoresQuery)
def list_past_measurand_scores(laboratory: Organisation, filters: Any) -> list[dict[str, object]]:
    """List your laboratory's scores in rounds with measurands, oldest round first.

    From the final reports that stand. `?quantity=` takes a measurand's name, without its item's.
    """
    return [
        {**each, **_from_report(round), "issued": round.individual.snapshot.issued_at.date()}
        for round in record.narrowed(record.record_of(laboratory), filters.get("quantity", ""))
        for each in of_measurands(r for r in round.results if r.score.verdict)
    ]


@operation(_member, gives=PDF, filters=QuantityQuery)
@limited("document")
def download_past_scores(laboratory: Organisation, filters: Any) -> FileResponse:
    """Download your laboratory's scores over all its rounds, with their chart.

    `?quantity=` narrows them to one quantity.
    """
    return record.export(laboratory, filters.get("quantity", ""), "pdf")


@operation(_member, gives=XLSX, filters=QuantityQuery)
@limited("document")
def download_past_scores_table(laboratory: Organisation, filters: Any) -> FileResponse:
    """Download your laboratory's scores over all its rounds, as a workbook.

    `?quantity=` narrows them to one quantity.
    """
    return record.export(laboratory, filters.get("quantity", ""), "xlsx")

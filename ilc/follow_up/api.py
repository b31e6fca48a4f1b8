"""CMCs, individual reports, certificates of participation, corrective actions and past scores."""

from collections import Counter
from typing import Any, get_args
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.http import FileResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from rest_framework import serializers

from accounts.models import Organisation
from accounts.organisations import own_organisation
from documents.fields import above_zero
from ilc.core.format1.conversion import upgraded
from ilc.core.plan import MAX_POINTS
from ilc.follow_up import cmc, files, note_content, notes, record
from ilc.follow_up.measured.own import own_part
from ilc.follow_up.scores import AgainstCmc, OwnScore, coded, individual_reports, own_scores
from ilc.models.enrolment import Participation
from ilc.models.follow_up import NOTE_TEXTS, IndividualReport, NoteVersion
from ilc.models.reports import Report
from ilc.models.rounds import WITH_POINTS
from ilc.reports.sections.scores_api import (
    PrintedMeasurandSerializer,
    PrintedResultSerializer,
    printed_measurands,
)
from ilc.rounds.access import SEE_SUBMISSIONS, Access
from ilc.rounds.operations import XLSX, on_round
from ilc.rounds.pages import ReasonForm
from metrology.rounding import round_half_away, round_up
from metrology.scores import Power, Verdict, as_printed
from web.api.fields import Choice, Day, Input, Number, Output, text_like
from web.api.operations import Arguments, PageQuery, operation
from web.rate_limits import limited

PDF = "application/pdf"
_ENROLLED = {"participation": lambda access: access.participations().exclude(code="")}


class NewPointCmcSerializer(Input):
    point = serializers.UUIDField()
    U = Number(validators=[above_zero], help_text="Expanded, in the point's `error_unit`.")


class NewCmcSerializer(Input):
    points = NewPointCmcSerializer.many_init(max_length=MAX_POINTS)
    reason = text_like(
        ReasonForm, "reason", required=False, allow_blank=True, help_text="The staff give one."
    )


class PointCmcSerializer(Output):
    point = serializers.UUIDField()
    U = Number()


class CmcSerializer(Output):
    points = PointCmcSerializer(many=True)
    may_change = serializers.BooleanField()


class OwnScoreSerializer(Output):
    """Rounded as the report prints it."""

    point = serializers.UUIDField()
    point_name = serializers.CharField()
    quantity = serializers.CharField()
    error_unit = serializers.CharField()
    error = Number()
    U = Number()
    k = Number()
    reference = Number()
    U_reference = Number()
    En = Number()
    verdict = Choice(get_args(Verdict))
    power = Choice(get_args(Power))
    U_needed = Number(allow_null=True, help_text="To pass, if unsatisfactory.")
    cmc = Number(allow_null=True)
    U_against_cmc = Choice(get_args(AgainstCmc), allow_null=True)


class OwnResultSerializer(Output):
    """In a round with measurands, rounded as the report prints it."""

    measurand = PrintedMeasurandSerializer()
    result = PrintedResultSerializer()


class IndividualReportSerializer(Output):
    identifier = serializers.CharField()
    certificate_identifier = serializers.CharField(allow_null=True, help_text="If there is one.")
    participation = serializers.UUIDField(source="participation_id")
    report = serializers.UUIDField(source="report_id")
    kind = Choice(Report.Kind.values, source="report.kind")
    superseded = serializers.BooleanField(source="report.superseded")
    laboratory = serializers.CharField(source="addressee.laboratory.name", help_text="As issued.")


class IndividualScoresSerializer(Output):
    individual_report = IndividualReportSerializer()
    calibration_date = Day(allow_null=True)
    scores = OwnScoreSerializer(many=True, help_text="In a round with points.")
    results = OwnResultSerializer(many=True, help_text="In a round with measurands.")


class _FromReport(Output):
    round = serializers.UUIDField()
    title = serializers.CharField()
    provider = serializers.CharField()
    report = serializers.UUIDField()
    report_identifier = serializers.CharField()


class PastScoreSerializer(OwnScoreSerializer, _FromReport):
    calibration_date = Day(allow_null=True)


class PastResultSerializer(OwnResultSerializer, _FromReport):
    issued = Day(help_text="The report's date.")


class NoteEditSerializer(Input, serializers.ModelSerializer):
    version = serializers.IntegerField(help_text="The one that you read; refused if overtaken.")

    class Meta:
        model = NoteVersion
        fields = [*NOTE_TEXTS, "is_closed", "version"]


class NoteVersionSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = NoteVersion
        fields = ["version", *NOTE_TEXTS, "is_closed", "at", "by"]


class CorrectiveActionSerializer(Output):
    status = Choice(["none", "open", "closed"])
    unsatisfactory = OwnScoreSerializer(many=True, help_text="In the newest final report.")
    results = OwnResultSerializer(
        many=True, help_text="Its unsatisfactory and questionable results for measurands."
    )
    amendments = serializers.ListField(child=serializers.CharField(), help_text="Of verdicts.")
    versions = NoteVersionSerializer(many=True, help_text="The last is the current one.")


class QuantityQuery(Input):
    quantity = serializers.CharField(required=False, help_text="In any letter case.")


class ScoresQuery(PageQuery, QuantityQuery):
    pass


def _cmc(access: Access, participation: Participation) -> dict[str, object]:
    stated, ids = cmc.cmc_of(participation), (str(point.id) for point in access.round.points)
    return {
        "points": [{"point": id, "U": stated[id]} for id in ids if id in stated],
        "may_change": not cmc.why_fixed(access, participation),
    }


@on_round(SEE_SUBMISSIONS, _ENROLLED, kinds=WITH_POINTS, gives=CmcSerializer)
def read_cmc(access: Access, participation: Participation) -> dict[str, object]:
    """Read the CMC that a laboratory has stated at each point.

    For the laboratory and the staff.
    """
    return _cmc(access, participation)


@on_round(
    SEE_SUBMISSIONS, _ENROLLED, kinds=WITH_POINTS, takes=NewCmcSerializer, gives=CmcSerializer
)
def state_cmc(access: Access, participation: Participation, body: Any) -> dict[str, object]:
    """Replace a laboratory's CMCs.

    For the laboratory until the draft, and for the staff until the final report.
    """
    known, rows = {point.id for point in access.round.points}, body["points"]
    times = Counter(row["point"] for row in rows)
    if wrong := [n for n, r in enumerate(rows) if r["point"] not in known or times[r["point"]] > 1]:
        message = _("This must be the id of one of the round's points, given once.")
        raise ValidationError({f"points[{n}].point": message for n in wrong})
    stated = {str(row["point"]): row["U"] for row in rows}
    cmc.state_cmc(access, participation, stated, body.get("reason", ""))
    return _cmc(access, participation)


def _printed(each: OwnScore) -> dict[str, object]:
    point, score, places = each.point, each.score, each.point.places
    return {
        "point": point.planned.id,
        "point_name": point.name,
        "quantity": point.planned.quantity,
        "error_unit": point.planned.error_unit,
        "error": score.value,
        **{name: getattr(score, name) for name in ("U", "k", "verdict", "power")},
        "reference": round_half_away(score.reference, places),
        "U_reference": round_half_away(score.U_reference, places),
        "En": as_printed(score.En),
        "U_needed": None if score.U_needed is None else round_up(score.U_needed, places),
        "cmc": each.cmc,
        "U_against_cmc": each.against_cmc,
    }


def _printed_results(individual: IndividualReport) -> list[dict[str, Any]]:
    code = individual.addressee.code
    if individual.snapshot.evaluation.points:
        return []
    printed: Any = printed_measurands(
        upgraded(own_part(individual.snapshot.evaluation, code)), {code}
    )
    measurands = {each["id"]: each for each in printed["measurands"]}
    return [{"measurand": measurands[r["measurand"]], "result": r} for r in printed["results"]]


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
    return {
        "individual_report": individual,
        "calibration_date": coded(individual).day,
        "scores": [*map(_printed, own_scores(individual))],
        "results": _printed_results(individual),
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
    return {
        "status": "none" if not versions else "closed" if versions[-1].is_closed else "open",
        "unsatisfactory": [_printed(s) for f in finals[-1:] for s in own_scores(f) if s.failed],
        "results": [
            each
            for final in finals[-1:]
            for each in _printed_results(final)
            if each["result"]["verdict"] in ("questionable", "unsatisfactory")
        ],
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
        {**_printed(each), **_from_report(round), "calibration_date": round.measured}
        for round in record.narrowed(record.record_of(laboratory), filters.get("quantity", ""))
        for each in round.scores
    ]


@operation(_member, gives=PastResultSerializer, paged=True, filters=ScoresQuery)
def list_past_measurand_scores(laboratory: Organisation, filters: Any) -> list[dict[str, object]]:
    """List your laboratory's scores in rounds with measurands, oldest round first.

    From the final reports that stand. `?quantity=` takes a measurand's name, without its item's.
    """
    rows = []
    for round in record.narrowed(record.record_of(laboratory), filters.get("quantity", "")):
        ids = {each.shown.id for each in round.results if each.score.verdict}
        about = _from_report(round)
        rows += [
            {**each, **about, "issued": round.day}
            for each in _printed_results(round.individual)
            if each["measurand"]["id"] in ids
        ]
    return rows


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

"""Rounds of other providers that a laboratory enters itself, with their reports and notes."""

from typing import Any, get_args
from uuid import UUID

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import serializers

from accounts.api.owned import SavedWork, WorkChange
from accounts.editions.actions import delete_work
from accounts.models import Organisation, User
from accounts.organisations import own_organisation
from accounts.owned import own
from documents.fields import TableField
from ilc.core.entered import LONGEST, MAX_RESULTS, EnteredResult, Kind, doubts_on
from ilc.follow_up.entered import actions, content
from ilc.follow_up.entered.forms import EnteredRoundForm
from ilc.follow_up.entered.reading import read_entered, results_kind
from ilc.follow_up.serializers import NoteEditSerializer, NoteVersionSerializer
from ilc.messages.api import attachments
from ilc.models.record import AttachedReport, EnteredRound
from metrology.scores import Grade
from web.api.fields import Choice, Day, Input, Number, Output, Upload, text_like
from web.api.operations import Arguments, operation
from web.api.tables import TableInput, adjusted, refused_as
from web.rate_limits import limited

_OPTIONAL: dict[str, Any] = {"required": False, "allow_null": True}


class NewEnteredResultSerializer(Input):
    name = serializers.CharField(max_length=LONGEST["name"], help_text="The measurand or point.")
    quantity = serializers.CharField(
        source="stated_quantity",
        max_length=LONGEST["quantity"],
        required=False,
        allow_blank=True,
        help_text="Groups results over rounds. Without it, the name does.",
    )
    unit = serializers.CharField(max_length=LONGEST["unit"], required=False, allow_blank=True)
    censored = Choice(["", "<", ">"], required=False, help_text="Makes the value a limit.")
    value = Number(**_OPTIONAL)
    U = Number(**_OPTIONAL)
    assigned = Number(**_OPTIONAL)
    U_assigned = Number(**_OPTIONAL)
    sigma_pt = Number(**_OPTIONAL)
    kind = Choice(["", *get_args(Kind)], required=False, help_text="Needed with a score.")
    score = Number(**_OPTIONAL)
    verdict = Choice(
        get_args(Grade), source="stated_verdict", required=False, help_text="Needed without one."
    )


class _About(Input):
    title = text_like(EnteredRoundForm, "title", help_text="The round's name or number.")
    provider = text_like(EnteredRoundForm, "provider")
    scheme = text_like(EnteredRoundForm, "scheme")
    date = Day(help_text="Of your measurement, or else of the report.")


class NewEnteredRoundSerializer(_About):
    results = NewEnteredResultSerializer.many_init(max_length=MAX_RESULTS)


class EnteredRoundChangeSerializer(NewEnteredRoundSerializer, WorkChange):
    pass


class EnteredTableSerializer(_About, TableInput):
    file = Upload(TableField)
    kind = Choice(get_args(Kind), required=False, help_text="For scores that name none.")


class NewEnteredReportsSerializer(Input):
    files = attachments()


class EnteredResultSerializer(Output):
    name = serializers.CharField()
    quantity = serializers.CharField()
    unit = serializers.CharField()
    censored = Choice(["", "<", ">"])
    value = Number(allow_null=True)
    U = Number(allow_null=True)
    assigned = Number(allow_null=True)
    U_assigned = Number(allow_null=True)
    sigma_pt = Number(allow_null=True)
    kind = Choice(["", *get_args(Kind)])
    score = Number(allow_null=True, help_text="As entered.")
    verdict = Choice(get_args(Grade), help_text="As entered, or else by the usual limits.")
    doubts = serializers.SerializerMethodField(help_text="Where the score disagrees with the rest.")

    def get_doubts(self, result: EnteredResult) -> list[str]:
        return doubts_on(result)


class EnteredReportSerializer(Output):
    id = serializers.UUIDField()
    name = serializers.CharField()
    size = serializers.IntegerField()
    sha256 = serializers.CharField()


class EnteredRoundSerializer(SavedWork):
    provider = serializers.CharField()
    scheme = serializers.CharField()
    date = Day()
    results = EnteredResultSerializer(many=True)
    reports = EnteredReportSerializer(many=True)


class UploadedRoundSerializer(Output):
    round = EnteredRoundSerializer()
    warnings = serializers.ListField(child=serializers.CharField(), help_text="On the table.")


class EnteredNoteSerializer(Output):
    status = Choice(["none", "open", "closed"])
    results = EnteredResultSerializer(many=True, help_text="Unsatisfactory and questionable.")
    versions = NoteVersionSerializer(many=True)


def member(request: Any, organisation_id: UUID) -> Arguments:
    return {"user": request.user, "laboratory": own_organisation(request.user, organisation_id)}


def _own(request: Any, entered_id: UUID) -> Arguments:
    return {"user": request.user, "saved": own(request.user, EnteredRound, entered_id)}


def _own_report(request: Any, entered_id: UUID, file_id: UUID) -> Arguments:
    found = _own(request, entered_id)
    return found | {"report": actions.attached(found["saved"], file_id)}


def _given(body: Any) -> dict[str, Any]:
    return {**body, "results": [EnteredResult(**each) for each in body["results"]]}


@operation(member, gives=EnteredRoundSerializer, paged=True)
def list_entered_rounds(user: User, laboratory: Organisation) -> QuerySet[EnteredRound]:
    """List the rounds of other providers that your laboratory has entered, oldest first."""
    return EnteredRound.objects.filter(organisation=laboratory)


@operation(member, takes=NewEnteredRoundSerializer, gives=EnteredRoundSerializer, status=201)
def enter_round(user: User, laboratory: Organisation, body: Any) -> EnteredRound:
    """Enter a round of another provider. One that is in your record already is refused."""
    return actions.enter_round(user, laboratory, **_given(body))


@operation(
    member, takes=EnteredTableSerializer, gives=UploadedRoundSerializer, status=201, is_upload=True
)
def upload_entered_round(user: User, laboratory: Organisation, body: Any) -> dict[str, object]:
    """Enter a round of another provider, with its results in a table."""
    book, mends = adjusted(body["file"].content, results_kind(), body)
    with refused_as("file"):
        table = read_entered(book, body.get("kind", ""))
    about: dict[str, Any] = {str(name): body[name] for name in _About().fields if name in body}
    saved = actions.enter_round(user, laboratory, results=table.results, **about)
    return {"round": saved, "warnings": mends + table.warnings}


@operation(_own, gives=EnteredRoundSerializer)
def read_entered_round(user: User, saved: EnteredRound) -> EnteredRound:
    """Read an entered round."""
    return saved


@operation(_own, takes=EnteredRoundChangeSerializer, gives=EnteredRoundSerializer)
def correct_entered_round(user: User, saved: EnteredRound, body: Any) -> EnteredRound:
    """Replace what was entered of a round. Its reports and its note stay."""
    actions.correct_round(user, saved, **_given(body))
    return saved


@operation(_own)
def delete_entered_round(user: User, saved: EnteredRound) -> None:
    """Take an entered round out of your record. It can be restored."""
    delete_work(user, saved)


@operation(_own, takes=NewEnteredReportsSerializer, gives=EnteredRoundSerializer, is_upload=True)
def attach_entered_reports(user: User, saved: EnteredRound, body: Any) -> EnteredRound:
    """Attach the provider's report to an entered round."""
    actions.attach_reports(user, saved, body.get("files", []))
    return saved


@operation(_own_report, gives="*/*")
def download_entered_report(
    user: User, saved: EnteredRound, report: AttachedReport
) -> FileResponse:
    """Download a report that is attached to an entered round."""
    return actions.report_file(report)


@operation(_own_report)
def remove_entered_report(user: User, saved: EnteredRound, report: AttachedReport) -> None:
    """Take a report off an entered round. The earlier editions keep it."""
    actions.remove_report(user, saved, report)


def _note(saved: EnteredRound) -> dict[str, object]:
    versions = list(saved.note_versions.all())
    return {
        "status": "none" if not versions else "closed" if versions[-1].is_closed else "open",
        "results": [each for each in saved.results() if each.is_signal],
        "versions": versions,
    }


@operation(_own, gives=EnteredNoteSerializer)
def read_entered_note(user: User, saved: EnteredRound) -> dict[str, object]:
    """Read the corrective-action note on an entered round, with every edit."""
    return _note(saved)


@operation(_own, takes=NoteEditSerializer, gives=EnteredNoteSerializer)
def change_entered_note(user: User, saved: EnteredRound, body: Any) -> dict[str, object]:
    """Write, close or reopen the corrective-action note on an entered round."""
    actions.save_entered_note(user, saved, **body)
    return _note(saved)


@operation(_own, gives="application/pdf")
@limited("document")
def download_entered_note(user: User, saved: EnteredRound) -> FileResponse:
    """Download the corrective-action note on an entered round."""
    return content.note_pdf(saved)

"""The annexes of a round's next report."""

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from rest_framework import serializers

from documents.models import download
from ilc.annexes import actions
from ilc.annexes.forms import LIMITS, AnnexField, AnnexForm, NewAnnexForm
from ilc.models.documents import Annex, DocumentVersion
from ilc.round_documents.documents import versions_for
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.operations import FileSerializer, on_round
from web.api.fields import Input, Output, Upload, text_like
from web.rate_limits import limited

_REACH = {"annex": lambda access: actions.annexes_of(access.round), "version": versions_for}
_KEEPS_TEXT = "A PDF's text stays searchable, and the report is then not PDF/A."


class AnnexSerializer(Output):
    id = serializers.UUIDField()
    number = serializers.IntegerField()
    title = serializers.CharField()
    pages = serializers.IntegerField()
    keeps_text = serializers.BooleanField(help_text=_KEEPS_TEXT)
    original = FileSerializer(help_text="As it was uploaded.")
    file = FileSerializer(help_text="As readers get it.")


class NewAnnexSerializer(Input):
    file = Upload(AnnexField, help_text=LIMITS)
    title = text_like(NewAnnexForm, "title", help_text="The file's name unless given.")
    keeps_text = serializers.BooleanField(required=False, help_text=_KEEPS_TEXT)


class AnnexChangeSerializer(Input):
    title = text_like(AnnexForm, "title", required=False)
    keeps_text = serializers.BooleanField(required=False, help_text=_KEEPS_TEXT)
    number = serializers.IntegerField(required=False, help_text="Its new place, from 1.")


@on_round(EVALUATE, gives=AnnexSerializer, paged=True)
def list_annexes(access: Access) -> QuerySet[Annex]:
    """List the annexes of the next report.

    For the staff.
    """
    return actions.annexes_of(access.round)


@on_round(EVALUATE, takes=NewAnnexSerializer, gives=AnnexSerializer, status=201, is_upload=True)
def add_annex(access: Access, body: Any) -> Annex:
    """Add a PDF or a picture as the last annex.

    For the staff.
    """
    return actions.add_annex(access, **body)


@on_round(EVALUATE, _REACH, gives=AnnexSerializer, status=201)
@limited("document")
def annex_document(access: Access, version: DocumentVersion) -> Annex:
    """Make a version of a document an annex, in the place of any other version of it.

    For the staff.
    """
    return actions.annex_document(access, version)


@on_round(EVALUATE, _REACH, takes=AnnexChangeSerializer, gives=AnnexSerializer)
@limited("document")
def change_annex(access: Access, annex: Annex, body: Any) -> Annex:
    """Retitle or move an annex, or change its form.

    For the staff.
    """
    return actions.change_annex(access, annex, **body)


@on_round(EVALUATE, _REACH, status=204)
def remove_annex(access: Access, annex: Annex) -> None:
    """Remove an annex. Reports that were issued keep theirs.

    For the staff.
    """
    actions.remove_annex(access, annex)


@on_round(EVALUATE, _REACH, gives="application/pdf")
@limited("document")
def download_annex(access: Access, annex: Annex) -> FileResponse:
    """Download an annex as its readers would get it.

    For the staff.
    """
    return download(annex.file.read(), f"annex-{annex.number}.pdf")

"""Customs details, and the papers that go with a parcel."""

from typing import Any

from django.http import FileResponse
from rest_framework import serializers

from ilc.circulation.access import HANDLE, stops_for
from ilc.models.circulation import Stop
from ilc.models.customs import CustomsDeclaration
from ilc.models.enrolment import Participation
from ilc.models.rounds import Artefact
from ilc.rounds.access import RUN, Access
from ilc.rounds.features import has_parcels, travels
from ilc.rounds.operations import on_round
from ilc.shipping import customs, papers
from ilc.shipping.legs import leg_from, leg_to, legs_to_all
from web.api.fields import Choice, Input, Output
from web.rate_limits import limited

PDF = "application/pdf"


class DeclarationChangeSerializer(Input, serializers.ModelSerializer):
    class Meta:
        model = CustomsDeclaration
        fields = customs.FIELDS


class DeclarationSerializer(Output, serializers.ModelSerializer):
    class Meta:
        model = CustomsDeclaration
        fields = customs.FIELDS


class PaperSerializer(Input):
    paper = Choice(list(papers.PAPERS), default="label", help_text="The label unless given.")


@on_round(RUN, where=has_parcels, gives=DeclarationSerializer)
def read_customs_details(access: Access, artefact: Artefact) -> CustomsDeclaration:
    """Read what an item is declared as to customs.

    For the organiser. `value` and `weight`, in kg, are those of one piece.
    """
    return customs.declaration_of(artefact)


@on_round(RUN, where=has_parcels, takes=DeclarationChangeSerializer, gives=DeclarationSerializer)
def change_customs_details(access: Access, artefact: Artefact, body: Any) -> CustomsDeclaration:
    """Change what an item is declared as to customs.

    For the organiser.
    """
    return customs.declare(access, artefact, **body)


@on_round(HANDLE, reach={"stop": stops_for}, where=travels, gives=PDF, filters=PaperSerializer)
@limited("document")
def download_paper_from_stop(access: Access, stop: Stop, filters: Any) -> FileResponse:
    """Download a paper for the leg that starts at a stop.

    For the organiser, and for the stop's laboratory while it is shown the next address.
    """
    return papers.download_paper(leg_from(access, stop), filters["paper"])


@on_round(RUN, where=has_parcels, gives=PDF, filters=PaperSerializer)
@limited("document")
def download_paper_to_laboratory(
    access: Access, participation: Participation, filters: Any
) -> FileResponse:
    """Download a paper for a parcel from the provider to a laboratory.

    For the organiser.
    """
    leg = leg_to(access, access.enrolled(participation.id))
    return papers.download_paper(leg, filters["paper"])


@on_round(RUN, where=has_parcels, gives=PDF)
@limited("document")
def download_address_labels(access: Access) -> FileResponse:
    """Download the labels from the provider to every laboratory that takes part.

    For the organiser.
    """
    return papers.download_labels(legs_to_all(access))

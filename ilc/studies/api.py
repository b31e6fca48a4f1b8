"""Homogeneity and stability studies of the items."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from ilc.core.inputs import StudiedItem, Study
from ilc.core.wording import study_names
from ilc.models.proficiency import ItemStudy
from ilc.references.given.api import IN_PLAN_ORDER, NewEntry, take_entries
from ilc.references.given.entries import Change
from ilc.references.given.forms import CorrectionForm
from ilc.rounds.access import EVALUATE, Access
from ilc.rounds.features import allows_studies
from ilc.rounds.operations import ReasonSerializer, on_round, rows_of
from ilc.studies import actions
from ilc.studies.forms import StudyForm
from ilc.studies.outcome import Outcome
from ilc.studies.standing import outcomes_of
from web.api.fields import Choice, Input, Number, Output, text_like
from web.rate_limits import limited


class NewStudiedItemSerializer(Input):
    name = serializers.CharField(max_length=actions.MAX_NAME)
    values = serializers.ListField(
        child=Number(),
        allow_empty=False,
        max_length=actions.MAX_PORTIONS,
        help_text="One for each test portion.",
    )


class NewStudySerializer(NewEntry):
    items = NewStudiedItemSerializer.many_init(allow_empty=False, max_length=actions.MAX_ITEMS)
    note = text_like(StudyForm, "note", help_text="On method and storage. Reports print it.")


class NewStudiesSerializer(Input):
    kind = Choice(list(study_names()))
    studies = rows_of(NewStudySerializer, help_text="Other measurands keep their studies.")
    reason = text_like(CorrectionForm, "reason", help_text="To correct, and after a draft.")


class StudiedItemSerializer(Output):
    name = serializers.CharField()
    values = serializers.ListField(child=Number())


class StudySerializer(Output, serializers.ModelSerializer):
    measurand = serializers.UUIDField(source="measurand_id")
    kind = Choice(list(study_names()))
    items = StudiedItemSerializer(source="study.items", many=True)
    entered_by = serializers.CharField()

    class Meta:
        model = ItemStudy
        fields = ["id", "measurand", "kind", "items", "note", "reason", "entered_by", "entered_at"]


class SavedStudiesSerializer(Output):
    studies = StudySerializer(many=True, help_text="Those that are new or changed.")


class _Check(Output):
    limit = serializers.FloatField(allow_null=True, help_text="0.3 σ_pt.")
    expanded_limit = serializers.FloatField(allow_null=True, help_text="Allows for chance.")
    passes = serializers.BooleanField(allow_null=True)
    passes_expanded = serializers.BooleanField(allow_null=True)


class HomogeneityCheckSerializer(_Check):
    g = serializers.IntegerField(help_text="Items.")
    m = serializers.IntegerField(help_text="Portions of each.")
    mean = serializers.FloatField()
    s_x = serializers.FloatField(help_text="Of the items' means.")
    s_w = serializers.FloatField(help_text="Within items.")
    s_s = serializers.FloatField(help_text="Between items.")


class StabilityCheckSerializer(_Check):
    mean_before = serializers.FloatField()
    mean_after = serializers.FloatField()
    difference = serializers.FloatField()


class StudyOutcomeSerializer(Output):
    measurand = serializers.UUIDField(source="id")
    sigma_pt = serializers.FloatField(allow_null=True, help_text="Before any widening.")
    is_preliminary = serializers.BooleanField(help_text="σ_pt is taken at the study's own mean.")
    homogeneity = HomogeneityCheckSerializer()
    stability = StabilityCheckSerializer(allow_null=True)
    cautions = serializers.ListField(child=serializers.CharField())


def _in_force(access: Access) -> QuerySet[ItemStudy]:
    return ItemStudy.objects.filter(measurand__artefact__round=access.round, superseded=False)


@on_round(EVALUATE, where=allows_studies, gives=StudySerializer, paged=True)
def list_studies(access: Access) -> QuerySet[ItemStudy]:
    """List the studies in force.

    For the staff.
    """
    return _in_force(access).select_related("entered_by").order_by(*IN_PLAN_ORDER)


@on_round(EVALUATE, where=allows_studies, gives=StudyOutcomeSerializer, paged=True)
@limited("calculation")
def list_study_outcomes(access: Access) -> list[Outcome]:
    """List what the studies show, by measurand.

    For the staff. Limits and verdicts are null while σ_pt is not known.
    """
    return outcomes_of(access.round)


@on_round(
    EVALUATE,
    where=allows_studies,
    takes=NewStudiesSerializer,
    gives=SavedStudiesSerializer,
    status=201,
)
def save_studies(access: Access, body: dict[str, Any]) -> dict[str, Any]:
    """Enter or correct studies.

    For the staff. All are saved, or none. A stability study needs the homogeneity study first.
    """
    kind, changes = body["kind"], []
    for measurand, replaces, row in take_entries(access, body, "studies"):
        items = [StudiedItem(**item) for item in row["items"]]
        study = Study(kind=kind, items=items, note=row.get("note", ""))
        changes.append(Change(measurand, kind, study, replaces))
    return {"studies": actions.save_studies(access, changes, body.get("reason", ""))}


@on_round(EVALUATE, {"study": _in_force}, where=allows_studies, takes=ReasonSerializer)
def withdraw_study(access: Access, study: ItemStudy, body: dict[str, Any]) -> None:
    """Withdraw a study.

    For the staff. A homogeneity study stays while a stability study or a widened σ_pt rests on it.
    """
    change: Change[Study] = Change(str(study.measurand_id), study.kind, None, study.id)
    actions.save_studies(access, [change], body["reason"])

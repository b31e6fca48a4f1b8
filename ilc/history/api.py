from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from rest_framework import serializers

from accounts.models import User
from documents.fields import TableField, below_one, not_negative
from documents.models import StoredFile
from ilc.core.wording import method_names
from ilc.history import actions
from ilc.history.columns import past_round_kind
from ilc.history.forms import ImportForm, in_file, past_round_in
from ilc.models.rounds import Method, Round
from ilc.planning.api import RoundSerializer, chosen_provider, manages_a_provider
from ilc.results.input_tables import reference_kind
from ilc.rounds.access import Access, access_in
from web.api.fields import Choice, Number, Upload, text_like
from web.api.operations import operation
from web.api.tables import TableInput, adjusted, columns_field, mends_field


class PastRoundSerializer(TableInput):
    provider = serializers.UUIDField(required=False, help_text="Needed if you manage several.")
    title = text_like(ImportForm, "title")
    identifier = text_like(ImportForm, "identifier")
    artefact = text_like(ImportForm, "artefact")
    quantity = text_like(ImportForm, "quantity", default="")
    unit = text_like(ImportForm, "unit", default="")
    method = Choice(Method.values, default=Method.MEAN.value)
    assigned_value = Choice(
        ["", *method_names()],
        default="",
        help_text="Unless given, the reference laboratory's if it can be, least squares with "
        "several loops or measurements, or else Algorithm A.",
    )
    laboratories_are = Choice(["codes", "names"], help_text="What a lone `lab` column holds.")
    reference_code = text_like(ImportForm, "reference_code", default="REF")
    pilot = text_like(ImportForm, "pilot", default="", help_text="What the table calls it.")
    correlation = Number(
        required=False,
        validators=[not_negative, below_one],
        help_text="Between one laboratory's results. 0.5 unless given.",
    )
    results = Upload(
        TableField,
        help_text="With `lab`, `point`, `value` and `U`, or `lab`, `value` and any `measurand`.",
    )
    reference = Upload(TableField, required=False, help_text="Calibrations that it lacks.")
    reference_columns = columns_field()
    reference_mends = mends_field()


class ImportedRoundSerializer(RoundSerializer):
    warnings = serializers.SerializerMethodField(help_text="What was not read, or was assumed.")

    class Meta(RoundSerializer.Meta):
        fields = [*RoundSerializer.Meta.fields, "warnings"]

    def to_representation(self, instance: Any) -> Any:
        access, self.told = instance
        return super().to_representation(access)

    def get_warnings(self, round: Round) -> list[str]:
        return list(self.told)


@operation(
    manages_a_provider,
    takes=PastRoundSerializer,
    is_upload=True,
    gives=ImportedRoundSerializer,
    status=201,
)
def import_round(user: User, body: dict[str, Any]) -> tuple[Access, list[str]]:
    """Import a past round from a table.

    For a provider's managers. It is not announced, and nobody is mailed.
    """
    provider, table, reference = chosen_provider(user, body), body["results"], body.get("reference")
    results, mends = adjusted(table.content, past_round_kind(), body)
    if reference:
        reference, more = adjusted(reference.content, reference_kind(), body, "reference_")
        mends += [in_file("reference", each) for each in more]
    elif given := body.keys() & {"reference_columns", "reference_mends"}:
        raise ValidationError(dict.fromkeys(given, _("This needs the file “reference”.")))
    past = past_round_in(results, reference, body)
    past.mends = mends
    plan = {name: body[name] for name in actions.CHOSEN}
    file = StoredFile.keep(table.data, table.name)
    return access_in(actions.import_round(user, provider, past, file, **plan), user), past.warnings

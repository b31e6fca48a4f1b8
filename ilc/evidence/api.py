"""The public check of a file."""

from typing import Any

from rest_framework import serializers

from ilc.evidence.forms import ChecksumField, asked_checksum, is_sha256
from ilc.evidence.issued import Answer, Kind, Standing, look_up
from web.api.fields import Choice, Input, Output, Upload
from web.api.operations import anyone, operation
from web.rate_limits import limited


class FileToCheckSerializer(Input):
    file = Upload(ChecksumField, required=False, help_text="Of up to 90 MB. It is not kept.")
    sha256 = serializers.CharField(
        required=False, validators=[is_sha256], help_text="In place of the file."
    )


class CheckedFileSerializer(Output):
    sha256 = serializers.CharField()
    is_issued = serializers.BooleanField(help_text="This site issued a file with these bytes.")
    kind = Choice(Kind.values, allow_null=True)
    standing = Choice(Standing.values, allow_null=True)
    report = serializers.CharField(
        allow_null=True, help_text="The identifier of the report that it was issued with."
    )
    superseded_by = serializers.CharField(
        allow_null=True, help_text="The identifier of the round's latest report."
    )


@operation(
    anyone, takes=FileToCheckSerializer, gives=CheckedFileSerializer, is_upload=True, is_open=True
)
@limited("calculation")
def check_file(body: dict[str, Any]) -> Answer:
    """Tell whether this site issued a PDF, workbook or bundle, and whether it still stands.

    For anyone.
    """
    return look_up(asked_checksum(**body))

"""Serializers that refuse whatever they would otherwise ignore or guess at."""

from collections.abc import Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import islice
from typing import Any, TypeVar

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.extensions import OpenApiSerializerFieldExtension
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.utils.html import is_html_input

from documents.fields import UploadField, as_coverage, plausible_day
from documents.models import ReportedNumberField
from documents.notation import typed
from documents.values import BadValue, parse_number
from web.api.conventions import MAX_FAULTS

Row = TypeVar("Row", bound=models.Model)


class Number(serializers.Field):
    """A number that keeps its digits."""

    def __init__(self, model_field: object = None, **kwargs: Any) -> None:
        super().__init__(**kwargs)

    def to_internal_value(self, data: Any) -> Decimal:
        if isinstance(data, bool) or not isinstance(data, str | int | Decimal):
            raise serializers.ValidationError(_("A number is needed here."))
        try:
            return parse_number(str(data))
        except BadValue as error:
            raise serializers.ValidationError(str(error)) from error

    def to_representation(self, value: Decimal) -> str:
        return typed(value)


class Coverage(Number):
    """The optional coverage probability of U."""

    def __init__(self) -> None:
        text = "U's coverage probability, as 95 or 0.95. It matters only where k is not 2."
        super().__init__(required=False, allow_null=True, help_text=text)

    def to_internal_value(self, data: Any) -> Decimal:
        bare = data.rstrip("% ") if isinstance(data, str) else data
        return as_coverage(super().to_internal_value(bare))


class NumberSchema(OpenApiSerializerFieldExtension):
    target_class = Number
    match_subclasses = True

    def map_serializer_field(self, auto_schema: Any, direction: str) -> dict[str, Any]:
        text = {"type": "string", "format": "decimal", "example": "2.00"}
        return {"oneOf": [text, {"type": "number"}]} if direction == "request" else text


class Day(serializers.DateField):
    def to_internal_value(self, value: Any) -> date:
        day = super().to_internal_value(value)
        plausible_day(day)
        return day


def one_of(choices: Iterable[object]) -> str:
    listed = ", ".join(f"“{choice}”" for choice in choices)
    return _("This must be one of: %(choices)s.") % {"choices": listed}


class Choice(serializers.ChoiceField):
    """Lists its choices in a refusal, and in the schema, unless they are hundreds."""

    def __init__(self, choices: Any, **kwargs: Any) -> None:
        super().__init__(choices, **kwargs)
        self.is_long = len(self.choices) > 20
        if not self.is_long:
            self.error_messages = {**self.error_messages, "invalid_choice": one_of(self.choices)}


class ChoiceSchema(OpenApiSerializerFieldExtension):
    target_class = Choice

    def map_serializer_field(self, auto_schema: Any, direction: str) -> dict[str, Any]:
        listed = {} if self.target.is_long else {"enum": list(self.target.choices)}
        return {"type": "string", **listed}


@extend_schema_field({"type": "string", "format": "binary"})
class Upload(serializers.Field):
    """A file, checked by the field that checks it on its page."""

    def __init__(self, checker: type[UploadField], **kwargs: Any) -> None:
        self.checker: Any = checker
        super().__init__(**kwargs)

    def to_internal_value(self, data: Any) -> Any:
        return self.checker().clean(data)


def text_like(form: type[forms.Form], name: str, **more: Any) -> serializers.CharField:
    """A text with the limits that it has on its page."""
    field: Any = form.base_fields[name]
    limits = {"required": field.required, "allow_blank": not field.required}
    return serializers.CharField(max_length=field.max_length, **limits | more)


def chosen(among: Iterable[Row], body: Mapping[str, Any], key: str, refusal: str) -> Row:
    """Find the row whose id a request gives. Where there is only one, the id may be left out."""
    found = [row for row in among if key not in body or row.pk == body[key]]
    if len(found) != 1:
        raise ValidationError({key: _("There are several: say which.") if found else refusal})
    return found[0]


_TEXTS = serializers.CharField | serializers.UUIDField | Choice | Day


def _fault_of_type(field: serializers.Field, value: object) -> str:
    if isinstance(field, _TEXTS) and not isinstance(value, str):
        return _("This must be text, in quotation marks.")
    if isinstance(field, serializers.BooleanField) and not isinstance(value, bool):
        return _("This must be true or false.")
    if isinstance(field, serializers.IntegerField) and type(value) is not int:
        return _("This must be a whole number.")
    return ""


# The bases have comments, since the schema would print a docstring for each heir.
class _Fields(serializers.Serializer):
    # For heirs that are ModelSerializers too.
    serializer_choice_field: Any = Choice
    serializer_field_mapping: Any = {
        **serializers.ModelSerializer.serializer_field_mapping,
        ReportedNumberField: Number,
        models.DateField: Day,
    }


# What a request holds. A misspelt key must not leave its field at the default.
class Input(_Fields):
    def to_internal_value(self, data: Any) -> Any:
        if not isinstance(data, Mapping):
            message = _("This must be a JSON object, in braces.")
            raise serializers.ValidationError({"non_field_errors": [message]})
        faults: dict[str, Any] = {}
        for key in islice((key for key in data if key not in self.fields), MAX_FAULTS):
            known = _("Known here: %(names)s.") % {"names": ", ".join(self.fields) or _("none")}
            faults[key[:60] or '""'] = [f"{_('There is no such field.')} {known}"]
        for key, field in self.fields.items():
            if is_html_input(data):  # a query or a form, where all is text
                takes_many = isinstance(field, serializers.ListField)
                if not takes_many and len(data.getlist(key)) > 1:  # type: ignore[attr-defined]
                    faults[key] = [_("This is given more than once.")]
            elif data.get(key) is not None and (fault := _fault_of_type(field, data[key])):
                faults[key] = [fault]
        if not is_html_input(data):
            data = {key: data[key] for key in self.fields if key in data and key not in faults}
        try:
            values = super().to_internal_value(data)
        except serializers.ValidationError as error:
            others = serializers.as_serializer_error(error)
            faults |= {key: others[key] for key in others if key not in faults}
        if faults:
            raise serializers.ValidationError(faults)
        return values


# What a response holds. Every key is always there.
class Output(_Fields):
    def get_fields(self) -> dict[str, serializers.Field]:
        fields = super().get_fields()
        for field in fields.values():
            field.required, field.read_only = True, False
            if isinstance(field, serializers.IntegerField):
                # The schema would state the limits of one database's column.
                field.min_value, field.max_value, field.validators = None, None, []
        return fields

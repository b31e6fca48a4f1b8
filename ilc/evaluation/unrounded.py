"""The measurands of the staff's evaluation, unrounded, with the snapshot's own keys."""

from functools import cache
from typing import Any

import msgspec
from msgspec import inspect
from rest_framework import serializers

from ilc.core.snapshot import Check, EvaluatedMeasurand, Fit, Residual
from web.api.fields import Choice, Day, Number, Output

_PLAIN: dict[type, Any] = {
    inspect.FloatType: serializers.FloatField,
    inspect.IntType: serializers.IntegerField,
    inspect.BoolType: serializers.BooleanField,
    inspect.DateType: Day,
    inspect.DecimalType: Number,
}


def _field(kind: inspect.Type, **more: Any) -> Any:
    match kind:
        case inspect.UnionType(types=(inner, inspect.NoneType())):
            return _field(inner, allow_null=True)
        case inspect.ListType(item_type=inspect.StructType(cls=struct)):
            return _serializer(struct)(many=True, **more)
        case inspect.ListType(item_type=inner):
            return serializers.ListField(child=_field(inner), **more)
        case inspect.StructType(cls=struct):
            return _serializer(struct)(**more)
        case inspect.LiteralType(values=values):
            return Choice(values, **more)
        case inspect.StrType():
            return serializers.CharField(allow_blank=True, **more)
    return _PLAIN[type(kind)](**more)


def _cause(_serializer: object, having: Any) -> str:
    return str(having.problem or "")


@cache
def _serializer(struct: type[msgspec.Struct]) -> Any:
    """Stored structs never lose or rename a field, so their keys are safe to publish."""
    described: Any = inspect.type_info(struct)
    fields = {each.name: _field(each.type) for each in described.fields if each.name != "problem"}
    if "problem" in struct.__struct_fields__:
        fields["cause"] = serializers.SerializerMethodField(help_text="Why a figure is missing.")
        fields["get_cause"] = _cause
    return type(f"Unrounded{struct.__name__}Serializer", (Output,), fields)


EvaluatedMeasurandSerializer = _serializer(EvaluatedMeasurand)
CheckSerializer = _serializer(Check)
FitSerializer, ResidualSerializer = _serializer(Fit), _serializer(Residual)

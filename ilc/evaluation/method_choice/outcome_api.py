"""The measurands of the staff's evaluation, unrounded, with the snapshot's own keys."""

from functools import cache
from typing import Any

import msgspec
from msgspec import inspect
from rest_framework import serializers

from ilc.core.format1.measurand_snapshot import EvaluatedMeasurand
from ilc.core.format1.snapshot import Snapshot
from ilc.evaluation.measurand_formatting import shown_measurands
from ilc.evaluation.method_choice.notices import changed_since_left_out, slips_in, warnings_on
from ilc.models.rounds import Round
from web.api.fields import Choice, Output

_PLAIN: dict[type, Any] = {
    inspect.FloatType: serializers.FloatField,
    inspect.IntType: serializers.IntegerField,
    inspect.BoolType: serializers.BooleanField,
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


@cache
def _serializer(struct: type[msgspec.Struct]) -> Any:
    """Stored structs never lose or rename a field, so their keys are safe to publish."""
    described: Any = inspect.type_info(struct)
    fields = {each.name: _field(each.type) for each in described.fields}
    return type(f"Unrounded{struct.__name__}Serializer", (Output,), fields)


EvaluatedMeasurandSerializer = _serializer(EvaluatedMeasurand)


def evaluated_measurands(snapshot: Snapshot, round: Round) -> dict[str, object]:
    if not (measurands := shown_measurands(snapshot).values()):
        return {"measurands": []}
    return {
        "measurands": snapshot.measurands,
        "warnings": warnings_on(measurands) + changed_since_left_out(round),
        "hints": slips_in(measurands),
    }

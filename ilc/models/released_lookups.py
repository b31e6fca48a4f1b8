"""Let queries on results use the released names `point` and `value`."""

import re
from typing import Any, Self, TypeVar

from django.db import models

from documents.models import ReportedNumberField

M = TypeVar("M", bound=models.Model)


def _current(name: Any) -> Any:
    return re.sub(r"^(-?)point(?=$|_)", r"\1measurand", name) if isinstance(name, str) else name


class ResultQuerySet(models.QuerySet[M]):
    def filter(self, *conditions: Any, **lookups: Any) -> Self:
        return super().filter(*conditions, **{_current(n): x for n, x in lookups.items()})

    def exclude(self, *conditions: Any, **lookups: Any) -> Self:
        return super().exclude(*conditions, **{_current(n): x for n, x in lookups.items()})

    def order_by(self, *names: Any) -> Self:
        return super().order_by(*map(_current, names))

    def select_related(self, *names: Any) -> Self:
        return super().select_related(*map(_current, names))

    def values_list(self, *names: Any, **options: Any) -> Any:
        """`value` is the one value of a result at a point, so only such results have it."""
        value = models.ExpressionWrapper(models.F("replicates"), ReportedNumberField())
        having = self.exclude(measurand__nominal=None) if "value" in names else self
        fields = [value if name == "value" else _current(name) for name in names]
        return models.QuerySet.values_list(having, *fields, **options)

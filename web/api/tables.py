"""The roles of columns and the mends that an operation takes beside an uploaded table."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from documents.problems import Refused
from documents.tables import Book, TableKind
from documents.tables.adjustments import Adjustments, named_columns, named_mends
from documents.tables.picture import MAX_MEND
from web.api.fields import Input

_MOST_ENTRIES = 200


@extend_schema_field({"type": "string"})
class _Texts(serializers.Field):
    """A JSON object of texts, written as text since it travels beside a file."""

    def to_internal_value(self, data: Any) -> dict[str, str]:
        try:
            found = json.loads(data)
        except (TypeError, ValueError, RecursionError):
            found = None
        is_object = isinstance(found, dict) and len(found) <= _MOST_ENTRIES
        if not is_object or not all(map(_is_short_text, [*found, *found.values()])):
            message = _(
                "This must be a JSON object of at most %(entries)d texts, each on one line and of "
                "at most %(length)d characters."
            )
            raise serializers.ValidationError(
                message % {"entries": _MOST_ENTRIES, "length": MAX_MEND}
            )
        return dict(found)


def _is_short_text(text: object) -> bool:
    return isinstance(text, str) and len(text) <= MAX_MEND and " ".join(text.split()).isprintable()


def columns_field() -> serializers.Field:
    text = 'A role for any header, as JSON: {"mean_value": "value"}. An empty role leaves it out.'
    return _Texts(required=False, help_text=text)


def mends_field() -> serializers.Field:
    text = 'New text for any cell, as JSON: {"B3": "0.52"}, or {"Results!B3": "0.52"}.'
    return _Texts(required=False, help_text=text)


class TableInput(Input):
    columns = columns_field()
    mends = mends_field()


@contextmanager
def refused_as(field: str) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise ValidationError({field: [*map(str, refusal.problems)]}) from refusal


def adjusted(
    book: Book, kind: TableKind, body: Mapping[str, Any], prefix: str = ""
) -> tuple[Book, list[str]]:
    """Give the book with the request's `columns` and `mends`, and the mends in words."""
    adjustments = Adjustments()
    with refused_as(name := f"{prefix}mends"):
        adjustments.mends = named_mends(book, body.get(name, {}))
    with refused_as(name := f"{prefix}columns"):
        adjustments.columns = named_columns(adjustments.applied_to(book), kind, body.get(name, {}))
    return adjustments.applied_to(book), adjustments.mends_in_words(book)

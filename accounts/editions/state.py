"""A row's own fields as JSON, and back. Migrations use this too, so it takes any model."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import models

# An edition has these as columns of its own.
_APART = {"id", "organisation", "edition", "saved_by", "saved_at"}


def _fields(row: models.Model) -> Iterator[models.Field]:
    return (field for field in row._meta.concrete_fields if field.name not in _APART)


def state_of(row: models.Model) -> dict[str, Any]:
    state = {}
    for field in _fields(row):
        value = field.value_from_object(row)
        is_plain = isinstance(value, dict | list | str | int | float | None)
        state[field.attname] = value if is_plain else field.value_to_string(row)
    return state


def put_state(row: models.Model, state: Mapping[str, Any]) -> None:
    """Set the fields that the state has. One that was added since keeps its value."""
    for field in _fields(row):
        if field.attname not in state:
            continue
        value = field.to_python(state[field.attname])
        if value and field.null and (other := field.related_model):
            value = value if other._default_manager.filter(pk=value).exists() else None
        setattr(row, field.attname, value)


def keep_first_editions(apps: Any, *labels: str) -> None:
    """In a migration, make each row of these models its own first kept edition."""
    editions = apps.get_model("accounts", "Edition").objects
    for label in labels:
        for row in apps.get_model(label).objects.iterator(chunk_size=20):
            editions.get_or_create(
                work_id=row.id,
                edition=row.edition,
                defaults={
                    "kind": label.lower(),
                    "organisation_id": row.organisation_id,
                    "title": row.title,
                    "state": state_of(row),
                    "saved_by_id": row.saved_by_id,
                    "saved_at": row.saved_at,
                },
            )

"""Sweep away the tables that were stored for a preview. A record keeps a copy of its own."""

from datetime import timedelta

from django.core.files.storage import default_storage
from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from documents.models import PREVIEWED, StoredFile

KEPT_FOR = timedelta(days=7)
# A backup that is under way may have copied the row, and must still find the content.
CONTENT_KEPT_FOR = KEPT_FOR + timedelta(days=2)


def _without_references(files: QuerySet[StoredFile]) -> QuerySet[StoredFile]:
    for each in StoredFile._meta.get_fields(include_hidden=True):
        if each.auto_created and (each.one_to_many or each.one_to_one):
            field = each.remote_field
            assert field
            referring = field.model._base_manager.filter(**{field.name: OuterRef("pk")})
            files = files.filter(~Exists(referring))
    return files


def sweep_previewed_files() -> None:
    """Delete the old rows that nothing refers to, and later the contents that have no row."""
    now, files = timezone.now(), StoredFile.objects.filter(content__startswith=f"{PREVIEWED}/")
    _without_references(files.filter(stored_at__lt=now - KEPT_FOR)).delete()
    try:
        names = default_storage.listdir(PREVIEWED)[1]
    except FileNotFoundError:
        return
    last_day = f"{now - CONTENT_KEPT_FOR:%Y%m%d}"
    old = {f"{PREVIEWED}/{name}" for name in names if name < last_day}
    for place in old.difference(files.values_list("content", flat=True)):
        default_storage.delete(place)

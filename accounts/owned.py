"""Work that belongs to an organisation: its members see and change it, and nobody else."""

import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypeVar

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.shortcuts import get_object_or_404
from django.utils import timezone
from django.utils.translation import gettext, gettext_lazy

from accounts.models import Organisation, User
from web.edit_guard import reload_locked


class Owned(models.Model):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    title = models.CharField(gettext_lazy("title"), max_length=200)
    edition = models.PositiveIntegerField(default=0, help_text="Rises with every change.")
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True
        ordering = ["-saved_at", "id"]

    def __str__(self) -> str:
        return self.title


Work = TypeVar("Work", bound=Owned)


def owned_by(user: User, model: type[Work]) -> models.QuerySet[Work]:
    return model._default_manager.filter(organisation__members=user)


def own(user: User, model: type[Work], work_id: uuid.UUID | str) -> Work:
    return get_object_or_404(owned_by(user, model), id=work_id)


@contextmanager
def editing(user: User, work: Owned, edition: int | None = None) -> Iterator[None]:
    """Lock, reload and afterwards save. `edition` is the one that the user started from."""
    with transaction.atomic():
        reload_locked(work)
        if edition not in {None, work.edition}:
            message = gettext(
                "%(name)s has saved this since you opened it. Yours is not saved yet."
            )
            raise ValidationError(message % {"name": work.saved_by}, code="stale")
        yield
        work.edition, work.saved_by, work.saved_at = work.edition + 1, user, timezone.now()
        work.save()

"""Entries that can be taken back as mistakes. Their rows stay, and count for nothing."""

from typing import TypeVar

from django.db import models
from django.utils import timezone

Entry = TypeVar("Entry", bound=models.Model)


class Retractable(models.Model):
    taken_back_at = models.DateTimeField(null=True)
    taken_back_reason = models.TextField(blank=True)

    class Meta:
        abstract = True

    def take_back(self, reason: str) -> None:
        self.taken_back_at, self.taken_back_reason = timezone.now(), reason
        self.save(update_fields=["taken_back_at", "taken_back_reason"])


class StandingManager(models.Manager[Entry]):
    """Leaves out what was taken back. A join does not go through it, and must do that itself."""

    def get_queryset(self) -> models.QuerySet[Entry]:
        return super().get_queryset().filter(taken_back_at=None)

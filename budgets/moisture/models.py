from typing import Literal
from uuid import UUID

import msgspec
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation, User
from accounts.owned import Owned
from budgets.moisture.batch import Batch
from metrology.moisture import Profile


class _StoredProfile(msgspec.Struct, kw_only=True):
    format: Literal[1] = 1
    profile: Profile


class MoistureProfile(Owned):
    content = models.JSONField()

    KIND = _("Method profile")

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:moisture-profile", args=[address])

    def profile(self) -> Profile:
        return msgspec.convert(self.content, _StoredProfile).profile

    def keep(self, profile: Profile) -> None:
        self.content = msgspec.to_builtins(_StoredProfile(profile=profile))


class MoistureBatch(Owned):
    content = models.JSONField()
    # Only where the batch's own copy of the profile came from; empty for the published one.
    source = models.ForeignKey(MoistureProfile, models.SET_NULL, null=True, related_name="+")
    in_history = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)

    KIND = _("Moisture batch")

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:moisture-batch", args=[address])

    def prepare_copy(self) -> None:
        self.created_at = timezone.now()

    def batch(self) -> Batch:
        return msgspec.convert(self.content, Batch)

    def keep(self, batch: Batch) -> None:
        self.content = msgspec.to_builtins(batch)

    @property
    def is_behind(self) -> bool:
        """Whether its profile has been changed since it was calculated."""
        return self.source is not None and self.source.profile() != self.batch().profile


class LeftOutPair(models.Model):
    """A pair of duplicates that the organisation's precision does not rest on."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    pair = models.UUIDField()
    reason = models.CharField(max_length=200)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "pair"], name="pair_left_out_once")
        ]

    def __str__(self) -> str:
        return self.reason

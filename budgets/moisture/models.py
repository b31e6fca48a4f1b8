from collections.abc import Iterable
from decimal import Decimal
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
from budgets.moisture.weighed import Weighed
from metrology.moisture import Profile

_PROFILE_LABELS = {
    "profile": _("profile"),
    "resolution": _("resolution (g)"),
    "u_calibration": _("calibration, constant part of u (g)"),
    "u_calibration_relative": _("calibration, u per gram of load (g/g)"),
    "u_wet": _("stated u of the wet mass (g)"),
    "u_capsule": _("stated u of the capsule's mass (g)"),
    "u_dry": _("stated u of the dry mass (g)"),
    "criterion": _("constant-mass criterion (g)"),
    "distribution": _("its distribution"),
    "portion": _("smallest test portion (g)"),
    "ranges": _("working range"),
    "upper": _("moisture up to (g/g)"),
    "precision": _("precision (g/g)"),
    "acceptance": _("range/mean allowed"),
    "source": _("source of the precision"),
}


class Basis(msgspec.Struct, frozen=True):
    """The pairs of one batch that an adopted precision was calculated from."""

    upper: Decimal  # of the working range
    precision: Decimal
    batch: UUID
    title: str
    pairs: list[UUID]


class _StoredProfile(msgspec.Struct, kw_only=True):
    format: Literal[1] = 1
    profile: Profile
    bases: list[Basis] = []


class MoistureProfile(Owned):
    content = models.JSONField()

    KIND = _("Method profile")
    LABELS = _PROFILE_LABELS | {"bases": _("batch of duplicates"), "batch": None, "pairs": None}

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:moisture-profile", args=[address])

    def profile(self) -> Profile:
        return msgspec.convert(self.content, _StoredProfile).profile

    def bases(self) -> list[Basis]:
        return msgspec.convert(self.content, _StoredProfile).bases

    def keep(self, profile: Profile, bases: Iterable[Basis] = ()) -> None:
        """A basis lapses when its precision is replaced."""
        in_use = {each.precision for each in profile.ranges}
        kept = [each for each in bases if each.precision in in_use]
        self.content = msgspec.to_builtins(_StoredProfile(profile=profile, bases=kept))


class MoistureBatch(Owned):
    content = models.JSONField()
    # Only where the batch's own copy of the profile came from; empty for the published one.
    source = models.ForeignKey(MoistureProfile, models.SET_NULL, null=True, related_name="+")
    in_history = models.BooleanField(default=True)
    created_at = models.DateTimeField(default=timezone.now)

    KIND = _("Moisture batch")
    LABELS = _PROFILE_LABELS | {
        "analyst": _("analyst"),
        "balance": _("balance"),
        "in_history": _("counts in the history of precision"),
        "profile_title": _("name of the profile"),
        "source_id": None,
        "rows": _("row"),
        "m_capsule": _("capsule (g)"),
        "m_wet": _("wet (g)"),
        "m_dry": _("dry weighing"),
    }

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:moisture-batch", args=[address])

    def prepare_copy(self) -> None:
        self.created_at = timezone.now()

    def batch(self) -> Batch:
        return msgspec.convert(self.content, Batch)

    def keep(self, batch: Batch) -> None:
        self.content = msgspec.to_builtins(batch)


class LeftOutPair(models.Model):
    """A pair of duplicates that the organisation's precision does not rest on."""

    organisation = models.ForeignKey(Organisation, models.PROTECT, related_name="+")
    pair = models.UUIDField()
    reason = models.CharField(max_length=200)
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    content = models.JSONField(null=True, help_text="The pair, to know it again after an edit.")

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["organisation", "pair"], name="pair_left_out_once")
        ]

    def __str__(self) -> str:
        return self.reason

    def weighed(self) -> Weighed | None:
        """Version 0.2.0 kept only the pair's id."""
        return msgspec.convert(self.content, Weighed) if self.content else None

    def is_of(self, pair: Weighed) -> bool:
        if self.pair == pair.id:
            return True
        then = self.weighed()
        return then is not None and (then.place == pair.place or then.resembles(pair))

from typing import Literal
from uuid import UUID

import msgspec
from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from accounts.models import Organisation
from accounts.owned import Owned
from budgets.ewv.day import Day, Settings


class _StoredSettings(msgspec.Struct, kw_only=True):
    format: Literal[1] = 1
    settings: Settings


_SETTINGS_LABELS = {
    "settings": _("settings"),
    "reported": _("method to report"),
    "repeatability_ug": _("repeatability (µg)"),
    "threshold_mA": _("a trace's threshold (mA)"),
    "resolution_g": _("resolution (g)"),
    "tolerance_g": _("tolerance (g)"),
    "u_mass_g": _("stated u of a net mass (g)"),
    "double_weighing": _("weighing's uncertainty doubled"),
    "proportional_bias": _("bias proportional to the water"),
    "standards": _("standard"),
    "molar_mass": _("molar mass"),
    "waters": _("molecules of water"),
}
_CHOICES = {
    "reported": {
        "regression": _("multiple point, U by regression"),
        "kragten": _("multiple point, U by the Kragten budget"),
        "single": _("single point, U by the Kragten budget"),
    }
}


class EwvSettings(Owned):
    content = models.JSONField()

    KIND = _("Evolved water vapour settings")
    LABELS = _SETTINGS_LABELS
    CHOICES = _CHOICES

    class Meta(Owned.Meta):
        constraints = [models.UniqueConstraint(fields=["organisation"], name="one_ewv_settings")]

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:ewv-kept-settings", args=[address])

    def prepare_copy(self) -> None:
        raise ValidationError(_("An organisation has only one set of these settings."))

    def settings(self) -> Settings:
        return msgspec.convert(self.content, _StoredSettings).settings

    @staticmethod
    def stored(settings: Settings) -> object:
        return msgspec.to_builtins(_StoredSettings(settings=settings))


def settings_of(organisation: Organisation) -> tuple[Settings, int]:
    """Give the settings with their edition, which is 0 until some are saved."""
    saved = EwvSettings.objects.filter(organisation=organisation).first()
    return (saved.settings(), saved.edition) if saved else (Settings(), 0)


class EwvDay(Owned):
    date = models.DateField()
    content = models.JSONField()
    in_history = models.BooleanField(default=True)

    KIND = _("Evolved water vapour day")
    LABELS = _SETTINGS_LABELS | {
        "analyst": _("analyst"),
        "balance": _("balance"),
        "in_history": _("counts in other days"),
        "rows": _("row"),
        "mass_g": _("net mass (g)"),
        "boat_g": _("boat (g)"),
        "gross_g": _("gross (g)"),
        "water_ug": _("water (µg)"),
        "charge_mC": _("charge (mC)"),
        "left_out": _("left out because"),
        "traces": _("trace"),
        "times_s": _("time (s)"),
        "currents_mA": _("current (mA)"),
        "baseline_mA": _("baseline (mA)"),
        "history": _("day of the history"),
        "tares": _("tare in row"),
        "contents": _("content of"),
        "typed": _("typed component"),
        "bias_ug": _("bias (µg)"),
        "reproducibility_ug": _("reproducibility (µg)"),
        "tare_ug": _("tare (µg)"),
        "weighing_g": _("weighing (g)"),
        "samples": _("sample"),
        **dict.fromkeys(["id", "edition", "runs"]),
    }
    CHOICES = _CHOICES
    NAMED = ("contents", "samples")

    class Meta(Owned.Meta):
        ordering = ["-date", "-saved_at", "id"]

    @classmethod
    def page_for(cls, address: UUID) -> str:
        return reverse("budgets:ewv-day", args=[address])

    def day(self) -> Day:
        return msgspec.convert(self.content, Day, str_keys=True)

    def keep(self, day: Day) -> None:
        self.content = msgspec.to_builtins(day, str_keys=True)

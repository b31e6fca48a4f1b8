from typing import Literal

import msgspec
from django.db import models

from accounts.models import Organisation
from accounts.owned import Owned
from budgets.ewv.day import Day, Settings


class _StoredSettings(msgspec.Struct, kw_only=True):
    format: Literal[1] = 1
    settings: Settings


class EwvSettings(Owned):
    content = models.JSONField()

    class Meta(Owned.Meta):
        constraints = [models.UniqueConstraint(fields=["organisation"], name="one_ewv_settings")]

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

    class Meta(Owned.Meta):
        ordering = ["-date", "-saved_at", "id"]

    def day(self) -> Day:
        return msgspec.convert(self.content, Day, str_keys=True)

    def keep(self, day: Day) -> None:
        self.content = msgspec.to_builtins(day, str_keys=True)

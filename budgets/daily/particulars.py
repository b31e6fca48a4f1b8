"""When work was measured, by whom and on which balance. Nothing here needs Django."""

import datetime

from msgspec import Struct

from documents.blocks import Fact
from documents.i18n import gettext as _
from documents.values import spelt_date

MAX_NAME = 200


class Particulars(Struct, frozen=True):
    date: datetime.date | None = None
    analyst: str = ""
    balance: str = ""

    def facts(self) -> list[Fact]:
        """List those that were recorded."""
        values = [spelt_date(self.date) if self.date else "", self.analyst, self.balance]
        return [Fact(*each) for each in zip(labels().values(), values, strict=True) if each[1]]


def labels() -> dict[str, str]:
    return {"date": _("Measured on"), "analyst": _("Analyst"), "balance": _("Balance")}

"""A day as it is stored. Nothing here needs Django."""

import datetime
import math
import uuid
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from budgets.daily.particulars import Particulars
from documents.i18n import gettext as _
from documents.values import quoted
from metrology.ewv import Portion, hydrate_content, u_weighing

MAX_ROWS, MAX_TEXT, MAX_READINGS, MAX_STANDARDS, MAX_HISTORY = 150, 200, 5000, 12, 30

Method = Literal["regression", "kragten", "single"]


def method_names() -> dict[Method, str]:
    return {
        "regression": _("Multiple point, U by regression"),
        "kragten": _("Multiple point, U by the Kragten budget"),
        "single": _("Single point, U by the Kragten budget"),
    }


def key_of(name: str) -> str:
    return " ".join(name.casefold().split())


class Standard(Struct, frozen=True, kw_only=True):
    """It has either a content, or a hydrate's molar mass and molecules of water."""

    name: str
    content: Decimal | None = None
    U: Decimal
    molar_mass: Decimal | None = None
    waters: Decimal | None = None

    @property
    def value(self) -> float:
        if self.molar_mass and self.waters:
            return hydrate_content(float(self.molar_mass), float(self.waters))
        return float(self.content or 0)

    @property
    def fault(self) -> str:
        given = [each is not None for each in (self.content, self.molar_mass, self.waters)]
        if not self.name:
            return _("The standard has no name.")
        if given not in ([True, False, False], [False, True, True]):
            return _("Give either the content, or the molar mass and the molecules of water.")
        if not 1e-6 <= self.value <= 100 or (self.waters or 0) < 0:
            return _("The content must lie between 0.000001 and 100 g/100 g.")
        if not self.U:
            return _("U is missing. For a hydrate without a certificate, give your own estimate.")
        return "" if 0 < self.U < self.value else _("U must lie between zero and the content.")


class Settings(Struct, frozen=True, kw_only=True):
    repeatability_ug: Decimal = Decimal(3)
    threshold_mA: Decimal = Decimal("0.05")
    resolution_g: Decimal = Decimal("0.0001")
    tolerance_g: Decimal = Decimal("0.00015")
    u_mass_g: Decimal | None = None  # stated, in place of the two above
    double_weighing: bool = False
    proportional_bias: bool = False
    reported: Method = "regression"
    standards: tuple[Standard, ...] = (
        Standard(name="oven standard", content=Decimal("0.98"), U=Decimal("0.03")),
        Standard(name="lactose monohydrate", content=Decimal("5.00"), U=Decimal("0.17")),
    )

    @property
    def u_mass(self) -> float:
        """The standard uncertainty of a net mass, which takes two weighings."""
        one = u_weighing(float(self.resolution_g), float(self.tolerance_g))
        return float(self.u_mass_g or math.sqrt(2) * one)


class Row(Struct, frozen=True):
    """One run as it was typed, readable or not."""

    kind: str = ""
    name: str = ""
    mass_g: str = ""
    boat_g: str = ""
    gross_g: str = ""
    water_ug: str = ""
    charge_mC: str = ""
    trace: str = ""  # a key of the day's traces, so that it follows its row through any editing
    left_out: str = ""  # the reason


class Trace(Struct, frozen=True):
    times_s: list[Decimal]
    currents_mA: list[Decimal]
    baseline_mA: Decimal | None = None

    @property
    def baseline(self) -> float:
        return float(self.currents_mA[0] if self.baseline_mA is None else self.baseline_mA)


class Evidence(Struct, frozen=True):
    """What one day's sound runs add to the uncertainty components, by row."""

    title: str
    date: datetime.date | None
    tares: dict[int, float]
    standards: dict[int, Portion]
    contents: dict[str, dict[int, float]]
    # Which day it is, and each run's mass and water. Version 0.2.0 kept neither.
    id: uuid.UUID | None = None
    edition: int | None = None
    runs: dict[int, str] = {}

    @property
    def name(self) -> str:
        return f"{quoted(self.title)} ({self.date})"


class Typed(Struct, frozen=True):
    """Standard uncertainties that take the place of those from the history."""

    bias_ug: Decimal | None = None
    reproducibility_ug: Decimal | None = None
    tare_ug: Decimal | None = None
    weighing_g: Decimal | None = None
    samples: dict[str, Decimal] = {}  # g/100 g, by the key of the name


class Day(Struct, frozen=True, kw_only=True):
    """It holds its own copy of settings and history, so that nothing later reaches its results."""

    format: Literal[1] = 1
    date: datetime.date | None = None
    analyst: str = ""
    balance: str = ""
    settings: Settings = Settings()
    rows: list[Row]
    traces: dict[str, Trace] = {}
    history: list[Evidence] = []
    typed: Typed = Typed()

    @property
    def particulars(self) -> Particulars:
        return Particulars(self.date, self.analyst, self.balance)


class Remark(Struct, frozen=True):
    row: int  # counted from 1
    name: str
    message: str

    def __str__(self) -> str:
        place = _("Row %(row)d") % {"row": self.row}
        return f"{place}{', ' + quoted(self.name) if self.name else ''}: {self.message}"

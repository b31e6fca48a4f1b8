"""Values that do not come from the participants, as they are entered."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

GivenKind = Literal["certified", "opening", "closing"]  # the last two are the reference's


class CalibratedValue(Struct, frozen=True, kw_only=True):
    point: str
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    cmc: Decimal | None = None
    coverage: Decimal | None = None  # in per cent, if stated


class PastValue(Struct, frozen=True, kw_only=True):
    """What one calibration in an artefact's history gave at one point."""

    day: date
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    coverage: Decimal | None = None
    certificate: str = ""  # its number, and who issued it


class PointHistory(Struct, frozen=True, kw_only=True):
    values: list[PastValue]  # in date order
    drift_limit: Decimal | None = None  # in a year
    due: date | None = None  # the next calibration


class Given(Struct, frozen=True, kw_only=True):
    kind: GivenKind
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    certificate: str = ""
    coverage: Decimal | None = None

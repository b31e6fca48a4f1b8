"""Values that do not come from the participants, as they are entered."""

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


class Given(Struct, frozen=True, kw_only=True):
    kind: GivenKind
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    certificate: str = ""
    coverage: Decimal | None = None

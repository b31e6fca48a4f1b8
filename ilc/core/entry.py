"""What a laboratory reports, as checked values: the same whether typed, uploaded or posted."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ilc.core.format1.measurand_snapshot import Measured


class ReportedResult(Struct, frozen=True, kw_only=True):
    point: str
    value: Decimal  # always the error, also where the laboratory stated a correction
    U: Decimal
    k: Decimal = Decimal(2)
    mean: Decimal | None = None
    sensor: str = ""
    coverage: Decimal | None = None  # of U in per cent, if stated


class Entry(Struct, frozen=True, kw_only=True):
    laboratory: str = ""
    contact_name: str = ""
    contact_email: str = ""
    calibration_date: date | None = None
    reporting_date: date | None = None
    reported_as: Literal["error", "correction"] = "error"
    is_cmc: bool = False
    comments: str = ""
    reference_equipment: str = ""
    working_standard_uncertainty: str = ""
    traceability: str = ""
    room_temperature: str = ""
    room_humidity: str = ""
    results: list[ReportedResult] = []
    measured: list[Measured] = []  # in a round with measurands

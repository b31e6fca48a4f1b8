"""What a laboratory reports, as checked values: the same whether typed, uploaded or posted."""

from datetime import date
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from ilc.core.figures import AsReported
from ilc.core.observations import Observation

# A method that only one or two laboratories use would tell their codes.
SMALLEST_GROUP = 3


class ReportedResult(Observation, frozen=True, kw_only=True):
    """One result. At a point its values are errors, also where corrections were stated."""

    mean: Decimal | None = None  # the measured mean at a point, from which the error follows
    sensor: str = ""
    further_fields: dict[str, str] = {}  # by name; they could tell a code, so no snapshot has them
    # Only where something was converted. A unit can tell a code, so no snapshot holds this.
    as_reported: AsReported | None = None

    @property
    def point(self) -> str:
        """The released name of `measurand`."""
        return self.measurand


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

    @property
    def measured(self) -> list[ReportedResult]:
        """The released name of `results` in a round with measurands."""
        return self.results


def as_reported(value: Decimal, reported_as: str) -> Decimal:
    """Turn an error into what was reported, or back."""
    return value.copy_negate() if reported_as == "correction" and value else value

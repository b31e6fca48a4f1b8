"""`ilc.submissions.entry` as released, where errors and values were two types in two lists."""

from decimal import Decimal
from typing import Any

from msgspec import Struct
from msgspec.structs import asdict, force_setattr

from ilc.core import entry
from ilc.core.entry import as_reported  # noqa: F401


class ReportedResult(Struct, frozen=True, kw_only=True):
    point: str
    value: Decimal
    U: Decimal
    k: Decimal = Decimal(2)
    mean: Decimal | None = None
    sensor: str = ""
    coverage: Decimal | None = None


def _current(result: Any) -> entry.ReportedResult:
    fields = asdict(result)
    if "point" in fields:
        fields |= {"measurand": fields.pop("point"), "values": [fields.pop("value")]}
    return entry.ReportedResult(**fields)


class Entry(entry.Entry, frozen=True, kw_only=True):
    measured: list[Any] = []

    def __post_init__(self) -> None:
        measured = [*map(_current, self.measured)]
        # A copy has them in both lists already.
        results = [each for each in map(_current, self.results) if each not in measured]
        force_setattr(self, "results", results + measured)

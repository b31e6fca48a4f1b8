"""An expected figure beside the one obtained."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from importlib.resources import files

from documents.tables import Book, read_book


@dataclass(frozen=True)
class Check:
    what: str
    expected: str  # with the digits of its source
    obtained: float | None
    tolerance: str = ""  # where the source claims less than its last digit
    group: str = ""

    @property
    def places(self) -> int:
        return -int(Decimal(self.expected).as_tuple().exponent)

    @property
    def allowed(self) -> Decimal:
        return Decimal(self.tolerance) if self.tolerance else Decimal(5).scaleb(-self.places - 1)

    @property
    def agrees(self) -> bool:
        if self.obtained is None or not math.isfinite(self.obtained):
            return False
        return abs(Decimal(f"{self.obtained:.15g}") - Decimal(self.expected)) <= self.allowed


@dataclass(frozen=True)
class Example:
    title: str
    source: str  # of the data and of the expected figures
    recompute: Callable[[], Iterable[Check]]
    is_published: bool = True


@dataclass(frozen=True)
class Outcome:
    example: Example
    checks: list[Check]
    error: str = ""

    @property
    def agrees(self) -> bool:
        return bool(self.checks) and not self.error and all(each.agrees for each in self.checks)


def outcome_of(example: Example) -> Outcome:
    try:
        return Outcome(example, list(example.recompute()))
    except Exception as error:  # a broken installation must show in the record, and not end it
        return Outcome(example, [], f"{type(error).__name__}: {error}")


def shipped(path: str) -> bytes:
    return (files("ringtrial") / path).read_bytes()


def shipped_book(path: str) -> Book:
    return read_book(shipped(path), path.rpartition("/")[2])

"""A run of days, with both ends included."""

from datetime import date
from typing import NamedTuple


class Period(NamedTuple):
    first: date
    last: date

    def meets(self, other: "Period") -> bool:
        return self.first <= other.last and other.first <= self.last

    def __str__(self) -> str:
        return f"{self.first} – {self.last}"

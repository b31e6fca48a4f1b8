"""Calibration curves as another app can use them, without the two importing each other.

`usable_curves` lists them, `copy_of` gives a `SavedCurve` to store with the work that uses it,
`SavedCurve.at` converts a reading without the database, and `standing_of` tells whether the copy
is still current.
"""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal
from uuid import UUID

from django.http import Http404
from msgspec import Struct

from accounts.curve_copies import SavedCurve
from accounts.models import Organisation, User


class Listed(Struct, frozen=True):
    id: UUID
    instrument: str
    title: str
    date: datetime.date
    x_unit: str
    y_unit: str
    is_latest: bool  # of its instrument

    @property
    def label(self) -> str:
        return f"{self.instrument}: {self.title}, {self.date.isoformat()}"


class Standing(Struct, frozen=True):
    """`message` is empty while the copy is current. `successor` is the calibration to copy now."""

    state: Literal["current", "recalibrated", "changed", "withdrawn", "deleted"]
    message: str = ""
    successor: UUID | None = None


@dataclass(frozen=True)
class Source:
    listed: Callable[[Organisation], list[Listed]]
    copied: Callable[[Organisation, UUID], SavedCurve]
    standings: Callable[[Organisation, Sequence[SavedCurve]], list[Standing]]


_SOURCES: dict[str, Source] = {}


def register(source: Source) -> None:
    _SOURCES["curves"] = source


def _is_member(user: User, organisation: Organisation) -> bool:
    return user.organisations.filter(id=organisation.id).exists()


def usable_curves(user: User, organisation: Organisation) -> list[Listed]:
    """List the calibrations that have an equation in use, by instrument and the latest first."""
    return _SOURCES["curves"].listed(organisation) if _is_member(user, organisation) else []


def copy_of(user: User, organisation: Organisation, calibration_id: UUID) -> SavedCurve:
    """Copy a calibration with its drift. Raise `ValidationError` if it is gone or not usable."""
    if not _is_member(user, organisation):
        raise Http404
    return _SOURCES["curves"].copied(organisation, calibration_id)


def standing_of(organisation: Organisation, copies: Sequence[SavedCurve]) -> list[Standing]:
    """Tell what has become of each copy's calibration, in two queries.

    `organisation` owns the work that holds the copies. Another's calibration counts as deleted.
    """
    return _SOURCES["curves"].standings(organisation, copies) if copies else []

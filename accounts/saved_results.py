"""Results that one app has saved and another can use, without the two importing each other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from django.db.models import QuerySet

from accounts.models import Organisation, User
from accounts.owned import Owned, owned_by


@dataclass(frozen=True, kw_only=True)
class SavedResult:
    """Its numbers are rounded as they would be reported."""

    key: str  # the same for as long as the work is not changed
    sample: str
    quantity: str
    unit: str
    value: Decimal
    replicates: list[Decimal]
    U: Decimal | None
    k: Decimal
    method: str
    unlike: str  # a pattern for names of quantities that it could be mistaken for
    remarks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Source:
    key: str
    label: Any
    model: type[Owned]
    results_of: Callable[[Any], list[SavedResult]]


_SOURCES: dict[str, Source] = {}


def register(source: Source) -> None:
    _SOURCES[source.key] = source


def saved_work(user: User, organisation: Organisation) -> Iterator[tuple[Source, QuerySet[Owned]]]:
    """Give each source with one organisation's work, if the user is a member of it."""
    for source in _SOURCES.values():
        yield source, owned_by(user, source.model).filter(organisation=organisation)

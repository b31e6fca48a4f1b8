"""Results that one app has saved and another can use, without the two importing each other."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import Http404
from django.utils import timezone
from django.utils.translation import gettext as _

from accounts.editions.models import Edition
from accounts.editions.standing import last_approved, standing_of
from accounts.models import Organisation, User
from accounts.owned import Owned, own, owned_by
from metrology.cmc import Cmc

MAX_OFFERED = 200  # of each kind of work, the latest first


@dataclass(frozen=True)
class Contribution:
    name: str
    contribution: float  # a standard uncertainty, in the result's unit
    share: float  # of the variance


@dataclass(frozen=True)
class SavedCmc:
    formula: Cmc
    unit: str
    unit_of_x: str

    def __str__(self) -> str:
        return self.formula.written(self.unit, "x", self.unit_of_x)


@dataclass(frozen=True, kw_only=True)
class SavedResult:
    """Its Decimals are rounded as they would be reported. Rounds store it: add only defaults."""

    key: str  # the same for as long as the work is not changed
    sample: str  # or the name of a budget's point
    quantity: str
    unit: str
    value: Decimal
    replicates: list[Decimal]
    U: Decimal | None
    k: Decimal
    method: str
    unlike: str  # a pattern for names of quantities that it could be mistaken for
    remarks: list[str] = field(default_factory=list)

    # The rest is for budgets.
    at: Decimal | None = None  # the point's nominal value
    at_unit: str = ""
    is_difference: bool = False  # if it is a temperature
    coverage: Decimal | None = None  # in per cent
    dof: Decimal | None = None
    u: float | None = None
    contributions: list[Contribution] = field(default_factory=list)
    is_correlated: bool = False
    cmc: SavedCmc | None = None  # over all the points


@dataclass(frozen=True)
class Source:
    key: str
    label: Any
    model: type[Owned]
    results_of: Callable[[Any], list[SavedResult]]
    has_points: bool = False  # it is a budget, which can fill many rows and errors too


_SOURCES: dict[str, Source] = {}


def register(source: Source) -> None:
    _SOURCES[source.key] = source


def saved_work(user: User, organisation: Organisation) -> Iterator[tuple[Source, QuerySet[Owned]]]:
    """Give each source with one organisation's work, if the user is a member of it."""
    for source in _SOURCES.values():
        yield source, owned_by(user, source.model).filter(organisation=organisation)


@dataclass(frozen=True)
class Opened:
    """One edition of saved work, with its results."""

    source: Source
    saved: Owned
    results: list[SavedResult]
    caption: str
    is_draft: bool
    caution: str  # why it may be the wrong edition to report from

    @property
    def key(self) -> str:
        """Opens this same edition, whatever is saved later."""
        return f"{self.source.key}:{self.saved.edition_id}"


def open_work(user: User, organisation: Organisation, key: str) -> Opened | None:
    """Open what `listed_work` lists. Gives None for what is gone, or is not the organisation's."""
    kind, _colon, address = key.partition(":")
    try:
        source = _SOURCES[kind]
        saved = own(user, source.model, UUID(address))
    except (KeyError, ValueError, Http404):
        return None
    if saved.organisation_id != organisation.id:
        return None
    kept, approved = saved.kept, last_approved(saved)
    standing, words = standing_of(kept, approved), {"title": saved.title, "number": kept.number}
    caution = standing.words if standing.stamp else ""
    if approved and not kept.is_approved:
        caution += " " + _("Edition %(number)d is the approved one.") % {"number": approved.number}
    caption = _("“%(title)s”, edition %(number)d (draft)") % words
    if kept.is_approved:
        words |= {"name": kept.approved_by}
        caption = _("“%(title)s”, edition %(number)d (approved by %(name)s)") % words
    return Opened(source, saved, source.results_of(saved), caption, not kept.is_approved, caution)


Listed = list[tuple[str, list[tuple[str, str]]]]  # keys and names, under their kind's label


def _listed(source: Source, work: QuerySet[Owned]) -> Iterator[tuple[str, str]]:
    rows = list(work.values_list("id", "title", "edition", "saved_at")[:MAX_OFFERED])
    editions = Edition.objects.filter(work_id__in=[row[0] for row in rows], withdrawn_at=None)
    editions = editions.filter(approved_at__isnull=False).defer("state").order_by("edition")
    approved = {each.work_id: each for each in editions}
    for id, title, edition, saved_at in rows:
        if kept := approved.get(id):
            words = {
                "title": kept.title,
                "n": kept.number,
                "day": timezone.localdate(kept.saved_at),
            }
            name = _("%(title)s (edition %(n)d, approved, %(day)s)") % words
            yield f"{source.key}:{id if kept.edition == edition else kept.id}", name
        if not kept or kept.edition != edition:
            words = {"title": title, "n": edition + 1, "day": timezone.localdate(saved_at)}
            yield f"{source.key}:{id}", _("%(title)s (edition %(n)d, draft, %(day)s)") % words


def listed_work(user: User, organisation: Organisation, budgets_only: bool = False) -> Listed:
    """List the latest edition of each, after its approved one if that is another."""
    return [
        (source.label, listed)
        for source, work in saved_work(user, organisation)
        if (source.has_points or not budgets_only) and (listed := list(_listed(source, work)))
    ]

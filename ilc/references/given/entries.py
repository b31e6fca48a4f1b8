"""What given values and studies share: an entry is never edited, and a later one supersedes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Generic, TypeVar
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.utils import timezone
from django.utils.translation import gettext as _

from documents.values import BadValue, parse_number
from ilc.enrolment.names import check_printed_reason
from ilc.models.proficiency import GivenValue, ItemStudy
from ilc.models.rounds import Round
from ilc.rounds.access import Access

Content = TypeVar("Content")
Entry = TypeVar("Entry", GivenValue, ItemStudy)
Key = tuple[str, str]  # the measurand's id, and the kind

_MOST_FAULTS = 20


@dataclass(frozen=True)
class Change(Generic[Content]):
    measurand: str
    kind: str
    content: Content | None  # None withdraws the entry
    replaces: UUID | None = None  # the entry that the user had in view

    @property
    def key(self) -> Key:
        return self.measurand, self.kind


class Overtaken(ValidationError):
    """Entries are not those that the user had in view. `current` has their ids now."""

    def __init__(self, faults: list[str], current: dict[Key, UUID | None]) -> None:
        super().__init__(faults)
        self.current = current


def current_entries(model: type[Entry], round: Round) -> dict[Key, Entry]:
    rows = model.objects.filter(measurand__artefact__round=round, superseded=False)
    return {(str(row.measurand_id), row.kind): row for row in rows.select_related("entered_by")}


def first_of(faults: Sequence[str]) -> list[str]:
    more = len(faults) - _MOST_FAULTS
    return [*faults[:_MOST_FAULTS], *([_("And %(n)d more.") % {"n": more}] if more > 0 else [])]


def refuse(faults: Sequence[str]) -> None:
    if faults:
        raise ValidationError(first_of(faults))


def number_faults(numbers: Sequence[Decimal]) -> list[str]:
    try:
        for number in numbers:
            parse_number(str(number))
    except BadValue as error:
        return [str(error)]
    return []


def check_keys(changes: Sequence[Change[Content]], labels: Mapping[Key, str]) -> None:
    seen: set[Key] = set()
    for change in changes:
        if change.key not in labels:
            raise ValidationError(_("This is not one of the round’s measurands."))
        if change.key in seen:
            raise ValidationError(_("%(what)s is there twice.") % {"what": labels[change.key]})
        seen.add(change.key)


def check_not_overtaken(
    changes: Sequence[Change[Content]],
    current: Mapping[Key, Entry],
    labels: Mapping[Key, str],
    stated: Mapping[Key, str],
) -> None:
    """`stated` puts the current entries in words."""
    faults, now = [], {}
    for change in changes:
        entry = current.get(change.key)
        if change.replaces == (entry.id if entry else None):
            continue
        now[change.key], words = entry.id if entry else None, {"what": labels[change.key]}
        if entry:
            text = _("%(what)s has meanwhile been entered by %(person)s: %(entry)s.")
            faults.append(
                text % (words | {"person": entry.entered_by, "entry": stated[change.key]})
            )
        else:
            faults.append(_("%(what)s has meanwhile been withdrawn.") % words)
    if faults:
        raise Overtaken(first_of(faults), now)


def check_reason(round: Round, changes: Sequence[Change[Content]], reason: str) -> None:
    if not reason.strip():
        if any(change.replaces for change in changes):
            raise ValidationError({"reason": _("This changes an earlier entry. Say why.")})
        if not round.is_before_draft:
            raise ValidationError({"reason": _("This changes what has been reported. Say why.")})
    check_printed_reason(round, reason)


def supersede(
    access: Access, model: type[Entry], pairs: Sequence[tuple[Entry | None, Entry | None]], why: str
) -> list[Entry]:
    """Put each new entry in the place of the old one, and give those now in force."""
    model.objects.filter(id__in=[old.id for old, _new in pairs if old]).update(superseded=True)
    rows, now = [], timezone.now()
    for old, new in pairs:
        if row := new or old:
            # A withdrawal is a copy that never counts. It holds the reason, for the next report.
            row.id, row.superseded = uuid4(), new is None
            row.entered_by, row.entered_at = access.user, now
            row.reason = why if old or not access.round.is_before_draft else ""
            rows.append(row)
    return [row for row in model.objects.bulk_create(rows) if not row.superseded]

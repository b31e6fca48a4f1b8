"""Whether a round's or a provider's audit trail is still the one that was written."""

import re
from dataclasses import dataclass
from datetime import UTC, tzinfo
from typing import Any, NamedTuple

from django.db.models import Max, QuerySet
from django.utils.translation import gettext as _

from accounts.models import Organisation
from ilc.core.audit_hash import START, event_hash
from ilc.models.rounds import Round


class _Link(NamedTuple):
    id: int
    previous: str
    sha256: str
    is_intact: bool


@dataclass(frozen=True)
class Chain:
    hashes: list[str]  # oldest first
    fault: str  # the first one, or empty
    sound: int  # how many events come before the fault

    @property
    def holds(self) -> bool:
        return not self.fault

    @property
    def events(self) -> int:
        return len(self.hashes)

    @property
    def head(self) -> str:
        """The hash to file. A broken chain has none."""
        return self.hashes[-1] if self.holds and self.hashes else ""

    def vouched_for_by(self, filed: str) -> int:
        """Count the events that a filed hash shows to be unchanged: 0 if it does not match."""
        sound = self.hashes[: self.sound]
        return sound.index(filed) + 1 if filed in sound else 0


def read_hash(text: str) -> str:
    """Take a hash as it comes back from paper or a mail: in capitals, or broken over lines."""
    plain = "".join(text.split()).lower()
    if not re.fullmatch("[0-9a-f]{64}", plain):
        raise ValueError(_("A hash has 64 characters, each a digit or a letter from a to f."))
    return plain


def _hash_of(fields: list[Any]) -> str | None:
    try:
        return event_hash(*fields)
    except AttributeError:  # SQLite lets a time be overwritten with any text
        return None


def _links(events: QuerySet[Any]) -> list[_Link]:
    rows = events.order_by("id").values_list("id", "sha256", *events.model.hashed).iterator()
    return [_Link(id, rest[0], sha256, _hash_of(rest) == sha256) for id, sha256, *rest in rows]


def _first_fault(links: list[_Link], count: int | None, head: str | None) -> tuple[int, str]:
    """Give the index of the first event in doubt, and a wording with `%(event)s` for it."""
    inserted, altered = _("%(event)s was inserted."), _("%(event)s was altered.")
    has_more, has_fewer = len(links) > (count or 0), len(links) < (count or 0)
    hashes = {link.sha256 for link in links}
    followed = {link.previous for link in links} | {head}
    due = START
    for n, link in enumerate(links):
        if has_more and count is not None and (link.sha256 not in followed or due == head):
            return n, inserted
        if not link.is_intact:
            return n, altered
        if link.previous != due:
            if has_more and n and link.previous in {START, *(each.sha256 for each in links[:n])}:
                return n, inserted
            if link.previous in hashes:
                return n, _("%(event)s is out of order.")
            if has_fewer or not n:
                return n, _("%(event)s follows an event that was removed.")
            return n - 1, altered  # and given a new hash to match
        due = link.sha256
    if count is None:
        return len(links), _("The record of where the trail ends was deleted.")
    if has_fewer:
        return len(links), _("The end was cut off: %(found)s of %(count)s events are left.")
    if has_more or due != head:
        return len(links) - 1, _("%(event)s is not the last event that was written.")
    return len(links), ""


def trail_of(owner: Round | Organisation) -> QuerySet[Any]:
    return owner.events.all()


def zone_of(owner: Round | Organisation) -> tzinfo:
    return owner.zone if isinstance(owner, Round) else UTC


def _named(number: int, id: int, owner: Round | Organisation) -> str:
    event = trail_of(owner).get(id=id)
    at = event.at.astimezone(zone_of(owner)).isoformat(" ", "seconds") if event.at else "?"
    facts = {"number": number, "at": at, "action": event.get_action_display()}
    return _("Event %(number)s (%(at)s, “%(action)s”)") % facts


def check_chain(round: Round | Organisation) -> Chain:
    """Check the trail of a round, or a provider's own."""
    # One query, so that an event that is written meanwhile is in neither the end nor the list.
    count, head, last = (
        type(round)
        ._default_manager.filter(id=round.id)
        .values_list("audit_head__events", "audit_head__sha256")
        .annotate(last=Max("events__id"))
        .get()
    )
    if last is None:
        # Creating a round is its first event, but a provider's trail begins empty.
        is_lost = isinstance(round, Round) or count is not None
        return Chain([], _("The whole trail was deleted.") if is_lost else "", 0)
    links = _links(trail_of(round).filter(id__lte=last))
    n, wording = _first_fault(links, count, head)
    event = _named(n + 1, links[n].id, round) if n < len(links) else ""
    fault = wording % {"event": event, "found": len(links), "count": count}
    return Chain([link.sha256 for link in links], fault, n)

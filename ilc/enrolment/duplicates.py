"""Participants that may be one laboratory, as when two colleagues each register it.

Only the staff are told. To tell a laboratory would be to tell it who else takes part.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from accounts.invitations import unanswered
from documents.values import folded
from ilc.models.audit import Action
from ilc.models.enrolment import Participation, Role
from ilc.models.rounds import BEFORE_FINAL, Round
from ilc.rounds.access import RUN, Access
from ilc.rounds.audit.trail import record

_LEGAL_FORMS = set(
    "ab ag aps as bv co gmbh inc kg limited llc ltd nv oy plc pty sa sas spa srl the".split()  # noqa: SIM905
)
# Anyone can have an address at these, and the reserved names of RFC 2606 are nobody's.
_OPEN_DOMAIN = re.compile(
    r"(aol|gmail|gmx|googlemail|hotmail|icloud|live|mail|me|msn|outlook|proton|protonmail|qq|126"
    r"|163|naver|orange|seznam|t-online|web|wp|yahoo|yandex|example)\.(com?\.)?\w+|.*\.example"
)
_TAKING_PART = [Participation.Status.APPLIED, Participation.Status.ACCEPTED]


@dataclass(frozen=True)
class Lookalikes:
    """Participations with something in common, by id and name."""

    names: dict[UUID, str]
    reason: str

    @property
    def first(self) -> UUID:
        return next(iter(self.names))

    def __str__(self) -> str:
        text = _("%(names)s may be one laboratory: %(reason)s.")
        names = ", ".join(f"“{name}”" for name in self.names.values())
        return text % {"names": names, "reason": self.reason}


def _bare_name(name: str) -> str:
    words = map(folded, re.split(r"[\s,]+", name))
    return "".join(word for word in words if word not in _LEGAL_FORMS)


def _mail_mark(address: str) -> str:
    """What a person's address shares with their colleagues': its domain, if that is their own."""
    domain = address.lower().rpartition("@")[2]
    return address.lower() if _OPEN_DOMAIN.fullmatch(domain) else f"@{domain}"


def _marks(name: str, country: str, address: str | None) -> Iterator[tuple[str, str]]:
    """What two entries of one laboratory could share, each with the words for that."""
    if bare := _bare_name(name):
        yield f"{country} {bare}", _("their names are alike")
    if address and (mark := _mail_mark(address)).startswith("@"):
        yield mark, _("their members have addresses at %(domain)s") % {"domain": mark[1:]}
    elif address:
        yield mark, _("%(address)s is a member of each") % {"address": mark}


def lookalikes(round: Round) -> list[Lookalikes]:
    """Leaves out a group whose members the organiser has all found to be separate."""
    if round.imported_from_id:
        return []
    rows = round.participations.filter(status__in=_TAKING_PART).values_list(
        "id", "is_separate", "laboratory__name", "laboratory__country", "laboratory__members__email"
    )
    sharing: dict[tuple[str, str], dict[UUID, str]] = defaultdict(dict)
    unchecked = set()
    for id, is_separate, name, country, address in rows:
        unchecked |= set() if is_separate else {id}
        for mark in _marks(name, country, address):
            sharing[mark][id] = name
    found: dict[frozenset[UUID], Lookalikes] = {}
    for (_mark, reason), names in sharing.items():
        if len(names) > 1 and not unchecked.isdisjoint(names):
            found.setdefault(frozenset(names), Lookalikes(names, reason))
    return list(found.values())


def colleagues_invited(round: Round, addresses: Iterable[str]) -> list[str]:
    """Warnings on invited addresses that share a domain with another invitee or a participant."""
    waiting = unanswered(round.invitations.filter(role=Role.PARTICIPANT))
    entered = round.participations.filter(status__in=_TAKING_PART)
    known = {each.email for each in waiting if each.is_open}
    known.update(filter(None, entered.values_list("laboratory__members__email", flat=True)))
    by_mark = defaultdict(list)
    for address in sorted(known):
        by_mark[_mail_mark(address)].append(address)
    text = _(
        "%(addresses)s may work at one laboratory, which would then take part twice. If so, keep "
        "one invitation: whoever accepts it can invite the others as colleagues."
    )
    groups = [by_mark[mark] for mark in dict.fromkeys(map(_mail_mark, addresses))]
    return [text % {"addresses": ", ".join(group)} for group in groups if len(group) > 1]


def confirm_separate(access: Access, participation: Participation) -> None:
    """Record that a laboratory and those that look like it are not the same."""
    with access.changing(RUN, BEFORE_FINAL) as round:
        groups = [each for each in lookalikes(round) if participation.id in each.names]
        if not groups:
            raise ValidationError(_("No other laboratory in this round looks like this one."))
        names = {id: name for group in groups for id, name in group.names.items()}
        round.participations.filter(id__in=names).update(is_separate=True)
        after = {"Separate laboratories": ", ".join(names.values())}
        record(access, Action.FOUND_SEPARATE, participation, after=after)

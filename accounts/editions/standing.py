"""Whether an edition is a draft, approved, superseded or withdrawn, and how a document says so."""

from datetime import datetime
from typing import NamedTuple

from django.utils import timezone
from django.utils.translation import gettext as _
from msgspec.structs import replace

from accounts.editions.models import Edition
from accounts.owned import Owned
from documents.blocks import Document, Paragraph, Rich, Styled
from metrology import __version__


class Standing(NamedTuple):
    stamp: str  # nothing for an approval that holds
    words: str


def _day(moment: datetime | None) -> str:
    return timezone.localdate(moment).isoformat()


def standing_of(kept: Edition, last_approved: Edition | None) -> Standing:
    if kept.approved_at is None:
        return Standing(_("DRAFT"), _("Draft, not approved."))
    approval = _("Approved by %(name)s on %(day)s.")
    approval %= {"name": kept.approved_by, "day": _day(kept.approved_at)}
    if kept.withdrawn_at:
        words = _("%(name)s withdrew the approval on %(day)s: %(reason)s")
        by = {"name": kept.withdrawn_by, "day": _day(kept.withdrawn_at)}
        words %= by | {"reason": kept.withdrawal_reason}
        return Standing(_("WITHDRAWN"), f"{approval} {words}")
    if last_approved and last_approved.edition > kept.edition:
        words = _("Superseded by edition %(number)d.") % {"number": last_approved.number}
        return Standing(_("SUPERSEDED"), f"{approval} {words}")
    return Standing("", approval)


def last_approved(work: Owned) -> Edition | None:
    approved = work.editions.filter(approved_at__isnull=False, withdrawn_at=None)
    return approved.defer("state").first()


def signed(document: Document, work: Owned) -> Document:
    """Name the edition on every page and sheet, with its approver or as a draft."""
    kept = work.kept
    standing = standing_of(kept, last_approved(work))
    saved = _("Edition %(number)d, saved by %(name)s on %(day)s.")
    saved %= {"number": kept.number, "name": kept.saved_by, "day": _day(kept.saved_at)}
    words = standing.words
    if kept.approved_version not in {"", __version__}:
        since = _("That was under Ringtrial %(then)s, and this copy is calculated by %(now)s.")
        words += " " + since % {"then": kept.approved_version, "now": __version__}
    edition = _("edition %(number)d") % {"number": kept.number}
    return replace(
        document,
        issuer=kept.approved_for or document.issuer,
        identifier=document.identifier.removesuffix(f", {edition}") + f", {edition}",
        status=standing.words if len(standing.words) < 100 else "",
        stamp=standing.stamp,
        front=[Paragraph(Rich([f"{saved} ", Styled(words, bold=True)])), *document.front],
    )

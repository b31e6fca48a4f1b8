"""The head of every document that a provider issues with a report."""

from typing import TYPE_CHECKING, TypedDict

from ilc.core.report_snapshot import Particulars, Party

if TYPE_CHECKING:  # reports are also drawn in a process that has no Django
    from accounts.models import Organisation


class Letterhead(TypedDict):
    issuer: str
    issuer_lines: list[str]
    logo: bytes


def letterhead(snapshot: Particulars) -> Letterhead:
    """The provider as it was at issue, for `Document(**letterhead(snapshot), ...)`."""
    return _letterhead(snapshot.provider, snapshot.logo)


def letterhead_of(provider: "Organisation") -> Letterhead:
    """The provider as it is today, for a document that belongs to no report."""
    return _letterhead(provider, provider.logo_png())


def _letterhead(provider: "Party | Organisation", logo: bytes) -> Letterhead:
    address = ", ".join(filter(None, map(str.strip, provider.address.splitlines())))
    contact = " · ".join(filter(None, [provider.email, provider.phone, provider.website]))
    lines = [line for line in (address, contact) if line]
    return {"issuer": provider.name, "issuer_lines": lines, "logo": logo}

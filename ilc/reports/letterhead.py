"""The head of every document that a provider issues with a report."""

from typing import TypedDict

from ilc.core.report_snapshot import Particulars


class Letterhead(TypedDict):
    issuer: str
    issuer_lines: list[str]
    logo: bytes


def letterhead(snapshot: Particulars) -> Letterhead:
    """The provider as it was at issue, for `Document(**letterhead(snapshot), ...)`."""
    provider = snapshot.provider
    address = ", ".join(filter(None, map(str.strip, provider.address.splitlines())))
    contact = " · ".join(filter(None, [provider.email, provider.phone, provider.website]))
    lines = [line for line in (address, contact) if line]
    return {"issuer": provider.name, "issuer_lines": lines, "logo": snapshot.logo}

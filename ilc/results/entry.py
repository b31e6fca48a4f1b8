"""An entry's errors and the corrections that a laboratory may have reported instead."""

from decimal import Decimal

from ilc.core.entry import Entry, ReportedResult

__all__ = ["Entry", "ReportedResult", "as_reported"]


def as_reported(value: Decimal, reported_as: str) -> Decimal:
    """Turn an error into what was reported, or back."""
    return value.copy_negate() if reported_as == "correction" and value else value

"""The schema of a provider's records."""

from provider.models import audit, cases, stock

__all__ = ["audit", "cases", "stock"]

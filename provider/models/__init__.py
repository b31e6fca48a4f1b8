"""The schema of a provider's records."""

from provider.models import audit, stock

__all__ = ["audit", "stock"]

"""The schema of a provider's records."""

from provider.models import audit, bilaterals, cases, stock

__all__ = ["audit", "bilaterals", "cases", "stock"]

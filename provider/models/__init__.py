"""The schema of a provider's records."""

from provider.models import audit

__all__ = ["audit"]

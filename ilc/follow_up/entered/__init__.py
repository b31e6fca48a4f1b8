"""Rounds of other providers, which a laboratory enters in its own record."""

"""The orders of all a provider's rounds, for invoicing."""

"""All a provider's rounds in one table, and a year of them on a timeline."""

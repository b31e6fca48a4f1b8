"""The feedback on all of a provider's rounds, by year."""

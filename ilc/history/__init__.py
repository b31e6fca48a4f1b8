"""Bringing in rounds that were run elsewhere."""

"""Rounds whose measured values are scored against assigned values (ISO 13528)."""
